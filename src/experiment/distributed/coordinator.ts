// The side of a distributed sweep that hands out runs. The results folder is the only record: whatever Redis loses is
// put there again, and whatever it reports twice is counted once.
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { sha256Of } from '../../base/hash.ts';
import { buildId, VERSION } from '../../base/package.ts';
import type { RunSpec } from '../spec.ts';
import type { Executor, Work } from '../sweep.ts';
import {
  type Answer,
  addressOf,
  isRefusal,
  keyIn,
  type Notice,
  POLL_MS,
  PREFIX,
  purge,
  SWEEPS,
  withRedis,
} from './connection.ts';
import { Home } from './home.ts';
import { packTrace, send } from './parcel.ts';

const BATCH = 200;
/** A run that workers lose this often, through crashes or a damaged parcel, is given up. */
const MOST_LOSSES = 5;
const QUIET_MS = 5000;

/** `tell` is given what the user should know while waiting. */
export function onWorkers(url: string, tell: (notice: string) => void): Executor {
  addressOf(url);
  return (work, report) =>
    withRedis(url, async (redis) => {
      const queue = new Queue<RunSpec, Answer>(work.id, {
        connection: redis,
        prefix: PREFIX,
        streams: { events: { maxLen: 100 } },
      });
      // Whatever goes wrong also fails the call that met it.
      queue.on('error', () => {});
      const told = new Set<string>();
      const tellOnce = (text: string): void => {
        if (!told.has(text)) tell(text);
        told.add(text);
      };
      const home = new Home(work, tellOnce);
      try {
        if (work.runs.size > 0) await coordinate({ redis, queue, home }, work, report, tellOnce);
      } catch (error) {
        // A sweep that did not fit must not leave Redis full for the others.
        if (isRefusal(error) && /\bOOM\b/.test(error.message)) {
          await redis.hdel(SWEEPS, work.id);
          await purge(redis, work.id);
        }
        throw error;
      } finally {
        await home.close();
      }
      await queue.close();
      await redis.hdel(SWEEPS, work.id);
      // Until a worker sees that the sweep is over, it may write a key again.
      while (await purge(redis, work.id)) await sleep(3 * POLL_MS);
    });
}

async function coordinate(
  { redis, queue, home }: { redis: Redis; queue: Queue<RunSpec, Answer>; home: Home },
  work: Work,
  report: Parameters<Executor>[1],
  tellOnce: (notice: string) => void,
): Promise<void> {
  const remaining = new Map(work.runs);
  const { notice, parcels } = await parcelsOf(work);
  const publish = async (): Promise<void> => {
    for (const parcel of parcels) await send(redis, work.id, parcel);
    if (work.policies.length > 0) {
      await send(redis, work.id, home.parcel.bytes);
      await redis.set(keyIn(work.id, 'policies'), sha256Of(home.parcel.bytes));
    }
    await redis.hset(SWEEPS, work.id, JSON.stringify(notice));
    const jobs = [...remaining].map(([key, data]) => ({ name: key, data, opts: { jobId: `run-${key}` } }));
    for (let first = 0; first < jobs.length; first += BATCH) await queue.addBulk(jobs.slice(first, first + BATCH));
  };
  const losses = new Map<string, number>();
  let stale = true;
  let activeAt = performance.now();
  redis.on('ready', () => {
    stale = true;
  });

  while (remaining.size > 0) {
    const { active, ...others } = await queue.getJobCounts('active', 'waiting', 'completed', 'failed');
    const held = Object.values(others).reduce((sum, jobs) => sum + jobs, active);
    if (stale || held < remaining.size || !(await redis.hexists(SWEEPS, work.id))) {
      stale = false;
      await publish();
    }
    const ended = (await queue.getJobs(['completed', 'failed'], 0, BATCH)).filter(Boolean);
    for (const job of ended) {
      const lost = job.returnvalue ? 0 : (losses.get(job.name) ?? 0) + 1;
      if (lost > 0) losses.set(job.name, lost);
      const spec = remaining.get(job.name);
      const { parcel } = home;
      const outcome =
        lost < MOST_LOSSES
          ? spec && counts(job.returnvalue, work) && (await home.outcomeOf(spec, job.returnvalue))
          : { error: `workers lost it ${lost} times: ${job.failedReason}` };
      stale ||= !home.parcel.bytes.equals(parcel.bytes);
      if (outcome && remaining.delete(job.name)) report(job.name, outcome);
      await queue.remove(`run-${job.name}`);
    }
    if (active + ended.length > 0) activeAt = performance.now();
    if (performance.now() - activeAt > QUIET_MS)
      tellOnce('Waiting for workers. Start one with: schedsim worker --redis URL');
    for (const refusal of await redis.smembers(keyIn(work.id, 'refusals')))
      tellOnce(`A worker refuses this sweep: ${refusal}`);
    if (ended.length < BATCH && remaining.size > 0) await sleep(POLL_MS);
  }
}

/** A failure from before the sweep was resumed with another time limit does not count. */
function counts(answer: Answer | null, { timeLimit }: Work): boolean {
  return Boolean(answer && ('measures' in answer.outcome || answer.timeLimit === timeLimit));
}

async function parcelsOf({ traces, policies, timeLimit }: Work): Promise<{ notice: Notice; parcels: Buffer[] }> {
  const logs = await Promise.all([...traces].map(async ([key, trace]) => [key, await packTrace(trace)] as const));
  const hashes = Object.fromEntries(logs.map(([name, parcel]) => [name, sha256Of(parcel)]));
  const files = policies.map(({ sha256 }) => sha256);
  return {
    notice: { version: VERSION, build: buildId(), logs: hashes, policies: files, timeLimit },
    parcels: logs.map(([, parcel]) => parcel),
  };
}
