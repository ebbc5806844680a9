// Where a job runs, and the arithmetic of one node. Amounts of resources are rows of numbers: CPUs, memory, and then
// the GPUs of each of the node's types.
import type { Machine, Node } from './machine.ts';
import type { Request, Shape } from './request.ts';

export const CPUS = 0;
export const MEMORY = 1;
export const GPUS = 2;

/** Neighbouring nodes, on each of which a job holds the same. */
export interface Part {
  /** An index into the machine's nodes. */
  readonly first: number;
  readonly count: number;
  /** A row of amounts. It ends with the node's own types of GPU. */
  readonly held: readonly number[];
}

/** It never changes once made. */
export interface Placement {
  /** The job's request, or the one of its `others` that was met. */
  readonly request: Request;
  /** In the machine's order. */
  readonly parts: readonly Part[];
  /** On all its nodes together. */
  readonly cpus: number;
}

/** The row of an empty node. Memory that the site does not state is 0 here, and no job holds any of it. */
export function amountsOf({ cpus, memory, gpus }: Node): number[] {
  return [cpus, memory ?? 0, ...gpus.map(({ count }) => count)];
}

export function cpusIn(parts: readonly Part[]): number {
  return parts.reduce((sum, { count, held }) => sum + count * held[CPUS], 0);
}

/** Of all types together. */
export function gpusIn(row: readonly number[]): number {
  let gpus = 0;
  for (let at = GPUS; at < row.length; at++) gpus += row[at];
  return gpus;
}

/** How many of a job's tasks a node can take, if the row that begins at `free[at]` is what it has free. */
export function tasksThatFit(shape: Shape, node: Node, free: ArrayLike<number>, at = 0): number {
  let cpus = free[at + CPUS];
  if (cpus < shape.cpusPerTask || (shape.exclusive && cpus < node.cpus)) return 0;
  if (node.memory !== undefined) {
    const spare = free[at + MEMORY] - (shape.memoryPerNode === Infinity ? node.memory : shape.memoryPerNode);
    if (spare < 0) return 0;
    if (shape.memoryPerCpu * cpus > spare)
      cpus = Math.floor(spare / (shape.memoryPerCpu * node.threads)) * node.threads;
  }
  const tasks = Math.min(Math.floor(cpus / shape.cpusPerTask), shape.tasksPerNode);
  if (shape.gpusPerNode + shape.gpusPerTask === 0) return tasks;
  let spare = -shape.gpusPerNode;
  for (let type = 0; type < node.gpus.length; type++) if (takes(shape, node, type)) spare += free[at + GPUS + type];
  if (spare < 0) return 0;
  return shape.gpusPerTask === 0 ? tasks : Math.min(tasks, Math.floor(spare / shape.gpusPerTask));
}

function takes({ gpuType }: Shape, { gpus }: Node, type: number): boolean {
  return gpuType === '' || gpuType === gpus[type].type;
}

/** The row that so many tasks hold on a node, where they fit. They get whole cores, and GPUs in the order of the types. */
export function heldBy(shape: Shape, tasks: number, node: Node, free: ArrayLike<number>, at = 0): number[] {
  const cpus = Math.ceil((tasks * shape.cpusPerTask) / node.threads) * node.threads;
  const memory = Math.min(shape.memoryPerNode + shape.memoryPerCpu * cpus, node.memory ?? 0);
  const held = [shape.exclusive ? node.cpus : cpus, memory];
  let wanted = shape.gpusPerNode + shape.gpusPerTask * tasks;
  for (let type = 0; type < node.gpus.length; type++) {
    const taken = takes(shape, node, type) ? Math.min(wanted, free[at + GPUS + type]) : 0;
    held.push(shape.exclusive ? node.gpus[type].count : taken);
    wanted -= taken;
  }
  return held;
}

/** Joins neighbours that hold the same. The parts may come in any order. */
export function placementOf(request: Request, parts: Part[]): Placement {
  if (parts.length === 1) return { request, parts, cpus: parts[0].count * parts[0].held[CPUS] };
  const joined: Part[] = [];
  let cpus = 0;
  const inOrder = parts.every((part, at) => at === 0 || parts[at - 1].first < part.first);
  for (const part of inOrder ? parts : parts.sort((one, other) => one.first - other.first)) {
    const last = joined.length > 0 ? joined[joined.length - 1] : undefined;
    cpus += part.count * part.held[CPUS];
    if (last === undefined || last.first + last.count < part.first || !sameRow(last.held, part.held)) joined.push(part);
    else joined[joined.length - 1] = { first: last.first, count: last.count + part.count, held: last.held };
  }
  return { request, parts: joined, cpus };
}

export function sameRow(one: readonly number[], other: readonly number[]): boolean {
  if (one.length !== other.length) return false;
  for (let at = 0; at < one.length; at++) if (one[at] !== other[at]) return false;
  return true;
}

/** The indexes of the nodes in some parts. */
export function nodesOf(parts: readonly Pick<Part, 'first' | 'count'>[]): number[] {
  const nodes: number[] = [];
  for (const { first, count } of parts) for (let node = first; node < first + count; node++) nodes.push(node);
  return nodes;
}

/** What each node has free at one moment. */
export class Vacancy {
  readonly nodes: readonly Node[];
  /** A row for each node, `stride` numbers apart. */
  readonly free: Float64Array;
  readonly stride: number;

  /** It starts with every node empty. */
  constructor({ nodes }: Pick<Machine, 'nodes'>) {
    this.nodes = nodes;
    this.stride = GPUS + nodes.reduce((most, { gpus }) => Math.max(most, gpus.length), 0);
    this.free = new Float64Array(nodes.length * this.stride);
    for (const [index, node] of nodes.entries()) this.free.set(amountsOf(node), index * this.stride);
  }

  /** Whether the request allows the node is the caller's to ask. */
  tasksOn(shape: Shape, node: number): number {
    return tasksThatFit(shape, this.nodes[node], this.free, node * this.stride);
  }

  partOn(shape: Shape, node: number, tasks: number): Part {
    return { first: node, count: 1, held: heldBy(shape, tasks, this.nodes[node], this.free, node * this.stride) };
  }

  take({ parts }: Placement): void {
    this.add(parts, -1);
  }

  give({ parts }: Placement): void {
    this.add(parts, 1);
  }

  private add(parts: readonly Part[], sign: number): void {
    const { free, stride } = this;
    for (const { first, count, held } of parts) {
      for (let row = first * stride; row < (first + count) * stride; row += stride) {
        for (let at = 0; at < held.length; at++) free[row + at] += sign * held[at];
      }
    }
  }
}
