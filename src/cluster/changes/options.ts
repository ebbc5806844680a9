// The options that change a site. Every replay loads this file, and only one on nodes the rest of its folder.
import * as z from 'zod/mini';
import { SchedsimError } from '../../base/errors.ts';
import { choice, type Option, option } from '../../base/options.ts';
import { listed, quoted } from '../../base/text.ts';
import type { OverLimit } from '../machine.ts';

/** By names such as `partition.gpu.MaxTime`. A value is written as in Slurm's files, and a time also as `12h`. */
export type Changes = Readonly<Record<string, string | number>>;

export const changeOptions = {
  set: option<Changes, undefined>({
    kind: 'pairs',
    schema: z.record(z.string(), z.union([z.string(), z.number()])),
    expects: 'names with their values, such as nodes.gpu: +2',
    default: undefined,
    placeholder: 'NAME=VALUE',
    help: 'Change the site, as in nodes.gpu=+2, partition.gpu.MaxTime=12h, qos.normal.MaxJobsPU=3 or account.bio.Share=20; may be repeated',
  }),
  overLimit: {
    ...choice(
      ['split', 'kill', 'refuse'],
      "What becomes of a job that is over a time limit (default: split if a change lowered the limit, and refuse for the site's own)",
    ),
    default: undefined,
  } as Option<OverLimit | undefined>,
};

export const CHANGE_NAMES = [
  'nodes.NAME',
  'partition.NAME.FIELD',
  'qos.NAME.FIELD',
  'account.NAME.FIELD',
  'user.NAME.FIELD',
];

/** Such a name stands beside the settings, wherever values are tried. */
export function isChange(name: string): boolean {
  return /^(nodes|partition|qos|account|user)\./i.test(name);
}

export function checkChangeName(name: string): void {
  if (isChange(name) && (formOf(name) === 'nodes' || /\..+\./s.test(name))) return;
  const hint = name.includes('.')
    ? ''
    : ". The scheduler's own settings are parameters of the slurm policy, for --param";
  throw new SchedsimError(`a change to the site is named ${listed(CHANGE_NAMES, 'or')}, not ${quoted(name)}${hint}`);
}

/** How a change's value is written: as a number of nodes, a time, a list with commas of its own, or one word. */
export function formOf(name: string): 'nodes' | 'time' | 'list' | 'word' {
  if (/^nodes\./i.test(name)) return 'nodes';
  if (/(Time|Wall\w*)$/i.test(name)) return 'time';
  return /(TRES\w*|Flags|\.Nodes|\.Preempt)$/i.test(name) ? 'list' : 'word';
}

/** Later values take the place of earlier ones, but a signed number of nodes adds to what was there. */
export function laidOver<Values extends Readonly<Record<string, unknown>>>(earlier: Values, later: Values): Values {
  const sums = Object.entries(later).flatMap(([name, value]) => {
    const [before, after] = [`${earlier[name]}`, `${value}`];
    if (formOf(name) !== 'nodes' || !/^[+-]?\d+$/.test(before) || !/^[+-]\d+$/.test(after)) return [];
    const sum = Number(before) + Number(after);
    if (sum < 0 && !/^[+-]/.test(before))
      throw new SchedsimError(`${quoted(name)} is ${before}, so it cannot be ${after} too`);
    return [[name, `${/^[+-]/.test(before) && sum >= 0 ? '+' : ''}${sum}`]];
  });
  return { ...earlier, ...later, ...Object.fromEntries(sums) };
}

/** The changes to a site among some values, and the others. */
export function apart<Value>(values: Readonly<Record<string, Value>>): Record<'set' | 'rest', Record<string, Value>> {
  const where = (wanted: boolean) =>
    Object.fromEntries(Object.entries(values).filter(([name]) => isChange(name) === wanted));
  return { set: where(true), rest: where(false) };
}

/** Settings in which each change has been moved into `set`. */
export function withChangesInSet<Given extends object>(given: Given): Given & { readonly set?: unknown } {
  const { set, rest } = apart<unknown>(Object(given));
  return Object.keys(set).length === 0 ? given : ({ ...rest, set: { ...Object(given).set, ...set } } as Given);
}
