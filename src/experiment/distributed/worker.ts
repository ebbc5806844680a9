// The side of a distributed sweep that does runs. They go to a pool, so that this thread stays free to renew their locks.

import { setMaxListeners } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, WaitingError, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { buildId, VERSION } from '../../base/package.ts';
import type { Trace } from '../../workload/trace.ts';
import { Pool } from '../pool.ts';
import { policiesIn, type RunSpec } from '../run.ts';
import { type Answer, keyIn, type Notice, POLL_MS, PREFIX, purge, SWEEPS, withRedis } from './connection.ts';
import { receive, unpackPolicy, unpackTrace } from './parcel.ts';

export interface WorkerSetup {
  readonly url: string;
  readonly threads: number | undefined;
  readonly allowPolicyFiles: boolean;
  /** Leaves after this many seconds without a run. */
  readonly idleExit: number | undefined;
  /** Leaves once the runs in hand are finished. */
  readonly stop: AbortSignal;
  readonly tell: (news: string) => void;
}

/** A dead worker's runs are given to others about this long after it last renewed their locks. */
const LOCK_MS = 6000;
const PARCELS_KEPT = 8;

/** Keeps what was last used. A fetch that failed is forgotten, to be tried again. */
function cached<Value>(cache: Map<string, Promise<Value>>, hash: string, fetch: () => Promise<Value>): Promise<Value> {
  const value = cache.get(hash) ?? fetch();
  cache.delete(hash);
  cache.set(hash, value);
  value.catch(() => cache.delete(hash));
  const [oldest] = cache.keys();
  if (cache.size > PARCELS_KEPT) cache.delete(oldest);
  return value;
}

/** While other sweeps have every thread, a run is left for a worker that is free. */
async function handBack(job: Job<RunSpec>, token: string | undefined): Promise<never> {
  await job.moveToWait(token);
  await sleep(4 * POLL_MS);
  throw new WaitingError();
}

class Site {
  private readonly redis: Redis;
  private readonly setup: WorkerSetup;
  private readonly pool: Pool;
  private readonly folder = mkdtempSync(join(tmpdir(), 'schedsim-worker-'));
  private readonly traces = new Map<string, Promise<Trace>>();
  private readonly policies = new Map<string, Promise<string>>();
  /** By sweep, with the notice that it was taken on. A refused sweep has no queue. */
  private readonly served = new Map<
    string,
    { notice: string; queue?: Worker<RunSpec, Answer>; runs?: AbortController }
  >();
  private running = 0;
  private busyAt = performance.now();

  constructor(redis: Redis, setup: WorkerSetup) {
    this.redis = redis;
    this.setup = setup;
    this.pool = new Pool(setup.threads);
  }

  async serve(): Promise<void> {
    const { stop, idleExit = Infinity, tell } = this.setup;
    tell(`Ready, with ${this.pool.size} at a time.`);
    while (!stop.aborted && (this.running > 0 || performance.now() - this.busyAt < idleExit * 1000)) {
      const notices = new Map(Object.entries(await this.redis.hgetall(SWEEPS)));
      for (const [sweep, { notice }] of this.served) if (notices.get(sweep) !== notice) await this.leave(sweep, true);
      for (const [sweep, notice] of notices)
        if (!this.served.has(sweep) && /^[\da-f]{32}$/.test(sweep)) await this.take(sweep, notice);
      await sleep(POLL_MS);
    }
    await Promise.all([...this.served.keys()].map((sweep) => this.leave(sweep, false)));
  }

  async close(): Promise<void> {
    for (const { queue } of this.served.values()) queue?.close(true).catch(() => {});
    await this.pool.close();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private refusalOf({ version, build, policies }: Notice): string | undefined {
    if (build !== buildId()) {
      return `it runs schedsim ${VERSION} (build ${buildId()}), and the sweep comes from ${version} (build ${build})`;
    }
    const runsCode = Object.keys(policies).length > 0 && !this.setup.allowPolicyFiles;
    return runsCode ? 'the sweep has policy files, and the worker was started without --allow-policy-files' : undefined;
  }

  private async take(sweep: string, text: string): Promise<void> {
    const notice: Notice = JSON.parse(text);
    const refusal = this.refusalOf(notice);
    this.setup.tell(
      refusal ? `Refusing sweep ${sweep.slice(0, 8)}: ${refusal}.` : `Working on sweep ${sweep.slice(0, 8)}.`,
    );
    if (refusal) {
      this.served.set(sweep, { notice: text });
      await this.redis.sadd(keyIn(sweep, 'refusals'), refusal);
      return;
    }
    const runs = new AbortController();
    setMaxListeners(this.pool.size, runs.signal);
    const serve = (job: Job<RunSpec>, token?: string): Promise<Answer> =>
      this.running < this.pool.size ? this.run(sweep, notice, job.data, runs.signal) : handBack(job, token);
    const queue = new Worker<RunSpec, Answer>(sweep, serve, {
      ...{ connection: this.redis, prefix: PREFIX, concurrency: this.pool.size },
      ...{ lockDuration: LOCK_MS, stalledInterval: LOCK_MS / 3, maxStalledCount: 3, runRetryDelay: 1000 },
    });
    // A lost lock or connection is mended by the coordinator, and a Redis that stays away ends `withRedis`.
    queue.on('error', () => {});
    this.served.set(sweep, { notice: text, queue, runs });
  }

  private async leave(sweep: string, abruptly: boolean): Promise<void> {
    const { queue, runs } = this.served.get(sweep) ?? {};
    await queue?.close(abruptly);
    runs?.abort();
    this.served.delete(sweep);
    if (!(await this.redis.hexists(SWEEPS, sweep))) await purge(this.redis, sweep);
  }

  /** A run's own failure is its outcome. Only a failure to get at its inputs is thrown, for another try. */
  private async run(sweep: string, notice: Notice, spec: RunSpec, cancel: AbortSignal): Promise<Answer> {
    this.running++;
    try {
      const log = notice.logs[spec.log];
      const trace = await cached(this.traces, log, async () => unpackTrace(await receive(this.redis, sweep, log)));
      const policyFiles: Record<string, string> = {};
      for (const { sha256 } of policiesIn(spec)) {
        if (sha256 === undefined || !this.setup.allowPolicyFiles) continue;
        const hash = notice.policies[sha256];
        const fetch = async (): Promise<string> =>
          unpackPolicy(await receive(this.redis, sweep, hash), mkdtempSync(join(this.folder, 'policy-')));
        policyFiles[sha256] = await cached(this.policies, hash, fetch);
      }
      const { timeLimit } = notice;
      return { outcome: await this.pool.run({ spec, trace, policyFiles }, timeLimit, cancel), timeLimit };
    } finally {
      this.running--;
      this.busyAt = performance.now();
    }
  }
}

export async function work(setup: WorkerSetup): Promise<void> {
  let site: Site | undefined;
  try {
    await withRedis(setup.url, (redis) => {
      site = new Site(redis, setup);
      return site.serve();
    });
  } finally {
    await site?.close();
  }
}
