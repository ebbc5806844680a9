import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { swfOf } from '../../src/authoring/cases.ts';
import { loadPolicy } from '../../src/index.ts';
import { sourceOf } from '../../src/replay/policies.ts';
import { root, schedsim, scratch } from '../support/cli.ts';
import { testEach } from '../support/slow.ts';
import { BUILT_INS, byHand, startsOf } from '../support/workloads.ts';

const crowded = byHand(4, [0, 3, 100], [1, 4, 10], [2, 1, 50], [2, 1, 20]);
const policyText = (hooks, top = '') =>
  `import { definePolicy } from 'schedsim';\n${top}\nexport default definePolicy({ name: 'mine', ${hooks} });\n`;

function folderWith(files) {
  const folder = scratch();
  mkdirSync(join(folder, 'lib'));
  for (const [name, text] of Object.entries({ 'log.swf': swfOf(crowded), ...files }))
    writeFileSync(join(folder, name), text);
  return folder;
}

test.each(['mine.ts', 'mine.js', 'mine.mjs'])(
  '%s works outside the checkout, with parameters from the command line',
  (file) => {
    const cwd = folderWith({ [file]: policyText('params: { on: true }, mayBackfill: (job, { params }) => params.on') });
    const summary = (...flags) =>
      JSON.parse(schedsim(['replay', 'log.swf', '--json', '--policy', file, ...flags], { cwd }).stdout);
    expect(summary().shareBackfilled).toBe(0.5);
    expect(summary('--param', 'on=false')).toMatchObject({
      shareBackfilled: 0,
      policy: { name: 'mine', params: { on: false } },
    });
  },
);

test('the hash covers the files that a policy imports, and not where they lie', async () => {
  const files = (limit) => ({
    'mine.ts': policyText('mayBackfill: (job) => job.estimate < limit', "import { limit } from './lib/limit.mjs';"),
    'lib/limit.mjs': "import data from './data.json';\nexport const limit = data.limit;",
    'lib/data.json': JSON.stringify({ limit }),
  });
  const policies = await Promise.all(
    [30, 30, 60].map((limit) => loadPolicy(join(folderWith(files(limit)), 'mine.ts'))),
  );
  const [first, moved, changed] = policies.map(sourceOf);
  expect(first.files).toHaveLength(3);
  expect([moved.sha256 === first.sha256, changed.sha256 === first.sha256]).toEqual([true, false]);
  expect(policies.map((policy) => startsOf(crowded, { policy })[2])).toEqual([110, 110, 2]);
});

test("a file's top-level variables are fresh for each run, and an edit after loading is an error", async () => {
  const file = join(
    folderWith({ 'mine.js': policyText('mayBackfill: () => asked++ < 1', 'let asked = 0;') }),
    'mine.js',
  );
  const policy = await loadPolicy(file);
  expect([startsOf(crowded, { policy }), startsOf(crowded, { policy })]).toEqual([
    [0, 100, 2, 110],
    [0, 100, 2, 110],
  ]);
  writeFileSync(file, policyText(''));
  expect(() => startsOf(crowded, { policy })).toThrow('has changed since it was loaded');
});

test.each([
  [policyText('', 'const broken = (;'), /^error: mine.ts, line 2: syntax error: Unexpected token/],
  [policyText('', 'missing();'), /^error: mine.ts, line 2: missing is not defined\n$/],
  [policyText('', "import './lib/bad.ts';"), /lib\/bad.ts, line 3: syntax error/],
  [policyText('', "import './absent.ts';"), /^error: mine.ts, line 2: Cannot find module '.\/absent.ts'\n$/],
  [policyText('classof: () => 0'), /^error: mine.ts, line 3: policy "mine": "classof" is not one of/],
  [policyText('\nclassOf: (job) => job.nothing.there'), /hook classOf, job 1, time 0: threw ".*" at mine.ts:4\n$/],
  [policyText('', 'await 1;'), /^error: mine.ts: a policy cannot use await/],
  ['export const other = 1;', /^error: mine.ts: it has no default export/],
])('a faulty file gets one line that places the fault: %#', (text, message) => {
  const cwd = folderWith({ 'mine.ts': text, 'lib/bad.ts': '\n\nlet = = 1;' });
  const { status, stderr } = schedsim(['replay', 'log.swf', '--policy', 'mine.ts'], { cwd });
  expect(stderr).toMatch(message);
  expect([status, stderr.trimEnd().split('\n').length]).toEqual([1, 1]);
});

test('a default import of a Node module or of CommonJS is the module', async () => {
  const folder = folderWith({
    'mine.mjs': policyText(
      'mayBackfill: (job) => short(job) && path.sep !== ""',
      "import path from 'node:path';\nimport short from './lib/short.cjs';",
    ),
    'lib/short.cjs': 'module.exports = (job) => job.estimate < 30;',
  });
  expect(startsOf(crowded, { policy: await loadPolicy(join(folder, 'mine.mjs')) })).toEqual([0, 100, 110, 2]);
});

test('policy list names every built-in', () => {
  const { stdout } = schedsim(['policy', 'list']);
  expect(BUILT_INS.filter((name) => !stdout.includes(`\n${name} `))).toEqual([]);
});

test('policy new never overwrites, and its starter runs with every commented hook turned on', () => {
  const cwd = folderWith({});
  expect(schedsim(['policy', 'new', 'fresh.mjs'], { cwd }).status).toBe(0);
  const allOn = readFileSync(join(cwd, 'fresh.mjs'), 'utf8').replace(/\/\/ (\w+: .*,)$/gm, '$1');
  expect(allOn).toMatch(/^ {2}predict:/m);
  writeFileSync(join(cwd, 'fresh.mjs'), allOn);
  expect(schedsim(['policy', 'new', 'fresh.mjs'], { cwd }).stderr).toContain('already exists');
  expect(schedsim(['replay', 'log.swf', '--policy', 'fresh.mjs'], { cwd }).stdout).toContain('fresh (longAbove=3600)');
});

describe('policy check', () => {
  const examples = readdirSync(join(root, 'policies')).map((file) => join(root, 'policies', file));

  testEach(['multiqueue', 'easy++', 'multifactor', ...examples], (policy) => policy !== 'easy++')(
    'passes %s',
    (policy) => {
      const cwd = scratch();
      const { status, stdout } = schedsim(['policy', 'check', policy], { cwd });
      expect([status, readdirSync(cwd)], stdout).toEqual([0, []]);
    },
  );

  testEach(
    [
      ['contract', 'classOf: (job, state) => (state.queued > 1 ? NaN : 0)', 4],
      ['determinism', 'priority: () => Math.random()', 11],
      ['starvation', 'priority: (job) => -job.estimate', 11],
      ['starvation', 'priority: (job) => Number(job.user)', 11],
      ['starvation', 'priority: (job) => -job.queue', 11],
      [
        'promises',
        'schedule(c) { c.queue.forEach((job) => c.release(job)); c.queue.reverse().forEach((job) => c.hold(job)); }',
        6,
      ],
    ],
    ([check]) => check !== 'contract',
  )('finds a fault of %s, and saves a small case with its command', (check, hooks, mostJobs) => {
    const cwd = folderWith({ 'mine.ts': policyText(hooks) });
    const { status, stdout } = schedsim(['policy', 'check', 'mine.ts'], { cwd });
    expect([status, existsSync(join(cwd, `mine-${check}.swf`))], stdout).toEqual([1, true]);
    expect(readFileSync(join(cwd, `mine-${check}.swf`), 'utf8').match(/^\d/gm).length).toBeLessThanOrEqual(mostJobs);
    const [, command] = new RegExp(`schedsim (replay mine-${check}.*)`).exec(stdout);
    expect(schedsim(command.split(' '), { cwd }).stderr).toMatch(check === 'contract' ? /returned NaN/ : /^$/);
  });

  test('notes state that a fork would share', { tags: 'slow' }, () => {
    const cwd = folderWith({ 'mine.ts': policyText('classOf: () => (turn++ % 7 < 3 ? 0 : 1)', 'let turn = 0;') });
    expect(schedsim(['policy', 'check', 'mine.ts'], { cwd }).stdout).toMatch(
      /note {2}A fork.*\n.*Keep state in state.memory/,
    );
  });
});
