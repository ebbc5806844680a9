// How much of each of a machine's resources a schedule used.
import { amountsOf, GPUS } from '../cluster/placement.ts';
import { type Placements, runAt } from '../cluster/placements.ts';
import { runsOf } from '../scheduler/pieces.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import type { Measures, NodesUse, ResourceUse, Scarcest } from './measures.ts';
import type { Usage } from './usage.ts';

function addRow(sums: Float64Array, row: readonly number[], times: number): void {
  for (const [column, amount] of row.entries()) sums[Math.min(column, GPUS)] += amount * times;
}

/** As for utilisation, only the runs that finished their jobs count, against the nodes that were working. */
export function resourcesOf(
  schedule: Schedule,
  placements: Placements,
  { from, makespan }: Usage,
): Pick<Measures, 'resources' | 'scarcest' | 'partitionUse'> {
  const { nodes, partitions } = placements.machine;
  const held = heldByNode(schedule, placements);
  const lost = secondsOut(placements, from, from + makespan);
  const useOf = (chosen: readonly number[]): NodesUse => {
    const [total, used, available] = [0, 1, 2].map(() => new Float64Array(GPUS + 1));
    const up = chosen.filter((at) => nodes[at].state === 'up');
    for (const at of up) {
      addRow(total, amountsOf(nodes[at]), 1);
      addRow(available, amountsOf(nodes[at]), makespan - lost[at]);
      for (const [column, byNode] of held.entries()) used[column] += byNode[at];
    }
    const [cpus, memory, gpus] = Array.from(
      total,
      (amount, at): ResourceUse => ({ total: amount, utilisation: available[at] > 0 ? used[at] / available[at] : 0 }),
    );
    return { nodes: up.length, cpus, ...(memory.total > 0 && { memory }), ...(gpus.total > 0 && { gpus }) };
  };
  const resources = useOf([...nodes.keys()]);
  const partitionUse = partitions.flatMap(({ name, nodes: own }) => {
    const use = useOf(own);
    return use.nodes > 0 ? { name, ...use, scarcest: scarcestOf(use) } : [];
  });
  return { resources, scarcest: scarcestOf(resources), ...(partitions.length > 1 && { partitionUse }) };
}

function scarcestOf(use: NodesUse): Scarcest {
  return (['cpus', 'memory', 'gpus'] as const)
    .map((resource) => ({ resource, utilisation: use[resource]?.utilisation ?? 0 }))
    .reduce((most, one) => (one.utilisation > most.utilisation ? one : most));
}

/** For CPUs, memory and GPUs in turn, what was held on each node times the seconds for which it was. */
function heldByNode(schedule: Schedule, placements: Placements): Float64Array[] {
  // These are first the steps from each node to the next, so that a wide job costs no more than a narrow one.
  const sums = [0, 1, 2].map(() => new Float64Array(placements.machine.nodes.length + 1));
  for (let job = 0; job < schedule.workload.count; job++) {
    for (const { start, end, place } of runsOf(schedule, job)) {
      for (const { first, count, held } of runAt(placements, place).parts) {
        for (let column = 0; column < held.length; column++) {
          const steps = sums[Math.min(column, GPUS)];
          steps[first] += held[column] * (end - start);
          steps[first + count] -= held[column] * (end - start);
        }
      }
    }
  }
  // Rounding may leave an idle node just under 0.
  for (const steps of sums)
    for (let at = 1; at < steps.length; at++) steps[at] = Math.max(0, steps[at] + steps[at - 1]);
  return sums;
}

/** By node. Outages may overlap. */
function secondsOut({ machine, outages }: Placements, from: number, until: number): Float64Array {
  const seconds = new Float64Array(machine.nodes.length);
  const counted = new Float64Array(machine.nodes.length).fill(from);
  for (const outage of outages.toSorted((one, other) => one.from - other.from)) {
    const end = Math.min(outage.until, until);
    for (const node of outage.nodes) {
      seconds[node] += Math.max(0, end - Math.max(outage.from, counted[node]));
      counted[node] = Math.max(counted[node], end);
    }
  }
  return seconds;
}
