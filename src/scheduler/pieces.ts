// When and where the jobs of a schedule did their work. A job that is over a time limit may do it in several pieces.
import { earlierRuns } from '../cluster/placements.ts';
import type { Schedule } from './schedule.ts';

export interface WorkingRun {
  readonly job: number;
  readonly start: number;
  readonly end: number;
  readonly procs: number;
  /** On a machine of nodes, where the run is on the tape. */
  readonly place: number;
}

const NONE: ReadonlyMap<number, readonly WorkingRun[]> = new Map();
const known = new WeakMap<Schedule['interruptions'], typeof NONE>();

/** Of each job that has any, the pieces before its last. */
export function earlierPieces({ workload, interruptions, placements }: Schedule): typeof NONE {
  const found = workload.piece === undefined ? NONE : known.get(interruptions);
  if (found !== undefined) return found;
  const pieces = new Map<number, WorkingRun[]>();
  const placed = placements && earlierRuns(placements);
  for (const { job, start, end, cause } of interruptions) {
    if (cause !== 'limit') continue;
    const { place, procs } = placed?.get(`${job} ${start}`) ?? {
      place: placements?.latest[job] ?? -1,
      procs: workload.procs[job],
    };
    if (!pieces.has(job)) pieces.set(job, []);
    pieces.get(job)?.push({ job, start, end, procs, place });
  }
  known.set(interruptions, pieces);
  return pieces;
}

/** In order. A job that never finished has none. */
export function runsOf(schedule: Schedule, job: number): WorkingRun[] {
  const { workload, placements } = schedule;
  const start = schedule.start[job];
  if (Number.isNaN(start)) return [];
  const last = {
    job,
    start,
    end: start + workload.run[job],
    procs: workload.procs[job],
    place: placements?.latest[job] ?? -1,
  };
  const earlier = earlierPieces(schedule).get(job);
  if (earlier === undefined) return [last];
  const done = earlier.reduce((sum, piece) => sum + (piece.end - piece.start), 0);
  return [...earlier, { ...last, start: start + done }];
}

/** NaN if the job never finished. */
export function firstStartOf(schedule: Schedule, job: number): number {
  return schedule.workload.piece === undefined ? schedule.start[job] : (runsOf(schedule, job)[0]?.start ?? NaN);
}
