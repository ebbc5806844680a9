import { expect, test } from 'vitest';
import { changeText } from '../../src/report/verdict.ts';
import { schedsim } from '../support/cli.ts';
import { workspace } from '../support/sweeps.ts';

test.each([
  [1, '50% lower'],
  [0.25, '20% lower'],
  [0.001, '0.1% lower'],
  [9999, '99.99% lower'],
  [-0.051, '5.1% higher'],
  [-2.2, '3.20 times as high'],
  [0, 'the same'],
])('an R of %d is %s', (ratio, text) => expect(changeText(ratio)).toBe(text));

/**
 * On two processors, at each of `count` times: user 1's job takes one for 100s, user 2's long job then waits for both,
 * and user 3's short one comes last. In order they wait 0, 100 and 2,100s; with the short one first, 0, 200 and 0s.
 */
function triples(count, gap) {
  const jobs = [
    [1, 100, 1],
    [2, 2000, 2],
    [1, 200, 3],
  ];
  const lines = Array.from({ length: count }, (_, at) =>
    jobs.map(
      ([procs, run, user], job) =>
        `${3 * at + job + 1} ${at * gap} -1 ${run} ${procs} -1 -1 ${procs} ${run} -1 1 ${user} -1 -1 -1 -1 -1 -1\n`,
    ),
  );
  return `; MaxProcs: 2\n${lines.flat().join('')}`;
}

const SHORT_FIRST = "export default { name: 'short', priority: (job) => -job.estimate };";
const said = (log, ...flags) =>
  schedsim(['compare', 'log.swf', '--measure', 'wait', ...flags], {
    cwd: workspace({
      'log.swf': log,
      'short.js': SHORT_FIRST,
      'halt.yaml': '- { at: 0, outage: { start: 0, duration: 10d, processors: 2 } }',
      'stop.yaml': '- { at: 0, outage: { start: 0, duration: 1000, processors: 2 } }',
    }),
  }).stdout;
const PAIR = ['--policy', 'easy', '--policy', './short.js'];

test('the headline says how much and in how many periods, and then who pays', { tags: 'slow' }, () => {
  const text = said(triples(400, 7200), ...PAIR);
  expect(text).toContain(
    [
      'short is better than easy: its mean wait is 91% lower (95% interval: 91% to 91% lower).',
      'It goes from 12m 13s to 1m 07s, and is lower in 20 periods.',
      'Who gains: estimates up to 1,000s (0s against 17m 30s) and jobs of 1 processor (0s against 17m 30s).',
      'Who pays: estimates of 1,000s to 10,000s (2.00 times as high) and jobs of 2 to 8 processors (2.00 times as high).',
      'Of 3 users, the mean wait falls by over a tenth for 1 and rises as much for 1; user 3 gains most (0s against 35m 00s, over 400 jobs), and user 2 loses most (2.00 times as high, over 400 jobs).',
      'The longest wait goes from 35m 00s to 3m 20s.',
    ].join('\n'),
  );
  expect(text).not.toContain('warning');
});

test.each([
  [100, 86_400, 'too short to trust the interval over periods: it has under 1,000 measured jobs'],
  [400, 3000, 'a period lasts 16h 38m, which is under a day'],
  [400, 1000, 'With an offered load over 100%, each period inherits the queue of the last'],
])('%i triples, %is apart, get a warning', (count, gap, warning) => {
  expect(said(triples(count, gap), ...PAIR)).toContain(warning);
});

test('so do waits that outlast a period', () => {
  expect(said(triples(400, 7200), '--what-if', 'scenario=halt.yaml')).toContain(
    'a period lasts 1d 16h, which is under twice the 95th percentile wait',
  );
});

test('one event is told as what it did to this log', () => {
  // Three jobs wait 1,000s more, beside 2,200s for each of 400 triples.
  expect(said(triples(400, 7200), '--what-if', 'scenario=stop.yaml')).toContain(
    'differs from easy in only 1 of 20 periods: over the whole log its mean wait is 0.3% higher.',
  );
});

test('a sweep counts its verdicts', () => {
  expect(said(triples(400, 7200), ...PAIR, '--processors', '2,4')).toContain(
    'short is better than easy by mean wait in 1 of 2 cases, worse in 0, and not distinguishable in 1.',
  );
});
