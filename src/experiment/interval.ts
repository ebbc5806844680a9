// The slowdown ratio, and how far it can be trusted. docs/comparing.md gives the method.
import jStat from 'jstat';

export type Verdict = 'better' | 'worse' | 'not distinguishable';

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

/** Above 0 when the policy's mean slowdown is the lower. */
export function slowdownRatio(baseline: number, policy: number): number {
  return (baseline - policy) / Math.min(baseline, policy);
}

/**
 * Student's interval on the logarithms of baseline over policy. R rises with that quotient, so the interval's ends
 * carry over, and swapping the two policies only changes the signs. It needs two pairs.
 */
export function pairedInterval(pairs: readonly (readonly [baseline: number, policy: number])[]): Interval | null {
  if (pairs.length < 2) return null;
  const logs = pairs.map(([baseline, policy]) => Math.log(baseline / policy));
  const mean = logs.reduce((sum, log) => sum + log) / logs.length;
  const variance = logs.reduce((sum, log) => sum + (log - mean) * (log - mean), 0) / (logs.length - 1);
  // Rounded, so that no last digit depends on the platform's Math.pow.
  const quantile = Number(jStat.studentt.inv(0.975, logs.length - 1).toFixed(5));
  const margin = quantile * Math.sqrt(variance / logs.length);
  const [ratio, low, high] = [mean, mean - margin, mean + margin].map((log) => slowdownRatio(Math.exp(log), 1));
  const ratios = pairs.map(([baseline, policy]) => slowdownRatio(baseline, policy)).sort((one, other) => one - other);
  const verdict = low > 0 ? 'better' : high < 0 ? 'worse' : 'not distinguishable';
  return { pairs: pairs.length, ratio, low, high, least: ratios[0], greatest: ratios[ratios.length - 1], verdict };
}
