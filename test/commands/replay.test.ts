import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { swfOf } from '../../src/authoring/cases.ts';
import { writeWhole } from '../../src/base/files.ts';
import { readTrace, replay } from '../../src/index.ts';
import { styleFor } from '../../src/report/terminal/style.ts';
import { bin, schedsim, scratch } from '../support/cli.ts';
import { byHand } from '../support/workloads.ts';

const LOG = swfOf(byHand(4, [0, 3, 100, 2000], [1, 4, 3], [2, 1, 50], [3, 9, 5], [7200, 1, 0, 60], [7200, 1, 90, 60]));

function folder(files = {}) {
  const cwd = scratch();
  for (const [name, content] of Object.entries({ 'log.swf': LOG, ...files })) writeFileSync(join(cwd, name), content);
  return cwd;
}

afterEach(() => vi.unstubAllEnvs());

test('the summary', () => {
  expect(schedsim(['replay', 'log.swf', '--policy', 'singlequeue'], { cwd: folder() })).toMatchInlineSnapshot(`
    {
      "status": 0,
      "stderr": "",
      "stdout": "Log      log.swf
    Policy   easy
    Machine  4 processors
    Jobs     5 replayed over 2h 01m, 1 skipped
    Skipped  1 wider than the machine
    Altered  1 run time of 0 made 1s
             1 killed at the estimate

                      mean  median  95th pct     max
    Wait               20s      0s    1m 19s  1m 39s
    Slowdown          7.60    1.00      27.4    34.0
    Bounded slowdown  2.84    1.00      8.36    10.2

    Estimate           jobs  mean wait  slowdown  bounded
    up to 1,000s          4        25s      9.25     3.30
    1,000s to 10,000s     1         0s      1.00     1.00

    Utilisation  1.5%, of an offered load of 1.5%
    Backfilled   20.0% of jobs
    ",
    }
  `);
});

test('--json gives what the library gives, with the hash of the log', async () => {
  const cwd = folder();
  const printed = JSON.parse(
    schedsim(['replay', 'log.swf', '--json', '--high-priority', '.5', '--classes', '10,100'], { cwd }).stdout,
  );
  expect(printed).toEqual(
    replay(await readTrace(join(cwd, 'log.swf')), { highPriority: 0.5, classes: [10, 100] }).summary,
  );
  expect(printed.trace.sha256).toBe(createHash('sha256').update(LOG).digest('hex'));
});

test.each([
  [['--policy', 'best'], 'there is no policy "best"; give --policy one of fcfs, easy'],
  [['--policy', './absent.ts'], 'cannot read the policy ./absent.ts: no such file'],
  [['--load', '0'], '--load must be a number from 0.001 to 1000, not 0'],
  [['--load', '1,5'], '--load must be a number from 0.001 to 1000, not "1,5"'],
  [['--seed', '2147483647'], '--seed must be a whole number from 1 to 2147483646'],
  [['--high-priority', '75'], '--high-priority must be a number from 0 to 1, not 75'],
  [['--classes', '100,10'], '--classes must be ascending seconds'],
  [['--estimates', 'true'], '--estimates must be user or exact, not "true"'],
  [['--speculate', '--trial-length', '2000'], '--trial-length (2000) must not exceed --trial-above (1000)'],
  [['--param', 'depth=2'], 'policy "easy" has no parameter "depth"; it has none'],
  [['--lod', '2'], 'Nonexistent flag: --lod'],
  [['--load', '2', '--load', '3'], '--load can only be specified once'],
  [['--jobs-out', 'nowhere/jobs.csv'], 'there is no folder nowhere'],
  [['--scenario', 'absent.yaml'], 'cannot read the scenario absent.yaml'],
])('%j gets one clear message', (flags, message) => {
  const { status, stdout, stderr } = schedsim(['replay', 'log.swf', ...flags], { cwd: folder() });
  expect(stderr).toContain(message);
  expect([status, stdout, /\n\s+at /.test(stderr)]).toEqual([1, '', false]);
});

test('the library refuses an unknown option and a value out of range', async () => {
  const trace = await readTrace(join(folder(), 'log.swf'));
  expect(() => replay(trace, { highpriority: 1 })).toThrow('there is no option "highpriority"');
  expect(() => replay(trace, { load: '2' })).toThrow('load must be a number from 0.001 to 1000, not "2"');
  expect(() => replay('log.swf')).toThrow('a replay needs a trace');
});

test('an output never replaces an input, by any name', () => {
  const cwd = folder({ 'plan.yaml': '[]' });
  symlinkSync('log.swf', join(cwd, 'soft.csv'));
  linkSync(join(cwd, 'log.swf'), join(cwd, 'hard.csv'));
  for (const out of ['./log.swf', 'soft.csv', 'hard.csv', 'plan.yaml']) {
    expect(schedsim(['replay', 'log.swf', '--scenario', 'plan.yaml', '--jobs-out', out], { cwd }).stderr).toContain(
      'it is the same file as',
    );
  }
  expect(readFileSync(join(cwd, 'log.swf'), 'utf8')).toBe(LOG);
});

test('a write that fails midway leaves the old file, and nothing else', () => {
  const cwd = folder();
  function* pieces() {
    yield 'half';
    throw new Error('stopped');
  }
  expect(() => writeWhole(join(cwd, 'log.swf'), pieces())).toThrow('stopped');
  expect([readdirSync(cwd), readFileSync(join(cwd, 'log.swf'), 'utf8')]).toEqual([['log.swf'], LOG]);
});

test.each(['', '--jobs-out /dev/stdout'])('a closed pipe is no error %s', (flags) => {
  const command = `set -o pipefail; "${process.execPath}" "${bin}" replay log.swf ${flags} | true`;
  expect(spawnSync('bash', ['-c', command], { cwd: folder(), encoding: 'utf8' })).toMatchObject({
    status: 0,
    stderr: '',
  });
});

test('colour is for terminals, unless NO_COLOR is set', () => {
  vi.stubEnv('TERM', 'xterm');
  vi.stubEnv('NO_COLOR', '');
  expect([styleFor({ isTTY: true }).bold('a'), styleFor({}).bold('a')]).toEqual(['\u001b[1ma\u001b[0m', 'a']);
  vi.stubEnv('NO_COLOR', '1');
  expect(styleFor({ isTTY: true }).bold('a')).toBe('a');
});

test("users' text cannot act on a terminal", () => {
  const scenario = JSON.stringify([{ at: 0, submit: { procs: 1, run: 1, user: 'a\u001b[2J\u009b' } }]);
  for (const flag of ['--by-user', '--json']) {
    const { stdout } = schedsim(['replay', 'log.swf', '--scenario', 'plan.json', flag], {
      cwd: folder({ 'plan.json': scenario }),
    });
    expect(stdout).toContain('a\\u001b[2J\\u009b');
  }
});

test('help lists the commands and their flags, and an unknown command is an error', () => {
  expect(schedsim([]).stdout).toMatch(/^ {2}policy check {2}/m);
  expect(schedsim(['replay', '--help']).stdout).toMatch(
    /--trial-length=SECONDS\s+How long a trial lasts \(default 180\)/,
  );
  expect(schedsim(['policy', 'old'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no command "policy old"'),
  });
});

describe('a scenario file', () => {
  const actions = '- at: 1\n  policy: fcfs\n- at: 1h\n  outage: { start: 2h, duration: 10m, processors: 4 }\n';
  const run = (content) =>
    schedsim(['replay', 'log.swf', '--json', '--scenario', 'plan.yaml'], { cwd: folder({ 'plan.yaml': content }) });

  test.each([
    ['a bare list', actions],
    ['version 1', `version: 1\nactions:\n${actions}`],
    ['UTF-16 with Windows line ends', Buffer.from(`\ufeff${actions.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ])('opens as %s', (_, content) => {
    expect(JSON.parse(run(content).stdout)).toMatchObject({
      wait: { max: 600 },
      shareBackfilled: 0,
      scenario: [{ at: 1 }, { at: '1h' }],
    });
  });

  test('finds a policy file relative to itself', () => {
    const cwd = folder();
    mkdirSync(join(cwd, 'plans'));
    writeFileSync(join(cwd, 'plans/mine.js'), "export default { name: 'mine', mayBackfill: false };");
    writeFileSync(join(cwd, 'plans/plan.yaml'), '- { at: 0, policy: ./mine.js }');
    expect(
      JSON.parse(schedsim(['replay', 'log.swf', '--json', '--scenario', 'plans/plan.yaml'], { cwd }).stdout)
        .shareBackfilled,
    ).toBe(0);
  });

  test.each([
    ['version: 2\nactions: []', 'plan.yaml: this schedsim reads scenarios of version 1, not 2'],
    ['', 'plan.yaml: a scenario must be a list of actions'],
    ['- at: 1\n  at: 2', 'plan.yaml: it is not valid YAML: Map keys must be unique at line 2'],
    [`${actions}- at: 5\n  resize: 0`, 'plan.yaml, action 3: resize must be a whole number from 1'],
  ])('%j is refused', (content, message) => {
    expect(run(content).stderr).toContain(message);
  });
});
