// A machine with the changes of `--set`, as if its files had been edited.
import { SchedsimError, within } from '../../base/errors.ts';
import { sha256Of } from '../../base/hash.ts';
import { printable } from '../../base/text.ts';
import type { Machine } from '../machine.ts';
import { frozen } from '../parse.ts';
import { columnName } from '../table.ts';
import { withAssociations, withPartition, withQos } from './fields.ts';
import { nodesLike, resized } from './nodes.ts';
import { type Changes, checkChangeName, formOf } from './options.ts';

/** What a log names, which the site's files may lack. */
export interface Logged {
  /** An SWF header's names for the partitions that the log and the machine call by number. */
  readonly partitions: ReadonlyMap<string, string>;
  readonly qos: readonly string[];
  readonly accounts: readonly string[];
}

function withOne(machine: Machine, whole: string, value: string, logged: Logged): Machine {
  if (formOf(whole) === 'nodes') return resized(machine, whole.slice('nodes.'.length), value);
  const [, written, name, key] = /^(\w+)\.(.+)\.([^.]*)$/s.exec(whole) ?? [];
  const [subject, edit] = [written.toLowerCase(), { name, key, value }];
  if (subject === 'partition') return withPartition(machine, edit);
  if (subject === 'qos') return withQos(machine, edit, logged.qos);
  return subject === 'user'
    ? withAssociations(machine, edit, 'user', [])
    : withAssociations(machine, edit, 'account', logged.accounts);
}

function spelledFor({ partitions }: Machine, name: string, numbers: Logged['partitions']): string {
  const has = (wanted: string | undefined): boolean => partitions.some((one) => one.name === wanted);
  return name.replace(/(?<=^(nodes|partition)\.)[^.]+/i, (own) =>
    !has(own) && has(numbers.get(own)) ? `${numbers.get(own)}` : own,
  );
}

/** The same for two names that change the same thing. */
function targetOf(machine: Machine, name: string): string {
  if (formOf(name) === 'nodes') return machine.nodes[nodesLike(machine, name.slice('nodes.'.length))[0]].name;
  return name.replace(/[^.]+$/, columnName).toLowerCase();
}

/** The order in which the changes are given makes no difference. */
export function withChanges(machine: Machine, changes: Changes, logged: Logged): Machine {
  // A partition may be given a QOS that has just been added, and new nodes join the partitions as they have become.
  const stage = (name: string): number => (/^qos\./i.test(name) ? 0 : formOf(name) === 'nodes' ? 2 : 1);
  const ordered = Object.entries(changes)
    .map(([name, value]) => [name, String(value).trim()])
    .sort(([one], [other]) => stage(one) - stage(other) || (one < other ? -1 : 1));
  const named = new Map<string, string>();
  let changed = machine;
  for (const [written, value] of ordered) {
    checkChangeName(written);
    const name = spelledFor(machine, written, logged.partitions);
    changed = within(printable(`${written}=${value}`), () => {
      const target = targetOf(changed, name);
      if (named.has(target)) throw new SchedsimError(printable(`${named.get(target)} changes the same thing`));
      named.set(target, name);
      return withOne(changed, name, value, logged);
    });
  }
  return frozen({
    ...changed,
    sha256: sha256Of(JSON.stringify([machine.sha256, ordered])),
    before: machine.before ?? rulesOf(machine),
  });
}

function rulesOf({
  nodes = [],
  partitions = [],
  qos = [],
  associations = [],
  settings = {},
}: Partial<Machine>): Machine['before'] {
  return { nodes, partitions, qos, associations, settings };
}

/** Another machine in the place of a site's own, or of a pool. */
export function insteadOf(own: Machine | undefined, machine: Machine): Machine {
  return frozen({
    ...machine,
    sha256: sha256Of(JSON.stringify([own?.sha256, machine.sha256])),
    before: rulesOf(own ?? {}),
  });
}
