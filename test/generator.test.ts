import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readTrace } from '../src/index.ts';
import { generateJobs } from '../src/workload/generator/generate.ts';
import { bin, root, schedsim, scratch } from './support/cli.ts';

const generated = (settings) => [
  ...generateJobs({ jobs: 5000, processors: 128, load: 0.7, users: 64, seed: 1, ...settings }),
];

test('the bundled sample says that it is synthetic, and its own command makes it again', () => {
  const sample = readFileSync(join(root, 'traces/sample.swf'), 'utf8');
  expect(sample).toMatch(/^; .*synthetic/m);
  expect(schedsim(/made by schedsim (.*)/.exec(sample)[1].split(' ')).stdout).toBe(sample);
});

test.each([
  [1, 0.5, 1],
  [3, 1.3, 5],
  [100, 0.9, 64],
  [100_000, 0.7, 1000],
  [1e9, 0.2, 9],
])('on %i processors the load is %d, and every job is sound', (processors, load, users) => {
  const jobs = generated({ processors, load, users });
  const work = jobs.reduce((sum, { run, procs }) => sum + run * procs, 0);
  expect(work / (processors * jobs.at(-1).submit) / load).toBeCloseTo(1, 4);
  const sound = ({ submit, run, procs, estimate, user }, at) =>
    submit >= (jobs[at - 1]?.submit ?? 0) &&
    run >= 1 &&
    procs >= 1 &&
    procs <= processors &&
    estimate >= run &&
    estimate % 300 === 0 &&
    user >= 1 &&
    user <= users;
  expect(jobs.filter((job, at) => !sound(job, at))).toEqual([]);
});

test('the seed decides the jobs, and the number of users does not', () => {
  const runs = (settings) => generated(settings).map(({ submit, run, procs }) => [submit, run, procs]);
  expect(runs({ users: 3 })).toEqual(runs({}));
  expect(runs({ seed: 2 })).not.toEqual(runs({}));
});

test('afternoons are busier than nights', () => {
  const hours = generated({}).map(({ submit }) => (submit % 86_400) / 3600);
  expect(hours.filter((hour) => hour >= 12 && hour < 16).length).toBeGreaterThan(
    4 * hours.filter((hour) => hour >= 2 && hour < 6).length,
  );
});

test('a gzipped log reads back, and a closed pipe is no error', async () => {
  const out = join(scratch(), 'log.swf.gz');
  schedsim(['generate', '--jobs', '3000', '--processors', '48', '--out', out]);
  expect(await readTrace(out)).toMatchObject({ count: 3000, processors: 48 });
  const command = `set -o pipefail; "${process.execPath}" "${bin}" generate --jobs 100000 | head -n 1`;
  expect(spawnSync('bash', ['-c', command], { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
});
