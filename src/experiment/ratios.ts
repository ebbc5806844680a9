// Each arm against the baseline.
import type { Group } from '../metrics/measures.ts';
import { overloadOf } from '../metrics/overload.ts';
import { classLabel } from '../workload/workload.ts';
import { type Interval, type Pair, pairedInterval, ratioOf } from './interval.ts';
import { type Contrast, type Costs, costsOf, isComparable } from './judging/costs.ts';
import { allIdle, type SiteChange } from './judging/effect.ts';
import { ALL_JOBS } from './judging/jobs.ts';
import {
  type Doubt,
  type Evidence,
  type Footing,
  footingOf,
  NO_PERIODS,
  type Periods,
  periodsBetween,
  voided,
  weaknessesOf,
} from './judging/periods.ts';
import { type AgainstRecord, type Fit, poorPartitions, type RecordedChange } from './judging/record.ts';
import type { Breakdown, Score } from './judging/scores.ts';
import type { GroupValue } from './judging/spread.ts';
import { isTooMuch, type LeftOut, leftOutBeyond, NOTHING } from './judging/work.ts';
import { type Cell, type Place, readsJobsItsOwnWay, settingsAt } from './plan.ts';
import { detailAt, type Results, runAt } from './results.ts';
import type { RunMeasures } from './run.ts';
import type { Store } from './store.ts';

/** All jobs, a class or a priority, on the log as it is. Its figures are null if a run did not finish. */
export interface GroupRatio extends Contrast {
  /** Over the replications that both finished. Null against `recorded`, which cannot be shaken. */
  readonly interval: (Interval & Pick<Periods, 'voided'>) | null;
  /** Their count is 0 if a run did not finish, or was stored without periods. */
  readonly periods: Periods;
}

export interface Comparison {
  readonly cell: number;
  readonly arm: number;
  /** All jobs come first. */
  readonly groups: readonly GroupRatio[];
  /** Whether the two runs measured the same jobs; else whether the figures are of those that they share. */
  readonly pairing: 'same' | 'shared' | 'unlike';
  /** Null where there are no periods. */
  readonly costs: Costs | null;
  /** What the baseline leaves out of the arm's work, and the arm of the baseline's. */
  readonly leftOut: Pair<LeftOut>;
  /** Whether every job starts when it does under the baseline. */
  readonly unchanged: boolean;
  readonly site?: SiteChange;
  /** Present if the log records waits, and the baseline replays it as it was. */
  readonly againstRecord?: AgainstRecord;
  /** Where a what-if has its effect in partitions whose replay is far from their record. */
  readonly poorPartitions: readonly RecordedChange[];
  readonly footing: Footing;
  /** Why the interval over periods may be too narrow. */
  readonly warnings: readonly string[];
}

/** In the order of a batch's figures. */
export function groupsOf(measures: RunMeasures): Map<string, Group> {
  const { jobs, wait, slowdown, boundedSlowdown, classes, priorities } = measures;
  const all = {
    jobs: jobs.measured,
    meanWait: wait.mean,
    meanSlowdown: slowdown.mean,
    meanBoundedSlowdown: boundedSlowdown.mean,
  };
  return new Map<string, Group>([
    [ALL_JOBS, all],
    ...classes.map((group) => [classLabel(group), group] as const),
    ...Object.entries(priorities ?? {}).map(([level, group]) => [`${level} priority`, group] as const),
  ]);
}

function slowdownsOf(measures: RunMeasures): Score {
  const groups = [...groupsOf(measures)].map(([group, { jobs, meanSlowdown }]) => ({
    group,
    jobs,
    value: meanSlowdown,
  }));
  return { fingerprint: measures.jobs.measured, groups };
}

/** A run of version 1 has no score, and was judged by slowdown. */
export function scoreIn(measures: RunMeasures): Score {
  return measures.score ?? slowdownsOf(measures);
}

/** The baseline's score and the arm's on one input, by the experiment's measure or by mean slowdown. */
function scoresAt(results: Results, place: Place, by: 'scores' | 'slowdowns'): Pair<Score | undefined> {
  const [baseline, own] = [0, place.arm].map((arm) => runAt(results, { ...place, arm }).measures);
  const read = by === 'scores' ? scoreIn : slowdownsOf;
  return (baseline && own?.shared?.[by]) ?? [baseline && read(baseline), own && read(own)];
}

function named<Entry extends GroupValue>(side: { groups: readonly Entry[] } | undefined, name: string) {
  return side?.groups.find(({ group }) => group === name);
}

/** Gives a group's R for one run against the baseline's on the same input. */
export function ratiosAt(results: Results, place: Place, by: 'scores' | 'slowdowns'): (group: string) => number | null {
  const [baseline, own] = scoresAt(results, place, by);
  return (group) => ratioOf(named(baseline, group)?.value, named(own, group)?.value);
}

function pairingOf(results: Results, cell: number, arm: number): Comparison['pairing'] {
  const [baseline, own] = [0, arm].map((side) => runAt(results, { cell, arm: side, replication: 0 }).measures);
  if (!baseline || !own) return 'same';
  if (!own.shared) return scoreIn(baseline).fingerprint === scoreIn(own).fingerprint ? 'same' : 'unlike';
  const [{ jobs }] = own.shared.scores[0].groups;
  return jobs === baseline.jobs.measured && jobs === own.jobs.measured ? 'same' : 'shared';
}

/** Whether an arm's batches are of the baseline's jobs, in the same groups. */
export function batchesAlign(results: Results, cell: number, arm: number): boolean {
  const [baseline, own] = [0, arm].map((side) => {
    const { measures } = runAt(results, { cell, arm: side, replication: 0 });
    const { from, until, partitions, queues, warmUp, estimates } = settingsAt(results, cell, side);
    const selection = [from, until, partitions, queues, warmUp, estimates];
    return JSON.stringify([selection, measures?.jobs.skipped, measures && [...groupsOf(measures).keys()]]);
  });
  return baseline === own;
}

/** One side of a pair with `recorded` would be shaken and the other not, and shaking alone changes a schedule. */
export function canReplicate({ arms, design }: Results, arm: number): boolean {
  return design.replications > 0 && arms[0].policy !== null && arms[arm].policy !== null;
}

/** How true a case's baseline is, if that is a replay of the log as it was. */
export function fitAt(results: Results, cell: number): Fit | undefined {
  const { cells, arms } = results;
  const { measures } = runAt(results, { cell, arm: 0, replication: 0 });
  if (!measures?.asLogged || arms[0].policy === null) return undefined;
  // A part of a log may be given any size. Where several are tried, none is known to be the real one.
  const { log, settings } = cells[cell];
  if (settings.processors === undefined) return measures.fit;
  const isTried = ({ log: own, settings: { partitions, queues, processors } }: Cell): boolean =>
    own === log &&
    `${[partitions, queues]}` === `${[settings.partitions, settings.queues]}` &&
    processors !== settings.processors;
  const rivals = cells.some(
    (other, at) => isTried(other) && runAt(results, { cell: at, arm: 0, replication: 0 }).measures?.asLogged,
  );
  return rivals ? undefined : measures.fit;
}

/** What two finished runs show of each other, whatever the measure. */
export function conductBetween(
  baseline: RunMeasures | undefined,
  own: RunMeasures | undefined,
): Pick<Comparison, 'leftOut' | 'unchanged' | 'site' | 'againstRecord'> {
  if (!baseline || !own) return { leftOut: [NOTHING, NOTHING], unchanged: false };
  const { shared } = own;
  const [before, after] = [baseline.fit, own.fit];
  // A run that is not beside the baseline counts its waits from the same moment, but may have finished other jobs.
  const isPaired = !shared && before && after && scoreIn(baseline).fingerprint === scoreIn(own).fingerprint;
  const seconds = isPaired ? after.replayed - before.replayed : 0;
  const againstRecord = isPaired ? { seconds, share: seconds / before.recorded } : shared?.againstRecord;
  return {
    leftOut: [leftOutBeyond(baseline, own, shared?.leftOut?.[0]), leftOutBeyond(own, baseline, shared?.leftOut?.[1])],
    unchanged: own.starts !== undefined && own.starts === baseline.starts,
    site: shared?.site,
    againstRecord: baseline.asLogged ? againstRecord : undefined,
  };
}

/** Whether only one of two policies lets jobs start before their recorded Eligible, by dependencies that it inferred. */
export function infersAlone(results: Results, cell: number, arm: number): boolean {
  const [baseline, own] = [0, arm].map((side) => results.arms[side].policy);
  if (!baseline || !own || readsJobsItsOwnWay(baseline) === readsJobsItsOwnWay(own)) return false;
  return [0, arm].some((side) => {
    const { altered } = runAt(results, { cell, arm: side, replication: 0 }).measures?.jobs ?? {};
    return (altered?.dependencyInferred ?? altered?.throttleInferred) !== undefined;
  });
}

function comparisonOf(results: Results, store: Store, cell: number, arm: number): Comparison {
  const [logged, ...replicated] = Array.from({ length: results.design.replications + 1 }, (_, replication) =>
    scoresAt(results, { cell, arm, replication }, 'scores'),
  );
  const breakdowns = breakdownsAt(results, store, cell, arm);
  const runs = [0, arm].map((side) => runAt(results, { cell, arm: side, replication: 0 }).measures);
  const conduct = conductBetween(runs[0], runs[1]);
  const judged = breakdowns !== undefined && breakdowns[1].groups[0].jobs > 0;
  const { whatIf } = results.arms[arm];
  const sidesOf = (breakdown: Breakdown): Pair<Evidence> => [
    evidenceAt(results, { cell, arm: 0 }, breakdown),
    evidenceAt(results, { cell, arm }, breakdown),
  ];
  const evidence = judged && sidesOf(breakdowns[0]);
  // On a pool no node, memory or GPU holds a job back, so a move to nodes is a change of model as well.
  const isRemodelled = whatIf?.machine !== undefined && runs[0] && runs[1] && !runs[0].resources;
  const unlike: Doubt | undefined = conduct.leftOut.some(isTooMuch)
    ? 'other work'
    : isRemodelled || infersAlone(results, cell, arm)
      ? 'other model'
      : conduct.site?.onlyIdleNodes
        ? 'idle nodes'
        : undefined;
  const footing = unlike || conduct.unchanged || !evidence ? { doubt: unlike } : footingsOf(breakdowns[0], sidesOf);
  const names = [logged, ...replicated].flatMap(([, own]) => own?.groups.map(({ group }) => group) ?? []);
  const groups = [...new Set([ALL_JOBS, ...names])].map((group): GroupRatio => {
    const valuesIn = (pair: Pair<Score | undefined>) => pair.map((side) => named(side, group)?.value ?? null);
    const [baseline, value] = valuesIn(logged);
    const complete = replicated
      .map(valuesIn)
      .flatMap(([one, other]) => (one === null || other === null ? [] : [[one, other] as const]));
    const [before, after] = breakdowns?.map((side) => named(side, group)) ?? [];
    const periods = before && after ? periodsBetween(before, after, footing) : voided(NO_PERIODS, footing.doubt);
    const interval = canReplicate(results, arm) ? pairedInterval(complete) : null;
    // Replications speak of these very jobs, so a short or overloaded log does not void their verdict. But idle nodes
    // shift the priorities alike in every copy.
    const doubt =
      unlike ?? (allIdle(conduct.site) && periods.verdict === 'not distinguishable' ? 'idle nodes' : undefined);
    return {
      group,
      ratio: ratioOf(baseline, value),
      interval: interval && doubt ? { ...interval, verdict: periods.verdict, voided: doubt } : interval,
      periods,
      jobs: named(logged[1], group)?.jobs ?? 0,
      baseline,
      value,
    };
  });
  const costs = judged ? costsOf(breakdowns, footing, conduct.leftOut) : null;
  const partitions = costs?.terms.find(({ key }) => key === 'partitions')?.groups.filter(isComparable) ?? [];
  const fits = whatIf && fitAt(results, cell) && detailAt(results, store, cell, 0)?.partitionFits;
  return {
    cell,
    arm,
    groups,
    pairing: pairingOf(results, cell, arm),
    ...{ costs, footing, ...conduct },
    poorPartitions: poorPartitions(fits, partitions, Object.keys(settingsAt(results, cell, arm).set ?? {})),
    warnings: evidence ? weaknessesOf(evidence).map(({ warning }) => warning) : [],
  };
}

/** One partition's long queue casts no doubt on another that has enough jobs, and a short queue of its own. */
function footingsOf(breakdown: Breakdown, sidesOf: (of: Breakdown) => Pair<Evidence>): Footing {
  const whole = footingOf(sidesOf(breakdown));
  const groups = breakdown.terms?.find(({ key }) => key === 'partitions')?.groups ?? [];
  const apart = groups.flatMap((one): [string, Footing][] => {
    if (!whole.doubt || !('within' in one)) return [];
    const sides = sidesOf({ ...breakdown, groups: [one] });
    const own = footingOf(sides);
    const isSpared = whole.doubt === 'overloaded' && !sides.some(({ overloaded }) => overloaded);
    return isSpared || !own.doubt ? [[one.group, own]] : [];
  });
  return { ...whole, partitions: new Map(apart) };
}

export function breakdownsAt(results: Results, store: Store, cell: number, arm: number): Pair<Breakdown> | undefined {
  const [baseline, own] = [0, arm].map((side) =>
    runAt(results, { cell, arm: side, replication: 0 }).measures ? detailAt(results, store, cell, side) : undefined,
  );
  return baseline?.breakdown && own?.breakdown && (own.sharedBreakdowns ?? [baseline.breakdown, own.breakdown]);
}

/** What a finished run gives an interval to rest on, over a breakdown's first group: all jobs, or a partition. */
export function evidenceAt(results: Results, place: Omit<Place, 'replication'>, breakdown: Breakdown): Evidence {
  const measures = runAt(results, { ...place, replication: 0 }).measures as RunMeasures;
  const [{ group, jobs, within }] = breakdown.groups;
  // On a pool a partition is only a name, and its jobs stand in the same queue as the rest.
  const own = measures.partitionUse && measures.partitions?.find(({ name }) => name === group);
  return {
    periods: within.filter((value) => value !== null).length,
    jobs,
    lasts: breakdown.periodLength / settingsAt(results, place.cell, place.arm).load,
    p95Wait: own?.p95Wait ?? measures.wait.p95,
    overloaded: overloadOf(measures, own && ((name) => name === group)) !== undefined,
  };
}

/** The terminal, the page and the tables all ask, and each comparison reads two stored runs. */
const known = new WeakMap<Results, Comparison[]>();

export function comparisonsOf(results: Results, store: Store): Comparison[] {
  const comparisons =
    known.get(results) ??
    results.cells.flatMap((_, cell) =>
      results.arms.slice(1).map((_arm, at) => comparisonOf(results, store, cell, at + 1)),
    );
  known.set(results, comparisons);
  return comparisons;
}

/** Of all an experiment's comparisons. The baseline has none. */
export function comparisonAt(
  { arms }: Results,
  comparisons: readonly Comparison[],
  cell: number,
  arm: number,
): Comparison | undefined {
  return arm > 0 ? comparisons[cell * (arms.length - 1) + arm - 1] : undefined;
}
