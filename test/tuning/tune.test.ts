import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import weighted from '../../policies/weighted.ts';
import { compare, definePolicy, readTrace, replay, tune } from '../../src/index.ts';
import { Yardstick } from '../../src/tuning/readings.ts';
import { spaceOf } from '../../src/tuning/space.ts';
import { scratch } from '../support/cli.ts';
import { logText } from '../support/sweeps.ts';

/** `edit` is given each job's fields and its place, and may change them. */
function logOf({ jobs = 1200, seed = 5, sized = true, edit = () => {} } = {}) {
  const lines = logText(jobs, seed).trimEnd().split('\n');
  const records = lines.filter((line) => !line.startsWith(';')).map((line) => line.trim().split(/\s+/).map(Number));
  records.forEach(edit);
  const path = join(scratch(), 'log.swf');
  writeFileSync(path, `${sized ? '; MaxProcs: 32\n' : ''}${records.map((fields) => `${fields.join(' ')}\n`).join('')}`);
  return readTrace(path);
}

const WEIGHTS = { policy: weighted, params: { width: '-50:50', estimate: '0:20' }, measure: 'wait', budget: 24 };

/** Each job is held back for a minute for each step that `x` is from 37, and for an hour unless `word` is b. */
const planted = definePolicy({
  name: 'planted',
  params: { x: { default: 0, integer: true }, word: { default: 'a', choices: ['a', 'b', 'c'] }, idle: 0 },
  schedule(context) {
    const { x, word } = context.params;
    const delay = 60 * Math.abs(x - 37) + (word === 'b' ? 0 : 3600);
    for (const job of context.queue) if (context.slotOf(job) === undefined) context.hold(job, job.submit + delay);
  },
});

/** Of a log of 1,200 jobs, this holds out enough for a verdict, over enough days. */
const LONG = { holdOut: 0.9, load: 0.25 };

test('it finds a planted best value, and proves the gain', { tags: 'slow' }, async () => {
  const params = { x: '0:100', word: ['a', 'b', 'c'] };
  const options = { policy: planted, params, measure: 'wait', processors: 10_000, budget: 60, ...LONG };
  const { best, proven, test: heldOut } = await tune(await logOf(), options);
  expect(best.params).toEqual({ x: 37, word: 'b' });
  expect(proven).toBe(true);
  expect(heldOut).toMatchObject({ jobs: 1080, baseline: 37 * 60 + 3600, value: 0, periods: { verdict: 'better' } });
});

test('it claims no gain from a parameter that is only a seed, although it finds one in training', {
  tags: 'slow',
}, async () => {
  const shuffled = definePolicy({
    name: 'shuffled',
    params: { seed: { default: 0, integer: true } },
    priorityPeriod: Infinity,
    priority: ({ id, submit }, { params }) => -submit + 20_000 * Math.sin(Number(id) * (params.seed + 1.5) * 977),
  });
  const found = [];
  for (let seed = 1; seed <= 10; seed++) {
    const options = { policy: shuffled, params: { seed: '0:1000' }, measure: 'bounded-slowdown', budget: 20 };
    found.push(await tune(await logOf({ jobs: 2000, seed }), options));
  }
  expect(found.filter(({ training }) => training.ratio > 0).length).toBeGreaterThanOrEqual(7);
  expect(found.filter(({ proven }) => proven)).toEqual([]);
});

test.each(
  Object.entries({
    'run times': (fields) => Object.assign(fields, { 3: 1 + (fields[3] % 500) }),
    'widths, on a machine of no stated size': (fields) => Object.assign(fields, { 4: 3 * fields[4], 7: 3 * fields[7] }),
    'run times, so that most are skipped': (fields, at) => at % 3 && Object.assign(fields, { 3: -1 }),
    submits: (fields) => Object.assign(fields, { 1: 2 * fields[1] }),
  }),
)("the search is the same with other held-out jobs' %s", async (name, change) => {
  const sized = !name.includes('no stated size');
  const edit = (fields, at) => at >= 840 && change(fields, at);
  const options = { ...WEIGHTS, holdOut: 0.3, atMost: { longestWait: '1.5x' } };
  const [plain, changed] = [await logOf({ sized }), await logOf({ sized, edit })];
  // A log of a whole machine gets the size of its peak use, whatever the window.
  const [one, other] = [
    await tune({ ...plain, wholeMachine: true }, options),
    await tune({ ...changed, wholeMachine: true }, options),
  ];
  const seen = ({ best, trials, final, importance, training }) => [best, trials, final, importance, training.periods];
  expect(seen(other)).toEqual(seen(one));
  expect(one.training.jobs).toBe(840);
  expect(other.test.value).not.toBe(one.test.value);
});

test("each part's figures are those of plain replays, and the test is an ordinary comparison", async () => {
  const trace = await logOf();
  const params = { ...WEIGHTS.params, wait: 2 };
  const found = await tune(trace, { ...WEIGHTS, params, firstJobs: 1000, atMost: { longestWait: '1.1x', wait: '9d' } });
  const cut = trace.records.submit[500];
  const windows = { training: { until: cut }, test: { from: cut, firstJobs: 500 } };
  const waitsOf = (values, window) =>
    [...replay(trace, { policy: weighted, params: values, ...window }).jobs()].map(({ wait }) => wait);
  const mean = (waits) => waits.reduce((sum, wait) => sum + wait) / 500;
  for (const [part, window] of Object.entries(windows)) {
    const [before, after] = [{ wait: 2 }, found.best.params].map((values) => waitsOf(values, window));
    const [longest, own] = [Math.max(...before), Math.max(...after)];
    expect(found[part]).toMatchObject({
      jobs: 500,
      baseline: mean(before),
      value: mean(after),
      ratio: (mean(before) - mean(after)) / Math.min(mean(before), mean(after)),
      limits: [
        { baseline: longest, allowed: 1.1 * longest, value: own, kept: own <= 1.1 * longest },
        { allowed: 9 * 86_400, kept: true },
      ],
    });
  }
  expect(found.training.limits[0].kept).toBe(true);
  const last = found.trials.at(-1);
  expect(last.value).toBe(mean(waitsOf({ wait: 2, ...last.params }, windows.training)));
  const policies = [{ wait: 2 }, found.best.params].map((values) => ({ policy: weighted, params: values }));
  const { cases } = await compare(trace, { ...found.test.settings, policies, measure: 'wait' });
  expect(found.test.periods).toEqual(cases[0].policies[1].ratios[0].periods);
});

describe('on a machine where no job need wait', () => {
  const roomy = { policy: planted, processors: 10_000, budget: 30 };

  test('a limit rules out the best value, and the final gives the mean of its copies', async () => {
    // The measure rewards waiting, and a job waits 60 × (x − 37) seconds, wherever its submit is shaken to.
    const options = { ...roomy, measure: ({ wait }) => 10_000 - wait, params: { x: '38:47:1', word: 'b' } };
    const { best, final } = await tune(await logOf({ jobs: 100 }), { ...options, atMost: { longestWait: '5m' } });
    expect(best.params).toEqual({ word: 'b', x: 42 });
    expect(final.finalists.map(({ value }) => Math.round(value))).toEqual([9700, 9760, 9820, 9880, 9940]);
  });

  test('a gain that keeps no limit is not proven, and the nearest wins', async () => {
    const options = { ...roomy, measure: 'wait', params: { x: [30, 35, 50] }, atMost: { wait: 10 } };
    const found = await tune(await logOf(), { ...options, ...LONG });
    expect(found).toMatchObject({
      best: { params: { x: 35 } },
      proven: false,
      test: { periods: { verdict: 'better' } },
    });
  });

  test('a parameter that does nothing stays as it is', async () => {
    const found = await tune(await logOf({ jobs: 100 }), { ...roomy, params: { idle: '-1:1' } });
    expect(found).toMatchObject({ best: { params: { idle: 0 } }, proven: false, test: { ratio: 0 }, importance: null });
  });
});

test('a gain whose limit breaks only on the held-out jobs is not proven', async () => {
  // Once tuned it holds back no job but number 900, which is held out, and that for longer.
  const policy = definePolicy({
    name: 'unfair',
    params: { keen: false },
    schedule(context) {
      for (const job of context.queue.filter((one) => context.slotOf(one) === undefined))
        context.hold(job, job.submit + (context.params.keen ? (job.id === '900' ? 130 : 1) : 100));
    },
  });
  const options = { policy, params: { keen: [false, true] }, processors: 10_000, measure: 'wait', ...LONG };
  const trace = await logOf();
  expect(await tune(trace, { ...options, atMost: { longestWait: '1.3x' } })).toMatchObject({ proven: true });
  expect(await tune(trace, { ...options, atMost: { longestWait: '1.2x' } })).toMatchObject({
    proven: false,
    test: { periods: { verdict: 'better' }, limits: [{ allowed: 120, value: 130, kept: false }] },
  });
});

test('trials that fail are named, and cannot win', async () => {
  const trace = await logOf({ jobs: 200 });
  const policy = definePolicy({ name: 'deep', params: { depth: 1 }, depth: ({ depth }) => depth });
  const { best, warnings } = await tune(trace, { policy, params: { depth: [-1, 2] } });
  expect(best.params).toEqual({ depth: 2 });
  expect(warnings.at(-1)).toMatch(/^1 of 2 trials failed, and could not win. The first had depth=-1: .*depth/);
  await expect(tune(trace, { policy, params: { depth: [-1, -2] } })).rejects.toThrow('every trial failed');
});

test('dates may be searched, and may place the cut', async () => {
  const trace = { ...(await logOf({ jobs: 400 })), startTime: Date.UTC(2024, 2, 1) / 1000 };
  const policy = definePolicy({
    name: 'thawing',
    params: { from: 1e9 },
    mayBackfill: (_, { now, params }) => now >= params.from,
  });
  const found = await tune(trace, { policy, params: { from: '2024-03-01,2030-01-01' }, holdOut: '2024-03-02' });
  expect(found).toMatchObject({ cut: 86_400, best: { params: { from: '2024-03-01' } } });
  expect(found.test.value).toBeCloseTo(replay(trace, { from: 86_400 }).summary.slowdown.mean, 8);
});

test('values that leave jobs out cannot win', () => {
  const runOn = (fingerprint, value) => ({ measures: { score: { fingerprint, groups: [{ value }] } } });
  const yardstick = new Yardstick(runOn(7, 10).measures, []);
  expect(yardstick.readingOf(runOn(7, 5)).loss).toBeCloseTo(-Math.LN2);
  expect(yardstick.readingOf(runOn(8, 5))).toBeUndefined();
  expect(yardstick.resultOf(runOn(8, 5))).toEqual({ error: 'it did not finish the same jobs as the untuned policy' });
});

test('the weighted policy orders by the sum that it says, and with wait alone it is easy', async () => {
  const trace = await logOf();
  const startsOf = (options) => [...replay(trace, options).jobs()].map(({ start }) => start);
  const priority = ({ submit, procs, estimate }, { now }) =>
    2 * (now - submit) - (-8 * 3600 * procs) / 32 - 3 * estimate;
  const meanWait = (starts) => starts.reduce((sum, start, at) => sum + start - trace.records.submit[at], 0) / 1200;
  expect(meanWait(startsOf({ policy: weighted, params: { wait: 2, width: -8, estimate: 3 } }))).toBe(
    meanWait(startsOf({ policy: { name: 'literal', priority } })),
  );
  expect(startsOf({ policy: weighted, params: { estimate: 0 } })).toEqual(startsOf({ policy: 'easy' }));
});

test.each([
  ['x', '1:8', [1, 2, 8], 8],
  ['x', '-3000:3000', [-3000, -2990, 3000], 601],
  ['x', '1:1000', [1, 2, 1000], 1000],
  ['x', '1h,2m:4m:1m', [120, 180, 3600], 4],
  ['idle', '2024-03-01:2024-03-29:1w', ['2024-03-01', '2024-03-08', '2024-03-29'], 5],
  ['idle', '0.1:0.7', [0.1, 0.101, 0.7], 601],
  ['idle', '0.01:100', [0.01, 0.0101, 100], 3601],
  ['idle', '0.1234:8', [0.1234, 0.13, 8], 789],
])('%s=%s begins and ends with %j, among %i values', (name, text, ends, count) => {
  const [{ levels }] = spaceOf(planted, { [name]: text }).dimensions;
  expect([levels[0], levels[1], levels.at(-1), levels.length]).toEqual([...ends, count]);
});

test.each([
  [{ params: { x: 3 } }, 'there is nothing to search'],
  [{ params: { y: '1:2' } }, 'has no parameter "y"; it has x, word and idle'],
  [{ params: { x: '8:1' } }, 'the parameter x: its range must rise'],
  [{ params: { x: '1:2.5' } }, 'each end of its range must be a whole number, not 2.5'],
  [{ params: { word: ['a', 'z'] } }, 'each value must be a, b or c, not "z"'],
  [{ atMost: { patience: 1 } }, 'there is no figure "patience" to limit'],
  [{ atMost: { slowdown: '2h' } }, 'such as 1.2x, or a number above 0, not "2h"'],
  [{ holdOut: 1 }, 'holdOut must be a share between 0 and 1'],
  [{ holdOut: 0.9999 }, 'leaves no job of log.swf to search on'],
  [{ holdOut: '2024-03-01' }, 'log.swf has no dates'],
  [{ scenario: 'down.yaml' }, 'scenario must be a list of actions'],
])('%j is refused', async (options, message) => {
  await expect(tune(await logOf({ jobs: 50 }), { policy: planted, params: { x: '1:3' }, ...options })).rejects.toThrow(
    message,
  );
});
