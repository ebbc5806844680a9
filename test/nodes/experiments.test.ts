import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packTrace, unpackTrace } from '../../src/experiment/distributed/parcel.ts';
import { replay } from '../../src/index.ts';
import { onMachine } from '../../src/replay/machine.ts';
import { schedsim, scratch } from '../support/cli.ts';
import { machineOf, sacctOf } from '../support/machines.ts';

/** Four jobs of 100 s that each need a GPU, and nodes with one and with two. */
function site() {
  const cwd = scratch();
  const rows = [1, 2, 3, 4].map((job) => `${job},0,100,1,1,1`);
  writeFileSync(join(cwd, 'log.csv'), ['job,submit,run,procs,nodes,gpus', ...rows].join('\n'));
  const build = (name, gpus) => writeFileSync(join(cwd, name), `NodeName=g CPUs=8 Gres=gpu:${gpus}`);
  build('one.conf', 1);
  build('two.conf', 2);
  const run = (words) => {
    const { status, stdout, stderr } = schedsim(words.split(' '), { cwd });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const waits = () => {
    const [header, ...lines] = readFileSync(join(cwd, 'out/results.csv'), 'utf8').trimEnd().split('\n');
    return lines.map((line) => Number(line.split(',')[header.split(',').indexOf('mean_wait')]));
  };
  return { cwd, build, run, waits };
}

test('a sweep runs on the machine, and runs again when its file has changed', { tags: 'slow' }, () => {
  const { build, run, waits } = site();
  const sweep = 'sweep log.csv --machine one.conf --policy easy --policy fcfs --workers 1 --out out';
  run(sweep);
  expect(waits()).toEqual([150, 150]);
  build('one.conf', 4);
  run(sweep);
  expect(waits()).toEqual([0, 0]);
});

test('an experiment file names a machine for all its logs, or for one', { tags: 'slow' }, () => {
  const { cwd, run, waits } = site();
  const traces = ['log.csv', { trace: 'log.csv', machine: 'two.conf' }];
  writeFileSync(join(cwd, 'e.yaml'), JSON.stringify({ traces, policies: ['easy'], machine: 'one.conf' }));
  run('sweep e.yaml --workers 1 --out out');
  expect(waits()).toEqual([150, 50]);
  expect(readFileSync(join(cwd, 'out/results.csv'), 'utf8')).toContain('log.csv on two.conf');
});

test('compare names the machine', () => {
  expect(site().run('compare log.csv --machine two.conf --workers 1')).toMatch(/two\.conf/);
});

test('a log on a machine reaches a worker whole', async () => {
  const trace = await sacctOf({ SubmitLine: 'sbatch --mem=0 x' }, { SubmitLine: 'sbatch --mem=1 x' });
  const fitted = onMachine(trace, machineOf('NodeName=n CPUs=4 RealMemory=1000'));
  const received = await unpackTrace(await packTrace(fitted));
  expect(received.options).toEqual(fitted.options);
  expect([...replay(received).jobs()].map(({ start, nodes }) => [start, nodes])).toEqual([
    [0, ['n']],
    [60, ['n']],
  ]);
});
