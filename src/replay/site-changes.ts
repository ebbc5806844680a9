// The changes of `--set` in one run: the machine that they give, and those of them that its policy would pass over.
import { printable } from '../base/text.ts';
import { enforcesLimits } from '../cluster/associations.ts';
import type { Changes } from '../cluster/changes/options.ts';
import type { Machine } from '../cluster/machine.ts';
import { partsOf } from '../scheduler/policy/built-in-parts.ts';
import type { ConfiguredPolicy } from '../scheduler/policy/rule.ts';
import type { SlurmParameters } from '../scheduler/slurm/parameters.ts';
import type { Cluster } from '../workload/trace.ts';
import type { Workload } from '../workload/workload.ts';

const OF_ANY_POLICY =
  /^nodes\.|\.(MaxWall\w*|DefQOS|DefaultQOS|Flags)$|^partition\..*\.(?!Priority|Preempt|LLN|TRES)\w+$/i;
const LIMIT = /^(?!partition|nodes).*\.(Grp|Max)\w+$|^partition\..*\.QOS$/i;

/** The weight without which each of these counts for nothing in a priority. */
const WEIGHTS = Object.entries({
  PriorityWeightFairshare: /\.((Fair)?Shares?|UsageFactor)$/i,
  PriorityWeightQOS: /^qos\..*\.Priority$/i,
  PriorityWeightAssoc: /^(account|user)\..*\.Priority$/i,
  PriorityWeightPartition: /\.PriorityJobFactor$/i,
}) as [keyof SlurmParameters, RegExp][];

/** `slurm` holds that policy's parameters, if it is the `policy`. The answer completes "It has no effect …". */
export function whyIdle(
  name: string,
  policy: string,
  slurm: SlurmParameters | undefined,
  machine: Machine,
): string | undefined {
  if (/\.MaxMem\w+$/i.test(name)) return 'here, since the log gives jobs as the old limit on memory shaped them';
  if (!slurm && !OF_ANY_POLICY.test(name)) return `under ${policy}, since only --policy slurm follows it`;
  const enforce = slurm?.AccountingStorageEnforce ?? machine.settings.accountingstorageenforce?.value ?? '';
  if (LIMIT.test(name) && !enforcesLimits(enforce))
    return `until the site enforces limits: give ${slurm ? '' : '--policy slurm '}--param AccountingStorageEnforce=limits`;
  if (!slurm || /^nodes\./i.test(name)) return undefined;
  if (/\.Preempt\w*$/i.test(name) && slurm.PreemptType === 'preempt/none') return 'while PreemptType is preempt/none';
  const [weight] = WEIGHTS.find(([, names]) => names.test(name)) ?? [];
  if (weight === undefined) return undefined;
  if (slurm.PriorityType === 'priority/basic') return 'while PriorityType is priority/basic';
  return slurm[weight] === 0 ? `while ${weight} is 0` : undefined;
}

export function idleChanges({ policy, params }: ConfiguredPolicy, { trace }: Workload, set: Changes = {}): string[] {
  const slurm = partsOf(policy).site && (params as SlurmParameters);
  return Object.keys(set).flatMap((name) => {
    const why = whyIdle(name, policy.name, slurm, (trace.cluster as Cluster).machine);
    return why === undefined ? [] : printable(`The change to ${name} has no effect ${why}.`);
  });
}
