// One field of a partition, a QOS or an association, read by the code that reads it from the site's files.
import { SchedsimError } from '../../base/errors.ts';
import { listed, parseDuration, printable, quoted } from '../../base/text.ts';
import { associationOf, qosOf } from '../accounts.ts';
import type { Fields } from '../conf.ts';
import { Findings } from '../findings.ts';
import type { Association, Machine, Partition, Qos, Setting } from '../machine.ts';
import { ASSOCIATION_COLUMNS, PARTITION_KEYS, QOS_COLUMNS, type Scope } from '../modelled.ts';
import { NodeIndex } from '../node-index.ts';
import { partitionOf } from '../partitions.ts';
import { columnName } from '../table.ts';
import { unknown } from './near.ts';
import { formOf } from './options.ts';

/** What each of Slurm's keys decides. */
type Keys<Subject> = Readonly<Record<string, readonly (keyof Subject & string)[]>>;

const PARTITION: Keys<Partition> = {
  Nodes: ['nodes'],
  Default: ['isDefault'],
  State: ['state'],
  MaxTime: ['maxTime'],
  DefaultTime: ['defaultTime'],
  MinNodes: ['minNodes'],
  MaxNodes: ['maxNodes'],
  Priority: ['priorityTier', 'priorityJobFactor'],
  PriorityTier: ['priorityTier'],
  PriorityJobFactor: ['priorityJobFactor'],
  OverSubscribe: ['exclusive'],
  Shared: ['exclusive'],
  Exclusive: ['exclusive'],
  PreemptMode: ['preemptMode'],
  QOS: ['qos'],
  LLN: ['lln'],
  TRESBillingWeights: ['billingWeights'],
  DefMemPerCPU: ['defMemPerCpu', 'defMemPerNode'],
  DefMemPerNode: ['defMemPerCpu', 'defMemPerNode'],
  DefMemPerGPU: ['defMemPerGpu'],
};

const LIMITS = { GrpJobs: ['grpJobs'], GrpTRES: ['grpTres'], MaxWall: ['maxWall'], Priority: ['priority'] } as const;

const QOS: Keys<Qos> = {
  ...LIMITS,
  MaxJobsPU: ['maxJobsPerUser'],
  MaxTRESPU: ['maxTresPerUser'],
  MaxJobsPA: ['maxJobsPerAccount'],
  MaxTRESPA: ['maxTresPerAccount'],
  Preempt: ['preempt'],
  PreemptMode: ['preemptMode'],
  Flags: ['flags'],
  UsageFactor: ['usageFactor'],
};

const ASSOCIATION: Keys<Association> = { ...LIMITS, Share: ['shares'], MaxJobs: ['maxJobs'], DefQOS: ['defaultQos'] };

/** sacctmgr shows these in the rows below the one that sets them too. */
const INHERITED: readonly string[] = ['maxJobs', 'maxWall', 'priority', 'defaultQos'];

export interface Edit {
  /** Of the partition, QOS, account or user. */
  readonly name: string;
  readonly key: string;
  readonly value: string;
}

/** The properties that an edit gives. A value that the model would pass over is refused. */
function edited<Subject>(
  { key, value }: Edit,
  [keys, scope]: [Keys<Subject>, Scope],
  read: (fields: Fields, findings: Findings) => Subject,
): Partial<Subject> {
  if (/^MaxMem/i.test(key))
    throw new SchedsimError('the log gives jobs as the old limit on memory shaped them, so a new one cannot be tried');
  const name = Object.keys(keys).find((known) => columnName(known).toLowerCase() === columnName(key).toLowerCase());
  if (name === undefined) throw unknown(`the model has no field ${quoted(key)} there`, key, Object.keys(keys));
  const seconds = formOf(name) === 'time' ? parseDuration(value) : undefined;
  const pair: Setting = { name, value: seconds === undefined ? value : `0:${Math.ceil(seconds)}`, file: '', line: 0 };
  const findings = new Findings();
  findings.judge(scope, pair);
  const subject = read(new Map(value === '' ? [] : [[name.toLowerCase(), pair]]), findings);
  const [leftOut] = findings.unmodelled;
  if (leftOut) throw new SchedsimError(`${quoted(leftOut.value)} is not modelled, so it would change nothing`);
  return Object.fromEntries(keys[name].map((property) => [property, subject[property]])) as Partial<Subject>;
}

function checkQos(machine: Machine, named: readonly (string | undefined)[]): void {
  const known = machine.qos.map(({ name }) => name);
  const stray = named.find((name) => name !== undefined && !known.includes(name));
  if (stray !== undefined) throw unknown(`${printable(machine.name)} has no QOS ${quoted(stray)}`, stray, known);
}

/** Unlike sacctmgr, an edit replaces the whole list. */
function lostAmounts({ name, key }: Edit, before: object, edit: object): string[] {
  return Object.entries(edit).flatMap(([property, amounts]) => {
    const lost = /Tres/.test(property) && amounts ? Object.keys(Object(before)[property] ?? {}) : [];
    const dropped = lost.filter((resource) => !Object.hasOwn(amounts, resource));
    if (dropped.length === 0) return [];
    return printable(`The new ${key} of ${name} replaces the old, so its limit on ${listed(dropped, 'and')} is gone.`);
  });
}

export function withPartition(machine: Machine, edit: Edit): Machine {
  const { partitions } = machine;
  const old = partitions.find(({ name }) => name === edit.name);
  if (old === undefined) {
    const cause = `${printable(machine.name)} has no partition ${quoted(edit.name)}`;
    throw unknown(
      cause,
      edit.name,
      partitions.map(({ name }) => name),
    );
  }
  const own = edited(edit, [PARTITION, PARTITION_KEYS], (fields) => {
    const nodes = fields.has('nodes') ? new NodeIndex(machine.nodes).require(edit.value) : [];
    return partitionOf(edit.name, fields, new Map(Object.entries(machine.settings)), nodes);
  });
  checkQos(machine, [own.qos]);
  const others = own.isDefault ? { isDefault: false } : {};
  return { ...machine, partitions: partitions.map((one) => ({ ...one, ...(one === old ? own : others) })) };
}

/** `logged` are the names that the log has. One that the site's tables lack gets a row. */
export function withQos(machine: Machine, edit: Edit, logged: readonly string[]): Machine {
  const name = edit.name.toLowerCase();
  const known = [...machine.qos.map((one) => one.name), ...logged.map((one) => one.toLowerCase())];
  if (!known.includes(name)) throw unknown(`${printable(machine.name)} has no QOS ${quoted(edit.name)}`, name, known);
  const old = machine.qos.find((one) => one.name === name) ?? qosOf(name, new Map(), new Findings());
  const own = edited(edit, [QOS, QOS_COLUMNS], (fields, findings) => qosOf(name, fields, findings));
  checkQos(machine, own.preempt ?? []);
  const rows = machine.qos.includes(old) ? machine.qos : [...machine.qos, old];
  return {
    ...machine,
    qos: rows.map((one) => (one === old ? { ...old, ...own } : one)),
    warnings: machine.warnings.concat(lostAmounts(edit, old, own)),
  };
}

/** Changes an account's own row, or each of a user's. */
export function withAssociations(
  machine: Machine,
  edit: Edit,
  of: 'account' | 'user',
  logged: readonly string[],
): Machine {
  const nameOf = ({ account, user }: Association): string | undefined =>
    of === 'user' ? user : user ? undefined : account;
  const isMeant = (name: string | undefined): boolean => name?.toLowerCase() === edit.name.toLowerCase();
  const rows = [...machine.associations];
  if (!rows.map(nameOf).some(isMeant)) {
    const cause = `${printable(machine.name)} has no ${of} ${quoted(edit.name)}`;
    if (!logged.some(isMeant))
      throw unknown(cause, edit.name, [...rows.flatMap((row) => nameOf(row) ?? []), ...logged]);
    if (rows.length === 0) rows.push({ account: 'root', parent: -1, shares: 1, qos: [] });
    if (!rows.map(nameOf).some(isMeant)) rows.push({ account: edit.name, parent: 0, shares: 1, qos: [] });
  }
  const own = edited(edit, [ASSOCIATION, ASSOCIATION_COLUMNS], (fields, findings) =>
    associationOf(edit.name, fields, 0, findings),
  );
  checkQos(machine, [own.defaultQos]);
  const [property] = Object.keys(own) as (keyof Association)[];
  const changed = new Set<Association | undefined>();
  for (const row of rows) {
    const above = rows[row.parent];
    const inherits = INHERITED.includes(property) && changed.has(above) && row[property] !== undefined;
    if (isMeant(nameOf(row)) || (inherits && row[property] === above[property])) changed.add(row);
  }
  const lost = rows.flatMap((row) => (changed.has(row) ? lostAmounts(edit, row, own) : []));
  return {
    ...machine,
    associations: rows.map((row) => (changed.has(row) ? { ...row, ...own } : row)),
    warnings: machine.warnings.concat([...new Set(lost)]),
  };
}
