// No answer may claim more than the replay knows. Every figure here was worked out on paper.
import { describe, expect, test } from 'vitest';
import { ranEveryJob } from '../../src/experiment/judging/work.ts';
import { comparisonsOf } from '../../src/experiment/ratios.ts';
import { TABLES } from '../../src/experiment/tables.ts';
import { definePolicy, replay, tune } from '../../src/index.ts';
import { findingsLead } from '../../src/report/html/findings-lead.ts';
import { html } from '../../src/report/html/markup.ts';
import { sweepText } from '../../src/report/terminal/comparison.ts';
import { Yardstick } from '../../src/tuning/readings.ts';
import { about, PLAIN } from '../figures/support.ts';
import { logOf as sacctOf, siteOf, table } from '../slurm/support.ts';
import { bursts, compared, swf } from './in-process.ts';

describe('refused work', () => {
  // The wide job is 400 of 1,000 processor-seconds. On 4 processors the others wait 100 s for it; on 3, nobody waits.
  const WIDE = [
    [0, 4, 100],
    [0, 1, 300],
    [0, 1, 300],
  ];

  test('one processor fewer is not better for refusing the widest jobs', async () => {
    const done = await compared(await bursts(4, WIDE), { whatIf: [{ processors: 3 }], replications: 2 });
    const { arm, headline, text, results, store, order } = done;
    expect(arm).toMatchObject(about({ verdict: 'not comparable', voided: 'other work', workLeftOut: 0.4 }));
    expect(arm.ratios[0]).toMatchObject({ baseline: 100, value: 0 });
    for (const { periods } of [...arm.ratios, ...arm.costs.widths]) expect(periods.verdict).toBe('not comparable');
    expect(headline).toMatch(/^easy with processors=3 leaves out 40\.0% of the work that easy runs \(400 jobs refused/);
    expect(text).not.toMatch(/better|clearly pays|none of/);
    expect(order).toEqual(['easy', 'easy with processors=3']);
    expect(done.cases[0].policies.map(ranEveryJob)).toEqual([true, false]);
    const [heading, all] = TABLES.ratios(results, store);
    expect(['periods_verdict', 'voided', 'work_left_out'].map((name) => all[heading.indexOf(name)])).toEqual(
      about(['not comparable', 'other work', 0.4]),
    );
    const { lead } = findingsLead(results, store, comparisonsOf(results, store), undefined);
    expect(html`${lead}`.source).toContain(headline);
  });

  test('a baseline that refuses is not comparable either, and ranks last with the arms that refuse as it does', async () => {
    const whatIf = [
      { processors: 4, label: 'four' },
      { processors: 3, label: 'three' },
    ];
    const { cases, headline, order } = await compared(await bursts(4, WIDE), { processors: 2, whatIf });
    expect(cases[0].policies[1]).toMatchObject(about({ verdict: 'not comparable', workLeftOut: 0, workOnlyHere: 0.4 }));
    expect(headline).toMatch(/^easy leaves out 40\.0% of the work that four runs/);
    expect(order).toEqual(['four', 'easy', 'three']);
  });

  test('a sweep of sizes ranks those that refuse last, in a folder that stored no work too', async () => {
    const options = { policies: ['easy'], processors: [3, 4, 6] };
    const { cases, order, text, results, store } = await compared(await bursts(4, WIDE), options);
    expect(order).toEqual(['processors 6', 'processors 4', 'processors 3']);
    expect(cases.map(({ policies }) => policies[0].verdict)).toEqual(['not comparable', undefined, undefined]);
    const said =
      'processors 3 leaves out 40.0% of the work that another runs, so it is not comparable and ranks last. processors 6 ranks';
    expect(text).toContain(said);
    const runs = results.runs.map(({ measures: { leftOut, ...measures }, ...run }) => ({ ...run, measures }));
    expect(sweepText({ ...results, runs }, store, PLAIN)).toContain(said);
  });

  test.each([
    [49, 'not distinguishable'],
    [51, 'not comparable'],
  ])('a refused job of %i s on two processors, beside 9,900 processor-seconds, is %s', async (run, verdict) => {
    const { arm } = await compared(
      await swf(2, [
        [0, 1, 9900],
        [0, 2, run],
      ]),
      { whatIf: [{ processors: 1 }] },
    );
    expect(arm.verdict).toBe(verdict);
  });

  test('only the jobs that were chosen count', async () => {
    const log = await swf(2, [
      [0, 1, 300],
      [10, 2, 50],
      [20, 1, 100],
      [30, 2, 5000],
      [40, 1, 100],
    ]);
    for (const chosen of [{ until: 25 }, { firstJobs: 2 }]) {
      const { cases } = await compared(log, { policies: ['easy'], processors: 1, ...chosen });
      expect(cases[0].policies[0].leftOut).toEqual({ share: 0.2, jobs: 1, cutShort: 0 });
    }
  });

  test("cancelled work counts, but not work past a job's own estimate, nor jobs that a scenario adds", async () => {
    const log = await swf(2, [
      [0, 1, 300, -1, 100],
      [0, 1, 200],
    ]);
    const whatIf = [
      { scenario: [{ at: 10, cancel: '1' }] },
      { estimates: 'exact' },
      { scenario: [{ at: 10, submit: { procs: 1, run: 500 } }] },
    ];
    const [, ...arms] = (await compared(log, { whatIf })).cases[0].policies;
    expect(arms.flatMap(({ workLeftOut, workOnlyHere }) => [workLeftOut, workOnlyHere])).toEqual(
      about([1 / 3, 0, 0, 0, 0, 0]),
    );
  });

  test('a candidate that finishes every job, but by killing some early, cannot win a search', () => {
    const run = (value, share) => ({
      measures: { score: { fingerprint: 7, groups: [{ value }] }, leftOut: { share, jobs: 0, cutShort: 1 } },
    });
    const yardstick = new Yardstick(run(10, 0.2).measures, []);
    expect(yardstick.resultOf(run(5, 0.4)).error).toContain("leaves out 25.0% of the untuned policy's work");
    expect(yardstick.readingOf(run(5, 0.4))).toBeUndefined();
    expect(yardstick.readingOf(run(5, 0.204))).toBeDefined();
  });
});

describe('the record', () => {
  // On one processor the jobs wait 0, 100 and 200 s, and on two 0, 0 and 100 s: a mean of 100 s, and 66.7 s less.
  const waited = (wait) =>
    bursts(
      1,
      [0, 0, 0].map((submit) => [submit, 1, 100, wait]),
    );
  const whatIf = [{ processors: 2, label: 'two' }];

  test('where the replay holds a tenth of the waiting, a what-if leads with seconds over the recorded mean', async () => {
    const { arm, cases, headline, text } = await compared(await waited(1000), { whatIf });
    expect(arm.againstRecord).toEqual(about({ seconds: -200 / 3, share: -0.2 / 3 }));
    expect(cases[0].baselineFit).toEqual(about({ replayed: 100, recorded: 1000, ratio: 0.1 }));
    expect(headline).toBe(
      'two lowers the mean wait by 1m 07s, which is 6.7% of the recorded mean wait. The replay holds only part of the waiting: 0.10 times the recorded mean.',
    );
    expect(text).toContain('The mean wait under easy is 0.10 times the recorded one (1m 40s against 16m 40s).');
  });

  test.each([
    [126, 'two lowers'],
    [124, 'two is better'],
    [81, 'two is better'],
    [79, 'holds more waiting than there really was'],
  ])('with recorded waits of %i s, the headline says "%s"', async (wait, words) => {
    const { headline, text } = await compared(await waited(wait), { whatIf });
    expect(headline).toContain(words);
    expect(text).toContain('times the recorded one');
  });

  test('the change is on the jobs that both ran and whose wait is recorded', async () => {
    // The waits go from 0, 100, 101 and 101 s to 0, 100, none and 200 s.
    const log = await swf(2, [
      [0, 1, 100, -1],
      [0, 1, 100, 30],
      [0, 2, 1, 900],
      [0, 1, 100, 50],
    ]);
    const { arm } = await compared(log, { whatIf: [{ processors: 1 }] });
    expect(arm.againstRecord).toEqual(about({ seconds: 199 / 2, share: 199 / 80 }));
  });

  test('waits count from one moment, though slurm counts from Submit and easy from Eligible', async () => {
    const log = await sacctOf([[0, 100, '-n 1', { eligible: 500, start: 540 }]]);
    const machine = siteOf('NodeName=n1 CPUs=1');
    const { arm } = await compared(log, { machine, policies: ['easy', 'slurm'] });
    const [{ start }] = replay(log, { machine, policy: 'slurm' }).jobs();
    expect(arm.wait.mean).toBeGreaterThanOrEqual(500);
    expect(arm.againstRecord).toEqual(about({ seconds: start - 500, share: (start - 500) / 540 }));
  });

  test.each([{ processors: 3 }, { load: 2 }, { speculate: true }, { scenario: [{ at: 5, cancel: '2' }] }])(
    'a baseline with %j is a deliberate change, and no poor fit',
    async (change) => {
      const log = await bursts(1, [[0, 1, 100, 1000]], 3);
      const { arm, cases, text } = await compared(log, { policies: ['easy', 'fcfs'], ...change });
      expect([arm.againstRecord, cases[0].baselineFit]).toEqual([undefined, undefined]);
      expect(text + replay(log, change).summary.warnings).not.toContain('recorded');
    },
  );

  test("so is a parameter of slurm, unless it is the site's own value", async () => {
    const log = await sacctOf([[0, 100, '-n 1', { start: 5000 }]]);
    const machine = siteOf('NodeName=n1 CPUs=1; SchedulerParameters=bf_interval=7');
    const warned = (params) =>
      /far from/.test(replay(log, { machine, policy: 'slurm', params }).summary.warnings.join());
    expect([{}, { bf_interval: 7 }, { version: '23.11' }, { bf_interval: 30 }].map(warned)).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });
});

describe('a verdict is void', () => {
  const QUEUE = [0, 0, 0].map((submit) => [submit, 1, 100]);

  test.each([
    ['too short', 333, 10_000, 'The log is too short to tell'],
    ['too short', 400, 4000, 'The log is too short to tell'],
    [undefined, 334, 10_000, 'is better than'],
  ])('as %s with %i bursts, %i s apart', async (voided, count, gap, words) => {
    const { arm, headline, text } = await compared(await bursts(1, QUEUE, count, gap), { whatIf: [{ processors: 2 }] });
    expect([arm.verdict, arm.voided]).toEqual([voided ? 'not distinguishable' : 'better', voided]);
    expect(headline).toContain(words);
    expect(headline).toContain('67% lower');
    expect(/clearly|95% interval/.test(text)).toBe(!voided);
  });

  test('on a machine that is overloaded under both', async () => {
    const log = await bursts(
      1,
      [0, 0, 0].map((submit) => [submit, 1, 8000]),
    );
    const { arm, headline } = await compared(log, { whatIf: [{ processors: 2 }] });
    expect([arm.verdict, arm.voided]).toEqual(['not distinguishable', 'overloaded']);
    expect(headline).toContain('More work arrives than the machine can do');
  });

  test('where a what-if moves from a pool to nodes', async () => {
    const whatIf = [{ machine: siteOf('NodeName=n[1-2] CPUs=1'), label: 'nodes' }];
    const { arm, order } = await compared(await bursts(1, QUEUE), { whatIf });
    expect([arm.verdict, arm.voided, order]).toEqual(['not comparable', 'other model', ['easy', 'nodes']]);
  });

  test('in a search on a few hundred jobs, which proves nothing however steady its gain', async () => {
    const policy = definePolicy({
      name: 'late',
      params: { delay: 100 },
      schedule(context) {
        for (const job of context.queue) if (!context.slotOf(job)) context.hold(job, job.submit + context.params.delay);
      },
    });
    const log = await bursts(1, [[0, 1, 10, 400]], 300, 86_400);
    const { proven, test: held } = await tune(log, {
      policy,
      params: { delay: [20, 100] },
      measure: 'wait',
      budget: 2,
    });
    expect(proven).toBe(false);
    expect(held).toMatchObject({
      periods: { won: 20, verdict: 'not distinguishable', voided: 'too short' },
      baselineFit: { ratio: 0.25 },
      againstRecord: { seconds: -80, share: -0.2 },
    });
  });
});

describe('a change with no effect says why', () => {
  const conf = (nodes, more = '') => `NodeName=n[1-${nodes}] CPUs=2; PartitionName=all Nodes=n[1-2] Default=YES${more}`;
  const JOBS = [
    [0, 100, '-n 4'],
    [1, 100, '-n 2'],
  ];
  const said = async (machine, change, policy = 'slurm', jobs = JOBS) =>
    compared(await sacctOf(jobs), { machine, policies: [policy], whatIf: [{ label: 'new', ...change }] });

  test('nodes that join no partition', async () => {
    const { arm, headline } = await said(siteOf(conf(2)), { machine: siteOf(conf(4)) });
    expect(arm).toMatchObject({ unchanged: true, verdict: 'not distinguishable', voided: 'idle nodes' });
    expect(headline).toContain('No job ran on its 2 new nodes (n3 and n4), which are in no partition.');
  });

  test('and they get no credit for a gain that comes from a priority which counts them', async () => {
    // With 4 CPUs in all, the wide job's size outweighs the other's age. With 200 it does not, and the short job goes first.
    const weights =
      '; PriorityType=priority/multifactor; PriorityWeightJobSize=1000; PriorityWeightAge=1000; PriorityMaxAge=60; PriorityCalcPeriod=1';
    const jobs = [
      [0, 500, '-n 4'],
      [1, 10, '-n 1'],
      [300, 500, '-n 4'],
    ];
    const { arm, headline } = await said(
      siteOf(conf(2, weights)),
      { machine: siteOf(conf(100, weights)) },
      'slurm',
      jobs,
    );
    expect(arm.ratios[0].ratio).toBeGreaterThan(0);
    expect(arm).toMatchObject({ unchanged: false, voided: 'idle nodes' });
    expect(headline).toMatch(/^new gains nothing from its nodes\. No job ran on its 98 new nodes/);
  });

  const limited = (cell, more) =>
    siteOf(conf(2, more), { 'qos.txt': table('Name|MaxJobsPU|MaxWall', `normal|${cell}`) });
  const ENFORCED = '; AccountingStorageEnforce=limits';

  test.each([
    [
      'easy',
      '1|',
      ENFORCED,
      'The change to QOS normal has no effect under easy, since only --policy slurm follows it.',
    ],
    ['slurm', '1|', '', 'The change to QOS normal has no effect until the site enforces limits'],
    ['slurm', '5|', ENFORCED, 'The limit that was changed in QOS normal held back no job'],
    ['easy', '|01:00:00', ENFORCED, 'The limit that was changed in QOS normal held back no job'],
  ])('under %s, the limits %s%s', async (policy, cell, more, reason) => {
    const { headline } = await said(limited('|', more), { machine: limited(cell, more) }, policy);
    expect(headline).toContain(`new changes nothing: every job starts when it does under ${policy}. ${reason}`);
  });

  test('a change by name gives its reason once', async () => {
    const { headline } = await said(limited('|', ENFORCED), { set: { 'qos.normal.MaxJobsPU': 1 } }, 'easy');
    expect(headline.match(/only --policy slurm follows it/g)).toHaveLength(1);
  });

  test.each([
    ['split', 0, 'not distinguishable'],
    ['kill', 0.4, 'not comparable'],
    ['refuse', 1, 'not comparable'],
  ])(
    'but a MaxWall that jobs reach has an effect, and to %s them leaves out %d of their work',
    async (overLimit, share, verdict) => {
      const change = { set: { 'qos.normal.MaxWall': '1m' }, overLimit };
      // The last job is within the limit, and does a seventh of the work.
      const { arm } = await said(limited('|', ENFORCED), change, 'slurm', [
        [0, 100, '-n 4', { NCPUS: 4 }],
        [1, 100, '-n 2', { NCPUS: 2 }],
        [2, 50, '-n 2 -t 1', { NCPUS: 2 }],
      ]);
      expect(arm).toMatchObject(about({ unchanged: false, workLeftOut: (share * 6) / 7, verdict }));
    },
  );

  test('a baseline that no limit touches is as it was, whatever --over-limit says', async () => {
    const log = await sacctOf([[0, 100, '-n 1', { start: 50 }]]);
    const { cases } = await compared(log, { machine: siteOf(conf(2)), overLimit: 'kill', policies: ['easy'] });
    expect(cases[0].baselineFit).toEqual({ replayed: 0, recorded: 50, ratio: 0 });
  });

  test('a setting that the policy warns of, and a parameter that decided nothing', async () => {
    expect((await said(siteOf(conf(2)), { placement: 'best-fit' })).headline).toContain('--placement has no effect');
    expect((await said(siteOf(conf(2)), { params: { bf_max_job_test: 9 } })).headline).toContain(
      'the change to bf_max_job_test never decided which job could start',
    );
  });
});
