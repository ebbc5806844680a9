import fc from 'fast-check';
import { expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { definePolicy, replay, simulate } from '../../src/index.ts';
import { audit } from '../../src/metrics/audit.ts';
import { Run } from '../../src/replay/simulation.ts';
import { literalStarts } from '../support/literal.ts';
import {
  BUILT_INS,
  eventOrders,
  holds,
  inProportion,
  scheduleOf,
  settings,
  startsOf,
  workloads,
} from '../support/workloads.ts';

function literal(workload, { workload: prepared }, hooks, options) {
  const jobs = workload.jobs.map(({ submit, estimate, procs, user }, at) => ({
    ...{ submit, estimate, procs, user: String(user), run: prepared.run[at] },
    low: prepared.lowPriority?.[at] ?? 0,
    requested: prepared.requestedStart?.[at] ?? NaN,
  }));
  return literalStarts(jobs, workload.processors, hooks, { ...workload.scaled, ...options });
}

const LITERAL_POLICIES = {
  fcfs: () => ({ mayBackfill: () => false }),
  easy: () => ({}),
  sjbf: () => ({ backfillOrder: (a, b) => a.estimate - b.estimate }),
  conservative: () => ({ classOf: (job) => job.index }),
  multiqueue: ({ classes }) => ({ classOf: (job) => classes.filter((bound) => job.estimate > bound).length }),
};

test.each(Object.keys(LITERAL_POLICIES))('%s equals the literal reading of the rules', (policy) => {
  holds(250, workloads(), settings, (workload, options) => {
    const schedule = scheduleOf(workload, { ...options, policy });
    const hooks = LITERAL_POLICIES[policy](workload.scaled);
    expect([...schedule.start]).toEqual(literal(workload, schedule, hooks, options));
  });
});

const hookSets = fc.record(
  {
    classOf: fc.constantFrom(
      (job) => job.procs,
      (job) => job.user,
      (job) => job.index,
    ),
    depth: fc.constantFrom(0, 2, 3, Infinity),
    priority: fc.constantFrom(
      (job) => -job.estimate,
      (job, { now }) => Math.floor((now - job.submit) * job.procs),
    ),
    mayStart: fc.constant((job, { usedBy }) => usedBy(job.user) === 0 || usedBy(job.user) + job.procs <= 3),
    backfillOrder: fc.constantFrom(
      (a, b) => b.procs - a.procs,
      (a, b) => a.estimate - b.estimate,
    ),
    mayBackfill: fc.constant((job, { usedBy }) => usedBy(job.user) < 2),
    backfillDepth: fc.constantFrom(1, 3),
  },
  { requiredKeys: [] },
);

test('any mix of hooks equals the literal reading', () => {
  holds(1000, workloads({ most: 20 }), settings, hookSets, (workload, options, hooks) => {
    const schedule = scheduleOf(workload, { ...options, policy: definePolicy({ name: 'mix', ...hooks }) });
    expect([...schedule.start]).toEqual(literal(workload, schedule, hooks, options));
  });
});

test("backfillOrder: 'shortest' equals its comparator, with any other hooks", () => {
  holds(300, workloads(), settings, hookSets, (workload, options, hooks) => {
    const under = (backfillOrder) =>
      startsOf(workload, { ...options, policy: { name: 'mix', ...hooks, backfillOrder } });
    expect(under('shortest')).toEqual(under((a, b) => a.prediction - b.prediction));
  });
});

test.each(BUILT_INS)('every schedule of %s passes the audit', (policy) => {
  holds(200, workloads({ most: 60 }), settings, (workload, options) => {
    expect(audit(scheduleOf(workload, { ...options, policy }))).toEqual([]);
  });
});

/** Each slot that a job on a route held, with the time at which the job started. */
function slotsAndStarts(workload, options, route) {
  const run = Run.start(traceOf(workload), { ...workload.scaled, ...options });
  const slots = [];
  const hear = (happening, entry) => {
    if (entry.route === route && (happening === 'held' || happening === 'movedUp'))
      slots.push([entry.index, entry.slot]);
  };
  run.engine.observe({ hear });
  const { start } = run.finish().schedule;
  return slots.map(([job, slot]) => ({ slot, start: start[job] }));
}

test.each(Object.keys(LITERAL_POLICIES))('under %s a pivot never starts after its slot', (policy) => {
  let promises = 0;
  holds(150, workloads(), eventOrders, (workload, eventOrder) => {
    const held = slotsAndStarts(workload, { policy, eventOrder }, 'queue');
    promises += held.length;
    expect(held.filter(({ slot, start }) => start > slot)).toEqual([]);
  });
  expect(promises).toBeGreaterThan(inProportion(500));
});

test.each(BUILT_INS)('under %s a reservation starts at its slot', (policy) => {
  let promises = 0;
  holds(150, workloads(), settings, (workload, options) => {
    const held = slotsAndStarts(workload, { ...options, policy, reservations: 0.3 }, 'reservation');
    promises += held.length;
    expect(held.filter(({ slot, start }) => start !== slot)).toEqual([]);
  });
  expect(promises).toBeGreaterThan(inProportion(200));
});

test('multiqueue with one class equals easy', () => {
  holds(200, workloads(), settings, (workload, options) => {
    expect(startsOf(workload, { ...options, policy: 'multiqueue', classes: [] })).toEqual(startsOf(workload, options));
  });
});

test.each(BUILT_INS)('replaying A, B, A under %s gives A twice', (policy) => {
  holds(50, workloads(), workloads(), settings, (first, second, options) => {
    const [a, b] = [traceOf(first), traceOf(second)];
    const results = [a, b, a].map((trace) => replay(trace, { ...first.scaled, ...options, policy }));
    expect([results[2].summary, ...results[2].jobs()]).toEqual([results[0].summary, ...results[0].jobs()]);
  });
});

test.each(BUILT_INS)('under %s stepping equals running, and every fork finishes as its parent does', (policy) => {
  holds(60, workloads(), settings, (workload, options) => {
    const simulation = simulate(traceOf(workload), { ...workload.scaled, ...options, policy });
    const forks = [simulation.fork()];
    while (simulation.step()) forks.push(simulation.fork());
    const expected = startsOf(workload, { ...options, policy });
    for (const run of [simulation, ...forks]) expect([...run.finish().schedule.start]).toEqual(expected);
  });
});
