// How much of a resource was in use over time.

import { countUpTo } from '../kernel/ranks.ts';
import type { Spans } from './recorded-runs.ts';
import { Edges, sweep, Widths } from './sweep.ts';

/** One job's end and the next one's start may be logged in the wrong order by this many seconds. */
const MOMENT = 5;

export class Use {
  /** The most in use for more than a moment, or by one job. */
  readonly peak: number;
  /** `levels[at]` holds from `times[at]` to the next time. Nothing is in use before the first. */
  private readonly times: Float64Array;
  private readonly levels: Float64Array;

  constructor({ from, until, amount }: Spans) {
    const edges = new Float64Array(2 * from.length);
    edges.set(from);
    edges.set(until, from.length);
    const times = edges.sort().filter((time, at) => time !== edges[at + 1]);
    const levels = new Float64Array(times.length);
    let peak = 0;
    for (let span = 0; span < from.length; span++) {
      levels[countUpTo(times, from[span]) - 1] += amount[span];
      levels[countUpTo(times, until[span]) - 1] -= amount[span];
      peak = Math.max(peak, amount[span]);
    }
    for (let at = 0; at + 1 < times.length; at++) {
      levels[at + 1] += levels[at];
      if (times[at + 1] - times[at] > MOMENT) peak = Math.max(peak, levels[at]);
    }
    [this.times, this.levels, this.peak] = [times, levels, peak];
  }

  /** The seconds from `from` on for which more than `level` was in use. */
  timeAbove(level: number, from = -Infinity): number {
    const { times, levels } = this;
    const lengthOf = (at: number): number => Math.max(0, (times[at + 1] ?? 0) - Math.max(from, times[at]));
    return levels.reduce((sum, used, at) => (used > level ? sum + lengthOf(at) : sum), 0);
  }

  /** For each span, the use summed over its time. */
  totalsDuring({ from, until }: Spans): Float64Array {
    const { times, levels } = this;
    const sums = new Float64Array(times.length);
    for (let at = 1; at < times.length; at++) sums[at] = sums[at - 1] + levels[at - 1] * (times[at] - times[at - 1]);
    const upTo = (time: number): number => {
      const at = countUpTo(times, time) - 1;
      return at < 0 ? 0 : sums[at] + levels[at] * (time - times[at]);
    };
    return from.map((time, span) => upTo(until[span]) - upTo(time));
  }

  /** For each span, the seconds in which its amount did not fit beside the use. It is one sweep, in O(n log n). */
  secondsWithoutRoom(spans: Spans, capacity: number): Float64Array {
    const { times, levels } = this;
    const seconds = new Float64Array(spans.from.length);
    // The time so far at each level, negated so that the levels above one are a prefix.
    const spent = new Widths(levels.map((level) => -level));
    let at = 0;
    const reader = (edges: Float64Array, sign: number): Edges =>
      new Edges(edges, (span) => {
        const time = edges[span];
        for (; times[at + 1] <= time; at++) spent.add(-levels[at], times[at + 1] - times[at]);
        // An amount above the capacity has room when nothing else is in use.
        const most = Math.max(0, capacity - spans.amount[span]);
        const present = time > times[at] && levels[at] > most ? time - times[at] : 0;
        seconds[span] += sign * (spent.upTo(-Math.floor(most) - 1) + present);
      });
    for (const _ of sweep([reader(spans.from, -1), reader(spans.until, 1)]));
    return seconds;
  }
}

/** For each span, its seconds within any of the stretches, or within those whose amounts come to more than `above`. */
export function secondsWithin(stretches: Spans, spans: Spans, above = 0): Float64Array {
  return new Use(stretches).secondsWithoutRoom({ ...spans, amount: new Float64Array(spans.from.length) }, above);
}
