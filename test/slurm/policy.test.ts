// The policy as users meet it: its parameters, the jobs that it reads, explain, and schedsim's own features.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explain } from '../../src/authoring/explain.ts';
import { replay } from '../../src/index.ts';
import { Run } from '../../src/replay/simulation.ts';
import { SLURM_PARAMETERS, slurmConfLines, statedParameters } from '../../src/scheduler/slurm/parameters.ts';
import { root, schedsim, scratch } from '../support/cli.ts';
import { dateAt, logOf, play, sacctLines, siteOf, startsOf, table } from './support.ts';

const NODES = 'NodeName=n[1-2] CPUs=4 RealMemory=4000 Gres=gpu:1';
const ONE = [[0, 10, '-n 1']];

describe('parameters', () => {
  const conf = `${NODES}; SchedulerParameters=bf_interval=-1,bf_window=60,bf_continue; PriorityMaxAge=1-12; PriorityCalcPeriod=0:30; priorityfavorsmall=yes; PreemptMode=requeue`;

  test("default to the site's, in Slurm's units, and then to Slurm's", async () => {
    const { summary } = await play(conf, ONE, { params: { bf_window: '2h' } });
    expect(summary.policy.params).toMatchObject({
      bf_interval: -1,
      bf_window: 120,
      bf_max_job_test: 500,
      PriorityMaxAge: 2160,
      PriorityCalcPeriod: 1,
      PriorityFavorSmall: true,
      PreemptMode: 'REQUEUE',
    });
  });

  test("become lines of slurm.conf that keep the site's other SchedulerParameters, and read back", () => {
    const values = { bf_window: 90, bf_max_job_user: 5, PriorityWeightAge: 100, PriorityFavorSmall: false };
    const lines = slurmConfLines(values, siteOf(conf));
    expect(lines).toEqual([
      'SchedulerParameters=bf_interval=-1,bf_window=90,bf_continue,bf_max_job_user=5',
      'PriorityWeightAge=100',
      'PriorityFavorSmall=NO',
    ]);
    expect(statedParameters(siteOf([NODES, ...lines].join(';')))).toEqual({ ...values, bf_interval: -1, version: '' });
  });

  test.each([
    [`${NODES}; PriorityCalcPeriod=0`, {}, 'slurm.conf, line 2: PriorityCalcPeriod must be from 1 to'],
    [NODES, { bf_interval: -1, sched_interval: -1 }, 'no job would ever start'],
    [NODES, { bf_interval: 0 }, 'bf_interval must be -1, or at least 1'],
    [NODES, { PriorityWeightTRES: 'cpu' }, 'PriorityWeightTRES must be weights such as'],
  ])('%s with %o is refused', async (site, params, message) => {
    await expect(play(site, ONE, { params })).rejects.toThrow(message);
  });

  test.each([
    ['PriorityType=priority/basic', { PriorityWeightAge: 5 }, 'PriorityWeightAge has no effect without PriorityType'],
    ['SchedulerType=sched/builtin', { bf_window: 5 }, 'bf_window has no effect without SchedulerType'],
    ['', { PreemptType: 'preempt/qos' }, 'PreemptType has no effect without both'],
    ['', { PriorityFlags: 'NO_FAIR_TREE' }, 'PriorityFlags=NO_FAIR_TREE is not modelled'],
  ])('under "%s", %o gets a warning', async (line, params, warning) => {
    expect((await play(`${NODES}; ${line}`, ONE, { params })).summary.warnings.join()).toContain(warning);
    expect((await play(`NodeName=n1 CPUs=4; SLURM_VERSION=24.11; ${line}`, ONE)).summary.warnings).toEqual([]);
  });

  test('are all in the manual', () => {
    const manual = readFileSync(join(root, 'docs/slurm.md'), 'utf8');
    expect(Object.keys(SLURM_PARAMETERS).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
  });
});

describe('the jobs', () => {
  const jobs = [
    [0, 75, '-n 1 -t 1'],
    [10, 20, '-n 1', { eligible: 50 }],
    [20, 20, '-n 1', { TimelimitRaw: 'UNLIMITED' }],
  ];

  test('arrive at Submit and run their whole Elapsed, unlike under other policies', async () => {
    const { jobs: got, schedule } = await play(NODES, jobs);
    expect(got.map(({ submit, start, run, estimate }) => [submit, start, run, estimate])).toEqual([
      [0, 0, 75, 60],
      [10, 60, 20, 600],
      [20, 20, 20, 365 * 86_400],
    ]);
    expect(schedule.workload.altered).toEqual({ ranPastLimit: 1, countedFromSubmit: 1, unlimited: 1 });
    const other = await play(NODES, jobs, { policy: 'easy' });
    expect(other.jobs.map(({ submit, run }) => [submit, run])).toEqual([
      [0, 60],
      [20, 20],
      [50, 20],
    ]);
  });

  test('start where and when they do whatever the log says of their starts, nodes and priorities', async () => {
    const busy = [0, 5, 10, 15].map((submit, at) => [submit, 100, `-n ${8 - 2 * at} -t ${2 + at}`]);
    const told = busy.map((job, at) => [...job, { start: 900 - 200 * at, NodeList: 'n2', Priority: at }]);
    const [{ starts, nodes }, other] = [await play(NODES, busy), await play(NODES, told)];
    expect(other).toMatchObject({ starts, nodes });
  });
});

describe("schedsim's own features", () => {
  const one = 'NodeName=n1 CPUs=4';

  test('a low-priority job comes after all others', async () => {
    const jobs = [
      [0, 100, '-n 4'],
      [10, 10, '-n 4', { QOS: 'low' }],
      [20, 10, '-n 4'],
    ];
    expect(await startsOf(one, jobs, { lowPriorityQueues: ['low'] })).toEqual([0, 112, 101]);
  });

  test('a trial backfills by its own length, and the job then waits in its old place', async () => {
    const jobs = [
      [0, 500, '-n 2 -t 10'],
      [5, 50, '-n 4 -t 1'],
      [10, 50, '-n 2 -t 60'],
      [15, 200, '-n 2 -t 60'],
    ];
    const { starts, schedule } = await play(one, jobs, { speculate: true });
    expect(starts).toEqual([0, 501, 30, 552]);
    expect([...schedule.lostTrialStart]).toEqual([NaN, NaN, NaN, 90]);
  });

  test('an announced outage keeps out a job whose limit reaches it, and a failure requeues at once', async () => {
    const jobs = [
      [0, 10, '-n 1 -t 1'],
      [5, 10, '-n 1 -t 5'],
      [10, 10, '-n 1 -t 1'],
    ];
    const outage = [{ at: 1, outage: { start: 200, duration: 100, nodes: 'n1' } }];
    expect(await startsOf(one, jobs, { scenario: outage })).toEqual([0, 300, 10]);
    const failure = [{ at: 5, failure: { duration: 20, nodes: 'n1' } }];
    expect(await startsOf(one, ONE, { scenario: failure })).toEqual([25]);
  });

  describe.each([
    ['events.txt', 'NodeName|TimeStart|TimeEnd|State', (nodes, span) => `${nodes}|${span}|DOWN`],
    ['reservations.txt', 'Name|NodeName|TimeStart|TimeEnd|Flags', (nodes, span) => `r${nodes}|${nodes}|${span}|MAINT`],
  ])('with n1 closed from 100 to 300 and n2 from 320 to 400 by %s', (name, header, row) => {
    const two = 'NodeName=n[1-2] CPUs=4';
    const first = [[0, 10, '-n 1 -t 1']];
    const rows = [row('n1', `${dateAt(100)}|${dateAt(300)}`), row('n2', `${dateAt(320)}|${dateAt(400)}`)];
    const files = { [name]: table(header, ...rows) };
    const asking = (procs, requestedStart) => ({ at: 20, submit: { procs, run: 50, estimate: 50, requestedStart } });
    const placed = ({ starts, nodes }) => [starts[1], nodes[1]];

    test.each([
      [4, 50, 50, 'n1'],
      [4, 51, 51, 'n2'],
      [4, 150, 150, 'n2'],
      [4, 280, 300, 'n1'],
      [8, 150, 400, 'n1 n2'],
    ])('an advance reservation of %d CPUs for %d starts at %d on %s', async (procs, time, ...expected) => {
      expect(placed(await play(two, first, { files, scenario: [asking(procs, time)] }))).toEqual(expected);
    });

    test('a switch to slurm moves an advance reservation, and after one away the nodes are open', async () => {
      const to = [asking(8, 150), { at: 30, policy: 'slurm' }];
      expect(placed(await play(two, first, { files, policy: 'easy', scenario: to }))).toEqual([400, 'n1 n2']);
      const away = [{ at: 15, policy: 'easy' }, asking(8, 150)];
      expect(placed(await play(two, first, { files, scenario: away }))).toEqual([150, 'n1 n2']);
    });

    test('a trial keeps off them', async () => {
      const jobs = [...first, [150, 20, '-n 4 -t 60']];
      expect(placed(await play(two, jobs, { files, speculate: true, trialLength: 100 }))).toEqual([150, 'n2']);
    });
  });

  test('a switch to the same parameters keeps the pause of a job that was evicted', async () => {
    const site = `${one}; PreemptMode=REQUEUE; PreemptType=preempt/partition_prio; PartitionName=low Nodes=ALL; PartitionName=high Nodes=ALL PriorityTier=2`;
    const jobs = [
      [0, 100, '-p low -n 4'],
      [20, 30, '-p high -n 4'],
    ];
    // Evicted at 20, it is eligible at 144, and the backfill pass at 150 starts it.
    expect(await startsOf(site, jobs, { scenario: [{ at: 70, policy: 'slurm' }] })).toEqual([150, 23]);
  });

  test('without a machine it is refused, with a line to write', async () => {
    const trace = await logOf(ONE);
    expect(() => replay(trace, { policy: 'slurm' })).toThrow(/needs --machine.*NodeName=n\[1-\d+\] CPUs=/);
    expect(() => replay(trace, { scenario: [{ at: 5, policy: 'slurm' }] })).toThrow('needs --machine');
  });
});

describe('explain', () => {
  async function told(conf, jobs, files = {}) {
    const run = Run.start(await logOf(jobs), { policy: 'slurm', machine: siteOf(conf, files) });
    return explain(run, jobs.length - 1).sentences.map(({ text }) => text);
  }
  const one = 'NodeName=n1 CPUs=4 RealMemory=4000 Gres=gpu:1; SchedulerType=sched/builtin';

  test.each([
    ['-n 4', '-n 1', 'too few CPUs were free'],
    ['-n 1 --mem=3000', '-n 1 --mem=2000', 'too little memory was free'],
    ['-n 1 --gres=gpu:1', '-n 1 --gres=gpu:1', 'too few GPUs were free'],
    ['-n 1', '-n 1 --exclusive', 'too few nodes were empty'],
  ])('behind %s, %s waits for Resources: %s', async (first, second, short) => {
    const sentences = await told(one, [
      [0, 50, first],
      [10, 5, second],
    ]);
    expect(sentences).toContain(`For 40s of its wait, its reason was Resources: ${short}.`);
    expect(sentences).toContain('It started 41s after it arrived on n1: the main pass came to it.');
  });

  test('names the job ahead, and the one for which backfill keeps the nodes', async () => {
    const jobs = [
      [0, 50, '-n 3 -t 5'],
      [5, 5, '-n 4'],
      [10, 5, '-n 1'],
    ];
    expect(await told(one, jobs)).toContain(
      'For 41s of its wait, its reason was Priority: it fitted, but was behind job 2.',
    );
    expect(await told('NodeName=n1 CPUs=4', jobs)).toEqual(
      expect.arrayContaining([
        'For 20s of its wait, its reason was Priority: it fitted, and waited for the next pass.',
        'For 21s of its wait, its reason was Priority: it fitted, but backfill kept the nodes for job 2.',
      ]),
    );
  });

  const spans = (name, header, row) => ({ [name]: table(header, row) });
  test.each([
    ['-d afterok:1', {}, 'For 40s of its wait, its reason was Dependency: it waited for job 1.'],
    [
      '',
      { 'qos.txt': table('Name|MaxJobsPU', 'normal|1') },
      'For 41s of its wait, its reason was QOSMaxJobsPerUserLimit: the MaxJobsPU of QOS normal for user ann is 1.',
    ],
    [
      '',
      spans('reservations.txt', 'Name|TimeStart|TimeEnd|NodeName|Flags', `r|${dateAt(100)}|${dateAt(130)}|n1|MAINT`),
      'For 2m 00s of its wait, its reason was ReqNodeNotAvail: its limit reached into the reservation r.',
    ],
    [
      '',
      spans('events.txt', 'NodeName|TimeStart|TimeEnd|State|Reason', `n1|${dateAt(5)}|${dateAt(30)}|DRAIN|x`),
      'For 20s of its wait, its reason was ReqNodeNotAvail: nodes that it needed were drained.',
    ],
  ])('with "%s" and %o', async (flags, files, sentence) => {
    const jobs = [
      [0, 50, '-n 1 -t 1'],
      [10, 5, `-n 1 ${flags}`],
    ];
    expect(await told(`${one}; AccountingStorageEnforce=limits`, jobs, files)).toContain(sentence);
  });
});

test("the command takes the site's parameters, and prints those that are not Slurm's defaults", () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'jobs.txt'), table(...sacctLines(ONE)));
  writeFileSync(join(cwd, 'slurm.conf'), table(NODES, 'SchedulerParameters=bf_interval=10'));
  const flags = ['--machine', 'slurm.conf', '--policy', 'slurm', '--param', 'PriorityMaxAge=2d'];
  const { stdout } = schedsim(['replay', 'jobs.txt', ...flags], { cwd });
  expect(stdout).toMatch(/^Policy +slurm \(bf_interval=10 PriorityMaxAge=2880\)$/m);
});
