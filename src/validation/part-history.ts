// What the log records of one part of the machine, and so what each of its jobs was waiting for. Nothing is replayed.
import { hostlistOf } from '../cluster/hostlist.ts';
import { countUpTo } from '../kernel/ranks.ts';
import { recordedStartOf } from '../workload/recorded-start.ts';
import type { Workload } from '../workload/workload.ts';
import type { CutOff } from './cut-off.ts';
import { type IdleSettings, type IdleSpan, idleSpans, idleStretches, PASS } from './idle.ts';
import { groupedBy, type Part, type PartitionName, partitionAt } from './parts.ts';
import { heldAt, readyAt, recordedEndAt, recordedRuns, recordedWaits, spansOf, sumOf } from './recorded-runs.ts';
import { statesOf } from './states.ts';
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
  readonly amountAt: (at: number) => number;
  readonly partition?: PartitionName;
}

/** A machine whose use never comes this near its size was never full. */
export const NEARLY_FULL = 0.9;

/** The peak, since a machine seldom has all its nodes up. A peak above the size is a fault of the log, which many have. */
function capacityOf({ peak }: Use, size = peak): number {
  return peak >= NEARLY_FULL * size ? Math.min(peak, size) : size;
}

export class PartHistory {
  readonly part: Part;
  /** Of all its processors. */
  readonly pool: Pool;
  readonly idle: readonly IdleSpan[];
  private readonly workload: Workload;
  private readonly pools: Pool[];
  /** By user, in time order. */
  private readonly ends = new Map<number, Float64Array>();

  constructor(workload: Workload, part: Part, cutOff: CutOff, settings: IdleSettings) {
    const { trace } = workload;
    const { user, allocatedGpus, gpus, allocatedMemory } = trace.records;
    [this.workload, this.part] = [workload, part];
    const held = (at: number): number => heldAt(trace, at);
    const poolOf = (runs: readonly number[], amountAt: Pool['amountAt'], size: number | undefined): Pool => {
      const use = new Use(recordedRuns(trace, runs, amountAt));
      return { use, amountAt, capacity: capacityOf(use, size) };
    };
    this.pool = poolOf(part.runs, held, part.isSized ? part.processors : undefined);
    this.pools = [this.pool];
    for (const [column, size] of [
      [allocatedGpus ?? gpus, sumOf(part.nodes, (node) => sumOf(node.gpus, ({ count }) => count))],
      [allocatedMemory, sumOf(part.nodes, ({ memory = NaN }) => memory)],
    ] as const) {
      if (column && size > 0) this.pools.push(poolOf(part.runs, (at) => Math.ceil(Math.max(0, column[at])), size));
    }
    const byPartition = groupedBy(part.runs, (at) => partitionAt(trace, at));
    for (const [partition, runs] of byPartition.size > 1 ? byPartition : [])
      this.pools.push({ ...poolOf(runs, held, part.partitions.get(partition)), partition });
    for (const [code, runs] of groupedBy(part.runs, (at) => user.codes[at]))
      if (code >= 0) this.ends.set(code, Float64Array.from(runs, (at) => recordedEndAt(trace, at)).sort());
    this.idle = this.idleSpans(cutOff, settings);
  }

  /** The processors against which a partition's room is judged. */
  capacityOf(name: PartitionName): number {
    return (this.pools.find(({ partition }) => partition === name) ?? this.pool).capacity;
  }

  /** Splits each job's waiting from `fromOf` it to its recorded start, which must be later. */
  split(jobs: readonly number[], fromOf: (job: number) => number): Split[] {
    const { workload } = this;
    const { trace, record } = workload;
    const waits = recordedWaits(workload, jobs, fromOf);
    const noRoom = new Float64Array(jobs.length);
    const before = jobs.map((job) => this.endBefore(job));
    const places = [...jobs.keys()];
    const byPartition = groupedBy(places, (at) => partitionAt(trace, record[jobs[at]]));
    for (const { use, capacity, amountAt, partition } of this.pools) {
      const own = partition === undefined ? places : (byPartition.get(partition) ?? []);
      const [from, until] = [(at: number) => waits.from[at], (at: number) => waits.until[at]];
      const spans = spansOf(own, from, until, (at) => amountAt(record[jobs[at]]));
      const seconds = use.secondsWithoutRoom(spans, capacity);
      for (const [span, at] of own.entries()) {
        noRoom[at] = Math.max(noRoom[at], seconds[span]);
        // The end that it waited for made the room that it needed.
        if (before[at] >= 0 && use.justBefore(before[at]) + spans.amount[span] > capacity) before[at] = NaN;
      }
    }
    const idling = secondsWithin(idleStretches(this.idle), waits);
    return places.map((at) => {
      const waited = waits.until[at] - waits.from[at];
      if (before[at] >= 0) return { noRoom: 0, chained: waited, idle: 0, other: 0 };
      const rest = Math.max(0, waited - noRoom[at]);
      const idle = Math.min(rest, idling[at]);
      return { noRoom: waited - rest, chained: 0, idle, other: rest - idle };
    });
  }

  /** The end of a job of the same user's that this one started on, after a wait; else NaN. */
  private endBefore(job: number): number {
    const { workload } = this;
    const start = recordedStartOf(workload, job);
    const ends = this.ends.get(workload.trace.records.user.codes[workload.record[job]]) ?? [];
    const end = ends[countUpTo(ends, start) - 1];
    return start - readyAt(workload, job) > PASS && Math.round(start - end) <= PASS ? end : NaN;
  }

  private idleSpans({ before, after }: CutOff, settings: IdleSettings): IdleSpan[] {
    const { workload, part, pool } = this;
    const { processors } = part;
    const ready = (job: number): number => readyAt(workload, job);
    const waited = part.jobs.filter((job) => recordedStartOf(workload, job) > ready(job));
    const runs = recordedRuns(workload.trace, part.runs, pool.amountAt);
    const usable = Math.min(processors, pool.capacity);
    const longest = part.jobs.reduce((most, job) => Math.max(most, workload.run[job], workload.estimate[job]), 0);
    const states = statesOf(runs, recordedWaits(workload, waited, ready), usable);
    // A missing job runs until the log ends, so none can have filled the machine if the log's own jobs later do.
    const isSeen = ({ start }: IdleSpan): boolean =>
      start >= before && (start < after || pool.use.timeAbove(usable / 2, start) > 0);
    const spans = idleSpans(states, runs, { processors, usable, longest }, settings).filter(isSeen);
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
