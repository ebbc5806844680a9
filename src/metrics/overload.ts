// Whether work arrives faster than it can be done. On nodes, one partition or one resource may be the bottleneck.
import { percent, printable } from '../base/text.ts';
import { amountsOf, GPUS } from '../cluster/placement.ts';
import { addHeld, type Placements } from '../cluster/placements.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import { requestOf } from '../workload/workload.ts';
import type { Measures } from './measures.ts';

const RESOURCES = ['cpus', 'memory', 'gpus'] as const;
const NAMES = { cpus: 'CPUs', memory: 'memory', gpus: 'GPUs' };

/**
 * A partition's load is of the jobs that can run nowhere else. Of each run, only what could have been done by the last
 * submit counts, so that a load over 100% leaves no way but to queue.
 */
export function overloadsIn({ workload, start }: Schedule, placements: Placements): Pick<Measures, 'overloads'> {
  const { nodes, partitions } = placements.machine;
  const { count, submit, run } = workload;
  const [first, last] = [Math.min, Math.max].map((pick) => submit.reduce((one, other) => pick(one, other)));
  const asked = new Map<number, { homes: number[]; work: Float64Array }>();
  const held = new Float64Array(RESOURCES.length);
  for (let job = 0; job < count; job++) {
    const request = requestOf(workload, job);
    if (request === undefined || Number.isNaN(start[job])) continue;
    const own = asked.get(request.id) ?? {
      homes: [request, ...request.others].map(({ partition }) => partition),
      work: new Float64Array(held.length),
    };
    asked.set(request.id, own);
    addHeld(held.fill(0), placements, placements.latest[job]);
    for (let column = 0; column < held.length; column++)
      own.work[column] += held[column] * Math.min(run[job], last - submit[job]);
  }
  const places = partitions.length > 1 ? partitions : [{ name: null, nodes: [...nodes.keys()] }];
  const overloads = places.flatMap(({ name, nodes: members }) => {
    const inside = new Set(members);
    const isWithin = partitions.map((other) => other.nodes.every((node) => inside.has(node)));
    const [has, work] = [0, 1].map(() => new Float64Array(held.length));
    for (const node of members.filter((at) => nodes[at].state === 'up'))
      for (const [column, amount] of amountsOf(nodes[node]).entries()) has[Math.min(column, GPUS)] += amount;
    for (const own of asked.values())
      if (own.homes.every((home) => isWithin[home] ?? true))
        for (const [column, amount] of own.work.entries()) work[column] += amount;
    return RESOURCES.map((resource, column) => ({
      partition: name,
      resource,
      load: work[column] / (has[column] * (last - first)),
    }))
      .filter(({ load }) => load > 1)
      .sort((one, other) => other.load - one.load)
      .slice(0, 1);
  });
  return overloads.length > 0 ? { overloads: overloads.sort((one, other) => other.load - one.load) } : {};
}

/**
 * The load that is over 100%, as in "120.0% of the GPUs of partition gpu": the machine's, or else the greatest. Users who
 * react set their own pace, so they overload nothing. `counts` picks the partitions that matter.
 */
export function overloadOf(
  {
    offeredLoad,
    overloads,
    partitionUse,
    drift,
  }: Pick<Measures, 'offeredLoad' | 'overloads' | 'partitionUse' | 'drift'>,
  counts?: (partition: string) => boolean,
): string | undefined {
  if (offeredLoad === null || drift !== undefined) return undefined;
  if (offeredLoad > 1 && !(counts && partitionUse)) return `${percent(offeredLoad)} of the machine`;
  const most = overloads?.find(({ partition }) => partition === null || (counts?.(partition) ?? true));
  if (most === undefined) return undefined;
  return `${percent(most.load)} of the ${NAMES[most.resource]} of ${most.partition === null ? 'the machine' : `partition ${printable(most.partition)}`}`;
}
