// NodeName, NodeSet and DownNodes lines.
import { SchedsimError } from '../base/errors.ts';
import { counted, printable, quoted } from '../base/text.ts';
import { type Fields, fieldsOf, placeText, readValue, refusal, type Statement } from './conf.ts';
import { type Findings, shortPlace } from './findings.ts';
import { gpusOf } from './gres.ts';
import { expandHosts, MOST_NODES } from './hostlist.ts';
import type { Node, Setting } from './machine.ts';
import { NODE_KEYS } from './modelled.ts';
import type { NodeIndex } from './node-index.ts';
import { isUnset, slurmCount, slurmList, slurmMemory } from './values.ts';

/** Slurm counts a node's CPUs in 16 bits. A pool written as one node may have many more. */
const MOST_CPUS = 1e9;
const HEAVIEST = 2 ** 32 - 2;

function positive(text: string): number {
  const count = slurmCount(text);
  if (!count) throw new SchedsimError(`expected a whole number above 0, but got ${quoted(text)}`);
  return count;
}

/** The cores, and the CPUs that each counts as, by Slurm's rules for what a line leaves unsaid. */
function layoutOf(fields: Fields, { pairs: [head], shown }: Statement, findings: Findings): [number, number] {
  const [cpus, boards = 1, perBoard, stated, perSocket, threads = 1] =
    'cpus boards socketsperboard sockets corespersocket threadspercore'
      .split(' ')
      .map((key) => readValue(fields.get(key) ?? (key === 'cpus' ? fields.get('procs') : undefined), positive));
  const sockets = perBoard ? boards * perBoard : stated;
  const cores = (sockets ?? boards) * (perSocket ?? 1);
  if (cpus === undefined) {
    if (!sockets && !perSocket)
      findings.note(`${shortPlace(head)} gives no CPUs, so each node has ${cores * threads}.`, 'no CPUs');
    return [cores, threads];
  }
  if (cpus === cores * threads) return [cores, threads];
  if (cpus === sockets || (cpus === cores && (sockets || cpus % ((perSocket ?? 1) * threads) !== 0))) return [cpus, 1];
  const isOpen = shown || !perSocket || (!sockets && cpus % (perSocket * threads) === 0);
  if (isOpen) return cpus % threads === 0 ? [cpus / threads, threads] : [cpus, 1];
  findings.note(
    `CPUs=${cpus} at ${shortPlace(head)} does not match its sockets, cores and threads. As in Slurm, those count: ${cores * threads}.`,
    'CPUs differ',
  );
  return [cores, threads];
}

function stateOf(text: string): Node['state'] {
  if (/^(down|drain(ed)?|fail(ing)?|future)$/i.test(text)) return 'down';
  if (/^(unknown|idle|up|cloud|)$/i.test(text)) return 'up';
  throw new SchedsimError(
    `expected UNKNOWN, IDLE, CLOUD, DOWN, DRAIN, FAIL, FAILING or FUTURE, but got ${quoted(text)}`,
  );
}

/** What the nodes of one line have in common. */
function kindOf(fields: Fields, statement: Statement, findings: Findings): Omit<Node, 'name'> {
  const [head] = statement.pairs;
  const [allCores, threads] = layoutOf(fields, statement, findings);
  const listed = (list: string): number =>
    isUnset(list) ? 0 : Math.ceil(expandHosts(`[${list}]`, 2 ** 16).length / threads);
  const kept =
    readValue(fields.get('cpuspeclist'), listed) || (readValue(fields.get('corespeccount'), slurmCount) ?? 0);
  const cores = allCores - kept;
  if (cores < 1) throw refusal(head, 'CoreSpecCount or CPUSpecList leaves no core for jobs');
  if (cores * threads > MOST_CPUS) throw refusal(head, 'a node may have at most 1,000,000,000 CPUs');
  const real = readValue(fields.get('realmemory'), slurmMemory);
  const memory = real === undefined ? undefined : real - (readValue(fields.get('memspeclimit'), slurmMemory) ?? 0);
  if (memory !== undefined && memory < 1)
    throw refusal(head, 'RealMemory, less any MemSpecLimit, leaves no memory for jobs');
  const state = fields.get('state');
  // Unlike Procs, either spelling on the node's own line outranks a DEFAULT line.
  const [features] = [fieldsOf(statement.pairs), fields].flatMap(
    (from) => from.get('feature') ?? from.get('features') ?? [],
  );
  if (statement.shown && /(?<!power(ed|ing)?_)down|drain|fail|maint/i.test(state?.value ?? '')) {
    const sentence = `Nodes such as ${printable(head.value)} were down or drained when scontrol listed them. They count as up`;
    findings.note(`${sentence}; events.txt can say when they were not.`, 'shown down');
  }
  return {
    cpus: cores * threads,
    cores,
    threads,
    ...(memory !== undefined && { memory }),
    gpus: gpusOf(fields.get('gres'), findings),
    features: [...new Set(slurmList(features?.value ?? ''))],
    weight: readValue(fields.get('weight'), (text) => slurmCount(text) ?? HEAVIEST) ?? 1,
    state: statement.shown
      ? /(?<!dynamic_)future/i.test(state?.value ?? '')
        ? 'down'
        : 'up'
      : (readValue(state, stateOf) ?? 'up'),
  };
}

function checkKeys({ pairs, shown }: Statement, findings: Findings): void {
  for (const pair of shown ? [] : pairs.slice(1)) {
    // A misspelt key would make another machine, and Slurm refuses it too.
    if (findings.judge(NODE_KEYS, pair) !== 'unknown') continue;
    const usual = 'CPUs, Sockets, CoresPerSocket, ThreadsPerCore, RealMemory, Gres, Features, Weight and State';
    throw refusal(pair, `a node has no ${quoted(pair.name)}; the usual keys are ${usual}`);
  }
}

export function readNodes(statements: readonly Statement[], findings: Findings): Node[] {
  const nodes: Node[] = [];
  const definedBy = new Map<string, Setting>();
  const kinds = new Map<string, Omit<Node, 'name'>>();
  let defaults: Fields = new Map();
  for (const statement of statements) {
    const [head, ...pairs] = statement.pairs;
    checkKeys(statement, findings);
    const fields = fieldsOf(pairs, statement.shown ? undefined : defaults);
    if (/^default$/i.test(head.value)) {
      defaults = fields;
      continue;
    }
    const names = readValue(head, (list) => expandHosts(list, MOST_NODES - nodes.length)) ?? [];
    if (names.length === 0) throw refusal(head, 'NodeName names no node');
    const read = kindOf(fields, statement, findings);
    const kind = kinds.get(JSON.stringify(read)) ?? read;
    kinds.set(JSON.stringify(read), kind);
    for (const name of names) {
      const earlier = definedBy.get(name);
      if (earlier) throw refusal(head, `the node ${quoted(name)} is already defined, in ${placeText(earlier)}`);
      if (/^all$|[="\p{Cc}]/iu.test(name)) throw refusal(head, `${quoted(name)} cannot be a node's name`);
      definedBy.set(name, head);
      nodes.push({ name, ...kind });
    }
  }
  return nodes;
}

/** Of the nodes that scontrol showed and no line defines, those that joined the running cluster by themselves. */
export function dynamicNodes(shown: readonly Statement[], defined: readonly Node[], findings: Findings): Statement[] {
  const names = new Set(defined.map(({ name }) => name));
  return shown.filter(({ pairs }) => {
    const [head] = pairs;
    if (names.has(head.value)) return false;
    const isDynamic = /dynamic/i.test(fieldsOf(pairs).get('state')?.value ?? '');
    const said = `${shortPlace(head)} shows nodes that slurm.conf does not define, such as ${printable(head.value)}`;
    const fate = isDynamic ? 'They are dynamic, and count for the whole replay' : 'They are left out';
    findings.note(`${said}. ${fate}.`, fate);
    return isDynamic;
  });
}

export function defineNodeSets(statements: readonly Statement[], nodes: readonly Node[], index: NodeIndex): void {
  for (const { pairs } of statements) {
    const stray = pairs.slice(1).find(({ name }) => !/^(nodes|feature)$/i.test(name));
    if (stray) throw refusal(stray, `a NodeSet has Nodes and Feature, but no ${quoted(stray.name)}`);
    const fields = fieldsOf(pairs);
    const named = new Set(readValue(fields.get('nodes'), (list) => index.require(list)));
    const feature = fields.get('feature')?.value ?? '';
    readValue(pairs[0], (name) => {
      index.spend(nodes.length);
      index.define(
        name,
        nodes.flatMap((node, at) => (named.has(at) || node.features.includes(feature) ? at : [])),
      );
    });
  }
}

export function withDownNodes(
  nodes: readonly Node[],
  statements: readonly Statement[],
  index: NodeIndex,
  findings: Findings,
): Node[] {
  const marked = [...nodes];
  for (const { pairs } of statements) {
    const state = readValue(fieldsOf(pairs).get('state'), stateOf) ?? 'down';
    const named = readValue(pairs[0], (list) => index.require(list)) ?? [];
    readValue(pairs[0], () => index.spend(named.length));
    for (const at of named) if (marked[at].state !== state) marked[at] = { ...marked[at], state };
  }
  const down = marked.filter(({ state }) => state === 'down');
  if (down.length > 0) {
    findings.note(
      `State leaves out ${counted(down.length, 'node')} for the whole replay, first ${printable(down[0].name)}.`,
    );
  }
  return marked;
}
