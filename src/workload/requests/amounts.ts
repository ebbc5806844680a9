// A job's memory and GPUs, as amounts for each node, CPU or task.
import { fitsIn, type Stock } from '../../cluster/census.ts';
import type { MemoryRules } from '../../cluster/machine.ts';
import type { Shape } from '../../cluster/request.ts';
import type { Ask } from './ask.ts';

/** GPUs and memory for the whole job go evenly on its nodes, which are as few as can hold them and its tasks. */
export function spreadTotals(ask: Ask, stocks: readonly Stock[], gpuType: string): Ask {
  const { gpus = 0, memory = 0, tasks, cpusPerTask = 1 } = ask;
  if (gpus + memory === 0) return ask;
  const needed = stocks.map(({ node }) => {
    const has = node.gpus.reduce((sum, { type, count }) => sum + (gpuType === '' || type === gpuType ? count : 0), 0);
    const shares = [
      gpus && gpus / has,
      memory / (node.memory ?? Infinity),
      tasks / Math.floor(node.cpus / cpusPerTask),
    ];
    return Math.ceil(Math.max(...shares));
  });
  const fewest = Math.min(...needed);
  const nodes = ask.minNodes ?? (fewest <= Math.max(tasks, gpus) ? fewest : 1);
  return {
    ...ask,
    minNodes: nodes,
    maxNodes: nodes,
    ...(gpus > 0 && { gpusPerNode: Math.ceil(gpus / nodes) }),
    ...(memory > 0 && { memoryPerNode: Math.ceil(memory / nodes) }),
  };
}

/** What the job asks for, or else the site's default. The log shows the default of the rules `before` any change. */
export function withMemory(
  shape: Shape,
  ask: Ask,
  [rules, before]: readonly MemoryRules[],
  stocks: readonly Stock[],
): Shape {
  const perGpu = (each: number): Shape => ({
    ...shape,
    memoryPerNode: each * shape.gpusPerNode,
    memoryPerCpu: Math.ceil((each * shape.gpusPerTask) / shape.cpusPerTask),
  });
  const [byDefault, logged] = [rules, before].map(({ defMemPerGpu, defMemPerCpu, defMemPerNode }) =>
    defMemPerGpu && shape.gpusPerNode + shape.gpusPerTask > 0
      ? perGpu(defMemPerGpu)
      : { ...shape, memoryPerCpu: defMemPerCpu ?? 0, memoryPerNode: defMemPerCpu ? 0 : (defMemPerNode ?? 0) },
  );
  const isNone = ({ memoryPerCpu, memoryPerNode }: Shape): boolean => memoryPerCpu + memoryPerNode === 0;
  if (ask.memoryPerNode !== undefined)
    return { ...shape, memoryPerNode: ask.memoryPerNode, memoryPerCpu: ask.memoryPerCpu ?? 0 };
  if (ask.memoryPerGpu !== undefined) return perGpu(ask.memoryPerGpu);
  if (ask.memoryPerCpu !== undefined) {
    // Slurm gives each task more CPUs, rather than more memory for each than the limit.
    const factor = Math.max(1, Math.ceil(ask.memoryPerCpu / (rules.maxMemPerCpu || Infinity)));
    const raised = {
      ...shape,
      cpusPerTask: shape.cpusPerTask * factor,
      memoryPerCpu: Math.ceil(ask.memoryPerCpu / factor),
    };
    return factor > 1 && fitsIn(raised, stocks) ? raised : { ...shape, memoryPerCpu: ask.memoryPerCpu };
  }
  if (ask.loggedMemory === undefined) return byDefault;
  const { total, nodes, byCpu } = ask.loggedMemory;
  // sacct rounds to a hundredth of its unit.
  const near = (amount: number): boolean => Math.abs(amount - total) <= total / 1000;
  if (near(logged.memoryPerCpu * shape.tasks * shape.cpusPerTask + logged.memoryPerNode * nodes)) return byDefault;
  if (byCpu) return { ...shape, memoryPerCpu: Math.ceil(total / (shape.tasks * shape.cpusPerTask)) };
  // With no default, a job that names no memory gets all of each node's, and ReqMem shows that of one kind of node.
  const whole = stocks.find(({ node }) => near((node.memory ?? 0) * nodes))?.node.memory;
  if (whole !== undefined && isNone(logged))
    return isNone(byDefault) ? { ...shape, memoryPerNode: Infinity } : byDefault;
  return { ...shape, memoryPerNode: whole ?? Math.ceil(total / nodes) };
}
