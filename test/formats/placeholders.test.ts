// A time of 0 among dates stands for none, in every reader. Where a log counts from 0, it is a time.
import { describe, expect, test } from 'vitest';
import { gridEngineLine, isoOf, jobcompLine, lsfLine, qacctRecord, slurmJob } from './records.js';
import { lines, read, rows, swfLine } from './support.ts';

/** 2024-03-20T00:00:00Z. */
const T = 1_710_892_800;
const JOB = { id: 1, submit: T, start: T + 20, end: T + 50, procs: 2, estimate: 60, user: 'ann' };
const outcome = (trace) => [rows(trace, 'wait', 'run'), trace.skipped];

const NUMBERS = ['0', '0.0', '-1', '4294967295', 'NaT'];
const DATES = ['0', 'NaT', '1970-01-01 00:00:00', '1970-01-01T01:00:00', '1969-12-31 19:00:00', '0001-01-01T00:00:00Z'];

describe.each(['job_id,submit_time,eligible,start_time,end_time,cores', 'JobID,Submit,Eligible,Start,End,NCPUS'])(
  '%s',
  (header) => {
    test.each([...NUMBERS.map((none) => [none, String]), ...DATES.map((none) => [none, isoOf])])(
      '%s is no start, no end and no hold',
      async (none, write) => {
        const [submit, start, end] = [T, T + 20, T + 50].map(write);
        const jobs = [
          [1, submit, submit, none, end, 1],
          [2, submit, none, start, end, 1],
          [3, submit, submit, start, none, 1],
        ];
        expect(outcome(await read(lines(header, ...jobs.map(String))))).toEqual([
          [[20, 30]],
          { neverStarted: 1, stillRunning: 1 },
        ]);
      },
    );
  },
);

test('a start of 0 is real for a job submitted at 0, whether in numbers or in dates', async () => {
  for (const write of [String, isoOf]) {
    const times = [
      [0, 0, 30],
      [500, 0, 900],
      [600, 610, 630],
    ].map((job) => job.map(write));
    for (const header of ['job,submit,start,end,procs', 'JobID,Submit,Start,End,NCPUS'].slice(
      0,
      write === isoOf ? 2 : 1,
    )) {
      const trace = await read(lines(header, ...times.map((job, at) => `${at},${job},1`)));
      expect([rows(trace, 'wait', 'run').flat(), trace.skipped]).toEqual([[0, 30, 10, 20], { neverStarted: 1 }]);
    }
  }
});

test('beside a run time, 0 is no start but -1 and a blank are unknown ones, as is a column of zeros', async () => {
  const table = (...jobs) => read(lines('submit,start,run,procs', ...jobs.map((job) => `${T},${job},1`)));
  const trace = await table([T + 5, 9], [0, 8], [-1, 7], ['', 6], ['', 0], ['', '']);
  expect([rows(trace, 'run').flat(), trace.skipped]).toEqual([[9, 7, 6], { neverStarted: 3 }]);
  expect(rows(await table([0, 9], [0, 8]), 'wait', 'run').flat()).toEqual([-1, 9, -1, 8]);
});

test('a requested start of 0 among dates asks for nothing', async () => {
  const trace = await read(lines('submit,run,procs,requested_start', `${T},9,1,0`, `${T},9,1,${T + 5}`));
  expect(rows(trace, 'requestedStart').flat()).toEqual([NaN, T + 5]);
});

const pbsLine = ({ id, submit, start, end }) =>
  `03/20/2024 10:00:00;E;${id};ctime=${submit} qtime=${submit} etime=-1 start=${start} end=${end} Resource_List.ncpus=2`;
const WRITERS = { pbs: pbsLine, lsf: lsfLine, jobcomp: jobcompLine, qacct: qacctRecord };

test.each(Object.keys(WRITERS))('%s has no job that was submitted or started at 0 or -1', async (name) => {
  const jobs = [JOB, { ...JOB, id: 2, start: 0 }, { ...JOB, id: 3, start: -1 }, { ...JOB, id: 4, submit: 0 }];
  const trace = await read(lines(...jobs.map((job) => WRITERS[name](job))));
  expect([...outcome(trace), trace.startTime]).toEqual([[[20, 30]], { neverStarted: 2, negativeSubmit: 1 }, T]);
});

test("nor have Grid Engine's file and sacct's JSON", async () => {
  const jobs = [JOB, { ...JOB, id: 2, start: 0 }];
  const texts = [
    lines(...[JOB, { ...JOB, id: 2, start: -1 }].map((job) => gridEngineLine(job))),
    JSON.stringify({ jobs: jobs.map((job) => slurmJob(job)) }),
  ];
  for (const text of texts) expect(outcome(await read(text))).toEqual([[[20, 30]], { neverStarted: 1 }]);
});

test('the rest of an LSF array, cancelled while it waited, never started', async () => {
  const rest = lsfLine({ ...JOB, id: 2, start: 0 }, { task: -1, hosts: [], status: 32 });
  expect(outcome(await read(lines(lsfLine(JOB), rest)))).toEqual([[[20, 30]], { neverStarted: 1 }]);
});

test.each([
  ['SWF', (jobs) => jobs.map(([submit, run], at) => swfLine({ 1: at, 2: submit, 4: run }))],
  ['CSV', (jobs) => ['submit,run,procs', ...jobs.map((job) => `${job},1`)]],
])('%s loses a submit of 0 and a run since 1970 only among dates', async (_, write) => {
  const submits = async (...jobs) => {
    const trace = await read(lines(...write(jobs)));
    return [rows(trace, 'submit').flat(), trace.skipped];
  };
  expect(await submits([0, 9], [T, 9], [T + 1, T + 40], [T + 2, 9])).toEqual([
    [T, T + 2],
    { negativeSubmit: 1, neverStarted: 1 },
  ]);
  expect(await submits([0, 1e9], [5, 9], [T, 9], [T, 9])).toEqual([[0, 5, T, T], {}]);
  expect(await submits([0, 9], [1e9, 9])).toEqual([[0, 1e9], {}]);
});
