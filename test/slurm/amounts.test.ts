// What a job is taken to ask for, where an amount is multiplied, rounded or just at a partition's bound.
import { expect, test } from 'vitest';
import { onMachine } from '../../src/replay/machine.ts';
import { logOf, siteOf } from './support.ts';

const NODES = 'NodeName=n[1-4] CPUs=8 RealMemory=32000 Gres=gpu:2';

/** The request and limit of a job in a partition with these rules, or the reason why it cannot run. */
async function reading(rules, flags, { run = 10, nodes = NODES, ...columns } = {}) {
  const machine = siteOf(`${nodes}; PartitionName=p Nodes=ALL Default=YES ${rules}`);
  const { cluster, records } = onMachine(await logOf([[0, run, flags, columns]]), machine);
  const request = cluster.requests[cluster.request[0]];
  const notes = cluster.notes[cluster.note[0]];
  return request ? { ...request, limit: records.estimate[0], notes } : { refused: notes[0] };
}

test.each([
  // 3 GPUs need 2 nodes, and each gets its half rounded up.
  ['', '-n 2 --gpus=3', { minNodes: 2, gpusPerNode: 2 }],
  // 5,000 is more than twice 2,000, so it is spread over 3 CPUs.
  ['MaxMemPerCPU=2000', '-n 1 --mem-per-cpu=5000', { cpusPerTask: 3, memoryPerCpu: 1667 }],
  ['MaxMemPerCPU=2000', '-n 1 --mem-per-cpu=2000', { cpusPerTask: 1, memoryPerCpu: 2000 }],
  ['MaxMemPerNode=4000', '-n 1 --mem=4000', { memoryPerNode: 4000 }],
  ['MaxMemPerNode=4000', '-n 1 --mem=4001', { refused: 'tooMuchMemory' }],
  ['MinNodes=2', '-n 4', { minNodes: 2 }],
  ['MaxTime=5', '-n 1 -t 5', { limit: 300 }],
  ['MaxTime=5', '-n 1 -t 6', { refused: 'overPartitionTime' }],
])('with "%s", %s is %o', async (rules, flags, expected) => {
  expect(await reading(rules, flags)).toMatchObject(expected);
});

test.each([
  [360, 300],
  [361, 3600],
])('a job with no limit that ran for %d s had one of %d s', async (run, limit) => {
  // Slurm ends a job within a minute of its limit.
  expect(await reading('DefaultTime=5 MaxTime=60', '-n 1', { run, TimelimitRaw: '' })).toMatchObject({ limit });
});

test.each([
  ['', Infinity],
  ['DefMemPerCPU=1000', 32_000],
])('with "%s", a ReqMem of a whole node is %d MB', async (rules, memoryPerNode) => {
  expect(await reading(rules, '-n 1', { ReqMem: '32000M' })).toMatchObject({ memoryPerNode });
});

test('a type of GPU counts if any node names one', async () => {
  const nodes = `${NODES}; NodeName=g CPUs=8 Gres=gpu:a100:2`;
  expect(await reading('', '-n 1 --gres=gpu:a100:1', { nodes })).toMatchObject({ gpuType: 'a100' });
  expect(await reading('', '-n 1 --gres=gpu:a100:1,gpu:v100:1')).toMatchObject({ gpuType: '', notes: [] });
});
