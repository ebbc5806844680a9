import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { schedsim } from '../support/cli.ts';
import { rowsOf, workspace } from '../support/sweeps.ts';

const compared = (cwd, ...args) => JSON.parse(schedsim(['compare', ...args, '--json'], { cwd }).stdout).cases;

test('without --policy it is easy against multiqueue, judged over periods with or without replications', () => {
  const cwd = workspace();
  const [headline] = /^multiqueue has a mean slowdown .* too short to tell .*$/m.exec(
    schedsim(['compare', 'log.swf'], { cwd }).stdout,
  );
  const { stdout } = schedsim(['compare', 'log.swf', '--replications', '10', '--by-user'], { cwd });
  expect(stdout).toContain(headline);
  expect(stdout).toMatch(
    /On 10 shaken copies of this log R is \+[\d.]+, with a 95% interval of \+.*cover that noise only/s,
  );
  expect(stdout).toContain('Mean wait by user');
});

test('a policy is neither better nor worse than its own recorded schedule, however it is shaken', () => {
  const cwd = workspace();
  schedsim(['replay', 'log.swf', '--jobs-out', 'own.swf'], { cwd });
  const flags = ['own.swf', '--policy', 'recorded', '--policy', 'easy', '--replications', '6'];
  const { status, stdout } = schedsim(['compare', ...flags], { cwd });
  expect([status, /better|worse/.test(stdout)]).toEqual([0, false]);
  expect(stdout).toMatch(/every job starts when it does under recorded.*recorded cannot be shaken/s);
  // The other arms keep their replications.
  const [{ policies }] = compared(
    cwd,
    'own.swf',
    '--policy',
    'easy',
    ...flags.slice(1, 3),
    '--policy',
    'sjbf',
    ...flags.slice(5),
  );
  expect(policies[1]).toMatchObject({ policy: { name: 'recorded', params: {} } });
  expect(policies[1].ratios[0]).toMatchObject({
    ratio: 0,
    interval: null,
    periods: { verdict: 'not distinguishable' },
  });
  expect(policies[2].ratios[0].interval.pairs).toBe(6);
});

test('recorded equals the policy that made the log, which feedback then leaves alone', () => {
  const cwd = workspace();
  schedsim(['replay', 'log.swf', '--policy', 'sjbf', '--jobs-out', 'ran.swf'], { cwd });
  const [{ policies }] = compared(
    cwd,
    'ran.swf',
    '--policy',
    'recorded',
    '--policy',
    'sjbf',
    '--policy',
    'fcfs',
    '--feedback',
  );
  expect(policies[1].ratios.map(({ ratio }) => ratio)).toEqual([0, 0, 0, 0]);
  expect([policies[0].shareBackfilled, policies[1].drift.latest]).toEqual([null, 0]);
  expect(policies[2].drift.mean).toBeGreaterThan(0);
  expect(policies[2].throughput).toBeLessThan(policies[1].throughput);
});

test('recorded says so when the log lacks waits', () => {
  const line = (id, wait) => `${id} 0 ${wait} 10 1 -1 -1 1 10 -1 1 1 -1 -1 -1 -1 -1 -1\n`;
  const cwd = workspace({ 'some.swf': `; MaxProcs: 1\n${line(1, 5)}${line(2, -1)}` });
  const run = (log) => schedsim(['compare', log, '--policy', 'recorded', '--policy', 'easy'], { cwd });
  expect(run('some.swf').stdout).toMatch(/Jobs measured +1 +1\nMean wait +5s +0s.*1 job with no recorded wait/s);
  expect(run('log.swf')).toMatchObject({ status: 1, stderr: expect.stringContaining('the log has no recorded waits') });
});

test('a scenario reaches the workers, its policy file included', () => {
  const cwd = workspace({
    'plan.yaml': '- { at: 0, policy: ./strict.js }',
    'strict.js': "export default { name: 'strict', mayBackfill: false };",
  });
  const [{ policies }] = compared(cwd, 'log.swf', '--scenario', 'plan.yaml');
  expect(policies.map(({ shareBackfilled }) => shareBackfilled)).toEqual([0, 0]);
});

test('recorded has the priorities that the policies have, in every replication', () => {
  const cwd = workspace();
  schedsim(['replay', 'log.swf', '--jobs-out', 'ran.swf'], { cwd });
  const policies = ['--policy', 'recorded', '--policy', 'easy'];
  schedsim(['sweep', 'ran.swf', ...policies, '--high-priority', '0.8', '--replications', '3', '--out', 'out'], { cwd });
  const low = rowsOf(join(cwd, 'out/classes.csv')).filter(({ group }) => group === 'low priority');
  const jobs = (name) => low.filter(({ policy }) => policy === name).map((row) => row.jobs);
  expect(jobs('recorded')).toEqual(jobs('easy'));
  expect(new Set(jobs('easy')).size).toBeGreaterThan(1);
  expect(JSON.parse(readFileSync(join(cwd, 'out/results.json'), 'utf8')).arms[0].policy.name).toBe('recorded');
  expect(schedsim(['report', 'out'], { cwd }).stdout).toContain('recorded cannot be shaken');
});

test('a verdict says when replications are lacking, or changed nothing', { tags: 'slow' }, () => {
  const cwd = workspace();
  const shard = (part) =>
    schedsim(['sweep', 'log.swf', '--replications', '12', '--shard', `${part}/3`, '--out', 'out'], { cwd });
  shard(1);
  shard(2);
  expect(schedsim(['report', 'out'], { cwd }).stdout).toMatch(/Only 4 of the 12 replications finished.*\(4 of 12\)/s);
  const { stdout } = schedsim(['compare', 'log.swf', '--replications', '3', '--shake-share', '0'], { cwd });
  expect(stdout).toContain('Every replication gave the same R');
});

test('a sweep says in which cases jobs were too wide', () => {
  const { stdout } = schedsim(['sweep', 'log.swf', '--processors', '32,16'], { cwd: workspace() });
  expect(stdout).toMatch(/processors 16: Left out \d+ jobs wider than the machine/);
});
