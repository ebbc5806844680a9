import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadExperiment } from '../../src/experiment/file.ts';
import { compare, readMachine, readTrace } from '../../src/index.ts';
import { sacctLines, table } from '../slurm/support.ts';
import { schedsim } from '../support/cli.ts';
import { workspace } from '../support/sweeps.ts';

const conf = (nodes) => table(`NodeName=n[1-${nodes}] CPUs=1`, 'PartitionName=all Nodes=ALL Default=YES');
const site = (jobs, files = {}) =>
  workspace({ 'jobs.txt': table(...sacctLines(jobs)), 'one.conf': conf(1), 'two.conf': conf(2), ...files });
const compared = (cwd, flags, ...more) =>
  schedsim(['compare', 'jobs.txt', ...flags.split(' '), ...more], { cwd }).stdout;

test('a what-if may be a larger machine, which also runs jobs that the baseline could not', { tags: 'slow' }, () => {
  // On one node the second job waits 100s, and the third can never run.
  const cwd = site([
    [0, 100, '-n 1'],
    [0, 100, '-n 1'],
    [500, 100, '-N 2', { NCPUS: 2 }],
  ]);
  const flags = '--machine one.conf --what-if machine=two.conf --measure response';
  const [{ policies }] = JSON.parse(compared(cwd, flags, '--json')).cases;
  expect(policies.map(({ processors, jobs }) => [processors, jobs.measured])).toEqual([
    [1, 2],
    [2, 3],
  ]);
  expect(policies[1].ratios[0]).toMatchObject({ jobs: 2, baseline: 150, value: 100, ratio: 0.5 });
  const text = compared(cwd, flags);
  expect(text).toContain('easy leaves out 50.0% of the work that easy with machine=two.conf runs (1 job');
  expect(text).not.toContain('runs on a pool');
  expect(compared(cwd, '--what-if machine=two.conf')).toContain('The baseline runs on a pool');
});

test('against slurm, both sides count their waits from Submit', { tags: 'slow' }, () => {
  const cwd = site([[0, 100, '-n 1', { eligible: 1000, start: 1200 }]]);
  const flags = '--machine one.conf --policy recorded --policy slurm --measure wait';
  const [{ policies }] = JSON.parse(compared(cwd, flags, '--json')).cases;
  expect(policies[0].wait.mean).toBe(200);
  const replayed = schedsim(['replay', 'jobs.txt', '--machine', 'one.conf', '--policy', 'slurm', '--json'], { cwd });
  expect(policies[1].wait).toEqual(JSON.parse(replayed.stdout).wait);
  expect(policies[1].wait.mean).toBeGreaterThanOrEqual(1000);
  expect(policies[1].ratios[0]).toMatchObject({ baseline: 1200, value: policies[1].wait.mean });
  const text = compared(cwd, flags);
  expect(text).toMatch(/Only slurm skips or alters jobs for these reasons: .*\nR counts both sides' waits from Submit/);
  expect(text).toMatch(/^Machine +one.conf: 1 node with 1 CPU$/m);
});

test("in files and programs too, a duration for one of Slurm's parameters is in Slurm's unit", async () => {
  const params = { bf_window: ['1d', '2d:3d:1d'], bf_interval: '1m' };
  const file = { traces: ['jobs.txt'], policies: [{ policy: 'slurm', params }] };
  const cwd = site([[0, 100, '-n 1']], { 'e.yaml': JSON.stringify(file) });
  const { experiment } = await loadExperiment(join(cwd, 'e.yaml'));
  expect(experiment.policies[0].params).toEqual({ bf_window: [1440, 2880, 4320], bf_interval: [60] });
  const machine = await readMachine(join(cwd, 'one.conf'));
  const options = { machine, policies: ['slurm'], whatIf: [{ params: { bf_window: '2h' } }], workers: 1 };
  const { cases } = await compare(await readTrace(join(cwd, 'jobs.txt')), options);
  expect(cases[0].policies[1].policy.params).toEqual({ bf_window: 120 });
});
