import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { compare, definePolicy, readTrace, replay, sweep } from '../../src/index.ts';
import { root, schedsim } from '../support/cli.ts';
import { rowsOf, storedRuns, workspace } from '../support/sweeps.ts';

const opened = async (cwd = workspace()) => ({ cwd, trace: await readTrace(join(cwd, 'log.swf')) });

test('compare gives what the command prints, to a program given on the command line too', { tags: 'slow' }, () => {
  const cwd = workspace();
  const flags = '--policy easy --policy multifactor --param depth=2 --measure wait --what-if load=1.1 --replications 2';
  const program = `import { compare, readTrace } from ${JSON.stringify(pathToFileURL(join(root, 'dist/index.js')))};
const options = { policies: ['easy', 'multifactor'], params: { depth: 2 }, measure: 'wait', whatIf: [{ load: 1.1 }], replications: 2, workers: 1 };
console.log(JSON.stringify(await compare(await readTrace('log.swf'), options)));`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program], {
    cwd,
    encoding: 'utf8',
  });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual(
    JSON.parse(schedsim(['compare', 'log.swf', ...flags.split(' '), '--json'], { cwd }).stdout),
  );
});

test('policies and a measure may be objects, even of one name', async () => {
  const { trace } = await opened();
  const policies = [definePolicy({ name: 'easy', mayBackfill: false }), { name: 'easy', backfillOrder: 'shortest' }];
  const measure = (job) => job.wait * job.procs;
  const { cases } = await compare(trace, { policies, measure });
  const [baseline, value] = ['fcfs', 'sjbf'].map(
    (policy) => [...replay(trace, { policy }).jobs()].reduce((sum, job) => sum + measure(job), 0) / 1200,
  );
  expect(cases[0].policies[1].ratios[0]).toMatchObject({ baseline, value, ratio: (baseline - value) / value });
});

test('a sweep writes its folder, and never serves an old run for an object that may have changed', {
  tags: 'slow',
}, async () => {
  const { cwd, trace } = await opened();
  const out = join(cwd, 'out');
  const swept = (mayBackfill) =>
    sweep([trace], { policies: ['easy', { name: 'mine', mayBackfill }], load: [1, 1.1], out, workers: 1 });
  const ratios = ({ cases }) => cases.map(({ policies }) => Math.sign(policies[1].ratios[0].ratio));
  expect(ratios(await swept(false))).toEqual([-1, -1]);
  expect(ratios(await swept(() => true))).toEqual([0, 0]);
  expect(storedRuns(out)).toHaveLength(4);
  expect(rowsOf(join(out, 'results.csv')).map(({ load, ratio }) => [load, ratio])).toEqual(
    [1, 1, 1.1, 1.1].map((load) => [load, 0]),
  );
  expect(schedsim(['report', out]).status).toBe(0);
});

test.each([
  [{ policy: 'easy' }, 'there is no option "policy"'],
  [{ out: 'folder' }, 'compare keeps nothing'],
  [{ policies: 'easy' }, 'policies must be a list'],
  [{ load: [1, 0] }, 'load must be a number from 0.001'],
  [{ params: { depth: 2 } }, 'no policy here has a parameter "depth"'],
  [{ whatIf: ['processors=8'] }, 'whatIf[0] must be such as { processors: 120 }'],
  [{ whatIf: [{}] }, 'a what-if must change'],
  [{ scenario: [{ at: 0 }] }, 'scenario action 1: an action must have'],
  [{ measure: 'speed' }, 'there is no measure "speed"'],
  [{ measure: () => -1 }, 'Failed: easy on log.swf and 1 other run: the measure measure must give'],
])('compare refuses %j', async (options, message) => {
  await expect(compare((await opened()).trace, options)).rejects.toThrow(message);
});
