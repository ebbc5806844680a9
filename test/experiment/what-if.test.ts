import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readTrace, replay } from '../../src/index.ts';
import { schedsim } from '../support/cli.ts';
import { rowsOf, workspace } from '../support/sweeps.ts';

const OUTAGE = [{ at: 0, outage: { start: '3d', duration: '12h', processors: 32 } }];
const compared = (cwd, flags) => JSON.parse(schedsim(['compare', ...flags.split(' '), '--json'], { cwd }).stdout);

/** Means of `value` over the jobs that both replays finished. */
function onBoth(baseline, arm, value) {
  const sides = [baseline, arm].map(
    (result) => new Map([...result.jobs()].filter(({ wait }) => wait >= 0).map((job) => [job.id, job])),
  );
  const ids = [...sides[0].keys()].filter((id) => sides[1].has(id));
  const [before, after] = sides.map((side) => ids.reduce((sum, id) => sum + value(side.get(id)), 0) / ids.length);
  const close = (figure) => expect.closeTo(figure, 6);
  return {
    jobs: ids.length,
    baseline: close(before),
    value: close(after),
    ratio: close((before - after) / Math.min(before, after)),
  };
}

test('each what-if is the first policy with one thing changed, on the jobs that both ran', {
  tags: 'slow',
}, async () => {
  const cwd = workspace({ 'outage.yaml': JSON.stringify(OUTAGE) });
  const changes = 'processors=24,48 scenario=outage.yaml size=-500 estimates=exact until=5d'.replace(
    /^| /g,
    ' --what-if ',
  );
  const [{ policies }] = compared(cwd, `log.swf --policy multifactor --param depth=2 --measure wait${changes}`).cases;
  const trace = await readTrace(join(cwd, 'log.swf'));
  const run = (options) => replay(trace, { policy: 'multifactor', params: { depth: 2 }, ...options });
  const expected = {
    'processors=24': { processors: 24 },
    'processors=48': { processors: 48 },
    'scenario=outage.yaml': { scenario: OUTAGE },
    'size=-500': { params: { depth: 2, size: -500 } },
    'estimates=exact': { estimates: 'exact' },
    'until=5d': { until: '5d' },
  };
  const baseline = run({});
  expect(policies.slice(1).map(({ label, wait, ratios: [all] }) => ({ label, wait, all }))).toMatchObject(
    Object.entries(expected).map(([words, options]) => {
      const arm = run(options);
      return {
        label: `multifactor with ${words}`,
        wait: arm.summary.wait,
        all: onBoth(baseline, arm, (job) => job.wait),
      };
    }),
  );
  expect(policies[1].ratios[0].jobs).toBeLessThan(1200);
});

test('a file says the same; the tables follow the measure but for slowdown_ratio, and a report says what was dropped', {
  tags: 'slow',
}, async () => {
  const cwd = workspace({
    'cost.ts': 'export default (job: { wait: number; procs: number }) => job.wait * job.procs;',
    'e.yaml':
      'traces: [log.swf]\npolicies: [easy]\nmeasure: ./cost.ts\nwhatIf: [{ processors: 24, label: small }]\nreplications: 2',
  });
  const trace = await readTrace(join(cwd, 'log.swf'));
  const runs = [replay(trace), replay(trace, { processors: 24 })];
  const { jobs, baseline, value, ratio } = onBoth(...runs, (job) => job.wait * job.procs);
  const slowdownRatio = onBoth(...runs, (job) => job.slowdown).ratio;
  expect(schedsim(['sweep', 'e.yaml', '--out', 'out'], { cwd }).status).toBe(0);
  const { stdout } = schedsim(['report', 'out'], { cwd });
  expect(stdout).toContain(`of the work that easy runs (${1200 - jobs} jobs refused`);
  const [all] = rowsOf(join(cwd, 'out/ratios.csv'));
  expect(all).toMatchObject({
    arm: 'small',
    measure: 'cost',
    jobs,
    baseline_value: baseline,
    value,
    ratio,
    slowdown_ratio: slowdownRatio,
  });
  const rows = rowsOf(join(cwd, 'out/results.csv')).filter(({ arm }) => arm === 'small');
  expect(rows[0]).toMatchObject({ policy: 'easy', processors: 24, ratio, slowdown_ratio: slowdownRatio });
  const replicated = rows.slice(1).map((row) => row.ratio);
  expect([all.least, all.greatest]).toEqual([Math.min(...replicated), Math.max(...replicated)]);
  expect(rowsOf(join(cwd, 'out/batches.csv')).find(({ arm }) => arm === 'small').slowdown_ratio).toBe(null);
});

test('a scenario that strands jobs under one policy alone leaves them out of both', async () => {
  const line = (id, submit, run, procs) =>
    `${id} ${submit} -1 ${run} ${procs} -1 -1 ${procs} ${run} -1 1 1 -1 -1 -1 -1 -1 -1\n`;
  // easy backfills job 3 before the cancel comes; under fcfs it is still waiting.
  const cwd = workspace({
    'few.swf': `; MaxProcs: 2\n${line(1, 0, 100, 1)}${line(2, 1, 100, 2)}${line(3, 2, 10, 1)}`,
    'cancel.yaml': '- { at: 50, cancel: 3 }',
  });
  const [{ policies }] = compared(
    cwd,
    'few.swf --policy easy --policy fcfs --scenario cancel.yaml --measure wait',
  ).cases;
  expect(policies.map(({ wait }) => wait.mean)).toEqual([33, 49.5]);
  expect(policies[1].ratios[0]).toMatchObject({ jobs: 2, baseline: 49.5, value: 49.5, ratio: 0 });
  expect(policies[1].warnings).toContainEqual(expect.stringContaining('too short for an interval over periods'));
});

test.each([
  ['--what-if processors', '--what-if must be NAME=VALUE'],
  ['--what-if processors=0', '--what-if "processors=0": --processors must be a whole number'],
  ['--what-if depth=2', 'there is no such thing to change; choose from classes'],
  ['--policy recorded --what-if load=2', 'recorded is what really happened; put a policy first'],
  ['--policy ./seeded.js --what-if seed=2', 'write flag.seed or param.seed'],
  ['--measure ./seeded.js', 'its default export must be a function of a job'],
])('%s is refused', (flags, message) => {
  const cwd = workspace({ 'seeded.js': "export default { name: 'seeded', params: { seed: 1 } };" });
  expect(schedsim(['compare', 'log.swf', ...flags.split(' ')], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});
