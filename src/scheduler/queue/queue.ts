import { type Entry, inQueueOrder, precedes } from '../entry.ts';
import type { BackfillIndex } from './backfill-index.ts';
import { JobTree } from './job-tree.ts';
import { SlotList } from './slot-list.ts';

export type ClassKey = number | string;

/** Empty classes are kept for reuse while there are few. */
const CLASSES_KEPT = 64;

export class JobClass {
  readonly key: ClassKey;
  /** Its jobs that hold no slot. */
  readonly waiting = new JobTree();
  /** How many of its jobs hold one. */
  pivots = 0;
  /** Whether the queue lists it as open. */
  listed = false;

  constructor(key: ClassKey) {
    this.key = key;
  }
}

/** The queued jobs: the pivots, which hold slots, and those that wait behind them. It never touches the plan. */
export class Queue {
  /** How many jobs of a class may be pivots. */
  readonly depth: number;
  readonly pivots = new SlotList(inQueueOrder);
  size = 0;
  /** Set when a waiting job may have got ahead of a pivot of its class. */
  contested = false;
  readonly classes = new Map<ClassKey, JobClass>();
  /** Includes every class that has both waiting jobs and room for a pivot. */
  private readonly open: JobClass[] = [];
  /** Holds the waiting jobs too, unless the policy never backfills. */
  readonly index: BackfillIndex | undefined;

  constructor(depth: number, index: BackfillIndex | undefined) {
    this.depth = depth;
    this.index = index;
  }

  /** A job that holds a slot joins as a pivot. */
  join(entry: Entry, key: ClassKey): void {
    let jobClass = this.classes.get(key);
    if (jobClass === undefined) {
      jobClass = new JobClass(key);
      this.classes.set(key, jobClass);
    }
    entry.jobClass = jobClass;
    this.size++;
    if (entry.slot < Infinity) this.addPivot(entry);
    else this.addWaiting(entry);
  }

  /** The job must be neither waiting nor a pivot any more. */
  leave(entry: Entry): void {
    const jobClass = classOf(entry);
    entry.jobClass = undefined;
    this.size--;
    if (this.classes.size > CLASSES_KEPT && jobClass.pivots + jobClass.waiting.size === 0) {
      this.classes.delete(jobClass.key);
    }
  }

  addWaiting(entry: Entry): void {
    const jobClass = classOf(entry);
    const { entries } = this.pivots;
    jobClass.waiting.add(entry);
    this.listIfOpen(jobClass);
    this.index?.add(entry);
    if (jobClass.pivots > 0 && entries.length > 0 && precedes(entry, entries[entries.length - 1])) {
      this.contested = true;
    }
  }

  removeWaiting(entry: Entry): void {
    classOf(entry).waiting.remove(entry);
    this.index?.remove(entry);
  }

  addPivot(entry: Entry): void {
    classOf(entry).pivots++;
    this.pivots.add(entry);
  }

  /** Makes room in the class of a job that has been taken off the list of pivots. */
  vacate(entry: Entry): void {
    const jobClass = classOf(entry);
    jobClass.pivots--;
    this.listIfOpen(jobClass);
  }

  /** The first waiting job behind `last` whose class has room for a pivot. */
  nextCandidate(last: Entry | undefined): Entry | undefined {
    const { open } = this;
    let first: Entry | undefined;
    for (let at = open.length - 1; at >= 0; at--) {
      const jobClass = open[at];
      if (this.isOpen(jobClass)) {
        const entry = jobClass.waiting.firstBehind(last);
        if (entry !== undefined && (first === undefined || precedes(entry, first))) first = entry;
      } else {
        jobClass.listed = false;
        open[at] = open[open.length - 1];
        open.pop();
      }
    }
    return first;
  }

  /** The last of the first `count` jobs that hold no slot; undefined if there are no more than that. */
  cutOff(count: number): Entry | undefined {
    if (this.size - this.pivots.entries.length <= count) return undefined;
    const [first, second] = this.classes.values();
    return second === undefined ? first.waiting.at(count - 1) : this.waiting(count).at(-1);
  }

  /** The first `most` jobs that hold no slot, in queue order. */
  waiting(most = Infinity): Entry[] {
    const lines = [...this.classes.values()].map((jobClass) => jobClass.waiting.entries(most));
    return lines.length === 1 ? lines[0] : lines.flat().sort(inQueueOrder).slice(0, most);
  }

  /** Every queued job, in queue order. */
  entries(): Entry[] {
    return this.pivots.entries.concat(this.waiting()).sort(inQueueOrder);
  }

  /** Gives every job a new rank. */
  rerank(rankOf: (entry: Entry) => number): void {
    for (const entry of this.pivots.entries) entry.rank = rankOf(entry);
    let changed = this.classes.size > 1;
    for (const { waiting } of this.classes.values()) {
      waiting.forEach((entry) => {
        entry.rank = rankOf(entry);
      });
      if (waiting.reorder()) changed = true;
    }
    if (changed) this.index?.reorder();
    this.pivots.reorder();
    this.contested = true;
  }

  /** `index` is an empty one for the twin. */
  clone(copy: (entry: Entry) => Entry, index: BackfillIndex | undefined): Queue {
    const twin = new Queue(this.depth, index);
    // In the same order, so that a policy is asked about the same jobs in the same order.
    for (const key of this.classes.keys()) twin.classes.set(key, new JobClass(key));
    for (const entry of this.entries()) twin.join(copy(entry), classOf(entry).key);
    twin.contested = true;
    return twin;
  }

  private isOpen(jobClass: JobClass): boolean {
    return jobClass.pivots < this.depth && jobClass.waiting.size > 0;
  }

  private listIfOpen(jobClass: JobClass): void {
    if (jobClass.listed || !this.isOpen(jobClass)) return;
    jobClass.listed = true;
    this.open.push(jobClass);
  }
}

/** The class of a job that is in the queue. */
export function classOf(entry: Entry): JobClass {
  return entry.jobClass as JobClass;
}
