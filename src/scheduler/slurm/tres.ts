// Trackable resources, by Slurm's names in lower case: cpu, mem, node, gres/gpu and gres/gpu:TYPE.
import { SchedsimError } from '../../base/errors.ts';
import { quoted } from '../../base/text.ts';
import type { Machine, Node, Tres } from '../../cluster/machine.ts';
import { CPUS, GPUS, MEMORY, type Placement } from '../../cluster/placement.ts';
import type { Request } from '../../cluster/request.ts';
import { slurmList } from '../../cluster/values.ts';

const GPU = 'gres/gpu';

/** What a job asks for of a resource. A request for all of a node's memory counts as `allMemory` on each node. */
export function asked(resource: string, request: Request, allMemory = 0): number {
  const { tasks, minNodes, memoryPerNode, gpuType } = request;
  const cpus = tasks * request.cpusPerTask;
  if (resource === 'cpu') return cpus;
  if (resource === 'node') return minNodes;
  if (resource === 'mem')
    return (memoryPerNode < Infinity ? memoryPerNode : allMemory) * minNodes + request.memoryPerCpu * cpus;
  const isAsked = resource === GPU || resource === `${GPU}:${gpuType.toLowerCase()}`;
  return isAsked ? request.gpusPerNode * minNodes + request.gpusPerTask * tasks : 0;
}

/** Until a job has nodes, Slurm takes "all of a node's memory" to be that of its partition's first node. */
export function allMemoryFor({ partition }: Request, { nodes, partitions }: Machine): number {
  return nodes[partitions[partition]?.nodes[0] ?? 0].memory ?? 0;
}

export function held(resource: string, { parts }: Pick<Placement, 'parts'>, nodes: readonly Node[]): number {
  let total = 0;
  for (const { first, count, held: row } of parts) {
    for (let node = first; node < first + count; node++) total += inRow(resource, row, nodes[node]);
  }
  return total;
}

/** The amount in a row of one node's amounts. */
export function inRow(resource: string, row: readonly number[], { gpus }: Node): number {
  if (resource === 'cpu') return row[CPUS];
  if (resource === 'node') return 1;
  if (resource === 'mem') return row[MEMORY];
  const counts = (type: string): boolean => resource === GPU || resource === `${GPU}:${type.toLowerCase()}`;
  return gpus.reduce((sum, { type }, at) => sum + (counts(type) ? row[GPUS + at] : 0), 0);
}

/** "CPU=1.0,Mem=0.25G", in which memory is weighted by the MB unless a unit follows. Only a priority's may be negative. */
export function weightsIn(text: string, setting: string): Tres {
  const weights = slurmList(text.toLowerCase()).map((item) => {
    const [, name, number, unit] =
      /^([^=]+)=([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d\d?)?)(?:([kmgtp])i?b?)?$/.exec(item) ?? [];
    if (name === undefined || (Number(number) < 0 && setting !== 'PriorityWeightTRES')) {
      throw new SchedsimError(`${setting} must be weights such as cpu=1,gres/gpu=2, not ${quoted(text)}`);
    }
    const power = unit ? 'kmgtp'.indexOf(unit) + (name === 'mem' ? -1 : 1) : 0;
    return [name, Number(number) / 1024 ** power];
  });
  return Object.fromEntries(weights);
}

/**
 * What a job is charged for each second: its CPUs, or its partition's weighted sum. Of the PriorityFlags, MAX_TRES takes
 * the largest term, and MAX_TRES_GRES adds the terms of the GPUs to the largest of the rest.
 */
export function billed(
  weights: Tres | undefined,
  flags: readonly string[],
  amountOf: (resource: string) => number,
): number {
  if (weights === undefined) return amountOf('cpu');
  const addsGres = flags.includes('MAX_TRES_GRES');
  const addsAll = !addsGres && !flags.includes('MAX_TRES');
  let [largest, sum] = [0, 0];
  for (const [resource, weight] of Object.entries(weights)) {
    const term = weight * amountOf(resource);
    if (addsAll || (addsGres && resource.startsWith('gres/'))) sum += term;
    else largest = Math.max(largest, term);
  }
  return largest + sum;
}
