// The rules that differ by version. Each start is worked out on paper from Slurm's source; backfill runs at 30, 60, ….
import { describe, expect, test } from 'vitest';
import { paramsFrom } from '../../src/commands/run-flags.ts';
import { parameterValues } from '../../src/commands/value-lists.ts';
import { parameterAxesOf } from '../../src/experiment/axes.ts';
import { replay } from '../../src/index.ts';
import { slurmConfLines } from '../../src/scheduler/slurm/parameters.ts';
import { slurm } from '../../src/scheduler/slurm/policy.ts';
import { spaceOf } from '../../src/tuning/space.ts';
import { traceFrom } from '../support/machines.ts';
import { nodesFor, play, siteOf, startsOf } from './support.ts';

const SHARED = 'SelectType=select/cons_tres; PriorityType=priority/basic';
const site = (nodes, resolution) =>
  `${SHARED}; SchedulerParameters=bf_resolution=${resolution}; NodeName=n[1-${nodes}] CPUs=4`;
const under = (version) => ({ params: { version } });
const ONE = [[0, 10, '-n 1']];

describe('backfill', () => {
  // Job 2 is planned from 120 to 780. Job 3 follows at 600, or at 1,200, and only that leaves room for job 4.
  const ROUNDED = [
    [0, 110, '-n 4 -w n1 -t 2'],
    [1, 10, '-n 4 -w n1 -t 11'],
    [2, 10, '-N 2 -n 8 -t 5'],
    [3, 10, '-n 4 -w n2 -t 15'],
  ];
  test.each([
    ['', 133],
    ['24.05.8', 133],
    ['24.11.0', 30],
    [24.11, 30],
    ['26.05', 30],
  ])("a plan's end is rounded up from 24.11: under %o", async (version, start) => {
    expect(await startsOf(site(2, 600), ROUNDED, under(version))).toEqual([0, 111, 122, start]);
  });

  test('an end on a multiple of bf_resolution stays', async () => {
    const jobs = ROUNDED.with(1, [1, 10, '-n 4 -w n1 -t 8']);
    expect(await startsOf(site(2, 600), jobs, under('24.11'))).toEqual([0, 111, 122, 133]);
  });

  test("the site's files give the version, and the parameter outranks them", async () => {
    const stated = `${site(2, 600)}; SLURM_VERSION=25.05.3`;
    expect((await startsOf(stated, ROUNDED))[3]).toBe(30);
    expect((await startsOf(stated, ROUNDED, under('23.02')))[3]).toBe(133);
  });

  test("sacct's JSON gives the version, unless the site's files or the parameter do", async () => {
    const time = { submission: 1.7e9, start: 1.7e9, end: 1.7e9 + 9, elapsed: 9 };
    const jobs = [{ job_id: 1, time, tres: { allocated: [{ type: 'cpu', count: 1 }] } }];
    const trace = await traceFrom([JSON.stringify({ jobs, meta: { slurm: { release: '24.05.2-0rc1' } } })]);
    const versionOn = (conf, options) =>
      replay(trace, { policy: 'slurm', machine: siteOf(conf), ...options }).summary.policy.params.version;
    expect(versionOn(site(2, 60))).toBe('24.05.2');
    expect(versionOn(`${site(2, 60)}; SLURM_VERSION=25.05.3`)).toBe('25.05.3');
    expect(versionOn(site(2, 60), under('23.02'))).toBe('23.02');
  });

  // Job 3 could run from 720 to 780, which rounds to no time at all. Job 2 has n1 from 600 to 1,200.
  test.each([
    ['24.05.3', 123],
    ['24.05.4', 30],
  ])('a short plan clashes from 24.05.4: under %s', async (version, start) => {
    const jobs = [
      [0, 100, '-n 4 -w n1 -t 12'],
      [1, 10, '-n 4 -w n1 -t 5'],
      [2, 10, '-N 2 -n 8 -t 1'],
      [3, 10, '-n 4 -w n2 -t 15'],
    ];
    expect(await startsOf(site(2, 600), jobs, under(version))).toEqual([0, 101, 112, start]);
  });

  // The limits at 600 and 660 are one batch.
  const BATCH = [
    [0, 80, '-n 2 -w n1 -t 10'],
    [0, 600, '-n 4 -w n2 -t 11'],
  ];
  test.each([
    ['25.05.0', 30],
    ['25.05.1', 92],
    ['25.05', 92],
  ])('a plan starts when its own nodes are free from 25.05.1: under %s', async (version, start) => {
    const jobs = [...BATCH, [1, 10, '-N 1 -n 4 -t 5'], [2, 10, '-n 2 -t 10']];
    expect(await startsOf(site(2, 1), jobs, under(version))).toEqual([0, 0, 81, start]);
  });

  // n3 opens at 620. Job 5 is planned there, unless the batch is cut at that time; then it gets n1 at 600.
  test.each([
    ['24.05', 30],
    ['24.11', 92],
  ])('a batch stops at the next opening from 24.11: under %s', async (version, start) => {
    const jobs = [
      ...BATCH,
      [20, 50, '-n 4 -w n3 -t 1'],
      [21, 300, '-n 4 -w n3 -t 9'],
      [24, 10, '-N 1 -n 4 -t 5'],
      [27, 10, '-n 2 -t 10'],
    ];
    expect(await startsOf(site(3, 1), jobs, under(version))).toEqual([0, 0, 20, 71, 81, start]);
  });

  // Job 5 needs n2, which is planned until 660, and one node more. The first batch of ends frees n1 for it. With all
  // that end by 660 gone it takes the lighter n3 instead, and then it is in the way of job 6.
  test.each([
    ['24.05', 30],
    ['24.11', 112],
  ])('a later try sees all that has ended by then from 24.11: under %s', async (version, start) => {
    const nodes = `${site(1, 1)} Weight=2; NodeName=n2 CPUs=8; NodeName=n3 CPUs=4`;
    const jobs = [
      [0, 50, '-n 4 -w n1 -t 1'],
      [0, 50, '-n 8 -w n2 -t 1'],
      [0, 60, '-n 2 -w n3 -t 5'],
      [1, 49, '-N 1 -n 8 -t 10'],
      [2, 10, '-N 2 -n 12 -t 5'],
      [3, 10, '-n 2 -w n3 -t 30'],
    ];
    const starts = await startsOf(nodes, jobs, under(version));
    expect(starts.slice(3)).toEqual([51, 101, start]);
  });

  // n1 is planned from 60 to 1,260, and the plan of n3 cuts that into three spans. Job 5 looks only into the second.
  test.each([
    ['24.05', 30],
    ['24.11', 73],
  ])('a job that finds no opening is tried further on from 24.11: under %s', async (version, start) => {
    const jobs = [
      [0, 50, '-n 4 -w n1 -t 1'],
      [0, 280, '-n 4 -w n3 -t 5'],
      [1, 10, '-n 4 -w n1 -t 20'],
      [2, 10, '-n 4 -w n3 -t 5'],
      [3, 10, '-N 2 -n 8 -w n[1-2] -t 1'],
      [4, 10, '-n 4 -w n2 -t 30'],
    ];
    expect((await startsOf(site(3, 1), jobs, under(version)))[5]).toBe(start);
  });
});

test.each([
  ['25.11', '-N 1 -n 2', 'n3'],
  ['26.05', '-N 1 -n 2', 'n2'],
  ['26.05', '-n 1 -c 2', 'n2'],
  ['26.05', '-n 2', 'n3'],
  ['26.05', '-N 1 -n 5', 'n1'],
])('under %s, a job of %s takes %s', async (version, flags, node) => {
  const nodes = `${SHARED}; NodeName=n1 CPUs=8 Weight=2; NodeName=n[2-3] CPUs=4`;
  const jobs = [
    [0, 100, '-n 2 -w n3'],
    [10, 10, flags],
  ];
  expect((await nodesFor(nodes, jobs, under(version)))[1]).toBe(node);
});

describe('the parameter', () => {
  const warningsOf = async (conf, version) => (await play(conf, ONE, version && under(version))).summary.warnings;

  test('a line says which rules hold, unless they are those of the version', async () => {
    expect(await warningsOf(site(1, 60))).toEqual([expect.stringMatching(/not state Slurm's version.* 22\.05\./)]);
    expect(await warningsOf(site(1, 60), '22.05')).toEqual([]);
    expect(await warningsOf(`${site(1, 60)}; SLURM_VERSION=26.05.3`)).toEqual([]);
    expect(await warningsOf(site(1, 60), '21.08.8')).toEqual([expect.stringMatching(/21\.08\.8 .* those of 22\.05/)]);
    expect(await warningsOf(site(1, 60), '26.11')).toEqual([expect.stringMatching(/26\.11 .* those of 26\.05/)]);
  });

  test('so does it where a scenario switches to slurm', async () => {
    const switched = async (params) => {
      const scenario = [{ at: 5, policy: 'slurm', params }];
      return (await play(site(1, 60), ONE, { policy: 'easy', scenario })).summary.warnings;
    };
    expect(await switched({})).toEqual([expect.stringContaining("does not state Slurm's version")]);
    expect(await switched({ version: 24.11 })).toEqual([]);
  });

  test('before 23.11 the default plugins were others', async () => {
    const conf = 'PriorityWeightJobSize=1000; NodeName=n1 CPUs=4';
    const jobs = [
      [0, 20, '-n 4'],
      [1, 10, '-n 3'],
      [2, 10, '-n 4'],
    ];
    expect(await startsOf(conf, jobs, under('23.02'))).toEqual([0, 21, 32]);
    expect(await startsOf(conf, jobs, under('23.11'))).toEqual([0, 32, 21]);
    expect(await startsOf(`${conf}; PriorityType=priority/multifactor`, jobs, under('23.02'))).toEqual([0, 32, 21]);
    expect(await warningsOf(conf, '23.02')).toEqual([expect.stringContaining('SelectType=select/linear')]);
    expect(await warningsOf(conf, '23.11')).toEqual([]);
  });

  test.each(['24', '24.5', 24.1, '2024.11', 'latest', '24.11.x', true])('%o is refused', async (version) => {
    await expect(play(site(1, 60), ONE, under(version))).rejects.toThrow('version must be a version of Slurm, such as');
  });

  test('is the same text from a flag, a list, a search and YAML', async () => {
    expect(paramsFrom(slurm, ['version=23.02'])).toEqual({ version: '23.02' });
    expect(parameterValues(slurm, 'version', '23.02,25.05.3')).toEqual(['23.02', '25.05.3']);
    expect(parameterAxesOf('params', { version: [23.02, '25.05.3'] }, slurm)).toEqual({
      version: ['23.02', '25.05.3'],
    });
    expect(spaceOf(slurm, { version: [24.11, '24.11', 25.05] }).dimensions[0].levels).toEqual(['24.11', '25.05']);
    expect((await play(site(1, 60), ONE, under(23.02))).summary.policy.params.version).toBe('23.02');
  });

  test('is no line of slurm.conf, and neither is what AuthInfo gave', () => {
    const machine = siteOf(`${site(1, 600)}; SLURM_VERSION=24.11; AuthInfo=cred_expire=70`);
    expect(slurmConfLines({ version: '24.11', bf_window: 90 }, machine)).toEqual([
      'SchedulerParameters=bf_resolution=600,bf_window=90',
    ]);
  });
});

// The victim leaves at 103, and is eligible after the delay and 1 s. A main pass comes every second.
test.each([
  ['', '', '', 224],
  ['AuthInfo=socket=/run/m,cred_expire=70', '', '', 174],
  ['AuthInfo="ttl=600","cred_expire=70"', '', '', 174],
  ['AuthInfo=cred_expire=4', '', '', 224],
  ['AuthInfo=cred_expire=70', 'requeue_delay=30', '', 134],
  ['AuthInfo=cred_expire=70', 'requeue_delay=30', '25.11', 134],
  ['AuthInfo=cred_expire=70', 'requeue_delay=30', '25.05', 174],
])('with "%s" and "%s" under "%s", an evicted job starts again at %i', async (auth, delay, version, start) => {
  const conf = `${SHARED}; ${auth}; SchedulerParameters=sched_interval=1,${delay}; NodeName=n1 CPUs=4;
    PreemptType=preempt/partition_prio; PreemptMode=REQUEUE;
    PartitionName=low Nodes=n1; PartitionName=top Nodes=n1 PriorityTier=2`;
  const jobs = [
    [0, 500, '-p low -n 4'],
    [100, 10, '-p top -n 4'],
  ];
  expect((await startsOf(conf, jobs, under(version)))[0]).toBe(start);
});
