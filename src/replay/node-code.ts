// What a replay needs only on a machine of nodes. machine.ts loads it.

export { insteadOf, withChanges } from '../cluster/changes/apply.ts';
export { Nodes } from '../scheduler/resources/nodes/nodes.ts';
export { slurmConfLines } from '../scheduler/slurm/parameters.ts';
export { slurm } from '../scheduler/slurm/policy.ts';
export { fitTrace } from '../workload/requests/on-machine.ts';
export { lossOf, requestFor, sparedWarning, unusedBy } from './on-nodes.ts';
export { idleChanges, whyIdle } from './site-changes.ts';
