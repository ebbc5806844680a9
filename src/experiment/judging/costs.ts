// Who gains by an arm and who pays: the jobs and users that fare better or worse under it than under the baseline.
import { gainOf, type Pair, ratioOf } from '../interval.ts';
import { type Footing, NO_PERIODS, type Periods, periodsBetween, voided } from './periods.ts';
import { type Breakdown, MOST_JUDGED, type TermBreakdown, type TermValue } from './scores.ts';
import type { GroupValue } from './spread.ts';
import type { LeftOut } from './work.ts';

/** Some jobs' value of the measure under the baseline and under the arm, and the R between them. */
export interface Contrast {
  readonly group: string;
  readonly jobs: number;
  readonly baseline: number | null;
  readonly value: number | null;
  readonly ratio: number | null;
}

/** Of users, or of accounts. Most have too few jobs for an interval, so these say what happened on this log only. */
export interface Movers {
  readonly count: number;
  /** Those whose value is over a tenth higher. */
  readonly paying: number;
  /** Of them, the one whose rise times their number of jobs is the greatest. */
  readonly hardestHit: Contrast | null;
  /** The same for those whose value is over a tenth lower. */
  readonly gaining: number;
  readonly mostHelped: Contrast | null;
}

/** One partition, account or queue, on the jobs that both sides ran. */
export interface TermContrast extends Contrast {
  readonly meanWait: Pick<Contrast, 'baseline' | 'value' | 'ratio'>;
  /** Its jobs that each side ran, with those that the other did not. */
  readonly ran: { readonly baseline: number; readonly value: number };
  readonly periods: Periods;
}

export interface TermCosts extends Movers, Pick<TermBreakdown, 'key' | 'noun'> {
  /** Those with the most jobs. There are `count` in all. */
  readonly groups: readonly TermContrast[];
}

export interface Costs {
  /** Partitions, accounts and queues, where the jobs are of more than one. */
  readonly terms: readonly TermCosts[];
  readonly widths: readonly (Contrast & { readonly periods: Periods })[];
  readonly users: Movers;
  readonly longestWait: { readonly baseline: number; readonly value: number };
}

export function costsOf(breakdowns: Pair<Breakdown>, footing: Footing, leftOut: readonly LeftOut[]): Costs {
  const [baseline, arm] = breakdowns;
  const widths = matched(baseline.widths, arm.widths).map((pair) => ({
    ...contrastOf(pair),
    periods: periodsBetween(...pair, footing),
  }));
  return {
    terms: termContrasts(breakdowns, footing, leftOut)
      .filter(({ groups }) => groups.length > 1)
      .map(({ groups, ...term }) => ({
        ...term,
        ...moversOf(groups.filter(isComparable)),
        count: groups.length,
        groups: groups.slice(0, MOST_JUDGED),
      })),
    widths,
    users: moversOf(matched(baseline.users, arm.users).map(contrastOf)),
    longestWait: { baseline: baseline.longestWait, value: arm.longestWait },
  };
}

export const isComparable = ({ periods }: Pick<TermContrast, 'periods'>): boolean =>
  periods.verdict !== 'not comparable';

/** Every group of every term. A partition of which either side leaves out too much is not comparable. */
export function termContrasts(
  [baseline, arm]: Pair<Breakdown>,
  footing: Footing = {},
  leftOut: readonly LeftOut[] = [],
): Pick<TermCosts, 'key' | 'noun' | 'groups'>[] {
  const lost = leftOut.flatMap(({ partitions = [] }) => partitions.map(({ partition }) => partition));
  const ofPartition = (name: string): Footing =>
    lost.includes(name) ? { doubt: 'other work' } : (footing.partitions?.get(name) ?? footing);
  const contrast = ([before, after]: Pair<TermValue>, on: Footing): TermContrast => ({
    ...contrastOf([before, after]),
    meanWait: { baseline: before.meanWait, value: after.meanWait, ratio: ratioOf(before.meanWait, after.meanWait) },
    ran: { baseline: before.ran, value: after.ran },
    periods: 'within' in before && 'within' in after ? periodsBetween(before, after, on) : voided(NO_PERIODS, on.doubt),
  });
  return (arm.terms ?? []).map(({ key, noun, groups }) => ({
    ...{ key, noun },
    groups: matched(baseline.terms?.find((term) => term.key === key)?.groups ?? [], groups).map((pair) =>
      contrast(pair, key === 'partitions' ? ofPartition(pair[0].group) : footing),
    ),
  }));
}

/** Whether the value is over a tenth lower than the baseline's, or over a tenth higher. */
export function moves({ baseline, value }: Pick<Contrast, 'baseline' | 'value'>, way: 'gains' | 'pays'): boolean {
  if (baseline === null || value === null) return false;
  return way === 'gains' ? value < 0.9 * baseline : value > 1.1 * baseline;
}

/** The greatest change times the number of jobs comes first, so that a handful of jobs does not lead. */
export function byEffect(one: Contrast, other: Contrast): number {
  const effect = ({ jobs, baseline, value }: Contrast): number => jobs * Math.abs(gainOf(baseline ?? 0, value ?? 0));
  return effect(other) - effect(one);
}

function moversOf(groups: readonly Contrast[]): Movers {
  const [gaining, paying] = (['gains', 'pays'] as const).map((way) =>
    groups.filter((group) => moves(group, way)).sort(byEffect),
  );
  return {
    ...{ count: groups.length, paying: paying.length, hardestHit: paying[0] ?? null },
    ...{ gaining: gaining.length, mostHelped: gaining[0] ?? null },
  };
}

function matched<Group extends { group: string }>(baseline: readonly Group[], arm: readonly Group[]): Pair<Group>[] {
  const byName = new Map(baseline.map((one) => [one.group, one]));
  return arm.flatMap((own) => {
    const against = byName.get(own.group);
    return against ? [[against, own] as const] : [];
  });
}

function contrastOf([{ value: baseline }, { group, jobs, value }]: Pair<GroupValue>): Contrast {
  return { group, jobs, baseline, value, ratio: ratioOf(baseline, value) };
}
