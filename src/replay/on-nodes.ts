// What a run and its scenario need besides, on a machine of nodes.
import { SchedsimError, within } from '../base/errors.ts';
import { listed, printable, quoted } from '../base/text.ts';
import { expandHosts } from '../cluster/hostlist.ts';
import type { Machine } from '../cluster/machine.ts';
import type { Request } from '../cluster/request.ts';
import { builtInPolicy } from '../scheduler/policies/built-in.ts';
import { partsOf } from '../scheduler/policy/built-in-parts.ts';
import type { Policy, PolicyDefinition } from '../scheduler/policy/contract.ts';
import type { ConfiguredPolicy } from '../scheduler/policy/rule.ts';
import type { Loss } from '../scheduler/resources/resources.ts';
import { REASONS } from '../workload/reasons.ts';
import type { Ask } from '../workload/requests/ask.ts';
import { Requests } from '../workload/requests/requests.ts';
import type { Cluster } from '../workload/trace.ts';
import { requestOf, type Workload } from '../workload/workload.ts';

/** Warnings of what the site's files or the settings say, and the policy does not follow or has to assume. */
export function unusedBy({ policy, params }: ConfiguredPolicy, workload: Workload, placement?: string): string[] {
  const { site } = partsOf(policy);
  if (site !== undefined) {
    const idle =
      placement === undefined ? [] : `${policy.name} chooses nodes in its own way, so --placement has no effect.`;
    return site.warnings(workload.trace, params).concat(idle);
  }
  const { machine } = workload.trace.cluster as Cluster;
  return [...oneQueueWarning(policy as PolicyDefinition, workload, machine), ...unfollowedWarning(policy, machine)];
}

/** Where every job holds a slot, none is in the way of a job on other nodes. */
function oneQueueWarning(policy: PolicyDefinition, workload: Workload, { partitions }: Machine): string[] {
  if (policy.depth === Infinity) return [];
  const used = new Set<number>();
  for (let job = 0; job < workload.count; job++) used.add(requestOf(workload, job)?.partition ?? -1);
  const sets = partitions.flatMap(({ name, nodes }, at) => (used.has(at) ? { name, nodes: new Set(nodes) } : []));
  for (const [at, one] of sets.entries()) {
    const members = [...one.nodes];
    const other = sets.slice(at + 1).find(({ nodes }) => !members.some((node) => nodes.has(node)));
    if (other === undefined) continue;
    const mayPart = builtInPolicy(policy.name) !== policy && (policy.classOf ?? policy.schedule) !== undefined;
    const effect =
      policy.mayBackfill === false || policy.backfillDepth === 0 || policy.schedule
        ? 'A job that waits for one can hold up the jobs of the other, so waits can be several times too long.'
        : 'While a job of one holds a slot, the first job of the other may get none.';
    return [
      `The partitions ${printable(one.name)} and ${printable(other.name)} share no node, but ${policy.name} keeps their jobs in one queue${mayPart ? ', unless its hooks tell them apart' : ''}. ${effect} Replay each with --partitions, or use --policy slurm.`,
    ];
  }
  return [];
}

function unfollowedWarning(policy: Policy, machine: Machine): string[] {
  const { settings, partitions, qos, associations, reservations, events } = machine;
  const unused = Object.entries({
    priorities:
      /multifactor/i.test(settings.prioritytype?.value ?? '') ||
      partitions.some(({ priorityTier }) => priorityTier !== partitions[0].priorityTier),
    preemption: /partition_prio|qos/i.test(settings.preempttype?.value ?? ''),
    QOS: qos.length > 0,
    accounts: associations.length > 0,
    reservations: reservations.length > 0,
    'drained nodes': events.length > 0,
  }).flatMap(([name, given]) => (given ? name : []));
  if (unused.length === 0) return [];
  return [`Only the slurm policy follows the ${listed(unused, 'and')} in ${machine.name}; ${policy.name} does not.`];
}

/** `field` is for the error. */
export function lossOf({ name, nodes, partitions }: Machine, hosts: string | readonly string[], field: string): Loss {
  const indexes = new Map(nodes.map((node, index) => [node.name, index]));
  const names = within(field, () => expandHosts([hosts].flat().join()));
  const named = names.flatMap((host) => {
    const members = host === 'ALL' ? [...nodes.keys()] : partitions.find((one) => one.name === host)?.nodes;
    const found = indexes.get(host) ?? members;
    if (found === undefined) throw new SchedsimError(`${field}: ${name} has no node ${quoted(host)}`);
    return found;
  });
  const lost = [...new Set(named)];
  if (lost.length === 0) throw new SchedsimError(`${field} names no node`);
  lost.sort((one, other) => one - other);
  return { nodes: lost, processors: lost.reduce((sum, index) => sum + nodes[index].cpus, 0) };
}

/** Where a loss takes all that a partition had, the nodes that a change adds to it were likely meant too. */
export function sparedWarning({ nodes, partitions, before }: Machine, { nodes: lost = [] }: Loss): string[] {
  const [old, taken] = [new Set(before?.nodes.map(({ name }) => name)), new Set(lost)];
  const spared = partitions.find(
    (partition) =>
      partition.nodes.some((at) => !taken.has(at)) &&
      partition.nodes.some((at) => taken.has(at)) &&
      partition.nodes.every((at) => taken.has(at) === old.has(nodes[at].name)),
  );
  if (spared === undefined) return [];
  return [
    printable(
      `The scenario stops all the old nodes of ${spared.name} and none of the new, which flatters them. To stop all, write nodes: ${spared.name}.`,
    ),
  ];
}

/** What a scenario's job asks for, read as a CSV's row is. One that the machine could never run is refused. */
export function requestFor(
  machine: Machine,
  {
    procs,
    nodes,
    memory,
    gpus,
    partition,
  }: { procs: number; nodes?: number; memory?: number; gpus?: number; partition?: string },
): Request {
  if (partition !== undefined && !machine.partitions.some(({ name }) => name === partition))
    throw new SchedsimError(`submit.partition: ${machine.name} has no partition ${quoted(partition)}`);
  const tasksPerNode = nodes !== undefined && procs % nodes === 0 ? procs / nodes : undefined;
  const ask: Ask =
    nodes === undefined
      ? { tasks: procs, memory, gpus }
      : { tasks: procs, minNodes: nodes, maxNodes: nodes, tasksPerNode, memoryPerNode: memory, gpusPerNode: gpus };
  const requests = new Requests(machine);
  const made = requests.make(ask, requests.venuesFor(partition));
  if (typeof made === 'string')
    throw new SchedsimError(`submit: the job could never run on ${machine.name}: ${REASONS[made]}`);
  return made.request;
}
