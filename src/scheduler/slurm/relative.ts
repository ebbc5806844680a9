// Under the flag Relative, a QOS's limits on resources are percentages.
import type { Machine, Partition, Qos, Tres } from '../../cluster/machine.ts';
import { amountsOf } from '../../cluster/placement.ts';
import { inRow } from './tres.ts';

/** What a partition with TRESBillingWeights charges for some resources. Without them, it gives undefined. */
export type Biller = (partition: number, amountOf: (resource: string) => number) => number | undefined;

/** The QOS with amounts for its percentages. They are of the partition whose QOS it is, or else of the cluster. */
export function absolute(qos: Qos, { nodes, partitions }: Machine, bill: Biller): Qos {
  if (!qos.flags.includes('relative')) return qos;
  const owner = partitions.findIndex((partition) => partition.qos === qos.name);
  const members: Partition['nodes'] = partitions[owner]?.nodes ?? [...nodes.keys()];
  const on = (node: number, resource: string): number => inRow(resource, amountsOf(nodes[node]), nodes[node]);
  const total = (resource: string): number => members.reduce((sum, node) => sum + on(node, resource), 0);
  const billing = (): number => {
    if (owner >= 0) return Math.floor(bill(owner, total) ?? total('cpu'));
    // In the cluster's total, a node counts as in the dearest of its partitions.
    const dearest = nodes.map(() => 0);
    for (const [at, partition] of partitions.entries()) {
      for (const node of partition.nodes) {
        dearest[node] = Math.max(dearest[node], bill(at, (resource) => on(node, resource)) ?? 0);
      }
    }
    return dearest.reduce((sum, charge, node) => sum + Math.floor(charge || nodes[node].cpus), 0);
  };
  const amounts = (percentages: Tres = {}): Tres =>
    Object.fromEntries(
      Object.entries(percentages).map(([resource, percentage]) => {
        const whole = resource === 'billing' ? billing() : total(resource);
        return [resource, Math.floor((Math.min(percentage, 100) * whole) / 100)];
      }),
    );
  return {
    ...qos,
    grpTres: amounts(qos.grpTres),
    maxTresPerUser: amounts(qos.maxTresPerUser),
    maxTresPerAccount: amounts(qos.maxTresPerAccount),
  };
}
