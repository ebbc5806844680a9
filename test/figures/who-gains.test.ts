import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { comparisonData } from '../../src/experiment/comparison-data.ts';
import { comparisonsOf } from '../../src/experiment/ratios.ts';
import { replay } from '../../src/index.ts';
import { findingsOf } from '../../src/report/findings.ts';
import { resultsPage } from '../../src/report/html/results-page.ts';
import { comparisonText, sweepText } from '../../src/report/terminal/comparison.ts';
import { summaryText } from '../../src/report/terminal/summary.ts';
import { root, schedsim, scratch } from '../support/cli.ts';
import { swept } from './experiment.ts';
import { about, expectLines, logOf, PLAIN } from './support.ts';

const COLUMNS = 'submit,procs,run,user,partition';
const JOBS = [
  [0, 3, 10, 'ann', 'a'], //  wait and slowdown under fcfs, and under easy
  [1, 3, 10, 'bo', 'b'], //    9 s  1.9         9 s    1.9
  [2, 4, 10, 'ann', 'a'], //  18 s  2.8     1,001 s  101.1
  [3, 1, 1000, 'bo', 'b'], // 27 s  1.027       0 s    1
];

const compared = async (columns, rows) => swept([await logOf(4, columns, rows)], ['fcfs', 'easy']);
const detailsOf = ({ results, store }) => findingsOf(results, comparisonsOf(results, store))[0].details;
const onDay = (day, jobs) => jobs.map(([submit, ...rest]) => [submit + day * 86_400, ...rest]);

test('a short log says what happened to each partition, in its first lines and its tables', async () => {
  const done = await compared(COLUMNS, JOBS);
  const text = comparisonText(done.results, done.store, PLAIN, false);
  expect(text.split('\n').slice(2, 5)).toEqual([
    'Who gains on this log: partition b (mean wait 75% lower, from 18s to 4.5s; mean slowdown 0.9% lower).',
    'Who pays on this log: partition a (mean wait 55.6 times as high, from 9s to 8m 21s; mean slowdown 26.9 times as high).',
    'Of 2 users, the mean slowdown falls by over a tenth for none and rises as much for 1; user ann loses most (26.9 times as high, over 2 jobs).',
  ]);
  const [{ label }] = done.results.cells;
  const waits = `${label} | easy | 8m 21s (55.6 times as high) | 4.5s (75% lower)`;
  // Jain's index is 3.3635² / (2 × 5.7518) under fcfs, and 52.5² / (2 × 2,608.2) under easy.
  expectLines(text, ['Fairness | 0.98 | 0.53', waits]);
  expectLines(sweepText(done.results, done.store, PLAIN), [`${label} | easy | 0.53`, waits]);
  expect(text).not.toContain('over 10,000s');
  expect(done.table('results')[1].fairness).toBeCloseTo(2756.25 / 5216.41, 10);
  expect(done.table('groups')[2]).toMatchObject(
    about({
      ...{ arm: 'easy', kind: 'partition', name: 'a', jobs: 2, mean_wait: 500.5, p95_wait: 950.95, max_wait: 1001 },
      ...{ share_of_work: 70 / 1100, baseline_value: 1.9, value: 51.05, ratio: 1 - 51.05 / 1.9 },
    }),
  );
});

test("a long log names those whose periods agree, the site's groups first", async () => {
  const days = Array.from({ length: 260 }, (_, day) => onDay(day, JOBS));
  const [gains, pays] = detailsOf(await compared(COLUMNS, days.flat())).filter((line) => line.startsWith('Who'));
  expect(gains).toMatch(/^Who gains: partition b \(mean wait 75% lower, .*jobs of 1 processor \(2.6% lower\)/);
  expect(pays).toMatch(/^Who pays: partition a \(mean wait 55.6 times as high/);
});

test('a partition with too few jobs for a verdict is still told, as what happened', async () => {
  const usual = JOBS.map((job) => job.with(4, 'usual'));
  const days = Array.from({ length: 260 }, (_, day) => onDay(day, day === 7 ? usual.with(3, JOBS[3]) : usual));
  expect(detailsOf(await compared(COLUMNS, days.flat()))).toContain(
    'Who gains on this log, though it could be chance: partition b (mean wait from 27s to 0s; mean slowdown 2.6% lower).',
  );
});

test('of many accounts the text and the page show a few, say so, and still find the small one that pays', async () => {
  const calm = Array.from({ length: 60 }, (_, job) => [2000 + 100 * job, 1, 10, `<i>g${job >> 1}`]);
  const rows = [...JOBS.map(([submit, procs, run], at) => [submit, procs, run, `=small\u001b${at}`]), ...calm];
  const log = await logOf(4, 'submit,procs,run,group', rows);
  const done = await swept([log], ['fcfs', 'easy']);
  const text = comparisonText(done.results, done.store, PLAIN, false);
  expectLines(text, [
    'Of 34 groups, the mean slowdown falls by over a tenth for none and rises as much for 1; group =small\\u001b2 loses most (36.1 times as high, over 1 job).',
    'and 26 smaller groups',
    "It leaves out 29 smaller groups, which compare --json and a sweep's groups.csv have.",
  ]);
  expect(text).not.toContain('No group pays');
  expect(resultsPage(done.results, done.store)).not.toContain('<i>g');
  expect(done.table('groups')).toHaveLength(2 * 34);
  const [, easy] = comparisonData(done.results, done.store).cases[0].policies;
  expect([easy.accounts.length, easy.costs.terms[0].count, easy.costs.terms[0].groups.length]).toEqual([34, 34, 20]);
  // The rest are 44 calm jobs, and four that wait 54 s and add 2.727 to the slowdowns. They have 1,540 of 1,700.
  expectLines(summaryText(replay(log, { policy: 'fcfs' }).summary, PLAIN, 0), [
    '26 other groups | 48 | 1.13s | - | 27s | 1.06 | 1.06 | 90.6%',
  ]);
});

test('a job of two partitions stays in one group wherever it runs, and groups are paired on the jobs that both ran', {
  tags: 'slow',
}, () => {
  const cwd = scratch();
  const site = ['NodeName=n[1-2] CPUs=1', 'PartitionName=a Nodes=n1 Default=YES', 'PartitionName=b Nodes=n2'];
  // With a limit of a minute on a, job 1 is refused and job 3 must wait for b, until 300 s.
  const jobs = ['1,0,1,100,100,a', '2,0,1,300,300,b', '3,0,1,70,70,"a,b"', '4,0,1,10,10,a'];
  writeFileSync(join(cwd, 'slurm.conf'), site.join('\n'));
  writeFileSync(join(cwd, 'log.csv'), ['job,submit,procs,run,estimate,partition', ...jobs].join('\n'));
  const words =
    'compare log.csv --machine slurm.conf --policy conservative --what-if partition.a.MaxTime=1m --over-limit refuse';
  const [, arm] = JSON.parse(schedsim([...words.split(' '), '--json'], { cwd }).stdout).cases[0].policies;
  expect(arm.costs.terms[0].groups).toMatchObject([
    { group: 'a', jobs: 1, ran: { baseline: 2, value: 1 }, meanWait: { baseline: 170, value: 0 } },
    { group: 'b', jobs: 1, meanWait: { baseline: 0, value: 0 } },
    { group: 'a,b', jobs: 1, meanWait: { baseline: 100, value: 300 } },
  ]);
  expect(schedsim(words.split(' '), { cwd }).stdout).toContain(
    'The jobs left out include some of partition a (1 of 2).',
  );
});

test.each([
  ['nodes.gpu=+2', /^Who gains on this log: partition gpu \(mean wait 6\d% lower/],
  ['qos.normal.MaxJobsPU=2', /user u\d gains most.*user u1 loses most/],
  ['account.climate.Share=20', /^Who gains on this log: account climate.*\nWho pays on this log: account chemistry/],
])('on the sample, %s has its answer in the first lines', { tags: 'slow' }, (change, answer) => {
  const words = `compare jobs.txt --machine site --policy slurm --what-if ${change}`.split(' ');
  const { stdout } = schedsim(words, { cwd: join(root, 'traces/slurm') });
  expect(stdout.split('\n').slice(0, 7).join('\n')).toMatch(new RegExp(answer, 'm'));
});
