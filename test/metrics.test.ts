import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { traceOf } from '../src/authoring/cases.ts';
import { duration, figure, parseDuration } from '../src/base/text.ts';
import { replay } from '../src/index.ts';
import { quantiles } from '../src/kernel/quantile.ts';
import { audit } from '../src/metrics/audit.ts';
import { byHand, holds, scheduleOf } from './support/workloads.ts';

// Starts at 0, 100 and 2; waits of 0, 99 and 0.
const workload = byHand(4, [0, 3, 100, 2000], [1, 4, 3], [2, 1, 50]);

test('the measures of a schedule worked by hand', () => {
  const { summary } = replay(traceOf(workload));
  expect(summary).toMatchObject({
    wait: { mean: 33, median: 0, p95: expect.closeTo(89.1), max: 99 },
    slowdown: { mean: 12, median: 1, max: 34 },
    boundedSlowdown: { mean: expect.closeTo(12.2 / 3), max: 10.2 },
    makespan: 103,
    utilisation: 362 / 412,
    offeredLoad: 362 / 8,
    shareBackfilled: 1 / 3,
    classes: [
      { above: 0, upTo: 1000, jobs: 2, meanWait: 49.5 },
      { above: 1000, upTo: 10_000, jobs: 1, meanSlowdown: 1 },
      { above: 10_000, upTo: null, jobs: 0, meanWait: null },
    ],
    users: [{ user: '1', jobs: 3, shareOfWork: 1 }],
    warnings: [expect.stringContaining('offered load')],
  });
});

test('trials, reservations and a warm-up are accounted for', () => {
  const trace = traceOf(byHand(2, [0, 2, 500, 2000], [10, 1, 60, 5000]));
  expect(replay(trace, { speculate: true }).summary.trials).toMatchObject({ tried: 2, finished: 1, lostWork: 360 });
  const reserving = replay(trace, { reservations: 1, reservationLead: 0 }).summary;
  expect(reserving.reservations).toEqual({ requested: 2, missed: 1, meanDelay: 1990, maxDelay: 1990 });
  expect(replay(trace, { warmUp: 0.5 }).summary).toMatchObject({
    jobs: { replayed: 2, measured: 1 },
    wait: { mean: 490, median: 490 },
  });
});

test('quantiles by selection equal those by sorting', () => {
  const lists = fc.array(fc.integer({ min: 0, max: 12 }), { minLength: 1, maxLength: 60 });
  holds(1000, lists, fc.nat(40), (values, zeros) => {
    const sorted = [...Array(zeros).fill(0), ...values].sort((a, b) => a - b);
    const shares = [0, 0.5, 0.51, 0.95, 1];
    const expected = shares.map((share) => {
      const place = (sorted.length - 1) * share;
      return sorted[Math.floor(place)] + (place % 1) * (sorted[Math.ceil(place)] - sorted[Math.floor(place)]);
    });
    expect(quantiles(Float64Array.from(values), shares, { value: 0, count: zeros })).toEqual(expected);
  });
});

describe('the audit', () => {
  const schedule = scheduleOf(workload, {});
  test.each([
    [{}, []],
    [{ start: [0, NaN, 2] }, ['job 2 never runs']],
    [{ start: [0, 100] }, ['2 jobs are scheduled, of 3']],
    [{ start: [0, 100, 1] }, ['job 3 starts at 1, before its submit at 2']],
    [{ start: [0, 100, 51] }, ['the machine is over-full by 1 at time 100']],
    [
      {
        capacity: [
          { time: 10, processors: 3 },
          { time: 20, processors: 4 },
        ],
      },
      ['the machine is over-full by 1 at time 10'],
    ],
    [
      { start: [0, 100, 12], lostTrialStart: [NaN, NaN, 2], trialLength: 11 },
      ['job 3 starts at 12, before its earlier run has ended', 'the machine is over-full by 1 at time 12'],
    ],
    [{ interruptions: [{ job: 1, start: 60, end: 61 }] }, ['the machine is over-full by 3 at time 60']],
  ])('of a schedule changed by %j', (change, faults) => {
    expect(audit({ ...schedule, ...change })).toEqual(faults);
  });
});

test('durations and figures round without spilling into the next unit', () => {
  expect([0, 1.234, 59.4, 59.6, 3599.6, 86_399, 400_000, -90].map(duration)).toEqual([
    '0s',
    '1.23s',
    '59s',
    '1m 00s',
    '1h 00m',
    '1d 00h',
    '4d 15h',
    '-1m 30s',
  ]);
  expect([1, 9.996, 99.96, 1234.5].map(figure)).toEqual(['1.00', '10.0', '100', '1,235']);
  expect(['90d', '1h30m', '1.5w', '90', 'd'].map(parseDuration)).toEqual([
    7_776_000,
    5400,
    907_200,
    undefined,
    undefined,
  ]);
});
