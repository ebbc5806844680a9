// The options that change a site. Every replay loads this file, and only one on nodes the rest of its folder.
import * as z from 'zod/mini';
import { SchedsimError } from '../../base/errors.ts';
import { choice, type Option, option } from '../../base/options.ts';
import { listed, quoted } from '../../base/text.ts';
import type { Machine } from '../machine.ts';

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
  } as Option<Machine['overLimit']>,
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

/** Settings in which each change has been moved into `set`. */
export function withChangesInSet<Given extends object>(given: Given): Given & { readonly set?: unknown } {
  const [own, changes] = [false, true].map((wanted) =>
    Object.entries(given).filter(([name]) => isChange(name) === wanted),
  );
  if (changes.length === 0) return given;
  return { ...Object.fromEntries(own), set: { ...Object(given).set, ...Object.fromEntries(changes) } } as Given;
}
