import type { Entry } from '../entry.ts';
import type { Machine } from '../machine.ts';

const NONE: readonly Entry[] = [];

/** Jobs that hold slots, in the order in which they move up. */
export class SlotList {
  entries: Entry[] = [];
  /** The earliest slot; Infinity when the list is empty. */
  nextSlot = Infinity;
  /** The plan's count of releases when the jobs last began to move up. */
  private releasesSeen = -1;
  private readonly order: (first: Entry, second: Entry) => number;

  constructor(order: (first: Entry, second: Entry) => number) {
    this.order = order;
  }

  add(entry: Entry): void {
    const { entries } = this;
    let at = entries.length;
    for (; at > 0 && this.order(entry, entries[at - 1]) < 0; at--) entries[at] = entries[at - 1];
    entries[at] = entry;
    if (entry.slot < this.nextSlot) this.nextSlot = entry.slot;
  }

  remove(removed: Entry): void {
    const { entries } = this;
    let kept = 0;
    let nextSlot = Infinity;
    for (const entry of entries) {
      if (entry === removed) continue;
      entries[kept++] = entry;
      if (entry.slot < nextSlot) nextSlot = entry.slot;
    }
    if (kept < entries.length) entries.pop();
    this.nextSlot = nextSlot;
  }

  /** Removes and returns the jobs whose slots have come by `time`, in order. */
  takeDue(time: number): readonly Entry[] {
    if (this.nextSlot > time) return NONE;
    const { entries } = this;
    const due: Entry[] = [];
    let kept = 0;
    let nextSlot = Infinity;
    for (const entry of entries) {
      if (entry.slot <= time) {
        due.push(entry);
      } else {
        entries[kept++] = entry;
        if (entry.slot < nextSlot) nextSlot = entry.slot;
      }
    }
    while (entries.length > kept) entries.pop();
    this.nextSlot = nextSlot;
    return due;
  }

  takeAll(): readonly Entry[] {
    return this.takeDue(Infinity);
  }

  /** Moves each job up to its earliest fit, one at a time. */
  moveUp(machine: Machine): void {
    const { plan } = machine;
    // Every slot was an earliest fit when it was taken, unless a doubtful prediction put it off.
    if (plan.releases === this.releasesSeen && !machine.predicts) return;
    this.releasesSeen = plan.releases;
    let ahead: Entry | undefined;
    for (const entry of this.entries) {
      // The job ahead has just taken its earliest fit, and one at least as wide and as long can find none earlier.
      const follows = ahead !== undefined && ahead.procs <= entry.procs && ahead.limit <= entry.limit;
      const from = follows && (ahead as Entry).slot <= entry.slot ? (ahead as Entry).slot : plan.now;
      if (from < entry.slot) machine.moveUp(entry, from);
      if (entry.slot < this.nextSlot) this.nextSlot = entry.slot;
      ahead = entry;
    }
  }

  reorder(): void {
    this.entries.sort(this.order);
  }
}
