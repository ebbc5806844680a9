// The audit of where jobs ran. It shares no arithmetic with the code that placed them.
import type { Node } from '../cluster/machine.ts';
import { everyRun, latestRun, type PlacedRun, type Placements } from '../cluster/placements.ts';
import { allows, type Request } from '../cluster/request.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import { idOf, requestOf } from '../workload/workload.ts';

interface Share {
  readonly index: number;
  readonly node: Node;
  /** CPUs, memory, and the GPUs of each type. */
  readonly held: readonly number[];
}

interface Change {
  readonly time: number;
  readonly sign: number;
  readonly held: readonly number[];
}

function sharesOf({ parts }: PlacedRun, nodes: readonly Node[]): Share[] {
  return parts.flatMap(({ first, count, held }) =>
    Array.from({ length: count }, (_, step) => ({ index: first + step, node: nodes[first + step], held })),
  );
}

/** How many of the job's tasks what it holds on a node is enough for. */
function tasksIn(request: Request, { node, held: [cpus, memory, ...byType] }: Share): number {
  const gpus = byType.reduce(
    (sum, count, at) => sum + (['', node.gpus[at].type].includes(request.gpuType) ? count : 0),
    0,
  );
  const spareMemory = node.memory === undefined ? Infinity : memory - Math.min(request.memoryPerNode, node.memory);
  const spareGpus = gpus - request.gpusPerNode;
  if (spareMemory < 0 || spareGpus < 0 || (request.exclusive && cpus < node.cpus) || cpus % node.threads !== 0)
    return 0;
  return Math.floor(
    Math.min(
      request.tasksPerNode,
      cpus / request.cpusPerTask,
      request.memoryPerCpu > 0 ? spareMemory / (request.memoryPerCpu * request.cpusPerTask) : Infinity,
      request.gpusPerTask > 0 ? spareGpus / request.gpusPerTask : Infinity,
    ),
  );
}

function unmet(asked: Request, partition: number, shares: readonly Share[]): string | undefined {
  const request = [asked, ...asked.others].find((option) => option.partition === partition);
  if (request === undefined) return 'runs in a partition that it did not ask for';
  const stray = shares.find(({ index }) => !allows(request, index));
  if (stray) return `runs on ${stray.node.name}, which it may not use`;
  if (new Set(shares.map(({ index }) => index)).size < shares.length) return 'is given one node twice';
  if (shares.length < request.minNodes || shares.length > request.maxNodes)
    return `runs on ${shares.length} nodes, but asked for ${request.minNodes} to ${request.maxNodes}`;
  const tasks = shares.map((share) => tasksIn(request, share));
  const enough = !tasks.includes(0) && tasks.reduce((sum, count) => sum + count) >= request.tasks;
  return enough ? undefined : 'holds less than it asked for';
}

/** Every way in which the placements are impossible, a sentence each. `done` is each job's time in earlier pieces. */
export function* placementFaults(
  { workload, start }: Schedule,
  placements: Placements,
  done: Float64Array,
): Generator<string> {
  const { nodes } = placements.machine;
  for (let job = 0; job < workload.count; job++) {
    const run = latestRun(placements, job);
    if (
      Number.isFinite(start[job]) &&
      (run?.start !== start[job] + done[job] || run.end !== start[job] + workload.run[job])
    )
      yield `job ${idOf(workload, job)} has no nodes for its run`;
  }
  const changes = nodes.map((): Change[] => []);
  const outages = placements.outages.map((outage) => ({ ...outage, nodes: new Set(outage.nodes) }));
  for (const run of everyRun(placements)) {
    const shares = sharesOf(run, nodes);
    const request = requestOf(workload, run.job);
    const during = outages.filter(({ from, until }) => from < run.end && run.start < until);
    const down = shares.find(({ index, node }) => node.state === 'down' || during.some((one) => one.nodes.has(index)));
    const fault = down
      ? `runs on ${down.node.name} while that is down`
      : request && unmet(request, run.partition, shares);
    if (fault) yield `job ${idOf(workload, run.job)} ${fault}`;
    for (const { index, held } of shares)
      changes[index].push({ time: run.start, sign: 1, held }, { time: run.end, sign: -1, held });
  }
  for (const [index, { name, cpus, memory = 0, gpus }] of nodes.entries()) {
    const free = [cpus, memory, ...gpus.map(({ count }) => count)];
    for (const { time, sign, held } of changes[index].sort(
      (one, other) => one.time - other.time || one.sign - other.sign,
    )) {
      for (const [at, amount] of held.entries()) free[at] -= sign * amount;
      const short = free.findIndex((amount) => amount < 0);
      if (short < 0) continue;
      yield `${name} has too ${['few CPUs', 'little memory'][short] ?? 'few GPUs'} for its jobs at time ${time}`;
      break;
    }
  }
}
