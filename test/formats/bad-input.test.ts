import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bin, schedsim } from '../support/cli.ts';
import { testEach } from '../support/slow.ts';
import { steadyJobs, textIn } from './forms.js';
import { fileOf, lines, refusal, swfLine } from './support.ts';

const ZIPPED = gzipSync(textIn('swf', steadyJobs(500)));
const SMALL_HEAP = '--max-old-space-size=64';

test.each([
  ['an empty file', '', 'the file is empty'],
  ['only white space', '\ufeff \r\n', 'the file is empty'],
  ['an SWF header', '; MaxProcs: 4\n', 'it has a header but no jobs'],
  ['a CSV header', 'job,submit,run,procs\n', 'it has a header but no jobs'],
  ['a sacct header', 'JobID|Submit|Elapsed|NCPUS\n', 'it has a header but no jobs'],
  [
    'only steps',
    lines('JobID|Submit|Elapsed|NCPUS', '1.0|1700000000|00:01|1'),
    'every job was skipped (1 record: a step of a job)',
  ],
  ['a cut-off gzip', ZIPPED.subarray(0, 900), 'the gzip file is cut off'],
  ['a gzip with a wrong check', Buffer.concat([ZIPPED.subarray(0, -8), Buffer.alloc(8)]), 'the gzip file is damaged'],
  ['a web page', '\n<!DOCTYPE html>\n<title>403</title>', 'it is an HTML page'],
  ['a program', Buffer.from('\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0'), 'it is a binary file'],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'it is a binary file, a spreadsheet workbook'],
  ['a pasted block', '```csv\njob,submit,run,procs\n1,0,1,1\n```\n', 'it was pasted with a code fence'],
  ['day numbers', 'job,submit,start,end,procs\n1,45000.5,45000.6,45001,1\n', "its times seem to be a spreadsheet's"],
  ['prose', 'Dear all,\nthe machine is down.\n', 'it does not look like SWF'],
])('%s has its own message', async (_, content, cause) => {
  expect(await refusal(content)).toContain(`log: ${cause}`);
});

test('the command prints one line, with no stack trace, and fails', () => {
  const path = fileOf(lines(swfLine(), swfLine({ 4: '\x1b[2J' })));
  expect(schedsim(['replay', path])).toEqual({
    status: 1,
    stdout: '',
    stderr: `error: ${path}, line 2: run time (field 4) is "\\u001b[2J", but must be a number of seconds. Correct the line, or leave it out with --skip-bad-lines\n`,
  });
  expect(schedsim(['replay', `${path}.gone`]).stderr).toBe(`error: cannot read ${path}.gone: no such file or folder\n`);
  expect(schedsim(['replay', fileOf(swfLine({ 4: -1 }))]).stderr).toBe(
    'error: log: every job was skipped (1 record: no run time)\n',
  );
});

test('a file over the size limit is refused unread', () => {
  const path = fileOf(swfLine());
  truncateSync(path, 65 * 2 ** 30);
  expect(schedsim(['replay', path]).stderr).toContain('over the limit of 64 GB');
});

/** Feeds `start` and then up to 1 GB of `piece` to the command, and counts the pieces that it took. */
async function flood(start, piece) {
  const child = spawn(process.execPath, [SMALL_HEAP, bin, 'replay', '-', '--skip-bad-lines']);
  const closed = once(child, 'close');
  let [stderr, taken] = ['', 0];
  child.stderr.on('data', (data) => {
    stderr += data;
  });
  child.stdin.on('error', () => {}).write(start);
  while (taken < 1024 && !(await new Promise((resolve) => child.stdin.write(piece, resolve)))) taken++;
  child.stdin.end();
  const [status] = await closed;
  return { status, stderr, taken };
}

const megabyte = (text) => Buffer.alloc(2 ** 20 - (2 ** 20 % text.length), text);

test.each([
  ['a 1 GB line', '', megabyte('1'), 'line 1: the line is'],
  ['a 1 GB line after a job', lines(swfLine()), megabyte('1 '), 'line 2: the line is longer than the limit of 1 MB'],
  ['a 1 GB cell', 'job,submit,run,procs\n"', megabyte('a'), 'line 2: the line is longer than the limit of 1 MB'],
  ['a 1 GB JSON string', '{"jobs":[{"id":"', megabyte('a'), 'longer than the limit of 16 MB'],
  ['deeply nested JSON', '{"jobs":', megabyte('['), 'nested deeper than the limit of 64'],
])('%s is refused early, in a small heap', async (_, start, piece, cause) => {
  const { status, stderr, taken } = await flood(start, piece);
  expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
  expect(taken).toBeLessThan(32);
});

testEach(
  [
    ['zeros', '', '\0', 'binary file'],
    ['empty lines', '', '\n', 'grows more than 100 times'],
    ['comments', '', '; again\n', 'grows more than 100 times'],
    ['one job', '', lines(swfLine()), 'grows more than 100 times'],
    ['empty rows', 'job,submit,run,procs\n', ',,,\n', 'grows more than 100 times'],
    ['stray lines', 'JobID|JobName|Submit|Elapsed|NCPUS\n', 'a|b\n', 'most of it is damaged'],
  ],
  ([what]) => what !== 'one job',
)('a gzip bomb of %s is refused in a small heap', (_, start, text, cause) => {
  const path = fileOf(Buffer.concat([gzipSync(start), ...Array(10_000).fill(gzipSync(megabyte(text)))]));
  const { status, stderr } = schedsim(['replay', path, '--skip-bad-lines'], {
    env: { ...process.env, NODE_OPTIONS: SMALL_HEAP },
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
});
