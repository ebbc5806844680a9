// A job that takes whole nodes, or all their memory, counts for more than the numbers that it gives.
import { expect, test } from 'vitest';
import { prioritiesAt, waiting } from './factors.ts';
import { startsOf, table } from './support.ts';

test.each([
  ['cpu=10', '--exclusive -n 1'],
  ['billing=10', '--exclusive -n 1'],
  ['mem=8999M', '--mem=0 -n 8'],
])('a limit of %s holds a job with %s while its nodes are busy, so it blocks nobody', async (limit, flags) => {
  const conf = 'SchedulerType=sched/builtin; AccountingStorageEnforce=limits; NodeName=n1 CPUs=8 RealMemory=8000';
  const files = { 'qos.txt': table('Name|MaxTRESPU', `normal|${limit}`) };
  // Ann has 3 CPUs and 1,000 MB, and would have 3 + 8 and 1,000 + 8,000.
  const jobs = [
    [0, 100, '-n 3 --mem=1000'],
    [10, 50, flags],
    [20, 10, '-n 1 --mem=1000', { User: 'bob' }],
  ];
  expect(await startsOf(conf, jobs, { files })).toEqual([0, 101, 20]);
});

test("in the TRES factor, --mem=0 is the memory of the partition's first node on each node", async () => {
  const conf = `PriorityWeightTRES=Mem=1024; NodeName=a CPUs=8 RealMemory=1000
    NodeName=b[1-2] CPUs=8 RealMemory=4096; NodeName=c CPUs=8 RealMemory=8192; PartitionName=p Nodes=b[1-2],c`;
  // 2 × 4,096 of 16,384 MB.
  expect(await prioritiesAt(0, conf, [[0, 10, '-p p -N 2 --mem=0', waiting()]])).toEqual([512]);
});

test('the size factor counts the CPUs asked for, and from the next period those that the job would hold', async () => {
  const conf = 'PriorityWeightJobSize=6400; NodeName=n[1-4] CPUs=8 CoresPerSocket=4 ThreadsPerCore=2';
  const jobs = ['--exclusive -N 2', '-n 3'].map((flags) => [0, 10, flags, waiting()]);
  // Of 4 nodes and 32 CPUs: 3,200 × (2/4 + 2/32) and 3,200 × (1/4 + 3/32). Then the CPUs are 16 and 4.
  expect(await prioritiesAt(299, conf, jobs)).toEqual([1800, 1100]);
  expect(await prioritiesAt(300, conf, jobs)).toEqual([3200, 1200]);
});

test('so an exclusive job overtakes one that asks for more of a node', async () => {
  const conf = 'SchedulerType=sched/builtin; PriorityWeightJobSize=1000; NodeName=n1 CPUs=8';
  const jobs = (run) => [
    [0, run, '-n 8'],
    [10, 10, '-n 6'],
    [20, 10, '--exclusive -n 1'],
  ];
  expect(await startsOf(conf, jobs(200))).toEqual([0, 201, 212]);
  expect(await startsOf(conf, jobs(400))).toEqual([0, 412, 401]);
});
