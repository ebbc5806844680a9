// Whether a change did anything, and if not, why.
import { createHash } from 'node:crypto';
import { firstFew } from '../../base/text.ts';
import type { Machine } from '../../cluster/machine.ts';
import { everyRun } from '../../cluster/placements.ts';
import { nodeCode } from '../../replay/machine.ts';
import { type PolicyRecord, SLURM } from '../../replay/policies.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import type { SlurmParameters } from '../../scheduler/slurm/parameters.ts';
import type { Pair } from '../interval.ts';

/** How an arm's machine differs from the baseline's. */
export interface SiteChange {
  /** The nodes that only the arm has, the names of those that ran no job, and how many of these are in no partition. */
  readonly newNodes: number;
  readonly idle: readonly string[];
  readonly outside: number;
  /** Whether new nodes that ran no job are all that tells the two runs apart. */
  readonly onlyIdleNodes: boolean;
  /** Sentences on why each other difference could have left every start as it was. */
  readonly excuses: readonly string[];
}

/** The same for two schedules only if they run the same jobs at the same times. */
export function startsDigest({ workload: { record, submit, run }, start }: Schedule): string {
  const hash = createHash('sha256');
  for (const column of [record, submit, run, start.map((time) => (Number.isNaN(time) ? -1 : time))])
    hash.update(column);
  return hash.digest('hex').slice(0, 16);
}

/** Every row of a site's files that bears on the `kept` nodes, under a name that a sentence can use. */
function rowsOf(machine: Machine, kept: ReadonlySet<string>): Map<string, object> {
  const named = <Row extends { nodes: readonly number[] }>(rows: readonly Row[]) =>
    rows
      .map((row) => ({ ...row, nodes: row.nodes.map((at) => machine.nodes[at].name).filter((name) => kept.has(name)) }))
      .filter(({ nodes }) => nodes.length > 0);
  return new Map<string, object>([
    ['the nodes', { nodes: machine.nodes.filter(({ name }) => kept.has(name)) }],
    ...named(machine.partitions).map((row) => [`partition ${row.name}`, row] as const),
    ...machine.qos.map((row) => [`QOS ${row.name}`, row] as const),
    ...machine.associations.map((row) => {
      const { account, user, partition } = row;
      return [`account ${account}${user ? ` (user ${user}${partition ? ` in ${partition}` : ''})` : ''}`, row] as const;
    }),
    ...Object.values(machine.settings).map(({ name, value }) => [`the setting ${name}`, { value }] as const),
    ['the reservations', { rows: named(machine.reservations) }],
    ['the drained nodes', { rows: named(machine.events) }],
  ]);
}

function differences(machines: Pair<Machine>, kept: ReadonlySet<string>): { row: string; field: string }[] {
  const [before, after] = machines.map((machine) => rowsOf(machine, kept));
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((row) => {
    const [one, other] = [before, after].map((rows): Record<string, unknown> => ({ ...rows.get(row) }));
    return Object.keys({ ...one, ...other })
      .filter((field) => JSON.stringify(one[field]) !== JSON.stringify(other[field]))
      .map((field) => ({ row, field }));
  });
}

/** Nodes, and the settings that shape a job's request, bear on every policy. */
const OF_REQUESTS = /^the nodes|^the setting (Select|DefMem|MaxMem|AccountingStorageEnforce)/i;

/** A sentence with `%` in the place of the rows that it is about. */
function excuseFor(row: string, field: string, { name, sha256, params }: PolicyRecord, machine: Machine): string {
  const slurm = name === SLURM && sha256 === undefined ? (params as SlurmParameters) : undefined;
  const asSet = `${row.replace(' ', '.')}.${field}`;
  const why = OF_REQUESTS.test(row) ? undefined : nodeCode().whyIdle(asSet, name, slurm, machine);
  if (why !== undefined) return `The change to % has no effect ${why}.`;
  return /^(min|max|grp)/.test(field)
    ? 'The limit that was changed in % held back no job that could otherwise have started.'
    : 'The change to % never decided which job could start.';
}

/** Undefined unless both ran on nodes. `policy` is the arm's, and `alike` says that only the machines differ. */
export function siteChangeOf(schedules: Pair<Schedule>, policy: PolicyRecord, alike: boolean): SiteChange | undefined {
  const [before, after] = schedules.map(({ placements }) => placements);
  if (!before || !after || before.machine === after.machine) return undefined;
  const { nodes, partitions } = after.machine;
  const old = new Set(before.machine.nodes.map(({ name }) => name));
  const added = [...nodes.keys()].filter((at) => !old.has(nodes[at].name));
  const used = new Uint8Array(nodes.length);
  if (added.length > 0)
    for (const { parts } of everyRun(after)) for (const { first, count } of parts) used.fill(1, first, first + count);
  const idle = added.filter((at) => !used[at]);
  const members = new Set(partitions.flatMap((partition) => partition.nodes));
  const changes = differences([before.machine, after.machine], old);
  const rowsBy = new Map<string, Set<string>>();
  for (const { row, field } of changes) {
    const excuse = excuseFor(row, field, policy, after.machine);
    rowsBy.set(excuse, (rowsBy.get(excuse) ?? new Set<string>()).add(row));
  }
  return {
    newNodes: added.length,
    idle: idle.map((at) => nodes[at].name),
    outside: partitions.length > 0 ? idle.filter((at) => !members.has(at)).length : 0,
    onlyIdleNodes: alike && changes.length === 0 && idle.length > 0 && idle.length === added.length,
    excuses: [...rowsBy].map(([excuse, rows]) => excuse.replace('%', () => firstFew([...rows]))),
  };
}

export function allIdle(site: SiteChange | undefined): site is SiteChange {
  return site !== undefined && site.newNodes > 0 && site.idle.length === site.newNodes;
}
