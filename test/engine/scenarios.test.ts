import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import ageing from '../../policies/ageing.ts';
import selective from '../../policies/selective.ts';
import { traceOf } from '../../src/authoring/cases.ts';
import { replay, simulate } from '../../src/index.ts';
import { audit } from '../../src/metrics/audit.ts';
import { BUILT_INS, byHand, holds, scheduleOf, settings, startsOf, workloads } from '../support/workloads.ts';

const choices = fc.constantFrom(
  ...BUILT_INS.map((policy) => ({ policy })),
  { policy: ageing },
  { policy: selective, params: { patience: 4 } },
);
const time = fc.integer({ min: 0, max: 60 });
const count = fc.integer({ min: 1, max: 9 });
const duration = fc.option(fc.integer({ min: 1, max: 20 }), { nil: undefined });
const actions = time.chain((at) =>
  fc
    .oneof(
      choices,
      fc.record({ outage: fc.record({ start: fc.integer({ min: at, max: at + 15 }), duration, processors: count }) }),
      fc.record({ failure: fc.record({ duration, processors: count }) }),
      fc.record({ resize: count }),
      fc.record({ cancel: fc.integer({ min: 1, max: 30 }) }),
      fc.record({
        submit: fc.record({ procs: count, run: count, requestedStart: fc.constantFrom(undefined, at, at + 6) }),
      }),
    )
    .map((effect) => ({ at, ...effect })),
);
const scenarios = fc.array(actions, { maxLength: 6 });
const within = (workload, scenario) => scenario.filter(({ cancel }) => !(cancel > workload.jobs.length));
const resultsOf = (run) => [...run.finish().jobs()];

/** A scenario may leave no job to measure, which is an error of its own. */
function setUp(workload, options) {
  const simulation = simulate(traceOf(workload), { ...workload.scaled, ...options });
  const probe = simulation.fork();
  while (probe.step());
  fc.pre(probe.finished > 0);
  return simulation;
}

describe('properties', () => {
  test('a switch at time 0 equals starting with that policy', () => {
    holds(300, workloads(), settings, choices, choices, (workload, options, first, second) => {
      const switched = startsOf(workload, { ...options, ...first, scenario: [{ at: 0, ...second }] });
      expect(switched).toEqual(startsOf(workload, { ...options, ...second }));
    });
  });

  test('a switch leaves every earlier start alone', () => {
    holds(300, workloads(), settings, choices, choices, time, (workload, options, first, second, at) => {
      const earlier = (starts) => starts.map((start) => (start < at ? start : 'later'));
      const switched = startsOf(workload, { ...options, ...first, scenario: [{ at, ...second }] });
      expect(earlier(switched)).toEqual(earlier(startsOf(workload, { ...options, ...first })));
    });
  });

  test('an action that touches nothing changes nothing', () => {
    holds(400, workloads(), settings, choices, time, (workload, options, choice, at) => {
      const plain = scheduleOf(workload, { ...options, ...choice });
      const ended = plain.start[0] + plain.workload.run[0] < at;
      const scenario = [{ at, resize: workload.processors }, ...(ended ? [{ at, cancel: 1 }] : [])];
      expect(startsOf(workload, { ...options, ...choice, scenario })).toEqual([...plain.start]);
    });
  });

  test('no scenario overruns the machine, and only cancelled and too-wide jobs are lost', () => {
    holds(1500, workloads(), settings, choices, scenarios, (workload, options, choice, drawn) => {
      const scenario = within(workload, drawn);
      const result = setUp(workload, { ...options, ...choice, scenario }).finish();
      expect(audit(result.schedule, true)).toEqual([]);
      const inOrder = scenario.toSorted((a, b) => a.at - b.at);
      const size = inOrder.findLast((action) => action.resize)?.resize ?? workload.processors;
      const losses = scenario
        .flatMap((action) => action.outage ?? action.failure ?? [])
        .filter((loss) => !loss.duration);
      const left = losses.reduce((sum, loss) => sum - loss.processors, size);
      for (const job of result.jobs()) {
        if (job.fate === 'stranded') expect(job.procs).toBeGreaterThan(left);
        else if (job.fate === 'cancelled') expect(scenario.map(({ cancel }) => String(cancel))).toContain(job.id);
        else expect(job.start).toBeGreaterThanOrEqual(job.submit);
      }
    });
  });

  test('a run steered as it goes equals its scenario, and so does every fork of that', () => {
    holds(400, workloads(), settings, choices, scenarios, (workload, options, choice, drawn) => {
      const scenario = within(workload, drawn).toSorted((a, b) => a.at - b.at);
      const planned = setUp(workload, { ...options, ...choice, scenario });
      const steered = simulate(traceOf(workload), { ...workload.scaled, ...options, ...choice });
      const forks = [];
      for (const { at, ...effect } of scenario) {
        steered.runUntil(at);
        steered.apply(effect);
        planned.runUntil(at);
        forks.push(planned.fork());
      }
      const expected = resultsOf(planned);
      for (const run of [steered, ...forks]) expect(resultsOf(run)).toEqual(expected);
    });
  });

  test('steering a fork never disturbs its parent', () => {
    holds(200, workloads(), settings, choices, scenarios, time, (workload, options, choice, drawn, at) => {
      const parent = simulate(traceOf(workload), { ...workload.scaled, ...options, ...choice });
      parent.runUntil(at);
      const fork = parent.fork();
      for (const action of within(workload, drawn)) if (action.at >= at) fork.apply(action);
      while (fork.step());
      expect([...parent.finish().schedule.start]).toEqual(startsOf(workload, { ...options, ...choice }));
    });
  });
});

describe('rules', () => {
  const under = (workload, ...scenario) => replay(traceOf(workload), { scenario });

  test('the machine drains towards an announced outage, and short jobs fill the gap', () => {
    const workload = byHand(4, [0, 4, 10], [1, 4, 100], [2, 4, 20]);
    const { schedule, summary } = under(workload, { at: 5, outage: { start: 50, duration: 10, processors: 1 } });
    expect([...schedule.start]).toEqual([0, 60, 10]);
    expect(summary.disruption).toEqual({ killed: 0, cancelled: 0, stranded: 0, lostWork: 0 });
    expect(summary.utilisation).toBe((4 * 130) / (4 * 160 - 10));
  });

  test('an outage kills the newest of the jobs that could not drain', () => {
    const workload = byHand(4, [0, 2, 100], [1, 2, 100]);
    const { schedule, summary } = under(workload, { at: 5, outage: { start: 21, duration: 10, processors: 1 } });
    expect([...schedule.start]).toEqual([0, 31]);
    expect(summary.disruption).toMatchObject({ killed: 1, lostWork: 40 });
  });

  test('a failure kills the jobs that it hits, which keep their places in the queue', () => {
    const { schedule, summary } = under(byHand(2, [0, 2, 100], [1, 2, 10]), {
      at: 30,
      failure: { processors: 1, duration: '1m' },
    });
    expect([...schedule.start]).toEqual([90, 190]);
    expect(summary.disruption).toMatchObject({ killed: 1, lostWork: 60 });
  });

  test('a failure spares a job that ends at that instant, in either event order', () => {
    for (const eventOrder of ['batch', 'pyss']) {
      const scenario = [{ at: 100, failure: { processors: 2, duration: 5 } }];
      expect(startsOf(byHand(2, [0, 2, 100, 500], [1, 2, 10]), { eventOrder, scenario })).toEqual([0, 105]);
    }
  });

  test('a job too wide for a shrunken machine blocks no other, and comes back if it grows', () => {
    const workload = byHand(4, [10, 4, 10], [11, 1, 10]);
    const shrunk = under(workload, { at: 0, resize: 2 });
    expect([...shrunk.jobs()].map(({ start, fate }) => [start, fate])).toEqual([
      [NaN, 'stranded'],
      [11, 'pivot'],
    ]);
    expect(shrunk.summary.jobs).toMatchObject({ replayed: 2, measured: 1 });
    expect([...under(workload, { at: 0, resize: 2 }, { at: 50, resize: 4 }).schedule.start]).toEqual([50, 11]);
  });

  test('the figures know of a shrunken machine, and of what it stranded', () => {
    const { summary } = under(
      byHand(4, [0, 1, 100], [100, 1, 100]),
      { at: 0, submit: { procs: 4, run: 25, requestedStart: 50 } },
      { at: 0, resize: 2 },
    );
    expect(summary).toMatchObject({ offeredLoad: 1.5, reservations: { requested: 1, missed: 1, meanDelay: null } });
    expect(summary.warnings.at(-1)).toContain('leave out 1 job that never ran');
  });

  test('an action that misses the log gets a warning, and one with no time does not miss it', () => {
    const workload = byHand(1, [1000, 1, 10]);
    const failure = { processors: 1, duration: 5 };
    expect(
      under(workload, { at: 0, failure }, { at: 0, policy: 'fcfs' }, { at: 2000, resize: 3 }).summary.warnings,
    ).toEqual(["The scenario has 2 actions outside the log's own jobs, which run from second 1000 to 1010."]);
    const simulation = simulate(traceOf(workload));
    simulation.apply({ failure });
    expect(resultsOf(simulation)[0].start).toBe(1005);
  });

  test('a reservation keeps its slot through an outage unless they collide', () => {
    const reserve = (requestedStart) => ({ at: 0, submit: { procs: 2, run: 10, requestedStart } });
    const outage = { at: 1, outage: { start: 45, duration: 20, processors: 1 } };
    expect([...under(byHand(2, [0, 1, 1]), reserve(50), reserve(70), outage).schedule.start]).toEqual([0, 80, 70]);
  });

  test('a job can be cancelled before it arrives, in the queue, or as it runs, but not once it has ended', () => {
    const workload = byHand(1, [0, 1, 10], [1, 1, 10], [2, 1, 10], [3, 1, 10], [50, 1, 10]);
    const result = under(workload, ...[1, 2, 3, 5].map((cancel) => ({ at: 14, cancel })));
    expect([...result.jobs()].map(({ fate }) => fate)).toEqual([
      'pivot',
      'cancelled',
      'cancelled',
      'pivot',
      'cancelled',
    ]);
    expect(result.schedule.start[3]).toBe(14);
    expect(result.summary.disruption).toMatchObject({ cancelled: 3, lostWork: 4 });
  });

  test("a time written as text counts from the first job's submit", () => {
    const result = under(byHand(2, [1000, 1, 10]), {
      at: '2h',
      submit: { id: 'extra', user: 'ops', procs: 2, run: '5m' },
    });
    expect([...result.jobs()][1]).toMatchObject({ id: 'extra', user: 'ops', submit: 8200, start: 8200, end: 8500 });
  });

  test.each([
    [{ at: 1 }, /just one of policy, outage/],
    [{ at: 1, resize: 2, cancel: 1 }, /just one of/],
    [{ at: 'soon', resize: 2 }, /at must be the log's seconds.*"soon"/],
    [{ at: 1, outage: { start: 5 } }, /outage.processors is missing/],
    [{ at: 1, outage: { start: 5, processors: 1, length: 4 } }, /outage has no field "length"/],
    [{ at: 9, outage: { start: 5, processors: 1 } }, /outage.start \(5\) must not be before at \(9\)/],
    [{ at: 1, submit: { procs: 1, run: 9, estimate: 5 } }, /must not exceed submit.estimate/],
    [{ at: 1, cancel: 77 }, /cannot cancel job "77"/],
    [{ at: 1, policy: 'multifactor', params: { ages: 1 } }, /no parameter "ages"/],
  ])('%j is refused', (action, message) => {
    expect(() => scheduleOf(byHand(2, [0, 1, 10]), { scenario: [action] })).toThrow(message);
  });

  test('an action cannot change an instant that has been simulated', () => {
    const simulation = simulate(traceOf(byHand(2, [10, 1, 10])));
    simulation.step();
    expect(() => simulation.apply({ at: 10, resize: 1 })).toThrow('at (10) has passed; the soonest is 11');
  });
});
