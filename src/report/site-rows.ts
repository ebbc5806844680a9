// Tables that set an experiment's runs side by side in the site's terms: a row for each run, a column for each group.
import { counted, duration, figure } from '../base/text.ts';
import { hasNoRatio } from '../experiment/judging/periods.ts';
import { leftOutInCases } from '../experiment/ranking.ts';
import { type Comparison, comparisonAt } from '../experiment/ratios.ts';
import { detailAt, type Results, type RunEntry } from '../experiment/results.ts';
import type { Store } from '../experiment/store.ts';
import { countedIn, TERM_KEYS, type TermKey } from '../metrics/terms.ts';
import { caseLabel } from './qualifications.ts';
import { capitalised, FAIRNESS, fullestFirst, scarcestText } from './term-rows.ts';
import { orDash } from './terminal/table.ts';
import { changeText, verdictCell } from './verdict.ts';

export interface SiteTable {
  /** The first two columns are text. */
  readonly rows: string[][];
  /** What the figures are, and what is not shown. */
  readonly note: string;
}

const MOST_COLUMNS = 5;

export const FAIRNESS_NOTE = `Fairness is ${FAIRNESS}.`;

export function hasFairness({ runs }: Results): boolean {
  return runs.some(({ measures }) => measures?.fairness !== undefined);
}

function tableOf(
  results: Results,
  [title, ...headings]: readonly string[],
  runs: readonly RunEntry[],
  most: number,
  cellsOf: (run: RunEntry) => string[],
  notes: readonly (string | false)[],
): SiteTable {
  const rows = runs
    .slice(0, most)
    .map((run) => [caseLabel(results, run.cell), results.arms[run.arm].label, ...cellsOf(run)]);
  const cut = runs.length > most && `It leaves out ${counted(runs.length - most, 'row')}, which the CSV files have.`;
  return { rows: [[title, 'Policy', ...headings], ...rows], note: [...notes, cut].filter(Boolean).join(' ') };
}

/** Logs have names of their own, so each has its own tables. */
function runsByLog({ runs, cells, logs }: Results): RunEntry[][] {
  const finished = runs.filter(({ replication, measures }) => replication === 0 && measures);
  return logs.map((_, log) => finished.filter(({ cell }) => cells[cell].log === log));
}

/** Each group's mean wait, or its value of the measure if that is a time. `most` is of each table's rows. */
export function waitTables(results: Results, store: Store, comparisons: readonly Comparison[], most: number) {
  const { measure } = results;
  const ownAt = ({ cell, arm }: RunEntry, key: TermKey) =>
    detailAt(results, store, cell, arm)?.breakdown?.terms?.find((term) => term.key === key);
  const cellsAt = (run: RunEntry, key: TermKey, names: readonly string[]): string[] => {
    const paired = comparisonAt(results, comparisons, run.cell, run.arm)?.costs?.terms.find(
      (term) => term.key === key,
    )?.groups;
    const lost = key === 'partitions' ? leftOutInCases(results)[run.cell].partitions : [];
    return names.map((name) => {
      const pair = paired?.find(({ group }) => group === name);
      if (pair && hasNoRatio(pair.periods)) return verdictCell(pair.periods);
      if (!pair && lost?.some(({ partition }) => partition === name)) return 'not comparable';
      const own = ownAt(run, key)?.groups.find(({ group }) => group === name);
      const { value, ratio } = pair
        ? measure.inSeconds
          ? pair
          : pair.meanWait
        : { value: measure.inSeconds ? own?.value : own?.meanWait, ratio: null };
      return orDash(value, duration) + (ratio === null ? '' : ` (${changeText(ratio)})`);
    });
  };
  return runsByLog(results).flatMap((runs) =>
    TERM_KEYS.flatMap((key) => {
      const terms = runs.slice(0, most).flatMap((run) => ownAt(run, key) ?? []);
      const all = [...new Set(terms.flatMap(({ groups }) => groups.map(({ group }) => group)))];
      if (all.length < 2) return [];
      const [names, { noun }] = [all.slice(0, MOST_COLUMNS), terms[0]];
      const title = `${measure.inSeconds ? capitalised(measure.label) : 'Mean wait'} by ${noun}`;
      const rest = all.length - names.length;
      return tableOf(results, [title, ...names], runs, most, (run) => cellsAt(run, key, names), [
        rest > 0 &&
          `It leaves out ${countedIn(noun, rest, 'smaller')}, which compare --json and a sweep's groups.csv have.`,
      ]);
    }),
  );
}

/** Each run's fairness, and its use of the scarcest resource in the machine and in the fullest partition. */
export function fairnessTables(results: Results, most: number): SiteTable[] {
  const columns: Record<string, (measures: NonNullable<RunEntry['measures']>) => string | undefined> = {
    Fairness: ({ fairness }) => (fairness === undefined ? undefined : figure(fairness)),
    'Scarcest resource': ({ scarcest }) => scarcest && scarcestText(scarcest),
    'Fullest partition': (measures) =>
      fullestFirst(measures).map(({ name, scarcest }) => `${name}, ${scarcestText(scarcest)}`)[0],
  };
  const runs = runsByLog(results).flat();
  const cellAt = ({ measures }: RunEntry, name: string): string | undefined => measures && columns[name](measures);
  const names = Object.keys(columns).filter((name) => runs.some((run) => cellAt(run, name)));
  if (names.length === 0) return [];
  const cellsOf = (run: RunEntry): string[] => names.map((name) => cellAt(run, name) ?? '-');
  return [tableOf(results, ['Case', ...names], runs, most, cellsOf, [names.includes('Fairness') && FAIRNESS_NOTE])];
}
