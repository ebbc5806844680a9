// What becomes of a job that is over a time limit. The times were worked out on paper.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain } from '../../src/authoring/explain.ts';
import { compare, replay, simulate } from '../../src/index.ts';
import { History } from '../../src/live/history.ts';
import { audit } from '../../src/metrics/audit.ts';
import { ganttOf } from '../../src/metrics/gantt.ts';
import { jobsAsBatsim } from '../../src/report/jobs/batsim.ts';
import { jobsAsCsv } from '../../src/report/jobs/csv.ts';
import { runsOf } from '../../src/scheduler/pieces.ts';
import { logOf, play, sacctLines, siteOf, table } from '../slurm/support.ts';
import { schedsim, scratch } from '../support/cli.ts';
import { BUILT_INS, search } from '../support/workloads.ts';

const ONE_CPU = 'NodeName=n CPUs=1; PartitionName=p Nodes=n Default=YES MaxTime=60';
const set = { 'partition.p.MaxTime': '10m' };
/** The first needs 25 minutes, the second 5 of the 20 that it asks for, and the third keeps to the new limit. */
const JOBS = [
  [0, 1500, '-t 40'],
  [100, 300, '-t 20'],
  [1000, 200, '-t 5'],
];
const under = (options, jobs = JOBS, conf = ONE_CPU) => play(conf, jobs, { policy: 'fcfs', set, ...options });
const spans = (schedule, job) => runsOf(schedule, job).map(({ start, end }) => [start, end]);

describe('split', () => {
  test('each piece joins the back of the queue, and the job is measured once', async () => {
    const { schedule, jobs, summary } = await under({});
    expect(spans(schedule, 0)).toEqual([
      [0, 600],
      [900, 1500],
      [1700, 2000],
    ]);
    expect(jobs.map(({ start, end, wait, run, estimate }) => [start, end, wait, run, estimate])).toEqual([
      [0, 2000, 500, 1500, 1800],
      [600, 900, 500, 300, 600],
      [1500, 1700, 500, 200, 300],
    ]);
    expect(summary).toMatchObject({
      wait: { mean: 500 },
      utilisation: 1,
      jobs: { measured: 3, altered: { splitAtLimit: 1, limitCut: 1 } },
    });
    expect(summary.disruption).toBeUndefined();
  });

  test('the files and the chart show when it really ran', async () => {
    const { schedule } = await under({});
    expect([...jobsAsCsv(schedule, [])].join('').split('\n')[1]).toMatch(/^1,0,0,2000,1,1800,1500,500,/);
    const rows = [...jobsAsBatsim(schedule)]
      .join('')
      .trim()
      .split('\n')
      .slice(1)
      .map((row) => row.split(','));
    const drawn = ganttOf(schedule, [], { from: 0, until: 2000 }).runs.map(
      ({ job, start, end }) => `${job} ${start} ${end}`,
    );
    expect(drawn).toEqual(['1 0 600', '2 600 900', '1 900 1500', '3 1500 1700', '1 1700 2000']);
    expect(rows.map((row) => `${row[0]} ${row[8]} ${row[10]}`)).toEqual(drawn);
  });

  test('explain follows it to its end', async () => {
    const run = simulate(await logOf(JOBS), { policy: 'fcfs', machine: siteOf(ONE_CPU), set });
    const story = explain(run, 0)
      .sentences.map(({ text }) => text)
      .join(' ');
    expect(story.match(/Its next piece was submitted/g)).toHaveLength(2);
    expect(story).toMatch(/It ended, having run for 25m 00s in all\.$/);
  });

  test('the live view counts it once, and shows no piece as lost', async () => {
    const run = simulate(await logOf(JOBS), { policy: 'fcfs', machine: siteOf(ONE_CPU), set });
    const history = new History(run.engine.jobs, 0);
    run.engine.observe({ hear: (happening, entry) => history.hear(happening, entry, run.engine.jobs) });
    run.finish();
    expect(history.ended.map(({ kind }) => kind)).toEqual(Array(5).fill('run'));
    expect(history.mean('wait')).toBe(500);
    expect(history.mean('slowdown')).toBeCloseTo((2000 / 1500 + 800 / 300 + 700 / 200) / 3, 12);
  });

  test('a failure loses only the piece that it hits, and a cancel all of them', async () => {
    const alone = [JOBS[0], [5000, 10, '-t 1']];
    const failed = await under({ scenario: [{ at: 700, failure: { nodes: 'n', duration: 50 } }] }, alone);
    expect(spans(failed.schedule, 0)).toEqual([
      [0, 600],
      [750, 1350],
      [1350, 1650],
    ]);
    expect(failed.summary.disruption.lostWork).toBe(100);
    const cancelled = await under({ scenario: [{ at: 700, cancel: '1' }] }, alone);
    expect(cancelled.summary.disruption.lostWork).toBe(700);
  });

  test('under slurm, a dependent job waits for the last piece, and a begin time holds only the first', async () => {
    const jobs = [
      [0, 1500, '-t 40 --begin=now+1000', { eligible: 1000 }],
      [0, 10, '-t 1 -d afterok:1', { eligible: 2500 }],
    ];
    const {
      jobs: [first, second],
    } = await under({ policy: 'slurm' }, jobs, ONE_CPU.replace('CPUs=1', 'CPUs=2'));
    expect(first.start).toBeGreaterThanOrEqual(1000);
    expect(first.end).toBeLessThan(2600);
    expect(second.start).toBeGreaterThanOrEqual(first.end);
  });

  test('the seconds that Slurm took to enforce a limit make no piece', async () => {
    const { schedule } = await under({ policy: 'slurm' }, [[0, 1220, '-t 20']]);
    expect(runsOf(schedule, 0).map(({ start, end }) => end - start)).toEqual([600, 620]);
  });

  test('a job that names several partitions is split only if none that allows its limit can run it', async () => {
    const conf =
      'NodeName=a CPUs=4; NodeName=b CPUs=1; PartitionName=p Nodes=a MaxTime=60; PartitionName=q Nodes=b MaxTime=60';
    const { schedule, nodes } = await under(
      {},
      [1, 4].map((cpus) => [0, 900, `-p p,q -t 20 -n ${cpus}`, { Partition: 'p' }]),
      conf,
    );
    expect([nodes, spans(schedule, 0), spans(schedule, 1)]).toEqual([
      ['b', 'a'],
      [[0, 900]],
      [
        [0, 600],
        [600, 900],
      ],
    ]);
  });

  test('a job with no limit of its own gets grace only if it was stopped at one', async () => {
    const jobs = ['COMPLETED', 'TIMEOUT'].map((State) => [0, 1230, '-t Partition_Limit', { State }]);
    const { schedule } = await under({ policy: 'slurm' }, [...jobs, [9000, 10, '-t 1']]);
    expect([0, 1].map((job) => runsOf(schedule, job).map(({ start, end }) => end - start))).toEqual([
      [600, 600, 30],
      [600, 630],
    ]);
  });

  test('a job with no limit of its own is split by its run', async () => {
    const { schedule } = await under({}, [
      [0, 1500, '-t UNLIMITED'],
      [5000, 10, '-t 1'],
    ]);
    expect(spans(schedule, 0)).toEqual([
      [0, 600],
      [600, 1200],
      [1200, 1500],
    ]);
  });
});

test('kill ends a job at the limit, and refuse leaves out all that ask for more', async () => {
  const killed = await under({ overLimit: 'kill' });
  expect(killed.jobs.map(({ start, end }) => [start, end])).toEqual([
    [0, 600],
    [600, 900],
    [1000, 1200],
  ]);
  expect(killed.summary.jobs.altered).toMatchObject({ killedAtLimit: 1, limitCut: 1 });
  expect((await under({ overLimit: 'refuse' })).summary.jobs).toMatchObject({
    measured: 1,
    skipped: { overPartitionTime: 2 },
  });
});

test("a job that the site's own files refuse stays refused under a change, unless that lets it in", async () => {
  const jobs = [...JOBS, [0, 10, '-t 90']];
  const measured = async (options) => (await under(options, jobs)).summary.jobs.measured;
  expect(await measured({})).toBe(3);
  expect(await measured({ set: { 'nodes.p': '+1' } })).toBe(3);
  expect(await measured({ set: { 'partition.p.MaxTime': '2h' } })).toBe(4);
  expect(await measured({ overLimit: 'split' })).toBe(4);
  const whatIf = [{ machine: siteOf(ONE_CPU.replace('60', '10')) }];
  const { cases } = await compare(await logOf(jobs), { policies: ['fcfs'], machine: siteOf(ONE_CPU), whatIf });
  expect(cases[0].policies[1]).toMatchObject({ wait: { mean: 500 }, jobs: { measured: 3 } });
});

test('a comparison says how many jobs adapt', async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'jobs.txt'), table(...sacctLines(JOBS)));
  writeFileSync(join(folder, 'slurm.conf'), ONE_CPU.replace('; ', '\n'));
  const words = ['compare', 'jobs.txt', '--machine', 'slurm.conf', '--what-if', 'partition.p.MaxTime=10m'];
  expect((await schedsim(words, { cwd: folder })).stdout).toContain(
    'is cut for 2 of its jobs, and 1 of them runs in pieces',
  );
});

describe('MaxWall', () => {
  const conf = 'NodeName=n CPUs=1; AccountingStorageEnforce=limits; PartitionName=p Nodes=n Default=YES';
  const longest = async (site, qos, assoc = '', options = {}) => {
    const files = {
      'qos.txt': table('Name|MaxWall|Flags', ...qos),
      'assoc.txt': table('Account|ParentName|User|MaxWall', `lab|root||${assoc}`, 'lab||ann|'),
    };
    const { schedule } = await play(site, [[0, 3000, '-t 50']], { files, overLimit: 'split', ...options });
    const [{ start, end }] = runsOf(schedule, 0);
    return (end - start) / 60;
  };

  test("a partition's QOS comes before the job's, and either before an association", async () => {
    expect(await longest(conf, ['normal||'], '5')).toBe(5);
    expect(await longest(conf, ['normal|20|'], '5')).toBe(20);
    expect(await longest(`${conf} QOS=part`, ['normal|20|', 'part|30|'])).toBe(30);
    expect(await longest(`${conf} QOS=part`, ['normal|20|OverPartQOS', 'part|30|'])).toBe(20);
    expect(await longest(`${conf} MaxTime=10`, ['normal|20|'])).toBe(10);
    expect(await longest(`${conf} MaxTime=10`, ['normal|20|PartitionTimeLimit'])).toBe(20);
  });

  test('it holds only where limits are enforced', async () => {
    const lax = conf.replace('limits', 'associations');
    expect(await longest(lax, ['normal|20|'])).toBe(50);
    expect(await longest(lax, ['normal|20|'], '', { params: { AccountingStorageEnforce: 'limits' } })).toBe(20);
    expect(await longest(conf, ['normal|20|'], '', { policy: 'easy' })).toBe(20);
  });
});

test('under any policy, the pieces keep to the limit, add up to the run, and fork', async () => {
  const job = fc.tuple(
    fc.nat(3000),
    fc.integer({ min: 1, max: 2400 }),
    fc.nat(20),
    fc.integer({ min: 1, max: 4 }),
    fc.boolean(),
  );
  const conf = 'NodeName=a CPUs=4; NodeName=b CPUs=2; PartitionName=p Nodes=ALL Default=YES';
  const options = fc.record({
    policy: fc.constantFrom('slurm', ...BUILT_INS),
    eventOrder: fc.constantFrom('batch', 'pyss'),
    estimates: fc.constantFrom('user', 'exact'),
    speculate: fc.boolean(),
    reservations: fc.constantFrom(0, 0, 0.3),
    scenario: fc.constantFrom(
      [],
      [{ at: 900, failure: { nodes: 'a', duration: 200 } }],
      [{ at: 1300, policy: 'slurm' }],
    ),
  });
  const check = async (drawn, given, minutes) => {
    const jobs = drawn.map(([submit, run, spare, tasks, whole], at) => [
      at === 0 ? 0 : submit,
      run,
      `-t ${Math.ceil(run / 60) + spare} -n ${tasks}${whole ? ' --exclusive' : ''}`,
    ]);
    const all = {
      ...given,
      trialAbove: 200,
      reservationLead: 500,
      machine: siteOf(conf),
      set: { 'partition.p.MaxTime': minutes },
    };
    const trace = await logOf(jobs);
    const { schedule, summary } = replay(trace, all);
    expect(audit(schedule)).toEqual([]);
    const runs = jobs.map((_, at) => runsOf(schedule, at));
    const lengths = runs.map((own) => own.map(({ start, end }) => end - start));
    expect(Math.max(...lengths.flat())).toBeLessThanOrEqual(60 * minutes);
    expect(lengths.map((own) => own.length)).toEqual(
      [...schedule.workload.run].map((run) => Math.ceil(run / 60 / minutes)),
    );
    expect(lengths.flat().reduce((sum, length) => sum + length)).toBe(drawn.reduce((sum, [, run]) => sum + run, 0));
    expect(summary.resources.cpus.utilisation).toBeCloseTo(summary.utilisation, 9);
    const paused = simulate(trace, all);
    paused.runUntil(1000);
    expect(paused.fork().finish().schedule.start).toEqual(schedule.start);
  };
  await fc.assert(
    fc.asyncProperty(fc.array(job, { minLength: 1, maxLength: 12 }), options, fc.integer({ min: 4, max: 20 }), check),
    search(400),
  );
});
