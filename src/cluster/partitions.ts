import { SchedsimError } from '../base/errors.ts';
import { counted, printable, quoted } from '../base/text.ts';
import { type Fields, fieldsOf, placeText, readValue, refusal, type Statement } from './conf.ts';
import { type Findings, shortPlace } from './findings.ts';
import type { MemoryRules, Partition, Setting } from './machine.ts';
import { PARTITION_KEYS } from './modelled.ts';
import type { NodeIndex } from './node-index.ts';
import { isUnset, slurmCount, slurmDuration, slurmList, slurmMemory, slurmYes } from './values.ts';

const STATES = ['up', 'down', 'drain', 'inactive'] as const;

function stateOf(text: string): Partition['state'] {
  const state = STATES.find((known) => known === text.toLowerCase());
  if (!state) throw new SchedsimError(`expected UP, DOWN, DRAIN or INACTIVE, but got ${quoted(text)}`);
  return state;
}

/** Slurm keeps a time limit in whole minutes, rounded up. */
export function timeLimit(text: string): number | undefined {
  const seconds = slurmDuration(text);
  return seconds === undefined ? undefined : Math.ceil(seconds / 60) * 60;
}

/** Whether every job gets whole nodes. Exclusive outranks OverSubscribe, and that outranks Shared, wherever each stands. */
function isExclusive(fields: Fields): boolean {
  const older = /^exclusive$/i.test((fields.get('oversubscribe') ?? fields.get('shared'))?.value ?? '');
  const newer = readValue(fields.get('exclusive'), (text) => {
    if (/^(no|none|node|topo)$/i.test(text)) return /^(node|topo)$/i.test(text);
    if (/^user$/i.test(text)) return older;
    throw new SchedsimError(`expected NO, NODE, USER or TOPO, but got ${quoted(text)}`);
  });
  return newer ?? (older || readValue(fields.get('exclusivetopo'), slurmYes) === true);
}

/** scontrol does not show FUTURE nodes, yet it names them in their partitions. */
function shownMembers(list: Setting | undefined, index: NodeIndex, findings: Findings): readonly number[] {
  const { nodes = [], missing = [] } = readValue(list, (text) => index.find(text)) ?? {};
  if (list && missing.length > 0) {
    const said = `${shortPlace(list)} names ${counted(missing.length, 'node')} that scontrol did not show, first ${printable(missing[0])}`;
    findings.note(`${said}. Such nodes are taken to be FUTURE, and are left out.`, 'future members');
  }
  return nodes;
}

/** An amount is per node or per CPU, never both. Per node wins, and a partition's wins over the site's. */
function memoryRules(own: Fields, site: Fields): MemoryRules {
  const amount = (fields: Fields, key: string): number | undefined =>
    readValue(fields.get(key), slurmMemory) || undefined;
  const either = (kind: string): (number | undefined)[] => {
    const [perNode, perCpu] = [`${kind}mempernode`, `${kind}mempercpu`];
    const fields = amount(own, perNode) || amount(own, perCpu) ? own : site;
    return amount(fields, perNode) ? [amount(fields, perNode)] : [undefined, amount(fields, perCpu)];
  };
  const [[defMemPerNode, defMemPerCpu], [maxMemPerNode, maxMemPerCpu]] = [either('def'), either('max')];
  const defMemPerGpu = amount(own, 'defmempergpu') ?? amount(site, 'defmempergpu');
  return { defMemPerCpu, defMemPerNode, defMemPerGpu, maxMemPerCpu, maxMemPerNode };
}

export function partitionOf(name: string, fields: Fields, site: Fields, nodes: readonly number[]): Partition {
  const count = (key: string): number | undefined => readValue(fields.get(key), slurmCount);
  const word = (key: string): string | undefined =>
    readValue(fields.get(key), (text) => (isUnset(text) ? undefined : text.toLowerCase()));
  return {
    name,
    nodes,
    isDefault: readValue(fields.get('default'), slurmYes) ?? false,
    state: readValue(fields.get('state'), stateOf) ?? 'up',
    maxTime: readValue(fields.get('maxtime'), timeLimit),
    defaultTime: readValue(fields.get('defaulttime'), timeLimit),
    minNodes: count('minnodes') || undefined,
    maxNodes: count('maxnodes'),
    // Priority is the older key, which sets both.
    priorityTier: count('priority') ?? count('prioritytier') ?? 1,
    priorityJobFactor: count('priority') ?? count('priorityjobfactor') ?? 1,
    exclusive: isExclusive(fields),
    preemptMode: word('preemptmode'),
    graceTime: count('gracetime') || undefined,
    qos: word('qos'),
    lln: readValue(fields.get('lln'), slurmYes) ?? false,
    billingWeights: readValue(fields.get('tresbillingweights'), (text) => (isUnset(text) ? undefined : text)),
    ...memoryRules(fields, site),
  };
}

export function readPartitions(
  statements: readonly Statement[],
  settings: Readonly<Record<string, Setting>>,
  index: NodeIndex,
  findings: Findings,
): Partition[] {
  const site = new Map(Object.entries(settings));
  const read = new Map<string, [Partition, Setting]>();
  let defaults: Fields = new Map();
  for (const statement of statements) {
    const [head, ...pairs] = statement.pairs;
    for (const pair of pairs) {
      const judged = findings.judge(PARTITION_KEYS, pair);
      if (judged === 'unknown' && !(statement.shown && isUnset(pair.value))) findings.doNotKnow(pair);
    }
    const fields = fieldsOf(pairs, statement.shown ? undefined : defaults);
    // A partition may be called "default", and scontrol prints it so.
    if (!statement.shown && /^default$/i.test(head.value)) {
      defaults = fields;
      continue;
    }
    const earlier = read.get(head.value)?.[1];
    if (earlier)
      throw refusal(head, `the partition ${quoted(head.value)} is already defined, in ${placeText(earlier)}`);
    if (!/^[^=,]+$/.test(head.value)) throw refusal(head, `${quoted(head.value)} cannot be a partition's name`);
    const members = statement.shown
      ? shownMembers(fields.get('nodes'), index, findings)
      : readValue(fields.get('nodes'), (list) => index.require(list));
    const partition = partitionOf(head.value, fields, site, members ?? []);
    if (partition.state === 'down' || partition.state === 'inactive') {
      findings.note(
        `The partition ${printable(head.value)} is ${partition.state} (${shortPlace(head)}), so it starts no job.`,
      );
    }
    read.set(head.value, [partition, head]);
  }
  const partitions = [...read.values()].map(([partition]) => partition);
  const lastDefault = partitions.findLast(({ isDefault }) => isDefault);
  return partitions.map((partition) => ({ ...partition, isDefault: partition === lastDefault }));
}

/** `scontrol update` puts a dynamic node into a partition, and slurm.conf does not show that. */
export function withDynamicMembers(
  partitions: Partition[],
  lines: readonly Statement[],
  index: NodeIndex,
): Partition[] {
  const dynamic = lines.flatMap(({ pairs, shown }) => {
    const fields = fieldsOf(pairs);
    if (!shown || !/dynamic_norm/i.test(fields.get('state')?.value ?? '')) return [];
    return { nodes: index.find(pairs[0].value).nodes, names: slurmList(fields.get('partitions')?.value ?? '') };
  });
  return partitions.map((partition) => {
    const joined = dynamic.flatMap(({ nodes, names }) => (names.includes(partition.name) ? nodes : []));
    if (joined.length === 0) return partition;
    return { ...partition, nodes: [...new Set([...partition.nodes, ...joined])].sort((one, other) => one - other) };
  });
}

/** PartitionName lines for the partitions that `scontrol show nodes` names. */
export function partitionsOfShownNodes(nodeLines: readonly Statement[], findings: Findings): Statement[] {
  const members = new Map<string, string[]>();
  for (const { pairs } of nodeLines) {
    for (const name of slurmList(fieldsOf(pairs).get('partitions')?.value ?? '')) {
      if (!members.has(name)) members.set(name, []);
      members.get(name)?.push(pairs[0].value);
    }
  }
  if (members.size > 0) {
    findings.note(
      'Only the nodes of each partition are known. Add the output of `scontrol show partitions` for their limits and priorities.',
    );
  }
  const [head] = nodeLines[0].pairs;
  return [...members].map(([name, nodes]) => ({
    pairs: [
      { ...head, name: 'PartitionName', value: name },
      { ...head, name: 'Nodes', value: nodes.join(',') },
    ],
    shown: true,
  }));
}
