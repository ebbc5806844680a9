// From the text of a site's files to a machine.

import { SchedsimError } from '../base/errors.ts';
import { sha256Of } from '../base/hash.ts';
import { printable, quoted } from '../base/text.ts';
import { readAssociations, readQos } from './accounts.ts';
import { fieldsOf, type Include, refusal, type Source, type Statement, statementsOfConf } from './conf.ts';
import { Findings, shortPlace } from './findings.ts';
import { withGresConf } from './gres.ts';
import type { Machine, Node } from './machine.ts';
import { NodeIndex } from './node-index.ts';
import { defineNodeSets, dynamicNodes, readNodes, withDownNodes } from './nodes.ts';
import { partitionsOfShownNodes, readPartitions, withDynamicMembers } from './partitions.ts';
import { isScontrolOutput, statementsOfScontrol } from './scontrol.ts';
import { readSettings } from './settings.ts';
import { readEvents, readReservations } from './spans.ts';

export const TABLES = ['qos.txt', 'assoc.txt', 'reservations.txt', 'events.txt'] as const;

export interface SiteFiles {
  readonly name: string;
  /** What a refusal calls the whole. */
  readonly label: string;
  readonly conf: readonly Statement[];
  /** What scontrol printed, where slurm.conf describes the machine. It adds only what that cannot say. */
  readonly beside?: readonly Statement[];
  readonly gres: readonly Statement[];
  readonly tables: Partial<Record<(typeof TABLES)[number], Source>>;
  readonly files: readonly string[];
}

const KINDS = /^(nodename|partitionname|nodeset|downnodes|frontendname|poweraction)$/;

export function statementsOf(source: Source): Iterable<Statement | Include> {
  return isScontrolOutput(source.text) ? statementsOfScontrol(source) : statementsOfConf(source);
}

export function clusterNameIn(statements: readonly Statement[]): string | undefined {
  return statements.flatMap(({ pairs }) => pairs).findLast(({ name }) => /^clustername$/i.test(name))?.value;
}

/** Of the statements of each kind, and under "" of those that hold settings. */
function byKind(statements: readonly Statement[]): (kind: string) => Statement[] {
  const kinds = statements.map(({ pairs }) => {
    const stray = pairs.slice(1).find(({ name }) => KINDS.test(name.toLowerCase()));
    if (stray) throw refusal(stray, `${stray.name} must begin a line; check for a backslash that joins two`);
    return KINDS.exec(pairs[0].name.toLowerCase())?.[0] ?? '';
  });
  return (kind) => statements.filter((_, at) => kinds[at] === kind);
}

/** Freezes all of it, and takes out the keys that are undefined, so that JSON gives back the same. */
export function frozen<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  if (Array.isArray(value)) value.forEach(frozen);
  else
    for (const [key, part] of Object.entries(value)) if (frozen(part) === undefined) Reflect.deleteProperty(value, key);
  return Object.freeze(value);
}

/** A list of nodes that many things share is digested once. */
function digestOf(value: object): string {
  const lists = new Map<unknown, string>();
  return sha256Of(
    JSON.stringify(value, (key, part: unknown) => {
      if (key !== 'nodes') return part;
      if (!lists.has(part)) lists.set(part, sha256Of(JSON.stringify(part)));
      return lists.get(part);
    }),
  );
}

/** The controller's version; or else the newest of the nodes', since no node may be newer than the controller. */
function versionLine(statements: readonly Statement[]): Statement[] {
  const pairs = statements.flatMap(({ pairs }) => pairs);
  const ofNodes = statements
    .filter(({ shown }) => shown)
    .flatMap(({ pairs }) => pairs.filter(({ name, value }) => name === 'Version' && /^\d/.test(value)))
    .sort((one, other) => one.value.localeCompare(other.value, 'en', { numeric: true }));
  const stated = pairs.filter(({ name }) => /^slurm_version$/i.test(name));
  return (stated.length > 0 ? stated : ofNodes.slice(-1)).map((pair) => ({
    pairs: [{ ...pair, name: 'SLURM_VERSION' }],
  }));
}

function nodesOf(lines: Statement[], shown: Statement[], settings: Statement[], findings: Findings): Node[] {
  const defined = readNodes(lines, findings);
  const joined = dynamicNodes(shown, defined, findings);
  // scontrol prints MaxNodeCount whether or not it was set.
  const most = fieldsOf(settings.flatMap(({ pairs, shown }) => (shown ? [] : pairs))).get('maxnodecount');
  if (most && shown.length === 0 && !lines.some((line) => line.shown) && Number(most.value) > defined.length) {
    findings.note(
      `MaxNodeCount (${shortPlace(most)}) lets dynamic nodes join, which have no NodeName line. To count any, add the output of \`scontrol show nodes\` to the folder.`,
    );
  }
  return joined.length === 0 ? defined : readNodes([...lines, ...joined], findings);
}

export function machineOf(site: SiteFiles, findings: Findings): Machine {
  const { name, label, conf, beside = [], gres, tables, files } = site;
  const linesOf = byKind(conf);
  const settings = readSettings([...linesOf(''), ...versionLine([...conf, ...beside])], findings);
  const defined = nodesOf(linesOf('nodename'), byKind(beside)('nodename'), linesOf(''), findings);
  if (defined.length === 0) {
    const remedy = conf.some(({ shown }) => shown)
      ? 'Give a folder that also holds the output of `scontrol show nodes`'
      : 'It needs a line such as NodeName=n[1-16] CPUs=32 RealMemory=128000';
    throw new SchedsimError(`${printable(label)}: it defines no nodes. ${remedy}`);
  }
  const index = new NodeIndex(defined);
  defineNodeSets(linesOf('nodeset'), defined, index);
  const nodes = withDownNodes(withGresConf(defined, gres, index, findings), linesOf('downnodes'), index, findings);
  if (nodes.every(({ state }) => state === 'down'))
    throw new SchedsimError(`${printable(label)}: every node's State is down`);
  const stated = linesOf('partitionname');
  const partitionLines = stated.length > 0 ? stated : partitionsOfShownNodes(linesOf('nodename'), findings);
  const context = { nodes, index, cluster: clusterNameIn(linesOf('')), findings };
  const { 'qos.txt': qos, 'assoc.txt': associations, 'reservations.txt': reservations, 'events.txt': events } = tables;
  const partitions = readPartitions(partitionLines, settings, index, findings);
  const parts = {
    nodes,
    partitions: withDynamicMembers(partitions, [...conf, ...beside], index),
    qos: qos ? readQos(qos, findings) : [],
    associations: associations ? readAssociations(associations, context.cluster, findings) : [],
    reservations: reservations ? readReservations(reservations, context) : [],
    events: events ? readEvents(events, context) : [],
  };
  const stray = parts.partitions.find((one) => one.qos && !parts.qos.some(({ name }) => name === one.qos));
  if (qos && stray) {
    findings.note(
      `qos.txt lacks ${quoted(stray.qos)}, the QOS of the partition ${printable(stray.name)}, so its limits do not hold.`,
    );
  }
  const values = Object.keys(settings)
    .sort()
    .map((key) => [key, settings[key].value.toLowerCase()]);
  const { unmodelled, warnings } = findings;
  return frozen({ name, sha256: digestOf({ ...parts, values }), ...parts, settings, unmodelled, warnings, files });
}

/** The machine that one text describes: a slurm.conf without Include, or what scontrol printed. */
export function parseMachine(
  text: string,
  name = 'slurm.conf',
  tables: Readonly<Record<string, string>> = {},
): Machine {
  const conf = (file: string, words = ''): Statement[] =>
    [...statementsOf({ file, text: words })].map((statement) => {
      if ('path' in statement) throw refusal(statement, 'Include works only in a file');
      return statement;
    });
  const sources = Object.fromEntries(Object.entries(tables).map(([file, words]) => [file, { file, text: words }]));
  const gres = conf('gres.conf', tables['gres.conf']);
  return machineOf({ name, label: name, conf: conf(name, text), gres, tables: sources, files: [] }, new Findings());
}
