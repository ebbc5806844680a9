import { expect, test } from 'vitest';
import { pairedInterval } from '../../src/experiment/interval.ts';
import { comparisonsOf } from '../../src/experiment/ratios.ts';
import { resolveSettings } from '../../src/replay/settings.ts';
import { findingsOf } from '../../src/report/findings.ts';
import { measureRows, userRows } from '../../src/report/rows.ts';
import { prepareWorkload } from '../../src/workload/prepare.ts';
import { shaken } from '../../src/workload/shake.ts';
import { swept } from './experiment.ts';
import { about, logOf } from './support.ts';

const COLUMNS = 'submit,procs,run,user';
/** The waits are 0, 99 and 108 s under fcfs, and the slowdowns 1, 10.9 and 11.8. Under easy the last job does not wait. */
const GAIN = [
  [0, 3, 100, 'ann'],
  [1, 4, 10, 'bo'],
  [2, 1, 10, 'bo'],
];
/** The slowdowns are 1, 1.9, 2.8 and 1.027 under fcfs, and 1, 1.9, 101.1 and 1 under easy. */
const LOSS = [
  [0, 3, 10],
  [1, 3, 10],
  [2, 4, 10],
  [3, 1, 1000],
];

/** The same jobs on each of 340 days, which are enough for a verdict. */
function daily(jobs) {
  const days = Array.from({ length: 340 }, (_, day) =>
    jobs.map(([submit, ...rest]) => [submit + day * 86_400, ...rest]),
  );
  return logOf(4, COLUMNS, days.flat());
}

const findingOf = ({ results, store }) => findingsOf(results, comparisonsOf(results, store))[0];

test.each([
  ['better', GAIN, 23.7 / 12.9 - 1, 'easy is better than fcfs: its mean slowdown is 46% lower'],
  ['worse', LOSS, 1 - 105 / 6.727, 'easy is worse than fcfs: its mean slowdown is 15.6 times as high'],
])('a policy that is %s in every period', async (verdict, jobs, ratio, headline) => {
  const done = await swept([await daily(jobs)], ['fcfs', 'easy']);
  const expected = { ratio, slowdown_ratio: ratio, periods_low: ratio, periods_high: ratio, periods_verdict: verdict };
  expect(done.table('ratios')[0]).toMatchObject(about(expected));
  expect(findingOf(done).headline).toContain(headline);
  expect(findingOf(done).details[0]).toMatch(/ is (lower|higher) in 20 periods\.$/);
});

test('the verdicts of many cases are counted', async () => {
  const logs = await Promise.all([GAIN, LOSS, GAIN, [0, 1, 2].map((submit) => [submit, 1, 10]), LOSS, GAIN].map(daily));
  const { headline, details } = findingOf(await swept(logs, ['fcfs', 'easy']));
  expect(details).toContain('R runs from -14.6 to +0.84.');
  expect(details).toContain('The longest wait grows in 2 of 6 cases.');
  expect(headline).toBe(
    'easy is better than fcfs by mean slowdown in 3 of 6 cases, worse in 2, and not distinguishable in 1.',
  );
});

test('who pays when a backfilled job holds up the widest by a minute', async () => {
  const log = await daily([
    [0, 3, 100, 'ann'],
    [1, 3, 100, 'ann'], //   slowdown under fcfs, and under easy
    [2, 4, 50, 'di'], //     4.96   6.16   the greatest rise of one job
    [2, 4, 80, 'bo'], //     4.1    4.85   the greatest in all, from 9.2 to 10.7
    [2, 4, 80, 'bo'], //     5.1    5.85
    [2, 4, 400, 'ed'], //    2.02   2.17   under a tenth; it waits 468 s under easy
    [3, 1, 257, 'cy'], //    waits 807 s under fcfs
  ]);
  expect(findingOf(await swept([log], ['fcfs', 'easy'])).details.slice(1, 6)).toEqual([
    'Who gains: jobs of 1 processor (76% lower).', // from 4.14 to 1
    'Who pays: jobs of 2 to 8 processors (15% higher).', // from 19.17 to 22.02, with ann's 1 and 1.99
    'Of 5 users, the mean slowdown falls by over a tenth for 1 and rises as much for 2; user cy gains most (76% lower, over 340 jobs), and user bo loses most (16% higher, over 680 jobs).',
    'The longest wait goes from 13m 27s to 7m 48s.',
  ]);
});

test('a job of one second sets the bounded slowdown apart in the tables', async () => {
  const log = await logOf(
    1,
    COLUMNS,
    [100, 1, 50].map((run) => [0, 1, run]),
  );
  const { results, table } = await swept([log], ['fcfs']);
  const expected = about({ mean_slowdown: (1 + 101 + 3.02) / 3, mean_bounded_slowdown: (1 + 10.1 + 3.02) / 3 });
  expect([table('results')[0], table('classes')[0]]).toMatchObject([expected, expected]);
  expect(measureRows(results, 0)).toContainEqual(['Mean bounded slowdown', '4.71']);
});

// The logarithms are the centre and 1 to each side of it, so the margin is t / √3, with t = 4.30265 from a table.
test.each([
  [2.5, 'better'],
  [2.47, 'not distinguishable'],
  [-2.47, 'not distinguishable'],
  [-2.5, 'worse'],
])('replications whose log quotients centre on %d are %s', (centre, verdict) => {
  const ratioAt = (log) => Math.sign(log) * Math.expm1(Math.abs(log));
  const logs = { ratio: 0, low: -4.30265 / Math.sqrt(3), high: 4.30265 / Math.sqrt(3), least: -1, greatest: 1 };
  const expected = Object.entries(logs).map(([name, step]) => [name, ratioAt(centre + step)]);
  const interval = pairedInterval([0, 1, -1].map((step) => [Math.exp(centre + step), 1]));
  expect(interval).toEqual(about({ pairs: 3, ...Object.fromEntries(expected), verdict }));
});

test('replications that all tie are not distinguishable', () => {
  expect(
    pairedInterval([
      [2, 2],
      [3, 3],
    ]).verdict,
  ).toBe('not distinguishable');
});

test('shaking is uniform on both sides', async () => {
  const log = await logOf(
    1,
    COLUMNS,
    Array.from({ length: 2000 }, (_, job) => [job * 1000, 1, 10]),
  );
  const { submit } = shaken(prepareWorkload(log, resolveSettings({})), { share: 1, seconds: 300 }, 12_345);
  const moves = [...submit].map((time, job) => time - job * 1000);
  // Each quarter of the range expects 500, with a standard deviation of 19.
  for (const from of [-300, -150, 0, 150])
    expect(Math.abs(moves.filter((move) => move >= from && move < from + 150).length - 500)).toBeLessThan(80);
});

test("a comparison's tables, in its files and as printed", async () => {
  const log = await logOf(4, COLUMNS, [...GAIN, [3, 5, 10, 'cy']]);
  const { results, store, table } = await swept([log], ['fcfs', 'easy']);
  const common = { jobs: 3, jobs_skipped: 1, offered_load: 350 / (4 * 2) };
  const fcfs = {
    ...{ mean_wait: 69, median_wait: 99, p95_wait: 99 + 0.9 * 9, max_wait: 108, slowdown_ratio: 0 },
    ...{ mean_slowdown: 7.9, median_slowdown: 10.9, p95_slowdown: 10.9 + 0.9 * 0.9, mean_bounded_slowdown: 7.9 },
    ...{ utilisation: 350 / 480, makespan: 120, throughput: 2160, share_backfilled: 0 },
  };
  const easy = { mean_wait: 33, mean_slowdown: 4.3, slowdown_ratio: 3.6 / 4.3, makespan: 110, share_backfilled: 1 / 3 };
  expect(table('results')).toMatchObject(
    about([
      { ...common, ...fcfs },
      { ...common, ...easy },
    ]),
  );
  for (const name of ['classes', 'batches']) {
    const row = table(name).find(({ policy }) => policy === 'easy');
    expect(row).toMatchObject(about({ jobs: 3, mean_slowdown: 4.3, slowdown_ratio: 3.6 / 4.3 }));
  }
  expect(measureRows(results, 0)).toEqual(
    expect.arrayContaining([
      ['Mean wait', '1m 09s', '33s'],
      ['95th pct wait', '1m 47s', '1m 29s'],
      ['Longest wait', '1m 48s', '1m 39s'],
      ['Mean slowdown', '7.90', '4.30'],
      ['Median slowdown', '10.9', '1.00'],
      ['Utilisation', '72.9%', '79.5%'],
      ['Backfilled', '0.0%', '33.3%'],
    ]),
  );
  expect(userRows(results, store, 0).slice(1)).toEqual([
    ['ann', '1', '85.7%', '0s', '0s'],
    ['bo', '2', '14.3%', '1m 44s', '50s'],
  ]);
});

test('what a scenario cost, in the same tables', async () => {
  const log = await logOf(2, 'submit,procs,run,requested_start', [
    [0, 2, 10_000], // cancelled after 3 processor-hours
    [6000, 2, 10, 7000],
    [9000, 2, 10, 9500], // stranded
  ]);
  const scenario = [
    { at: 5400, cancel: '1' },
    { at: 8000, resize: 1 },
  ];
  const { results, table } = await swept([log], ['easy'], { scenario });
  const expected = {
    reservations_requested: 2,
    reservations_missed: 1,
    scenario_work_lost: 10_800,
    jobs_unfinished: 2,
  };
  expect(table('results')).toMatchObject([expected]);
  const rows = [
    ['Reservations missed', '1 of 2'],
    ['Runs killed', '0'],
    ['Jobs never finished', '2'],
    ['Processor-hours lost', '3.00'],
  ];
  expect(measureRows(results, 0)).toEqual(expect.arrayContaining(rows));
});

test('what trials cost and how far users fell behind, in the same tables', async () => {
  const log = await logOf(2, 'submit,procs,run,estimate,user,wait', [
    [0, 2, 100, 100, 'ann', 0],
    [10, 2, 50, 500, 'bo', 0], // ended at 60; now a trial from 100 to 120, and a run to 170
    [70, 2, 20, 20, 'bo', 0], // submitted 110 s later, and ends at 200
  ]);
  const axes = { feedback: [true], speculate: [true], trialAbove: [100], trialLength: [20] };
  const { results, table } = await swept([log], ['easy'], { axes });
  expect(table('results')).toMatchObject(about([{ trial_work_lost: 40, mean_drift: 110 / 3 }]));
  const rows = [
    ['Machine lost in trials', '10.0%'],
    ['Jobs a day', '1,296'],
    ['Mean drift of submits', '37s'],
  ];
  expect(measureRows(results, 0)).toEqual(expect.arrayContaining(rows));
});
