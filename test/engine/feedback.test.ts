import fc from 'fast-check';
import { expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { replay, simulate } from '../../src/index.ts';
import { audit } from '../../src/metrics/audit.ts';
import { BUILT_INS, byHand, holds, settings, startsOf, workloads } from '../support/workloads.ts';

function recorded(workload, waits, columns = {}) {
  const trace = traceOf(workload);
  trace.records.wait.set(waits);
  return { ...trace, records: { ...trace.records, ...columns } };
}

const submitsOf = (result) => [...result.jobs()].map(({ submit }) => submit);
const policies = fc.constantFrom(...BUILT_INS);

// In pyss's order a job with no think time arrives after the end that it awaits, which can break a tie the other way.
test('a schedule that equals the recorded one moves no submission', () => {
  holds(600, workloads({ units: [1] }), settings, policies, (workload, drawn, policy) => {
    const options = { ...workload.scaled, ...drawn, policy, eventOrder: 'batch' };
    const starts = startsOf(workload, options);
    const trace = recorded(
      workload,
      starts.map((start, job) => start - workload.jobs[job].submit),
    );
    const result = replay(trace, { ...options, feedback: true });
    expect(result.summary.drift).toEqual({ mean: 0, earliest: 0, latest: 0 });
    expect([...result.schedule.start]).toEqual(starts);
  });
});

test("with any recorded waits every job runs, each user's in their order, and a fork goes on alike", () => {
  const waits = fc.array(fc.integer({ min: -1, max: 12 }), { minLength: 30, maxLength: 30 });
  holds(400, workloads(), settings, policies, waits, (workload, options, policy, drawn) => {
    const trace = recorded(workload, [0, ...drawn].slice(0, workload.jobs.length));
    const simulation = simulate(trace, { ...workload.scaled, ...options, policy, feedback: true });
    simulation.runUntil(15);
    const fork = simulation.fork();
    const result = simulation.finish();
    expect(audit(result.schedule)).toEqual([]);
    expect([...fork.finish().jobs()]).toEqual([...result.jobs()]);
    const submits = [...result.jobs()].filter(({ user }) => user === '1').map(({ submit }) => submit);
    expect(submits).toEqual(submits.toSorted((a, b) => a - b));
  });
});

test('a job follows the end that it waited for by its think time, and the next keeps its distance', () => {
  // In the log, job 2 ran at once and job 3 came 20 s after its end. Here job 2 waits 100 s for job 1.
  const workload = byHand(1, [0, 1, 100, 100, 1], [0, 1, 10, 10, 2], [30, 1, 10, 10, 2], [35, 1, 10, 10, 2]);
  const result = replay(recorded(workload, [0, 0, 0, 0]), { feedback: true });
  expect(submitsOf(result)).toEqual([0, 0, 130, 135]);
  expect(result.summary.drift).toEqual({ mean: 50, earliest: 0, latest: 100 });
});

test('a job that ends sooner than it did brings the next forward', () => {
  const trace = recorded(byHand(1, [0, 1, 10], [600, 1, 10]), [500, 0]);
  expect(submitsOf(replay(trace, { feedback: true }))).toEqual([0, 100]);
});

test('a preceding job and a think time that the log gives are used as given', () => {
  const workload = byHand(2, [0, 1, 50, 50, 1], [5, 1, 10, 10, 2]);
  const trace = recorded(workload, [-1, -1], {
    precedingJob: Float64Array.of(-1, 1),
    thinkTime: Float64Array.of(-1, 7),
  });
  expect(submitsOf(replay(trace, { feedback: true }))).toEqual([0, 57]);
});

test('a user whose job is cancelled goes on from then', () => {
  const trace = recorded(byHand(1, [0, 1, 100], [110, 1, 10]), [0, 0]);
  expect(submitsOf(replay(trace, { feedback: true, scenario: [{ at: 40, cancel: 1 }] }))).toEqual([0, 50]);
});

test('a log without users or recorded waits is refused, and so is another load', () => {
  expect(() => replay(traceOf(byHand(1, [0, 1, 10])), { feedback: true })).toThrow('has no recorded waits');
  expect(() => replay(recorded(byHand(1, [0, 1, 10, 10, -1]), [0]), { feedback: true })).toThrow('has no users');
  expect(() => replay(recorded(byHand(1, [0, 1, 10]), [0]), { feedback: true, load: 2 })).toThrow('--load cannot');
});
