// In this log, job 3 (50 s) backfills at once under a limit above 50, and otherwise waits 108 s. Job 2 waits 99 s.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadPolicy, readTrace, replay } from '../../src/index.ts';
import { schedsim, schedsimInNewProcess, scratch } from '../support/cli.ts';
import { startRedis, startWorker } from '../support/redis.ts';
import { testEach } from '../support/slow.ts';
import { schedsimInBackground } from '../support/sweeps.ts';

const LOG = `; MaxProcs: 4
1 0 0 100 3 -1 -1 3 100 -1 1 1 1 1 1 1 -1 -1
2 1 0 10 4 -1 -1 4 10 -1 1 1 1 1 1 1 -1 -1
3 2 0 50 1 -1 -1 1 50 -1 1 1 1 1 1 1 -1 -1
`;
const [BACKFILLED, HELD_BACK] = [99 / 3, (99 + 108) / 3];
const HEAD = `import fs, { readFileSync } from 'node:fs';
import { execSync } from 'node:child_process';
const beside = (name) => new URL(name, import.meta.url);`;

const atLoad = (limit) =>
  `${HEAD}\nconst limit = Number(${limit});\nexport default { name: 'p', mayBackfill: (job) => job.estimate < limit };`;
const inHook = (limit) =>
  `${HEAD}\nexport default { name: 'p', mayBackfill: (job) => job.estimate < Number(${limit}) };`;
const WHEN = [
  ['as it loads', atLoad],
  ['in a hook', inHook],
];
const BESIDE = "readFileSync(beside('limit.txt'), 'utf8')";

function put(cwd, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  return cwd;
}

const project = (files) => put(scratch(), { 'log.swf': LOG, ...files });
const waitsIn = (cwd) =>
  JSON.parse(readFileSync(join(cwd, 'out/results.json'), 'utf8')).runs.map(({ measures }) => measures?.wait.mean);
const SWEEP = ['sweep', 'log.swf', '--out', 'out', '--policy', 'a/p.ts'];

function sweep(cwd, flags = [], env = {}) {
  const { stdout, stderr } = schedsim([...SWEEP, '--workers', '1', ...flags], { cwd, env: { ...process.env, ...env } });
  return { waits: waitsIn(cwd), reused: stdout.includes('found already done'), stderr };
}

describe.each(WHEN)('a policy that reads %s', (_, policy) => {
  const twins = { 'a/p.ts': policy(BESIDE), 'b/p.ts': policy(BESIDE), 'a/limit.txt': '30', 'b/limit.txt': '60' };

  test('is not taken for its twin, and is run again only when its file has changed', { tags: 'slow' }, () => {
    const cwd = project(twins);
    const both = ['--policy', 'b/p.ts'];
    expect(sweep(cwd, both)).toEqual({ waits: [HELD_BACK, BACKFILLED], reused: false, stderr: '' });
    put(cwd, { 'a/limit.txt': '70' });
    expect(sweep(cwd, both)).toEqual({ waits: [BACKFILLED, BACKFILLED], reused: true, stderr: '' });
  });

  test('is not served the result of a twin that was swept before it', { tags: 'slow' }, () => {
    const cwd = project(twins);
    schedsim(['sweep', 'log.swf', '--out', 'out', '--policy', 'b/p.ts'], { cwd });
    expect(sweep(cwd).waits).toEqual([HELD_BACK]);
  });

  testEach(
    [
      ['the current folder', "fs.readFileSync('n')", { n: '30' }, { n: '60' }],
      ['a descriptor', "fs.readFileSync(fs.openSync(beside('n')))", { 'a/n': '30' }, { 'a/n': '60' }],
      ['a file that appears', "fs.existsSync(beside('n')) ? 60 : 30", {}, { 'a/n': '' }],
      ['a listed folder', "fs.readdirSync(beside('d')).length * 30", { 'a/d/1': '' }, { 'a/d/2': '' }],
      ['require', "require('./n.json')[0]", { 'a/n.json': '[30]' }, { 'a/n.json': '[60]' }],
      [
        'a module that appears',
        "(() => { try { return require('./n.json')[0]; } catch { return 30; } })()",
        {},
        { 'a/n.json': '[60]' },
      ],
      [
        'a package',
        "require('n')",
        { 'node_modules/n/index.js': 'module.exports = 30' },
        { 'node_modules/n/index.js': 'module.exports = 60' },
      ],
      [
        'what a package reads',
        "require('n')",
        { 'node_modules/n/index.js': "module.exports = require('fs').readFileSync('n', 'utf8')", n: '30' },
        { n: '60' },
      ],
      [
        'a package that appears',
        "(() => { try { return require('n'); } catch { return 30; } })()",
        {},
        { 'node_modules/n/index.js': 'module.exports = 60' },
      ],
      ['another program', "execSync('cat n')", { n: '30' }, { n: '60' }],
    ],
    ([way]) => !['the current folder', 'a package'].includes(way),
  )('is followed through %s', (_, limit, before, after) => {
    const cwd = project({ 'a/p.ts': policy(limit), ...before });
    expect(sweep(cwd).waits).toEqual([HELD_BACK]);
    expect(sweep(put(cwd, after))).toEqual({ waits: [BACKFILLED], reused: false, stderr: '' });
  });

  test('is followed into the environment, and only to the variables that it reads', { tags: 'slow' }, () => {
    const cwd = project({ 'a/p.ts': policy('process.env.LIMIT ?? 30') });
    expect(sweep(cwd).waits).toEqual([HELD_BACK]);
    expect(sweep(cwd, [], { OTHER: '1' }).reused).toBe(true);
    expect(sweep(cwd, [], { LIMIT: '60' }).waits).toEqual([BACKFILLED]);
  });

  test('makes shards that found different files refuse to merge', { tags: 'slow' }, () => {
    const cwd = project(twins);
    const shard = (index) =>
      schedsim(
        ['sweep', 'log.swf', '--policy', 'a/p.ts', '--load', '1,2', '--shard', `${index}/2`, '--out', `s${index}`],
        { cwd },
      );
    shard(1);
    put(cwd, { 'a/limit.txt': '60' });
    shard(2);
    expect(schedsim(['report', 's1', 's2', '--out', 'out'], { cwd }).stderr).toContain('not shards of one sweep');
    shard(1);
    expect(schedsim(['report', 's1', 's2', '--out', 'out'], { cwd }).status).toBe(0);
  });

  test("gives workers its files, and never takes a result from a worker's own environment", { tags: 'slow' }, async ({
    skip,
  }) => {
    const redis = await startRedis(skip);
    startWorker(redis, ['--allow-policy-files'], { LIMIT: '60' });
    const cwd = project({
      ...twins,
      'c.ts': policy("readFileSync('n')"),
      n: '60',
      'd.ts': policy('process.env.LIMIT ?? 30'),
    });
    const remote = async (...flags) => {
      const { ended, output } = schedsimInBackground([...SWEEP, '--redis', redis.url, ...flags], { cwd });
      expect(await ended, output.text).toBe(0);
      return [waitsIn(cwd), /being done here.*/.exec(output.text)?.[0]];
    };
    const thrice = [1, 2, 3].flatMap(() => [HELD_BACK, BACKFILLED, BACKFILLED]);
    expect(await remote('--policy', 'b/p.ts', '--policy', 'c.ts', '--seed', '1:3')).toEqual([thrice, undefined]);
    expect(await remote('--policy', 'd.ts')).toEqual([
      [HELD_BACK, HELD_BACK],
      expect.stringContaining('variable LIMIT'),
    ]);
    expect(sweep(cwd, ['--policy', 'b/p.ts']).reused).toBe(true);
  });
});

test('a file that changes during a sweep fails the runs that read the old one', () => {
  const editor = `${HEAD}\nexport default { name: 'editor', onEnd: () => fs.writeFileSync('a/limit.txt', '60') };`;
  const cwd = project({ 'a/p.ts': inHook(BESIDE), 'a/limit.txt': '30', 'editor.ts': editor });
  const { waits, stderr } = sweep(cwd, ['--policy', 'editor.ts']);
  expect(waits).toEqual([undefined, BACKFILLED]);
  expect(stderr).toContain('limit.txt changed after its policy read it');
});

test('a policy may keep a diary of its own, and list the folder that the results go to', () => {
  const limit =
    "(fs.existsSync('diary') || fs.writeFileSync('diary', 'head'), fs.appendFileSync('diary', '.'), fs.readdirSync('.'), 60)";
  expect(sweep(project({ 'a/p.ts': atLoad(limit) }))).toEqual({ waits: [BACKFILLED], reused: false, stderr: '' });
});

test("in a program, each replay's hash is of what it read, wherever that lay", { tags: 'slow' }, async () => {
  const folders = [1, 2].map(() => project({ 'p.ts': atLoad(BESIDE), 'limit.txt': '30' }));
  const trace = await readTrace(join(folders[0], 'log.swf'));
  const [one, other] = await Promise.all(folders.map((folder) => loadPolicy(join(folder, 'p.ts'))));
  const summaryOf = (policy) => replay(trace, { policy }).summary;
  expect(summaryOf(one).policy).toEqual(summaryOf(other).policy);
  put(folders[1], { 'limit.txt': '60' });
  expect(summaryOf(one).policy).not.toEqual(summaryOf(other).policy);
  expect([one, other].map((policy) => summaryOf(policy).wait.mean)).toEqual([HELD_BACK, BACKFILLED]);
});

test.each([
  [['replay', 'log.swf'], 'wait'],
  [['compare', 'log.swf', '--policy', 'easy'], 'version'],
])("a policy's printing goes to stderr, whole: %s", (command, key) => {
  const printing = (
    when,
  ) => `console.log('log ${when}'); console.table(['table ${when}']); console.error('error ${when}');
    process.stdout.write('write ${when}'); stdout.write(Buffer.from('bytes ${when}')); fs.writeSync(1, 'raw ${when}');
    fs.writeFileSync('/dev/stdout', 'named ${when}');`;
  const cwd = project({
    'p.ts': `${HEAD}\nimport { stdout } from 'node:process';\n${printing('loading')}
      export default { name: 'p', onEnd() { ${printing('hook')} console.log('#'.repeat(200000)); } };`,
  });
  const { stdout, stderr } = schedsimInNewProcess([...command, '--policy', 'p.ts', '--json'], { cwd });
  expect(JSON.parse(stdout)).toHaveProperty(key);
  for (const way of ['log', 'table', 'error', 'write', 'bytes', 'raw', 'named']) {
    expect(stderr).toContain(`${way} loading`);
    expect(stderr.split(`${way} hook`)).toHaveLength(4);
  }
  expect(stderr.match(/#/g)).toHaveLength(600000);
});
