import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTrace, replay } from '../../src/index.ts';
import { fidelityOf } from '../../src/metrics/fidelity.ts';
import { search } from '../support/workloads.ts';
import { logFile, logOf } from './logs.js';

/** One processor, on which the jobs wait 0, 100, 200 and 300 s. */
const inLine = (recorded) =>
  logOf(
    1,
    recorded.map((wait) => [0, wait, 100, 1]),
  );

test('the three figures', async () => {
  const { fidelity } = replay(await inLine([0, 400, 100, 400])).summary;
  // About the middle rank, the ranks are -1.5, -0.5, 0.5, 1.5 and -1.5, 1, -0.5, 1.
  expect(JSON.parse(JSON.stringify(fidelity))).toEqual({
    meanRatio: expect.closeTo(150 / 225, 12),
    p95Ratio: expect.closeTo(285 / 400, 12),
    rankCorrelation: expect.closeTo(3 / Math.sqrt(5 * 4.5), 12),
  });
});

test('the rank correlation is that of its definition, whatever the ties', () => {
  const rank = (values) =>
    values.map(
      (value) =>
        values.filter((other) => other < value).length +
        (values.filter((other) => other === value).length - values.length) / 2,
    );
  const dot = (one, other) => one.reduce((sum, value, at) => sum + value * other[at], 0);
  const property = fc.property(fc.array(fc.tuple(fc.nat(4), fc.nat(9)), { minLength: 1, maxLength: 30 }), (pairs) => {
    const [simulated, recorded] = [0, 1].map((side) =>
      Float64Array.from(pairs, (pair) => [0, 0.1, 1, 1 + 2 ** -40, 2, 3, 70_000, 70_001, 1e9 + 0.5, 1e12][pair[side]]),
    );
    const [one, other] = [rank(simulated), rank(recorded)];
    const expected = dot(one, other) / Math.sqrt(dot(one, one) * dot(other, other));
    expect(fidelityOf({ simulated, recorded }).rankCorrelation).toEqual(
      Number.isNaN(expected) ? null : expect.closeTo(expected, 12),
    );
  });
  fc.assert(property, search(300));
});

test('jobs with no recorded wait, and the warm-up, are on neither side', async () => {
  expect(replay(await inLine([900, 50, -1, 150]), { warmUp: 0.25 }).summary.fidelity.meanRatio).toBe(
    (100 + 300) / (50 + 150),
  );
});

test('both waits count from the requested start of a reservation', async () => {
  const trace = await readTrace(
    logFile('job,submit,wait,run,procs,requested_start\n1,0,1040,100,1,1000\n2,0,1160,100,1,1000\n'),
  );
  expect(replay(trace, { processors: 1 }).summary.fidelity.meanRatio).toBe((0 + 100) / (40 + 160));
});

test.each([
  [[0, 100, 200, 600], []],
  [[0, 100, 200, 620], [expect.stringContaining('2m 30s, is far from the recorded one, 3m 50s')]],
  [[0, 100, 200, 80], [expect.stringContaining('is far from')]],
  [[0, 0, 0, 0], []],
])('recorded waits of %j give the warnings %j', async (recorded, warnings) => {
  expect(replay(await inLine(recorded)).summary.warnings).toEqual(warnings);
});

test.each([
  { load: 2 },
  { feedback: true },
  { estimates: 'exact' },
  { highPriority: 0.5 },
  { reservations: 0.5 },
  { processors: 2 },
  { scenario: [{ at: 50, resize: 2 }] },
])('a replay with %j is not of the log as it was', async (options) => {
  const { summary } = replay(await inLine([0, 4000, 4000, 4000]), options);
  expect(summary).not.toHaveProperty('fidelity');
  expect(summary.warnings.join()).not.toContain('far from');
});

test('a log without waits has no fidelity', async () => {
  expect(replay(await inLine([-1, -1])).summary).not.toHaveProperty('fidelity');
});

test('pooled partitions get a warning, and one partition none', async () => {
  const trace = await logOf(
    4,
    [1, 2, 2].map((partition) => [0, 0, 10, 1, { partition }]),
  );
  expect(replay(trace).summary.warnings).toEqual([expect.stringContaining('2 partitions (1 and 2) are pooled')]);
  expect(replay(trace, { partitions: [2], processors: 2 }).summary).toMatchObject({
    warnings: [],
    fidelity: { meanRatio: null },
  });
});
