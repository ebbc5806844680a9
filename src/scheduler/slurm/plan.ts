import type { Horizon } from './horizon.ts';
import { assign, emptySet, type NodeSet, overlaps, subtract, unite } from './node-set.ts';

/** One backfill pass's plan: spans of time, and the whole nodes that are closed in each. */
export class Plan {
  /** How many spans it has had, merged ones included, which is what bf_node_space_size bounds. */
  spansMade = 1;
  /** A span lasts until the next begins, and the last for ever. */
  private readonly starts: number[] = [-Infinity];
  private readonly closed: NodeSet[];
  private readonly spare: NodeSet[] = [];
  private readonly usable: NodeSet;
  private readonly looksFurther: boolean;

  constructor(nodes: number, looksFurther: boolean) {
    this.looksFurther = looksFurther;
    this.closed = [emptySet(nodes)];
    this.usable = emptySet(nodes);
  }

  clear(): void {
    this.spansMade = 1;
    while (this.starts.length > 1) this.merge(this.starts.length - 1);
  }

  /** Takes out of `open` the nodes that are closed at any time from `from` up to and including `until`. */
  narrow(open: NodeSet, from: number, until: number): void {
    const { starts, closed } = this;
    for (let span = this.spanAt(from); span < starts.length && starts[span] <= until; span++) {
      subtract(open, closed[span]);
    }
  }

  /**
   * Narrows `open` likewise, and returns the first time at which one of the nodes that it loses opens again. Like Slurm,
   * it looks no further than the end of the first span after the limit. With `horizon`, `from` is the clock.
   * Where it `looksFurther`, and no node opens by then, it returns the end of the span after that.
   * Once that time is known to be before `soonest`, `open` is of no use, and is left half done.
   */
  narrowAndLookAhead(open: NodeSet, from: number, limit: number, soonest: number, horizon?: Horizon): number {
    const { starts, closed, usable } = this;
    assign(usable, open);
    let opens = Infinity;
    let span = this.spanAt(from);
    for (; span < starts.length; span++) {
      if (opens === Infinity && span + 1 < starts.length && this.opensAfter(span, open)) opens = starts[span + 1];
      if (opens < soonest) return opens;
      if (starts[span] > from + limit) break;
      subtract(open, closed[span]);
    }
    const next = this.looksFurther && opens === Infinity ? (starts[span + 2] ?? Infinity) : opens;
    if (horizon === undefined) return next;
    while (opens < Infinity && span < starts.length && !overlaps(open, closed[span])) span++;
    if (span < starts.length) horizon.note(starts[span] - limit);
    return next;
  }

  clashes(nodes: NodeSet, start: number, end: number): boolean {
    const { starts, closed } = this;
    for (let span = this.spanAt(start); span < starts.length && starts[span] < end; span++) {
      if (overlaps(nodes, closed[span])) return true;
    }
    return false;
  }

  close(nodes: NodeSet, start: number, end: number): void {
    const first = this.split(start);
    const after = this.split(end);
    for (let span = first; span < after; span++) unite(this.closed[span], nodes);
    if (this.isLikeLast(after)) this.merge(after);
    if (this.isLikeLast(first)) this.merge(first);
  }

  /** Whether the next span has a usable node that a job cannot have if it runs through this one. */
  private opensAfter(span: number, open: NodeSet): boolean {
    const { usable } = this;
    const now = this.closed[span];
    const next = this.closed[span + 1];
    for (let word = 0; word < usable.length; word++) {
      if ((usable[word] & ~next[word] & ~(open[word] & ~now[word])) !== 0) return true;
    }
    return false;
  }

  private spanAt(time: number): number {
    const { starts } = this;
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Returns the span that begins at a time, which it makes if need be. */
  private split(time: number): number {
    const { starts, closed } = this;
    const span = this.spanAt(time);
    if (starts[span] === time) return span;
    const copy = this.spare.pop() ?? new Int32Array(this.usable.length);
    assign(copy, closed[span]);
    for (let at = starts.length; at > span + 1; at--) {
      starts[at] = starts[at - 1];
      closed[at] = closed[at - 1];
    }
    starts[span + 1] = time;
    closed[span + 1] = copy;
    this.spansMade++;
    return span + 1;
  }

  private isLikeLast(span: number): boolean {
    const one = this.closed[span];
    const other = this.closed[span - 1];
    for (let word = 0; word < one.length; word++) if (one[word] !== other[word]) return false;
    return true;
  }

  /** Joins a span to the one before it. */
  private merge(span: number): void {
    const { starts, closed } = this;
    this.spare.push(closed[span]);
    for (let at = span + 1; at < starts.length; at++) {
      starts[at - 1] = starts[at];
      closed[at - 1] = closed[at];
    }
    starts.pop();
    closed.pop();
  }
}
