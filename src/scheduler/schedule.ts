import type { Placements } from '../cluster/placements.ts';
import type { Workload } from '../workload/workload.ts';

/**
 * What became of a job. The first five say how the run that finished it was started (`rule` is a policy's own
 * `schedule` hook). The next two occur only under a scenario: `stranded` is too wide for a machine that shrank.
 * A job that has `moved` was given up to another site.
 */
export const FATES = ['pivot', 'backfill', 'trial', 'reservation', 'rule', 'cancelled', 'stranded', 'moved'] as const;
export type Fate = (typeof FATES)[number];

/** A run that a scenario cut short, that Slurm evicted, or that ended at the site's limit. Only the last keeps its work. */
export interface Interruption {
  readonly job: number;
  readonly start: number;
  readonly end: number;
  readonly cause: 'failure' | 'cancel' | 'preemption' | 'limit';
}

/** A finished simulation. Its columns are indexed like its workload's. */
export interface Schedule {
  /** The jobs as they were submitted: feedback moves submits, and a scenario may add jobs. */
  readonly workload: Workload;
  /**
   * The start of the run that finished the job, which ends `run` later; NaN if it never finished. For a job that ran in
   * pieces it is still `run` before the end, so that the breaks count as waiting. `runsOf` says when it really ran.
   */
  readonly start: Float64Array;
  /** An index into FATES. */
  readonly fate: Uint8Array;
  /** The start of a trial that ran out, else NaN; absent without trials. */
  readonly lostTrialStart: Float64Array | undefined;
  readonly trialLength: number;
  readonly interruptions: readonly Interruption[];
  /** Each change in the working processors, in time order. Before the first there are the workload's. */
  readonly capacity: readonly { readonly time: number; readonly processors: number }[];
  /** Present on a machine of nodes, where a job's width in `workload` is the CPUs that its last run held. */
  readonly placements?: Placements;
}

/** Counted from the requested start for a reservation, else from the submit. NaN if the job never finished. */
export function waitOf({ workload, start }: Schedule, job: number): number {
  const requested = workload.requestedStart === undefined ? NaN : workload.requestedStart[job];
  return start[job] - (Number.isNaN(requested) ? workload.submit[job] : requested);
}
