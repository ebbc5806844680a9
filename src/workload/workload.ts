import { grouped } from '../base/text.ts';
import type { Request } from '../cluster/request.ts';
import type { Tally } from './reasons.ts';
import { labelAt, type Trace } from './trace.ts';

export interface Pace {
  readonly first: number;
  readonly load: number;
}

/** Where a time of the log falls in a replay. Every date that comes with the log must move as its submits do. */
export function paced(time: number, { first, load }: Pace): number {
  return load === 1 ? time : first + Math.floor((time - first) / load);
}

/** The jobs of one replay, as columns in replay order. A job's index is its place in them. */
export interface Workload {
  readonly trace: Trace;
  readonly count: number;
  readonly processors: number;
  /** Each job's place in the trace's records. Jobs that a scenario added have none. */
  readonly record: Int32Array;
  readonly submit: Float64Array;
  /** How `--load` has moved the submits: nearer to the `first`, by a factor. */
  readonly pace: Pace;
  /** Positive, and no more than the estimate unless the trace's jobs run past their limits. */
  readonly run: Float64Array;
  readonly estimate: Float64Array;
  /**
   * The longest that each job may run at a time; absent unless some job needs several pieces. The estimate of such a job
   * is what all its pieces ask for.
   */
  readonly piece: Float64Array | undefined;
  readonly procs: Int32Array;
  /** 1 for low priority; absent when every job's is high. */
  readonly lowPriority: Uint8Array | undefined;
  /** NaN for a job that asks for no reservation; absent when none does. */
  readonly requestedStart: Float64Array | undefined;
  /** The jobs that a scenario submitted. They follow the log's own in every column but `record`. */
  readonly added: readonly { readonly id: string; readonly user: string | undefined }[];
  /** How many jobs at the front are replayed but not measured. */
  readonly warmUp: number;
  /** These three include the reader's. */
  readonly skipped: Tally;
  readonly altered: Tally;
  readonly warnings: readonly string[];
}

/**
 * A workload that is made by spreading others must pass through here. V8 gives each spread object a shape of its own,
 * which would slow down every loop over the jobs, and have it compiled again for each run of a sweep.
 */
export function asWorkload(fields: Workload): Workload {
  const { trace, count, processors, record, submit, pace, run, estimate, piece, procs } = fields;
  const { lowPriority, requestedStart, added, warmUp, skipped, altered, warnings } = fields;
  return {
    trace,
    count,
    processors,
    record,
    submit,
    pace,
    run,
    estimate,
    piece,
    procs,
    lowPriority,
    requestedStart,
    added,
    warmUp,
    skipped,
    altered,
    warnings,
  };
}

/** Figures over time are for batches of this many jobs. */
export const BATCH_JOBS = 1000;

export function idOf({ trace, record, added }: Workload, job: number): string {
  return job < record.length ? String(trace.records.id[record[job]]) : added[job - record.length].id;
}

export function userOf({ trace, record, added }: Workload, job: number): string | undefined {
  return job < record.length ? labelAt(trace.records.user, record[job]) : added[job - record.length].user;
}

/** Undefined without a machine of nodes, and for a job that a scenario added. */
export function requestOf({ trace, record }: Workload, job: number): Request | undefined {
  const { cluster } = trace;
  return job < record.length ? cluster?.requests[cluster.request[record[job]]] : undefined;
}

/** The number of bounds that an estimate exceeds. */
export function classOfEstimate(estimate: number, bounds: readonly number[]): number {
  let exceeded = 0;
  while (exceeded < bounds.length && estimate > bounds[exceeded]) exceeded++;
  return exceeded;
}

/** "up to 1,000s", in the seconds of the --classes flag. */
export function classLabel({ above, upTo }: { above: number; upTo: number | null }): string {
  const seconds = (bound: number): string => `${Number.isInteger(bound) ? grouped(bound) : bound}s`;
  if (upTo === null) return above === 0 ? 'any' : `over ${seconds(above)}`;
  return above === 0 ? `up to ${seconds(upTo)}` : `${seconds(above)} to ${seconds(upTo)}`;
}

/** The work submitted, over what the machine can do between the first submit and the last; null if no time passes. */
export function offeredLoad({ count, submit, run, procs, processors }: Workload): number | null {
  let work = 0;
  let first = Infinity;
  let last = -Infinity;
  for (let job = 0; job < count; job++) {
    work += procs[job] * run[job];
    if (submit[job] < first) first = submit[job];
    if (submit[job] > last) last = submit[job];
  }
  return last > first ? work / (processors * (last - first)) : null;
}
