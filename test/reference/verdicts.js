// The interval over periods on real logs: it must not see a difference that means nothing, nor contradict itself.
//   node test/reference/verdicts.js FOLDER-WITH-THE-LOGS
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { createJiti } from 'jiti';
import jStat from 'jstat';
import { compare, definePolicy, readTrace, replay } from '../../dist/index.js';
import { runChecks } from '../support/checks.js';

// A comparison judges by one measure. Its parts are used here, so that each schedule serves all five.
const jiti = createJiti(import.meta.url, {
  fsCache: false,
  interopDefault: false,
  virtualModules: { jstat: { default: jStat } },
});
const { MEASURES } = await jiti.import('../../src/experiment/judging/measure.ts');
const { footingOf, periodsBetween } = await jiti.import('../../src/experiment/judging/periods.ts');
const { scoreOf } = await jiti.import('../../src/experiment/judging/scores.ts');

const FILES = {
  CTC: 'CTC-SP2-1996-3.1-cln',
  KTH: 'KTH-SP2-1996-2.1-cln',
  PAR: 'SDSC-Par-1996-3.1-cln',
  SP2: 'SDSC-SP2-1998-4.2-cln',
  BLUE: 'SDSC-BLUE-2000-4.2-cln',
  Thunder: 'LLNL-Thunder-2007-1.1-cln',
  Ross: 'Sandia-Ross-2001-1.1-cln',
};
const logs = {};
for (const [name, file] of Object.entries(FILES)) logs[name] = await readTrace(join(process.argv[2], `${file}.swf.gz`));

const names = MEASURES.map(({ record }) => record.name);
const spreadsOf = ({ schedule }) => MEASURES.map((measure) => scoreOf(schedule, measure, []).breakdown().groups[0]);
const between = (baseline, arm) => baseline.map((spread, at) => periodsBetween(spread, arm[at]));

/** sjbf, with equal estimates in an order that the seed scrambles. */
function scrambled(seed) {
  const lot = (job) => {
    const mixed = Math.imul(Number(job.id) + 7919 * seed, 0x9e3779b1);
    return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  };
  return definePolicy({ name: 'scrambled', backfillOrder: (a, b) => a.estimate - b.estimate || lot(a) - lot(b) });
}

await runChecks('verdicts', {
  'at most 10% of the verdicts between meaningless tie-breaks are false'() {
    const pairs = Object.values(logs).flatMap((trace) => {
      const arms = [1, 2, 3, 4, 5, 6].map((seed) => spreadsOf(replay(trace, { policy: scrambled(seed) })));
      return arms.flatMap((one, at) => arms.slice(at + 1).map((other) => between(one, other)));
    });
    // Two arms with one schedule could not get a false verdict.
    const differing = pairs.filter(([{ won, lost }]) => won + lost > 0);
    assert.ok(differing.length >= 90, `only ${differing.length} pairs differ`);
    const wrong = names.map((_, at) => differing.filter((pair) => pair[at].verdict !== 'not distinguishable').length);
    console.log(`     of ${differing.length} pairs: ${names.map((name, at) => `${name} ${wrong[at]}`).join(', ')}`);
    assert.ok(Math.max(...wrong) <= 0.1 * differing.length);
  },

  'nor are more where queues outlast a period'() {
    const sideOf = (result, load) => {
      const { periodLength, groups } = scoreOf(result.schedule, MEASURES[0], []).breakdown();
      const { wait, offeredLoad } = result.summary;
      const evidence = { periods: 20, jobs: groups[0].jobs, lasts: periodLength / load, p95Wait: wait.p95 };
      return { spreads: spreadsOf(result), evidence: { ...evidence, overloaded: offeredLoad > 1 } };
    };
    const pairs = Object.values(logs).flatMap((trace) =>
      [4000, 8000].flatMap((firstJobs) => {
        const usual = replay(trace, { policy: 'fcfs', firstJobs }).summary.offeredLoad;
        return [0.85, 0.95].flatMap((offered) => {
          const settings = { firstJobs, load: offered / usual };
          const arms = [1, 2, 3, 4, 5].map((seed) =>
            sideOf(replay(trace, { policy: scrambled(seed), ...settings }), settings.load),
          );
          return arms.flatMap((one, at) =>
            arms.slice(at + 1).map((other) => ({ one, other, footing: footingOf([one.evidence, other.evidence]) })),
          );
        });
      }),
    );
    const open = pairs.filter(({ footing }) => footing.stands?.length > 0);
    assert.ok(open.length >= 50, `only ${open.length} pairs may get a verdict`);
    const wrong = names.map(
      (_, at) =>
        open.filter(
          ({ one, other, footing }) =>
            periodsBetween(one.spreads[at], other.spreads[at], footing).verdict !== 'not distinguishable',
        ).length,
    );
    console.log(`     of ${open.length} pairs: ${names.map((name, at) => `${name} ${wrong[at]}`).join(', ')}`);
    assert.ok(Math.max(...wrong) <= 0.1 * open.length);
  },

  "no log's halves get opposite verdicts for multiqueue or sjbf"() {
    const opposite = [];
    let decided = 0;
    for (const [log, trace] of Object.entries(logs)) {
      const submits = Array.from(replay(trace, { policy: 'fcfs' }).jobs(), ({ submit }) => submit);
      const middle = (submits[0] + submits.at(-1)) / 2;
      const [first, second] = [{ until: middle }, { from: middle }].map((half) => {
        const [easy, ...arms] = ['easy', 'multiqueue', 'sjbf'].map((policy) =>
          spreadsOf(replay(trace, { policy, ...half })),
        );
        return arms.map((arm) => between(easy, arm));
      });
      for (const [arm, policy] of ['multiqueue', 'sjbf'].entries()) {
        for (const [at, name] of names.entries()) {
          const verdicts = [first[arm][at].verdict, second[arm][at].verdict];
          if (verdicts.includes('not distinguishable')) continue;
          decided++;
          if (verdicts[0] !== verdicts[1]) opposite.push(`${policy} on ${log} by ${name}`);
        }
      }
    }
    console.log(
      `     both halves have a verdict in ${decided} of ${2 * names.length * Object.keys(logs).length} cases`,
    );
    assert.deepEqual(opposite, []);
    assert.ok(decided > 0);
  },

  async 'sjbf is still found better on KTH and CTC'() {
    const { cases } = await compare([logs.KTH, logs.CTC], { policies: ['easy', 'sjbf'], measure: 'bounded-slowdown' });
    assert.deepEqual(
      cases.map(({ policies }) => policies[1].ratios[0].periods.verdict),
      ['better', 'better'],
    );
  },
});
