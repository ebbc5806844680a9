// Every order and factor here was worked out from docs/slurm.md.
import { describe, expect, test } from 'vitest';
import { Accounts } from '../../src/cluster/associations.ts';
import { FairTree } from '../../src/scheduler/slurm/fair-tree.ts';
import { play, siteOf, startsOf, table } from './support.ts';

const ONE_NODE = 'SchedulerType=sched/builtin; NodeName=n1 CPUs=8 RealMemory=8000';
const QOS = { 'qos.txt': table('Name|Priority|UsageFactor', 'normal|0|1', 'mid|25|1', 'top|100|1', 'free|0|0') };

/** The order in which jobs that cannot share the node start, behind one that holds it until 400. */
async function orderOf(conf, waiting, files = QOS, holder = [0, 400, '-n 8']) {
  const starts = (await startsOf(`${ONE_NODE}; ${conf}`, [holder, ...waiting], { files })).slice(1);
  return starts.map((_, at) => at + 1).sort((one, other) => starts[one - 1] - starts[other - 1]);
}

describe('multifactor priority', () => {
  const sizes = [
    [10, 10, '-n 6 -t 60'],
    [20, 10, '-n 8 -t 60'],
    [30, 10, '-n 5 -t 1 --mem=8000'],
  ];

  test.each([
    ['PriorityType=priority/basic; PriorityWeightJobSize=1000', [1, 2, 3]],
    ['PriorityWeightJobSize=1000', [2, 1, 3]],
    ['PriorityWeightJobSize=1000; PriorityFavorSmall=YES', [3, 1, 2]],
    // All three have the one node, which makes the first two equal.
    ['PriorityWeightJobSize=1000; PriorityFlags=SMALL_RELATIVE_TO_TIME', [3, 1, 2]],
    // 600, 800, and 500 + 200.
    ['PriorityWeightTRES=CPU=800,Mem=200', [2, 3, 1]],
    // 1.75, 2 and 1.625 are cut to 1, 2 and 1.
    ['PriorityWeightJobSize=2', [2, 1, 3]],
    ['PriorityWeightJobSize=1', [1, 2, 3]],
  ])('%s', async (conf, order) => {
    expect(await orderOf(conf, sizes)).toEqual(order);
  });

  test('age is taken at the start of each period', async () => {
    const jobs = [
      [0, 10, '-n 8'],
      [390, 10, '-n 8', { QOS: 'mid' }],
    ];
    // At 400 the first has 1000 × 300/600 from the period that began at 300, and the second a quarter of the weight.
    const conf = (weight) => `PriorityWeightAge=1000; PriorityMaxAge=10; PriorityWeightQOS=${weight}`;
    expect(await orderOf(conf(2000), jobs)).toEqual([1, 2]);
    expect(await orderOf(conf(2004), jobs)).toEqual([2, 1]);
    // With periods of a minute it has 600.
    expect(await orderOf(`${conf(2400)}; PriorityCalcPeriod=1`, jobs)).toEqual([1, 2]);
    expect(await orderOf(`${conf(21)}; PriorityFlags=NO_NORMAL_QOS`, jobs)).toEqual([2, 1]);
  });

  test('age counts from the begin time, unless ACCRUE_ALWAYS', async () => {
    const jobs = [
      [10, 10, '-n 8', { eligible: 200 }],
      [100, 10, '-n 8'],
    ];
    expect(await orderOf('PriorityWeightAge=1000; PriorityMaxAge=10', jobs)).toEqual([2, 1]);
    expect(await orderOf('PriorityWeightAge=1000; PriorityMaxAge=10; PriorityFlags=ACCRUE_ALWAYS', jobs)).toEqual([
      1, 2,
    ]);
  });

  test('nice is subtracted', async () => {
    const jobs = ['--nice', '--nice=99', ''].map((nice, at) => [10 + at, 10, `-n 8 ${nice}`, { QOS: 'top' }]);
    expect(await orderOf('PriorityWeightQOS=1000', jobs)).toEqual([3, 2, 1]);
  });

  test('a tier goes before any priority, and a job factor is one term of it', async () => {
    const partitions = 'a PriorityJobFactor=10 Default=YES,b PriorityJobFactor=20,c PriorityTier=2'
      .split(',')
      .map((line) => `PartitionName=${line} Nodes=n1`);
    const jobs = ['a', 'b', 'c'].map((name, at) => [10 + at, 10, `-n 8 -p ${name}`]);
    expect(await orderOf(`PriorityWeightPartition=100; ${partitions.join(';')}`, jobs)).toEqual([3, 2, 1]);
  });

  test("an association inherits its account's priority", async () => {
    const rows = ['root|||1|', 'lab|root||1|5', 'lab||ann|1|2', 'lab||bob|1|'];
    const files = { 'assoc.txt': table('Account|ParentName|User|Share|Priority', ...rows) };
    const jobs = ['ann', 'bob'].map((User, at) => [10 + at, 10, '-n 8', { User }]);
    expect(await orderOf('PriorityWeightAssoc=100', jobs, files)).toEqual([2, 1]);
  });
});

describe('Fair Tree', () => {
  /** `used` is CPUs by user, held through the first 100 seconds. */
  function factors(rows, used, halfLife = 0) {
    const files = { 'assoc.txt': table('Account|ParentName|User|Share', 'root|||1', 'root||root|1', ...rows) };
    const accounts = new Accounts(siteOf('NodeName=n1', files).associations);
    const tree = new FairTree(accounts, halfLife);
    const users = accounts.all.flatMap(({ user }, at) => (user === undefined ? [] : [[user, at]]));
    for (const [user, at] of users) if (used[user]) tree.charge(at, used[user], 0, 0);
    return Object.fromEntries(users.map(([user, at]) => [user, Math.round(tree.factorOf(at, 100) * users.length)]));
  }
  const two = (first, second) => [
    `a|root||${first}`,
    'a||ann|1',
    'a||bob|1',
    `b|root||${second}`,
    'b||cy|1',
    'b||dee|1',
  ];

  test('ranks accounts before their users', () => {
    expect(factors(two(1, 1), { ann: 10, cy: 3, dee: 4 })).toEqual({ root: 5, cy: 4, dee: 3, bob: 2, ann: 1 });
    expect(factors(two(2, 1), { ann: 10, cy: 3, dee: 4 })).toEqual({ root: 5, bob: 4, ann: 3, cy: 2, dee: 1 });
  });

  test('tied users share a rank, and tied accounts pool their users', () => {
    expect(factors(two(1, 1), {})).toEqual({ root: 5, ann: 5, bob: 5, cy: 5, dee: 5 });
    expect(factors(two(1, 1), { ann: 2, bob: 2, cy: 1, dee: 3 })).toEqual({ root: 5, cy: 4, ann: 3, bob: 3, dee: 1 });
  });

  test('no shares rank last, and an account of share "parent" hands its users up', () => {
    expect(factors(two(0, 1), { cy: 1 })).toEqual({ root: 5, dee: 4, cy: 3, ann: 2, bob: 2 });
    expect(factors(two('parent', 1), { ann: 1, bob: 9, cy: 2, dee: 3 })).toEqual({
      root: 5,
      ann: 4,
      cy: 3,
      dee: 2,
      bob: 1,
    });
  });

  // Ann uses 8 CPUs until 200, and Bob 5 from then until the period at 300, and on to 400.
  const history = (ann = {}) => [
    [0, 200, '-n 8', ann],
    [5, 200, '-n 5', { User: 'bob' }],
    [310, 10, '-n 8'],
    [320, 10, '-n 8', { User: 'bob' }],
  ];
  const firstOf = async (conf, jobs = history()) => {
    const { starts } = await play(`${ONE_NODE}; PriorityWeightFairshare=1000; ${conf}`, jobs, { files: QOS });
    return starts[2] < starts[3] ? 'ann' : 'bob';
  };

  test('usage decays, and counts while a job runs', async () => {
    expect(await firstOf('')).toBe('bob');
    // With a half-life of a minute, in units of 60/ln 2: 8 × (0.315 − 0.031) = 2.27, against 5 × (1 − 0.315) = 3.43.
    expect(await firstOf('PriorityDecayHalfLife=1')).toBe('ann');
  });

  test('usage is weighted by UsageFactor and TRESBillingWeights', async () => {
    expect(await firstOf('', history({ QOS: 'free' }))).toBe('ann');
    const hungry = history().with(1, [5, 200, '-n 5 --mem=4G', { User: 'bob' }]);
    const billed = 'PartitionName=p Nodes=n1 Default=YES TRESBillingWeights=CPU=1,Mem=3G';
    // Ann has 1,600. Bob has 100 × (5 + 12), or with MAX_TRES 100 × 12.
    expect(await firstOf(billed, hungry)).toBe('ann');
    expect(await firstOf(`${billed}; PriorityFlags=MAX_TRES`, hungry)).toBe('bob');
  });

  test('a switch to slurm recalls the usage so far', async () => {
    const scenario = [{ at: 315, policy: 'slurm', params: { PriorityWeightFairshare: 1000 } }];
    expect(await startsOf(ONE_NODE, history(), { policy: 'fcfs', scenario })).toEqual([0, 200, 412, 401]);
  });
});
