// A CSV table whose columns are found by name.
import { counted, listed, quoted } from '../../base/text.ts';
import type { Chunks } from '../bytes.ts';
import type { Log } from '../log.ts';
import { type Header, repeatsHeader } from './header.ts';
import type { Notation } from './notation.ts';
import { eachQuotedRow } from './quoted.ts';

/** For each field, the keys of the columns that can hold it, best first. */
export type Synonyms<Field extends string> = Readonly<Record<Field, readonly string[]>>;
/** Each field's column, or -1. */
export type Places<Field extends string> = Readonly<Record<Field, number>>;

/** `keys` has one for each of the header's names. */
export function placesOf<Field extends string>(synonyms: Synonyms<Field>, keys: readonly string[]): Places<Field> {
  const placeOf = (choices: readonly string[]): number =>
    keys.indexOf(choices.find((key) => keys.includes(key)) ?? '-');
  const places = Object.entries<readonly string[]>(synonyms).map(([field, choices]) => [field, placeOf(choices)]);
  return Object.fromEntries(places);
}

/** Refuses a header that lacks a needed field, or that has two columns for one. */
export function checkColumns<Field extends string>(
  log: Log,
  header: Header | undefined,
  keys: readonly string[],
  places: Places<Field>,
  needed: Readonly<Partial<Record<Field, string>>>,
): asserts header is Header {
  const missing = (Object.keys(needed) as Field[])
    .filter((field) => places[field] < 0)
    .map((field) => `${needed[field]}`);
  if (!header || missing.length > 0) {
    const found = header
      ? `its columns are ${listed(header.names.slice(0, 20).map(quoted), 'and')}`
      : 'it has no header';
    const remedy = 'Rename them, or name them all in order with --columns';
    throw log.refusal(`it has no column ${listed(missing, 'or')}: ${found}. ${remedy}`, header?.lines || undefined);
  }
  const twice = Object.values<number>(places).find((place) => place >= 0 && keys.lastIndexOf(keys[place]) !== place);
  if (twice !== undefined) {
    throw log.refusal(`two columns are named ${quoted(header.names[twice])}. Rename one`, header.lines || undefined);
  }
}

/** Offers `notation` each row that is not empty, with its cells trimmed. */
export async function readRows(text: Chunks, log: Log, header: Header, notation: Notation): Promise<void> {
  const named = header.names.findLastIndex((name) => name !== '') + 1;
  let usualCount: number | undefined;
  let usualFilled: number | undefined;
  await eachQuotedRow(text, log, header, (written, line) => {
    const cells = written.map((cell) => cell.trim());
    const filled = cells.findLastIndex((cell) => cell !== '') + 1;
    if (filled === 0 || repeatsHeader(cells, header)) return;
    // Rows may all end in a separator. One that alone has a cell more may have had its values shifted.
    usualCount ??= filled <= header.names.length ? cells.length : undefined;
    const overlong = cells.length > Math.max(usualCount ?? 0, header.names.length) || filled > header.names.length;
    // So may one that alone has a number where the header has no name.
    usualFilled ??= Math.max(filled, named);
    if (!overlong && filled > usualFilled && /^[\d.,]+$/.test(cells[filled - 1])) {
      log.damaged(`cell ${filled} is ${quoted(cells[filled - 1])}, but the header names no column there`, line);
    } else if (cells.length >= named && !overlong) notation.offer(cells, line);
    else log.damaged(`it has ${counted(cells.length, 'cell')}, but the header has ${header.names.length}`, line);
  });
  notation.finish();
}
