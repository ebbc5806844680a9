// The tables of an experiment as rows of text, for the terminal and the page alike.
import { duration, figure, grouped, percent } from '../base/text.ts';
import type { Comparison, GroupRatio } from '../experiment/ratios.ts';
import { detailAt, type Results, runAt, statusOf } from '../experiment/results.ts';
import type { RunMeasures } from '../experiment/run.ts';
import type { Store } from '../experiment/store.ts';
import { orDash } from './terminal/table.ts';
import { intervalText, ratioText } from './verdict.ts';

/** A row that no run has anything for is left out. */
const ROWS: Record<string, (measures: RunMeasures) => string | undefined> = {
  'Jobs measured': ({ jobs }) => grouped(jobs.measured),
  'Mean wait': ({ wait }) => duration(wait.mean),
  '95th pct wait': ({ wait }) => duration(wait.p95),
  'Longest wait': ({ wait }) => duration(wait.max),
  'Mean slowdown': ({ slowdown }) => figure(slowdown.mean),
  'Median slowdown': ({ slowdown }) => figure(slowdown.median),
  'Mean bounded slowdown': ({ boundedSlowdown }) => figure(boundedSlowdown.mean),
  Utilisation: ({ utilisation }) => percent(utilisation),
  Backfilled: ({ shareBackfilled }) => orDash(shareBackfilled, percent),
  'Reservations missed': ({ reservations }) =>
    reservations && `${grouped(reservations.missed)} of ${grouped(reservations.requested)}`,
  'Machine lost in trials': ({ trials }) => trials && percent(trials.lostShare),
  'Runs killed': ({ disruption }) => disruption && grouped(disruption.killed),
  'Jobs never finished': ({ disruption }) => disruption && grouped(disruption.cancelled + disruption.stranded),
  'Processor-hours lost': ({ disruption }) => disruption && figure(disruption.lostWork / 3600),
  'Jobs a day': ({ throughput }) => figure(throughput),
  'Mean drift of submits': ({ drift }) => drift && duration(drift.mean),
};

/** The arms of one cell, side by side. */
export function measureRows(results: Results, cell: number): string[][] {
  const runs = results.arms.map((_, arm) => runAt(results, { cell, arm, replication: 0 }));
  const rows = Object.entries(ROWS)
    .filter(([name]) => name !== 'Jobs a day' || results.cells[cell].settings.feedback)
    .filter(([, show]) => runs.some(({ measures }) => measures && show(measures)))
    .map(([name, show]) => [name, ...runs.map((run) => (run.measures ? (show(run.measures) ?? '-') : statusOf(run)))]);
  return [['', ...results.arms.map(({ label }) => label)], ...rows];
}

/** Mean wait by user, the heaviest users first. */
export function userRows(results: Results, store: Store, cell: number): string[][] {
  const users = results.arms.map(
    (_, arm) => new Map(detailAt(results, store, cell, arm)?.users.map((row) => [row.user, row])),
  );
  const rows = [...(users.find(({ size }) => size > 0)?.values() ?? [])].map(({ user, jobs, shareOfWork }) => [
    ...[user ?? '(unknown)', grouped(jobs), percent(shareOfWork)],
    ...users.map((arm) => orDash(arm.get(user)?.meanWait, duration)),
  ]);
  return [['Mean wait by user', 'jobs', 'of all work', ...results.arms.map(({ label }) => label)], ...rows];
}

export function ratioHeadings({ design }: Results): string[] {
  return design.replications > 0 ? ['R as logged', 'R replicated', '95% interval', 'single runs', 'verdict'] : ['R'];
}

export function ratioCells({ design }: Results, { ratio, interval }: GroupRatio): string[] {
  const replicated = interval
    ? [
        ratioText(interval.ratio),
        intervalText(interval),
        intervalText({ low: interval.least, high: interval.greatest }),
        interval.verdict +
          (interval.pairs < design.replications ? ` (${interval.pairs} of ${design.replications})` : ''),
      ]
    : ['-', '-', '-', '-'];
  return [orDash(ratio, ratioText), ...(design.replications > 0 ? replicated : [])];
}

/** One comparison, by class and priority. */
export function groupRows(results: Results, { arm, groups }: Comparison): string[][] {
  const heading = `${results.arms[arm].label} against ${results.arms[0].label}`;
  return [[heading, ...ratioHeadings(results)], ...groups.map((group) => [group.group, ...ratioCells(results, group)])];
}

/** Every comparison, on all jobs. With a single arm, every cell. */
export function overviewRows(results: Results, comparisons: readonly Comparison[]): string[][] {
  const { cells, arms } = results;
  const reacts = cells.some(({ settings }) => settings.feedback);
  const shown = ['Mean slowdown', ...(reacts ? ['Jobs a day', 'Mean drift of submits'] : [])];
  const figures = (cell: number, arm: number, names: readonly string[]): string[] => {
    const run = runAt(results, { cell, arm, replication: 0 });
    return names.map((name) => (run.measures ? (ROWS[name](run.measures) ?? '-') : statusOf(run)));
  };
  if (arms.length === 1) {
    const names = [...shown, 'Mean bounded slowdown', 'Mean wait', 'Utilisation'];
    return [
      ['Case', 'Policy', ...names],
      ...cells.map(({ label }, cell) => [label, arms[0].label, ...figures(cell, 0, names)]),
    ];
  }
  return [
    ['Case', 'Policy', ...shown.flatMap((name) => [name, `under ${arms[0].label}`]), ...ratioHeadings(results)],
    ...comparisons.map(({ cell, arm, groups: [all] }) => [
      ...[cells[cell].label, arms[arm].label],
      ...shown.flatMap((name) => [arm, 0].flatMap((side) => figures(cell, side, [name]))),
      ...ratioCells(results, all),
    ]),
  ];
}
