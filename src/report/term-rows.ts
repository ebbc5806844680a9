// One run's figures by partition, account and queue, as rows of text for the terminal and the page alike.
import { duration, figure, grouped, percent } from '../base/text.ts';
import type { Measures, NamedGroup, Scarcest } from '../metrics/measures.ts';
import { countedIn, TERM_KEYS, type TermKey } from '../metrics/terms.ts';
import { orDash } from './terminal/table.ts';

export const FAIRNESS = "Jain's index of users' mean bounded slowdowns: 1 if all are alike, and less as they differ";

export const RESOURCES = { cpus: 'CPUs', memory: 'memory', gpus: 'GPUs' } as const;

export function capitalised(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}

export function scarcestText({ resource, utilisation }: Scarcest): string {
  return `${percent(utilisation)} of ${RESOURCES[resource]}`;
}

/** A table for each term that divides the measured jobs. The groups after the first `most` share a row. */
export function termTables(measures: Pick<Measures, TermKey | 'terms'>, most: number): string[][][] {
  return TERM_KEYS.flatMap((key) => {
    const [noun, groups = []] = [measures.terms?.[key], measures[key]];
    if (noun === undefined || groups.length < 2) return [];
    const shown = groups.length > most + 1 ? most : groups.length;
    const rows = groups.slice(0, shown).map((group) => [group.name, ...cellsOf([group])]);
    if (shown < groups.length)
      rows.push([countedIn(noun, groups.length - shown, 'other'), ...cellsOf(groups.slice(shown))]);
    return [
      [[capitalised(noun), 'jobs', 'mean wait', '95th pct', 'longest', 'slowdown', 'bounded', 'of all work'], ...rows],
    ];
  });
}

/** The groups together. Their percentile does not follow from their own. */
function cellsOf(groups: readonly NamedGroup[]): string[] {
  const sum = (read: (group: NamedGroup) => number): number => groups.reduce((total, one) => total + read(one), 0);
  const jobs = sum((one) => one.jobs);
  const [wait, slowdown, bounded] = (['meanWait', 'meanSlowdown', 'meanBoundedSlowdown'] as const).map((field) =>
    sum((one) => (one.jobs / jobs) * (one[field] ?? 0)),
  );
  return [
    ...[grouped(jobs), duration(wait), groups.length === 1 ? duration(groups[0].p95Wait) : '-'],
    ...[duration(Math.max(...groups.map(({ maxWait }) => maxWait))), figure(slowdown), figure(bounded)],
    percent(sum((one) => one.shareOfWork)),
  ];
}

/** The fullest come first, so that a table that is cut short loses only those with more room. */
export function fullestFirst({
  partitionUse = [],
}: Pick<Measures, 'partitionUse'>): NonNullable<Measures['partitionUse']> {
  return partitionUse.toSorted((one, other) => other.scarcest.utilisation - one.scarcest.utilisation);
}

/** How much of each partition's nodes was used. There is no table for a machine with one partition. */
export function useTables(measures: Pick<Measures, 'partitionUse' | 'resources'>, most: number): string[][][] {
  const uses = fullestFirst(measures);
  const keys = (['cpus', 'memory', 'gpus'] as const).filter((key) => measures.resources?.[key]);
  const rows = uses
    .slice(0, most)
    .map((use) => [
      ...[use.name, grouped(use.nodes), ...keys.map((key) => orDash(use[key]?.utilisation, percent))],
      RESOURCES[use.scarcest.resource],
    ]);
  if (uses.length > most) rows.push([countedIn('partition', uses.length - most, 'emptier')]);
  return uses.length > 0
    ? [[['Use of partition', 'nodes', ...keys.map((key) => RESOURCES[key]), 'scarcest'], ...rows]]
    : [];
}
