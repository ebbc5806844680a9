// What the log records of one part of the machine, and so what each of its jobs was waiting for. Nothing is replayed.
import { hostlistOf } from '../cluster/hostlist.ts';
import { countUpTo } from '../kernel/ranks.ts';
import { recordedStartOf } from '../workload/recorded-start.ts';
import type { Workload } from '../workload/workload.ts';
import type { CutOff } from './cut-off.ts';
import { type IdleSettings, type IdleSpan, idleSpans, idleStretches, PASS } from './idle.ts';
import { groupedBy, type Part, type PartitionName, partitionAt } from './parts.ts';
import { heldAt, readyAt, recordedEndAt, recordedRuns, recordedWaits, spansOf, sumOf, total } from './recorded-runs.ts';
import { secondsWithin, Use } from './use.ts';

/** Seconds of waiting, by what was going on. docs/validating.md defines the four. */
export interface Split {
  readonly noRoom: number;
  readonly chained: number;
  readonly idle: number;
  readonly other: number;
}

/** Something that a job needs enough of. `partition` is set where only its jobs count. */
interface Pool {
  readonly use: Use;
  readonly capacity: number;
  /** Whether the capacity is only the most that was in use, with no stated size near it. */
  readonly isPeak: boolean;
  readonly amountAt: (at: number) => number;
  readonly partition?: PartitionName;
}

/** A machine whose use never comes this near its size was never full. */
export const NEARLY_FULL = 0.9;

/** A full machine has room from an end until the next pass, so a chained job must have had it through many passes. */
const LATELY = 15 * PASS;

export class PartHistory {
  readonly part: Part;
  /** Of all its processors. */
  readonly pool: Pool;
  readonly idle: readonly IdleSpan[];
  /** The jobs that did not start as soon as they were ready. */
  readonly waited: readonly number[];
  private readonly workload: Workload;
  private readonly pools: Pool[];
  /** By user, in time order. */
  private readonly ends = new Map<number, Float64Array>();

  constructor(workload: Workload, part: Part, cutOff: CutOff, settings: IdleSettings) {
    const { trace } = workload;
    const { user, allocatedGpus, gpus, allocatedMemory } = trace.records;
    [this.workload, this.part] = [workload, part];
    this.waited = part.jobs.filter((job) => recordedStartOf(workload, job) > readyAt(workload, job));
    const held = (at: number): number => heldAt(trace, at);
    const byUser = groupedBy(part.runs, (at) => user.codes[at]);
    for (const [code, runs] of byUser)
      if (code >= 0) this.ends.set(code, Float64Array.from(runs, (at) => recordedEndAt(trace, at)).sort());
    // The peak, since a machine seldom has all its nodes up. A peak above the size is a fault of the log, which many have.
    const poolOf = (runs: readonly number[], amountAt: Pool['amountAt'], size: number, isPeak = false): Pool => {
      const use = new Use(recordedRuns(trace, runs, amountAt));
      const wasFull = isPeak || use.peak >= NEARLY_FULL * size;
      return { use, amountAt, isPeak, capacity: wasFull ? Math.min(use.peak, size) : size };
    };
    const whole = poolOf(part.runs, held, part.processors, !part.isSized || part.isGuessed);
    this.pool = this.hasCeiling(whole, [...byUser.values()])
      ? { ...whole, capacity: whole.use.peak, isPeak: true }
      : whole;
    this.pools = [this.pool];
    for (const [column, size] of [
      [allocatedGpus ?? gpus, sumOf(part.nodes, (node) => sumOf(node.gpus, ({ count }) => count))],
      [allocatedMemory, sumOf(part.nodes, ({ memory = NaN }) => memory)],
    ] as const) {
      if (column && size > 0) this.pools.push(poolOf(part.runs, (at) => Math.ceil(Math.max(0, column[at])), size));
    }
    const byPartition = groupedBy(part.runs, (at) => partitionAt(trace, at));
    for (const [partition, runs] of byPartition.size > 1 ? byPartition : []) {
      const size = part.partitions.get(partition);
      this.pools.push({ ...poolOf(runs, held, Math.min(size ?? Infinity, this.pool.capacity), !size), partition });
    }
    this.idle = this.idleSpans(cutOff, settings);
  }

  /** That against which a partition's room is judged. */
  poolOf(name: PartitionName): Pool {
    return this.pools.find(({ partition }) => partition === name) ?? this.pool;
  }

  /** Splits each job's waiting from `fromOf` it to its recorded start, which must be later. */
  split(jobs: readonly number[], fromOf: (job: number) => number): Split[] {
    const waits = recordedWaits(this.workload, jobs, fromOf);
    const lateFrom = (job: number): number =>
      Math.max(readyAt(this.workload, job), recordedStartOf(this.workload, job) - LATELY);
    const noRoom = this.secondsWithoutRoom(jobs, fromOf);
    const following = jobs.filter((job) => this.followsOwn(job));
    const lately = this.secondsWithoutRoom(following, lateFrom);
    const chained = new Set(
      following.filter((job, at) => lately[at] < (recordedStartOf(this.workload, job) - lateFrom(job)) / 2),
    );
    const idling = secondsWithin(idleStretches(this.idle), waits);
    return jobs.map((job, at) => {
      const waited = waits.until[at] - waits.from[at];
      if (chained.has(job)) return { noRoom: 0, chained: waited, idle: 0, other: 0 };
      const rest = Math.max(0, waited - noRoom[at]);
      const idle = Math.min(rest, idling[at]);
      return { noRoom: waited - rest, chained: 0, idle, other: rest - idle };
    });
  }

  /** For each job, from `fromOf` it to its recorded start, in whichever pool lacked room for the longest. */
  private secondsWithoutRoom(jobs: readonly number[], fromOf: (job: number) => number): Float64Array {
    const { workload } = this;
    const { trace, record } = workload;
    const most = new Float64Array(jobs.length);
    const places = [...jobs.keys()];
    const byPartition = groupedBy(places, (at) => partitionAt(trace, record[jobs[at]]));
    const [from, until] = [(at: number) => fromOf(jobs[at]), (at: number) => recordedStartOf(workload, jobs[at])];
    for (const { use, capacity, amountAt, partition } of this.pools) {
      const own = partition === undefined ? places : (byPartition.get(partition) ?? []);
      const seconds = use.secondsWithoutRoom(
        spansOf(own, from, until, (at) => amountAt(record[jobs[at]])),
        capacity,
      );
      for (const [span, at] of own.entries()) most[at] = Math.max(most[at], seconds[span]);
    }
    return most;
  }

  /**
   * Whether most waiting was at a peak that is below the stated size but over half of it, as on a smaller machine.
   * Several users who are each at a cap make such a peak too, but their jobs follow their own and none fills it alone.
   */
  private hasCeiling({ use, capacity, amountAt }: Pool, users: number[][]): boolean {
    if (use.peak >= capacity || use.peak <= capacity / 2) return false;
    const { workload } = this;
    const waits = recordedWaits(workload, this.waited, (job) => readyAt(workload, job));
    const seconds = waits.until.map((start, at) => start - waits.from[at]);
    const isMost = (some: Float64Array): boolean => total(some) > total(seconds) / 2;
    const fillsAlone = (runs: number[]): boolean =>
      new Use(recordedRuns(workload.trace, runs, amountAt)).peak >= use.peak;
    if (!isMost(use.secondsWithoutRoom(waits, use.peak))) return false;
    return !isMost(seconds.filter((_, at) => this.followsOwn(this.waited[at]))) || users.some(fillsAlone);
  }

  /** Whether a job started on the end of one of the same user's, after a wait. */
  private followsOwn(job: number): boolean {
    const { workload } = this;
    const start = recordedStartOf(workload, job);
    const ends = this.ends.get(workload.trace.records.user.codes[workload.record[job]]) ?? [];
    const end = ends[countUpTo(ends, start) - 1];
    return start - readyAt(workload, job) > PASS && Math.round(start - end) <= PASS;
  }

  private idleSpans({ before, after }: CutOff, settings: IdleSettings): IdleSpan[] {
    const { workload, part, pool } = this;
    const { processors } = part;
    const runs = recordedRuns(workload.trace, part.runs, pool.amountAt);
    const usable = pool.capacity;
    const longest = part.jobs.reduce((most, job) => Math.max(most, workload.run[job], workload.estimate[job]), 0);
    const waits = recordedWaits(workload, this.waited, (job) => readyAt(workload, job));
    // A missing job runs until the log ends, so none can have filled the machine if the log's own jobs later do.
    const isSeen = ({ start }: IdleSpan): boolean =>
      start >= before && (start < after || pool.use.timeAbove(usable / 2, start) > 0);
    const spans = idleSpans(runs, waits, { processors, usable, longest }, settings).filter(isSeen);
    if (processors === workload.processors) return spans;
    return spans.map((span) => {
      let taken = 0;
      const idle = part.nodes.filter(({ cpus }, at) => {
        taken += cpus;
        return at === 0 || taken <= span.processors;
      });
      const nodes = hostlistOf(idle.map(({ name }) => name));
      return { ...span, part: { partitions: [...part.partitions.keys()], processors, nodes } };
    });
  }
}
