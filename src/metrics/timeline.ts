import { GPUS, MEMORY } from '../cluster/placement.ts';
import { addHeld } from '../cluster/placements.ts';
import { runsOf } from '../scheduler/pieces.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import { classOfEstimate } from '../workload/workload.ts';
import { usageOf } from './usage.ts';

/** Means over equal spans of time, from the first submit to the last end. */
export interface Timeline {
  readonly from: number;
  readonly step: number;
  /** For each class, the processors of the runs that finished its jobs. */
  readonly processors: readonly (readonly number[])[];
  /** The jobs that have been submitted and have not begun that run, reservations aside. */
  readonly queued: readonly number[];
  /** On a machine of nodes, the MB and the GPUs that those runs held. */
  readonly memory?: readonly number[];
  readonly gpus?: readonly number[];
}

export const SPANS = 160;

/** Adds up amounts that hold over intervals, in constant time for each. */
export class SpanMeans {
  /** What the spans get of the intervals that begin or end inside them, and the changes in what they get whole. */
  private readonly partial = new Float64Array(SPANS + 1);
  private readonly whole = new Float64Array(SPANS + 2);

  /** Times are in spans. */
  add(from: number, until: number, amount: number): void {
    this.addOnwards(from, amount);
    this.addOnwards(until, -amount);
  }

  means(): number[] {
    let level = 0;
    return Array.from({ length: SPANS }, (_, span) => {
      level += this.whole[span];
      return Math.max(0, Math.round((level + this.partial[span]) * 100) / 100);
    });
  }

  private addOnwards(time: number, amount: number): void {
    const span = Math.min(SPANS, Math.floor(time));
    this.partial[span] += amount * (span + 1 - time);
    this.whole[span + 1] += amount;
  }
}

export function timelineOf(schedule: Schedule, bounds: readonly number[]): Timeline {
  const { count, submit, estimate, requestedStart } = schedule.workload;
  const { from, makespan } = usageOf(schedule);
  const step = makespan / SPANS;
  const classes = Array.from({ length: bounds.length + 1 }, () => new SpanMeans());
  const [queued, memory, gpus] = [new SpanMeans(), new SpanMeans(), new SpanMeans()];
  const { placements } = schedule;
  const held = new Float64Array(GPUS + 1);
  for (let job = 0; job < count; job++) {
    let ready = requestedStart === undefined || Number.isNaN(requestedStart[job]) ? submit[job] : NaN;
    for (const run of runsOf(schedule, job)) {
      const [start, end] = [(run.start - from) / step, (run.end - from) / step];
      classes[classOfEstimate(estimate[job], bounds)].add(start, end, run.procs);
      if (!Number.isNaN(ready)) queued.add((ready - from) / step, start, 1);
      ready = run.end;
      if (placements === undefined) continue;
      addHeld(held.fill(0), placements, run.place);
      memory.add(start, end, held[MEMORY]);
      gpus.add(start, end, held[GPUS]);
    }
  }
  const timeline = { from, step, processors: classes.map((jobClass) => jobClass.means()), queued: queued.means() };
  return placements ? { ...timeline, memory: memory.means(), gpus: gpus.means() } : timeline;
}
