// Installs the committed package in each way that a user might, and uses it from outside the checkout.
//   node test/install/run.js [PATTERN]
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { run, runChecks } from '../support/checks.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const gitUrl = `git+${pathToFileURL(root).href.replace(/\/$/, '')}`;
// npm 12 refuses git URLs without this.
process.env.npm_config_allow_git = 'all';
const npm = (cwd, ...args) => run('npm', args, { cwd });

const POLICY = `import { definePolicy, type Job } from 'schedsim';
export default definePolicy({
  name: 'mine',
  params: { longAbove: { default: 3600, min: 0 }, order: { default: 'short', choices: ['short', 'long'] } },
  memory: () => ({ ended: 0 }),
  classOf: (job, state) => (job.estimate > state.params.longAbove ? 1 : 0),
  backfillOrder: (a: Job, b: Job, { params }) => (params.order === 'short' ? 1 : -1) * (a.estimate - b.estimate),
  onEnd: (job, { memory }) => (memory.ended += job.run),
  // @ts-expect-error A job that has not ended has no run time.
  mayBackfill: (job) => job.run === undefined,
});`;

const PROGRAM = `import { readTrace, replay, simulate } from 'schedsim';
import mine from './mine.mjs';
const trace = await readTrace('log.swf');
const mean: number = replay(trace, { policy: mine, speculate: true }).summary.slowdown.mean;
// @ts-expect-error Options are typed.
const wrong = () => simulate(trace, { load: 'high' });
console.log(trace.count, mean > 1, typeof wrong);`;

function project(folder) {
  const cwd = join(folder, 'project');
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  return cwd;
}

let tarball;

/** Packing installs the build tools and builds, so the checks share one tarball. */
function packed() {
  if (tarball) return tarball;
  const folder = mkdtempSync(join(tmpdir(), 'schedsim-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  run('git', ['clone', '-q', root, '.'], { cwd: folder });
  tarball = join(folder, npm(folder, 'pack', '--silent').trim().split('\n').at(-1));
  return tarball;
}

/** A policy file far from the installation must work in the command and in its threads. */
function useCommand(command, folder) {
  const cwd = join(folder, 'elsewhere');
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'mine.ts'), POLICY);
  run(command, ['generate', '--jobs', '500', '--out', 'log.swf'], { cwd });
  assert.match(run(command, ['replay', 'log.swf', '--policy', './mine.ts'], { cwd }), /500 replayed/);
  assert.match(run(command, ['sweep', 'log.swf', '--policy', 'easy', '--policy', './mine.ts'], { cwd }), /2 runs done/);
  run(command, ['policy', 'new', 'mine.py'], { cwd });
  assert.match(run(command, ['replay', 'log.swf', '--policy', './mine.py'], { cwd }), /500 replayed/);
  const PYTHONPATH = run(command, ['python-path']).trim();
  const program = 'import schedsim; print(schedsim.Environment("log.swf").reset().queued > 0)';
  assert.equal(run('python3', ['-B', '-c', program], { cwd, env: { ...process.env, PYTHONPATH } }), 'True\n');
  assert.deepEqual(
    readdirSync(join(PYTHONPATH, 'schedsim')).filter((file) => !file.endsWith('.py')),
    ['_startup', 'py.typed'],
  );
  assert.match(run(command, ['policy', 'list'], { cwd }), /wfp3\.ts/);
}

function installLocally(folder, source) {
  const cwd = project(folder);
  npm(cwd, 'install', source);
  const command = join(cwd, 'node_modules/.bin/schedsim');
  useCommand(command, folder);
  run(command, ['generate', '--jobs', '500', '--out', 'log.swf'], { cwd });
  return cwd;
}

function installGlobally(folder, ...args) {
  npm(folder, 'install', '--global', '--prefix', join(folder, 'prefix'), ...args);
  useCommand(join(folder, 'prefix/bin/schedsim'), folder);
}

const evaluate = (cwd, program) => run(process.execPath, ['--input-type=module', '-e', program], { cwd }).trim();

const CHECKS = {
  'npm start in a fresh clone'(folder) {
    run('git', ['clone', '-q', root, '.'], { cwd: folder });
    const output = npm(folder, 'start');
    assert.match(output, /6,000 replayed[\s\S]*multiqueue is better than easy/);
    assert.ok(existsSync(/Report: (.*)\s*$/.exec(output)[1]));
    assert.equal(run('git', ['status', '--porcelain'], { cwd: folder }), '');
  },
  'a packed tarball, locally, with its types'(folder) {
    const cwd = installLocally(folder, packed());
    writeFileSync(join(cwd, 'mine.mts'), POLICY);
    writeFileSync(join(cwd, 'program.mts'), PROGRAM);
    run(
      process.execPath,
      [
        join(root, 'node_modules/typescript/bin/tsc'),
        '--strict',
        '--module',
        'nodenext',
        '--target',
        'es2023',
        'program.mts',
      ],
      { cwd },
    );
    assert.equal(run(process.execPath, ['program.mjs'], { cwd }), '500 true function\n');
  },
  'a packed tarball, globally': (folder) => installGlobally(folder, packed()),
  'a git URL, locally': (folder) => installLocally(folder, gitUrl),
  'a git URL, globally': (folder) => installGlobally(folder, '--install-links', gitUrl),
  'schedsim/danfo, without and with danfojs-node'(folder) {
    const cwd = installLocally(folder, packed());
    const start = `import { readTrace, replay } from 'schedsim';
      import { scheduleFrame, sweepFrame } from 'schedsim/danfo';
      const result = replay(await readTrace('log.swf'), { reservations: 0.1 });`;
    const [, advice] = /: npm (install .*)/.exec(
      evaluate(cwd, `${start} await scheduleFrame(result).catch((error) => console.log(error.message));`),
    );
    npm(cwd, ...advice.split(' '));
    const program = `${start}
      const [jobs, runs] = [await scheduleFrame(result), await sweepFrame('../elsewhere/schedsim-results')];
      const wait = Math.abs(jobs.column('wait').mean() - result.summary.wait.mean) < 1e-6;
      console.log(JSON.stringify([jobs.shape, jobs.column('id').values[0], wait, runs.column('policy').values, runs.column('slowdown_ratio').values[0]]));`;
    assert.deepEqual(JSON.parse(evaluate(cwd, program).split('\n').at(-1)), [
      [500, 15],
      '1',
      true,
      ['easy', 'mine'],
      0,
    ]);
  },
};

const pattern = new RegExp(process.argv[2] ?? '');
await runChecks('install', Object.fromEntries(Object.entries(CHECKS).filter(([name]) => pattern.test(name))));
