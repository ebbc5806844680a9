// Dependencies and throttles that a log shows only as a late Eligible. Each expectation follows from docs/slurm.md.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explain } from '../../src/authoring/explain.ts';
import { Run } from '../../src/replay/simulation.ts';
import { prepareWorkload } from '../../src/workload/prepare.ts';
import { shaken } from '../../src/workload/shake.ts';
import { schedsim, scratch } from '../support/cli.ts';
import { logOf, play, sacctLines, siteOf, startsOf, table } from './support.ts';

/** No periodic pass, so a job starts a second after the end that frees it. */
const ROOMY = 'SchedulerType=sched/builtin; SchedulerParameters=sched_interval=3600; NodeName=n1 CPUs=64';

/** By id, what is inferred. */
async function inferred(jobs, options = {}) {
  const { trace } = Run.start(await logOf(jobs), { policy: 'slurm', machine: siteOf(ROOMY), ...options }).setup
    .workload;
  return Object.fromEntries([...trace.chains].map(([at, chain]) => [trace.records.id[at], chain]));
}

/** In the log it waited until 400, and ended at 500. */
const PARENT = [0, 100, '-n 1', { start: 400 }];
const child = (more = {}, flags = '') => [0, 50, `-n 1 ${flags}`, { eligible: 502, ...more }];

test('more nodes shorten the waits of a whole chain, which fixed begin times hide', () => {
  // On one node Bob's job holds Ann's chain up until 401. On two it runs beside it.
  const log = sacctLines([
    [0, 400, '-n 4', { User: 'bob' }],
    [0, 100, '-n 4', { start: 401 }],
    [0, 100, '-n 4', { eligible: 502 }],
    [0, 100, '-n 4', { eligible: 603 }],
  ]);
  const cwd = scratch();
  writeFileSync(join(cwd, 'jobs.txt'), table(...log));
  for (const nodes of [1, 2]) writeFileSync(join(cwd, `${nodes}.conf`), `NodeName=n[1-${nodes}] CPUs=4\n`);
  const meanWaits = (...flags) => {
    const command = 'compare jobs.txt --machine 1.conf --policy slurm --measure wait --what-if machine=2.conf --json';
    const { stdout } = schedsim([...command.split(' '), ...flags], { cwd });
    return JSON.parse(stdout).cases[0].policies.map(({ wait }) => wait.mean);
  };
  expect(meanWaits()).toEqual([(401 + 502 + 603) / 4, (101 + 202) / 4]);
  // The pass at 510 is the first after the begin time of 502, and the end at 610 asks for the next.
  expect(meanWaits('--dependencies', 'stated')[1]).toBe((510 + 611) / 4);
});

describe('a dependency', () => {
  test('is simulated, counted and explained', async () => {
    const { starts, summary } = await play(ROOMY, [PARENT, child()]);
    expect([starts, summary.jobs.altered.dependencyInferred]).toEqual([[0, 101], 1]);
    const run = Run.start(await logOf([PARENT, child()]), { policy: 'slurm', machine: siteOf(ROOMY) });
    expect(JSON.stringify(explain(run, 1).sentences)).toContain(
      "it waited for job 1, as inferred from the log's Eligible",
    );
  });

  test.each([
    ['became eligible as it ended', child({ eligible: 500 }), true],
    ['became eligible 5 s later', child({ eligible: 505 }), true],
    ['became eligible 6 s later', child({ eligible: 506 }), false],
    ['became eligible before it ended', child({ eligible: 499 }), false],
    ["is another user's", child({ User: 'bob' }), false],
    ['was late by only 3 s', [499, 50, '-n 1', { eligible: 502 }], false],
    ['names another', child({}, '-d afterok:77'), false],
    ['has a begin time', child({}, '--begin=now+502'), false],
    ['was submitted held', child({}, '-H'), false],
    ['was last held by its user', child({ Reason: 'JobHeldUser' }), false],
    ['was last held by a limit', child({ Reason: 'QOSMaxJobsPerUserLimit' }), true],
    ['was held and then given a dependency', child({ Reason: 'Dependency' }, '-H'), true],
    ['is a singleton whose name is in its script', child({}, '-d singleton'), true],
  ])('on the last job is inferred or not for one that %s', async (_, job, expected) => {
    expect(await inferred([PARENT, job])).toEqual(expected ? { 2: { after: '1' } } : {});
  });

  test('is ruled out by the Reason None only in a log that has others', async () => {
    const jobs = [PARENT, child({ Reason: 'None' })];
    expect(await inferred(jobs)).toEqual({ 2: { after: '1' } });
    expect(await inferred([...jobs, [9, 9, '-n 1', { Reason: 'BeginTime' }]])).toEqual({});
  });

  test('is on a whole array, in whatever order the rows come', async () => {
    const tasks = [100, 60].map((run, task) => [0, run, '-n 1', { JobID: `3_${task}`, start: 400 }]);
    expect(await startsOf(ROOMY, [child({ JobID: 9 }), ...tasks])).toEqual([101, 0, 0]);
  });

  test('is on the last attempt of a requeued job, whose own pause is no dependency', async () => {
    const attempts = [
      [0, 29, '-n 1', { JobID: 2, State: 'NODE_FAIL' }],
      [29, 350, '-n 1', { JobID: 2, eligible: 150 }],
    ];
    expect(await inferred([[0, 149, '-n 1'], ...attempts, child()])).toEqual({ 4: { after: '2' } });
  });

  test('is from task to task where two arrays keep step', async () => {
    const array = (id, timesOf) =>
      [1, 2, 3].map((task) => [0, 100 * task, '-n 1', { JobID: `${id}_${task}`, ...timesOf(task) }]);
    const jobs = [...array(1, () => ({ start: 400 })), ...array(5, (task) => ({ eligible: 401 + 100 * task }))];
    expect((await startsOf(ROOMY, jobs)).slice(3)).toEqual([101, 201, 301]);
  });

  test('is found at a site whose passes are 20 s apart', async () => {
    const pairs = Array.from({ length: 40 }, (_, at) => [
      [1000 * at, 100, '-n 1'],
      [1000 * at, 100, '-n 1', { eligible: 1000 * at + 100 + (at % 20) }],
    ]);
    expect(Object.keys(await inferred(pairs.flat()))).toHaveLength(40);
  });

  test('does not move with the load, and gives way to Eligible if its job is left out', async () => {
    const conf = 'NodeName=n1 CPUs=64';
    const jobs = [PARENT, [10, 50, '-n 1', { eligible: 502 }]];
    expect(await startsOf(conf, jobs, { load: 10 })).toEqual([0, 101]);
    // Backfill comes every 30 s from the first submit.
    expect(await startsOf(conf, jobs, { from: 5 })).toEqual([520]);
    expect(await startsOf(conf, [[0, 100, '-n 65', { start: 400 }], jobs[1]])).toEqual([520]);
    expect((await startsOf(conf, jobs, { scenario: [{ at: 40, cancel: '1' }] }))[1]).toBe(41);
  });

  test('never makes a circle with feedback on shaken jobs', async () => {
    const chain = Array.from({ length: 30 }, (_, at) => [at, 10, '-n 1', { eligible: 11 * at }]);
    const options = { policy: 'slurm', machine: siteOf('NodeName=n1 CPUs=64'), feedback: true };
    const shake = (trace, settings) => shaken(prepareWorkload(trace, settings), { share: 0.5, seconds: 300 }, 7);
    const { summary } = Run.start(await logOf(chain), options, shake).finish();
    expect([summary.jobs.measured, summary.jobs.altered.dependencyInferred]).toEqual([30, 29]);
  });
});

describe('among the many jobs of one user', () => {
  /** One ends every 2 s from 100 on. */
  const many = Array.from({ length: 200 }, (_, at) => [0, 100 + 2 * at, '-n 1']);
  const released = (more) =>
    Array.from({ length: 12 }, (_, at) => [60, 500, '-n 1', { eligible: 110 + 10 * at, ...more }]);

  test('matches are not believed, and a warning says that the log is dense', async () => {
    const { summary } = await play('NodeName=n1 CPUs=256', [...many, ...released()]);
    expect(summary.jobs.altered.dependencyInferred).toBeUndefined();
    expect(summary.warnings.join()).toMatch(/so dense .* 12 of the 12 jobs .* Add Reason/);
  });

  test('Reason confirms them', async () => {
    expect(Object.keys(await inferred([...many, ...released({ Reason: 'Dependency' })]))).toHaveLength(12);
  });

  test('a distant match is believed after a long wait in which little ended', async () => {
    const long = [0, 90_000, '-n 1 -t 2000'];
    expect(await inferred([long, ...many, [600, 9, '-n 1', { eligible: 90_001 }]])).toEqual({ 202: { after: '1' } });
  });
});

describe('a throttle', () => {
  /** Tasks of 100 s, each as [eligible, start]. */
  const array = (times, flags = '', more = {}) =>
    times.map(([eligible, start], task) => [0, 100, `-n 1 ${flags}`, { JobID: `7_${task}`, eligible, start, ...more }]);
  const TWO_AT_ONCE = [
    [1, 400],
    [1, 400],
    [501, 501],
    [501, 501],
    [602, 602],
  ];

  test('is the most tasks that ran at once', async () => {
    const { starts, summary } = await play(ROOMY, array(TWO_AT_ONCE));
    expect([starts, summary.jobs.altered.throttleInferred]).toEqual([[0, 0, 101, 101, 202], 1]);
  });

  test('gives way to the one that is stated', async () => {
    expect(await startsOf(ROOMY, array(TWO_AT_ONCE, '-a 0-4%3'))).toEqual([0, 0, 0, 101, 101]);
    expect(await inferred(array(TWO_AT_ONCE, '-a 0-4'))).toEqual({});
  });

  test('comes with the dependency or the hold of the whole array', async () => {
    const late = array(TWO_AT_ONCE.map(([eligible, start]) => [eligible + 501, start + 501]));
    expect(await startsOf(ROOMY, [PARENT, ...late])).toEqual([0, 101, 101, 202, 202, 303]);
    expect(await startsOf('NodeName=n1 CPUs=64', late)).toEqual([510, 510, 611, 611, 712]);
  });

  test('is not inferred for tasks that were released together, unless Reason says so', async () => {
    const held = [...TWO_AT_ONCE.slice(0, 4), [501, 602]];
    expect(await inferred(array(held))).toEqual({});
    expect((await inferred(array(held, '', { Reason: 'JobArrayTaskLimit' })))['7_4']).toEqual({ throttle: 2 });
  });
});
