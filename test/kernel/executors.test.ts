import fc from 'fast-check';
import { expect, test } from 'vitest';
import phold from '../../examples/phold/model.js';
import { run } from '../../src/kernel.ts';
import { inProportion, search } from '../support/workloads.ts';
import random from './models/random.js';
import scripted from './models/scripted.js';

const THREADED = ['barrier', 'horizon', 'optimistic'];
const EXECUTORS = ['sequential', ...THREADED];
const LISTS = ['calendar', 'heap', 'henriksen', 'linked', 'splay'];

test.each(EXECUTORS)('PHOLD handles 101,748 messages before time 100 under %s', async (executor) => {
  const { results, counts } = await run(phold, { until: 100, executor, threads: 3 });
  expect(results.reduce((sum, { handled }) => sum + handled, 0)).toBe(101_748);
  expect(counts.messages).toBe(101_748);
});

/** The bytes that a run gives, up to and including its error. */
async function outcome(options) {
  const records = [];
  const end = await run(random, { ...options, onRecord: (record) => records.push(record) }).catch((error) => error);
  const last = end instanceof Error ? end.message : [end.results, end.counts.messages];
  return { bytes: JSON.stringify([records, last]), counts: end.counts };
}

test(
  'random models give the same bytes under every executor, event list and thread count',
  { tags: 'slow' },
  async () => {
    const params = fc.record({
      shape: fc.integer({ min: 1, max: 2 ** 30 }),
      processes: fc.integer({ min: 2, max: 9 }),
      ties: fc.boolean(),
      lookaheads: fc.constantFrom(
        [0],
        [0.25],
        [0, 0.5],
        [0.25, 1, 3],
        [0.25, Infinity],
        [0.1, 0.7, Infinity, Infinity],
      ),
      failAt: fc.constantFrom(Infinity, Infinity, Infinity, 9),
    });
    const how = fc.record({
      list: fc.constantFrom(...LISTS),
      sublists: fc.constantFrom(1, 1, 2, 4, 8),
      threads: fc.constantFrom(1, 2, 2, 3, 5),
      window: fc.constantFrom(undefined, 0.5, 4, Infinity),
      saveEvery: fc.constantFrom(1, 1, 2, 7),
    });
    const seen = { undone: 0, antiMessages: 0, errors: 0 };
    const property = fc.asyncProperty(params, fc.tuple(how, how, how, how), async (params, hows) => {
      const common = { params, seed: params.shape, until: 15 };
      const expected = await outcome({ ...common, list: 'linked' });
      if (expected.counts === undefined) expect(expected.bytes).toMatch(/"process \d, at time [\d.]+: digest \d+"\]$/);
      seen.errors += expected.counts === undefined;
      for (const [at, executor] of EXECUTORS.entries()) {
        const { bytes, counts } = await outcome({ ...common, ...hows[at], executor });
        expect(bytes === expected.bytes, executor).toBe(true);
        seen.undone += counts?.undone ?? 0;
        seen.antiMessages += counts?.antiMessages ?? 0;
      }
    });
    await fc.assert(property, { ...search(25), endOnFailure: true });
    expect(Math.min(seen.undone, seen.antiMessages)).toBeGreaterThan(inProportion(1000));
    expect(seen.errors).toBeGreaterThan(0);
  },
  3_600_000,
);

test.each(EXECUTORS)('%s gives messages by sender, time sent and order sent', async (executor) => {
  const { records } = await run(scripted, { params: { name: 'order' }, executor, threads: 3 });
  const data = ['0a', '0b', '1a', '1b', '1c', '2a', '2b'].map((text) => {
    return { from: Number(text[0]), sent: text === '1c' ? 1 : 0, data: text };
  });
  expect(records).toEqual([{ time: 3, process: 0, data }]);
});

test.each(['sequential', 'barrier', 'horizon'])('%s lets processes take turns at shared memory', async (executor) => {
  let sums = [1, 2, 3, 4, 5];
  for (let step = 0; step < 200; step++) sums = sums.map((_, id) => (sums.reduce((a, b) => a + b) + id) % 1009);
  const cells = new Int32Array(new SharedArrayBuffer(20));
  const { results } = await run(scripted, { params: { name: 'shared', cells }, until: 401, executor, threads: 64 });
  expect(results).toEqual(sums);
});

test('horizons let a process run as far as its own channels allow', async () => {
  const roundsOf = async (executor) =>
    (await run(scripted, { params: { name: 'chain' }, until: 51, executor, threads: 2 })).counts.rounds;
  // Nothing can reach process 0, so it ends in the first round, and frees process 1 to end in the second.
  expect([await roundsOf('barrier'), await roundsOf('horizon')]).toEqual([50, 2]);
});

const eager = { executor: 'optimistic', threads: 2, window: Infinity };

test('a rerun that sends the same message sends no anti-message', async () => {
  const { records, counts } = await run(scripted, { params: { name: 'relay', same: true }, ...eager });
  expect(records).toEqual([{ time: 4, process: 2, data: [0] }]);
  expect(counts).toMatchObject({ rollbacks: [0, 1, 0, 0], undone: 1, antiMessages: 0 });
});

test('a rerun that sends another message chases the first, and its record never leaves', async () => {
  const { records, counts } = await run(scripted, { params: { name: 'relay' }, ...eager });
  expect(records).toEqual([{ time: 4, process: 2, data: [7] }]);
  expect(counts).toMatchObject({ rollbacks: [0, 1, 1, 0], undone: 2, antiMessages: 1 });
});

test('nothing runs beyond GVT plus the window', async () => {
  const { counts } = await run(scripted, { params: { name: 'relay' }, ...eager, window: 0.5 });
  expect(counts.undone).toBe(0);
});

test('an error that is rolled back is no error', async () => {
  const { records, counts } = await run(scripted, { params: { name: 'doomed' }, ...eager });
  expect(records).toEqual([{ time: 5, process: 1, data: 'spared' }]);
  expect(counts.rollbacks).toEqual([0, 1]);
});

test('optimistic memory stays flat over a run ten times as long', { tags: 'slow' }, async () => {
  const heapOf = async (until) => {
    const options = { params: { name: 'weighed', until }, until, executor: 'optimistic', threads: 2, onRecord() {} };
    const { results, counts } = await run(scripted, options);
    expect(counts.undone).toBeGreaterThan(until);
    return Math.max(...results);
  };
  // A thread handles 230,000 more messages in the long run, so that keeping 9 bytes for each would fail.
  expect((await heapOf(500)) - (await heapOf(50))).toBeLessThan(2e6);
});
