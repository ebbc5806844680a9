// A comparison's periods are cut by the submits in the log, whatever has moved them in the replay.
import { expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { measureNamed } from '../../src/experiment/judging/measure.ts';
import { scoreOf } from '../../src/experiment/judging/scores.ts';
import { replay } from '../../src/index.ts';
import { asWorkload } from '../../src/workload/workload.ts';

// Two jobs that cannot run together, at 0, 1,000 and 2,000. The second of each pair waits 10, 20 and 30 s.
const jobs = [0, 0, 1, 1, 2, 2].map((pair) => ({ submit: 1000 * pair, run: 10 * (pair + 1), estimate: 60, procs: 1 }));
const scheduleAt = (load) => replay(traceOf({ processors: 1, jobs }), { load }).schedule;

function periodsIn(schedule) {
  const { periodLength, groups } = scoreOf(schedule, measureNamed('wait'), []).breakdown();
  const filled = groups[0].within.flatMap((value, period) => (value === null ? [] : [[period, value]]));
  return { periodLength, meanWaits: Object.fromEntries(filled) };
}

const AS_LOGGED = { periodLength: 100, meanWaits: { 0: 5, 10: 10, 19: 15 } };

test.each([1, 4])('at load %d, a period is a twentieth of the log', (load) => {
  expect(periodsIn(scheduleAt(load))).toEqual(AS_LOGGED);
});

test('a job that shaking or feedback has moved stays in its period', () => {
  const schedule = scheduleAt(1);
  const later = (time, job) => (job === 2 || job === 3 ? time + 500 : time);
  const workload = asWorkload({ ...schedule.workload, submit: schedule.workload.submit.map(later) });
  expect(periodsIn({ ...schedule, workload, start: schedule.start.map(later) })).toEqual(AS_LOGGED);
});
