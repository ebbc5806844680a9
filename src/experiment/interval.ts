// The ratio R, and how far it can be trusted. docs/comparing.md gives the method.
import jStat from 'jstat';

export type Verdict = 'better' | 'worse' | 'not distinguishable' | 'not comparable';

export type Pair<Side> = readonly [baseline: Side, arm: Side];

export interface Interval {
  readonly pairs: number;
  /** R at the geometric mean of the pairs' quotients, and the ends of its 95% interval. */
  readonly ratio: number;
  readonly low: number;
  readonly high: number;
  /** The least and the greatest R of a single pair. */
  readonly least: number;
  readonly greatest: number;
  readonly verdict: Verdict;
}

/** Values that are equal, but were added up in another order, differ by less than this share. */
const ROUNDING = 1e-12;

/** Above 0 when the arm's value is the lower. */
export function gainOf(baseline: number, arm: number): number {
  return Math.abs(baseline - arm) <= ROUNDING * baseline ? 0 : baseline - arm;
}

/** R: the gain over the smaller value. Null if a value is lacking, or if just one is 0, which leaves R no bound. */
export function ratioOf(baseline: number | null | undefined, arm: number | null | undefined): number | null {
  if (typeof baseline !== 'number' || typeof arm !== 'number') return null;
  if (gainOf(baseline, arm) === 0) return 0;
  return baseline > 0 && arm > 0 ? (baseline - arm) / Math.min(baseline, arm) : null;
}

/** The logarithm of baseline over arm, for a pair that has an R. R rises with it, so an interval's ends carry over. */
export function logQuotient([baseline, arm]: Pair<number>): number {
  return gainOf(baseline, arm) === 0 ? 0 : Math.log(baseline / arm);
}

export function ratioAt(log: number): number {
  const quotient = Math.exp(log);
  return (quotient - 1) / Math.min(quotient, 1);
}

/** An R as the arm's value over the baseline's. */
export function quotientAt(ratio: number): number {
  return ratio > 0 ? 1 / (1 + ratio) : 1 - ratio;
}

const quantiles = new Map<number, number>();

/** For a 95% interval. Rounded, so that no last digit depends on the platform's Math.pow. */
export function studentQuantile(freedom: number): number {
  const quantile = quantiles.get(freedom) ?? Number(jStat.studentt.inv(0.975, freedom).toFixed(5));
  quantiles.set(freedom, quantile);
  return quantile;
}

export function verdictOf(low: number, high: number): Verdict {
  return low > 0 ? 'better' : high < 0 ? 'worse' : 'not distinguishable';
}

/**
 * Student's interval on the pairs' log quotients; swapping the sides only changes the signs. It needs two pairs, and an
 * R for each: to leave out those with a 0 on one side would be to leave out the clearest.
 */
export function pairedInterval(pairs: readonly Pair<number>[]): Interval | null {
  const ratios = pairs.flatMap((pair) => ratioOf(...pair) ?? []).sort((one, other) => one - other);
  if (pairs.length < 2 || ratios.length < pairs.length) return null;
  const logs = pairs.map(logQuotient);
  const mean = logs.reduce((sum, log) => sum + log) / logs.length;
  const variance = logs.reduce((sum, log) => sum + (log - mean) * (log - mean), 0) / (logs.length - 1);
  const margin = studentQuantile(logs.length - 1) * Math.sqrt(variance / logs.length);
  const [ratio, low, high] = [mean, mean - margin, mean + margin].map(ratioAt);
  const [least, greatest] = [ratios[0], ratios[ratios.length - 1]];
  return { pairs: pairs.length, ratio, low, high, least, greatest, verdict: verdictOf(low, high) };
}
