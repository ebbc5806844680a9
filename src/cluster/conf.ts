// The syntax that slurm.conf and gres.conf share: comments, continued lines, Include, and Key=value pairs.
import { SchedsimError, within } from '../base/errors.ts';
import { printable, quoted } from '../base/text.ts';
import type { Place, Setting } from './machine.ts';

export interface Source {
  readonly file: string;
  /** With line feeds as the only line ends. */
  readonly text: string;
}

/** One line, continued or not. The first pair says what it describes. */
export interface Statement {
  readonly pairs: readonly [Setting, ...Setting[]];
  /** Whether scontrol printed it. It then shows the state of a moment, and every default. */
  readonly shown?: boolean;
}

export interface Include extends Place {
  readonly path: string;
}

export function placeText({ file, line }: Place): string {
  return `${printable(file)}, line ${line}`;
}

export function refusal(place: Place, cause: string): SchedsimError {
  return new SchedsimError(`${placeText(place)}: ${cause}`);
}

/** Reads a pair's value, and names the pair in any refusal, if it is from a file. */
export function readValue<Value>(pair: Setting | undefined, read: (text: string) => Value): Value | undefined {
  if (pair?.file === '') return read(pair.value);
  return pair && within(`${placeText(pair)}: ${printable(pair.name)}`, () => read(pair.value));
}

/** Lines without comments, joined where a backslash continues them, each with the number of its first. */
function* logicalLines(text: string): Generator<[text: string, line: number]> {
  let [joined, first] = ['', 1];
  for (const [at, raw] of text.split('\n').entries()) {
    const bare = raw.replace(/\\.|#.*/gs, (found) => (found[0] === '#' ? '' : found)).trimEnd();
    const plain = bare.replace(/\\(.?)/gs, '$1');
    joined += plain;
    if (bare.replaceAll('\\\\', '').endsWith('\\')) continue;
    yield [joined, first];
    [joined, first] = ['', at + 2];
  }
  yield [joined, first];
}

export function pairsOf(text: string, place: Place): Setting[] {
  // Unless quotes enclose the whole of a value, it is one word, quotes and all.
  // A list may have spaces after its commas, as it does when it goes on over indented lines.
  const pair = /\s*([\w.]+)\s*=\s*(?:"([^"]*)"|((?:,\s+(?![A-Z]\w*=)|\S)*))(?=\s|$)/y;
  const pairs: Setting[] = [];
  const line = text.trim();
  let previous = 0;
  for (let at = 0; at < line.length; at = pair.lastIndex) {
    const [, name, inQuotes, bare] = pair.exec(line) ?? [];
    if (name === undefined) {
      const isOpen = pairs.at(-1)?.value.startsWith('"');
      const cause = isOpen ? 'the quotes do not enclose the value in' : 'expected Key=value, but got';
      throw refusal(place, `${cause} ${quoted(line.slice(isOpen ? previous : at).trim())}`);
    }
    previous = at;
    pairs.push({ name, value: inQuotes?.trim() ?? bare.replace(/^=|\s/g, ''), ...place });
  }
  return pairs;
}

export function* statementsOfConf({ file, text }: Source): Generator<Statement | Include> {
  for (const [words, line] of logicalLines(text)) {
    const path = /^include\s+(?![\s=])(.+)$/is.exec(words.trim())?.[1];
    if (path !== undefined) {
      yield { file, line, path: path.replace(/^"(.*)"$/, '$1') };
      continue;
    }
    const [first, ...rest] = pairsOf(words, { file, line });
    if (first) yield { pairs: [first, ...rest] };
  }
}

/** The pairs of a line by name in lower case, over those of the DEFAULT lines before it. */
export type Fields = ReadonlyMap<string, Setting>;

export function fieldsOf(pairs: readonly Setting[], defaults: Fields = new Map()): Fields {
  return new Map([...defaults, ...pairs.map((pair) => [pair.name.toLowerCase(), pair] as const)]);
}
