// The interval over periods: a jackknife of the log quotient. docs/comparing.md gives the method.
import { counted, duration } from '../../base/text.ts';
import {
  gainOf,
  logQuotient,
  type Pair,
  ratioAt,
  ratioOf,
  studentQuantile,
  type Verdict,
  verdictOf,
} from '../interval.ts';
import type { Spread } from './spread.ts';

export interface Periods {
  /** The periods that have jobs, and those of them in which the arm's value is below the baseline's. */
  readonly count: number;
  readonly won: number;
  /** Those in which it is above. */
  readonly lost: number;
  /** The ends of R's 95% interval. Null with too few periods, and where a value of 0 leaves R without a bound. */
  readonly low: number | null;
  readonly high: number | null;
  readonly verdict: Verdict;
  /** Present where the interval cannot be trusted. The verdict then does not follow from its ends. */
  readonly voided?: Doubt;
}

/** What voids an interval, and the verdict that is left. */
const DOUBTS = {
  'other work': 'not comparable',
  'other model': 'not comparable',
  'idle nodes': 'not distinguishable',
  overloaded: 'not distinguishable',
  'too short': 'not distinguishable',
  'unequal logs': 'not distinguishable',
} as const satisfies Record<string, Verdict>;

export type Doubt = keyof typeof DOUBTS;

export function voided(periods: Periods, doubt: Doubt | undefined): Periods {
  return doubt ? { ...periods, verdict: DOUBTS[doubt], voided: doubt } : periods;
}

/** Fewer than this agree by chance too often, however closely. */
export const FEWEST_PERIODS = 5;

export const NO_PERIODS: Periods = { count: 0, won: 0, lost: 0, low: null, high: null, verdict: 'not distinguishable' };

/** The two spreads must be of the same jobs. Swapping them only changes the signs. */
export function periodsBetween(baseline: Spread, arm: Spread): Periods {
  const pairOf = (one: number | null, other: number | null): Pair<number>[] =>
    one === null || other === null ? [] : [[one, other]];
  const within = baseline.within.map((value, period) => pairOf(value, arm.within[period]));
  const tally = {
    count: within.flat().length,
    won: within.flat().filter((pair) => gainOf(...pair) > 0).length,
    lost: within.flat().filter((pair) => gainOf(...pair) < 0).length,
  };
  if (tally.count < FEWEST_PERIODS) return { ...NO_PERIODS, ...tally };
  const [whole] = pairOf(baseline.value, arm.value);
  const partial = within.flatMap((pairs, period) =>
    pairs.length > 0 ? pairOf(baseline.without[period], arm.without[period]) : [],
  );
  if ([whole, ...partial].every((pair) => ratioOf(...pair) !== null)) {
    const ends = jackknife(whole, partial, logQuotient);
    const [low, high] = ends.map(ratioAt);
    return { ...tally, low, high, verdict: verdictOf(...ends) };
  }
  // A quotient with 0 on one side has no logarithm, but the difference still has a sign.
  const ends = jackknife(whole, partial, (pair) => gainOf(...pair));
  return { ...tally, low: null, high: null, verdict: verdictOf(...ends) };
}

function jackknife(
  whole: Pair<number>,
  partial: readonly Pair<number>[],
  contrast: (pair: Pair<number>) => number,
): Pair<number> {
  const estimates = partial.map(contrast);
  const count = estimates.length;
  const mean = estimates.reduce((sum, estimate) => sum + estimate) / count;
  const squares = estimates.reduce((sum, estimate) => sum + (estimate - mean) * (estimate - mean), 0);
  const margin = studentQuantile(count - 1) * Math.sqrt((squares * (count - 1)) / count);
  return [contrast(whole) - margin, contrast(whole) + margin];
}

/** What one side gives an interval to rest on. `lasts` is a period's length in its replay. */
export interface Evidence {
  readonly periods: number;
  readonly jobs: number;
  readonly lasts: number;
  readonly p95Wait: number;
  readonly overloaded: boolean;
}

const FEWEST_JOBS = 1000;
const DAY = 86_400;

/** The interval takes periods to be independent, which they are not if one's queue spills far into the next. */
export function weaknessesOf(sides: readonly Evidence[]): { doubt: Doubt; warning: string }[] {
  const [periods, jobs, lasts] = (['periods', 'jobs', 'lasts'] as const).map((part) =>
    Math.min(...sides.map((side) => side[part])),
  );
  const p95Wait = Math.max(...sides.map((side) => side.p95Wait));
  const overloaded = sides.some((side) => side.overloaded);
  const short = (warning: string) => [{ doubt: 'too short' as const, warning }];
  if (periods < FEWEST_PERIODS)
    return short(
      `The log is too short for an interval over periods: its jobs fall into ${counted(periods, 'period')}.`,
    );
  const cause =
    (jobs < FEWEST_JOBS && `it has under ${counted(FEWEST_JOBS, 'measured job')}`) ||
    (lasts < DAY && `a period lasts ${duration(lasts)}, which is under a day`) ||
    (lasts < 2 * p95Wait &&
      !overloaded &&
      `a period lasts ${duration(lasts)}, which is under twice the 95th percentile wait`);
  const warning =
    'With an offered load over 100%, each period inherits the queue of the last, so the interval over periods is too narrow.';
  return [
    ...(cause ? short(`The log is too short to trust the interval over periods: ${cause}.`) : []),
    ...(overloaded ? [{ doubt: 'overloaded' as const, warning }] : []),
  ];
}
