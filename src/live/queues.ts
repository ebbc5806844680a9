// The first jobs of each of a branch's queues.
import { type Entry, inQueueOrder } from '../scheduler/entry.ts';
import type { Jobs } from '../scheduler/jobs/jobs.ts';
import { classOfEstimate } from '../workload/workload.ts';
import { slurmQueues } from './slurm.ts';

export interface QueuedJob {
  readonly job: string;
  readonly class: number;
  readonly colour: number;
  readonly procs: number;
  readonly estimate: number;
  /** A pivot's; otherwise null. */
  readonly slot: number | null;
}

export interface QueueView {
  readonly name: string;
  readonly length: number;
  readonly jobs: readonly QueuedJob[];
}

interface Line extends Omit<QueueView, 'jobs'> {
  readonly first: readonly Entry[];
}

const MOST = { queues: 8, queued: 14 };

/** The policy's own classes, or under slurm the partitions. Without `colourOf`, a job's colour is its class. */
export function queuesOf(jobs: Jobs, colourOf?: (job: number) => number): QueueView[] {
  return (partitionsOf(jobs) ?? classesOf(jobs)).map(({ name, length, first }) => ({
    name,
    length,
    jobs: first.map(({ index, procs, estimate, slot }) => ({
      job: jobs.roster.idOf(index),
      class: classOfEstimate(estimate, jobs.settings.classes),
      colour: colourOf?.(index) ?? classOfEstimate(estimate, jobs.settings.classes),
      procs,
      estimate,
      slot: slot < Infinity ? slot : null,
    })),
  }));
}

function classesOf({ queue, pivots }: Jobs): Line[] {
  return [...queue.classes.values()]
    .filter((jobClass) => jobClass.pivots + jobClass.waiting.size > 0)
    .sort(({ key: one }, { key: other }) => Number(one > other) - Number(one < other))
    .slice(0, MOST.queues)
    .map((jobClass) => ({
      name: String(jobClass.key),
      length: jobClass.pivots + jobClass.waiting.size,
      first: pivots.entries
        .filter((entry) => queue.classOf(entry) === jobClass)
        .concat(jobClass.waiting.entries(MOST.queued))
        .sort(inQueueOrder)
        .slice(0, MOST.queued),
    }));
}

function partitionsOf(jobs: Jobs): Line[] | undefined {
  const queues = slurmQueues(jobs);
  if (queues === undefined) return undefined;
  const entries = new Map(jobs.pending().map((entry) => [entry.index, entry]));
  return queues
    .filter((queue) => queue.jobs.length > 0)
    .map(({ name, jobs: indices }) => ({
      name,
      length: indices.length,
      first: indices.slice(0, MOST.queued).flatMap((index) => entries.get(index) ?? []),
    }));
}
