// The short cuts that only a long queue sets off must change no start.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { simulate } from '../../src/index.ts';
import { multifactor } from '../../src/scheduler/policies/multifactor.ts';
import { literalStarts } from '../support/literal.ts';
import { byHand, holds, scheduleOf, settings, startsOf, workloads } from '../support/workloads.ts';

/** Each job is submitted several times over, as users do, though the copies run for different times. */
const bursts = (most) =>
  fc
    .tuple(workloads({ most }), fc.array(fc.constantFrom(1, 2, 6, 12), { minLength: most, maxLength: most }))
    .map(([workload, copies]) => ({
      ...workload,
      jobs: workload.jobs.flatMap((job, at) =>
        Array.from({ length: copies[at] }, (_, copy) => ({
          ...job,
          procs: at % 3 === 0 ? job.procs : 1,
          run: job.run / (1 + ((copy * at) % 3)),
        })),
      ),
    }));

test('moving like jobs up as a batch equals the literal reading', () => {
  holds(60, bursts(6), settings, (workload, options) => {
    const { start, workload: prepared } = scheduleOf(workload, { ...options, policy: 'conservative' });
    const jobs = workload.jobs.map((job, at) => ({
      ...job,
      run: prepared.run[at],
      low: prepared.lowPriority?.[at] ?? 0,
      requested: prepared.requestedStart?.[at] ?? NaN,
    }));
    const literal = literalStarts(jobs, workload.processors, { depth: Infinity }, { ...workload.scaled, ...options });
    expect([...start]).toEqual(literal);
  });
});

test('ranking at every pass equals keeping the queue sorted', () => {
  const priority = (job, { now }) => Math.floor(((now - job.submit) * job.procs) / job.estimate);
  const extras = fc.constantFrom(
    {},
    { classOf: (job) => job.user, depth: 2 },
    { mayBackfill: (job) => job.user !== '2' },
    { mayBackfill: (job, { usedBy }) => usedBy(job.user) < 2 },
    { backfillOrder: 'shortest' },
    { backfillDepth: 40 },
  );
  holds(120, bursts(30), settings, extras, (workload, options, hooks) => {
    const under = (priorityPeriod) =>
      startsOf(workload, { ...options, policy: { name: 'mine', steady: true, priority, priorityPeriod, ...hooks } });
    // Two instants can be a rounding error apart, and a power of two still tells them from each other.
    expect(under(0)).toEqual(under(2 ** -80));
  });
});

test("multifactor's cohorts change no start", () => {
  const plain = Object.fromEntries(Object.entries(multifactor));
  const params = fc.record({
    period: fc.constantFrom(1, 7),
    maxAge: fc.constantFrom(5, 100),
    halfLife: fc.constant(20),
    size: fc.constantFrom(0, 500, -500),
    depth: fc.constantFrom(0, 1, 3),
    testDepth: fc.constantFrom(4, 500),
    userCap: fc.constantFrom(0, 3),
  });
  holds(150, bursts(20), settings, params, (workload, options, params) => {
    const under = (policy) => startsOf(workload, { ...options, policy, params });
    expect(under('multifactor')).toEqual(under(plain));
  });
});

describe('backfill hooks whose answers are remembered', () => {
  const WIDEST = 2;
  const area = ({ procs, estimate }) => procs * estimate;
  let ends = 0;
  const onEnd = () => ends++;
  /** Reading the clock makes a hook one that must be asked at each pass. */
  const askedEachTime = (hooks) => {
    const watched = ['backfillOrder', 'mayBackfill'].filter((name) => hooks[name]);
    const wrap = (name) => [name, (...given) => given.at(-1).now >= 0 && hooks[name](...given)];
    return { ...hooks, ...Object.fromEntries(watched.map(wrap)) };
  };

  test.each([
    { backfillOrder: (a, b) => area(b) - area(a), mayBackfill: ({ procs }) => procs < WIDEST },
    { backfillOrder: (a, b) => (a.estimate > b.estimate ? 1 : -1), mayBackfill: (job) => job.user !== '1', onEnd },
    {
      backfillOrder: (a, b) => b.procs - a.procs,
      mayBackfill: (job, state) => job.user === '1' && job.procs < state.free,
    },
    {
      backfillOrder: (a, b) => a.prediction - b.prediction,
      predict: (job) => job.estimate / 2,
      depth: 2,
      steady: true,
    },
    { mayBackfill: (job) => job.user === '1', backfillDepth: 30, priority: (job) => job.procs, steady: true },
    { backfillOrder: (a, b) => area(a) - area(b), mayBackfill: (job) => job.user !== '1', classOf: area, steady: true },
    {
      backfillOrder: (a, b) => (ends % 2 ? 1 : -1) * (a.estimate - b.estimate),
      mayBackfill: () => ends % 3 > 0,
      onEnd,
    },
    { mayBackfill: (job) => typeof ends === 'number' && job.index % 3 === ends % 3, onEnd },
    {
      backfillOrder: (a, b, { processors }) => (processors - 8.5) * (a.estimate - b.estimate),
      mayBackfill: (job, { processors }) => job.user !== '1' || processors > 8,
    },
    { backfillOrder: (a, b) => Math.sqrt((a.index % 3) - 1) - Math.sqrt((b.index % 3) - 1) || a.index - b.index },
  ])('give the starts that they give when asked at each pass: %#', (hooks) => {
    holds(40, bursts(30), settings, (workload, options) => {
      const scenario = [{ at: workload.jobs.at(-1).submit, resize: 9 }];
      const under = (own) => {
        ends = 0;
        return startsOf(workload, { ...options, scenario, policy: { name: 'mine', ...own } });
      };
      expect(under(hooks)).toEqual(under(askedEachTime(hooks)));
    });
  });

  test('keep no order whose tie-break reads the run, though no tie has come up yet', () => {
    const wide = Array.from({ length: 40 }, (_, at) => [1, 6, 100 + at]);
    const workload = byHand(6, [0, 1, 9000, 9000, 3], ...wide, [5, 3, 10, 10, 1], [5, 2, 50, 50, 1], [5, 1, 50, 50, 2]);
    const backfillOrder = (a, b, { usedBy }) => a.estimate - b.estimate || usedBy(a.user) - usedBy(b.user);
    // One sort, with nothing of either user's running, leaves the last two in queue order.
    expect(startsOf(workload, { policy: { name: 'mine', backfillOrder } }).slice(-3)).toEqual([5, 5, 15]);
  });

  // 300 narrow jobs fit beside the first, behind a pivot, and each of 300 later arrivals causes a pass.
  const crowd = byHand(
    2,
    [0, 1, 9000],
    [0, 2, 10],
    ...Array.from({ length: 600 }, (_, at) => [Math.max(1, at - 298), 1, 1 + (at % 7)]),
  );

  test('are asked a few times for each job, and not at each pass', () => {
    let calls = 0;
    const counted =
      (hook) =>
      (...given) =>
        ++calls && hook(...given);
    for (const hooks of [
      { mayBackfill: counted(({ procs }) => procs > WIDEST) },
      { backfillOrder: counted((a, b) => area(a) - area(b)) },
    ]) {
      const callsUnder = (own) => {
        calls = 0;
        startsOf(crowd, { policy: { name: 'mine', ...own } });
        return calls;
      };
      expect(callsUnder(hooks)).toBeLessThan(callsUnder(askedEachTime(hooks)) / 10);
    }
  });

  test('are remembered beside another hook only if the policy says that it is steady', () => {
    const barredUnder = (hooks) => {
      const run = simulate(traceOf(crowd), { policy: { name: 'mine', mayBackfill: (job) => job.procs > 2, ...hooks } });
      run.runUntil(500);
      return run.engine.jobs.queue.waiting().filter(({ barred }) => barred).length;
    };
    expect(barredUnder({})).toBe(600);
    expect(barredUnder({ memory: () => 0, depth: () => 1 })).toBe(600);
    expect(barredUnder({ onEnd, steady: true })).toBe(600);
    expect(barredUnder({ onEnd })).toBe(0);
    expect(barredUnder({ steady: false })).toBe(0);
  });
});
