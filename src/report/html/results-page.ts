// The report of a replay, a comparison or a sweep.
import { counted, duration, grouped, listed } from '../../base/text.ts';
import { hasNoRatio } from '../../experiment/judging/periods.ts';
import type { Arm } from '../../experiment/plan.ts';
import { type Comparison, comparisonsOf } from '../../experiment/ratios.ts';
import { detailAt, type Results, runAt, warningsOf } from '../../experiment/results.ts';
import type { RunMeasures } from '../../experiment/run.ts';
import type { Store } from '../../experiment/store.ts';
import { MOST_SERIES } from '../charts/chart.ts';
import { ganttChart } from '../charts/gantt-chart.ts';
import { gridsOf, heatMap } from '../charts/heat-maps.ts';
import { batchChart, groupChart, sweptCharts, termCharts } from '../charts/ratio-charts.ts';
import { classCharts, type Drawn, tailChart, timelineCharts } from '../charts/run-charts.ts';
import { groupRows, measureRows, overviewRows, userRows } from '../rows.ts';
import { FAIRNESS_NOTE, fairnessTables, hasFairness, waitTables } from '../site-rows.ts';
import { termTables, useTables } from '../term-rows.ts';
import { cellFacts } from '../terminal/comparison.ts';
import { changedFlags, policyText } from '../terminal/summary.ts';
import { orDash } from '../terminal/table.ts';
import { meaningOfR } from '../verdict.ts';
import { findingsLead } from './findings-lead.ts';
import { html, type Markup } from './markup.ts';
import { htmlFacts, htmlTable, pageOf, type Section, warningBox } from './page.ts';
import { workloadSection } from './profile-page.ts';

/** These keep the page under 5 MB, whatever the sweep. The CSV files have everything. */
const MOST = {
  armsUnfolded: 3,
  rows: 400,
  cells: 40,
  sweptCharts: 24,
  tiles: 4000,
  closeUps: 4,
  closeUpCharts: 8,
  logs: 8,
  users: 12,
  groups: 20,
  siteRows: 60,
  siteTables: 24,
  batchPoints: 60_000,
};

export function resultsPage(results: Results, store: Store): string {
  const { title, arms, cells, logs, schedsim } = results;
  const families = [...new Set(arms.map(({ family }) => family))];
  const heading = `${listed(families, 'and')} on ${
    logs.length > 3
      ? counted(logs.length, 'log')
      : listed(
          logs.map(({ label }) => label),
          'and',
        )
  }`;
  const { picture, sections } = layoutOf(results, store);
  const found = findingsLead(results, store, comparisonsOf(results, store), picture);
  const footer = `schedsim ${schedsim.version}, build ${schedsim.build}`;
  const folded = cells.length > 1 || arms.length > MOST.armsUnfolded;
  return pageOf(title ?? heading, found.lead, [...found.sections, ...sections], footer, folded);
}

export function chartsOfPage(results: Results, store: Store): Markup[] {
  const { picture, sections } = layoutOf(results, store);
  return [picture ?? [], ...sections.map(({ charts = [] }) => charts)].flat();
}

interface Layout {
  /** For the first screen. */
  readonly picture: Markup | undefined;
  readonly sections: readonly Section[];
}

/** Charts are slow to draw, and both the page and its figures' files need them. */
const layouts = new WeakMap<Results, Layout>();

function layoutOf(results: Results, store: Store): Layout {
  const layout = layouts.get(results) ?? laidOut(results, store);
  layouts.set(results, layout);
  return layout;
}

function laidOut(results: Results, store: Store): Layout {
  const { arms, cells, logs, workloads } = results;
  const comparisons = comparisonsOf(results, store);
  const grids = gridsOf(results, comparisons);
  let tiles = 0;
  const affordable = grids.slice(0, MOST.sweptCharts).filter((grid) => {
    if (tiles + grid.tiles.length > MOST.tiles) return false;
    tiles += grid.tiles.length;
    return true;
  });
  const [picture, ...maps] = affordable.flatMap((grid) => heatMap(results, grid));
  const undrawn = grids.length - affordable.length;
  const warnings = warningsOf(results, comparisons);
  const sections = [
    {
      title: counted(warnings.length, 'warning'),
      body: warnings.length > 0 ? [html`${warningBox(warnings.slice(0, MOST.rows))}`] : [],
    },
    overview(results, comparisons),
    siteSection(results, store, comparisons),
    {
      title: picture ? 'More heat maps' : 'Heat maps',
      body:
        undrawn > 0
          ? [
              html`<p class="note">To stay small, the page leaves out ${counted(undrawn, 'heat map')}; the CSV files have all.</p>`,
            ]
          : [],
      charts: maps,
    },
    ...ratioSections(results, store, comparisons),
    ...closeUpSections(results, store),
    ...workloads.slice(0, MOST.logs).map((profile, log) => workloadSection(logs[log].label, profile)),
    {
      title: 'How it was run',
      body: [
        htmlFacts([
          ...logs.map(({ label, name, sha256, options }): [string, string] => [
            label,
            `${name}, SHA-256 ${sha256}${Object.keys(options).length > 0 ? `, read with ${JSON.stringify(options)}` : ''}`,
          ]),
          ...arms.slice(0, MOST.rows).map((arm): [string, string] => [arm.label, armText(arm)]),
          ['Measure', `${results.measure.name}${hashText(results.measure)}`],
          ...results.scenario
            .slice(0, MOST.rows)
            .map((action): [string, string] => ['Scenario', JSON.stringify(action)]),
        ]),
        htmlTable(
          [
            ['Case', 'Flags'],
            ...cells
              .slice(0, MOST.rows)
              .map(({ label, settings }) => [label, changedFlags(settings).join(' ') || 'none']),
          ],
          2,
        ),
      ],
    },
  ];
  return { picture, sections };
}

function hashText({ sha256 }: { sha256?: string }): string {
  return sha256 ? `, SHA-256 ${sha256}` : '';
}

function armText({ policy, whatIf }: Arm): string {
  if (policy === null) return 'the schedule that the log records';
  return `${policyText(policy)}${hashText(policy)}${whatIf ? `, with ${JSON.stringify(whatIf)}` : ''}`;
}

function cutShort(shown: number, total: number, what: string): string {
  return total > shown
    ? ` Only the first ${grouped(shown)} of ${grouped(total)} ${what} are shown; the CSV files have all.`
    : '';
}

function isSideBySide({ cells, arms }: Results): boolean {
  return cells.length === 1 && arms.length <= MOST_SERIES;
}

function overview(results: Results, comparisons: readonly Comparison[]): Section {
  const [heading, ...rows] = overviewRows(results, comparisons);
  const meaning = `Slowdown is 1 + wait / run.${results.arms.length > 1 ? ` ${meaningOfR(results)}` : ''}`;
  const sideBySide = isSideBySide(results);
  const fairness = sideBySide && hasFairness(results) ? ` ${FAIRNESS_NOTE}` : '';
  const table = sideBySide
    ? html`<div class="beside">${htmlTable(measureRows(results, 0))}${htmlFacts(cellFacts(results, 0))}</div>`
    : htmlTable([heading, ...rows.slice(0, MOST.rows)], 2);
  return {
    title: 'Overview',
    note: meaning + fairness + cutShort(MOST.rows, rows.length, 'rows'),
    body: [table, ...(sideBySide ? comparisons.map((one) => htmlTable(groupRows(results, one))) : [])],
  };
}

/** A lone run is shown in full, and several by a figure or two each. */
function siteSection(results: Results, store: Store, comparisons: readonly Comparison[]): Section {
  const { cells, arms, runs } = results;
  const measures = cells.length * arms.length === 1 ? runs[0].measures : undefined;
  const lone = measures && { ...measures, accounts: detailAt(results, store, 0, 0)?.accounts };
  const waits = lone ? [] : waitTables(results, store, comparisons, MOST.siteRows);
  const tables = [...(isSideBySide(results) ? [] : fairnessTables(results, MOST.siteRows)), ...waits];
  const nouns = [
    ...new Set(runs.flatMap((run) => (run.replication > 0 ? [] : Object.values(run.measures?.terms ?? {})))),
  ];
  const drawn = cells
    .slice(0, MOST.closeUps)
    .map((_, cell) => comparisons.filter((one) => one.cell === cell && isDrawn(one)));
  const charts = drawn.flatMap((own) => termCharts(results, own));
  return {
    title: nouns.length > 0 ? `By ${listed(nouns, 'and')}` : 'Fairness and use',
    note:
      cutShort(MOST.siteTables, tables.length, 'tables') +
      (charts.length > 0 ? cutShort(MOST.closeUps, cells.length, "cases' charts") : ''),
    body: [
      ...(lone
        ? [...termTables(lone, MOST.groups), ...useTables(lone, MOST.groups)].map((rows) => htmlTable(rows))
        : []),
      ...tables
        .slice(0, MOST.siteTables)
        .map(({ rows, note }) => html`${htmlTable(rows, 2)}<p class="note">${note}</p>`),
    ],
    charts,
  };
}

/** Beside the site's own terms, a chart of a lone class says nothing. */
function hasClasses(measures: RunMeasures | undefined): boolean {
  return (
    !measures?.terms || measures.priorities !== undefined || measures.classes.filter(({ jobs }) => jobs > 0).length > 1
  );
}

function isDrawn({ arm, groups: [all] }: Comparison): boolean {
  return arm < MOST_SERIES && !hasNoRatio(all.periods);
}

function ratioSections(results: Results, store: Store, comparisons: readonly Comparison[]): Section[] {
  const { cells, arms, workloads } = results;
  const byCell = cells
    .slice(0, MOST.cells)
    .map((_, cell) => comparisons.filter((one) => one.cell === cell && one.arm < MOST_SERIES))
    .filter((own) => own.some(({ groups: [all] }) => all.ratio !== null && !hasNoRatio(all.periods)));
  const policies = cutShort(MOST_SERIES, arms.length, 'policies');
  let points = 0;
  const affordable = byCell.filter((own) => {
    points += own.length * own[0].groups.length * workloads[cells[own[0].cell].log].batches.length;
    return points <= MOST.batchPoints || own === byCell[0];
  });
  const swept = sweptCharts(results, comparisons);
  const gains = {
    title: 'Who gains',
    note: `Classes divide the jobs by estimate, the same way under every policy.${cutShort(MOST.cells, cells.length, 'cases')}${policies}`,
    charts: byCell.flatMap((own) =>
      hasClasses(runAt(results, { ...own[0], replication: 0 }).measures) ? groupChart(results, own) : [],
    ),
  };
  const overTime = {
    title: 'R over time',
    note: `Each point over time is a batch of 1,000 jobs of the log as it is; a last one of under 100 is left out.${cutShort(affordable.length, byCell.length, 'cases')}`,
    charts: affordable.flatMap((own) => batchChart(results, store, own)),
  };
  // One case's two charts fit side by side.
  const together = {
    title: 'Who gains, and when',
    note: `${gains.note} ${overTime.note}`,
    charts: gains.charts.concat(overTime.charts),
  };
  return [
    {
      title: 'R against load and other settings',
      note: cutShort(MOST.sweptCharts, swept.length, 'charts'),
      charts: swept.slice(0, MOST.sweptCharts),
    },
    ...(cells.length === 1 && overTime.charts.length > 0 ? [together] : [gains, overTime]),
  ];
}

function drawnRuns(results: Results, store: Store, cell: number): Drawn[] {
  return results.arms.slice(0, MOST_SERIES).flatMap(({ label }, arm) => {
    const { measures } = runAt(results, { cell, arm, replication: 0 });
    const detail = detailAt(results, store, cell, arm);
    return measures && detail ? { label, arm, measures, detail } : [];
  });
}

/** A small experiment is shown in full; a large one by the first case of each log. */
function closeUpSections(results: Results, store: Store): Section[] {
  const { cells, arms, logs } = results;
  const all = cells.map((cell, at) => ({ ...cell, at }));
  const chosen = (cells.length <= MOST.closeUps ? all : all.filter(({ log, at }) => cells[at - 1]?.log !== log)).slice(
    0,
    MOST.closeUps,
  );
  const closeUps = chosen
    .map(({ label, at }) => ({ label, at, runs: drawnRuns(results, store, at) }))
    .filter(({ runs }) => runs.length > 0);
  const which =
    chosen.length < cells.length
      ? ` Only the first case of ${logs.length > MOST.closeUps ? `each of the first ${MOST.closeUps} logs` : 'a log'} is shown; schedsim compare --report draws any other.`
      : '';
  const armsDrawn = Math.floor(MOST.closeUpCharts / closeUps.length);
  const fewer = `${which}${arms.length > armsDrawn ? ` Only the first ${armsDrawn} policies are shown.` : ''}`;
  const users = (cell: number): string[][] =>
    userRows(results, store, cell).map((row) => row.slice(0, 3 + MOST_SERIES));
  return [
    {
      title: 'Waits and slowdowns',
      note: `Lower is better. Both scales are logarithmic, because the tail decides the mean.${which}`,
      charts: closeUps.flatMap(({ label, runs }) => [
        ...tailChart('waits', label, runs),
        ...tailChart('slowdowns', label, runs),
      ]),
    },
    {
      title: 'Utilisation and queue',
      note: which,
      charts: closeUps.flatMap(({ label, runs }) => timelineCharts(label, runs)),
    },
    {
      title: 'Processors by class',
      note: `No class owns processors: its partition is whatever its jobs are using.${fewer}`,
      charts: closeUps.flatMap(({ label, runs }) =>
        hasClasses(runs[0].measures) ? classCharts(label, runs.slice(0, armsDrawn)) : [],
      ),
    },
    reservationSection(results, store),
    {
      title: 'Gantt chart',
      note: `Each box is the run that finished a job. Choose the window with --gantt START,LENGTH.${fewer}`,
      charts: closeUps.flatMap(({ label, runs }) => runs.slice(0, armsDrawn).map((run) => ganttChart(label, run))),
    },
    {
      title: 'Users',
      note: `The ${MOST.users} who used the most processor time.${which}`,
      body: closeUps
        .filter(({ at }) => users(at).length > 2)
        .map(
          ({ label, at }): Markup =>
            html`${cells.length > 1 && html`<h3>${label}</h3>`}${htmlTable(users(at).slice(0, MOST.users + 1))}`,
        ),
    },
  ];
}

function reservationSection(results: Results, store: Store): Section {
  const runs = results.runs.filter(({ replication, measures }) => replication === 0 && measures?.reservations);
  const rows = runs
    .slice(0, MOST.rows)
    .map(({ cell, arm, measures }) => [
      ...[results.cells[cell].label, results.arms[arm].label],
      ...[measures?.reservations?.requested, measures?.reservations?.missed].map((count) => orDash(count, grouped)),
      ...[measures?.reservations?.meanDelay, measures?.reservations?.maxDelay].map((delay) => orDash(delay, duration)),
    ]);
  const reserving = [...new Set(runs.map(({ cell }) => cell))];
  return {
    title: 'Reservations',
    note: `A reservation is missed if it starts later than requested.${cutShort(MOST.cells, reserving.length, 'cases')}`,
    body:
      rows.length > 0
        ? [htmlTable([['Case', 'Policy', 'Requested', 'Missed', 'Mean delay of those', 'Longest'], ...rows], 2)]
        : [],
    charts: reserving
      .slice(0, MOST.cells)
      .flatMap((cell) => tailChart('reservationDelays', results.cells[cell].label, drawnRuns(results, store, cell))),
  };
}
