import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { loadPolicy, loadScenario, replay } from '../../src/index.ts';
import { observe } from '../../src/live/observation.ts';
import { Session } from '../../src/live/session.ts';
import { scenarioText, stateOf } from '../../src/live/state.ts';
import { viewOf } from '../../src/live/view.ts';
import { BUILT_IN } from '../../src/scheduler/policies/built-in.ts';
import { scratch } from '../support/cli.ts';
import { BUILT_INS, byHand, search, settings, workloads } from '../support/workloads.ts';

const builtIn = new Map(BUILT_IN.map((policy) => [policy.name, policy]));
const open = (workload, options = {}, policies = builtIn) => new Session(traceOf(workload), options, policies);

// Long enough for a run to pass many checkpoints.
const UNIT = 200;
const time = fc.integer({ min: 0, max: 50 }).map((units) => units * UNIT);
const effects = fc.oneof(
  fc.record({ policy: fc.constantFrom(...BUILT_INS) }),
  fc.record({ failure: fc.record({ processors: fc.integer({ min: 1, max: 8 }), duration: fc.constant(3 * UNIT) }) }),
  fc.record({ resize: fc.integer({ min: 8, max: 12 }) }),
  fc.record({ submit: fc.record({ procs: fc.constant(2), run: fc.constant(UNIT) }) }),
);
const moves = fc.record({
  pick: fc.nat(),
  move: fc.oneof(
    fc.record({ seek: time }),
    fc.record({ seek: time }),
    fc.record({ action: effects, ahead: fc.constantFrom(0, 0, 5 * UNIT) }),
    fc.record({
      action: effects,
      when: fc.constantFrom({ queueOver: 2 }, { queueOver: 1, once: true }, { every: 9 * UNIT }),
    }),
    fc.constant({ fork: true }),
    fc.constant({ undo: true }),
  ),
});

test('however a run is steered, rewound and forked, each branch equals its saved scenario', {
  tags: 'slow',
}, async () => {
  const file = join(scratch(), 'scenario.yaml');
  const property = fc.asyncProperty(
    workloads({ units: [UNIT] }),
    settings,
    fc.array(moves, { maxLength: 12, size: 'max' }),
    async (workload, drawn, script) => {
      const options = { ...workload.scaled, ...drawn };
      const session = open(workload, options);
      const { branches, clock } = session;
      for (const { pick, move } of script) {
        const branch = branches[pick % branches.length];
        if ('seek' in move) await session.seek(move.seek);
        else if (move.action)
          session.ask(branch, { action: move.action, ...(move.when ?? { at: clock.now + move.ahead }) });
        else if (move.fork && branches.length < 4) await session.fork(branch);
        else if (branch.deeds.length > 0) await session.withdraw(branch, branch.deeds[pick % branch.deeds.length].id);
      }
      await session.seek(60 * UNIT);
      session.requests.remove(() => true);
      await session.seek(Infinity);
      for (const branch of branches) {
        writeFileSync(file, scenarioText(branch, 'schedsim replay'));
        const saved = replay(traceOf(workload), { ...options, scenario: await loadScenario(file) });
        expect(observe(branch).meanSlowdown).toBeCloseTo(saved.summary.slowdown.mean, 9);
        expect([...branch.run.finish().jobs()]).toEqual([...saved.jobs()]);
      }
    },
  );
  await fc.assert(property, search(250));
});

const crowded = byHand(
  4,
  [0, 3, 100, 200],
  [10, 4, 10],
  [20, 4, 10],
  [30, 1, 20],
  [500, 4, 100],
  [510, 4, 10],
  [520, 4, 10],
);

test('observations come at a time, every so often, and when the queue becomes long, and again after a rewind', async () => {
  const session = open(crowded);
  const seen = [];
  session.on('observation', ({ request, time: when }) => seen.push([request, when]));
  for (const when of [{ at: 15 }, { every: 250 }, { queueOver: 1 }]) session.ask(session.branches[0], when);
  await session.seek(600);
  expect(seen.splice(0)).toEqual([
    [1, 15],
    [3, 21],
    [2, 250],
    [2, 500],
    [3, 521],
  ]);
  await session.seek(300);
  await session.seek(600);
  expect(seen).toEqual([
    [2, 500],
    [3, 521],
  ]);
});

test('a rewind does not double the actions of a standing request', async () => {
  const session = open(crowded);
  session.ask(session.branches[0], { every: 200, action: { resize: 5 } });
  for (const target of [450, 200, 100, 450]) await session.seek(target);
  expect(stateOf(session).branches[0].actions.map(({ at }) => at)).toEqual([200, 400]);
});

test('the view holds the plan, and no run time', async () => {
  const session = open(crowded);
  session.ask(session.branches[0], { action: { outage: { start: 300, duration: 50, processors: 1 } } });
  await session.seek(60);
  const { boxes, queues, capacity } = viewOf(session.branches[0], 1000);
  expect(boxes.map(({ job, kind, start, end, ranges }) => [job, kind, start, end, ranges])).toEqual([
    ['4', 'backfill', 30, 50, [[3, 4]]],
    ['1', 'run', 0, 200, [[0, 3]]],
    ['2', 'slot', 200, 210, [[0, 4]]],
  ]);
  expect(queues).toMatchObject([
    {
      length: 2,
      jobs: [
        { job: '2', slot: 200 },
        { job: '3', slot: null },
      ],
    },
  ]);
  expect(capacity.map(Object.values)).toEqual([
    [0, 4],
    [300, 3],
    [350, 4],
  ]);
});

test("a policy's fault stops the clock before it, and a change of policy goes on from there", async () => {
  const session = open(crowded, { policy: { name: 'frail', classOf: ({ id }) => (id === '6' ? NaN : 0) } });
  await expect(session.seek(9000)).rejects.toThrow('job 6, time 510');
  expect(stateOf(session)).toMatchObject({ time: 501, error: expect.stringContaining('returned NaN') });
  session.ask(session.branches[0], { action: { policy: 'easy' } });
  await session.seek(9000);
  expect(stateOf(session)).toMatchObject({ done: true, error: null, branches: [{ finished: 7 }] });
});

test("a policy file's own variables do not leak between branches", async () => {
  const file = join(scratch(), 'mine.js');
  writeFileSync(
    file,
    "let seen = 0;\nexport default { name: 'mine', priority: () => (++seen === 7 ? 1 : 0), priorityPeriod: Infinity };",
  );
  const policy = await loadPolicy(file);
  const session = open(crowded, { policy }, new Map([[file, policy]]));
  await session.seek(490);
  await session.fork(session.branches[0]);
  await session.seek(9000);
  expect(session.branches.map(({ run }) => [...run.finish().schedule.start].slice(5))).toEqual([
    [610, 600],
    [610, 600],
  ]);
});

test('undoing a submit leaves other cancels on their jobs, and takes its own with it', async () => {
  const session = open(crowded);
  const ask = (action) => session.ask(session.branches[0], { at: 200, action }).id;
  const submits = [1, 2, 3].map((procs) => ask({ submit: { procs, run: 50 } }));
  ask({ cancel: 'added-2' });
  await session.withdraw(session.branches[0], submits[0]);
  const cancelled = [...session.branches[0].run.fork().finish().jobs()].filter(({ fate }) => fate === 'cancelled');
  expect(cancelled).toMatchObject([{ procs: 2 }]);
  await session.withdraw(session.branches[0], submits[1]);
  expect(stateOf(session).branches[0].actions).toMatchObject([{ action: { submit: { id: 'added-3' } } }]);
  expect(() => ask({ submit: { id: 7, procs: 1, run: 1 } })).toThrow('there is a job "7" already');
});

test('a condition does not act before it was set, and a rewind that fails changes nothing', async () => {
  const file = join(scratch(), 'mine.js');
  writeFileSync(file, "export default { name: 'mine' };");
  const policy = await loadPolicy(file);
  const session = open(crowded, { policy }, new Map([[file, policy]]));
  await session.seek(300);
  session.ask(session.branches[0], { queueOver: 1, action: { resize: 3 } });
  await session.seek(0);
  await session.seek(550);
  const before = stateOf(session);
  expect(before.branches[0]).toMatchObject({ stranded: 3, actions: [{ at: 521 }] });
  writeFileSync(file, '');
  await expect(session.seek(100)).rejects.toThrow('mine.js');
  expect(stateOf(session)).toEqual(before);
});
