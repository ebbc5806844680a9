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
  /** Present where the verdict outlives a doubt. The interval does not, and has no ends. */
  readonly despite?: Doubt;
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

/** Whether R would mislead even as a fact about this log. */
export function hasNoRatio({ verdict, voided: doubt }: Periods): boolean {
  return verdict === 'not comparable' || doubt === 'idle nodes';
}

/** How two sides are to be judged. */
export interface Footing {
  readonly doubt?: Doubt;
  /** The verdicts that may outlive the doubt. */
  readonly stands?: readonly Verdict[];
  /** The partitions that are judged by their own jobs and waits. */
  readonly partitions?: ReadonlyMap<string, Footing>;
}

/** Fewer than this agree by chance too often, however closely. */
export const FEWEST_PERIODS = 5;

export const NO_PERIODS: Periods = { count: 0, won: 0, lost: 0, low: null, high: null, verdict: 'not distinguishable' };

/** This many periods make a fifth of the log. */
const MERGED = 4;
/** Where queues are long, meaningless tie-breaks differ steadily, but by less than this R. */
const FAR = 0.1;

/** The two spreads must be of the same jobs. Swapping them only changes the signs. */
export function periodsBetween(baseline: Spread, arm: Spread, { doubt, stands }: Footing = {}): Periods {
  const periods = intervalOf(baseline, arm, 1);
  if (!stands?.includes(periods.verdict)) return voided(periods, doubt);
  const { low, high, verdict } = intervalOf(baseline, arm, MERGED);
  const isFirm = verdict === periods.verdict && (low === null || high === null || low > FAR || high < -FAR);
  return doubt === 'overloaded' || isFirm
    ? { ...periods, low: null, high: null, despite: doubt }
    : voided(periods, doubt);
}

function intervalOf(baseline: Spread, arm: Spread, merged: number): Periods {
  const pairOf = (one: number | null, other: number | null): Pair<number>[] =>
    one === null || other === null ? [] : [[one, other]];
  const within = baseline.within.map((value, period) => pairOf(value, arm.within[period]));
  const tally = {
    count: within.flat().length,
    won: within.flat().filter((pair) => gainOf(...pair) > 0).length,
    lost: within.flat().filter((pair) => gainOf(...pair) < 0).length,
  };
  const [whole] = pairOf(baseline.value, arm.value);
  const filled = [...within.keys()].filter((period) => within[period].length > 0);
  const partial = filled.flatMap((period) => pairOf(baseline.without[period], arm.without[period]));
  const blocks = filled.map((period) => Math.floor(period / merged));
  if (new Set(blocks).size < FEWEST_PERIODS) return { ...NO_PERIODS, ...tally };
  // A quotient with 0 on one side has no logarithm, but the difference still has a sign.
  const hasRatio = [whole, ...partial].every((pair) => ratioOf(...pair) !== null);
  const contrast = hasRatio ? logQuotient : (pair: Pair<number>) => gainOf(...pair);
  const margin = jackknife(partial.map(contrast), blocks);
  const ends = [contrast(whole) - margin, contrast(whole) + margin] as const;
  const [low, high] = ends.map((end) => (hasRatio ? ratioAt(end) : null));
  return { ...tally, low, high, verdict: verdictOf(...ends) };
}

/** Half the interval's width. The periods of one block may lean the same way, so their pulls are added before squaring. */
function jackknife(estimates: readonly number[], blocks: readonly number[]): number {
  const count = estimates.length;
  const mean = estimates.reduce((sum, estimate) => sum + estimate) / count;
  const pulls = new Map<number, number>();
  for (const [at, block] of blocks.entries()) pulls.set(block, (pulls.get(block) ?? 0) + (estimates[at] - mean));
  const squares = [...pulls.values()].reduce((sum, pull) => sum + pull * pull, 0);
  const widening = (pulls.size * (count - 1)) / ((pulls.size - 1) * count);
  return studentQuantile(pulls.size - 1) * Math.sqrt((squares * (count - 1) * widening) / count);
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

/**
 * Long queues leave the size of a difference open, but not always its sign. A verdict may stand if each side's queue is
 * short beside a fifth of the log, or if it goes against the only side whose queue is not, or grows without end.
 */
export function footingOf(sides: Pair<Evidence>): Footing {
  const doubt = weaknessesOf(sides).at(0)?.doubt;
  if (!doubt || weaknessesOf(sides.map((side) => ({ ...side, p95Wait: 0, overloaded: false }))).length > 0)
    return { doubt };
  const [before, after] = sides.map((side) => (side.overloaded ? 2 : Number(MERGED * side.lasts < 2 * side.p95Wait)));
  if (before !== after) return { doubt, stands: [before > after ? 'better' : 'worse'] };
  return { doubt, stands: before === 0 ? ['better', 'worse'] : [] };
}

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
