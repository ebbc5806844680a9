// When backfill's plans begin, as the room that they leave shows. Every time here was worked out from docs/slurm.md.
import { describe, expect, test } from 'vitest';
import { startsOf, table } from './support.ts';

const SITE = 'NodeName=n[1-6] CPUs=4';
/** A job at second 0 that takes some whole nodes, and runs for its limit. */
const on = (nodes, minutes, run = 60 * minutes) => [0, run, `--exclusive -w n[${nodes}] -t ${minutes}`];

/** The longest limit, in minutes, with which a job behind these starts on n1 in the second pass. No main pass runs. */
async function roomBehind(jobs, given = {}) {
  const params = { sched_interval: -1, bf_interval: 30, ...given };
  const fits = async (minutes) =>
    (await startsOf(SITE, [...jobs, [10, 5, `-w n1 -t ${minutes}`]], { params })).at(-1) === params.bf_interval;
  let minutes = 0;
  while (minutes < 20 && (await fits(minutes + 1))) minutes++;
  return minutes;
}

describe('a plan', () => {
  test('must begin after the limit of a job that goes before it', async () => {
    // It begins at 300, which is 61 + 239 and 59 + 241.
    const jobs = [on('2', 5), on('1-2', 1)];
    const rooms = [59, 60, 61].map((bf_interval) => roomBehind(jobs, { bf_interval }));
    expect(await Promise.all(rooms)).toEqual([4, 3, 3]);
  });

  test('keeps out a job that would end just as it begins, also if the pass goes on to start another', async () => {
    const jobs = [on('2', 5), on('1-2', 1), [10, 5, '-w n1 -t 4'], [10, 5, '-w n6 -t 10']];
    const starts = await startsOf(SITE, jobs, { params: { sched_interval: -1, bf_interval: 60 } });
    expect(starts).toEqual([0, 300, 360, 60]);
  });

  test('is rounded to multiples of bf_resolution since 1970', async () => {
    // Second 0 is 1,709,283,600 = 420 × 4,069,722 + 360, so the multiples are at 60 and 480, and 540 becomes 480.
    expect(await roomBehind([on('2', 9), on('1-2', 1)], { bf_resolution: 420 })).toBe(7);
  });

  test('lasts for one bf_resolution at least', async () => {
    // The second job has 240 to 360, and the third begins then.
    expect(await roomBehind([on('2', 4), on('2-3', 1), on('1-3', 2)], { bf_resolution: 120 })).toBe(5);
  });

  test('has its end rounded down', async () => {
    // 300 to 420 becomes 240 to 360. Then 360 to 540 becomes 360 to 480, when the last job begins.
    const jobs = [on('2', 5), on('2-3', 2), on('2-4', 3), on('1-4', 1)];
    expect(await roomBehind(jobs, { bf_resolution: 120 })).toBe(7);
  });

  test('that would run into an earlier one comes after it', async () => {
    // The third job has n2 from 600 to 660. The fourth could have it from 300, but for 6 minutes only from 660.
    const jobs = (minutes) => [on('2', 5), on('3', 10), on('2-3', 1), on('1-2', minutes)];
    expect([await roomBehind(jobs(4)), await roomBehind(jobs(6))]).toEqual([4, 10]);
  });

  test('holds its nodes through the beginnings and ends of others', async () => {
    // The third job has 300 to 360. The fourth has n4 and n5 from 120 to 600, and the last follows it.
    const jobs = [on('2', 5), on('4', 2), on('2-3', 1), on('4-5', 8), on('1,5', 6)];
    expect(await roomBehind(jobs)).toBe(9);
  });

  test('begins at the first opening that is enough', async () => {
    // From 120, n2 is planned until 180 and n3 until 240. The last job needs one of them, and n1.
    const jobs = [on('4', 2), on('5', 2), on('2,4', 1), on('3,5', 2), [0, 60, '--exclusive -N 2 -x n[4-6] -t 5']];
    expect(await roomBehind(jobs)).toBe(2);
  });

  test('may end just as an earlier one begins', async () => {
    // The array's task has n2 from 600, and the last job from 120 to 600.
    const jobs = [on('2', 2), on('3-6', 10), [...on('2-3', 1), { JobID: '9_1' }], on('1-2', 8)];
    expect(await roomBehind(jobs)).toBe(1);
  });

  test('waits until the CPUs are free on one node', async () => {
    // Half of n2, n3 and n4 is free from 300, 480 and 720, but all of n2 only from 900. The last job follows at 960.
    const halves = [5, 8, 12, 15, 30, 30].map((minutes, at) => [
      0,
      60 * minutes,
      `-c 2 -w n${2 + (at % 3)} -t ${minutes}`,
    ]);
    expect(await roomBehind([...halves, [0, 60, '-c 4 -x n[1,5-6] -t 1'], on('1-2', 20)])).toBe(15);
  });

  test('allows a job that is past its limit 30 s more', async () => {
    // At 70 the first job is expected to end at 90. The second has 90 to 150, and 70 + 60 is before that.
    const jobs = [on('2', 1, 500), on('2-3', 1), on('1-3', 1)];
    expect(await roomBehind(jobs, { bf_interval: 70, bf_resolution: 30 })).toBe(1);
  });
});

describe('batches of ends', () => {
  /** Jobs with these limits run on n2 onwards, and one waits for n1 and `more` of their nodes. */
  const behind = (limits, more) => [
    ...limits.map((minutes, at) => on(at + 2, minutes)),
    [0, 60, `--exclusive -N ${more + 1} -x n[${limits.length + 2}-6] -t 1`],
  ];

  // The first limit ends at 300, so batches reach from 330. A plan at 60 × k leaves k − 1 minutes at second 30.
  test.each([
    ['the first reaches 360', [5, 6, 7], 1, {}, 360],
    ['the next doubles from 30 to 240, which is 570', [5, 8, 9, 10], 2, {}, 540],
    ['with bf_window_linear it grows from 30 to 150, which is 480', [5, 8, 9, 10], 2, { bf_window_linear: 60 }, 480],
  ])('%s', async (_, limits, more, params, start) => {
    expect(await roomBehind(behind(limits, more), params)).toBe(start / 60 - 1);
  });
});

describe('the jobs that a pass tries', () => {
  const conf = 'NodeName=n[1-3] CPUs=4; PartitionName=a Nodes=n[1-2]; PartitionName=b Nodes=n3';
  const ahead = [
    [0, 200, '-p a -n 4 -t 5'],
    [5, 50, '-p a -n 8 -t 1'],
  ];
  const others = { partition: ['-p b', {}], user: ['-p a', { User: 'bob' }], account: ['-p a', { Account: 'arts' }] };

  test.each([
    ['bf_max_job_user', ['user']],
    ['bf_max_job_part', ['partition']],
    ['bf_max_job_user_part', ['partition', 'user']],
    ['bf_max_job_assoc', ['user', 'account']],
  ])('with %s=1, it tries a second job only of another %j', async (quota, expected) => {
    const tried = [];
    for (const [name, [flags, who]] of Object.entries(others)) {
      const params = { sched_interval: -1, [quota]: 1 };
      const starts = await startsOf(conf, [...ahead, [10, 20, `${flags} -n 1 -t 1`, who]], { params });
      if (starts[2] === 30) tried.push(name);
    }
    expect(tried).toEqual(expected);
  });

  test.each([
    ['MaxJobsPU', 1, 30],
    // The first job ends at 100, and the second takes the pass at 120.
    ['MaxTRESPU', 'cpu=1', 150],
  ])('a job that %s holds counts towards bf_max_job_test only if that is a TRES', async (column, value, start) => {
    const jobs = ['ann', 'ann', 'bob'].map((User, at) => [at, 100, '-p a -n 1', { User }]);
    const files = { 'qos.txt': table(`Name|${column}`, `normal|${value}`) };
    const params = { sched_interval: -1, bf_max_job_test: 1, AccountingStorageEnforce: 'limits' };
    expect(await startsOf(conf, jobs, { files, params })).toEqual([0, 120, start]);
  });

  test.each([
    // Its priority is 1.
    [{ bf_min_prio_reserve: 1 }, 252],
    // At 130 it has been eligible for 30 s.
    [{ bf_min_age_reserve: 30 }, 252],
    [{ bf_min_age_reserve: 31 }, 130],
  ])('with %o, a job behind a wide one starts at %d', async (params, start) => {
    const jobs = [ahead[0], [...ahead[1], { eligible: 100 }], [130, 20, '-p a -n 4 -t 9']];
    expect((await startsOf(conf, jobs, { params }))[2]).toBe(start);
  });
});
