// The side of a distributed sweep that hands out runs. The results folder is the only record: whatever Redis loses is
// put there again, and whatever it reports twice is counted once.
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { buildId, VERSION } from '../../base/package.ts';
import { sha256Of } from '../plan.ts';
import type { Outcome, RunSpec } from '../run.ts';
import type { Executor, Work } from '../sweep.ts';
import { type Answer, addressOf, keyIn, type Notice, POLL_MS, PREFIX, purge, SWEEPS, withRedis } from './connection.ts';
import { packPolicy, packTrace, send } from './parcel.ts';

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
      queue.on('error', () => {});
      if (work.runs.size > 0) await coordinate(redis, queue, work, report, tell);
      await queue.close();
      await redis.hdel(SWEEPS, work.id);
      // Until a worker sees that the sweep is over, it may write a key again.
      while (await purge(redis, work.id)) await sleep(3 * POLL_MS);
    });
}

async function coordinate(
  redis: Redis,
  queue: Queue<RunSpec, Answer>,
  work: Work,
  report: Parameters<Executor>[1],
  tell: (notice: string) => void,
): Promise<void> {
  const remaining = new Map(work.runs);
  const { notice, parcels } = await parcelsOf(work);
  const publish = async (): Promise<void> => {
    for (const parcel of parcels) await send(redis, work.id, parcel);
    await redis.hset(SWEEPS, work.id, JSON.stringify(notice));
    const jobs = [...remaining].map(([key, data]) => ({ name: key, data, opts: { jobId: `run-${key}` } }));
    for (let first = 0; first < jobs.length; first += BATCH) await queue.addBulk(jobs.slice(first, first + BATCH));
  };
  const losses = new Map<string, number>();
  const told = new Set<string>();
  const tellOnce = (text: string): void => {
    if (!told.has(text)) tell(text);
    told.add(text);
  };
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
      const outcome =
        lost < MOST_LOSSES
          ? outcomeOf(job.returnvalue, work)
          : { error: `workers lost it ${lost} times: ${job.failedReason}` };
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
function outcomeOf(answer: Answer | null, { timeLimit }: Work): Outcome | undefined {
  return answer && ('measures' in answer.outcome || answer.timeLimit === timeLimit) ? answer.outcome : undefined;
}

async function parcelsOf({ traces, policies, timeLimit }: Work): Promise<{ notice: Notice; parcels: Buffer[] }> {
  const logs = await Promise.all([...traces].map(async ([key, trace]) => [key, await packTrace(trace)] as const));
  const files = policies.map((source) => [source.sha256, packPolicy(source)] as const);
  const hashes = (named: typeof logs): Record<string, string> =>
    Object.fromEntries(named.map(([name, parcel]) => [name, sha256Of(parcel)]));
  return {
    notice: { version: VERSION, build: buildId(), logs: hashes(logs), policies: hashes(files), timeLimit },
    parcels: [...logs, ...files].map(([, parcel]) => parcel),
  };
}
