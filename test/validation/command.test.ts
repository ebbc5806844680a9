import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { schedsim, scratch } from '../support/cli.ts';
import { logText, MAINTAINED } from './logs.js';

function inFolder(text = logText(10, MAINTAINED)) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'log'), text);
  return { run: (...args) => schedsim(args, { cwd }), read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

test('the outages that validate writes close the gap, and the result is marked as fitted', { tags: 'slow' }, () => {
  const { run, read } = inFolder();
  const before = run('validate', 'log', '--outages-out', 'outages.yaml').stdout;
  expect(before).toContain('The replay is far from what happened. Its mean wait is 0.00 times');
  expect(before).toMatch(/Recorded +57m 55s +51m 40s +2h 05m +2h 08m/);
  expect(before).not.toMatch(/fitted/i);
  expect(read('outages.yaml')).toContain('for 2h 00m: 2 jobs waited');
  const fitted = ['validate', 'log', '--scenario', 'outages.yaml'];
  expect(JSON.parse(run(...fitted, '--json').stdout)).toMatchObject({
    fitted: true,
    fidelity: { meanRatio: 1, p95Ratio: 1, rankCorrelation: 1 },
    causes: [],
  });
  expect(run(...fitted, '--report', 'fit.html').stdout).toContain('Fitted: the replay is close');
  expect(read('fit.html')).toContain('Fitted: the replay is close');
});

test('with no idle span, the file is a scenario that fits nothing', () => {
  const { run } = inFolder();
  run('validate', 'log', '--idle-for', '3h', '--outages-out', 'none.yaml');
  expect(JSON.parse(run('validate', 'log', '--scenario', 'none.yaml', '--json').stdout).fitted).toBe(false);
});

test("replay's summary has the ratio", () => {
  const { run } = inFolder(
    logText(1, [
      [0, 0, 100, 1],
      [0, 400, 100, 1],
    ]),
  );
  expect(run('replay', 'log').stdout).toMatch(/Fidelity +the mean wait is 0\.25 times the recorded one/);
});

test("users' text stays text, in the terminal and on the page", () => {
  const { run, read } = inFolder(
    'job,submit,wait,run,procs,user,partition\n1,0,50,9,1,<i>a</i>,p\u001b[2J\n2,0,70,9,1,b,<i>q\n',
  );
  const { stdout, status } = run('validate', 'log', '--report', 'fit.html');
  expect(status).toBe(0);
  expect(stdout).not.toContain('\u001b');
  expect(read('fit.html')).toContain('By user');
  expect(read('fit.html')).not.toMatch(/<i>|NaN/);
});

test.each([
  [['--load', '2'], undefined, 'cannot take --load'],
  [['--outages-out', 'log'], undefined, 'same file'],
  [['--outages-out', 'x', '--report', 'x'], undefined, 'same file'],
  [[], logText(1, [[0, -1, 1, 1]]), 'no recorded waits'],
])('%j is refused', (flags, text, cause) => {
  expect(inFolder(text).run('validate', 'log', ...flags)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});
