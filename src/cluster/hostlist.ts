import { SchedsimError } from '../base/errors.ts';
import { grouped, quoted } from '../base/text.ts';

/** Several times the nodes of the largest machine built. */
export const MOST_NODES = 1_000_000;
const LONGEST_NAME = 255;

interface Range {
  readonly first: number;
  readonly last: number;
  readonly digits: number;
}

/** Text, or the ranges within one pair of brackets. */
type Piece = string | readonly Range[];

function rangeOf(text: string, list: string): Range {
  const [, first, last = first] = /^\s*(\d{1,15})(?:-(\d{1,15}))?\s*$/.exec(text) ?? [];
  if (first === undefined) throw new SchedsimError(`${quoted(list)} has ${quoted(text)} for a range such as 1-16`);
  if (Number(last) < Number(first)) throw new SchedsimError(`the range ${text} in ${quoted(list)} runs backwards`);
  return { first: Number(first), last: Number(last), digits: first.length };
}

/** The list's items, each in pieces. Commas and spaces outside brackets part them. */
function itemsOf(list: string): Piece[][] {
  const items: Piece[][] = [[]];
  for (const [token, ranges] of list.matchAll(/\[([^[\]]*)\]|[^[\],\s]+|[,\s]+|[[\]]/g)) {
    if (token === '[' || token === ']') throw new SchedsimError(`the brackets in ${quoted(list)} do not pair up`);
    if (/^[,\s]/.test(token)) items.push([]);
    else items[items.length - 1].push(ranges?.split(',').map((range) => rangeOf(range, list)) ?? token);
  }
  return items.filter((item) => item.length > 0);
}

function sizeOf(piece: Piece): number {
  return typeof piece === 'string' ? 1 : piece.reduce((sum, { first, last }) => sum + last - first + 1, 0);
}

function textsOf(piece: Piece): string[] {
  if (typeof piece === 'string') return [piece];
  return piece.flatMap(({ first, last, digits }) =>
    Array.from({ length: last - first + 1 }, (_, step) => String(first + step).padStart(digits, '0')),
  );
}

/** How many names a list has, without making them. */
export function countHosts(list: string): number {
  return itemsOf(list).reduce((sum, item) => sum + item.reduce((size, piece) => size * sizeOf(piece), 1), 0);
}

/** The names in a list such as "rack[1-2]n[01-16,20],login", in its order. They are counted before any is made. */
export function expandHosts(list: string, most = MOST_NODES): string[] {
  const count = countHosts(list);
  if (count > most) {
    const many = count < 1e15 ? grouped(count) : 'too many';
    throw new SchedsimError(`${quoted(list)} names ${many} hosts; a machine may have ${grouped(MOST_NODES)} in all`);
  }
  return itemsOf(list).flatMap((item) =>
    item.reduce(
      (names: string[], piece) => {
        const texts = textsOf(piece);
        if (names[0].length + texts[0].length > LONGEST_NAME) {
          throw new SchedsimError(`a name in ${quoted(list)} has more than ${LONGEST_NAME} characters`);
        }
        return names.flatMap((name) => texts.map((text) => name + text));
      },
      [''],
    ),
  );
}

/** The reverse of `expandHosts`, with each run of numbers as a range: `n[01-16],g1`. */
export function hostlistOf(names: readonly string[]): string {
  const runs: { stem: string; first: string; last: string }[] = [];
  for (const name of names) {
    const [, stem, number] = /^(.*?)(\d{0,15})$/s.exec(name) as RegExpExecArray;
    const run = runs.at(-1);
    const follows =
      run?.stem === stem && run.last !== '' && number === String(+run.last + 1).padStart(run.first.length, '0');
    if (follows) run.last = number;
    else runs.push({ stem, first: number, last: number });
  }
  return runs.map(({ stem, first, last }) => (first === last ? stem + first : `${stem}[${first}-${last}]`)).join();
}
