// The cores, nodes, memory and GPUs in a CSV file's rows, and which of them is a job's width.
import { counted, quoted } from '../../base/text.ts';
import { slurmCount } from '../../cluster/values.ts';
import { SparseColumn, type Stated } from '../details.ts';
import { LabelCodes } from '../labels.ts';
import { badValue, type Log } from '../log.ts';
import type { Notation } from '../table/notation.ts';
import { checkedWidth, isBlank, parseMegabytes } from '../values.ts';
import type { Field, Layout } from './columns.ts';
import { isNodeList, type NodeList, nodeListIn } from './nodes.ts';

type Cells = readonly string[];

/** What a row asks for. `nodes`, and so what is for each node, cannot be read until the whole column has been seen. */
interface Asked {
  readonly procs: number;
  readonly stated?: Stated;
  readonly nodes?: string;
  readonly nodeCount?: number;
  readonly memory?: number;
  readonly gpus?: number;
  /** The fields that had a part of a core or of a GPU. */
  readonly rounded: readonly Field[];
}

const FIELDS = [
  'askedProcs',
  'nodes',
  'givenNodes',
  'memory',
  'gpus',
  'allGpus',
  'gpuType',
  'features',
  'exclusive',
] as const;
/** No job has had more nodes than this, so 227 133 is two nodes and not a number whose thousands are grouped. */
const LARGEST_GROUPED = 200_000;
const HELD = ['nodeCount', 'memory', 'gpus'] as const;

export class SheetResources {
  private readonly rounded = new Map<Field, number>();
  private readonly nodeTexts: LabelCodes;
  private readonly nodeCodes = new SparseColumn(new Int32Array(0));
  private readonly held = HELD.map(() => new SparseColumn(new Float64Array(0)));
  private readonly log: Log;
  private readonly layout: Layout;
  private readonly notation: Notation;
  private readonly any: boolean;
  /** Whether `nodes` is known to list nodes by their numbers, so that a lone number is one node. */
  private numbersNodes: boolean;

  constructor(log: Log, layout: Layout, notation: Notation) {
    this.log = log;
    this.layout = layout;
    this.notation = notation;
    this.any = FIELDS.some((field) => layout.places[field] >= 0);
    this.nodeTexts = new LabelCodes((cause) => log.refusal(cause));
    this.numbersNodes = layout.keys[layout.places.nodes] === 'nodelist';
  }

  askedIn(cells: Cells): Asked {
    const { notation } = this;
    const { names, keys, places, units } = this.layout;
    const rounded: Field[] = [];
    const whole = (field: Field): number => {
      const [column, written] = [places[field], cells[places[field]]];
      // Kubernetes writes half a core as 500m.
      const milli = units[column] === 1e-3 || /^\d+m$/.test(written);
      const number = notation.number(milli ? written.replace(/m$/, '') : written);
      const amount = number !== undefined && milli ? number / 1000 : number;
      const shareable = field === 'procs' ? keys[column] !== 'procs' : field !== 'givenNodes';
      if (!shareable || amount === undefined || amount < 0 || Number.isInteger(amount))
        return checkedWidth(names[column], written, amount);
      rounded.push(field);
      return checkedWidth(names[column], written, Math.ceil(amount));
    };
    const procs = places.procs < 0 ? -1 : whole('procs');
    if (!this.any) return { procs, rounded };
    const text = (field: Field): string => (isBlank(cells[places[field]] ?? '') ? '' : cells[places[field]]);
    const count = (field: Field): number | undefined => (text(field) === '' ? undefined : whole(field));
    if ((notation.number(text('gpuShare')) ?? 0) % 1000 > 0) rounded.push('gpuShare');
    const stated = {
      cores: count('askedProcs'),
      allocatedNodes: count('givenNodes') || undefined,
      gpus: text('gpus') === '' ? count('allGpus') : undefined,
      gpuType: text('gpuType'),
      features: text('features'),
      exclusive: this.isExclusive(text('exclusive')) ? 1 : undefined,
    };
    const [memory, gpus] = [this.memoryIn(text('memory')), count('gpus')];
    const nodeCount = places.nodeCount === places.nodes ? undefined : this.countIn(text('nodeCount'));
    return { procs, stated, memory, gpus, nodeCount, rounded, nodes: this.checkedNodes(text('nodes')) };
  }

  note(at: number, asked: Asked): void {
    for (const field of asked.rounded) this.rounded.set(field, (this.rounded.get(field) ?? 0) + 1);
    if (asked.nodes) this.nodeCodes.set(at, this.nodeTexts.ofName(asked.nodes));
    for (const [place, key] of HELD.entries()) if (asked[key] !== undefined) this.held[place].set(at, asked[key]);
  }

  finish(): void {
    const { names, places } = this.layout;
    if (this.any) this.stateNodes();
    for (const [field, jobs] of this.rounded) {
      const what = field === 'procs' || field === 'askedProcs' ? 'core' : 'GPU';
      const name = quoted(names[places[field]]);
      this.log.warn(
        `${name} gives a part of a ${what} for ${counted(jobs, 'job')}. Each is rounded up to whole ${what}s.`,
      );
    }
    this.chooseWidth();
  }

  private countIn(text: string): number | undefined {
    // Slurm writes 2,048 nodes as 2K.
    if (/^\d{1,4}K$/.test(text)) return slurmCount(text);
    // Torque writes a request for four nodes as 4:ppn=8.
    const count = text === '' ? undefined : this.notation.number(text.replace(/^(\d+):[a-z][^+]*$/i, '$1'));
    return Number.isInteger(count) ? count : undefined;
  }

  private checkedNodes(text: string): string {
    if (/^none assigned$/i.test(text)) return '';
    const name = this.layout.names[this.layout.places.nodes];
    const count = this.countIn(text);
    if (text === '' || (count !== undefined && this.numbersNodes)) return text;
    const listing = (count === undefined || count > LARGEST_GROUPED) && (this.numbersNodes || isNodeList(text));
    const list = listing ? nodeListIn(text) : undefined;
    if (listing && !list) throw badValue(name, text, 'a whole number, or a list of nodes');
    checkedWidth(name, text, list ? (list.count ?? 0) : count);
    this.numbersNodes ||= listing && /^[\d\s,;|+-]+$/.test(text);
    return text;
  }

  /** Whether most numbers under `nodes` are above the count that another column gives. */
  private exceedCounts(): boolean {
    const { keys, places } = this.layout;
    if (keys[places.nodes] !== 'nodes') return false;
    const { count, details } = this.log.columns;
    const numbers = this.nodeTexts.names.map((text) => this.countIn(text) ?? 0);
    let above = 0;
    for (let at = 0; at < count; at++) {
      const other = Math.max(details.amountAt('allocatedNodes', at), this.held[0].at(at));
      if (other > 0 && numbers[this.nodeCodes.at(at)] > other) above++;
    }
    return above > count / 2;
  }

  private stateNodes(): void {
    const { log } = this;
    const numbersNodes = this.numbersNodes || this.exceedCounts();
    const { count, details } = log.columns;
    const name = this.layout.names[this.layout.places.nodes];
    const readings = this.nodeTexts.names.map((text): NodeList | number | undefined =>
      numbersNodes ? nodeListIn(text) : (this.countIn(text) ?? nodeListIn(text)),
    );
    if (numbersNodes && this.layout.keys[this.layout.places.nodes] !== 'nodelist')
      log.warn(`${quoted(name)} says which nodes a job had, not how many, so a number such as 12 is one node.`);
    for (let at = 0; at < count; at++) {
      const [nodeCount, memory, gpus] = this.held.map((column) => column.at(at));
      const reading = readings[this.nodeCodes.at(at)];
      const list = typeof reading === 'object' ? reading : undefined;
      const nodes = typeof reading === 'number' ? reading : nodeCount;
      const given = details.amountAt('allocatedNodes', at);
      const allocated = given > 0 ? given : (list?.count ?? 0);
      const parts = nodes > 0 ? nodes : allocated;
      details.set(at, {
        nodes: nodes || undefined,
        allocatedNodes: allocated || undefined,
        nodeList: list?.names,
        [parts > 0 ? 'memoryPerNode' : 'memory']: memory,
        gpus: gpus * (parts || 1),
      });
    }
  }

  /** Counts widths in nodes or GPUs where the user says so, or where the log's cores say nothing more. */
  private chooseWidth(): void {
    const { log } = this;
    const { names, keys, places } = this.layout;
    const { count, procs, details } = log.columns;
    const nodesAt = (at: number): number => {
      const given = details.amountAt('allocatedNodes', at);
      return given > 0 ? given : details.amountAt('nodes', at);
    };
    const gpusAt = (at: number): number => details.amountAt('gpus', at);
    const some = (amountAt: (at: number) => number): boolean =>
      procs.subarray(0, count).some((_, at) => amountAt(at) > 0);
    const coreless = !some((at) => procs[at]);
    const inStep = (amountAt: (at: number) => number): boolean =>
      !some((at) => Math.abs(Math.max(0, amountAt(at)) * nodesAt(0) - Math.max(0, amountAt(0)) * nodesAt(at)));
    // The logs that say node_num fill in cores and GPUs from it where nodes are given out whole.
    const whole = (): boolean =>
      keys[places.nodes] === 'nodenum' &&
      some((at) => Math.abs(nodesAt(at) - nodesAt(0))) &&
      inStep((at) => procs[at]) &&
      inStep(gpusAt);
    const byGpus = coreless && some(gpusAt) && !(some(nodesAt) && inStep(gpusAt));
    const unit = log.settings.countIn ?? (byGpus ? 'gpus' : (coreless && some(nodesAt)) || whole() ? 'nodes' : 'cores');
    if (unit === 'cores') {
      const thin = procs.subarray(0, count).filter((cores, at) => cores > 0 && details.amountAt('nodes', at) > cores);
      if (thin.length > 0 && places.nodes >= 0) {
        log.warn(
          `${quoted(names[places.nodes])} is read as a count, which gives ${counted(thin.length, 'job')} more nodes than cores. ` +
            'If it says which nodes a job had, rename it "node_list", in the file or with --columns.',
        );
      }
      if (!log.settings.countIn && places.allGpus >= 0 && keys[places.procs] !== 'procs' && some(gpusAt))
        log.warn(`A processor is a core, from ${quoted(names[places.procs])}. To count GPUs, give --count-in gpus.`);
      return;
    }
    const widthAt = unit === 'nodes' ? nodesAt : gpusAt;
    if (count > 0 && !some(widthAt)) throw log.refusal(`no row gives its ${unit}. Leave out --count-in`);
    for (let at = 0; at < count; at++) {
      if (procs[at] > 0) details.set(at, { allocatedCores: procs[at] });
      procs[at] = widthAt(at);
    }
    if (log.settings.countIn) return;
    log.unit = unit;
    const what = unit === 'nodes' ? 'a whole node' : 'a GPU';
    log.warn(coreless ? `The log does not count cores, so a processor is ${what}.` : `A processor is ${what}.`);
  }

  private memoryIn(text: string): number | undefined {
    if (text === '') return undefined;
    const { names, places, units } = this.layout;
    const plain = this.notation.number(text);
    const memory = plain === undefined ? parseMegabytes(text) : plain * (units[places.memory] ?? 1);
    if (memory !== undefined && Number.isFinite(memory)) return memory;
    throw badValue(names[places.memory], text, 'MB, or an amount such as 16G');
  }

  private isExclusive(text: string): boolean {
    if (/^(|0|no|false|1|yes|true)$/i.test(text)) return /^[1yt]/i.test(text);
    throw badValue(this.layout.names[this.layout.places.exclusive], text, 'yes or no');
  }
}
