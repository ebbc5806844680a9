// What a record asks for, before the site's defaults are applied. docs/rules.md gives the order of the sources.
import { SchedsimError } from '../../base/errors.ts';
import type { Machine } from '../../cluster/machine.ts';
import { slurmCount, slurmMemory } from '../../cluster/values.ts';
import type { Reason } from '../reasons.ts';
import type { Width } from '../width.ts';
import type { SubmitFlags } from './submit-line.ts';

/** Undefined is unstated. Memory is in MB. */
export interface Ask {
  readonly tasks: number;
  readonly cpusPerTask?: number;
  readonly minNodes?: number;
  readonly maxNodes?: number;
  readonly tasksPerNode?: number;
  /** Infinity for all of it. */
  readonly memoryPerNode?: number;
  readonly memoryPerCpu?: number;
  readonly memoryPerGpu?: number;
  /**
   * Stands for the site's default if it equals that, since Slurm fills the default in. Otherwise it is divided among
   * `nodes`, or with `byCpu` among the job's CPUs.
   */
  readonly loggedMemory?: { readonly total: number; readonly nodes: number; readonly byCpu?: boolean };
  readonly gpusPerNode?: number;
  readonly gpusPerTask?: number;
  /** These two are for the whole job, which then takes as few nodes as can hold it. */
  readonly gpus?: number;
  readonly memory?: number;
  /** Several have commas between them. */
  readonly gpuType?: string;
  readonly exclusive?: boolean;
  readonly constraint?: string;
  /** Host lists. */
  readonly only?: string;
  readonly except?: string;
  /** Set where the shape is a guess. */
  readonly inferred?: Reason;
}

/** One record's values. A number that it does not state is 0, but requested memory is then -1. */
export interface Stated {
  /** The width that a pool would replay, and whether that counts whole nodes or GPUs. */
  readonly width: number;
  readonly unit: 'nodes' | 'gpus' | undefined;
  /** What `--width` chose. */
  readonly taken: Width | undefined;
  /** Slurm fills in its Req columns whatever was asked for, so a shape from them is a guess. */
  readonly slurm: boolean;
  readonly flags: SubmitFlags | undefined;
  readonly cores: number;
  readonly nodes: number;
  readonly memory: number;
  readonly memoryPerNode: number;
  readonly memoryPerCore: number;
  readonly gpus: number;
  readonly gpuType: string | undefined;
  readonly features: string | undefined;
  readonly exclusive: number;
  readonly allocatedCores: number;
  readonly allocatedNodes: number;
  readonly allocatedMemory: number;
  readonly allocatedGpus: number;
}

const COUNT_FLAGS = ['ntasks', 'cpus-per-task', 'nodes', 'ntasks-per-node', 'cpus-per-gpu'];
/** The flags that bear on a request. Lines that agree in them ask alike. */
export const REQUEST_FLAGS = [
  ...COUNT_FLAGS,
  ...['mem', 'mem-per-cpu', 'mem-per-gpu', 'gres', 'gpus', 'gpus-per-node', 'gpus-per-task'],
  ...['exclusive', 'constraint', 'nodelist', 'exclude', 'partition'],
];

/** The sizes of node that a machine has, and the most threads in a core. */
export interface Sizes {
  readonly cpus: readonly number[];
  readonly threads: number;
}

export function sizesOf({ nodes }: Machine): Sizes {
  return {
    cpus: [...new Set(nodes.map(({ cpus }) => cpus))],
    threads: nodes.reduce((most, { threads }) => Math.max(most, threads), 1),
  };
}

/** The readings of a record, best first. The first that the machine can run is taken. */
export function asksOf(stated: Stated, sizes: Sizes): Ask[] {
  const flagged = unlessDamaged(() => flaggedNeeds(stated.flags ?? new Map())) ?? {};
  const counts = stated.unit ? undefined : unlessDamaged(() => flaggedCounts(stated, flagged));
  const cpus = counts ? counts.tasks * (counts.cpusPerTask ?? 1) : stated.cores;
  // A job that got more than whole cores explain had whole nodes, or flags that the line does not show.
  const { allocatedCores, allocatedNodes, taken } = stated;
  const rounding = (sizes.threads - 1) * Math.max(1, allocatedNodes);
  const gotMore = taken !== 'requested' && cpus > 0 && allocatedCores > cpus + rounding;
  const gotNodes = gotMore && sizes.cpus.some((size) => size * allocatedNodes === allocatedCores);
  const exclusive = stated.unit === 'nodes' || stated.exclusive > 0 || flagged.exclusive || gotNodes;
  const needs = { constraint: stated.features, gpuType: stated.gpuType, ...flagged, exclusive };
  const fromColumns = columnAsks(stated, needs, gotMore && !exclusive ? allocatedCores : stated.cores);
  if (!counts || (gotMore && !exclusive)) return fromColumns;
  const on = (nodes: number | undefined): Ask => ({
    ...loggedMemory(stated, needs, nodes),
    ...loggedGpus(stated, needs, counts.minNodes),
    ...needs,
    ...counts,
  });
  // ReqMem is a total, which does not show whether a script asked for memory by the node or by the CPU.
  const nodes = counts.minNodes ?? 1;
  return allocatedNodes > nodes ? [on(undefined)] : [on(nodes), on(undefined)];
}

/** A flag's value may be one that Slurm read otherwise, such as a variable's name. The columns then stand in. */
function unlessDamaged<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof SchedsimError) return undefined;
    throw error;
  }
}

/** The count and type in "2", "a100:2" or "a100". */
function gpusIn(text: string): { count: number; type: string | undefined } {
  const words = text.split(':').filter((word) => word !== '');
  const count = /^\d+$/.test(words.at(-1) ?? '') ? Number(words.pop()) : 1;
  return { count, type: words[0]?.toLowerCase() };
}

/** All that the flags say, but for the counts of tasks and nodes. */
function flaggedNeeds(flags: SubmitFlags): Partial<Ask> {
  const needs: { -readonly [Name in keyof Ask]?: Ask[Name] } = {};
  const memory = (name: string): number | undefined => slurmMemory(flags.get(name) ?? '');
  if (flags.has('mem')) needs.memoryPerNode = memory('mem') || Infinity;
  else if (flags.has('mem-per-cpu')) needs.memoryPerCpu = memory('mem-per-cpu');
  else if (flags.has('mem-per-gpu')) needs.memoryPerGpu = memory('mem-per-gpu');
  const gres = flags
    .get('gres')
    ?.split(',')
    .flatMap((item) => /^(?:gres[:/])?gpu(:.*|)$/.exec(item)?.[1] ?? []);
  const forms = [
    ['gpusPerNode', gres?.length ? gres : flags.get('gpus-per-node')?.split(',')],
    ['gpusPerTask', flags.get('gpus-per-task')?.split(',')],
    ['gpus', flags.get('gpus')?.split(',')],
  ] as const;
  const [form, items] = forms.find(([, given]) => given !== undefined) ?? [];
  if (form && items) {
    const gpus = items.map(gpusIn);
    needs[form] = gpus.reduce((sum, { count }) => sum + count, 0);
    needs.gpuType = [...new Set(gpus.map(({ type }) => type))].join() || undefined;
  }
  // --exclusive=user and =mcs share a node with some jobs.
  if (flags.get('exclusive') === '') needs.exclusive = true;
  if (flags.get('constraint')) needs.constraint = flags.get('constraint');
  if (flags.get('nodelist')) needs.only = flags.get('nodelist');
  if (flags.get('exclude')) needs.except = flags.get('exclude');
  return needs;
}

type Counts = Pick<Ask, 'tasks' | 'cpusPerTask' | 'minNodes' | 'maxNodes' | 'tasksPerNode'>;

/** Undefined unless the line gives the whole shape: the Req columns show when a script's #SBATCH lines added to it. */
function flaggedCounts({ flags, cores, nodes }: Stated, needs: Partial<Ask>): Counts | undefined {
  if (flags === undefined) return undefined;
  const count = (name: string): number | undefined => slurmCount(flags.get(name) ?? '') || undefined;
  const [least, most = least] = (flags.get('nodes') ?? '').split('-').map((end) => slurmCount(end) || undefined);
  const each = count('ntasks-per-node');
  const tasks = count('ntasks') ?? (least ?? 1) * (each ?? 1);
  // Beside -n, it is only a cap, which gives way if -N leaves too few nodes for it.
  const tasksPerNode = each && each * (most ?? tasks) >= tasks ? each : undefined;
  const gpus = needs.gpus ?? (needs.gpusPerNode ?? 0) * (least ?? 1) + (needs.gpusPerTask ?? 0) * tasks;
  const cpusPerTask = count('cpus-per-task') ?? Math.max(1, Math.ceil(((count('cpus-per-gpu') ?? 0) * gpus) / tasks));
  const fewest = least ? Math.min(least, tasks) : tasksPerNode && Math.ceil(tasks / tasksPerNode);
  if (cores > 0 ? cores !== tasks * cpusPerTask : !COUNT_FLAGS.some((name) => flags.has(name))) return undefined;
  if (nodes > (fewest ?? 1) && least !== undefined) return undefined;
  const minNodes = nodes > (fewest ?? 1) ? nodes : fewest;
  return {
    tasks,
    cpusPerTask,
    minNodes,
    maxNodes: most ?? (each && !flags.has('ntasks') ? minNodes : undefined),
    tasksPerNode,
  };
}

function loggedMemory(stated: Stated, needs: Partial<Ask>, nodes: number | undefined): Partial<Ask> {
  if ((needs.memoryPerNode ?? needs.memoryPerCpu ?? needs.memoryPerGpu) !== undefined) return {};
  if (stated.memoryPerCore > 0) return { memoryPerCpu: Math.ceil(stated.memoryPerCore) };
  if (stated.memoryPerNode >= 0)
    return { memoryPerNode: Math.ceil(stated.memoryPerNode) || (stated.slurm ? Infinity : 0) };
  const total = Math.ceil(stated.memory > 0 ? stated.memory : stated.allocatedMemory);
  if (total === 0) return {};
  if (!stated.slurm) return nodes === undefined ? { memory: total } : { memoryPerNode: Math.ceil(total / nodes) };
  if (nodes !== undefined) return { loggedMemory: { total, nodes } };
  const cores = stated.cores || stated.width;
  // Memory that was asked for by the node grows with each node that the job gets beyond ReqNodes.
  const byCpu = stated.allocatedMemory <= (1.01 * total * Math.max(cores, stated.allocatedCores)) / cores;
  return { loggedMemory: { total, nodes: stated.nodes || 1, byCpu } };
}

function loggedGpus(stated: Stated, needs: Partial<Ask>, nodes: number | undefined): Partial<Ask> {
  const gpus = stated.unit === 'gpus' ? stated.width : stated.gpus || (needs.exclusive ? 0 : stated.allocatedGpus);
  if (gpus === 0 || (needs.gpusPerNode ?? needs.gpusPerTask ?? needs.gpus) !== undefined) return {};
  return nodes === undefined ? { gpus } : { gpusPerNode: Math.ceil(gpus / nodes) };
}

function columnAsks(stated: Stated, needs: Partial<Ask>, cores: number): Ask[] {
  const { slurm, unit, width, allocatedNodes } = stated;
  const nodes = unit === 'nodes' ? width : stated.nodes || allocatedNodes;
  const recorded = stated.nodes === 0 && (allocatedNodes > 0 || (slurm && cores === 0));
  const inferred = recorded ? 'shapeFromCounts' : slurm ? 'shapeFromColumns' : undefined;
  const tasks = unit === 'nodes' ? nodes : Math.max(cores || (unit ? stated.allocatedCores : width), nodes, 1);
  const on = (count: number | undefined, tasksPerNode?: number): Ask => ({
    ...loggedMemory(stated, needs, count),
    ...loggedGpus(stated, needs, count),
    ...needs,
    ...{ tasks, minNodes: count, maxNodes: count, tasksPerNode, inferred },
  });
  if (unit === 'nodes') {
    // Memory for each core becomes memory for each node, since the tasks are now nodes.
    const memoryPerNode = Math.ceil((stated.memoryPerCore * (stated.cores || stated.allocatedCores)) / nodes);
    return [memoryPerNode > 0 ? { ...on(nodes), memoryPerCpu: undefined, memoryPerNode } : on(nodes)];
  }
  if (nodes === 0) return [on(undefined)];
  if (inferred === undefined) return [tasks % nodes === 0 ? on(nodes, tasks / nodes) : on(nodes)];
  // ReqNodes is 1 for a job that gave no -N and may spread.
  return allocatedNodes > nodes ? [on(undefined)] : [on(nodes), on(undefined)];
}
