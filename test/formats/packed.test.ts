// Logs inside compression and archives, and logs of several files.
// In packed/, `first` and `rest` are 40 steady jobs in SWF, cut after 999 bytes, and `blank` is 1 MB of line feeds.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32, gzipSync } from 'node:zlib';
import { readTrace, SchedsimError } from 'schedsim';
import { describe, expect, test } from 'vitest';
import { schedsim, scratch } from '../support/cli.ts';
import { rowsOf } from '../support/sweeps.ts';
import { tarOf, zipOf } from './archives.js';
import { steadyJobs, textIn } from './forms.js';
import { fileOf, lines, read, refusal, rows, swfLine } from './support.ts';

const SWF = textIn('swf', steadyJobs(40));
const EXTENSIONS = { xz: 'xz', bzip2: 'bz2', zstd: 'zst' };
const fixture = (name, kind) => readFileSync(new URL(`packed/${name}.${EXTENSIONS[kind]}`, import.meta.url));
const twoStreams = (kind) => Buffer.concat([fixture('first', kind), fixture('rest', kind)]);

function folderOf(files) {
  const folder = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const PACKED = {
  xz: twoStreams('xz'),
  bzip2: twoStreams('bzip2'),
  zstd: twoStreams('zstd'),
  zip: zipOf({ 'logs/': '', 'logs/a.swf': SWF, '__MACOSX/logs/._a.swf': '\0\x05' }),
  gzip: gzipSync(tarOf({ 'a.swf': SWF })),
};

describe.each(Object.keys(PACKED))('%s', (kind) => {
  const whole = PACKED[kind];

  test('gives the log inside, with its hash, from a file, from standard input and from inside a tar', async () => {
    const plain = await read(SWF);
    expect(await read(whole)).toEqual(plain);
    expect(await read(tarOf({ inner: whole }))).toEqual(plain);
    expect(JSON.parse(schedsim(['replay', '-', '--json'], { input: whole }).stdout).jobs.replayed).toBe(40);
  });

  test('says that it is cut off', async () => {
    for (const lost of [3, 100])
      expect(await refusal(whole.subarray(0, -lost))).toContain(`the ${kind} file is cut off`);
  });

  test('never gives other jobs when one bit is changed', { tags: kind === 'gzip' ? [] : ['slow'] }, async () => {
    const [{ sha256 }, path] = [await read(SWF), fileOf('')];
    let refused = 0;
    for (let at = 0; at < whole.length; at += 7) {
      writeFileSync(path, whole.with(at, whole[at] ^ (1 << (at % 8))));
      const outcome = await readTrace(path, { skipBadLines: true }).catch((error) => error);
      if (outcome instanceof SchedsimError) refused++;
      else expect(outcome.sha256, `byte ${at}: ${outcome.stack}`).toBe(sha256);
    }
    expect(refused).toBeGreaterThan(whole.length / 14);
  });

  test('has the limit on growth', { tags: 'slow' }, async () => {
    const blank = '\n'.repeat(20 * 2 ** 20);
    const bomb =
      kind in EXTENSIONS
        ? Buffer.concat(Array(20).fill(fixture('blank', kind)))
        : kind === 'zip'
          ? zipOf({ blank })
          : gzipSync(tarOf({ README: blank, log: SWF }));
    expect(await refusal(bomb)).toContain('grows more than 100 times');
  });
});

test.each([
  [
    zipOf({ '[Content_Types].xml': '<x/>', 'xl/workbook.xml': '<x/>' }),
    'log: it is a binary file, a spreadsheet workbook',
  ],
  [zipOf({ 'README.md': 'See 1, 2, 3, 4 and 5' }), 'log: it holds no job log, only "README.md"'],
  [tarOf({ a: SWF, b: SWF }).subarray(0, 512 * (1 + Math.ceil(SWF.length / 512))), 'log: the tar file is cut off'],
  [tarOf({ 'bad.swf': lines(swfLine(), '1 2') }), 'log/bad.swf, line 2: it has 2 fields'],
  [Buffer.concat([twoStreams('xz'), Buffer.from(SWF)]), 'log: the xz file is damaged'],
  [[1, 2, 3, 4, 5].reduce((bytes) => gzipSync(bytes), SWF), 'log: it is packed too many times over'],
])('refuses with the cause %#', async (content, cause) => {
  expect(await refusal(content)).toContain(cause);
});

describe('several files', () => {
  const jobs = [...steadyJobs(30)];
  const days = (form) => ({
    day2: gzipSync(textIn(form, jobs.slice(0, 12))),
    day9: '',
    // Job 12 was running at midnight, so both exports have it.
    day10: textIn(form, jobs.slice(11, 20)),
    'later/day1': textIn(form, jobs.slice(20)),
    'notes.txt': 'Exported for the review.',
  });
  const content = (trace) => [trace.startTime, rows(trace, 'id', 'submit', 'wait', 'run', 'procs', 'estimate', 'user')];

  test.each(['sacct', 'sacct json', 'pbs', 'jobcomp', 'lsf', 'grid engine', 'gwf', 'dated csv'])(
    'of %s are one log',
    async (form) => {
      const expected = await read(textIn(form, jobs));
      const files = days(form);
      const folder = folderOf(files);
      const backwards = Object.fromEntries(Object.entries(files).reverse());
      for (const trace of [await readTrace(folder), await read(tarOf(backwards)), await read(zipOf(backwards))]) {
        expect(content(trace)).toEqual(content(expected));
        expect(trace.records.eligible).toEqual(expected.records.eligible);
        expect([trace.skipped.inAnotherFile, trace.warnings]).toEqual([
          1,
          ['Passed over what is no job log: "notes.txt".'],
        ]);
      }
      const named = await readTrace(['day2', 'day9', 'day10', 'later'].map((name) => join(folder, name)));
      expect([named.name, content(named)]).toEqual(['day2 and 3 more', content(expected)]);
    },
  );

  test.each([
    [SWF, textIn('csv', jobs), /a is swf but \S+b is csv, so they are not one log/],
    [`; MaxProcs: 8\n${SWF}`, `; MaxProcs: 9\n${SWF}`, /a has 8 processors but \S+b has 9/],
    [SWF, SWF, /cover the same time, and each has a job 1,/],
    [textIn('csv', jobs), textIn('dated csv', jobs), /a has no dates but \S+b has dates/],
    [textIn('csv', jobs), 'ann,31,100,50,4\n', /b: it does not look like/],
  ])('that are not one log are refused %#', async (a, b, cause) => {
    await expect(readTrace(folderOf({ a, b }))).rejects.toThrow(cause);
  });

  test('a warning names its file', async () => {
    const folder = folderOf({ a: lines(swfLine()), b: lines(swfLine({ 1: 2 }), '3 4') });
    const { warnings, skipped } = await readTrace(folder, { skipBadLines: true });
    expect([warnings, skipped]).toEqual([
      [expect.stringMatching(/b: Skipped 1 damaged line. The first is line 2/)],
      { damaged: 1 },
    ]);
  });

  test('commands take them, and write over none of them', () => {
    const cwd = folderOf({
      'days/1.csv': textIn('csv', jobs.slice(0, 9)),
      'days/2.csv': textIn('csv', jobs.slice(9, 20)),
      '3.csv': textIn('csv', jobs.slice(20)),
    });
    const run = (...words) => schedsim(words, { cwd });
    expect(JSON.parse(run('replay', 'days', '3.csv', '--json').stdout).jobs.replayed).toBe(30);
    expect(run('replay', 'days', '--jobs-out', 'days/2.csv').stderr).toContain('it is the same file as');
    expect(run('convert', 'days/1.csv', 'days/2.csv', '3.csv').stderr).toContain('may be one of the logs');
    expect([run('convert', 'days', '3.csv', 'all.swf').stdout, existsSync(join(cwd, 'all.swf'))]).toEqual([
      expect.stringContaining('30 jobs'),
      true,
    ]);
  });
});

test('an experiment takes a list of paths, or a folder, as one log', () => {
  const jobs = [...steadyJobs(20)];
  const cwd = folderOf({
    'study/days/1': textIn('csv', jobs.slice(0, 9)),
    'study/days/2': textIn('csv', jobs.slice(9)),
    'study/e.yaml': 'traces: [days, { trace: [days/1, days/2] }]\npolicies: [easy]\n',
  });
  expect(schedsim(['sweep', 'study/e.yaml', '--out', 'out', '--workers', '1'], { cwd }).status).toBe(0);
  expect(rowsOf(join(cwd, 'out/results.csv')).map((run) => [run.trace, run.jobs])).toEqual([
    ['days', 20],
    ['1 and 1 more', 20],
  ]);
});

test('a packed member that is passed over keeps no other from being read', async () => {
  const draws = Array.from({ length: 200_000 }, (_, at) => crc32(String(at)).toString(36)).join(' ');
  const archives = [
    { 'README.xz': fixture('blank', 'xz'), 'a.swf.xz': twoStreams('xz') },
    { 'README.gz': gzipSync(draws.repeat(3)), 'a.swf': SWF },
  ];
  for (const files of archives) expect((await read(tarOf(files))).count).toBe(40);
});

test("two clusters' exports are not one log", async () => {
  const exported = (cluster) =>
    lines(
      'JobID|Cluster|Submit|Start|End|NCPUS',
      `1|${cluster}|2024-03-01T09:00:00|2024-03-01T09:00:00|2024-03-01T09:01:00|1`,
    );
  await expect(readTrace(folderOf({ 'a.txt': exported('alpha'), 'b.txt': exported('beta') }))).rejects.toThrow(
    /a.txt is of the cluster "alpha" but .*b.txt is of the cluster "beta"/,
  );
});
