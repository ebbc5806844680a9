import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { numbersIn } from '../../src/experiment/definition.ts';
import { readTrace, replay } from '../../src/index.ts';
import { root, schedsim, scratch } from '../support/cli.ts';
import { testEach } from '../support/slow.ts';
import {
  gatedWorkspace,
  logText,
  outputsOf,
  rowsOf,
  schedsimInBackground,
  storedRuns,
  until,
  workspace,
} from '../support/sweeps.ts';

test('lists and ranges', () => {
  expect(numbersIn('1,1.5:1.8:0.1,3:5,x')).toEqual([1, 1.5, 1.6, 1.7, 1.8, 3, 4, 5, 'x']);
  for (const range of ['2:1', '1:2:0', '1:1e9']) expect(() => numbersIn(range)).toThrow('FROM:TO:STEP');
});

test('each row is what a replay gives, and any number of workers gives the same bytes', { tags: 'slow' }, async () => {
  const cwd = workspace();
  const grid = ['sweep', 'log.swf', '--load', '1,1.25', '--high-priority', '0.75', '--replications', '2'];
  for (const workers of ['1', '3'])
    expect(schedsim([...grid, '--workers', workers, '--out', workers], { cwd }).status).toBe(0);
  expect(outputsOf(join(cwd, '3'))).toEqual(outputsOf(join(cwd, '1')));

  const trace = await readTrace(join(cwd, 'log.swf'));
  const [easy, multiqueue] = ['easy', 'multiqueue'].map((policy) =>
    replay(trace, { policy, load: 1.25, highPriority: 0.75 }),
  );
  const ratio = (one, other) => (one - other) / Math.min(one, other);
  const [runs, classes, batches] = ['results', 'classes', 'batches'].map((name) =>
    rowsOf(join(cwd, `1/${name}.csv`)).filter(({ load, policy }) => load === 1.25 && policy === 'multiqueue'),
  );
  expect(runs[0]).toMatchObject({
    ...{
      trace: 'log.swf',
      replication: 0,
      seed: 123_456_789,
      high_priority: 0.75,
      mean_slowdown: multiqueue.summary.slowdown.mean,
    },
    slowdown_ratio: ratio(easy.summary.slowdown.mean, multiqueue.summary.slowdown.mean),
  });
  expect(new Set(runs.map(({ mean_slowdown }) => mean_slowdown)).size).toBe(3);
  expect(classes.find(({ group }) => group === 'low priority').mean_wait).toBe(
    multiqueue.summary.priorities.low.meanWait,
  );
  const lastBatch = ({ jobs }) => [...jobs()].slice(1000).reduce((sum, { slowdown }) => sum + slowdown, 0) / 200;
  expect(batches.find(({ batch }) => batch === 2)).toMatchObject({
    jobs: 200,
    slowdown_ratio: ratio(lastBatch(easy), lastBatch(multiqueue)),
  });
});

test('every policy sees the same shaken logs', () => {
  const cwd = workspace();
  schedsim(
    ['sweep', 'log.swf', '--policy', 'easy', '--policy', 'singlequeue', '--reservations', '0.1', '--replications', '3'],
    { cwd },
  );
  expect(rowsOf(join(cwd, 'schedsim-results/ratios.csv'))[0]).toMatchObject({
    least: 0,
    greatest: 0,
    verdict: 'not distinguishable',
  });
});

testEach(['SIGKILL', 'SIGINT'], (signal) => signal === 'SIGKILL')(
  'a sweep stopped by %s resumes to the bytes of an undisturbed one',
  async (signal) => {
    const { cwd, gate, grid } = gatedWorkspace();
    schedsim([...grid, '--out', 'calm'], { cwd });
    writeFileSync(gate, '');
    const stopped = schedsimInBackground([...grid, '--out', 'stopped', '--workers', '1'], { cwd });
    await until(() => existsSync(`${gate}.reached`) && storedRuns(join(cwd, 'stopped')).length === 3);
    expect(await stopped.kill(signal)).toBe(signal);
    rmSync(gate);
    expect(schedsim([...grid, '--out', 'stopped'], { cwd }).stdout).toContain('7 runs done, and 3 found already done');
    expect(outputsOf(join(cwd, 'stopped'))).toEqual(outputsOf(join(cwd, 'calm')));
  },
);

test('a changed log, policy file, imported file, scenario or setting is never served from the store, nor is a damaged run', {
  tags: 'slow',
}, () => {
  const { cwd } = gatedWorkspace();
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  const redone = (...flags) =>
    Number(
      /(\d+) runs? done/.exec(
        schedsim(
          [
            'sweep',
            'log.swf',
            '--policy',
            'easy',
            '--policy',
            'gated.mjs',
            '--scenario',
            'plan.yaml',
            '--out',
            'out',
            ...flags,
          ],
          { cwd },
        ).stdout,
      )[1],
    );
  write('plan.yaml', '[]');
  expect([redone(), redone()]).toEqual([2, 0]);
  const stored = join('out/runs', storedRuns(join(cwd, 'out'))[0]);
  write(stored, readFileSync(join(cwd, stored), 'utf8').replace('"processors":32', '"processors":33'));
  expect(redone()).toBe(1);
  write('order.mjs', 'export const order = (a, b) => b.procs - a.procs;');
  expect(redone()).toBe(1);
  write('plan.yaml', '[{ at: 5, resize: 40 }]');
  expect(redone()).toBe(2);
  write('log.swf', logText(1201));
  expect([redone(), redone('--seed', '7'), redone('--skip-bad-lines')]).toEqual([2, 2, 2]);
});

test('a run that throws, exits or passes its time limit fails alone', { tags: 'slow' }, () => {
  const policy = `export default { name: 'wild', params: { mode: 0 }, classOf(job, { params: { mode } }) {
    if (mode === 1) throw new Error('=oops');
    if (mode === 2) process.exit(3);
    while (mode === 3);
    return 0;
  } };`;
  const cwd = workspace({ 'wild.js': policy });
  const { status, stderr } = schedsim(
    ['sweep', 'log.swf', '--policy', 'wild.js', '--param', 'mode=0:4', '--time-limit', '8', '--out', 'out'],
    { cwd },
  );
  expect(rowsOf(join(cwd, 'out/results.csv')).map((row) => row.status)).toEqual([
    'done',
    'failed',
    'failed',
    'failed',
    'done',
  ]);
  expect(stderr).toMatch(/mode=1 on log.swf: .*threw "=oops".*\n.*mode=2.*thread died.*\n.*mode=3.*time limit of 8s/);
  expect(status).toBe(1);
});

describe('shards', () => {
  const grid = ['sweep', 'log.swf', '--load', '1:1.3:0.1', '--replications', '2'];

  test('three merge to the bytes of one sweep, and a missing one is named', { tags: 'slow' }, () => {
    const cwd = workspace();
    schedsim([...grid, '--out', 'whole'], { cwd });
    for (const shard of ['1', '2', '3'])
      expect(schedsim([...grid, '--shard', `${shard}/3`, '--out', shard], { cwd }).status).toBe(0);
    const partial = schedsim(['report', '1', '3', '--out', 'partial'], { cwd });
    expect([partial.status, partial.stderr.match(/^Missing: \w+ on load/gm).length]).toEqual([1, 8]);
    expect(schedsim(['report', '2', '3', '1', '--out', 'merged'], { cwd }).status).toBe(0);
    expect(outputsOf(join(cwd, 'merged'))).toEqual(outputsOf(join(cwd, 'whole')));
  });

  test("may share a folder, but not be merged with another sweep's", () => {
    const cwd = workspace();
    for (const shard of ['1/2', '2/2']) schedsim(['sweep', 'log.swf', '--shard', shard, '--out', 'shared'], { cwd });
    expect(schedsim(['report', 'shared'], { cwd }).status).toBe(0);
    schedsim(['sweep', 'log.swf', '--speculate', '--out', 'other'], { cwd });
    expect(schedsim(['report', 'shared', 'other'], { cwd }).stderr).toContain('are not shards of one sweep');
  });
});

test.each([
  [['--load', '1,0'], '--load must be a number from 0.001 to 1000, not 0'],
  [['--replications', '1'], '--replications must be 0, or a whole number from 2'],
  [['--shard', '0/3'], '--shard must be I/N with I from 1 to N'],
  [['--param', 'depth=2'], 'no policy here has a parameter "depth"'],
  [
    ['--policy', 'multifactor', '--param', 'depth=1,-1'],
    'the parameter depth must be a whole number of at least 0, not -1',
  ],
  [['--policy', 'recorded', '--load', '1,2'], 'cannot be compared under --load'],
  [['--seed', '1:9000', '--load', '1:50'], 'over 200,000 runs'],
  [['--out', 'log.swf'], 'cannot make the folder'],
  [['--redis', 'http://:secret@127.0.0.1'], '--redis must be redis://'],
  [['--rediss=redis://:secret@127.0.0.1'], 'Nonexistent flag'],
])('%j is refused', (flags, message) => {
  const { status, stderr } = schedsim(['sweep', 'log.swf', ...flags], { cwd: workspace() });
  expect(stderr).toContain(message);
  expect([status, stderr.includes('secret')]).toEqual([1, false]);
});

test("report does not pass off an earlier sweep's results as those of one that was stopped", {
  tags: 'slow',
}, async () => {
  const { cwd, gate, grid } = gatedWorkspace();
  schedsim(['sweep', 'log.swf', '--out', 'out'], { cwd });
  writeFileSync(gate, '');
  const stopped = schedsimInBackground([...grid, '--out', 'out'], { cwd });
  await until(() => existsSync(`${gate}.reached`));
  await stopped.kill();
  expect(schedsim(['report', 'out'], { cwd }).stderr).toContain('the sweep in out did not finish');
});

describe('what version 1 stored', () => {
  const stored = join(root, 'test/fixtures/version-1');

  test('its results folder opens whole', () => {
    const out = scratch();
    cpSync(join(stored, 'results'), out, { recursive: true });
    const { status, stdout } = schedsim(['report', out]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/no verdict over periods: an earlier schedsim/)]);
    expect(rowsOf(join(out, 'ratios.csv'))[0]).toMatchObject({ measure: 'slowdown', periods_verdict: null });
    expect(schedsim(['report', out]).stdout).toBe(stdout);
    for (const table of ['results.csv', 'classes.csv', 'batches.csv', 'ratios.csv']) {
      const [now, then] = [out, join(stored, 'results')].map((folder) => rowsOf(join(folder, table)));
      expect(now).toMatchObject(then);
      const columns = Object.keys(then[0]);
      expect(Object.keys(now[0]).slice(0, columns.length)).toEqual(columns);
    }
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('Gantt chart under deep');
  });

  test('its experiment, with its scenario and policy, gives the same figures', { tags: 'slow' }, () => {
    const out = scratch();
    expect(schedsim(['sweep', join(stored, 'experiment.yaml'), '--out', out]).status).toBe(0);
    expect(rowsOf(join(out, 'results.csv'))).toMatchObject(rowsOf(join(stored, 'results/results.csv')));
  });

  test('a later version and a damaged file are refused', () => {
    for (const [text, message] of [
      ['{"version":3}', 'reads results of versions 1 and 2, not 3'],
      ['{"version":1', 'cannot read'],
      ['[]', 'is not what a sweep writes'],
    ]) {
      expect(schedsim(['report', workspace({ 'results.json': text })]).stderr).toContain(message);
    }
  });
});
