import { earlierPieces } from '../scheduler/pieces.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import { offeredLoad } from '../workload/workload.ts';

/** How much of the machine a schedule used, from the first submit to the last end. Work is in processor-seconds. */
export interface Usage {
  readonly from: number;
  readonly makespan: number;
  readonly finished: number;
  /** Only the runs that finished their jobs. */
  readonly work: number;
  readonly available: number;
}

export function usageOf(schedule: Schedule): Usage {
  const { workload, start } = schedule;
  const { count, submit, run, procs } = workload;
  let from = Infinity;
  let until = -Infinity;
  let finished = 0;
  let work = 0;
  for (let job = 0; job < count; job++) {
    if (submit[job] < from) from = submit[job];
    if (Number.isNaN(start[job])) continue;
    if (start[job] + run[job] > until) until = start[job] + run[job];
    finished++;
    work += procs[job] * run[job];
  }
  // On unlike nodes, a job's earlier pieces may have held other widths than its last.
  for (const piece of [...earlierPieces(schedule).values()].flat())
    if (!Number.isNaN(start[piece.job])) work += (piece.procs - procs[piece.job]) * (piece.end - piece.start);
  return { from, makespan: until - from, finished, work, available: availableBetween(schedule, from, until) };
}

/** As `offeredLoad`, but against the processors that a scenario left working. */
export function offeredLoadOf(schedule: Schedule): number | null {
  const { workload, capacity } = schedule;
  const load = offeredLoad(workload);
  if (load === null || capacity.length === 0) return load;
  const first = workload.submit.reduce((one, other) => Math.min(one, other));
  const last = workload.submit.reduce((one, other) => Math.max(one, other));
  const available = availableBetween(schedule, first, last);
  return available > 0 ? (load * workload.processors * (last - first)) / available : null;
}

function availableBetween({ workload, capacity }: Schedule, from: number, until: number): number {
  let available = 0;
  const spans = [{ time: from, processors: workload.processors }, ...capacity];
  for (const [at, { time, processors }] of spans.entries()) {
    available += processors * Math.max(0, Math.min(until, spans[at + 1]?.time ?? until) - Math.max(from, time));
  }
  return available;
}
