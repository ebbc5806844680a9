import type { Job } from './policy/contract.ts';

/** A job as it is submitted. */
export interface Submission {
  readonly index: number;
  readonly procs: number;
  readonly estimate: number;
  readonly run: number;
  /** 1 for low priority. */
  readonly low: number;
  /** NaN if it asks for no reservation. */
  readonly requestedStart: number;
  /** Present if this is one piece of a job, with the piece's own estimate and run. */
  readonly piece?: Piece;
}

export interface Piece {
  /** The seconds for which the job's earlier pieces ran. */
  readonly done: number;
  readonly isLast: boolean;
  /** In a later piece: what the job's wait is counted from. */
  readonly first?: Pick<Entry, 'submit' | 'requestedStart'>;
}

/** What a job is waiting for or doing: its `trial`, its `reservation`, or its turn in the `queue`. */
export type Route = 'queue' | 'trial' | 'reservation';

/** Where a job is. Only `Jobs` changes it, and jobs/jobs.ts draws the ways from one state to another. */
export type JobState =
  /** Between two other states, within one instant. */
  | 'loose'
  /** In the queue, without a slot and with one. */
  | 'waiting'
  | 'pivot'
  /** Before its trial, without a slot and with one. */
  | 'trialWaiting'
  | 'trialHeld'
  | 'reserved'
  | 'running'
  /** Set aside until the machine can hold it again. */
  | 'stranded'
  /** Finished, cancelled, or given up to another site. */
  | 'gone';

/** A job between its arrival and its end. Policies never see one, since it knows its run time. */
export class Entry implements Submission {
  readonly index: number;
  readonly procs: number;
  readonly estimate: number;
  readonly run: number;
  readonly low: number;
  readonly requestedStart: number;
  readonly piece: Piece | undefined;
  readonly submit: number;
  /** How many jobs arrived before it. */
  readonly arrival: number;

  // Written by Jobs.
  state: JobState = 'loose';
  route: Route = 'queue';
  /** How long it occupies the plan: its prediction, or the trial length on that route. */
  limit: number;
  /** When its latest run began. */
  start = NaN;

  // Written by the resources.
  /** The time that is held for it. Infinity in the states that hold none. */
  slot = Infinity;
  /** Where its slot or its run lies. It means nothing to anyone else. */
  placement: unknown = undefined;
  /** The processors that its run holds. Whole cores and whole nodes can make them more than its width. */
  holds: number;

  // Written by the rule.
  /** Its estimate, unless the policy predicts run times. */
  prediction: number;
  /** How often it has outlived a prediction in this run. */
  extensions = 0;
  /** What policies see of it, made when first needed. */
  view: Job | undefined = undefined;

  // Written by the queue.
  /** From the policy's `priority` hook. */
  rank = 0;
  /** The queue's own number for its class. */
  classNumber = 0;
  /** Where its line keeps it, if that needs to know. */
  place = 0;
  /** Whether it is left off the shortlist, because the policy will never let it backfill. */
  barred = false;

  constructor(job: Submission, submit: number, arrival: number) {
    this.index = job.index;
    this.procs = job.procs;
    this.estimate = job.estimate;
    this.run = job.run;
    this.low = job.low;
    this.requestedStart = job.requestedStart;
    this.piece = job.piece;
    this.submit = submit;
    this.arrival = arrival;
    this.limit = job.estimate;
    this.holds = job.procs;
    this.prediction = job.estimate;
  }

  static blank(): Entry {
    return new Entry({ index: 0, procs: 0, estimate: 0, run: 0, low: 0, requestedStart: NaN }, 0, 0);
  }

  /** The longest that it can run on its route, whatever was predicted. Only Slurm lets a run pass its estimate. */
  get hardLimit(): number {
    return this.route === 'trial' ? this.limit : Math.max(this.estimate, this.run);
  }

  /** Whether the job is over when this run ends: it is no trial that runs out, and no piece but the last. */
  get finishes(): boolean {
    return this.run <= this.hardLimit && (this.piece === undefined || this.piece.isLast);
  }
}

/** Queue order: high priority before low, then the policy's ranking, then the order of arrival. */
export function precedes(first: Entry, second: Entry): boolean {
  if (first.low !== second.low) return first.low < second.low;
  return first.rank !== second.rank ? first.rank > second.rank : first.arrival < second.arrival;
}

export function inQueueOrder(first: Entry, second: Entry): number {
  return first === second ? 0 : precedes(first, second) ? -1 : 1;
}

export function inArrivalOrder(first: Entry, second: Entry): number {
  return first.arrival - second.arrival;
}

/** A strict order of jobs, with no ties. */
export interface Order {
  precedes(first: Entry, second: Entry): boolean;
}

export const QUEUE_ORDER: Order = Object.freeze({ precedes });

export const ARRIVAL_ORDER: Order = Object.freeze({
  precedes: (first: Entry, second: Entry) => first.arrival < second.arrival,
});

export const SHORTEST_FIRST: Order = Object.freeze({
  precedes: (first: Entry, second: Entry) =>
    first.limit !== second.limit ? first.limit < second.limit : precedes(first, second),
});
