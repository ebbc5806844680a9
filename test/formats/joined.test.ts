// Archives that have been joined with cat, and decoders under a limit on address space.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { tarOf, zipOf } from './archives.js';
import { lines, read, refusal, rows } from './support.ts';

const log = (id) => lines('job,submit,run,procs', `${id},${id}0,5,1`);
const tar = (id) => tarOf({ [`day${id}.csv`]: log(id) });
const zeros = (length) => Buffer.alloc(length);
const ids = async (...pieces) => rows(await read(Buffer.concat(pieces)), 'id').flat();
const IDS = [1, 2, 3, 4, 5, 6];

test('every tar is read, whatever pads it and however it is compressed', async () => {
  expect(await ids(...IDS.map(tar))).toEqual(IDS);
  expect(await ids(...IDS.flatMap((id) => [tar(id), zeros(id * 300_001)]))).toEqual(IDS);
  expect(await ids(...IDS.map((id) => gzipSync(tar(id))))).toEqual(IDS);
});

test('so is every gzip member after zeros, even where they begin a chunk', async () => {
  expect(await ids(...IDS.flatMap((id) => [gzipSync(tar(id)), zeros(id * 300_001)]))).toEqual(IDS);
  const stored = (length) => gzipSync(log(1) + '\n'.repeat(length), { level: 0 });
  const chunk = stored(2 ** 20 - 500 + (2 ** 20 - stored(2 ** 20 - 500).length));
  expect(chunk).toHaveLength(2 ** 20);
  expect(await ids(chunk, zeros(9), gzipSync(log(2)))).toEqual([1, 2]);
});

test("zeros inside a member are not an archive's end", async () => {
  expect(await ids(tarOf({ '.swap': zeros(4096), 'day1.csv': log(1) }), tar(2))).toEqual([1, 2]);
});

test('what else follows a tar is read, or refused', async () => {
  expect(await ids(tar(1), gzipSync(tar(2)))).toEqual([1, 2]);
  expect(await ids(tar(1), Buffer.from(log(2)))).toEqual([1, 2]);
  expect(await refusal(Buffer.concat([tar(1), Buffer.alloc(99, 1)]))).toContain(
    'what follows the tar archive: it is a binary',
  );
  expect(await refusal(Buffer.concat([tar(1), tar(2).subarray(0, 600)]))).toContain('cut off');
});

test('joined zips are refused, even when the first would pass for the whole', async () => {
  const zips = Buffer.concat([1, 2].map((id) => zipOf({ [`day${id}.csv`]: log(id) })));
  for (const bytes of [zips, gzipSync(zips)]) expect(await refusal(bytes)).toContain('several zip archives');
});

test.runIf(process.platform === 'linux').each(['xz', 'zst'])(
  '.%s is read under ulimit -v, or the limit is named',
  (kind) => {
    const [program, first, rest] = ['../../bin/run.js', `packed/first.${kind}`, `packed/rest.${kind}`].map((path) =>
      fileURLToPath(new URL(path, import.meta.url)),
    );
    const script = 'ulimit -v 8000000; cat "$2" "$3" | "$0" "$1" replay - --json';
    const run = (NODE_OPTIONS) =>
      spawnSync('sh', ['-c', script, process.execPath, program, first, rest], {
        encoding: 'utf8',
        env: { ...process.env, NODE_OPTIONS },
      });
    let ran = run('');
    // Later versions of Node may manage by themselves.
    if (ran.status !== 0) {
      expect(ran.stderr).toMatch(/^error: .*address space.*ulimit -v.*\n$/);
      ran = run(/NODE_OPTIONS=([\w-]+)/.exec(ran.stderr)?.[1]);
    }
    expect(JSON.parse(ran.stdout).jobs.replayed).toBe(40);
  },
);
