// Turns tables of options into oclif flags, and parsed flags back into values.
import type { Interfaces } from '@oclif/core';
import { string as stringArg } from '@oclif/core/args';
import { boolean, string } from '@oclif/core/flags';
import { SchedsimError } from '../base/errors.ts';
import { checkOption, flagName, inSeconds, type Option, type OptionTable, type ValuesOf } from '../base/options.ts';
import { parseNumber, printable, quoted } from '../base/text.ts';

/** A positional argument. oclif would otherwise take a missing one from standard input. */
export function argument(description: string): Interfaces.Arg<string> {
  return stringArg({ description, required: true, ignoreStdin: true });
}

export const jsonFlag = boolean({
  description: 'Print the figures as JSON, with the settings and hashes',
  helpGroup: 'OUTPUT',
});

export const reportFlag = string({
  description: 'Write a page of charts',
  helpValue: 'FILE.html',
  helpGroup: 'OUTPUT',
});

export const repeated = { multiple: true, multipleNonGreedy: true } as const;

/** `group` is the heading that the flags stand under in help. */
export function flagsOf(table: OptionTable, group?: string): Interfaces.FlagInput<Record<never, never>> {
  const flags = Object.entries(table).map(([name, { kind, help, placeholder, default: fallback }]) => {
    if (kind === 'switch') return [flagName(name), boolean({ description: help, helpGroup: group })];
    if (kind === 'pairs')
      return [flagName(name), string({ description: help, helpValue: placeholder, helpGroup: group, ...repeated })];
    const description = fallback === undefined ? help : `${help} (default ${fallback})`;
    return [flagName(name), string({ description, helpValue: placeholder, helpGroup: group })];
  });
  return Object.fromEntries(flags);
}

/** The name and the text of each use of a flag that takes NAME=VALUE. */
export function splitPairs(texts: readonly string[] | undefined, flag: string): [name: string, text: string][] {
  const pairs = (texts ?? []).map((text): [string, string] => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (name === undefined) throw new SchedsimError(`${flag} must be NAME=VALUE, not ${quoted(text)}`);
    return [name, value];
  });
  const twice = pairs.find(([name], at) => pairs.findIndex(([other]) => other === name) < at);
  if (twice) throw new SchedsimError(`${flag} ${printable(twice[0])} is given twice`);
  return pairs;
}

/** The checked value of one flag's text. */
export function flagValue(name: string, declared: Option, text: string | string[] | boolean): unknown {
  if (Array.isArray(text)) return Object.fromEntries(splitPairs(text, `--${flagName(name)}`));
  const value = typeof text === 'string' ? inSeconds(declared, fromText(declared, text)) : text;
  checkOption(`--${flagName(name)}`, declared, value);
  return value;
}

/** Text that is no number stays text, for the schema to refuse. */
function fromText({ kind }: Option, text: string): unknown {
  const items = text === '' ? [] : text.split(',').map((item) => item.trim());
  if (kind === 'number') return parseNumber(text) ?? text;
  if (kind === 'numbers') return items.map((item) => parseNumber(item) ?? item);
  return kind === 'texts' ? items : text;
}

/** The checked values of the table's options that were given as flags. */
export function valuesFrom<Table extends OptionTable>(table: Table, flags: object): Partial<ValuesOf<Table>> {
  const given = new Map<string, string | string[] | boolean | undefined>(Object.entries(flags));
  const values = Object.entries(table).flatMap(([name, declared]) => {
    const text = given.get(flagName(name));
    return text === undefined ? [] : [[name, flagValue(name, declared, text)]];
  });
  return Object.fromEntries(values);
}
