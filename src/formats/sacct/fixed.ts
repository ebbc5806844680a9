// sacct's default layout: columns of fixed width, under a row of dashes.
import type { Header } from '../table/header.ts';
import { keyOf } from '../table/header.ts';
import { KNOWN_KEYS } from './fields.ts';

export interface FixedHeader extends Header {
  readonly widths: readonly number[];
  /** What stands before every line of output that was pasted into a message. */
  readonly indent: string;
  /** The header's two lines, which come again where files were joined. */
  readonly written: readonly string[];
}

export function findFixedHeader(sample: readonly string[]): FixedHeader | undefined {
  const rule = sample.findIndex((line) => /^\s*-+( -+)+ *$/.test(line));
  if (rule < 1) return undefined;
  const widths = sample[rule]
    .trim()
    .split(' ')
    .map((dashes) => dashes.length);
  const indent = sample[rule].slice(0, sample[rule].indexOf('-'));
  const names = splitFixed(unindented(sample[rule - 1], indent), widths)?.map((name, at) => inFull(name, widths[at]));
  if (!names) return undefined;
  const known = names.filter((name) => KNOWN_KEYS.has(keyOf(name))).length;
  const written = [sample[rule - 1].trim(), sample[rule].trim()];
  return { lines: rule + 1, separator: ' ', names, known, widths, indent, written };
}

export function unindented(line: string, indent: string): string {
  return line.startsWith(indent) ? line.slice(indent.length) : line;
}

/** A name is cut to its column's width, as TimelimitRaw is by default. */
function inFull(name: string, width: number): string {
  const key = keyOf(name);
  if (name.length < width || KNOWN_KEYS.has(key)) return name;
  const [shortest] = [...KNOWN_KEYS]
    .filter((known) => known.startsWith(key))
    .sort((one, other) => one.length - other.length);
  return shortest ?? name;
}

/** A row's trimmed cells; undefined if it does not keep to the columns. */
export function splitFixed(line: string, widths: readonly number[]): string[] | undefined {
  const bytes = Buffer.from(line);
  if (bytes.length === line.length) return cut(line, widths);
  // sacct pads to a number of bytes; a file saved again in another encoding is padded to a number of characters.
  const inBytes = cut(bytes.toString('latin1'), widths)?.map((cell) => Buffer.from(cell, 'latin1').toString());
  const fullLength = widths.reduce((sum, width) => sum + width + 1, 0);
  return (
    (line.length === fullLength || line.length === fullLength - 1 ? cut(line, widths) : undefined) ??
    inBytes ??
    cut(line, widths)
  );
}

function cut(line: string, widths: readonly number[]): string[] | undefined {
  const cells: string[] = [];
  let from = 0;
  for (const width of widths) {
    let end = from + width;
    while (end < line.length && line[end] !== ' ') end++;
    const cell = line.slice(from, end);
    // Text is cut to fit, but a number or a duration pushes the rest of the row along.
    if (end > from + width && !/^[\d:.-]+$/.test(cell)) return undefined;
    cells.push(cell.replace(/^ +|(?<! ) +$/g, ''));
    from = end + 1;
  }
  return line.slice(from).trim() === '' ? cells : undefined;
}
