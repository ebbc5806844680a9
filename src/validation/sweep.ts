// What a sweep through spans of time is made of.
import { countUpTo } from '../kernel/ranks.ts';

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

/** Passes the edges in time order, and gives each stretch between two of them. */
export function* sweep(edges: readonly Edges[]): Generator<[from: number, until: number]> {
  const next = (): number => edges.reduce((first, own) => Math.min(first, own.next), Infinity);
  for (let from = next(); from < Infinity; from = next()) {
    for (const own of edges) own.passTo(from);
    if (next() < Infinity) yield [from, next()];
  }
}
