// From what a job asks for to its request on a machine: the site's defaults, the nodes allowed, and whether it can run.
import { SchedsimError } from '../../base/errors.ts';
import { censusOf, fewestCpus, type Shortage, type Stock, shortageIn } from '../../cluster/census.ts';
import { parseConstraint } from '../../cluster/constraint.ts';
import { expandHosts } from '../../cluster/hostlist.ts';
import type { Machine, MemoryRules, Partition } from '../../cluster/machine.ts';
import type { Request, Shape } from '../../cluster/request.ts';
import { slurmMemory } from '../../cluster/values.ts';
import type { Reason } from '../reasons.ts';
import { spreadTotals, withMemory } from './amounts.ts';
import type { Ask } from './ask.ts';

/** The nodes that some jobs may use. */
interface Choice {
  readonly allowed: Int32Array;
  readonly stocks: readonly Stock[];
  /** How many nodes --nodelist names, or 0. */
  readonly named: number;
  /** False if the constraint or a host list could not be followed to the letter. */
  readonly exact: boolean;
}

/** A partition that a job may use, and whether its QOS lets it off that partition's limit on nodes. */
export interface Venue {
  readonly partition: number;
  readonly anySize: boolean;
}

const REASON_FOR: Record<Shortage, Reason> = {
  nodes: 'tooManyNodes',
  cpus: 'tooManyCpus',
  memory: 'tooMuchMemory',
  gpus: 'tooManyGpus',
};

/** Makes each distinct request once. */
export class Requests {
  readonly all: Request[] = [];
  private readonly machine: Machine;
  private readonly known = new Map<string, Request>();
  private readonly choices = new Map<string, Choice>();
  private readonly wholeNodes: boolean;
  private readonly allotsMemory: boolean;
  private readonly siteRules: MemoryRules;
  private readonly gpuTypes: readonly string[];

  constructor(machine: Machine) {
    const setting = (name: string): string => machine.settings[name]?.value ?? '';
    const parameters = setting('selecttypeparameters');
    this.machine = machine;
    this.wholeNodes = /linear/i.test(setting('selecttype'));
    this.allotsMemory = /CR_/i.test(parameters) ? /_Memory/i.test(parameters) : !this.wholeNodes;
    const [defMemPerCpu, defMemPerNode, defMemPerGpu] = ['cpu', 'node', 'gpu'].map((each) =>
      slurmMemory(setting(`defmemper${each}`)),
    );
    const [maxMemPerCpu, maxMemPerNode] = ['cpu', 'node'].map((each) => slurmMemory(setting(`maxmemper${each}`)));
    this.siteRules = { defMemPerCpu, defMemPerNode, defMemPerGpu, maxMemPerCpu, maxMemPerNode };
    this.gpuTypes = [...new Set(machine.nodes.flatMap(({ gpus }) => gpus.map(({ type }) => type)))];
  }

  /** The partitions of a job that names none: the default one, or else any. */
  get defaultPartitions(): number[] {
    const { partitions } = this.machine;
    const chosen = partitions.findIndex(({ isDefault }) => isDefault);
    return chosen >= 0 || partitions.length === 0 ? [chosen] : [...partitions.keys()];
  }

  /** For a job from outside the log. Another site's partition stands for the default. */
  venuesFor(name: string | undefined): Venue[] {
    const named = this.machine.partitions.findIndex((partition) => partition.name === name);
    return (named < 0 ? this.defaultPartitions : [named]).map((partition) => ({ partition, anySize: false }));
  }

  /** The request, in each of the partitions that could run it; else why the first cannot. */
  make(ask: Ask, venues: readonly Venue[]): { request: Request; exact: boolean } | Reason {
    const options = venues.map((venue) => this.inPartition(ask, venue));
    const [first, ...rest] = options.filter((option) => typeof option !== 'string');
    if (first === undefined) return options[0] as Reason;
    const others = rest.map((option) => this.intern(option, []));
    return { request: this.intern(first, others), exact: first.choice.exact };
  }

  /** Whether a job asks for several types of GPU. A request has one, so it then takes any. */
  mixesGpuTypes({ gpuType }: Ask): boolean {
    return Boolean(gpuType?.includes(',')) && this.gpuTypes.some((type) => type !== '');
  }

  private intern({ shape, partition, choice, key }: Option, others: readonly Request[]): Request {
    const whole = `${Object.values(shape)} ${others.map(({ id }) => id)} ${key}`;
    let request = this.known.get(whole);
    if (request === undefined) {
      request = requestWith(shape, this.all.length, partition, choice, others);
      this.known.set(whole, request);
      this.all.push(request);
    }
    return request;
  }

  private inPartition(ask: Ask, { partition, anySize }: Venue): Option | Reason {
    const rules: Partition | undefined = this.machine.partitions[partition];
    if (rules?.state === 'down' || rules?.state === 'inactive') return 'partitionDown';
    if (rules?.nodes.length === 0) return 'emptyPartition';
    const key = JSON.stringify([partition, ask.constraint, ask.only, ask.except]);
    const choice = this.choices.get(key) ?? this.choose(ask, rules);
    this.choices.set(key, choice);
    if (choice.stocks.length === 0) return 'noSuchNodes';
    const shape = this.shapeOf(ask, choice, rules, anySize);
    if (shape.minNodes > shape.maxNodes) return 'overPartitionNodes';
    if (shape.memoryPerNode < Infinity && shape.memoryPerNode > ((rules ?? this.siteRules).maxMemPerNode || Infinity))
      return 'tooMuchMemory';
    const shortage = shortageIn(shape, choice.stocks);
    if (shortage === undefined) return { shape, partition, choice, key };
    // A host list may name only some of a job's nodes.
    const unlisted =
      ask.only === undefined ? undefined : this.inPartition({ ...ask, only: undefined }, { partition, anySize });
    if (typeof unlisted !== 'object') return REASON_FOR[shortage];
    return { ...unlisted, choice: { ...unlisted.choice, exact: false } };
  }

  private choose({ constraint, only, except }: Ask, partition: Partition | undefined): Choice {
    const { nodes } = this.machine;
    const features = constraint === undefined ? undefined : parseConstraint(constraint);
    const [listed, excluded] = [only, except].map((list) => hostsIn(list, nodes.length));
    // A file of NodeName lines that names no feature at all says nothing about them.
    const test = nodes.some((node) => node.features.length > 0) ? features?.test : undefined;
    const allowed = new Int32Array(Math.ceil(nodes.length / 32));
    const chosen = (partition?.nodes ?? [...nodes.keys()]).filter((index) => {
      const { name, state, features: has } = nodes[index];
      return state === 'up' && (listed?.has(name) ?? true) && !excluded?.has(name) && (test?.(has) ?? true);
    });
    for (const index of chosen) allowed[index >> 5] |= 1 << index;
    const exact =
      (constraint === undefined || (test !== undefined && features?.exact === true)) &&
      (only === undefined || listed !== undefined) &&
      (except === undefined || excluded !== undefined);
    return { allowed, stocks: censusOf(chosen.map((index) => nodes[index])), named: listed?.size ?? 0, exact };
  }

  private shapeOf(ask: Ask, choice: Choice, partition: Partition | undefined, anySize: boolean): Shape {
    const gpuType = this.gpuTypeOf(ask);
    const counts = this.allotsMemory && choice.stocks.some(({ node }) => node.memory !== undefined);
    const spread = spreadTotals(counts ? ask : { ...ask, memory: undefined }, choice.stocks, gpuType);
    const limits = anySize ? undefined : partition;
    const minNodes = Math.max(spread.minNodes ?? (choice.named || 1), limits?.minNodes ?? 1);
    const tasks = Math.max(spread.tasks, minNodes);
    const { gpusPerNode = 0, gpusPerTask = 0, cpusPerTask = 1 } = spread;
    const bare: Shape = {
      tasks,
      cpusPerTask,
      minNodes,
      maxNodes: Math.min(spread.maxNodes ?? tasks, tasks, limits?.maxNodes ?? Infinity),
      tasksPerNode: Math.min(spread.tasksPerNode ?? tasks, tasks - minNodes + 1),
      memoryPerNode: 0,
      memoryPerCpu: 0,
      gpusPerNode,
      gpusPerTask,
      gpuType: gpusPerNode + gpusPerTask > 0 ? gpuType : '',
      exclusive: Boolean(ask.exclusive || this.wholeNodes || partition?.exclusive),
    };
    const rules = partition ?? this.siteRules;
    const before = this.machine.before?.partitions.find(({ name }) => name === partition?.name) ?? rules;
    return counts ? withMemory(bare, spread, [rules, before], choice.stocks) : bare;
  }

  /** As the machine spells it. Where the machine names no types, any GPU will do. */
  private gpuTypeOf({ gpuType }: Ask): string {
    if (!gpuType || gpuType.includes(',')) return '';
    if (this.gpuTypes.every((type) => type === '')) return '';
    return this.gpuTypes.find((type) => type.toLowerCase() === gpuType.toLowerCase()) ?? gpuType;
  }
}

interface Option {
  readonly shape: Shape;
  readonly partition: number;
  readonly choice: Choice;
  readonly key: string;
}

/** Written out, so that every request has the one hidden class. */
function requestWith(shape: Shape, id: number, partition: number, choice: Choice, others: readonly Request[]): Request {
  return Object.freeze({
    tasks: shape.tasks,
    cpusPerTask: shape.cpusPerTask,
    minNodes: shape.minNodes,
    maxNodes: shape.maxNodes,
    tasksPerNode: shape.tasksPerNode,
    memoryPerNode: shape.memoryPerNode,
    memoryPerCpu: shape.memoryPerCpu,
    gpusPerNode: shape.gpusPerNode,
    gpusPerTask: shape.gpusPerTask,
    gpuType: shape.gpuType,
    exclusive: shape.exclusive,
    id,
    partition,
    allowed: choice.allowed,
    cpus: fewestCpus(shape, choice.stocks),
    others,
  });
}

/** Undefined for a list that is damaged, or the name of a file. */
function hostsIn(list: string | undefined, nodes: number): Set<string> | undefined {
  if (list === undefined || list.includes('/')) return undefined;
  try {
    return new Set(expandHosts(list, 10 * nodes + 1000));
  } catch (error) {
    if (error instanceof SchedsimError) return undefined;
    throw error;
  }
}
