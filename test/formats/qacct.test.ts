import { expect, test } from 'vitest';
import { qacctRecord } from './records.js';
import { lines, read, refusal, rows } from './support.ts';

/** 2024-03-04T00:00:00Z. */
const T = 1_709_510_400;
const JOB = { id: 7, submit: T, start: T + 20, end: T + 50, procs: 4, estimate: 600, user: 'ann' };

test.each([
  ['Mon Mar  4 01:00:00 2024', 'Mon Mar  4 01:00:20 2024', 'Mon Mar  4 01:00:50 2024'],
  ['03/04/2024 01:00:00.250', '03/04/2024 01:00:20.250', '03/04/2024 01:00:50.250'],
  ['2024-03-04 01:00:00.000000', '2024-03-04 01:00:20.000000', '2024-03-04 01:00:50.000000'],
])('reads local dates such as %s', async (qsub_time, start_time, end_time) => {
  const record = qacctRecord(JOB, { qsub_time, start_time, end_time, taskid: 3, failed: '0    ' });
  const trace = await read(lines('$ qacct -j', record), { timezone: 'Europe/Oslo' });
  expect([trace.format, trace.startTime]).toEqual(['gridengine', T]);
  expect(rows(trace, 'id', 'wait', 'run', 'procs', 'estimate', 'user', 'queue', 'status')).toEqual([
    ['7.3', 20, 30, 4, 600, 'ann', 'all.q', 1],
  ]);
});

test('counts what is no job, and passes over the totals at the end', async () => {
  const trace = await read(
    lines(
      qacctRecord(JOB, { failed: '100 : assumedly after job' }),
      qacctRecord(JOB, { pe_taskid: '1.n2' }),
      qacctRecord({ ...JOB, id: 8 }, { start_time: '-/-', end_time: '-/-' }),
      ...['Total System Usage', '    WALLCLOCK         UTIME', '='.repeat(30), '           30         1.000'],
    ),
  );
  expect([rows(trace, 'status'), trace.skipped, trace.warnings]).toEqual([
    [[0]],
    { partOfJob: 1, neverStarted: 1 },
    [],
  ]);
});

test('warns of tasks that are not marked, but not of a job that ran again', async () => {
  const after = async (start) =>
    (await read(lines(qacctRecord(JOB), qacctRecord({ ...JOB, start, end: T + 90 })))).warnings;
  expect(await after(T + 25)).toEqual([expect.stringContaining('1 record ran beside another of the same job')]);
  expect(await after(T + 50)).toEqual([]);
});

test('a record that is cut off, or run into the next, is damaged', async () => {
  const record = qacctRecord(JOB);
  expect(await refusal(lines(record, record.split('\nslots')[0]))).toContain('line 17: slots is missing');
  expect(await refusal(lines(record, record.replace(/^=+\n/, '')))).toContain('line 2: qname is given twice');
});

test.each([
  ['Job Id: 12.head\n    Job_Name = mesh', 'qstat -f'],
  ['Job <12>, User <ann>, Project <default>, Status <DONE>', 'lsb.acct'],
  ['JobId=12 JobName=mesh\n   UserId=ann(7) GroupId=lab(8)', 'scontrol'],
  ['OWNER     WALLCLOCK         UTIME         STIME\n==========\nann   30   1.0   0.5', 'qacct -j'],
])('names the report that begins %j', async (text, remedy) => {
  expect(await refusal(lines(text))).toContain(remedy);
});
