import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMachine, readTrace, replay } from '../../src/index.ts';
import { ganttOf } from '../../src/metrics/gantt.ts';
import { summaryText } from '../../src/report/terminal/summary.ts';
import { scratch } from '../support/cli.ts';
import { about, expectLines, logOf, PLAIN } from './support.ts';

function fileOf(name, lines) {
  const path = join(scratch(), name);
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}

/** On one processor under fcfs the waits are 0, 10, 30, 60 and 62 s, and the bounded slowdowns 1, 1.5, 2, 6.2 and 2. */
const inLine = () =>
  logOf(1, 'submit,procs,run,user,partition,group,queue', [
    [0, 1, 10, 'ann', 'a', 'x', 'only'],
    [0, 1, 20, 'bo', 'b', 'x', 'only'],
    [0, 1, 30, 'ann', 'a', 'y', 'only'],
    [0, 1, 2, 'bo', 'a', '', 'only'],
    [0, 1, 62, '', 'b', 'y', 'only'],
  ]);

test('each partition and group has its own figures, and a lone queue has none', async () => {
  const { summary } = replay(await inLine(), { policy: 'fcfs' });
  expect(summary.terms).toEqual({ partitions: 'partition', accounts: 'group' });
  expect(summary.partitions).toEqual(
    about([
      {
        ...{ name: 'a', jobs: 3, meanWait: 30, p95Wait: 57, meanResponse: 44, maxWait: 60 },
        ...{ meanSlowdown: 34 / 3, meanBoundedSlowdown: 9.2 / 3, shareOfWork: 42 / 124 },
      },
      {
        ...{ name: 'b', jobs: 2, meanWait: 36, p95Wait: 59.4, meanResponse: 77, maxWait: 62 },
        ...{ meanSlowdown: 1.75, meanBoundedSlowdown: 1.75, shareOfWork: 82 / 124 },
      },
    ]),
  );
  expect(summary.accounts.map(({ name, meanWait }) => `${name} ${meanWait}`)).toEqual(['x 5', 'y 46', '(unknown) 60']);
  expect(summary.queues).toBeUndefined();
});

test('the warm-up is in no group', async () => {
  const { summary } = replay(await inLine(), { policy: 'fcfs', warmUp: 0.4 });
  expect(summary.accounts.map(({ name, jobs }) => `${name} ${jobs}`)).toEqual(['y 2', '(unknown) 1']);
});

test("fairness is Jain's index of the known users' mean bounded slowdowns", async () => {
  // The means are 1.5 and 3.85.
  expect(replay(await inLine(), { policy: 'fcfs' }).summary.fairness).toBeCloseTo(28.6225 / 34.145, 10);
  expect(replay(await logOf(1, 'submit,procs,run,user', [[0, 1, 5, 'ann']])).summary.fairness).toBeUndefined();
});

test("an SWF log's header names its queues, but for names that would mislead", async () => {
  const header = ['1 low', '2 same', '3 same', '4 1', '5'].map((line) => `; Queue: ${line}`);
  const jobs = [1, 2, 3, 4, 5].map((n) => `${n} 0 -1 10 1 -1 -1 1 10 -1 1 1 1 -1 ${n} -1 -1 -1`);
  const { summary } = replay(await readTrace(fileOf('log.swf', ['; MaxProcs: 5', ...header, ...jobs])));
  expect(summary.terms).toEqual({ queues: 'queue' });
  expect(summary.queues.map(({ name }) => name)).toEqual(['low', '2', '3', '4', '5']);
});

test("a Slurm export's queues are its QOS, and never its partitions again", async () => {
  const termsWith = async (column) => {
    const rows = [1, 2].map((n) => `${n}|p${n}|a${n}|n${n}|2026-01-01T00:00:00|2026-01-01T00:00:00|00:01:00|1`);
    const path = fileOf('jobs.txt', [`JobID|Partition|Account|${column}|Submit|Start|Elapsed|NCPUS`, ...rows]);
    return replay(await readTrace(path), { processors: 2 }).summary.terms;
  };
  expect(await termsWith('QOS')).toEqual({ partitions: 'partition', accounts: 'account', queues: 'QOS' });
  expect(await termsWith('User')).toEqual({ partitions: 'partition', accounts: 'account' });
});

test('beyond 1,000 names, the rarest become one group', async () => {
  const rows = Array.from({ length: 1203 }, (_, job) => [job, 1, 1, `g${Math.min(job, 1200)}`]);
  const { accounts } = replay(await logOf(1, 'submit,procs,run,group', rows)).summary;
  expect(accounts).toHaveLength(1000);
  expect(accounts.slice(0, 2).map(({ name, jobs }) => `${name} ${jobs}`)).toEqual(['(202 others) 202', 'g1200 3']);
});

test('a partition can be full while the machine is not', async () => {
  const machine = await readMachine(
    fileOf('slurm.conf', [
      'SelectType=select/cons_tres',
      'SelectTypeParameters=CR_Core_Memory',
      'NodeName=a[1-2] CPUs=4 RealMemory=4000',
      'NodeName=g1 CPUs=4 RealMemory=2000 Gres=gpu:2',
      'NodeName=h1 CPUs=4 RealMemory=2000 Gres=gpu:6',
      'PartitionName=cpu Nodes=a[1-2] Default=YES',
      'PartitionName=gpu Nodes=g1',
      'PartitionName=all Nodes=a[1-2],g1,h1',
    ]),
  );
  const trace = await logOf(16, 'submit,run,procs,nodes,memory,gpus,partition', [
    [0, 100, 2, 2, 3000, 0, 'cpu'],
    [0, 90, 1, 1, 500, 2, 'gpu'],
  ]);
  const { summary, schedule } = replay(trace, { machine });
  const { scarcest, partitionUse } = summary;
  expectLines(summaryText(summary, PLAIN, 0), [
    'gpu | 1 | 22.5% | 22.5% | 90.0% | GPUs',
    'Scarcest | memory; the fullest partition, gpu, uses 90.0% of GPUs',
  ]);
  const { runs, legend } = ganttOf(schedule, [], { from: 0, until: 100 });
  expect(runs.map(({ colour }) => legend.labels[colour])).toEqual(['cpu', 'gpu']);
  // Over 100 s the machine's CPUs are used to 290 of 1,600, its GPUs to 180 of 800, and its memory to 645 of 1,200.
  expect(scarcest).toEqual(about({ resource: 'memory', utilisation: 0.5375 }));
  expect(partitionUse.map((use) => [use.name, use.cpus.utilisation, use.scarcest])).toEqual(
    about([
      ['cpu', 0.25, { resource: 'memory', utilisation: 0.75 }],
      ['gpu', 0.225, { resource: 'gpus', utilisation: 0.9 }],
      ['all', 0.18125, { resource: 'memory', utilisation: 0.5375 }],
    ]),
  );
});
