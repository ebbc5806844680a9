// What `compare`, `sweep` and `report` print.
import { counted, grouped, printable } from '../../base/text.ts';
import { rankingsOf } from '../../experiment/ranking.ts';
import { type Comparison, comparisonsOf } from '../../experiment/ratios.ts';
import { type Results, runAt, warningsOf } from '../../experiment/results.ts';
import type { Store } from '../../experiment/store.ts';
import { totalOf } from '../../workload/reasons.ts';
import { findingsOf } from '../findings.ts';
import { fitText, refusedText } from '../qualifications.ts';
import { rankingHeadline, rankingNote, rankingRows } from '../ranking.ts';
import { groupRows, hasReplications, measureRows, overviewRows, replicationRows, userRows } from '../rows.ts';
import { FAIRNESS_NOTE, fairnessTables, hasFairness, type SiteTable, waitTables } from '../site-rows.ts';
import { caveat } from '../verdict.ts';
import type { Style } from './style.ts';
import { changedFlags, machineText, scenarioSummary, tallyFacts } from './summary.ts';
import { facts, page, table, warningLines } from './table.ts';

const MOST_ROWS = 60;
const MOST_TALLIES = 12;
const MOST_IN_FULL = 6;
const MOST_RANKS = 20;
const MOST_SITE_ROWS = 20;

export function cellFacts(results: Results, cell: number): [string, string][] {
  const { log, settings } = results.cells[cell];
  const flags = changedFlags(settings).join(' ');
  const measured = results.arms.flatMap((_, arm) => runAt(results, { cell, arm, replication: 0 }).measures ?? []);
  const measures = measured.at(0);
  const rows: [string, string][] = [['Log', results.logs[log].name]];
  if (flags) rows.push(['Settings', flags]);
  if (results.scenario.length > 0) rows.push(['Scenario', scenarioSummary(results.scenario)]);
  if (!measures) return rows;
  const { jobs } = measures;
  const isOnNodes = (one: typeof measures): boolean => Boolean(one.resources) && one.processors === measures.processors;
  return [
    ...rows,
    // The recorded schedule has no nodes.
    ['Machine', machineText(results.logs[log], measured.find(isOnNodes) ?? measures)],
    ['Jobs', `${grouped(jobs.replayed)} replayed, ${grouped(totalOf(jobs.skipped))} skipped`],
    ...tallyFacts('Skipped', jobs.skipped),
    ...tallyFacts('Altered', jobs.altered),
  ];
}

/** The blocks that begin a comparison: each arm's finding, and how true the baseline is. */
function answer(results: Results, comparisons: readonly Comparison[], style: Style): string[][] {
  const findings = findingsOf(results, comparisons).map(({ headline, details }) => [
    style.bold(printable(headline)),
    ...details.map(printable),
  ]);
  // A sweep of many arms keeps to a line for each.
  const blocks = findings.length > MOST_IN_FULL ? [findings.map(([headline]) => headline)] : findings;
  const fit = fitText(results);
  return [...blocks, fit ? [printable(fit)] : []];
}

function refusals(results: Results, style: Style): string[] {
  const text = refusedText(results);
  return text ? [style.bold(printable(text))] : [];
}

/** The blocks that end it: its warnings, and what the findings cover. */
function smallPrint(results: Results, comparisons: readonly Comparison[], style: Style): string[][] {
  const covered = comparisons.length > 0 && caveat(results, comparisons);
  return [warningLines(warningsOf(results, comparisons), style), covered ? [style.dim(covered)] : []];
}

function siteBlocks(tables: readonly SiteTable[], style: Style): string[][] {
  return tables.map(({ rows, note }) => [...table(rows, style, 2), ...(note ? [style.dim(note)] : [])]);
}

export function comparisonText(results: Results, store: Store, style: Style, byUser: boolean): string {
  const comparisons = comparisonsOf(results, store);
  const cells = results.cells.flatMap((_, cell) => [
    facts(cellFacts(results, cell), style),
    [...table(measureRows(results, cell), style), ...(hasFairness(results) ? [style.dim(FAIRNESS_NOTE)] : [])],
    byUser ? table(userRows(results, store, cell), style) : [],
    ...comparisons
      .filter((one) => one.cell === cell)
      .flatMap((one) => [
        table(groupRows(results, one), style),
        hasReplications(results, one) ? table(replicationRows(results, one), style) : [],
      ]),
  ]);
  // A measure that is a time is in the tables above already.
  const waits = results.measure.inSeconds ? [] : waitTables(results, store, comparisons, MOST_ROWS);
  return page(
    ...answer(results, comparisons, style),
    refusals(results, style),
    ...cells,
    ...siteBlocks(waits, style),
    ...smallPrint(results, comparisons, style),
  );
}

/** What was skipped and altered, once for each log and again for each case in which that differs. */
function talliesOf({ runs, cells, arms, logs }: Results): [string, string][] {
  const blocks = new Map<string, [string, string][]>();
  const named = new Set<number>();
  for (const { cell, arm, replication, measures } of runs) {
    if (replication > 0 || !measures) continue;
    const { log, label } = cells[cell];
    const { replayed, skipped, altered } = measures.jobs;
    const key = JSON.stringify([log, skipped, altered]);
    if (blocks.has(key)) continue;
    const heading = `${named.has(log) ? label : logs[log].label}${arms[arm].whatIf ? `, ${arms[arm].label}` : ''}: ${grouped(replayed)} replayed`;
    blocks.set(key, [['Jobs', heading], ...tallyFacts('Skipped', skipped), ...tallyFacts('Altered', altered)]);
    named.add(log);
  }
  return [...blocks.values()].slice(0, MOST_TALLIES).flat();
}

function firstRows([heading, ...rows]: readonly string[][], most: number, style: Style): string[] {
  const rest = rows.length > most ? [`… and ${counted(rows.length - most, 'more row')}`] : [];
  return [...table([heading, ...rows.slice(0, most)], style, 2), ...rest];
}

export function sweepText(results: Results, store: Store, style: Style): string {
  const comparisons = comparisonsOf(results, store);
  const rankings = rankingsOf(results, store).flatMap((ranking) => {
    const note = rankingNote(results, ranking);
    return [
      [
        style.bold(printable(rankingHeadline(results, ranking, comparisons))),
        ...(note ? [style.dim(printable(note))] : []),
      ],
      firstRows(rankingRows(results, ranking), MOST_RANKS, style),
    ];
  });
  const overview = firstRows(overviewRows(results, comparisons), MOST_ROWS, style);
  const site = [...waitTables(results, store, comparisons, MOST_SITE_ROWS), ...fairnessTables(results, MOST_SITE_ROWS)];
  // Two arms in one case are ranked by their finding.
  const [first, later] = comparisons.length === 1 ? [[], rankings] : [rankings, []];
  return page(
    refusals(results, style),
    ...[...first, ...answer(results, comparisons, style), ...later, overview, ...siteBlocks(site, style)],
    ...[facts(talliesOf(results), style), ...smallPrint(results, comparisons, style)],
  );
}
