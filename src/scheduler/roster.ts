import { labelAt } from '../workload/trace.ts';
import { idOf, userOf, type Workload } from '../workload/workload.ts';
import type { Entry, Submission } from './entry.ts';
import type { EndedJob, Job } from './policy/contract.ts';

/** A job that a scenario submits. */
export interface AddedJob extends Submission {
  readonly id: string;
  readonly user: string | undefined;
}

/** Every job of a run by index, the workload's and then a scenario's, and what a policy sees of each. */
export class Roster {
  readonly workload: Workload;
  readonly added: AddedJob[];

  constructor(workload: Workload, added: AddedJob[] = []) {
    this.workload = workload;
    this.added = added;
  }

  get count(): number {
    return this.workload.count + this.added.length;
  }

  submission(index: number): Submission {
    const { count, procs, estimate, run, lowPriority, requestedStart } = this.workload;
    if (index >= count) return this.added[index - count];
    return {
      index,
      procs: procs[index],
      estimate: estimate[index],
      run: run[index],
      low: lowPriority === undefined ? 0 : lowPriority[index],
      requestedStart: requestedStart === undefined ? NaN : requestedStart[index],
    };
  }

  idOf(index: number): string {
    const { workload } = this;
    return index < workload.count ? idOf(workload, index) : this.added[index - workload.count].id;
  }

  /** The jobs with an id. It looks at every job. */
  indicesOf(id: string): number[] {
    const indices: number[] = [];
    for (let index = 0; index < this.count; index++) if (this.idOf(index) === id) indices.push(index);
    return indices;
  }

  /** For a submitted job that was given none. */
  unusedId(): string {
    let number = this.added.length + 1;
    while (this.added.some(({ id }) => id === `added-${number}`)) number++;
    return `added-${number}`;
  }

  userOf(index: number): string | undefined {
    const { workload } = this;
    return index < workload.count ? userOf(workload, index) : this.added[index - workload.count].user;
  }

  viewOf(entry: Entry): Job {
    entry.view ??= Object.freeze(this.describe(entry));
    return entry.view;
  }

  ended(entry: Entry, start: number): EndedJob {
    return Object.freeze(Object.assign(this.describe(entry), { start, run: entry.run }));
  }

  clone(): Roster {
    return new Roster(this.workload, this.added.slice());
  }

  private describe({ index, submit, procs, estimate, prediction, low }: Entry): Job {
    const { trace, record, count } = this.workload;
    const { group, queue, partition } = trace.records;
    const logged = index < count;
    return {
      id: this.idOf(index),
      index,
      submit,
      procs,
      estimate,
      prediction,
      priority: low ? 'low' : 'high',
      user: this.userOf(index),
      group: logged ? labelAt(group, record[index]) : undefined,
      queue: logged ? labelAt(queue, record[index]) : undefined,
      partition: logged ? labelAt(partition, record[index]) : undefined,
    };
  }
}
