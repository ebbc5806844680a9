import { expect, test } from 'vitest';
import { readTrace, replay } from '../../src/index.ts';
import { machineOf } from '../support/machines.ts';
import { logFile } from './logs.js';

const swf = (header, ...jobs) =>
  `; MaxProcs: 8\n${header}${jobs.map(([asked, held, partition = -1], at) => `${at + 1} 0 0 100 ${held} -1 -1 ${asked} 100 -1 1 1 1 -1 -1 ${partition} -1 -1\n`).join('')}`;
const sacctRow = (id) => `${id}|2024-03-01T00:00:00|2024-03-01T00:00:00|2024-03-01T00:01:40|00:02:00|COMPLETED|2|8|1|1`;

/** Two jobs that each asked for 2 of 8 processors, held all 8, and ran for 100 s. */
const LOGS = {
  swf: swf('', [2, 8], [2, 8]),
  sacct: `JobID|Submit|Start|End|Timelimit|State|ReqCPUS|AllocCPUS|ReqNodes|AllocNodes\n${sacctRow(1)}\n${sacctRow(2)}\n`,
  csv: 'job,submit,run,cores_used,cores_requested\n1,0,100,8,2\n2,0,100,8,2\n',
};
const machine = machineOf('NodeName=n CPUs=8', 'PartitionName=all Nodes=n Default=YES');
const WHERE = {
  'a pool': { processors: 8 },
  'nodes under easy': { machine },
  'nodes under slurm': { machine, policy: 'slurm' },
};
const replayed = async (text, options) => replay(await readTrace(logFile(text)), options);
const widthsOf = (result) => [...result.jobs()].map(({ procs }) => procs);

test.each(Object.keys(LOGS).flatMap((format) => Object.keys(WHERE).map((where) => [format, where])))(
  'the jobs of %s on %s run together at the requested width, and in turn at the allocated one',
  async (format, where) => {
    const trace = await readTrace(logFile(LOGS[format]));
    for (const [width, procs, inTurn] of [
      ['requested', 2, false],
      ['allocated', 8, true],
    ]) {
      const result = replay(trace, { ...WHERE[where], width });
      expect(widthsOf(result)).toEqual([procs, procs]);
      expect(result.summary.makespan >= 200).toBe(inTurn);
      expect(result.summary.warnings.join()).not.toContain('--width');
    }
  },
);

test.each([
  ['swf', 2],
  ['sacct', 8],
  ['csv', 8],
])('by default a job of %s has %i processors of a pool', async (format, procs) => {
  expect(widthsOf(await replayed(LOGS[format], { processors: 8 }))).toEqual([procs, procs]);
});

test('a job with one width keeps it, and one that held more than the machine has is skipped', async () => {
  const result = await replayed(swf('', [3, -1], [-1, 5], [4, 2], [1, 9]), { width: 'allocated' });
  expect(widthsOf(result)).toEqual([3, 5, 2]);
  expect(result.summary.jobs.skipped).toEqual({ tooWide: 1 });
});

test.each(Object.keys(WHERE))('a log with one width says so on %s', async (where) => {
  const { summary } = await replayed(swf('', [3, -1], [4, 4]), { ...WHERE[where], width: 'allocated' });
  expect(summary.warnings.join()).toContain('so --width allocated changes nothing');
});

test("the header's names for partitions match the machine's, and its numbers still do", async () => {
  const log = swf('; Partition: 1 thin\n; Partition: 2 fat\n', [1, 1, 1], [1, 1, 2], [1, 1, 3]);
  for (const [first, second] of [
    ['thin', 'fat'],
    ['1', 'fat'],
  ]) {
    const named = machineOf(
      'NodeName=a,b CPUs=4',
      `PartitionName=${first} Nodes=a Default=YES`,
      `PartitionName=${second} Nodes=b`,
    );
    const result = await replayed(log, { machine: named });
    expect([...result.jobs()].map(({ nodes }) => String(nodes))).toEqual(['a', 'b']);
    expect(result.summary.jobs.skipped).toEqual({ unknownPartition: 1 });
  }
});
