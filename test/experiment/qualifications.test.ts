// What is said before a verdict, and when a verdict outlives a doubt. Every figure was worked out on paper.
import { describe, expect, test } from 'vitest';
import { footingOf, periodsBetween } from '../../src/experiment/judging/periods.ts';
import { spreader } from '../../src/experiment/judging/spread.ts';
import { comparisonsOf } from '../../src/experiment/ratios.ts';
import { TABLES } from '../../src/experiment/tables.ts';
import { resultsPage } from '../../src/report/html/results-page.ts';
import { overviewRows } from '../../src/report/rows.ts';
import { Yardstick } from '../../src/tuning/readings.ts';
import { about } from '../figures/support.ts';
import { logOf as sacctOf, siteOf } from '../slurm/support.ts';
import { traceFrom } from '../support/machines.ts';
import { bursts, compared } from './in-process.ts';

/** A row is partition, width, run and recorded wait. All are submitted at once. */
const parted = (rows) =>
  traceFrom([
    '; MaxProcs: 4',
    ...rows.map(
      ([partition, procs, run, wait = -1], at) =>
        `${at + 1} 0 ${wait} ${run} ${procs} -1 -1 ${procs} ${run} -1 1 1 1 -1 -1 ${partition} -1 -1`,
    ),
  ]);
const machine = siteOf(
  'SelectType=select/cons_tres; NodeName=b CPUs=1; NodeName=s[1-2] CPUs=1; PartitionName=1 Nodes=b Default=YES; PartitionName=2 Nodes=s[1-2]',
);
const nodes = (change) => ({ label: 'new', set: { 'nodes.2': change } });

describe('work refused in a small partition', () => {
  // The wide job is 200 of partition 2's 210 processor-seconds, and under 1% of all. The other waits 100 s for it.
  const SMALL = [
    [2, 2, 100],
    [2, 1, 10],
  ];
  const LONG = [1, 1, 100_000];

  test('bars an arm or a case, if the partition holds the waiting', async () => {
    const log = await parted([LONG, ...SMALL]);
    const { arm, headline, order } = await compared(log, { machine, whatIf: [nodes('-1')] });
    expect(arm).toMatchObject(about({ verdict: 'not comparable', workLeftOut: 200 / 100_210 }));
    expect(headline).toMatch(/^new leaves out 95\.2% of the work of partition 2 that easy runs \(1 job refused/);
    expect(order).toEqual(['easy', 'new']);
    const { text } = await compared(log, { machine, policies: ['easy'], set: { 'nodes.2': ['1', '2'] } });
    expect(text).toMatch(/^nodes\.2 1 leaves out 95\.2% of the work of partition 2 .* ranks last/);
  });

  test('bars the arms that refuse it as the baseline does, if another runs it', async () => {
    const whatIf = [{ label: 'same', warmUp: 0.01 }, nodes('2')];
    const { text } = await compared(await parted([LONG, ...SMALL]), { machine, set: { 'nodes.2': '1' }, whatIf });
    expect(text).toContain('That leaves only new.');
  });

  test.each([
    ['holds 100 s of 100,100 s of waiting', [LONG, LONG], { machine, whatIf: [nodes('-1')] }],
    ['is only a name on a pool', [LONG], { processors: 2, whatIf: [{ label: 'new', processors: 1 }] }],
  ])('bars only its own rows, if it %s', async (_, others, options) => {
    const { arm, headline, text, results, store } = await compared(await parted([...SMALL, ...others]), options);
    expect(arm.voided).toBe('too short');
    expect(headline).toMatch(/^new leaves out 95\.2% .* not comparable in that partition\./);
    expect(arm.costs.terms[0].mostHelped?.group).not.toBe('2');
    expect(text).not.toMatch(/Who gains.*partition 2/);
    const [heading, ...rows] = TABLES.groups(results, store);
    const voided = rows.slice(-2).map((row) => [row[heading.indexOf('name')], row.at(-1)]);
    expect(Object.fromEntries(voided)).toEqual({ 1: 'too short', 2: 'other work' });
  });

  test('cannot win a search', () => {
    const run = (partitions) => ({
      ...{ score: { fingerprint: 7, groups: [{ value: 1 }] }, resources: {} },
      partitions: [{ name: 'gpu', jobs: 5, meanWait: 9 }],
      leftOut: { share: 0.001, jobs: 0, cutShort: 1, partitions },
    });
    const measures = run([{ partition: 'gpu', share: 0.3, jobs: 0, cutShort: 1 }]);
    expect(new Yardstick(run([]), []).resultOf({ measures }).error).toContain('30.0% of the untuned');
  });
});

describe("what a sweep leaves out of the log's work", () => {
  // Of 1,000 processor-seconds, 3 processors refuse 400, and 2 refuse 700.
  const log = () =>
    bursts(
      4,
      [4, 3, 2, 1].map((width) => [0, width, 100]),
      5,
    );

  test('comes first, though no case runs it', async () => {
    const { text } = await compared(await log(), { policies: ['easy'], processors: [2, 3] });
    expect(text).toMatch(/^Even the fullest run leaves out 40\.0% of the work of log\.txt \(5 jobs refused/);
    expect(text).toContain('processors 2 leaves out 50.0% of the work that another runs');
  });

  test('comes first and marks its cases, where policies are ranked', async () => {
    const { text, results, store } = await compared(await log(), { policies: ['easy', 'fcfs'], processors: [3, 4] });
    const said = 'With processors 3, easy leaves out 40.0% of the work that it runs in the fullest case';
    expect(text.startsWith(said)).toBe(true);
    expect(resultsPage(results, store)).toContain(said);
    const labels = overviewRows(results, comparisonsOf(results, store)).map(([label]) => label);
    expect(labels).toEqual(['Case', 'processors 3 (leaves out 40.0% of the work)', 'processors 4']);
    expect([...TABLES.ratios(results, store)][1].at(-1)).toBeCloseTo(0.4);
  });

  test('is not called refused where an arm chooses fewer jobs, and a flag goes by its own name', async () => {
    const { text } = await compared(await log(), { whatIf: [{ firstJobs: 4 }, { warmUp: 0.2 }] });
    expect(text).toContain('leaves out 80.0% of the work that easy runs (16 jobs that it does not replay)');
    expect(text).toContain('the change to warm-up');
    expect(text).not.toMatch(/refused|left out pay/);
  });
});

describe('a verdict outlives', () => {
  const spread = (valueAt) => {
    const periods = Uint8Array.from({ length: 20 }, (_, at) => at);
    return spreader(
      Float64Array.from(periods, valueAt),
      periods,
      'mean',
    )({ names: [''], codes: new Int32Array(20) })[0];
  };
  const side = (days, more = {}) => ({ periods: 20, jobs: 5000, lasts: 86_400, p95Wait: days * 86_400, ...more });
  const OVER = { overloaded: true };

  test.each([
    ['waits that outlast a period', side(1), side(1), () => 300, 'worse'],
    ['waits that outlast a fifth of the log, on the worse side', side(0), side(3), () => 300, 'worse'],
    ['an overload that the arm brings', side(3), side(0, OVER), () => 101, 'worse'],
    ['an overload that the arm lifts', side(0, OVER), side(0), () => 50, 'better'],
    ['no long waits, if it is small', side(1), side(1), () => 105, undefined],
    // Each of four periods pulls the logarithm by 0.2, so the margins are 0.82 over 20 periods and 2.4 over 5.
    ['no long waits, if one fifth makes it', side(1), side(1), (at) => (at < 4 ? 2100 : 100), undefined],
    ['no long waits on the better side', side(3), side(0), () => 300, undefined],
    ['no overload of both', side(0, OVER), side(0, OVER), () => 300, undefined],
    ['no lack of jobs', side(0), side(0, { ...OVER, jobs: 999 }), () => 300, undefined],
  ])('%s', (_, before, after, valueAt, verdict) => {
    const sides = [spread(() => 100), spread(valueAt)];
    expect(periodsBetween(...sides).verdict).not.toBe('not distinguishable');
    const periods = periodsBetween(...sides, footingOf([before, after]));
    expect([periods.verdict, !periods.voided, periods.low === null]).toEqual(
      verdict ? [verdict, true, true] : ['not distinguishable', false, false],
    );
  });

  test('an overload in words too, which say that the size is open', async () => {
    const log = await bursts(
      1,
      [0, 0, 0].map((submit) => [submit, 1, 4000]),
    );
    const { headline } = await compared(log, { whatIf: [{ processors: 2, label: 'two' }] });
    expect(headline).toMatch(/^two is better than easy: .* under easy, so the size of the difference depends on/);
  });
});

describe('a poor fit leads', () => {
  // On one processor the jobs wait 0, 100 and 200 s, and on two 0, 0 and 100 s. The log records 1,000 s.
  test.each([
    [
      { policies: ['easy'], processors: [1, 2] },
      'Against processors 1, processors 2 lowers the mean wait by 1m 07s, which is 6.7%',
    ],
    [
      { whatIf: [{ processors: 2 }, { processors: 3 }] },
      'easy with processors=3 lowers the mean wait by 1m 40s, which is 10.0%',
    ],
  ])('the ranking of %j', async (options, said) => {
    const { text } = await compared(await bursts(1, Array(3).fill([0, 1, 100, 1000]), 2), options);
    expect(text).toContain(`${said} of the recorded mean wait. The replay holds only part of the waiting: 0.10 times`);
    expect(text.startsWith(said)).toBe(true);
  });

  test('a what-if in one partition, though the machine fits', async () => {
    // Partition 2 waits 0, 0 and 90 s in the replay, 0 s with a third node, and 300 s in the log.
    const log = await parted([[1, 1, 50_000, 0], [1, 1, 9, 50_000], ...Array(3).fill([2, 1, 90, 300])]);
    const { cases, headline } = await compared(log, { machine, whatIf: [nodes('+1')] });
    expect(cases[0].baselineFit.ratio).toBeCloseTo(50_090 / 50_900);
    expect(headline).toContain(
      'new lowers the mean wait of partition 2 by 30s, which is 10.0% of its recorded mean wait. The replay of partition 2 holds only part of the waiting: 0.10 times',
    );
  });
});

test('idle nodes lead and void the replications, beside another edit too', async () => {
  // With 200 CPUs in all, the wide job's size no longer outweighs the short job's age.
  const site = (count, limit) =>
    siteOf(
      `NodeName=n[1-${count}] CPUs=2; PartitionName=all Nodes=n[1-2] Default=YES MaxTime=${limit}; PriorityType=priority/multifactor; PriorityWeightJobSize=1000; PriorityWeightAge=1000; PriorityMaxAge=60; PriorityCalcPeriod=1`,
    );
  const log = await sacctOf([
    [0, 500, '-n 4'],
    [1, 10, '-n 1'],
    [300, 500, '-n 4'],
  ]);
  const whatIf = [600, 900].map((limit) => ({ label: `at ${limit}`, machine: site(100, limit) }));
  const options = { machine: site(2, 600), policies: ['slurm'], whatIf, replications: 3, shakeSeconds: 1 };
  const { cases, text } = await compared(log, options);
  for (const { label, ratios } of cases[0].policies.slice(1)) {
    expect(ratios[0].interval).toMatchObject({ verdict: 'not distinguishable', voided: 'idle nodes' });
    expect(text).toContain(`\n${label} gains nothing from its nodes. No job ran on its 98 new nodes`);
  }
  expect(text).not.toContain('shaken copies');
});
