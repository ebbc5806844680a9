import { expect, test } from 'vitest';
import { measureNamed } from '../../src/experiment/judging/measure.ts';
import { comparisonsOf } from '../../src/experiment/ratios.ts';
import { gridsOf } from '../../src/report/charts/heat-maps.ts';
import { sweepText } from '../../src/report/terminal/comparison.ts';
import { swept } from './experiment.ts';
import { about, expectLines, logOf, PLAIN } from './support.ts';

const measure = measureNamed('wait');

/**
 * 17 bursts in each of 20 periods, which is enough for a verdict. Under fcfs a burst's jobs wait 0, 100 and 200 s. In so
 * many periods the third job is short enough for easy to backfill it, and then waits 0.
 */
const bursts = (short) =>
  logOf(
    2,
    'submit,procs,run',
    Array.from({ length: 340 }, (_, at) => [
      [at * 20_000, 1, 100],
      [at * 20_000, 2, 100],
      [at * 20_000, 1, at < 17 * short ? 90 : 150],
    ]).flat(),
  );

const textOf = ({ results, store }) => sweepText(results, store, PLAIN);

// The waits add up to 17 times 6,000 s and 4,000 s. Without one period the quotient is 57/39 or 57/37, whose logarithms lie
// 0.02632 from their mean. The margin is 2.093 × √19 × 0.02632 = 0.2401, so 1.5 may be 1.18 to 1.91.
const BEHIND = '1m 40s | 1.50 | 1.18 to 1.91 | worse';

test('each arm is set against the first, whichever is the baseline, and equals share a rank', async () => {
  const log = await bursts(10);
  const text = textOf(await swept([log], ['fcfs', 'easy', 'sjbf', 'fcfs'], { measure }));
  expectLines(text, [
    '1 | easy | 1m 07s | 1.00 | - | -',
    '1 | sjbf | 1m 07s | 1.00 | 1.00 to 1.00 | not distinguishable',
    `3 | fcfs (1) | ${BEHIND}`,
    `3 | fcfs (2) | ${BEHIND}`,
    'easy and sjbf rank first by mean wait, clearly ahead of fcfs (1) and fcfs (2).',
  ]);
  expect(text).toContain('Picking the best of 4');
  expectLines(textOf(await swept([log], ['easy', 'fcfs'], { measure })), [`2 | fcfs | ${BEHIND}`]);
});

test('a lead that one period makes is not called clear', async () => {
  expectLines(textOf(await swept([await bursts(1)], ['fcfs', 'easy'], { measure })), [
    'easy ranks first by mean wait. Its lead over fcfs could be chance.',
  ]);
});

test('several cases are ranked by the geometric mean, without those in which nobody waits', async () => {
  const idle = await logOf(2, 'submit,procs,run', [
    [0, 1, 10],
    [50, 1, 10],
  ]);
  const text = textOf(
    await swept([await bursts(20), await bursts(10), await bursts(0), idle], ['fcfs', 'easy'], { measure }),
  );
  // The cube root of 3 × 1.5 × 1 is 1.65.
  expectLines(text, [
    '1 | easy | 1.00 | 4 of 4 | - | - | -',
    '2 | fcfs | 1.65 | 2 of 4 | 2 | 1 | 0',
    'easy ranks first by mean wait over 4 cases, clearly ahead of fcfs in most cases that have a verdict.',
  ]);
  expect(text).toContain('leaves out 1 case');
});

test('one arm has its cases ranked, and one that drops jobs comes last', async () => {
  const axes = { processors: [2, 1, 3] };
  expectLines(textOf(await swept([await bursts(10)], ['fcfs'], { measure, axes })), [
    '1 | processors 3 | 33s | 1.00 | - | -',
    '2 | processors 2 | 1m 40s | 3.00 | 3.00 to 3.00 | worse',
    '3 | processors 1 | 50s | - | - | not comparable',
  ]);
});

test('a what-if that drops a little work is placed by what it does to the jobs that it keeps', async () => {
  // On one processor the wide job is refused, but it is under a thousandth of the work.
  const log = await logOf(2, 'submit,procs,run', [
    [0, 1, 1000],
    [0, 1, 1000],
    [10, 2, 1],
    [10, 1, 1000],
  ]);
  const whatIfs = [{ label: 'small', axes: { processors: [1] }, params: {} }];
  // The narrow jobs wait 0, 0 and 991 s, against 0, 1,000 and 1,990 s.
  expect(textOf(await swept([log], ['easy'], { measure, whatIfs }))).toMatch(/^2 +small \* +16m 37s +3\.02 /m);
});

test("a heat map holds R where there is a baseline, and the baseline's own values", async () => {
  const axes = { processors: [2, 3, 4], load: [1, 2] };
  const { results, store } = await swept([await bursts(10)], ['fcfs', 'easy'], { measure, axes });
  const grids = gridsOf(results, comparisonsOf(results, store));
  const shown = grids.map(({ x, y, ofRatios, tiles }) => [
    ...[x, y, ofRatios, tiles.length],
    tiles.filter((tile) => tile.x === '2').map((tile) => [tile.y, tile.value, tile.unsure]),
  ]);
  expect(shown).toEqual(
    about([
      [
        'load',
        'processors',
        true,
        6,
        [
          ['2', 0.5, false],
          ['3', 0, true],
          ['4', 0, true],
        ],
      ],
      [
        'load',
        'processors',
        false,
        6,
        [
          ['2', 100, false],
          ['3', 100 / 3, false],
          ['4', 0, false],
        ],
      ],
    ]),
  );
});
