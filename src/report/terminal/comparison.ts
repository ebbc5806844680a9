// What `compare`, `sweep` and `report` print.
import { counted, grouped, printable } from '../../base/text.ts';
import { comparisonsOf } from '../../experiment/ratios.ts';
import { detailAt, type Results, runAt, warningsOf } from '../../experiment/results.ts';
import type { Store } from '../../experiment/store.ts';
import { totalOf } from '../../workload/reasons.ts';
import { groupRows, measureRows, overviewRows, userRows } from '../rows.ts';
import { caveat, verdicts } from '../verdict.ts';
import type { Style } from './style.ts';
import { changedFlags, scenarioSummary, tallyFacts } from './summary.ts';
import { facts, page, table, warningLines } from './table.ts';

const MOST_ROWS = 60;
const MOST_TALLIES = 12;

export function cellFacts(results: Results, cell: number): [string, string][] {
  const { log, settings } = results.cells[cell];
  const flags = changedFlags(settings).join(' ');
  const measures = results.arms.map((_, arm) => runAt(results, { cell, arm, replication: 0 }).measures).find(Boolean);
  const rows: [string, string][] = [['Log', results.logs[log].name]];
  if (flags) rows.push(['Settings', flags]);
  if (results.scenario.length > 0) rows.push(['Scenario', scenarioSummary(results.scenario)]);
  if (!measures) return rows;
  const { processors, jobs } = measures;
  return [
    ...rows,
    ['Machine', counted(processors, 'processor')],
    ['Jobs', `${grouped(jobs.replayed)} replayed, ${grouped(totalOf(jobs.skipped))} skipped`],
    ...tallyFacts('Skipped', jobs.skipped),
    ...tallyFacts('Altered', jobs.altered),
  ];
}

function conclusion(results: Results, style: Style): string[] {
  if (results.arms.length === 1) return [];
  return [
    ...verdicts(results, comparisonsOf(results)).map((text) => style.bold(printable(text))),
    style.dim(caveat(results)),
  ];
}

export function comparisonText(results: Results, store: Store, style: Style, byUser: boolean): string {
  const comparisons = comparisonsOf(results);
  const cells = results.cells.flatMap((_, cell) => [
    facts(cellFacts(results, cell), style),
    table(measureRows(results, cell), style),
    byUser ? table(userRows(results, store, cell), style) : [],
    ...comparisons.filter((one) => one.cell === cell).map((one) => table(groupRows(results, one), style)),
  ]);
  return page(...cells, warningLines(warningsOf(results), style), conclusion(results, style));
}

/** What was skipped and altered, once for each log and again for each case in which that differs. */
function talliesOf({ runs, cells, logs }: Results): [string, string][] {
  const blocks = new Map<string, [string, string][]>();
  const named = new Set<number>();
  for (const { cell, replication, measures } of runs) {
    if (replication > 0 || !measures) continue;
    const { log, label } = cells[cell];
    const { replayed, skipped, altered } = measures.jobs;
    const key = JSON.stringify([log, skipped, altered]);
    if (blocks.has(key)) continue;
    const heading = `${named.has(log) ? label : logs[log].label}: ${grouped(replayed)} replayed`;
    blocks.set(key, [['Jobs', heading], ...tallyFacts('Skipped', skipped), ...tallyFacts('Altered', altered)]);
    named.add(log);
  }
  return [...blocks.values()].slice(0, MOST_TALLIES).flat();
}

export function sweepText(results: Results, style: Style): string {
  const [heading, ...rows] = overviewRows(results, comparisonsOf(results));
  const rest = rows.length > MOST_ROWS ? [`… and ${counted(rows.length - MOST_ROWS, 'more row')}`] : [];
  const overview = [...table([heading, ...rows.slice(0, MOST_ROWS)], style, 2), ...rest];
  return page(
    overview,
    facts(talliesOf(results), style),
    warningLines(warningsOf(results), style),
    conclusion(results, style),
  );
}

/** What `compare --json` prints. */
export function comparisonData(results: Results, store: Store): object {
  const { schedsim, design, scenario, logs, cells, arms } = results;
  const comparisons = comparisonsOf(results);
  const cases = cells.map(({ log, settings }, cell) => ({
    trace: logs[log],
    settings,
    policies: arms.map(({ label, policy }, arm) => {
      const { measures, error } = runAt(results, { cell, arm, replication: 0 });
      const ratios = comparisons.find((one) => one.cell === cell && one.arm === arm)?.groups;
      return { label, policy, error, ratios, ...measures, users: detailAt(results, store, cell, arm)?.users };
    }),
  }));
  return { version: schedsim.version, design, scenario, cases };
}
