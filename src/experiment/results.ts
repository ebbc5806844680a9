// What results.json holds. docs/sweeps.md describes it, and every later release must be able to read it.

import { counted } from '../base/text.ts';
import { relatedSeedsWarning } from '../kernel/seeds.ts';
import type { Profile } from '../workload/profile.ts';
import type { Place, Plan } from './plan.ts';
import type { RunMeasures, RunResult } from './run.ts';
import type { Store } from './store.ts';

/** Version 2 added the measure, what-ifs, and the runs' scores and periods. */
export const RESULTS_VERSION = 2;

/** A run with neither measures nor an error is missing: another shard has it. */
export interface RunEntry extends Place {
  readonly seed: number;
  /** Its name in the store. */
  readonly key: string;
  readonly measures?: RunMeasures;
  readonly error?: string;
}

export interface Results extends Plan {
  readonly version: typeof RESULTS_VERSION;
  /** The version of schedsim that did the runs, and the hash of its source. */
  readonly schedsim: { readonly version: string; readonly build: string };
  /** For each log, under the selection of its first cell. */
  readonly workloads: readonly Profile[];
  /** In the order of `placesOf`. */
  readonly runs: readonly RunEntry[];
}

export function runAt({ runs, arms, design }: Results, { cell, arm, replication }: Place): RunEntry {
  return runs[(cell * (design.replications + 1) + replication) * arms.length + arm];
}

export function detailAt(results: Results, store: Store, cell: number, arm: number): RunResult['detail'] {
  return store.get(runAt(results, { cell, arm, replication: 0 }).key)?.detail;
}

export function statusOf({ measures, error }: RunEntry): 'done' | 'failed' | 'missing' {
  return measures ? 'done' : error === undefined ? 'missing' : 'failed';
}

export function runLabel({ cells, arms }: Plan, { cell, arm, replication }: Place): string {
  return `${arms[arm].label} on ${cells[cell].label}${replication > 0 ? `, replication ${replication}` : ''}`;
}

/** Each distinct warning, with the log that it is about. One that only some of the log's cells have names the first. */
export function warningsOf(
  { runs, cells, arms, logs }: Results,
  comparisons: readonly { cell: number; arm: number; warnings: readonly string[] }[],
): string[] {
  const cellsWith = new Map<string, { warning: string; where: Set<number> }>();
  const note = (cell: number, arm: number, text: string): void => {
    const { log } = cells[cell];
    // What only a what-if brings about is said of that arm.
    const own = arms[arm].whatIf && !cellsWith.get(`${log} ${text}`)?.where.has(cell);
    const warning = own ? `${arms[arm].label}: ${text}` : text;
    const key = `${log} ${warning}`;
    cellsWith.set(key, { warning, where: (cellsWith.get(key)?.where ?? new Set<number>()).add(cell) });
  };
  for (const { cell, arm, replication, measures } of runs) {
    if (replication > 0 || !measures) continue;
    const { tooWide } = measures.jobs.skipped;
    // Where there is one case, its baseline's counts are shown in full.
    const unseen =
      tooWide && (cells.length > 1 || (arms[arm].whatIf && tooWide !== runs[0].measures?.jobs.skipped.tooWide));
    const narrow = unseen ? `Left out ${counted(tooWide, 'job')} wider than the machine.` : [];
    for (const warning of measures.warnings.concat(narrow)) note(cell, arm, warning);
  }
  const armsWith = new Map<string, number>();
  for (const { cell, warnings } of comparisons)
    for (const warning of warnings) armsWith.set(`${cell} ${warning}`, (armsWith.get(`${cell} ${warning}`) ?? 0) + 1);
  for (const { cell, arm, warnings } of comparisons)
    for (const warning of warnings)
      note(cell, armsWith.get(`${cell} ${warning}`) === arms.length - 1 ? 0 : arm, warning);
  const placed = [...cellsWith.values()].map(({ warning, where }) => {
    if (cells.length === 1) return warning;
    const [first] = where;
    const { log, label } = cells[first];
    if (where.size === cells.filter((cell) => cell.log === log).length) return `${logs[log].label}: ${warning}`;
    return `${label}${where.size > 1 ? ` (and ${where.size - 1} more)` : ''}: ${warning}`;
  });
  const settings = cells.flatMap((cell) => [cell, ...Object.values(cell.changed ?? {})].map((one) => one.settings));
  return placed.concat(relatedSeedsWarning(settings));
}
