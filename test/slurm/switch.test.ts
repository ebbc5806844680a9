// What a scenario's switch to slurm keeps of the run so far.
import { expect, test } from 'vitest';
import { play, startsOf } from './support.ts';

const SHARES = 'PriorityType=priority/multifactor; PriorityWeightFairshare=1000; PriorityCalcPeriod=1';
const order = (starts) => (starts.at(-2) < starts.at(-1) ? 'ann' : 'bob');
/** The node is busy from 1200 to 1800, and then runs one of these two. */
const RIVALS = [
  [1200, 600, '-n 4 -t 10', { User: 'cy' }],
  [1210, 60, '-n 4 -t 1', { User: 'ann' }],
  [1220, 60, '-n 4 -t 1', { User: 'bob' }],
];

test.each([
  ['slurm', {}],
  ['slurm', { PriorityWeightFairshare: 0 }],
  ['easy', undefined],
])('a switch from %s %j keeps the billing weights', async (policy, params) => {
  const conf = `${SHARES}; NodeName=n1 CPUs=4 Gres=gpu:1; PartitionName=all Nodes=n1 Default=YES TRESBillingWeights=CPU=1,GRES/gpu=10`;
  // ann has used 300 CPU-seconds and bob 600, but with her GPU she is billed 3,300.
  const past = [
    [0, 300, '-n 1 --gres=gpu:1 -t 10', { User: 'ann' }],
    [0, 300, '-n 2 -t 10', { User: 'bob' }],
  ];
  const scenario = [{ at: 900, policy: 'slurm', params: { bf_interval: 20 } }];
  expect(order(await startsOf(conf, [...past, ...RIVALS], { policy, params, scenario }))).toBe('bob');
});

test('a switch from another policy bills a run that a failure cut short', async () => {
  // ann runs for 200 s in vain and then for 300 s, and bob for 400 s.
  const past = [
    [0, 300, '-n 4 -t 10', { User: 'ann' }],
    [600, 400, '-n 4 -t 10', { User: 'bob' }],
  ];
  const scenario = [
    { at: 200, failure: { processors: 4, duration: 10 } },
    { at: 1100, policy: 'slurm' },
  ];
  const starts = await startsOf(`${SHARES}; NodeName=n1 CPUs=4`, [...past, ...RIVALS], { policy: 'easy', scenario });
  expect(order(starts)).toBe('bob');
});

test('a new half-life applies from the switch on', async () => {
  // Undecayed until 1100, ann has 500 s and bob 200 s. Had a half-life of a minute always held, she would have less.
  const past = [
    [0, 500, '-n 4 -t 10', { User: 'ann' }],
    [800, 200, '-n 4 -t 10', { User: 'bob' }],
  ];
  const conf = `${SHARES}; PriorityDecayHalfLife=0; NodeName=n1 CPUs=4`;
  const params = { PriorityDecayHalfLife: 1 };
  expect(order(await startsOf(conf, [...past, ...RIVALS], { params }))).toBe('ann');
  expect(order(await startsOf(conf, [...past, ...RIVALS], { scenario: [{ at: 1100, policy: 'slurm', params }] }))).toBe(
    'bob',
  );
});

test('a switch to other parameters keeps the pause of a job that was evicted', async () => {
  const conf = [
    'PreemptType=preempt/partition_prio; PreemptMode=REQUEUE; NodeName=n1 CPUs=1',
    'PartitionName=low Nodes=n1 Default=YES; PartitionName=high Nodes=n1 PriorityTier=2',
  ].join(';');
  const jobs = [
    [0, 500, '-p low -t 10'],
    [100, 10, '-p high -t 1'],
  ];
  // It leaves by 103 and is eligible 121 s later, for the pass at 240.
  const scenario = [{ at: 150, policy: 'slurm', params: { bf_max_job_test: 50 } }];
  expect(await startsOf(conf, jobs, { scenario })).toEqual([240, 103]);
});

test("a switch says which of the run's parameters it does not keep", async () => {
  const params = { version: '24.11', bf_interval: 20, bf_window: 60 };
  const scenario = [{ at: 5, policy: 'slurm', params: { bf_interval: 10, bf_window: 60 } }];
  const { summary } = await play('NodeName=n1 CPUs=1', [[0, 10, '-t 1']], { params, scenario });
  expect(summary.warnings).toContainEqual(
    expect.stringMatching(/^The switch to slurm at 5 does not keep version=24.11\./),
  );
});

test("a second switch says which of the first's parameters it does not keep", async () => {
  const scenario = [
    { at: 2, policy: 'slurm', params: { bf_interval: 10 } },
    { at: 5, policy: 'slurm', params: { bf_window: 60 } },
  ];
  const { summary } = await play('NodeName=n1 CPUs=1', [[0, 10, '-t 1']], { scenario });
  expect(summary.warnings).toContainEqual(expect.stringContaining('at 5 does not keep bf_interval=10.'));
});
