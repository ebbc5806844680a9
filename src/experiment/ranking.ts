// A sweep's arms, or with one arm its cases, from the lowest value of the measure to the highest.
import { gainOf, type Pair } from './interval.ts';
import {
  type Doubt,
  type Evidence,
  footingOf,
  NO_PERIODS,
  type Periods,
  periodsBetween,
  voided,
} from './judging/periods.ts';
import type { Spread } from './judging/spread.ts';
import { isTooMuch, type LeftOut, leftOutBeyond, NOTHING } from './judging/work.ts';
import { breakdownsAt, comparisonsOf, evidenceAt, scoreIn } from './ratios.ts';
import { detailAt, type Results, runAt } from './results.ts';
import type { Store } from './store.ts';

export interface Standing {
  /** Equals share one. */
  readonly rank: number;
  readonly label: string;
  /** In each of the ranking's cases. */
  readonly values: readonly number[];
  /** Its value over the first's: over several cases, the geometric mean of that. Null if the first's is 0, or if it is barred. */
  readonly quotient: number | null;
  /** The cases in which no other has a lower value. */
  readonly lowestIn: number;
  /** In each case, with the first as the baseline. There are none where the two cannot be paired. */
  readonly periods: readonly Periods[];
  /** Whether its values are of other jobs than the rest. */
  readonly apart: boolean;
  /** The most, in any case, that it leaves out of the work that another runs. */
  readonly leftOut: LeftOut;
  /** Why it has no claim to a place by its values, and comes after all that have one. */
  readonly barred?: Doubt;
}

export interface Ranking {
  /** Where cases are ranked, their log's label. */
  readonly log: string | null;
  readonly standings: readonly Standing[];
  /** Of the cases, those that the order rests on: a geometric mean cannot take a 0. */
  readonly averaged: number;
  /** The labels of those with a run that gave no value. */
  readonly unranked: readonly string[];
}

/** One arm in one case. */
interface Showing {
  readonly value: number;
  /** The value, on a scale that all share. */
  readonly level: number;
  readonly apart: boolean;
  readonly leftOut: LeftOut;
  /** What voids its verdict against the baseline, the length of the log apart. */
  readonly unlike?: Doubt;
  readonly evidence?: Evidence;
  /** Two showings can be paired by period if this is the same. */
  readonly jobs?: string;
  readonly spread?: Spread;
  /** Of any arm but the baseline: the baseline, on the jobs that the two share. */
  readonly baseline?: Spread;
}

interface Entrant {
  readonly label: string;
  readonly showings: readonly (Showing | undefined)[];
}

const known = new WeakMap<Results, Ranking[]>();

/** One of the arms; or, where there is one arm, one of each log's cases. Nothing is ranked alone. */
export function rankingsOf(results: Results, store: Store): Ranking[] {
  const { arms, cells, logs } = results;
  const casesOf = (log: number): Entrant[] =>
    cells.flatMap(({ label, log: own }, cell) =>
      own === log ? { label, showings: [alone(results, store, cell, leftOutInCases(results)[cell])] } : [],
    );
  const rankings =
    known.get(results) ??
    (arms.length > 1
      ? ranked(null, armsOf(results, store))
      : logs.flatMap(({ label }, log) => ranked(label, withOutsiders(casesOf(log)))));
  known.set(results, rankings);
  return rankings;
}

const shortfalls = new WeakMap<Results, LeftOut[]>();

/** Under the first arm: what each case leaves out of the work that the fullest case of its log runs. */
export function leftOutInCases(results: Results): LeftOut[] {
  const { cells, logs } = results;
  const found = shortfalls.get(results);
  if (found) return found;
  const runs = cells.map((_, cell) => runAt(results, { cell, arm: 0, replication: 0 }).measures);
  const fullest = logs.map((_, log) =>
    runs
      .filter((_run, cell) => cells[cell].log === log)
      .reduce((best, run) => (!best || (run && leftOutBeyond(best, run).share > 0) ? run : best), undefined),
  );
  const leftOut = runs.map((run, cell) => (run ? leftOutBeyond(run, fullest[cells[cell].log] ?? run) : NOTHING));
  shortfalls.set(results, leftOut);
  return leftOut;
}

function alone(results: Results, store: Store, cell: number, leftOut: LeftOut): Showing | undefined {
  const { measures } = runAt(results, { cell, arm: 0, replication: 0 });
  const score = measures && scoreIn(measures);
  const value = score?.groups[0].value;
  if (typeof value !== 'number') return undefined;
  const breakdown = detailAt(results, store, cell, 0)?.breakdown;
  const evidence = breakdown && evidenceAt(results, { cell, arm: 0 }, breakdown);
  const jobs = `jobs ${score?.fingerprint}`;
  return { value, level: value, apart: false, leftOut, evidence, jobs, spread: breakdown?.groups[0] };
}

/** Marks the cases whose jobs are not those of the case that does the most of the log's work. */
function withOutsiders(entrants: readonly Entrant[]): Entrant[] {
  const finished = entrants.flatMap(({ showings: [one] }) => one ?? []);
  const jobs = finished.sort((one, other) => gainOf(one.leftOut.share, other.leftOut.share)).at(0)?.jobs;
  return entrants.map(({ label, showings: [one] }) => ({
    label,
    showings: [one && { ...one, apart: one.jobs !== jobs }],
  }));
}

/** An arm's work over the baseline's. */
function workOver([baseline, arm]: Pair<LeftOut>): number {
  return baseline.share < 1 ? (1 - arm.share) / (1 - baseline.share) : 0;
}

function worseOf(one: LeftOut, other: LeftOut): LeftOut {
  const gravity = (loss: LeftOut): number => (isTooMuch(loss) ? 3 : loss.partitions ? 2 : Math.sign(loss.cutShort));
  return (gravity(other) - gravity(one) || other.share - one.share) > 0 ? other : one;
}

function barOf({ leftOut, unlike }: Showing): Doubt | undefined {
  return isTooMuch(leftOut) ? 'other work' : unlike === 'other model' ? unlike : undefined;
}

function armsOf(results: Results, store: Store): Entrant[] {
  const { arms, cells } = results;
  const comparisons = comparisonsOf(results, store);
  const cases = cells.flatMap((_, cell) => {
    const others = comparisons.slice(cell * (arms.length - 1), (cell + 1) * (arms.length - 1));
    // An arm may run work that the baseline refuses. Every arm that does not is then behind it too.
    const fullest = others.reduce((most, { leftOut }) => Math.max(most, workOver(leftOut)), 1);
    const missed = others.map(({ leftOut }) => leftOut[0]).reduce(worseOf);
    const runOf = (arm: number) => runAt(results, { cell, arm, replication: 0 }).measures;
    const fuller = missed.partitions && runOf(others.findIndex(({ leftOut }) => leftOut[0] === missed) + 1);
    const first = alone(results, store, cell, missed);
    if (first === undefined) return [];
    const showings = others.map(({ arm, pairing, leftOut, groups: [all] }): Showing | undefined => {
      const { baseline, value, jobs, periods } = all;
      if (baseline === null || value === null) return undefined;
      const sides = pairing === 'unlike' ? undefined : breakdownsAt(results, store, cell, arm);
      const unlike = periods.voided === 'other model' || periods.voided === 'idle nodes' ? periods.voided : undefined;
      // A value on fewer jobs is low or high for that alone, so it is placed by how it changes the baseline's.
      const scaled = baseline > 0 ? value * (first.value / baseline) : value;
      const own = runOf(arm);
      const behind = {
        ...(own && fuller ? leftOutBeyond(own, fuller) : NOTHING),
        share: 1 - workOver(leftOut) / fullest,
      };
      return {
        ...{ value, level: unlike === 'idle nodes' ? first.value : scaled, apart: pairing !== 'same', unlike },
        leftOut: worseOf(leftOut[1], behind),
        evidence: sides && evidenceAt(results, { cell, arm }, sides[0]),
        ...{ jobs: `${jobs} ${baseline}`, baseline: sides?.[0].groups[0], spread: sides?.[1].groups[0] },
      };
    });
    // A case in which only the baseline finished would leave nothing to rank.
    return showings.some(Boolean) ? [[{ ...first, jobs: undefined }, ...showings]] : [];
  });
  return arms.map(({ label }, arm) => ({ label, showings: cases.map((showings) => showings[arm]) }));
}

function periodsOf(first: Showing, other: Showing): Periods {
  const [one, another]: Pair<Spread | undefined> =
    first.jobs === undefined
      ? [other.baseline, other.spread]
      : other.jobs === undefined
        ? [first.spread, first.baseline]
        : [first.spread, first.jobs === other.jobs ? other.spread : undefined];
  if (first === other) return NO_PERIODS;
  // Idle nodes add nothing to the baseline, but any other arm may still differ from both.
  const idle = [first, other].some(({ unlike }) => unlike === 'idle nodes') && gainOf(first.level, other.level) === 0;
  const doubt = barOf(other) ?? barOf(first) ?? (idle ? 'idle nodes' : undefined);
  const footing = doubt || !first.evidence || !other.evidence ? { doubt } : footingOf([first.evidence, other.evidence]);
  return one && another ? periodsBetween(one, another, footing) : voided(NO_PERIODS, doubt);
}

function ranked(log: string | null, entrants: readonly Entrant[]): Ranking[] {
  const finished = entrants.flatMap(({ label, showings }) =>
    showings.length > 0 && showings.every((one) => one !== undefined) ? { label, showings } : [],
  );
  if (finished.length < 2) return [];
  const barredBy = (showings: readonly Showing[]): Doubt | undefined => showings.map(barOf).find(Boolean);
  const lowest = finished[0].showings.map((_, at) =>
    finished.reduce(
      (least, { showings: { [at]: one } }) => (barOf(one) ? least : Math.min(least, one.level)),
      Infinity,
    ),
  );
  const positive = lowest.flatMap((_, at) => (finished.every(({ showings }) => showings[at].level > 0) ? at : []));
  const typical = (showings: readonly Showing[]): number =>
    positive.length > 0
      ? Math.exp(positive.reduce((sum, at) => sum + Math.log(showings[at].level), 0) / positive.length)
      : showings.reduce((sum, { level }) => sum + level, 0) / showings.length;
  const order = finished
    .map(({ label, showings }) => {
      const [barred, leftOut] = [barredBy(showings), showings.map((one) => one.leftOut).reduce(worseOf)];
      return { label, showings, level: typical(showings), barred, leftOut, behind: barred ? 1 + leftOut.share : 0 };
    })
    .sort((one, other) => gainOf(one.behind, other.behind) || gainOf(one.level, other.level));
  const [first] = order;
  let rank = 1;
  const standings = order.map(({ label, showings, level, barred, leftOut, behind }, place): Standing => {
    const above = order[Math.max(0, place - 1)];
    if (gainOf(behind, above.behind) !== 0 || gainOf(level, above.level) !== 0) rank = place + 1;
    return {
      rank,
      label,
      leftOut,
      barred,
      values: showings.map(({ value }) => value),
      quotient: barred ? null : rank === 1 ? 1 : first.level > 0 ? level / first.level : null,
      lowestIn: showings.filter((one, at) => !barOf(one) && gainOf(one.level, lowest[at]) === 0).length,
      periods: showings.map((one, at) => periodsOf(first.showings[at], one)),
      apart: showings.some(({ apart }) => apart),
    };
  });
  const placed = new Set(finished.map(({ label }) => label));
  const unranked = entrants.flatMap(({ label }) => (placed.has(label) ? [] : label));
  return [{ log, standings, averaged: positive.length || lowest.length, unranked }];
}
