// A fork's memory is its own, and means to it what the parent's means to the parent.
import { expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { simulate } from '../../src/index.ts';
import { copyMemory } from '../../src/kernel/copy.ts';
import { byHand } from '../support/workloads.ts';

const SHORT = Object.freeze({ name: 'short', bounds: Object.freeze([0, 60]) });

test.each([
  ['a Map', () => new Map(), (memory, job) => memory.set(job, 1), (memory, job) => memory.has(job)],
  ['a Set', () => new Set(), (memory, job) => memory.add(job), (memory, job) => memory.has(job)],
  ['a list', () => [], (memory, job) => memory.push(job), (memory, job) => memory.includes(job)],
  [
    'a Map under a frozen constant',
    () => Object.freeze({ kinds: new Map([[SHORT, new Set()]]) }),
    ({ kinds }, job) => kinds.get(SHORT).add(job),
    ({ kinds }, job) => kinds.get(SHORT).has(job),
  ],
])('a fork finds the jobs that its parent put in %s', (_, memory, note, knows) => {
  const policy = {
    name: 'mine',
    memory,
    classOf: (job, state) => note(state.memory, job) && 0,
    mayBackfill: (job, state) => knows(state.memory, job),
  };
  // The last job can be backfilled at 10, when the second ends. Unknown to the policy, it would wait until 110.
  const run = simulate(traceOf(byHand(2, [0, 1, 100], [0, 1, 10], [1, 2, 10], [2, 1, 20])), { policy });
  run.runUntil(5);
  const twin = run.fork();
  for (const one of [twin, run]) expect([...one.finish().schedule.start]).toEqual([0, 0, 100, 10]);
});

test('what was one object stays one, and nothing that can change is shared', () => {
  const counts = { ends: 0 };
  const bytes = new Uint8Array(8);
  const memory = {
    counts,
    sealed: Object.freeze({ inner: Object.freeze([counts]) }),
    views: [bytes, new DataView(bytes.buffer), bytes.subarray(4)],
    match: Object.assign([1], { last: counts, at: 7 }),
    byName: JSON.parse('{"__proto__": {"runs": 3}, "constructor": 4}'),
    self: undefined,
  };
  memory.self = memory;
  const twin = copyMemory(memory);
  twin.counts.ends++;
  twin.views[1].setUint8(4, 9);
  expect([twin.sealed.inner[0].ends, twin.match.last.ends, twin.match.at, counts.ends]).toEqual([1, 1, 7, 0]);
  expect([twin.views[0][4], twin.views[2][0], bytes[4]]).toEqual([9, 9, 0]);
  expect(JSON.stringify(twin.byName)).toBe('{"__proto__":{"runs":3},"constructor":4}');
  expect(twin.self).toBe(twin);
});
