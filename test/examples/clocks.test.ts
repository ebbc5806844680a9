// The models that set a synchronous clock against an asynchronous one. The society's figures: test/reference/society.js.
import { describe, expect, test } from 'vitest';
import dilemma from '../../examples/dilemma/model.js';
import erosion from '../../examples/erosion/model.js';
import society from '../../examples/society/model.js';
import { capacityOf, Society } from '../../examples/society/society.js';
import { RandomStream, run } from '../../src/kernel.ts';
import { median, overSeeds, sum } from './support.js';

const emitted = async (model, options) => (await run(model, options)).records.map(({ data }) => data);

test.each([
  [true, ['0.20', '0.58', '1.00']],
  [false, ['0.20', '0.40', '0.40']],
])('erosion, synchronous %s: the median developed shares over 100 seeds are %j', async (synchronous, shares) => {
  const runs = await overSeeds(100, (seed) => emitted(erosion, { params: { synchronous }, seed }));
  expect([0, 1, 2].map((stage) => median(runs.map((lands) => sum(lands[stage]) / 2500)).toFixed(2))).toEqual(shares);
});

describe("the prisoners' dilemma", () => {
  test('all at once, about a third go on cooperating', { tags: 'slow' }, async () => {
    const counts = await emitted(dilemma, { params: { synchronous: true }, until: 2001 });
    expect([1, 10, 30, 100].map((step) => counts[step - 1])).toEqual([9792, 9548, 7364, 2620]);
    expect((sum(counts.slice(1000)) / 1000 / 99 ** 2).toFixed(3)).toBe('0.320');
  });

  // The range is the extremes of another program's 20 runs, so single runs may fall outside it.
  test('singly, none is left, in the median run after 62 to 124 sweeps', { tags: 'slow' }, async () => {
    const runs = await overSeeds(20, (seed) => emitted(dilemma, { seed, until: 200 }));
    expect(runs.map((counts) => counts.at(-1))).toEqual(Array(20).fill(0));
    const sweeps = median(runs.map((counts) => counts.length));
    expect(sweeps).toBeGreaterThanOrEqual(62);
    expect(sweeps).toBeLessThanOrEqual(124);
  });
});

describe('the society', () => {
  const genes = { sight: 2, metabolism: 3, lifespan: 80, fertileFrom: 12, fertileTo: 50 };

  /** Ten by ten, with no agents, and a capacity of 1 wherever none is given. */
  function land(continuous, capacities) {
    const made = new Society(10, continuous, new RandomStream(1));
    for (const agent of made.founders) made.bury(agent, -Infinity);
    Object.assign(made.capacity.fill(1), capacities);
    return made;
  }

  test('capacity sums two peaks, at distances that do not wrap', () => {
    expect(capacityOf(25 * 100 + 25, 100)).toBeCloseTo(4 + 4 * Math.exp(-50 / 9), 12);
    expect(capacityOf(0, 100)).toBeCloseTo(4 * Math.exp(-25 / 18) + 4 * Math.exp(-12.5), 12);
  });

  test('an agent takes the nearest of the best free cells in sight, across the edge', () => {
    const made = land(true, { 1: 4, 2: 3, 3: 4, 11: 4, 90: 3 });
    const agent = made.bear(0, true, 0, genes);
    made.bear(1, true, 0, genes);
    made.move(agent, 1.5);
    expect(agent).toMatchObject({ cell: 90, wealth: 10 + (1 - 3) * 1.5 + 3 });
  });

  test.each([
    [true, 10.5],
    [false, 13],
  ])('continuous %s: whoever follows an agent has wealth %d', (continuous, wealth) => {
    const made = land(continuous, { 0: 3 });
    made.capacity.fill(0, 1);
    made.move(made.bear(0, true, 0, { ...genes, sight: 1 }), 4);
    const follower = made.bear(8, true, 4.5, genes);
    made.move(follower, 4.5);
    expect(follower).toMatchObject({ cell: 0, wealth });
  });

  test('an agent mates with the richest fertile neighbour of the other sex, and both pay', () => {
    const made = land(false, { 47: 2.5 });
    const bear = (cell, female, born, wealth) => Object.assign(made.bear(cell, female, born, genes), { wealth });
    const [mother, father] = [bear(45, true, 0, 11), bear(46, false, 0, 30)];
    const [poorer, young, woman] = [bear(35, false, 0, 20), bear(55, false, 10, 40), bear(44, true, 0, 50)];
    const { child } = made.mate(mother, 20);
    expect([mother, father, poorer, young, woman].map(({ wealth }) => wealth)).toEqual([6, 25, 20, 40, 50]);
    expect(child).toMatchObject({ cell: 47, born: 20, wealth: 12.5 });
    expect(made.mate(mother, 20)).toBeUndefined();
  });

  test('asynchronously, it is the same with every list and multilist', { tags: 'slow' }, async () => {
    const shares = (options) => emitted(society, { params: { side: 20 }, until: 150, ...options });
    const expected = await shares({});
    // The founders are all dead by time 100.
    expect(expected.at(-1)).toBeGreaterThan(0.16);
    for (const list of ['calendar', 'heap', 'henriksen', 'linked', 'splay']) {
      for (const sublists of [1, 4]) expect(await shares({ list, sublists })).toEqual(expected);
    }
  });
});
