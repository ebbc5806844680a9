// What must hold on real logs of the archive.
//   node test/reference/archive.js FOLDER-WITH-THE-LOGS STUDY.md
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { loadPolicy, readTrace, replay } from '../../dist/index.js';
import { run, runChecks } from '../support/checks.js';

const [logs, study] = process.argv.slice(2).map((path) => resolve(path));
const KTH = join(logs, 'KTH-SP2-1996-2.swf.gz');
const kth = await readTrace(KTH);
const schedsim = (...args) =>
  run(process.execPath, ['bin/run.js', ...args], {
    env: { ...process.env, SCHEDSIM_TRACES: logs, SCHEDSIM_ARCHIVE: 'off' },
  });
const startsOf = (options) => Array.from(replay(kth, options).jobs(), ({ start }) => start);

const spelledOut = (builtIn, hooks, options) => async (folder) => {
  writeFileSync(
    join(folder, 'mine.ts'),
    `import { definePolicy } from 'schedsim';\nexport default definePolicy({ name: 'mine', ${hooks} });`,
  );
  assert.deepEqual(
    startsOf({ policy: await loadPolicy(join(folder, 'mine.ts')), ...options }),
    startsOf({ policy: builtIn, ...options }),
  );
};
const BY_ESTIMATE = 'classOf: (job) => (job.estimate > 10000 ? 2 : job.estimate > 1000 ? 1 : 0)';

await runChecks('archive', {
  'a file that spells out multiqueue': spelledOut('multiqueue', BY_ESTIMATE),
  'the same with trials': spelledOut('multiqueue', BY_ESTIMATE, { speculate: true }),
  'a file that spells out sjbf': spelledOut('sjbf', 'backfillOrder: (a, b) => a.estimate - b.estimate'),
  'a file that spells out fcfs': spelledOut('fcfs', 'mayBackfill: () => false'),

  async "easy++ comes within 1% of pyss's 63.50"(folder) {
    const lines = gunzipSync(readFileSync(KTH)).toString('latin1').split('\n');
    writeFileSync(join(folder, 'log.swf'), lines.filter((line) => !/^\s*\d+\s+\S+\s+\S+\s+0\s/.test(line)).join('\n'));
    const { mean } = replay(await readTrace(join(folder, 'log.swf')), { policy: 'easy++', eventOrder: 'pyss' }).summary
      .boundedSlowdown;
    assert.ok(Math.abs(mean / 63.5 - 1) < 0.01, `it gives ${mean}`);
  },

  'a switch at 0 is the policy, and a later one leaves earlier starts alone'() {
    assert.deepEqual(startsOf({ scenario: [{ at: 0, policy: 'multiqueue' }] }), startsOf({ policy: 'multiqueue' }));
    const [before, after] = [startsOf({}), startsOf({ scenario: [{ at: 12e6, policy: 'multiqueue' }] })];
    assert.deepEqual(
      after.map((start) => Math.min(start, 12e6)),
      before.map((start) => Math.min(start, 12e6)),
    );
    assert.notDeepEqual(after, before);
  },

  'an announced outage is never overrun, and loses no job'() {
    const scenario = [
      { at: 12e6, policy: 'multiqueue' },
      { at: 12e6, outage: { start: 12.5e6, duration: 2e5, processors: 60 } },
    ];
    const result = replay(kth, { scenario });
    const during = [...result.jobs()].filter(({ start, end }) => start < 12.7e6 && end > 12.5e6);
    const usedAt = (time) =>
      during.reduce((sum, { start, end, procs }) => sum + (start <= time && time < end ? procs : 0), 0);
    assert.equal(Math.max(...during.map(({ start }) => usedAt(Math.max(start, 12.5e6)))), 40);
    assert.deepEqual([result.summary.jobs.measured, result.summary.disruption.killed], [28_489, 0]);
  },

  "inspect gives KTH's figures"() {
    const { run: runs, estimate, crashed } = JSON.parse(schedsim('inspect', 'kth', '--json'));
    const figures = [runs, estimate].flatMap(({ mean, median, cv }) => [mean.toFixed(2), median, cv.toFixed(2)]);
    assert.equal([...figures, crashed].join(), '8876.54,847,2.34,13677.66,4200,1.80,3001');
  },

  "the study's 36 ratios"(folder) {
    schedsim('sweep', 'reports/study.yaml', '--out', folder);
    const rows = Papa.parse(readFileSync(join(folder, 'results.csv'), 'utf8'), { header: true }).data;
    const ours = ['CTC', 'KTH', 'PAR', 'SP2'].map((log) =>
      rows
        .filter(({ trace, policy }) => trace === log && policy === 'multiqueue')
        .map((row) => Number(row.slowdown_ratio).toFixed(2)),
    );
    const expected = Array.from(readFileSync(study, 'utf8').matchAll(/\| \*\*(-?[\d.]+)\*\*/g), ([, ratio]) => ratio);
    assert.equal(expected.length, 36);
    assert.deepEqual(
      expected.map((_, at) => ours[at % 4][at >> 2]),
      expected,
    );
  },
});
