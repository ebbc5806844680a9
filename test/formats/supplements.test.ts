// sacct's Reason and the jobs' scripts, in files of their own.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { packTrace, unpackTrace } from '../../src/experiment/distributed/parcel.ts';
import { logsAmong } from '../../src/formats/several.ts';
import { compare, readMachine, readTrace, replay } from '../../src/index.ts';
import { parseSubmitLine } from '../../src/workload/requests/submit-line.ts';
import { labelAt } from '../../src/workload/trace.ts';
import { sacctLines, siteOf, table } from '../slurm/support.ts';
import { scratch } from '../support/cli.ts';

const scriptOf = (id, body) => `Batch Script for ${id}\n${'-'.repeat(80)}\n${body}`;
/** The third became eligible as the second ended. */
const JOBS = [
  [0, 300, '-n 1'],
  [0, 100, '-n 1', { start: 400 }],
  [0, 50, '-n 1', { eligible: 501 }],
];

/** Gives the paths, the log's first. */
function filesOf(jobs, ...others) {
  const folder = scratch();
  return [table(...sacctLines(jobs)), ...others].map((content, at) => {
    writeFileSync(join(folder, `${at}.txt`), content);
    return join(folder, `${at}.txt`);
  });
}

const lastStart = (trace) =>
  replay(trace, { policy: 'slurm', machine: siteOf('NodeName=n1 CPUs=8') }).schedule.start.at(-1);

test.each([
  ['#SBATCH -J third', '-n 1', false],
  ['#PBS -W depend=afterok:2', '-n 1', true],
  ['#SBATCH -J third', '--comment=a b --array=0-5%2', true],
])('with the script %s and the flags %s, inference goes on: %s', async (directive, flags, goesOn) => {
  const jobs = [JOBS[0], JOBS[1], [0, 50, flags, { eligible: 501 }]];
  const trace = await readTrace(filesOf(jobs, scriptOf(3, `#!/bin/sh\n${directive}\n`)));
  expect(lastStart(trace) < 501).toBe(goesOn);
});

test('slurm infers nothing in a comparison with a policy that cannot follow it', { tags: 'slow' }, async () => {
  const [trace, machine] = [await readTrace(filesOf(JOBS)), siteOf('NodeName=n1 CPUs=8')];
  const inferred = async (options) =>
    (await compare(trace, { machine, workers: 1, ...options })).cases[0].policies[1].jobs.altered.dependencyInferred;
  expect(await inferred({ policies: ['easy', 'slurm'] })).toBeUndefined();
  expect(await inferred({ policies: ['recorded', 'slurm'] })).toBe(1);
  const whatIf = [{ set: { 'nodes.n1': '+1' } }];
  const [, easy, larger] = (await compare(trace, { machine, workers: 1, policies: ['slurm', 'easy'], whatIf })).cases[0]
    .policies;
  expect([easy.voided, larger.jobs.altered.dependencyInferred]).toEqual(['other model', 1]);
});

describe('a script', () => {
  const flagsOf = async (body, line = '') => {
    const { records } = await readTrace(filesOf([[0, 9, line]], scriptOf(1, `#!/bin/sh\n${body}`)));
    return Object.fromEntries(parseSubmitLine(labelAt(records.submitLine, 0)));
  };

  test.each([
    ['#SBATCH -n 4 -c2\n\n  # set up\n#SBATCH --exclusive\n', { ntasks: '4', 'cpus-per-task': '2', exclusive: '' }],
    ['#SBATCH -n 4 # or -n 8\n##SBATCH -c 2\n #SBATCH -N 2\n', { ntasks: '4' }],
    ['#SBATCH -n 4\nmodule load gcc\n#SBATCH -c 2\n', { ntasks: '4' }],
    ['#SBATCH -J "my #1 job" -d afterok:7\n', { 'job-name': 'my#1job', dependency: 'afterok:7' }],
    ['#SBATCH --container-image x --mem 5\n#SBATCH -c 2\n', { 'container-image': '', mem: '5', 'cpus-per-task': '2' }],
    ['#SBATCH --comment "" -n 4\n#SBATCH hetjob\n#SBATCH -n 9\n', { comment: '', ntasks: '4' }],
    [`#SBATCH -n 4${scriptOf(2, '#!/bin/sh\n#SBATCH -c 2\n')}`, { ntasks: '4' }],
  ])('%j is read as sbatch reads it', async (body, flags) => {
    expect(await flagsOf(body)).toEqual(flags);
  });

  test('gives way to the command line', async () => {
    const flags = await flagsOf('#SBATCH -n 4 -c 2 --mem=1G\n', '-n 8 --mem-per-cpu=2G');
    expect(flags).toEqual({ ntasks: '8', 'cpus-per-task': '2', 'mem-per-cpu': '2G' });
  });

  test.each([
    ['#!/bin/sh\n#SBATCH -d afterok:1\n', 300],
    // It has no dependency, so Eligible stands.
    ['#!/bin/sh\n', 510],
    ['NONE\n', 101],
  ])('%j takes the place of what is inferred, on a Redis worker too', async (body, start) => {
    const trace = await readTrace(filesOf(JOBS, scriptOf(3, body)));
    expect([lastStart(trace), lastStart(await unpackTrace(await packTrace(trace)))]).toEqual([start, start]);
  });

  test('belongs to the latest job of its id', async () => {
    const twice = [0, 9000].map((submit) => [submit, 9, '', { JobID: 1 }]);
    const { records, altered } = await readTrace(filesOf(twice, scriptOf(1, '#!/bin/sh\n')));
    expect([[...records.wholeLine], altered.scriptRead]).toEqual([[-1, 1], 1]);
  });
});

test.each([
  table('JobID|Flags|Reason', '3|SchedMain,StartRecieved|JobHeldUser', '3.batch||'),
  table('Reason,JobID', 'JobHeldUser,3'),
  table('JobID        Reason ', '----- ------------- ', '3       JobHeldUser '),
])('reasons are read from %j', async (reasons) => {
  expect(lastStart(await readTrace(filesOf(JOBS, reasons)))).toBe(510);
});

test("they are part of the log's hash, and are found in its folder", async () => {
  const [log, one, other] = filesOf(
    JOBS,
    ...['None', 'BeginTime'].map((reason) => table('JobID|Reason', `3|${reason}`)),
  );
  const traces = await Promise.all([log, [log, one], [log, other], join(log, '..')].map((source) => readTrace(source)));
  expect(new Set(traces.map(({ sha256 }) => sha256)).size).toBe(4);
  expect(traces.map(lastStart)).toEqual([101, 101, 510, 510]);
});

test('among several logs, they go with the one before', async () => {
  const [log, scripts, reasons] = filesOf(JOBS, gzipSync(scriptOf(3, 'NONE\n')), table('JobID|Reason', '3|None'));
  expect(await logsAmong([log, scripts, reasons, 'kth', log])).toEqual([[log, scripts, reasons], 'kth', log]);
});

test('one that is of no use says why', async () => {
  const [log, none, cut, swf] = filesOf(
    JOBS,
    scriptOf(3, 'NONE\n'),
    table('JobID|Reason', '3'),
    `1 0 0 9${' 1'.repeat(14)}\n`,
  );
  expect((await readTrace([log, none])).warnings.join()).toMatch(/none of the log's jobs.*AccountingStoreFlags/);
  await expect(readTrace(none)).rejects.toThrow('it holds only the scripts of jobs. Name it after their log');
  await expect(readTrace([log, cut])).rejects.toThrow("line 2: it does not have the header's 2 fields");
  await expect(readTrace([swf, none])).rejects.toThrow('the log beside it is swf');
  const site = join(scratch(), 'site');
  mkdirSync(site);
  writeFileSync(join(site, 'slurm.conf'), 'NodeName=n1 CPUs=8\n');
  writeFileSync(join(site, 'scripts.txt'), scriptOf(3, 'NONE\n'));
  expect((await readMachine(site)).warnings.join()).toContain('Name it after the log');
});
