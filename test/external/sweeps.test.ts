// Policies in other processes, in the pool's threads, in a store and on workers.
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { schedsim } from '../support/cli.ts';
import { hasPython } from '../support/python.ts';
import { startRedis, startWorker } from '../support/redis.ts';
import { logText, outputsOf, rowsOf, schedsimInBackground, until, workspace } from '../support/sweeps.ts';

/** With 0 in place.txt it is EASY. */
const policy = (files) => `import os, helper, schedsim
place = int(open(os.path.join(os.path.dirname(__file__), "place.txt")).read())
schedsim.serve(pick=lambda view: helper.choose(view, place), files=${files})`;

function project(places) {
  const cwd = workspace({ 'log.swf': logText(300) });
  for (const [folder, place] of Object.entries(places)) {
    mkdirSync(join(cwd, folder));
    writeFileSync(join(cwd, folder, 'declared.py'), policy('["place.txt"]'));
    writeFileSync(join(cwd, folder, 'silent.py'), policy('None'));
    writeFileSync(join(cwd, folder, 'helper.py'), 'def choose(view, place): return view.choices[place]\n');
    writeFileSync(join(cwd, folder, 'place.txt'), String(place));
  }
  return cwd;
}

const grid = (...policies) => ['sweep', 'log.swf', ...['easy', ...policies].flatMap((one) => ['--policy', one])];

function swept(cwd, args, out = 'results') {
  const { status, stdout, stderr } = schedsim([...args, '--out', out], { cwd });
  expect(status, stderr).toBe(0);
  const likeEasy = rowsOf(join(cwd, out, 'results.csv')).map((row) => row.slowdown_ratio === 0);
  return { ran: Number(/(\d+) runs? done/.exec(stdout)?.[1] ?? 0), likeEasy: likeEasy.slice(1) };
}

describe.skipIf(!hasPython())('a Python policy in a sweep', () => {
  test.each(['a/declared.py', 'exec:python3 a/declared.py'])(
    '%s is served from the store until a file changes',
    (one) => {
      const cwd = project({ a: 0 });
      expect(swept(cwd, grid(one))).toEqual({ ran: 2, likeEasy: [true] });
      expect(swept(cwd, grid(one))).toEqual({ ran: 0, likeEasy: [true] });
      writeFileSync(join(cwd, 'a/place.txt'), '-1');
      expect(swept(cwd, grid(one))).toEqual({ ran: 1, likeEasy: [false] });
      appendFileSync(join(cwd, 'a/helper.py'), 'def choose(view, place): return view.choices[0]\n');
      expect(swept(cwd, grid(one))).toEqual({ ran: 1, likeEasy: [true] });
    },
  );

  test('one that declares no files is never served, nor taken for its twin in another folder', { tags: 'slow' }, () => {
    const cwd = project({ a: 0, b: -1 });
    const args = grid('a/silent.py', 'b/silent.py', 'exec:python3 a/silent.py');
    expect(swept(cwd, args)).toEqual({ ran: 4, likeEasy: [true, false, true] });
    writeFileSync(join(cwd, 'a/place.txt'), '-1');
    expect(swept(cwd, args)).toEqual({ ran: 3, likeEasy: [false, false, false] });
  });

  test("an experiment file's command runs in the file's folder", { tags: 'slow' }, () => {
    const cwd = project({ a: -1 });
    const policies = ['easy', 'silent.py', 'exec:python3 ./silent.py'];
    writeFileSync(join(cwd, 'a/grid.yaml'), JSON.stringify({ version: 1, traces: ['../log.swf'], policies }));
    expect(swept(cwd, ['sweep', 'a/grid.yaml'])).toEqual({ ran: 3, likeEasy: [false, false] });
  });

  test('workers run it only if they allow policy files, and give the same bytes', { tags: 'slow' }, async ({
    skip,
  }) => {
    const redis = await startRedis(skip);
    const cwd = project({ a: -1 });
    const args = grid('a/declared.py', 'exec:python3 a/declared.py');
    const remotely = (given, out) => schedsimInBackground([...given, '--out', out, '--redis', redis.url], { cwd });
    swept(cwd, args, 'local');
    const wary = startWorker(redis, []);
    const sweep = remotely(args, 'remote');
    await until(() => sweep.output.text.includes('without --allow-policy-files'));
    await wary.kill('SIGTERM');
    startWorker(redis);
    expect(await sweep.ended, sweep.output.text).toBe(0);
    expect(sweep.output.text).not.toContain('being done here');
    expect(outputsOf(join(cwd, 'remote'))).toEqual(outputsOf(join(cwd, 'local')));

    const silent = remotely(grid('a/silent.py'), 'silent');
    expect(await silent.ended, silent.output.text).toBe(0);
    expect(silent.output.text).toContain('being done here');
  });

  test('the starter works as it is, and explain takes it', () => {
    const cwd = workspace({ 'log.swf': logText(300) });
    schedsim(['policy', 'new', 'mine.py'], { cwd });
    expect(readFileSync(join(cwd, 'mine.py'), 'utf8')).toContain('serve(');
    const { status, stdout } = schedsim(['explain', 'log.swf', '--policy', 'mine.py', '--job', '200'], { cwd });
    expect([status, stdout]).toEqual([0, expect.stringContaining('started')]);
  });
});
