// What the live view shows of the slurm policy, which keeps its own queue and closes nodes of its own accord.
import type { Jobs } from '../scheduler/jobs/jobs.ts';
import { Applications } from '../scheduler/slurm/applications.ts';
import { membersOf } from '../scheduler/slurm/node-set.ts';
import { SlurmPass } from '../scheduler/slurm/pass.ts';
import type { Workload } from '../workload/workload.ts';

interface Closure {
  readonly label: string;
  readonly start: number;
  readonly end: number;
  readonly nodes: readonly number[];
}

const known = new WeakMap<Workload, Closure[]>();

/** The site's drains and reservations. No other policy heeds them. */
export function closuresOf({ follower, roster: { workload } }: Jobs): readonly Closure[] {
  if (!(follower instanceof SlurmPass)) return [];
  let closures = known.get(workload);
  if (closures === undefined) {
    const { drains, reservations } = new Applications(workload).closuresOf(follower.controller.state.machine);
    closures = [
      ...drains.map((drain) => ({ ...drain, label: 'drained' })),
      ...reservations.map((span) => ({ ...span, label: `reserved: ${span.name}` })),
    ].map(({ label, start, end, nodes }) => ({ label, start, end, nodes: membersOf(nodes) }));
    known.set(workload, closures);
  }
  return closures;
}

/** Each partition's jobs in the order of the last pass, and then those not yet eligible. Undefined under other policies. */
export function slurmQueues({ follower }: Jobs): { name: string; jobs: number[] }[] | undefined {
  if (!(follower instanceof SlurmPass)) return undefined;
  const { machine, queue, tickets } = follower.controller.state;
  const names = machine.partitions.length > 0 ? machine.partitions.map(({ name }) => name) : ['Queue'];
  const queues = names.map((name) => ({ name, jobs: [] as number[] }));
  for (const { ticket, request } of queue.bids)
    if (ticket.stage === 'queued') queues[Math.max(0, request.partition)].jobs.push(ticket.job.index);
  const held = [...tickets.values()].filter(({ stage }) => !['queued', 'running', 'gone'].includes(stage));
  return [...queues, { name: 'Not yet eligible', jobs: held.map(({ job }) => job.index) }];
}
