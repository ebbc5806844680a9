import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readTrace, replay } from '../../src/index.ts';
import { validate } from '../../src/validation/validate.ts';
import { logFile, logOf, MAINTAINED } from './logs.js';

const IDLE = { idleFor: 900, idleUse: 0.05 };
const validated = async (processors, jobs, options = {}, idle = IDLE) =>
  validate(replay(await logOf(processors, jobs), options), idle);
const spansOf = async (...given) => (await validated(...given)).idle.spans;
const kindsOf = ({ causes }) => causes.map(({ kind }) => kind);

test('waits by partition, width, user and week', async () => {
  // On 16 processors, in order of arrival, these wait 0, 100, 100 and 0 s.
  const { by, wait, jobs } = await validated(16, [
    [0, 10, 100, 16, { user: 1, partition: 1 }],
    [0, 300, 100, 4, { user: 2, partition: 1 }],
    [0, 50, 100, 5, { user: 2, partition: 2 }],
    [2 * 604_800, 0, 100, 1, { user: 3 }],
  ]);
  const rows = (groups) => groups.map(Object.values);
  expect(rows(by.partitions)).toEqual([
    ['1', 2, 155, 50, 100 / 310],
    ['2', 1, 50, 100, 2],
    [null, 1, 0, 0, null],
  ]);
  expect(rows(by.users)).toEqual([
    ['2', 2, 175, 100, 200 / 350],
    ['1', 1, 10, 0, 0],
    ['3', 1, 0, 0, null],
  ]);
  expect(rows(by.widths)).toEqual([
    ['1', 1, 0, 0, null],
    ['2 to 4', 1, 300, 100, 1 / 3],
    ['5 to 16', 2, 30, 50, 100 / 60],
  ]);
  expect(rows(by.weeks)).toEqual([
    ['1', 3, 120, 200 / 3, 200 / 360],
    ['3', 1, 0, 0, null],
  ]);
  expect(wait.recorded).toEqual({ mean: 90, median: 30, p95: expect.closeTo(262.5), max: 300 });
  expect(jobs.compared).toBe(4);
});

test('the curves of both sides share their steps', async () => {
  const { timeline } = await validated(4, [[0, 1200, 400, 3]]);
  const steps = (...runs) => runs.flatMap(([count, value]) => Array(count).fill(value));
  expect(timeline).toEqual({
    from: 0,
    step: 10,
    queued: { recorded: steps([120, 1], [40, 0]), simulated: steps([160, 0]) },
    used: { recorded: steps([120, 0], [40, 3]), simulated: steps([40, 3], [120, 0]) },
  });
});

test.each([
  [[0, 100, 200, 300], 'close'],
  [[300, 200, 100, 0], 'mean'],
  [[0, 100, 200, 550], 'rough'],
  [[0, 400, 800, 1200], 'far'],
])('recorded waits of %j against 0, 100, 200 and 300 are a %s match', async (recorded, match) => {
  const validation = await validated(
    1,
    recorded.map((wait) => [0, wait, 100, 1]),
  );
  expect(validation.match).toBe(match);
  expect(validation.causes.length > 0).toBe(match !== 'close');
});

describe('idle spans', () => {
  test('maintenance is found, and announced a longest limit ahead', async () => {
    expect(await spansOf(10, MAINTAINED)).toEqual([
      {
        start: 1000,
        duration: 7200,
        processors: 10,
        announced: 0,
        waiting: 2,
        waited: expect.closeTo(7200 + 6200, 2),
        beforeLog: false,
      },
    ]);
    const later = MAINTAINED.map(([submit, ...rest]) => [submit + 5000, ...rest]);
    expect(await spansOf(10, later)).toMatchObject([{ start: 6000, announced: 4000 }]);
  });

  test('a small test during maintenance keeps its processors', async () => {
    const jobs = [
      [0, 0, 1000, 100],
      [500, 7700, 100, 50],
      [3000, 0, 100, 5],
    ];
    expect(await spansOf(100, jobs)).toMatchObject([{ start: 1000, duration: 7200, processors: 95 }]);
    expect(await spansOf(100, jobs, {}, { ...IDLE, idleUse: 0 })).toMatchObject([
      { duration: 2000 },
      { start: 3100, duration: 5100 },
    ]);
  });

  test('a wait before any start is marked', async () => {
    const validation = await validated(10, [[0, 5000, 100, 10]]);
    expect(validation.idle.spans).toMatchObject([{ start: 0, duration: 5000, beforeLog: true }]);
    expect(kindsOf(validation)).toContain('beginning');
  });

  test.each([
    ['a short gap', [[0, 899, 10, 1]], {}],
    [
      'an empty machine with no queue',
      [
        [0, 0, 10, 1],
        [9000, 0, 10, 1],
      ],
      {},
    ],
    [
      'draining for a wide job',
      [
        [0, 0, 9000, 1],
        [1, 9500, 10, 100],
        [2, 9600, 10, 1],
      ],
      {},
    ],
    [
      'waiting for the one small job that runs',
      [
        [0, 0, 9000, 1],
        [1, 9001, 10, 1],
      ],
      {},
    ],
    [
      'one held job while others come and go',
      [
        [0, 9000, 10, 1],
        [2000, 0, 10, 1],
        [4000, 0, 10, 1],
      ],
      {},
    ],
    [
      'a machine that is busy with jobs from before --from',
      [
        [0, 0, 9000, 100],
        [50, 8950, 10, 1],
      ],
      { from: 10 },
    ],
  ])('%s is no outage', async (_, jobs, options) => {
    expect(await spansOf(100, jobs, options)).toEqual([]);
  });

  test("a policy's own schedule has none, and is matched exactly", async () => {
    const job = fc.tuple(fc.nat(20_000), fc.integer({ min: 1, max: 9000 }), fc.constantFrom(1, 2, 4, 50, 98, 100));
    const policies = fc.constantFrom('easy', 'fcfs', 'conservative');
    const property = fc.asyncProperty(
      fc.array(job, { minLength: 1, maxLength: 15 }),
      policies,
      async (drawn, policy) => {
        const jobs = drawn
          .sort(([one], [other]) => one - other)
          .map(([submit, run, procs]) => [submit, -1, run, procs]);
        const waits = [...replay(await logOf(100, jobs), { policy }).jobs()].map(({ wait }) => wait);
        const validation = await validated(
          100,
          jobs.map((own, at) => own.with(1, waits[at])),
          { policy },
        );
        expect(validation).toMatchObject({ match: 'close', idle: { spans: [] } });
        expect(validation.wait.simulated).toEqual(validation.wait.recorded);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe('likely causes', () => {
  const findingOf = ({ causes }, wanted) => causes.find(({ kind }) => kind === wanted)?.finding;

  test('outages, with their share of the waiting', async () => {
    // 13,400 of 13,900 s.
    expect(findingOf(await validated(10, MAINTAINED), 'outages')).toMatch(/1 time, for 2h 00m in all. 96\.4% of/);
  });

  test('outages that make the waits too long', async () => {
    const scenario = [{ at: 0, outage: { start: 1000, duration: 90_000, processors: 10 } }];
    expect(findingOf(await validated(10, MAINTAINED, { scenario }), 'scenario')).toContain('drains for 1 outage');
  });

  test('waiting within an outage is not also put down to holds', async () => {
    expect(kindsOf(await validated(10, MAINTAINED, { warmUp: 0.5 }))).toEqual(['outages']);
  });

  test('not an outage that the scenario has', async () => {
    const scenario = [{ at: 0, outage: { start: 1000, duration: 7200, processors: 10 } }];
    const validation = await validated(10, [...MAINTAINED, [20_000, 30_000, 10, 1], [20_000, 100, 40_000, 9]], {
      scenario,
    });
    expect(validation).toMatchObject({ fitted: true, match: 'far' });
    expect(kindsOf(validation)).not.toContain('outages');
  });

  test('pooled partitions, and a machine that is too large', async () => {
    const validation = await validated(10, [
      [0, 0, 100, 4, { partition: 1 }],
      [0, 100, 100, 4, { partition: 1 }],
      [300, 0, 10, 1, { partition: 2 }],
    ]);
    expect(kindsOf(validation)).toEqual(['partitions', 'size']);
    expect(findingOf(validation, 'size')).toContain('peaks at 4');
  });

  test('a machine that is too small', async () => {
    const validation = await validated(4, [
      [0, 0, 100, 4],
      [10, 1, 100, 4],
      [10, 0, 100, 8],
    ]);
    expect(kindsOf(validation)).toEqual(['size', 'unfit', 'overload']);
  });

  test('a few users, jobs without limits, and jobs that are not replayed', async () => {
    const jobs = Array.from({ length: 10 }, (_, at) => [0, at === 6 ? 800 : 0, 900, 1, { user: at + 1, estimate: -1 }]);
    const validation = await validated(10, [...jobs, [0, 0, -1, 1], [0, 0, -1, 1]]);
    expect(findingOf(validation, 'users')).toBe(
      '100.0% of the waiting that the replay lacks belongs to 7, with 10.0% of the jobs.',
    );
    expect(findingOf(validation, 'estimates')).toMatch(/^10 jobs/);
    expect(findingOf(validation, 'missing')).toMatch(/^About 2 jobs/);
  });

  const HUNGRY = 'job,submit,wait,run,estimate,procs,nodes,memory\n1,0,0,100,100,1,1,900\n2,0,100,100,100,1,1,900\n';

  test('memory that a pool does not count', async () => {
    const trace = await readTrace(logFile(HUNGRY));
    expect(findingOf(validate(replay(trace, { processors: 2 }), IDLE), 'resources')).toContain('nodes and memory');
  });
});
