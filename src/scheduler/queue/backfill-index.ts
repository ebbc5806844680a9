import { type Entry, precedes } from '../entry.ts';
import type { Plan } from '../plan/plan.ts';
import { JobTree } from './job-tree.ts';

/**
 * Finds the waiting jobs that fit the plan now, without looking at those that do not. The plan says how long each
 * width can run from now, and that width's tree finds the jobs that are short enough.
 */
export class BackfillIndex {
  /** The widths at which jobs wait, ascending, and their trees. */
  private readonly widths: number[] = [];
  private readonly trees: JobTree[] = [];
  /** Filled by `measure`. */
  private readonly horizons: number[] = [];

  add(entry: Entry): void {
    const at = this.countUpTo(entry.procs - 1);
    if (at === this.widths.length || this.widths[at] !== entry.procs) {
      this.widths.splice(at, 0, entry.procs);
      this.trees.splice(at, 0, new JobTree());
      if (this.horizons.length < this.widths.length) this.horizons.push(Infinity);
    }
    this.trees[at].add(entry);
    entry.indexed = true;
  }

  remove(entry: Entry): void {
    const at = this.countUpTo(entry.procs - 1);
    this.trees[at].remove(entry);
    entry.indexed = false;
    if (this.trees[at].size > 0) return;
    this.widths.splice(at, 1);
    this.trees.splice(at, 1);
  }

  /** Of the jobs that fit now, the first in queue order; with `shortestFirst`, the first of those with the least limit. */
  bestFit(plan: Plan, shortestFirst: boolean): Entry | undefined {
    let best: Entry | undefined;
    for (let at = this.measure(plan) - 1; at >= 0; at--) {
      const tree = this.trees[at];
      const shortest = tree.shortestLimit;
      if (plan.now + shortest > this.horizons[at]) continue;
      if (shortestFirst && best !== undefined && shortest > best.limit) continue;
      const entry = shortestFirst ? tree.firstEndingBy(0, shortest) : tree.firstEndingBy(plan.now, this.horizons[at]);
      if (best === undefined || (shortestFirst && shortest < best.limit) || precedes(entry, best)) best = entry;
    }
    return best;
  }

  /** Every job that fits now and is not behind `last`, in no particular order. */
  allFits(plan: Plan, last: Entry | undefined): Entry[] {
    const found: Entry[] = [];
    for (let at = this.measure(plan) - 1; at >= 0; at--) {
      this.trees[at].collectEndingBy(plan.now, this.horizons[at], last, found);
    }
    return found;
  }

  reorder(): void {
    for (const tree of this.trees) tree.reorder();
  }

  /** Finds the horizons of the widths that are free now, and returns how many those are. */
  private measure(plan: Plan): number {
    const count = this.countUpTo(plan.free);
    if (count > 0) plan.horizons(this.widths, count, this.horizons);
    return count;
  }

  private countUpTo(procs: number): number {
    let count = 0;
    for (let end = this.widths.length; count < end; ) {
      const middle = (count + end) >> 1;
      if (this.widths[middle] <= procs) count = middle + 1;
      else end = middle;
    }
    return count;
  }
}
