import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { schedsim, scratch } from '../support/cli.ts';
import { steadyJobs, textIn } from './forms.js';
import { lines, swfLine } from './support.ts';

const SHEET = lines(
  'job,submit,run,procs,estimate,user,queue,priority',
  'first,0,100,3,60,=cmd(),long,high',
  '"a,b",10,20,2,,åsa,short,low',
  'first,20,0,1,10,åsa,long,high',
);

/** Runs a command beside a file named `log`. */
function beside(log, ...args) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'log'), log);
  return { ...schedsim(args, { cwd }), cwd, file: (name) => readFileSync(join(cwd, name), 'utf8') };
}

describe('--jobs-out', () => {
  test('writes CSV in which text stays text', () => {
    expect(
      beside(SHEET, 'replay', 'log', '--processors', '4', '--warm-up', '0.4', '--jobs-out', 'out').file('out'),
    ).toBe(
      lines(
        'job,submit,start,end,procs,estimate,run,wait,slowdown,bounded_slowdown,class,priority,requested_start,user,outcome,started_as,measured',
        "first,0,0,60,3,60,60,0,1,1,0,high,,'=cmd(),killed,pivot,false",
        '"a,b",10,60,80,2,20,20,50,3.5,3.5,0,low,,åsa,completed,pivot,true',
        'first,20,20,21,1,10,1,0,1,1,0,high,,åsa,completed,pivot,true',
      ),
    );
  });

  test('writes SWF with the simulated waits', () => {
    const text = beside(SHEET, 'replay', 'log', '--processors', '4', '--jobs-out', 'out.swf').file('out.swf');
    expect(text.split('\n').filter((line) => /^\d|MaxProcs/.test(line))).toEqual([
      '; MaxProcs: 4',
      '1 0 0 60 3 -1 -1 3 60 -1 0 1 -1 -1 1 -1 -1 -1',
      '2 10 50 20 2 -1 -1 2 20 -1 1 2 -1 -1 2 -1 -1 -1',
      '3 20 0 1 1 -1 -1 1 10 -1 1 2 -1 -1 1 -1 -1 -1',
    ]);
  });

  test.each([[[]], [['--policy', 'multiqueue', '--speculate', '--reservations', '0.1']]])(
    "writes Batsim's CSV, in which no processor runs two jobs at once %j",
    (flags) => {
      const { file } = beside(
        textIn('swf', steadyJobs(3000)),
        'replay',
        'log',
        '--processors',
        '100',
        '--jobs-out',
        'out',
        '--jobs-format',
        'batsim',
        ...flags,
      );
      const { data, errors } = Papa.parse(file('out').trim(), { header: true });
      const busyUntil = Array(100).fill(0);
      for (const job of data) {
        const ids = job.allocated_resources.split(' ').flatMap((range) => {
          const [from, to = from] = range.split('-').map(Number);
          return Array.from({ length: to - from + 1 }, (_, at) => from + at);
        });
        expect(ids).toHaveLength(Number(job.requested_number_of_resources));
        expect(ids.every((id, at) => busyUntil[id] <= Number(job.starting_time) && !(ids[at - 1] >= id))).toBe(true);
        for (const id of ids) busyUntil[id] = Number(job.finish_time);
      }
      expect([data.length, errors]).toEqual([3000, []]);
      expect(new Set(data.map((job) => `${job.success} ${job.final_state}`))).toEqual(
        new Set(['1 COMPLETED_SUCCESSFULLY', '0 COMPLETED_WALLTIME_REACHED']),
      );
    },
  );
});

describe('convert', () => {
  test('writes SWF that names no user, and says what it could not keep', () => {
    const { cwd, stdout } = beside(SHEET, 'convert', 'log', 'out.swf.gz');
    const text = gunzipSync(readFileSync(join(cwd, 'out.swf.gz'))).toString();
    expect(text).toContain('; Queue: 2 short\n');
    expect(text).toContain('\n1 0 -1 100 3 -1 -1 3 60 -1 -1 1 -1 -1 1 -1 -1 -1\n');
    expect(text).not.toMatch(/åsa|cmd|first/);
    expect(stdout).toMatch(/no place for priorities.*numbered from 1/s);
  });

  test('keeps text, priorities and the machine in CSV', () => {
    const once = beside(SHEET, 'convert', 'log', '-', '--to', 'csv', '--processors', '8').stdout;
    expect(once).toBe(
      lines(
        'job,submit,run,procs,estimate,user,priority,queue,machine_procs',
        "first,0,100,3,60,'=cmd(),high,long,8",
        '"a,b",10,20,2,,åsa,low,short,8',
        'first,20,0,1,10,åsa,high,long,8',
      ),
    );
    expect(beside(once, 'convert', 'log', '-', '--to', 'csv').stdout).toBe(once);
  });

  test('writes a Batsim workload with distinct ids and positive delays', () => {
    const { nb_res, jobs, profiles } = JSON.parse(beside(SHEET, 'convert', 'log', 'out.json').file('out.json'));
    expect([nb_res, ...jobs.map(({ id, profile, walltime }) => [id, profiles[profile], walltime])]).toEqual([
      3,
      ['first', { type: 'delay', delay: 100 }, 60],
      ['a,b', { type: 'delay', delay: 20 }, undefined],
      ['first~2', { type: 'delay', delay: 1 }, 10],
    ]);
  });

  test("keeps an SWF log's notice, numbers and dependencies", () => {
    const log = lines(
      '; Copyright: ours',
      '; MaxJobs: 9',
      swfLine({ 1: 5, 8: 4 }),
      swfLine({ 1: 8, 8: 4, 17: 5, 18: 60 }),
    );
    const { stdout } = beside(log, 'convert', 'log', '-', '--to', 'swf');
    expect(stdout).toMatch(/^; Version: 2.2\n; Copyright: ours\n; MaxJobs: 2\n/);
    expect(stdout.split('\n').slice(-3)).toEqual(log.split('\n').slice(-3));
  });

  test.each([
    [['log', 'log', '--to', 'csv'], 'it is the same file as log'],
    [['log', 'out.txt'], 'Give one with --to'],
    [['log', 'out.csv', '--queues', 'none'], 'no job in queue "none"'],
  ])('refuses %j and writes nothing', (args, cause) => {
    const { status, stderr, cwd, file } = beside(SHEET, 'convert', ...args);
    expect([status, stderr, readdirSync(cwd), file('log')]).toEqual([
      1,
      expect.stringContaining(cause),
      ['log'],
      SHEET,
    ]);
  });
});
