// The tables of a results folder, each a heading and its rows. They hold no timings and no paths, so the same runs give the same bytes.
import type { Cell } from '../base/csv.ts';
import { flagName } from '../base/options.ts';
import { replayOptions, type Settings } from '../replay/settings.ts';
import { totalOf } from '../workload/reasons.ts';
import type { Place } from './plan.ts';
import { ALL_JOBS, comparisonsOf, groupsOf, ratioBetween } from './ratios.ts';
import { detailAt, type Results, runAt, statusOf } from './results.ts';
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

function identity({ logs, cells, arms }: Results, { cell, arm }: Pick<Place, 'cell' | 'arm'>): Cell[] {
  const { log, settings, variant, label } = cells[cell];
  return [logs[log].label, arms[arm].family, settings.load, variant, label, arms[arm].label];
}

function* runsTable(results: Results): Generator<Cell[]> {
  const { cells, arms } = results;
  const settings = Object.keys(replayOptions).filter(
    (name) => name !== 'load' && name !== 'seed',
  ) as (keyof Settings)[];
  const params = [...new Set(arms.flatMap(({ policy }) => Object.keys(policy.params)))];
  yield [
    ...[...IDENTITY, 'replication', 'seed', 'status', 'mean_slowdown', 'slowdown_ratio', ...Object.keys(MEASURES)],
    ...settings.map((name) => flagName(name).replaceAll('-', '_')),
    ...params.map((name) => `param_${name}`),
    'error',
  ];
  for (const run of results.runs) {
    const { measures } = run;
    const baseline = runAt(results, { ...run, arm: 0 }).measures;
    const values = {
      ...cells[run.cell].settings,
      processors: measures?.processors ?? cells[run.cell].settings.processors,
    };
    const own = new Map(Object.entries(arms[run.arm].policy.params));
    yield [
      ...[...identity(results, run), run.replication, run.seed, statusOf(run), measures?.slowdown.mean],
      ratioBetween(baseline?.slowdown.mean, measures?.slowdown.mean),
      ...Object.values(MEASURES).map((read) => measures && read(measures)),
      ...settings.map((name) => values[name]).map((value) => (typeof value === 'object' ? value.join(' ') : value)),
      ...params.map((name) => own.get(name)),
      run.error,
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
  ];
  for (const run of results.runs) {
    const baseline = runAt(results, { ...run, arm: 0 }).measures;
    const against = baseline && groupsOf(baseline);
    for (const [group, { jobs, meanWait, meanSlowdown, meanBoundedSlowdown }] of run.measures
      ? groupsOf(run.measures)
      : []) {
      if (group === ALL_JOBS) continue;
      const ratio = ratioBetween(against?.get(group)?.meanSlowdown, meanSlowdown);
      yield [
        ...identity(results, run),
        run.replication,
        group,
        jobs,
        meanWait,
        meanSlowdown,
        meanBoundedSlowdown,
        ratio,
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
    yield* own.flatMap(({ submit, jobs, meanSlowdown }, batch) =>
      groups.map((group, at) => {
        const ratio = ratioBetween(baseline[batch]?.meanSlowdown[at], meanSlowdown[at]);
        return [...identity(results, run), batch + 1, submit, group, jobs[at], meanSlowdown[at], ratio];
      }),
    );
  }
}

function* ratiosTable(results: Results): Generator<Cell[]> {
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
  ];
  for (const comparison of comparisonsOf(results)) {
    for (const { group, ratio, interval } of comparison.groups) {
      const replicated = (['pairs', 'ratio', 'low', 'high', 'least', 'greatest', 'verdict'] as const).map(
        (field) => interval?.[field],
      );
      yield [...identity(results, comparison), results.arms[0].label, group, ratio, ...replicated];
    }
  }
}

export const TABLES = { results: runsTable, classes: classesTable, batches: batchesTable, ratios: ratiosTable };
