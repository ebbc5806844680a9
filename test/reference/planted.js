// What-ifs on simulated sites whose rules are hidden from their logs, and whose real answers are known.
//   node test/reference/planted.js FOLDER-WITH-TRUTH.JSON
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare, readTrace } from '../../dist/index.js';
import { run, runChecks } from '../support/checks.js';

const [folder] = process.argv.slice(2);
const { sites } = JSON.parse(readFileSync(join(folder, 'truth.json'), 'utf8'));
const sizeOf = ({ whatIf }) => Number(whatIf.split('=')[1]);
const near = (value, expected, within) =>
  assert.ok(Math.abs(value - expected) <= within, `${value} is not ${expected}`);

const answers = [];
for (const site of sites) {
  const whatIf = site.whatIfs.map((one) => ({ processors: sizeOf(one) }));
  const { cases } = await compare(await readTrace(join(folder, site.file)), { measure: 'wait', whatIf });
  const [{ baselineFit, policies }] = cases;
  answers.push(...site.whatIfs.map((known, at) => ({ site, known, baselineFit, arm: policies[at + 1] })));
}
const whole = answers.filter(({ arm }) => arm.workLeftOut === 0);

await runChecks('planted', {
  "the baseline's fit and each change are those of the mean waits that come with the logs"() {
    assert.ok(whole.length >= 2 * sites.length);
    for (const { site, known, baselineFit, arm } of whole) {
      const { plain, truth } = site.meanWait;
      near(baselineFit.ratio, plain / truth, 0.001);
      near(arm.againstRecord.seconds, known.meanWait.plain - plain, 0.11);
      near(arm.againstRecord.share, (known.meanWait.plain - plain) / truth, 0.001);
    }
  },

  'in the median, the change over the recorded mean is nearer the truth than the change in per cent of the replay'() {
    const error = (predict) => {
      const errors = whole
        .map((one) => Math.abs(100 * predict(one.arm) - one.known.percent.truth))
        .sort((a, b) => a - b);
      return (errors[(errors.length - 1) >> 1] + errors[errors.length >> 1]) / 2;
    };
    const ours = error(({ againstRecord }) => againstRecord.share);
    const plain = error(({ ratios: [all] }) => all.value / all.baseline - 1);
    console.log(`     of ${whole.length} what-ifs: ${ours.toFixed(1)} points, against ${plain.toFixed(1)}`);
    assert.ok(ours < plain);
  },

  'the headline leads with that change, and says how little of the waiting the replay holds'() {
    for (const { file, meanWait, whatIfs } of sites.filter(({ meanWait }) => meanWait.plain < 0.8 * meanWait.truth)) {
      const [{ whatIf, meanWait: changed }] = whatIfs;
      const flags = ['--measure', 'wait', '--what-if', whatIf];
      const text = run(process.execPath, ['bin/run.js', 'compare', join(folder, file), ...flags]);
      const share = ((100 * (meanWait.plain - changed.plain)) / meanWait.truth).toFixed(1);
      const headline = `^easy with ${whatIf} lowers the mean wait by [^,]+, which is ${share}% of the recorded mean wait. The replay holds only part`;
      assert.match(text, new RegExp(headline, 'm'));
    }
  },
});
