// The same jobs give the same schedule, whatever form they come in and however the file was saved.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { readTrace, replay } from 'schedsim';
import { describe, expect, test } from 'vitest';
import { convert } from '../../src/formats/convert.ts';
import { schedsim, scratch } from '../support/cli.ts';
import { search } from '../support/workloads.ts';
import { FORMS, steadyJobs, textIn } from './forms.js';
import { read, rows } from './support.ts';

const job = fc.record({
  submit: fc.integer({ min: 0, max: 40 }).map((step) => step * 500),
  wait: fc.nat(5000),
  run: fc.oneof(fc.nat(3), fc.nat(200_000)),
  procs: fc.integer({ min: 1, max: 16 }),
  estimate: fc.oneof(
    fc.constant(-1),
    fc.integer({ min: 1, max: 4000 }).map((minutes) => minutes * 60),
  ),
  user: fc.constantFrom('ann', 'bo', 'cy'),
});
/** A dated log counts from its first submit, so one job is submitted at 0. */
const jobs = fc
  .array(job, { minLength: 1, maxLength: 30 })
  .map((list) => list.map((fields, at) => ({ ...fields, id: at + 1, submit: at === 0 ? 0 : fields.submit })));

function scheduleOf(trace, options) {
  return [...replay(trace, { policy: 'multiqueue', ...options }).jobs()].map(({ id, submit, start, end, procs }) => [
    id,
    submit,
    start,
    end,
    procs,
  ]);
}

test('every form gives one schedule, which survives convert to every format', { tags: 'slow' }, async () => {
  const path = join(scratch(), 'log');
  const reread = (text) => {
    writeFileSync(path, text);
    return readTrace(path);
  };
  const property = fc.asyncProperty(jobs, async (list) => {
    const expected = scheduleOf(await reread(textIn('swf', list)), { processors: 16 });
    expect(expected).toHaveLength(list.length);
    for (const [form, { format }] of Object.entries(FORMS)) {
      const trace = await reread(textIn(form, list));
      expect([form, trace.format, scheduleOf(trace, { processors: 16 })]).toEqual([form, format, expected]);
      for (const target of ['swf', 'csv', 'batsim', 'batsim5']) {
        const converted = await reread([...convert(trace, target, { processors: 16 }).text].join(''));
        expect([form, target, converted.processors, scheduleOf(converted)]).toEqual([form, target, 16, expected]);
      }
    }
  });
  await fc.assert(property, { seed: 5, numRuns: search(20).numRuns });
});

const utf16 = (text) => Buffer.from(text, 'utf16le');
const SAVINGS = {
  gzip: (text) => gzipSync(text),
  'gzip in two members': (text) => Buffer.concat([gzipSync(text.slice(0, 99)), gzipSync(text.slice(99))]),
  'a byte-order mark': (text) => `\ufeff${text}`,
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'UTF-16 without a mark': utf16,
  'big-endian UTF-16, gzipped': (text) => gzipSync(utf16(`\ufeff${text}`).swap16()),
  CRLF: (text) => text.replace(/\r?\n/g, '\r\n'),
  CR: (text) => text.replace(/\r?\n/g, '\r'),
  'no final line end': (text) => text.trimEnd(),
  'empty lines around': (text) => `\n\n${text}\n  \n`,
  'spaces at the ends of lines': (text) => text.replace(/(\r?\n)/g, '  $1'),
};

describe.each(Object.keys(FORMS))('%s', (form) => {
  const text = textIn(
    form,
    [...steadyJobs(12)].map((fields) => ({ ...fields, user: 'åsa' })),
  );
  const content = (trace) => [
    trace.format,
    trace.skipped,
    rows(trace, 'id', 'submit', 'wait', 'run', 'procs', 'estimate', 'user'),
  ];

  test.each(Object.keys(SAVINGS))('reads the same with %s', async (saving) => {
    expect(content(await read(SAVINGS[saving](text)))).toEqual(content(await read(text)));
  });
});

test("standard input gives the same jobs, in any of this machine's zones", { tags: 'slow' }, () => {
  const folder = scratch();
  const outputs = ['UTC', 'Pacific/Auckland'].map((TZ) => {
    const input = gzipSync(textIn('sacct', steadyJobs(6000)));
    schedsim(['replay', '-', '--jobs-out', 'jobs.csv'], { input, cwd: folder, env: { ...process.env, TZ } });
    return readFileSync(join(folder, 'jobs.csv'), 'utf8');
  });
  expect(outputs[0].split('\n')).toHaveLength(6002);
  expect(outputs[1]).toBe(outputs[0]);
});
