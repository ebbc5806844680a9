// One long generated log is cut into many, which together give the true R. Another seed would have other users, and
// so another truth.
import { expect, test } from 'vitest';
import { traceOf } from '../../src/authoring/cases.ts';
import { measureNamed } from '../../src/experiment/judging/measure.ts';
import { periodsBetween } from '../../src/experiment/judging/periods.ts';
import { scoreOf } from '../../src/experiment/judging/scores.ts';
import { replay } from '../../src/index.ts';
import { generateJobs } from '../../src/workload/generator/generate.ts';

const LOGS = 100;
const JOBS = 5000;

test('on generated logs, the interval over periods covers the true R at least 85 times in 100', {
  tags: 'slow',
}, () => {
  const measures = ['slowdown', 'bounded-slowdown', 'wait', 'p95-wait', 'response'];
  const jobs = [...generateJobs({ jobs: LOGS * JOBS, processors: 32, load: 0.55, users: 64, seed: 1 })];
  const spreads = Array.from({ length: LOGS }, (_, at) => {
    const trace = traceOf({ processors: 32, jobs: jobs.slice(at * JOBS, (at + 1) * JOBS) });
    const schedules = ['easy', 'sjbf'].map((policy) => replay(trace, { policy }).schedule);
    return measures.map((name) => schedules.map((one) => scoreOf(one, measureNamed(name), []).breakdown().groups[0]));
  });
  const covered = measures.map((_, measure) => {
    const pairs = spreads.map((log) => log[measure]);
    const [baseline, arm] = [0, 1].map((side) => pairs.reduce((sum, pair) => sum + pair[side].value, 0));
    const truth = (baseline - arm) / Math.min(baseline, arm);
    return pairs.map((pair) => periodsBetween(...pair)).filter(({ low, high }) => low <= truth && truth <= high).length;
  });
  for (const count of covered) expect(count).toBeGreaterThanOrEqual(85);
  // An interval that always covers would say nothing.
  expect(covered.reduce((sum, count) => sum + count) / measures.length).toBeLessThan(99);
});
