// GPUs, as a node's Gres and gres.conf give them.
import { SchedsimError } from '../base/errors.ts';
import { counted, printable, quoted } from '../base/text.ts';
import { fieldsOf, readValue, refusal, type Statement } from './conf.ts';
import { type Findings, shortPlace } from './findings.ts';
import { expandHosts } from './hostlist.ts';
import type { Gpus, Node, Place, Setting } from './machine.ts';
import type { NodeIndex } from './node-index.ts';
import { slurmCount, slurmList } from './values.ts';

function byType(gpus: readonly Gpus[]): Gpus[] {
  const counts = new Map<string, number>();
  for (const { type, count } of gpus) if (count > 0) counts.set(type, (counts.get(type) ?? 0) + count);
  return [...counts].map(([type, count]) => ({ type, count }));
}

function total(gpus: readonly Gpus[]): number {
  return gpus.reduce((sum, { count }) => sum + count, 0);
}

/** Of "gpu:a100:4(S:0-1),gpu:2,nic:1". */
export function gpusOf(gres: Setting | undefined, findings: Findings): Gpus[] {
  const read = (text: string): Gpus[] =>
    slurmList(text.replace(/\([^()]*\)/g, '')).flatMap((item) => {
      const [name, ...rest] = item.split(':');
      if (gres && (name.toLowerCase() !== 'gpu' || rest.includes('no_consume'))) {
        findings.leaveOut({ ...gres, name: 'Gres', value: item }, `gres ${name}`);
        return [];
      }
      const count = /^\d+[km]?$/i.test(rest.at(-1) ?? '') ? (slurmCount(rest.pop() ?? '') ?? 0) : 1;
      if (rest.length > 1 || !/^(\w[\w.+-]*)?$/.test(rest[0] ?? '') || rest[0] === '') {
        throw new SchedsimError(`expected gpu:COUNT or gpu:TYPE:COUNT, but got ${quoted(item)}`);
      }
      return { type: rest[0]?.toLowerCase() ?? '', count };
    });
  return byType(readValue(gres, read) ?? []);
}

interface Listed extends Gpus, Place {}

/** For each node, the lines of gres.conf that give it GPUs. A line without NodeName is for every node that has any. */
function listedGpus(statements: readonly Statement[], nodes: readonly Node[], index: NodeIndex): Map<number, Listed[]> {
  const listed = new Map<number, Listed[]>();
  const withGpus = nodes.flatMap((node, at) => (node.gpus.length > 0 ? at : []));
  for (const { pairs } of statements) {
    const fields = fieldsOf(pairs);
    const name = fields.get('name')?.value.toLowerCase();
    if (name === undefined && !fields.has('autodetect'))
      throw refusal(pairs[0], 'the line has no Name, such as Name=gpu');
    if (name !== 'gpu') continue;
    const count =
      readValue(fields.get('count'), slurmCount) ??
      readValue(fields.get('file') ?? fields.get('files'), (files) => expandHosts(files, 1024).length) ??
      1;
    const entry = {
      type: fields.get('type')?.value.toLowerCase() ?? '',
      count,
      file: pairs[0].file,
      line: pairs[0].line,
    };
    const named = readValue(fields.get('nodename'), (list) => index.find(list).nodes) ?? withGpus;
    readValue(pairs[0], () => index.spend(named.length));
    for (const node of named) {
      if (listed.has(node)) listed.get(node)?.push(entry);
      else listed.set(node, [entry]);
    }
  }
  return listed;
}

/** slurm.conf says how many GPUs a node has. gres.conf can add their types. */
export function withGresConf(
  nodes: readonly Node[],
  statements: readonly Statement[],
  index: NodeIndex,
  findings: Findings,
): Node[] {
  const listed = listedGpus(statements, nodes, index);
  const shared = new Map<string, readonly Gpus[]>();
  return nodes.map((node, at) => {
    const lines = listed.get(at);
    if (!lines) return node;
    const gpus = byType(lines);
    if (total(gpus) !== total(node.gpus)) {
      const said = `${shortPlace(lines[0])} lists ${counted(total(gpus), 'GPU')} for ${printable(node.name)}`;
      findings.note(`${said}, but its NodeName line has ${total(node.gpus)}, and that counts.`, 'gres.conf');
      return node;
    }
    if (node.gpus.some(({ type }) => type !== '')) return node;
    const key = JSON.stringify(gpus);
    if (!shared.has(key)) shared.set(key, gpus);
    return { ...node, gpus: shared.get(key) ?? gpus };
  });
}
