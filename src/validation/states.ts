// A schedule as a series of states, each of which lasts until something arrives, starts or ends.
import { countUpTo } from '../kernel/ranks.ts';
import type { Spans } from './recorded-runs.ts';

export interface State {
  readonly from: number;
  readonly until: number;
  readonly used: number;
  readonly waiting: number;
  /** The waiting jobs that are each no wider than the processors not in use. */
  readonly fitting: number;
}

/** Adds up amounts by width, in a Fenwick tree over the widths that occur. */
export class Widths {
  private readonly widths: Float64Array;
  private readonly tree: Float64Array;

  constructor(procs: Float64Array) {
    this.widths = Float64Array.from(new Set(procs)).sort();
    this.tree = new Float64Array(this.widths.length + 1);
  }

  add(width: number, amount: number): void {
    for (let at = this.rank(width); at < this.tree.length; at += at & -at) this.tree[at] += amount;
  }

  upTo(width: number): number {
    let total = 0;
    for (let at = this.rank(width); at > 0; at -= at & -at) total += this.tree[at];
    return total;
  }

  private rank(width: number): number {
    return countUpTo(this.widths, width);
  }
}

/** The beginnings or the ends of spans, in time order. */
export class Edges {
  private readonly order: Int32Array;
  private readonly times: Float64Array;
  private readonly take: (span: number) => void;
  private taken = 0;

  constructor(times: Float64Array, take: (span: number) => void) {
    this.order = Int32Array.from(times.keys()).sort((one, other) => times[one] - times[other]);
    this.times = times;
    this.take = take;
  }

  get next(): number {
    return this.taken < this.order.length ? this.times[this.order[this.taken]] : Infinity;
  }

  passTo(time: number): void {
    while (this.next <= time) this.take(this.order[this.taken++]);
  }
}

export function* statesOf(running: Spans, queued: Spans, processors: number): Generator<State> {
  const widths = new Widths(queued.amount);
  let used = 0;
  const hold = (sign: number) => (span: number) => {
    used += sign * running.amount[span];
  };
  const edges = [
    new Edges(running.from, hold(1)),
    new Edges(running.until, hold(-1)),
    new Edges(queued.from, (span) => widths.add(queued.amount[span], 1)),
    new Edges(queued.until, (span) => widths.add(queued.amount[span], -1)),
  ];
  const next = (): number => Math.min(edges[0].next, edges[1].next, edges[2].next, edges[3].next);
  for (let from = next(); from < Infinity; from = next()) {
    for (const edge of edges) edge.passTo(from);
    const until = next();
    if (until === Infinity) return;
    yield { from, until, used, waiting: widths.upTo(Infinity), fitting: widths.upTo(processors - used) };
  }
}
