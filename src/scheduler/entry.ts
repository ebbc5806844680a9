import type { Job } from './policy/contract.ts';
import type { JobClass } from './queue/queue.ts';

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
}

/** What a job is waiting for or doing: its `trial`, its `reservation`, or its turn in the `queue`. */
export type Route = 'queue' | 'trial' | 'reservation';

/** A job between its arrival and its end. Policies never see one, since it knows its run time. */
export class Entry implements Submission {
  readonly index: number;
  readonly procs: number;
  readonly estimate: number;
  readonly run: number;
  readonly low: number;
  readonly requestedStart: number;
  readonly submit: number;
  /** How many jobs arrived before it. */
  readonly arrival: number;

  route: Route = 'queue';
  /** How long it occupies the plan: its prediction, or the trial length on that route. */
  limit: number;
  /** Its estimate, unless the policy predicts run times. */
  prediction: number;
  /** How often it has outlived a prediction in this run. */
  extensions = 0;
  /** From the policy's `priority` hook. */
  rank = 0;
  /** Infinity while it holds none. */
  slot = Infinity;
  /** NaN unless it is running. */
  start = NaN;
  /** Set while it is in the queue. */
  jobClass: JobClass | undefined = undefined;
  /** What policies see of it, made when first needed. */
  view: Job | undefined = undefined;

  constructor(job: Submission, submit: number, arrival: number) {
    this.index = job.index;
    this.procs = job.procs;
    this.estimate = job.estimate;
    this.run = job.run;
    this.low = job.low;
    this.requestedStart = job.requestedStart;
    this.submit = submit;
    this.arrival = arrival;
    this.limit = job.estimate;
    this.prediction = job.estimate;
  }

  /** The longest that it can run on its route, whatever was predicted. */
  get hardLimit(): number {
    return this.route === 'trial' ? this.limit : this.estimate;
  }

  clone(): Entry {
    return Object.assign(new Entry(this, this.submit, this.arrival), this);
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

/** What can happen to a job. Each is told just after it happens, except `ended` and `killed`: just before. */
export type Happening =
  | 'arrived'
  | 'joined'
  | 'refused'
  | 'held'
  | 'movedUp'
  | `lostSlot:${SlotLoss}`
  | 'started'
  | 'extended'
  | 'ended'
  | 'killed'
  | 'cancelled'
  | 'stranded';

export type SlotLoss = 'displaced' | 'refused' | 'reservation' | 'overrun' | 'unsafe' | 'capacity' | 'switch' | 'rule';

export type Observer = (happening: Happening, entry: Entry) => void;
