// The tables of an experiment as rows of text, for the terminal and the page alike.
import { duration, figure, grouped, percent } from '../base/text.ts';
import { hasNoRatio } from '../experiment/judging/periods.ts';
import { type Comparison, canReplicate, type GroupRatio, scoreIn } from '../experiment/ratios.ts';
import { detailAt, type Results, type RunEntry, runAt, statusOf } from '../experiment/results.ts';
import type { RunMeasures } from '../experiment/run.ts';
import type { Store } from '../experiment/store.ts';
import { countedIn } from '../metrics/terms.ts';
import { caseLabel } from './qualifications.ts';
import { capitalised, fullestFirst, scarcestText } from './term-rows.ts';
import { orDash } from './terminal/table.ts';
import { intervalText, ratioText, trustedEnds, valueText, verdictCell } from './verdict.ts';

/** A row that no run has anything for is left out. */
const ROWS: Record<string, (measures: RunMeasures) => string | undefined> = {
  Processors: ({ processors }) => grouped(processors),
  'Jobs measured': ({ jobs }) => grouped(jobs.measured),
  'Work left out': ({ leftOut }) => leftOut && percent(leftOut.share),
  'Mean wait': ({ wait }) => duration(wait.mean),
  '95th pct wait': ({ wait }) => duration(wait.p95),
  'Longest wait': ({ wait }) => duration(wait.max),
  'Mean slowdown': ({ slowdown }) => figure(slowdown.mean),
  'Median slowdown': ({ slowdown }) => figure(slowdown.median),
  'Mean bounded slowdown': ({ boundedSlowdown }) => figure(boundedSlowdown.mean),
  Utilisation: ({ utilisation }) => percent(utilisation),
  'Use of memory': ({ resources }) => resources?.memory && percent(resources.memory.utilisation),
  'Use of GPUs': ({ resources }) => resources?.gpus && percent(resources.gpus.utilisation),
  'Scarcest resource': ({ scarcest }) => scarcest && scarcestText(scarcest),
  Fairness: ({ fairness }) => (fairness === undefined ? undefined : figure(fairness)),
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

const MOST_GROUPS = 8;

function leavesOutWork(runs: readonly RunEntry[]): boolean {
  return runs.some(({ measures }) => measures?.leftOut && measures.leftOut.share > 0);
}

/** The arms of one cell, side by side. */
export function measureRows(results: Results, cell: number): string[][] {
  const runs = results.arms.map((_, arm) => runAt(results, { cell, arm, replication: 0 }));
  const rows = Object.entries(ROWS)
    .filter(([name]) => name !== 'Jobs a day' || runs.some(({ measures }) => measures?.drift))
    .filter(
      ([name]) => name !== 'Processors' || new Set(runs.flatMap((run) => run.measures?.processors ?? [])).size > 1,
    )
    .filter(([name]) => name !== 'Work left out' || leavesOutWork(runs))
    .filter(([, show]) => runs.some(({ measures }) => measures && show(measures)))
    .map(([name, show]) => [name, ...runs.map((run) => (run.measures ? (show(run.measures) ?? '-') : statusOf(run)))]);
  const partitions = [...new Set(runs.flatMap(({ measures = {} }) => fullestFirst(measures).map(({ name }) => name)))];
  const uses = partitions.slice(0, MOST_GROUPS).map((partition) => [
    `  in partition ${partition}`,
    ...runs.map(({ measures }) => {
      const use = measures?.partitionUse?.find(({ name }) => name === partition);
      return use ? scarcestText(use.scarcest) : '-';
    }),
  ]);
  const rest = partitions.length - uses.length;
  if (rest > 0) uses.push([`  and ${countedIn('partition', rest, 'emptier')}`, ...runs.map(() => '')]);
  rows.splice(rows.findIndex(([name]) => name === 'Scarcest resource') + 1, 0, ...uses);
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

const PERIOD_HEADINGS = ['R', '95% over periods', 'won', 'verdict'];

export function periodCells({ ratio, periods }: Pick<GroupRatio, 'ratio' | 'periods'>): string[] {
  const { count, won } = periods;
  if (hasNoRatio(periods)) return ['-', '-', '-', verdictCell(periods)];
  return [
    orDash(ratio, ratioText),
    intervalText(trustedEnds(periods)),
    ...(count > 0 ? [`${won} of ${count}`, verdictCell(periods)] : ['-', '-']),
  ];
}

function replicatedCells({ design }: Results, { interval }: GroupRatio): string[] {
  if (!interval || interval.voided) return ['-', '-'];
  const short = interval.pairs < design.replications ? ` (${interval.pairs} of ${design.replications})` : '';
  return [ratioText(interval.ratio), intervalText(interval) + short];
}

/** One comparison, by the site's terms and then by class, priority and width. */
export function groupRows(results: Results, { arm, groups, costs }: Comparison): string[][] {
  const { arms, measure } = results;
  const [all, ...classes] = groups;
  const heading = [capitalised(measure.label), 'jobs', arms[0].label, arms[arm].label, ...PERIOD_HEADINGS];
  const row = (group: Omit<GroupRatio, 'interval'>, name = group.group, ran = group.jobs): string[] => [
    ...[name, grouped(group.jobs) + (ran > group.jobs ? ` of ${grouped(ran)}` : '')],
    ...[valueText(measure, group.baseline), valueText(measure, group.value), ...periodCells(group)],
  ];
  const terms = (costs?.terms ?? []).flatMap(({ noun, count, groups: own }) => {
    const rows = own.slice(0, MOST_GROUPS).map((one) => row(one, `${noun} ${one.group}`, one.ran.baseline));
    const rest = `and ${countedIn(noun, count - rows.length, 'smaller')}`;
    return count > rows.length ? [...rows, heading.map((_, at) => (at === 0 ? rest : ''))] : rows;
  });
  // Beside the site's terms, a class that holds every job would only repeat the first row.
  const others = [...classes, ...(costs?.widths ?? [])].filter(
    ({ jobs }) => jobs > 0 && (jobs < all.jobs || terms.length === 0),
  );
  return [heading, row(all), ...terms, ...others.map((one) => row(one))];
}

export function hasReplications(results: Results, { arm, groups: [all] }: Comparison): boolean {
  return canReplicate(results, arm) && !all.interval?.voided;
}

/** One comparison's replications, by class and priority. */
export function replicationRows(results: Results, { arm, groups }: Comparison): string[][] {
  const filled = groups.filter(({ jobs, interval }, at) => at === 0 || jobs > 0 || interval);
  const rows = filled.map(({ interval }, at) => [
    ...[filled[at].group, ...replicatedCells(results, filled[at])],
    ...(interval ? [intervalText({ low: interval.least, high: interval.greatest }), interval.verdict] : ['-', '-']),
  ]);
  return [
    [`${results.arms[arm].label}, shaken`, 'R replicated', '95% interval', 'single runs', 'on this log'],
    ...rows,
  ];
}

/** Every comparison, on all jobs. With a single arm, every cell. */
export function overviewRows(results: Results, comparisons: readonly Comparison[]): string[][] {
  const { cells, arms, measure } = results;
  const reactions = cells.some(({ settings }) => settings.feedback) ? ['Jobs a day', 'Mean drift of submits'] : [];
  const figures = (cell: number, arm: number, names: readonly string[]): string[] => {
    const run = runAt(results, { cell, arm, replication: 0 });
    return names.map((name) => (run.measures ? (ROWS[name](run.measures) ?? '-') : statusOf(run)));
  };
  const judged = (cell: number, arm: number, value?: number | null): string => {
    const run = runAt(results, { cell, arm, replication: 0 });
    return run.measures ? valueText(measure, value ?? scoreIn(run.measures).groups[0].value) : statusOf(run);
  };
  const heading = capitalised(measure.label);
  if (arms.length === 1) {
    const uses = ['Use of memory', 'Use of GPUs'].filter((name) =>
      results.runs.some(({ measures }) => measures && ROWS[name](measures)),
    );
    const names = ['Mean slowdown', ...reactions, 'Mean bounded slowdown', 'Mean wait', 'Utilisation', ...uses];
    const rest = names.filter((name) => name !== heading).concat(leavesOutWork(results.runs) ? 'Work left out' : []);
    return [
      ['Case', 'Policy', heading, ...rest],
      ...cells.map((_, cell) => [caseLabel(results, cell), arms[0].label, judged(cell, 0), ...figures(cell, 0, rest)]),
    ];
  }
  const replicated = comparisons.some(({ arm }) => canReplicate(results, arm));
  return [
    [
      ...['Case', 'Policy', ...[heading, ...reactions].flatMap((name) => [name, `under ${arms[0].label}`])],
      ...[...PERIOD_HEADINGS, ...(replicated ? ['R replicated', '95% interval'] : [])],
    ],
    ...comparisons.map(({ cell, arm, groups: [all] }) => [
      ...[caseLabel(results, cell), arms[arm].label, judged(cell, arm, all.value), judged(cell, 0, all.baseline)],
      ...reactions.flatMap((name) => [arm, 0].flatMap((side) => figures(cell, side, [name]))),
      ...[...periodCells(all), ...(replicated ? replicatedCells(results, all) : [])],
    ]),
  ];
}
