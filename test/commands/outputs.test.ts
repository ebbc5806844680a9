import { spawnSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bin, schedsim } from '../support/cli.ts';
import { testEach } from '../support/slow.ts';
import { workspace } from '../support/sweeps.ts';

/** Runs a line of shell in which `s` is schedsim, beside a log and an all.txt that holds "kept". */
function shell(line) {
  const cwd = workspace({ 'all.txt': 'kept\n' });
  const script = `s() { "${process.execPath}" "${bin}" "$@"; }\n${line}`;
  const { stdout, stderr, status } = spawnSync('sh', ['-c', script], { cwd, encoding: 'utf8' });
  return { cwd, stdout, stderr, status, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

const PLAIN = 's replay log.swf --jobs-out jobs.csv > summary.txt';

testEach(
  [
    '--jobs-out /dev/stdout >> all.txt',
    '--jobs-out /dev/fd/1 >> all.txt',
    '--jobs-out /proc/self/fd/1 >> all.txt',
    '--jobs-out link >> all.txt',
    '--jobs-out all.txt >> all.txt',
    '--jobs-out /dev/stderr >> all.txt 2>&1',
    '--jobs-out /dev/fd/7 7>> all.txt >> all.txt',
    '--jobs-out /dev/stdout | (sleep 1; cat) >> all.txt',
  ],
  (flags) => !/^--jobs-out \/dev\/(stdout >|fd\/7)/.test(flags),
)('what a file held, the jobs and the summary are all there after %s', (flags) => {
  const { read } = shell(`${PLAIN}; ln -s /dev/stdout link; s replay log.swf ${flags}`);
  expect(read('jobs.csv').length).toBeGreaterThan(2 ** 16);
  expect(read('all.txt')).toBe(`kept\n${read('jobs.csv')}${read('summary.txt')}`);
});

test('an open file is written from where it stands, and a socket is written too', { tags: 'slow' }, () => {
  const { cwd, read } = shell(`${PLAIN}; { echo a; s replay log.swf --jobs-out /dev/stdout; echo z; } > all.txt`);
  expect(read('all.txt')).toBe(`a\n${read('jobs.csv')}${read('summary.txt')}z\n`);
  const { stdout } = schedsim(['replay', 'log.swf', '--jobs-out', '/dev/stdout'], { cwd });
  expect(stdout).toBe(read('jobs.csv') + read('summary.txt'));
});

test.each(['replay', 'inspect', 'compare'])('%s --report adds to an open file', (command) => {
  const { read } = shell(`s ${command} log.swf --report /dev/fd/3 3>> all.txt`);
  expect(read('all.txt')).toMatch(/^kept\n<!doctype html>.*<\/html>\s*$/is);
});

test.each(['generate --jobs 9 --out', 'convert log.swf --to csv'])('%s /dev/stdout gives only the log', (command) => {
  const { read } = shell(`s ${command} - > plain; s ${command} /dev/stdout >> all.txt`);
  expect(read('all.txt')).toBe(`kept\n${read('plain')}`);
});

test('a named pipe stays a pipe, and a link a link even if it leads to nothing yet', { tags: 'slow' }, () => {
  const { cwd, read } = shell(`${PLAIN}; mkfifo pipe; cat pipe > got & s replay log.swf --jobs-out pipe; wait
    ln -s later.csv link; s replay log.swf --jobs-out link`);
  expect([read('got'), read('later.csv')]).toEqual([read('jobs.csv'), read('jobs.csv')]);
  expect([lstatSync(join(cwd, 'pipe')).isFIFO(), lstatSync(join(cwd, 'link')).isSymbolicLink()]).toEqual([true, true]);
});

test.each([
  ['--jobs-out /dev/stdin < all.txt', 'descriptor 0 is not open for writing'],
  ...[3, 5, 99].map((number) => [`--jobs-out /dev/fd/${number}`, `descriptor ${number} is not open for writing`]),
  ['--jobs-out /dev/stdout >> log.swf', 'it is the same file as log.swf'],
  ['--jobs-out /dev/full', 'the disk is full'],
  ['--jobs-out loop', 'its links go round in a circle'],
  ['--jobs-out link --report later.csv', 'it is the same file as later.csv'],
])('%s is refused, and nothing is touched', (flags, cause) => {
  const { cwd, read, status, stderr } = shell(`ln -s loop loop; ln -s later.csv link; s replay log.swf ${flags}`);
  expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
  expect([read('all.txt'), readdirSync(cwd).length]).toEqual(['kept\n', 4]);
});
