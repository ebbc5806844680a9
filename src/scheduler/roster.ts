import { type Request, shapeOf } from '../cluster/request.ts';
import { COPY } from '../kernel/copy.ts';
import { labelAt } from '../workload/trace.ts';
import { idOf, requestOf, userOf, type Workload } from '../workload/workload.ts';
import { Entry, type Submission } from './entry.ts';
import type { EndedJob, Job } from './policy/contract.ts';

/** A job that comes from outside the log: from a scenario, or as a guest from another site. It is plain data. */
export interface Newcomer extends Omit<Submission, 'index'> {
  readonly id: string;
  readonly user: string | undefined;
  readonly group?: string;
  readonly queue?: string;
  readonly partition?: string;
  /** Its request on this site's machine of nodes. Without one, it states only a width. */
  readonly request?: Request;
}

export interface AddedJob extends Newcomer, Submission {
  readonly isGuest?: boolean;
}

/** Every job of a run by index, the workload's and then the newcomers, and what a policy sees of each. */
export class Roster {
  readonly workload: Workload;
  /** Forks share this list, and each reads its own length of it, until two would add to it. */
  private shared: AddedJob[] = [];
  private addedCount = 0;

  constructor(workload: Workload) {
    this.workload = workload;
  }

  [COPY](): Roster {
    return Object.assign(new Roster(this.workload), this);
  }

  get added(): readonly AddedJob[] {
    return this.shared.slice(0, this.addedCount);
  }

  get count(): number {
    return this.workload.count + this.addedCount;
  }

  /** Returns the job's index. */
  add(job: Omit<AddedJob, 'index'>): number {
    const index = this.count;
    if (this.shared.length > this.addedCount) this.shared = this.shared.slice(0, this.addedCount);
    this.addedCount = this.shared.push({ ...job, index });
    return index;
  }

  isGuest(index: number): boolean {
    return index >= this.workload.count && this.shared[index - this.workload.count].isGuest === true;
  }

  /** A job as another site would take it in. */
  newcomer(index: number): Newcomer {
    const { procs, estimate, run, low, requestedStart } = this.submission(index);
    const { id, user, group, queue, partition } = this.describe(new Entry(this.submission(index), 0, 0));
    return { id, user, group, queue, partition, procs, estimate, run, low, requestedStart };
  }

  /** Undefined for one of the log's jobs. */
  addedAt(index: number): AddedJob | undefined {
    return index < this.workload.count ? undefined : this.shared[index - this.workload.count];
  }

  submission(index: number): Submission {
    const { count, procs, estimate, run, lowPriority, requestedStart } = this.workload;
    if (index >= count) return this.shared[index - count];
    return {
      index,
      procs: procs[index],
      estimate: estimate[index],
      run: run[index],
      low: lowPriority === undefined ? 0 : lowPriority[index],
      requestedStart: requestedStart === undefined ? NaN : requestedStart[index],
    };
  }

  /** What is submitted of a job at first, or `after` one of its pieces. Most jobs are one piece. */
  pieceOf(job: Submission, after?: Entry): Submission {
    const longest = this.workload.piece?.[job.index] ?? Infinity;
    if (longest === Infinity) return job;
    const done = after === undefined ? 0 : (after.piece?.done ?? 0) + after.run;
    const first = after && (after.piece?.first ?? { submit: after.submit, requestedStart: after.requestedStart });
    const isLast = job.estimate - done <= longest;
    return {
      ...job,
      estimate: Math.min(longest, job.estimate - done),
      run: isLast ? job.run - done : longest,
      requestedStart: done > 0 ? NaN : job.requestedStart,
      piece: Object.freeze({ done, isLast, first }),
    };
  }

  idOf(index: number): string {
    const { workload } = this;
    return index < workload.count ? idOf(workload, index) : this.shared[index - workload.count].id;
  }

  /** The jobs with an id. It looks at every job. */
  indicesOf(id: string): number[] {
    const indices: number[] = [];
    for (let index = 0; index < this.count; index++) if (this.idOf(index) === id) indices.push(index);
    return indices;
  }

  /** For a submitted job that was given none. */
  unusedId(): string {
    const { added } = this;
    let number = added.length + 1;
    while (added.some(({ id }) => id === `added-${number}`)) number++;
    return `added-${number}`;
  }

  userOf(index: number): string | undefined {
    const { workload } = this;
    return index < workload.count ? userOf(workload, index) : this.shared[index - workload.count].user;
  }

  viewOf(entry: Entry): Job {
    entry.view ??= Object.freeze(this.describe(entry));
    return entry.view;
  }

  ended(entry: Entry, run: number): EndedJob {
    return Object.freeze(Object.assign(this.describe(entry), { start: entry.start, run }));
  }

  private describe({ index, submit, procs, estimate, prediction, low }: Entry): Job {
    const { trace, record } = this.workload;
    const { group, queue, partition } = trace.records;
    const added = this.addedAt(index);
    const job: Job = {
      id: this.idOf(index),
      index,
      submit,
      procs,
      estimate,
      prediction,
      priority: low ? 'low' : 'high',
      user: this.userOf(index),
      group: added ? added.group : labelAt(group, record[index]),
      queue: added ? added.queue : labelAt(queue, record[index]),
      partition: added ? added.partition : labelAt(partition, record[index]),
    };
    const request = added ? added.request : requestOf(this.workload, index);
    return request === undefined ? job : Object.assign(job, { shape: shapeOf(request) });
  }
}
