// Each term of a priority, as the number that sprio would print. All were worked out from docs/slurm.md.
import { describe, expect, test } from 'vitest';
import { prioritiesAt, waiting } from './factors.ts';
import { table } from './support.ts';

// 8 nodes and 64 CPUs. Partition gpu has 2 nodes, 16 CPUs, 64 GB and 8 GPUs, of which 4 are a100.
const SITE = `NodeName=a[1-6] CPUs=8 RealMemory=16384
  NodeName=g[1-2] CPUs=8 RealMemory=32768 Gres=gpu:a100:2,gpu:v100:2
  PartitionName=cpu Nodes=a[1-6] PriorityJobFactor=10 Default=YES; PartitionName=gpu Nodes=g[1-2] PriorityJobFactor=40`;
const files = {
  'qos.txt': table('Name|Priority', 'normal|25', 'high|50', 'top|200'),
  'assoc.txt': table(
    'Account|ParentName|User|Share|Priority|Def QOS',
    ...['root|||1||', 'lab|root||1|12|high', 'lab||ann|1|3|', 'lab||bob|1||top', 'arts|root||1|16|'],
  ),
};

const atSubmit = (conf, flags, columns = {}) =>
  prioritiesAt(0, `${SITE}; ${conf}`, [[0, 10, flags, waiting(columns)]], { files });

describe('age', () => {
  const jobs = [{}, {}, { eligible: 450 }].map((columns, at) => [at && 120, 10, '-n 1', waiting(columns)]);

  // A point for each second, up to 1,200.
  test.each([
    [299, [1, 1]],
    [300, [300, 180]],
    [599, [300, 180, 1]],
    [600, [600, 480, 150]],
    [1500, [1200, 1200, 1050]],
  ])('at %d is that of the last period, and stops at PriorityMaxAge', async (time, priorities) => {
    expect(await prioritiesAt(time, `${SITE}; PriorityWeightAge=1200; PriorityMaxAge=20`, jobs)).toEqual(priorities);
  });

  test('PriorityMaxAge is rounded up to whole minutes', async () => {
    const conf = `${SITE}; PriorityWeightAge=1200; PriorityMaxAge=1:10; PriorityCalcPeriod=1`;
    expect(await prioritiesAt(60, conf, jobs)).toEqual([600]);
  });

  test('periods count from the first job that is replayed', async () => {
    const late = [
      [0, 10, '-n 999'],
      [50, 10, '-n 1', waiting()],
    ];
    const conf = `${SITE}; PriorityWeightAge=1200; PriorityMaxAge=20`;
    expect([await prioritiesAt(349, conf, late), await prioritiesAt(350, conf, late)]).toEqual([[1], [300]]);
  });
});

// Half of 12,800 is for 8 nodes and half for 64 CPUs: 800 a node, and 100 a CPU.
test.each([
  ['', '-n 3 -c 2', 1400],
  ['', '-N 2 -n 4', 2000],
  ['', '-N 2-4 -n 12', 2800],
  // Without -N a job counts one node, however many it needs.
  ['', '-n 20', 2800],
  ['PriorityFavorSmall=YES', '-N 2 -n 4', 10_800],
  // The larger share, over the minutes: 16/64 over 4, and 4/8 over 2.
  ['PriorityFlags=SMALL_RELATIVE_TO_TIME', '-n 16 -t 4', 800],
  ['PriorityFlags=SMALL_RELATIVE_TO_TIME', '-N 4 -t 2', 3200],
  ['PriorityFlags=SMALL_RELATIVE_TO_TIME; PriorityFavorSmall=YES', '-N 4 -t 2', 9600],
])('with "%s", the size of %s is %d', async (conf, flags, priority) => {
  expect(await atSubmit(`PriorityWeightJobSize=12800; ${conf}`, flags)).toEqual([priority]);
});

test.each([
  // 10/40 and 40/40.
  ['PriorityWeightPartition=1000', [250, 1000]],
  ['PriorityWeightPartition=1000; PriorityFlags=NO_NORMAL_PART', [10_000, 40_000]],
  // 25/200.
  ['PriorityWeightQOS=1000', [125, 125]],
  // 3/16.
  ['PriorityWeightAssoc=1600', [300, 300]],
  ['PriorityWeightAssoc=1600; PriorityFlags=NO_NORMAL_ASSOC', [4800, 4800]],
  // 6 of 48 CPUs, and of 16.
  ['PriorityWeightTRES=CPU=960', [120, 360]],
  ['PriorityWeightTRES=CPU=960; PriorityFlags=NO_NORMAL_TRES', [5760, 5760]],
  // 10 or 40, and 25 × 100, 3 × 10,000 and 6 × 100,000.
  [
    'PriorityWeightPartition=1; PriorityWeightQOS=100; PriorityWeightAssoc=10000; PriorityWeightTRES=CPU=100000; PriorityFlags=NO_NORMAL_ALL',
    [632_510, 632_540],
  ],
])('with %s, a job in two partitions has %j', async (conf, priorities) => {
  expect(await atSubmit(conf, '-p cpu,gpu -n 6')).toEqual(priorities);
});

test.each([
  // 100 for each of the 8 GPUs.
  ['GRES/gpu=800', '-N 2 --gres=gpu:3', 600],
  ['GRES/gpu=800', '-n 3 --gpus-per-task=1', 300],
  ['GRES/gpu=800', '-n 2 --gpus=6', 600],
  // 200 for each of the 4 of that type, if the job names it.
  ['GRES/gpu:a100=800', '-N 2 --gres=gpu:a100:1', 400],
  ['GRES/gpu:a100=800', '-N 2 --gres=gpu:v100:1', 1],
  ['GRES/gpu:a100=800', '-N 2 --gres=gpu:1', 1],
  // 100 for each GB.
  ['Mem=6400', '-N 2 --mem=8G', 1600],
  ['Mem=6400', '-n 2 -c 4 --mem-per-cpu=1G', 800],
  ['Mem=6400', '-N 2 --gres=gpu:3 --mem-per-gpu=2G', 1200],
  ['Node=1000', '-N 1 -n 4', 500],
  // 2 nodes with 3 GPUs each, and 2 CPUs for each GPU, are 12 of the 16 CPUs.
  ['CPU=1600', '-N 2 --gres=gpu:3 --cpus-per-gpu=2', 1200],
  ['CPU=1600,GRES/gpu=800', '-n 5 --gres=gpu:1', 600],
])('with PriorityWeightTRES=%s, %s has %d', async (weights, flags, priority) => {
  expect(await atSubmit(`PriorityWeightTRES=${weights}`, `-p gpu ${flags}`)).toEqual([priority]);
});

test.each([
  ['ann', 250],
  ['bob', 1000],
])("a job of %s that names no QOS has the nearest association's default", async (User, priority) => {
  expect(await atSubmit('PriorityWeightQOS=1000', '-n 1', { User, QOS: '' })).toEqual([priority]);
});

test.each([
  [1000, '--nice', 900],
  [1000, '--nice=-30', 1030],
  [1000, '--nice=5000', 1],
  [2 ** 32 - 1, '--nice=-30', 2 ** 32 - 1],
])('%d points with %s are %d', async (weight, flags, priority) => {
  expect(await atSubmit(`PriorityWeightQOS=${weight}`, `-n 1 ${flags}`, { QOS: 'top' })).toEqual([priority]);
});

test('the terms are added before the sum is cut', async () => {
  // 7 × 10/40 + 7 × 25/200 = 1.75 + 0.875, and 7 + 0.875.
  expect(await atSubmit('PriorityWeightPartition=7; PriorityWeightQOS=7', '-p cpu,gpu -n 1')).toEqual([2, 7]);
});

test('a weight that is no number is refused', async () => {
  await expect(atSubmit('PriorityWeightTRES=CPU=1,Mem=lots', '-n 1')).rejects.toThrow(/PriorityWeightTRES.*Mem=lots/);
});
