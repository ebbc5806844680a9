// Finds a table's header and its separator.
import type { ReadSettings } from '../options.ts';
import { splitQuoted } from './quoted.ts';

export interface Header {
  /** How many lines come before the first row. */
  readonly lines: number;
  readonly separator: string;
  /** As written. */
  readonly names: readonly string[];
  /** How many of the names the format knows. */
  readonly known: number;
}

const SEPARATORS = ['|', ',', ';', '\t'];
const MOST_TITLE_LINES = 50;
const LONGEST_HEADER = 2 ** 14;

/** A column's name without case, spaces or punctuation: "Job ID" and sacct's "JobID%20" are `jobid`. */
export function keyOf(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/%-?\d+$|[^a-z\d]/g, '');
}

/** The line of the sample that names the most known columns, or else the header that `--columns` stands for. */
export function findHeader(
  sample: readonly string[],
  { columns }: ReadSettings,
  isKnown: (name: string) => boolean,
): Header | undefined {
  const knownIn = (names: readonly string[]): number => new Set(names.filter(isKnown)).size;
  const top = sample.slice(0, MOST_TITLE_LINES).map((line) => line.slice(0, LONGEST_HEADER));
  let best: Header | undefined;
  for (const [at, line] of top.entries()) {
    for (const separator of separatorsIn(line)) {
      const names = (splitQuoted(line, separator).cells ?? []).map((name) => name.trim());
      const known = knownIn(names);
      if (known > (best?.known ?? 1)) best = { lines: at + 1, separator, names, known };
    }
  }
  if (!columns) return best;
  const separator = best?.separator ?? separatorOfRows(top, columns.length);
  // A first row without a digit is no job, but a header in other words.
  const first = top.findIndex((line) => line.trim() !== '');
  const lines = best?.lines ?? (/\d/.test(top[first] ?? '') ? 0 : first + 1);
  return { lines, separator, names: columns, known: knownIn(columns) };
}

/** The usual separators, and whatever else stands between a line's first two words. */
function separatorsIn(line: string): string[] {
  const other = /^\w+([^\w"]+)[A-Za-z]/.exec(line)?.[1];
  const usual = SEPARATORS.filter((separator) => line.includes(separator));
  if (!other?.trim()) return usual;
  // The first of equals wins, and ^|^ must beat the | inside it.
  return other.trim().length > 1 ? [other, ...usual] : [...usual, other];
}

/** The separator that cuts the most rows into `count` cells, or failing that the most frequent one. */
function separatorOfRows(rows: readonly string[], count: number): string {
  const others = rows.slice(0, 2).flatMap((row) => row.match(/[^\w\s".:/+-]+/g)?.slice(0, 10) ?? []);
  const scored = [...new Set([...SEPARATORS, ...others])].map((separator) => {
    const counts = rows.map((row) => row.split(separator).length);
    const fitting = counts.filter((cells) => cells === count || cells === count + 1).length;
    return { separator, fitting, total: counts.reduce((sum, cells) => sum + cells, 0) };
  });
  return scored.sort((one, other) => other.fitting - one.fitting || other.total - one.total)[0].separator;
}

/** Whether a row repeats the header, as happens where files were joined. */
export function repeatsHeader(cells: readonly string[], { names }: Header): boolean {
  const same = (name: string, at: number): boolean => cells[at]?.trim().toLowerCase() === name.toLowerCase();
  return names.every(same);
}
