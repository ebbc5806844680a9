// Jobs for a machine of nodes. Run times and the widths of jobs on several nodes are Lublin and Feitelson's; the rest
// is schedsim's own, and is fitted to no log.

import { SchedsimError } from '../../base/errors.ts';
import { censusOf } from '../../cluster/census.ts';
import type { Machine, Node, Partition } from '../../cluster/machine.ts';
import { RandomStream, STREAMS } from '../../kernel/random.ts';
import { seedOf } from '../../kernel/seeds.ts';
import { type GeneratedJob, type GeneratorSettings, type ModelJob, timedJobs } from './generate.ts';
import { drawGap, drawRun, drawWidth } from './lublin.ts';

/** `memory` and `gpus` are for each node. */
interface Needs {
  readonly nodes: number;
  readonly memory: number | undefined;
  readonly gpus: number;
  readonly gpuType: string;
  readonly partition: Partition | undefined;
}

export type ClusterJob = GeneratedJob & Needs;

/** The nodes of one kind in one partition. */
interface Rack {
  readonly node: Node;
  readonly count: number;
  readonly partition: Partition | undefined;
}

const PART_OF_A_NODE = 0.8;
const MOST_NODES = 128;
/** A job's share of a node's memory, over its share of the cores. */
const MEMORY_FACTORS = [0.25, 0.5, 0.5, 1, 1, 2];

/** Each node counts in the first working partition that has it. */
function racksOf({ name, nodes, partitions }: Machine): Rack[] {
  const taken = new Set<number>();
  const working = partitions.length === 0 ? [undefined] : partitions.filter(({ state }) => state === 'up');
  const racks = working.flatMap((partition) => {
    const own = (partition?.nodes ?? [...nodes.keys()]).filter((at) => nodes[at].state === 'up' && !taken.has(at));
    for (const at of own) taken.add(at);
    const stocks = censusOf(own.map((at) => nodes[at]));
    return stocks.flatMap(({ node, count }) => (count < (partition?.minNodes ?? 1) ? [] : { node, count, partition }));
  });
  if (racks.length === 0) throw new SchedsimError(`${name} has no node that is up, in a partition that is up`);
  return racks;
}

function drawJob(draws: RandomStream, { node, count, partition }: Rack): Omit<ModelJob, 'gap'> & Needs {
  const pick = (choices: number): number => Math.floor(draws.uniform() * choices);
  const [least, most] = [partition?.minNodes || 1, Math.min(partition?.maxNodes ?? Infinity, count)];
  const widest = Math.min(MOST_NODES, Math.ceil(count / 2));
  const shares = draws.succeeds(PART_OF_A_NODE);
  const nodes = Math.max(least, Math.min(most, shares ? 1 : drawWidth(draws, widest)));
  const { type, count: installed } = node.gpus[pick(node.gpus.length)] ?? { type: '', count: 0 };
  // A share of a node is a power of two of its GPUs, with cores to match, or else of its cores.
  const units = installed || node.cores;
  const taken = shares ? 1 << pick(Math.max(1, 32 - Math.clz32(units - 1))) : units;
  const cores = Math.max(1, Math.floor((node.cores * taken) / units));
  const share = Math.min(1, (cores / node.cores) * MEMORY_FACTORS[pick(MEMORY_FACTORS.length)]);
  const allowed = Math.min(node.memory ?? 0, partition?.maxMemPerNode ?? Infinity);
  return {
    procs: nodes * cores * node.threads,
    run: Math.min(drawRun(draws, nodes, widest), partition?.maxTime || Infinity),
    nodes,
    memory: node.memory === undefined ? undefined : Math.max(1, Math.floor(allowed * share)),
    gpus: installed > 0 ? taken : 0,
    gpuType: type,
    partition,
  };
}

/** Each job is shaped for whichever of two racks has had less work for its size, so that all are loaded alike. */
function* modelJobs(racks: readonly Rack[], { jobs, seed, draw }: GeneratorSettings): Generator<ModelJob & Needs> {
  const draws = new RandomStream(seedOf({ seed, draw }), STREAMS.generatedJobs);
  const seconds = racks.map(() => 0);
  const nodes = racks.reduce((sum, { count }) => sum + count, 0);
  const drawRack = (): number => {
    let place = Math.floor(draws.uniform() * nodes);
    let at = 0;
    for (; place >= racks[at].count; at++) place -= racks[at].count;
    return at;
  };
  for (let job = 0; job < jobs; job++) {
    const [one, other] = [drawRack(), drawRack()];
    const at = seconds[other] < seconds[one] ? other : one;
    const drawn = drawJob(draws, racks[at]);
    seconds[at] += (drawn.procs * drawn.run) / (racks[at].count * racks[at].node.cpus);
    yield { ...drawn, gap: job === 0 ? 0 : drawGap(draws) };
  }
}

export function* generateClusterJobs(machine: Machine, settings: GeneratorSettings): Generator<ClusterJob> {
  const racks = racksOf(machine);
  const processors = racks.reduce((sum, { node, count }) => sum + count * node.cpus, 0);
  yield* timedJobs(
    () => modelJobs(racks, settings),
    { ...settings, processors },
    ({ submit, run, procs, estimate, user }, { nodes, memory, gpus, gpuType, partition }) => {
      const limit = Math.min(estimate, partition?.maxTime || Infinity);
      return { submit, run, procs, estimate: limit, user, nodes, memory, gpus, gpuType, partition };
    },
  );
}
