// The tables of a results folder, each a heading and its rows. They hold no timings and no paths, so the same runs give the same bytes.
import type { Cell } from '../base/csv.ts';
import { flagName } from '../base/options.ts';
import { TERM_KEYS } from '../metrics/terms.ts';
import { changeTexts, replayOptions, type Settings } from '../replay/settings.ts';
import { totalOf } from '../workload/reasons.ts';
import { ratioOf } from './interval.ts';
import { termContrasts } from './judging/costs.ts';
import { ALL_JOBS } from './judging/jobs.ts';
import { type Place, settingsAt } from './plan.ts';
import { leftOutInCases } from './ranking.ts';
import { batchesAlign, breakdownsAt, comparisonAt, comparisonsOf, groupsOf, ratiosAt, scoreIn } from './ratios.ts';
import { detailAt, type Results, type RunEntry, statusOf } from './results.ts';
import type { RunMeasures } from './run.ts';
import type { Store } from './store.ts';

const MEASURES: Record<string, (measures: RunMeasures) => Cell> = {
  jobs: ({ jobs }) => jobs.measured,
  mean_wait: ({ wait }) => wait.mean,
  median_wait: ({ wait }) => wait.median,
  p95_wait: ({ wait }) => wait.p95,
  max_wait: ({ wait }) => wait.max,
  median_slowdown: ({ slowdown }) => slowdown.median,
  p95_slowdown: ({ slowdown }) => slowdown.p95,
  mean_bounded_slowdown: ({ boundedSlowdown }) => boundedSlowdown.mean,
  utilisation: ({ utilisation }) => utilisation,
  offered_load: ({ offeredLoad }) => offeredLoad,
  makespan: ({ makespan }) => makespan,
  throughput: ({ throughput }) => throughput,
  share_backfilled: ({ shareBackfilled }) => shareBackfilled,
  reservations_requested: ({ reservations }) => reservations?.requested,
  reservations_missed: ({ reservations }) => reservations?.missed,
  trial_work_lost: ({ trials }) => trials?.lostWork,
  scenario_work_lost: ({ disruption }) => disruption?.lostWork,
  jobs_unfinished: ({ disruption }) => disruption && disruption.cancelled + disruption.stranded,
  mean_drift: ({ drift }) => drift?.mean,
  jobs_skipped: ({ jobs }) => totalOf(jobs.skipped),
};

/** Every table begins with these, and any two join on `case` and `arm`. */
const IDENTITY = ['trace', 'policy', 'load', 'variant', 'case', 'arm'];

function identity(results: Results, { cell, arm }: Pick<Place, 'cell' | 'arm'>): Cell[] {
  const { logs, cells, arms } = results;
  const { log, variant, label } = cells[cell];
  return [logs[log].label, arms[arm].family, settingsAt(results, cell, arm).load, variant, label, arms[arm].label];
}

/** The experiment's measure, a group's value of it in one run, and its R. */
const JUDGED = ['measure', 'value', 'ratio'];

function judged(results: Results, run: RunEntry, name: string): Cell[] {
  const value = run.measures && scoreIn(run.measures).groups.find(({ group }) => group === name)?.value;
  return [results.measure.name, value, ratiosAt(results, run, 'scores')(name)];
}

/** Programs may read columns by their places, so a setting that version 1 lacked comes after all that it had. */
const LATER_SETTINGS: readonly (keyof Settings)[] = ['placement', 'draw', 'width', 'set', 'overLimit', 'dependencies'];

function* runsTable(results: Results): Generator<Cell[]> {
  const { arms } = results;
  const settings = (Object.keys(replayOptions) as (keyof Settings)[]).filter(
    (name) => name !== 'load' && name !== 'seed' && !LATER_SETTINGS.includes(name),
  );
  const heading = (name: string): string => flagName(name).replaceAll('-', '_');
  const params = [...new Set(arms.flatMap(({ policy }) => Object.keys(policy?.params ?? {})))];
  yield [
    ...[...IDENTITY, 'replication', 'seed', 'status', 'mean_slowdown', 'slowdown_ratio', ...Object.keys(MEASURES)],
    ...settings.map(heading),
    ...params.map((name) => `param_${name}`),
    'error',
    ...JUDGED,
    ...LATER_SETTINGS.map(heading),
    ...['log_work_left_out', 'recorded_mean_wait'],
    ...['fairness', 'scarcest_resource', 'scarcest_utilisation'],
  ];
  for (const run of results.runs) {
    const { measures } = run;
    const given = settingsAt(results, run.cell, run.arm);
    const values = { ...given, processors: measures?.processors ?? given.processors };
    const cellOf = (name: keyof Settings): Cell => {
      if (name === 'set') return changeTexts(given).join(' ');
      const value = values[name];
      return typeof value === 'object' ? value.join(' ') : value;
    };
    const own = new Map(Object.entries(arms[run.arm].policy?.params ?? {}));
    yield [
      ...[...identity(results, run), run.replication, run.seed, statusOf(run), measures?.slowdown.mean],
      ratiosAt(results, run, 'slowdowns')(ALL_JOBS),
      ...Object.values(MEASURES).map((read) => measures && read(measures)),
      ...settings.map(cellOf),
      ...params.map((name) => own.get(name)),
      run.error,
      ...judged(results, run, ALL_JOBS),
      ...LATER_SETTINGS.map(cellOf),
      ...[measures?.leftOut?.share, measures?.fit?.recorded],
      ...[measures?.fairness, measures?.scarcest?.resource, measures?.scarcest?.utilisation],
    ];
  }
}

function* classesTable(results: Results): Generator<Cell[]> {
  yield [
    ...IDENTITY,
    'replication',
    'group',
    'jobs',
    'mean_wait',
    'mean_slowdown',
    'mean_bounded_slowdown',
    'slowdown_ratio',
    ...JUDGED,
  ];
  for (const run of results.runs) {
    const slowdownRatio = ratiosAt(results, run, 'slowdowns');
    for (const [group, { jobs, meanWait, meanSlowdown, meanBoundedSlowdown }] of run.measures
      ? groupsOf(run.measures)
      : []) {
      if (group === ALL_JOBS) continue;
      yield [
        ...identity(results, run),
        run.replication,
        group,
        jobs,
        meanWait,
        meanSlowdown,
        meanBoundedSlowdown,
        slowdownRatio(group),
        ...judged(results, run, group),
      ];
    }
  }
}

function* batchesTable(results: Results, store: Store): Generator<Cell[]> {
  yield [...IDENTITY, 'batch', 'submit', 'group', 'jobs', 'mean_slowdown', 'slowdown_ratio'];
  for (const run of results.runs) {
    if (run.replication > 0 || !run.measures) continue;
    const [baseline, own] = [0, run.arm].map((arm) => detailAt(results, store, run.cell, arm)?.batches ?? []);
    const groups = [...groupsOf(run.measures).keys()];
    const aligned = batchesAlign(results, run.cell, run.arm);
    yield* own.flatMap(({ submit, jobs, meanSlowdown }, batch) =>
      groups.map((group, at) => {
        const ratio = aligned ? ratioOf(baseline[batch]?.meanSlowdown[at], meanSlowdown[at]) : null;
        return [...identity(results, run), batch + 1, submit, group, jobs[at], meanSlowdown[at], ratio];
      }),
    );
  }
}

function* ratiosTable(results: Results, store: Store): Generator<Cell[]> {
  yield [
    ...IDENTITY,
    'baseline',
    'group',
    'slowdown_ratio',
    'replications',
    'replicated_ratio',
    'low',
    'high',
    'least',
    'greatest',
    'verdict',
    ...['measure', 'jobs', 'baseline_value', 'value', 'ratio'],
    ...['periods', 'periods_won', 'periods_lost', 'periods_low', 'periods_high', 'periods_verdict'],
    ...[
      'voided',
      'work_left_out',
      'work_only_here',
      'against_record_seconds',
      'against_record_share',
      'case_work_left_out',
    ],
  ];
  for (const comparison of comparisonsOf(results, store)) {
    const slowdownRatio = ratiosAt(results, { ...comparison, replication: 0 }, 'slowdowns');
    for (const { group, jobs, baseline, value, ratio, interval, periods } of comparison.groups) {
      const replicated = (['pairs', 'ratio', 'low', 'high', 'least', 'greatest', 'verdict'] as const).map(
        (field) => interval?.[field],
      );
      const overPeriods = (['count', 'won', 'lost', 'low', 'high', 'verdict'] as const).map((field) =>
        periods.count > 0 || (field === 'verdict' && periods.voided) ? periods[field] : null,
      );
      const { leftOut, againstRecord } = comparison;
      const ofAllJobs = [leftOut[1].share, leftOut[0].share, againstRecord?.seconds, againstRecord?.share];
      yield [
        ...[...identity(results, comparison), results.arms[0].label, group, slowdownRatio(group), ...replicated],
        ...[results.measure.name, jobs, baseline, value, ratio, ...overPeriods, periods.voided],
        ...ofAllJobs.map((figure) => (group === ALL_JOBS && value !== null ? figure : null)),
        leftOutInCases(results)[comparison.cell].share,
      ];
    }
  }
}

/** Up to `share_of_work` a row is of the run's own jobs, and after that of those that the baseline ran too. */
function* groupsTable(results: Results, store: Store): Generator<Cell[]> {
  yield [
    ...[...IDENTITY, 'kind', 'name', 'jobs', 'mean_wait', 'p95_wait', 'max_wait', 'mean_slowdown'],
    ...['mean_bounded_slowdown', 'share_of_work', 'measure', 'shared_jobs', 'baseline_value', 'value', 'ratio'],
    ...['periods_low', 'periods_high', 'periods_verdict', 'voided'],
  ];
  const comparisons = comparisonsOf(results, store);
  for (const { cell, arm, replication, measures } of results.runs) {
    if (replication > 0 || !measures?.terms) continue;
    const own = { ...measures, accounts: detailAt(results, store, cell, arm)?.accounts };
    const breakdowns = breakdownsAt(results, store, cell, arm);
    const against = comparisonAt(results, comparisons, cell, arm);
    const contrasts = breakdowns ? termContrasts(breakdowns, against?.footing, against?.leftOut) : [];
    for (const key of TERM_KEYS) {
      const paired = new Map(contrasts.find((term) => term.key === key)?.groups.map((one) => [one.group, one]));
      for (const group of own[key] ?? []) {
        const { name, jobs, meanWait, p95Wait, maxWait, meanSlowdown, meanBoundedSlowdown, shareOfWork } = group;
        const pair = paired.get(name);
        const periods = against && pair && (pair.periods.count > 0 || pair.periods.voided) ? pair.periods : undefined;
        yield [
          ...[...identity(results, { cell, arm }), measures.terms[key], name, jobs, meanWait, p95Wait, maxWait],
          ...[meanSlowdown, meanBoundedSlowdown, shareOfWork, results.measure.name, pair?.jobs, pair?.baseline],
          ...[pair?.value, pair?.ratio, periods?.low, periods?.high, periods?.verdict, periods?.voided],
        ];
      }
    }
  }
}

export const TABLES = {
  results: runsTable,
  classes: classesTable,
  batches: batchesTable,
  ratios: ratiosTable,
  groups: groupsTable,
};
