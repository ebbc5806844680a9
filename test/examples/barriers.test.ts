import { describe, expect, test } from 'vitest';
import { alignment, fly, hatch } from '../../examples/flockers/birds.js';
import flockers from '../../examples/flockers/model.js';
import heatbugs, { createFields } from '../../examples/heatbugs/model.js';
import { RandomStream, run } from '../../src/kernel.ts';
import { byId, overSeeds, sum, THREADED } from './support.js';

describe('Flockers', () => {
  const flock = async (options) => byId((await run(flockers, options)).results);

  test('at step 500, the mean cosine between live neighbours is 0.90 to 1.00 for ten seeds', {
    tags: 'slow',
  }, async () => {
    const cosines = await overSeeds(10, async (seed) => alignment(await flock({ seed, until: 501 }), 150));
    expect(Math.min(...cosines)).toBeGreaterThanOrEqual(0.9);
    expect(Math.max(...cosines)).toBeLessThanOrEqual(1);
  });

  test('a move, worked by hand', () => {
    const bird = { id: 0, dead: false, x: 149, y: 5, dx: 0.7, dy: 0, stream: 1 };
    const [live, dead] = [
      { ...bird, id: 1, x: 4, dx: 0, dy: 0.7 },
      { ...bird, id: 2, dead: true, y: 8, dx: 0 },
    ];
    const whim = (2 * Math.PI * 48_271) / (2 ** 31 - 1);
    const dx = 0.7 + (0.7 + 0.5) / 2 - (200 * 5) / 626 + 0.05 * Math.cos(whim);
    const dy = 0.7 / 2 - (200 * 3) / 82 + 0.05 * Math.sin(whim);
    const { x, y } = fly(bird, [bird, live, dead], 150);
    expect(x).toBeCloseTo(149 + (0.7 * dx) / Math.hypot(dx, dy), 12);
    expect(y).toBeCloseTo(5 + (0.7 * dy) / Math.hypot(dx, dy), 12);
    expect(alignment([bird, live, dead, { ...bird, id: 3, x: 142 }], 150)).toBeCloseTo(0.5, 12);
  });

  test('strips and executors change nothing from comparing every bird with every other', { tags: 'slow' }, async () => {
    const apart = (one, other) => Math.min(Math.abs(one - other), 150 - Math.abs(one - other));
    let birds = hatch(200, 150, 7);
    for (let step = 0; step < 40; step++) {
      const near = ({ x, y }) => birds.filter((other) => Math.hypot(apart(x, other.x), apart(y, other.y)) <= 10);
      birds = birds.map((bird) => fly(bird, near(bird), 150));
    }
    for (const strips of [1, 2, 14]) expect(await flock({ seed: 7, until: 41, params: { strips } })).toEqual(birds);
    for (const options of THREADED) expect(await flock({ seed: 7, until: 41, ...options })).toEqual(birds);
  });
});

describe('HeatBugs', () => {
  async function world({ side = 100, until, ...params }, options = {}) {
    const fields = createFields(side);
    const { results } = await run(heatbugs, { ...options, until, params: { ...params, fields } });
    return { heat: [...fields[until % 2]], cells: results.flatMap((band) => [...band]).sort() };
  }

  test('at step 1,000, the mean heat is 7,580 to 8,760 for ten seeds', { tags: 'slow' }, async () => {
    const means = await overSeeds(10, async (seed) => sum((await world({ until: 1000 }, { seed })).heat) / 10_000);
    expect(Math.min(...means)).toBeGreaterThanOrEqual(7580);
    expect(Math.max(...means)).toBeLessThanOrEqual(8760);
  });

  test('a lone bug warms its block with 0.993 of its output', async () => {
    const random = new RandomStream(5);
    const output = 6000 + 4000 * [1, 2, 3, 4].map(() => random.uniform())[3];
    const { heat, cells } = await world({ until: 1, bugs: 1 }, { seed: 5 });
    expect(heat.filter((cell) => cell > 0)).toHaveLength(9);
    expect(heat[cells[0]]).toBeCloseTo((0.993 * output) / 9, 9);
    expect(sum(heat)).toBeCloseTo(0.993 * output, 9);
  });

  test('a crowd holds every cell at the cap', async () => {
    const { heat } = await world({ side: 4, bands: 2, until: 3, bugs: 2000 });
    for (const cell of heat) expect(cell).toBeCloseTo(0.993 * 32_000, 9);
  });

  test('bands and threads change nothing', { tags: 'slow' }, async () => {
    const sizes = { side: 43, bugs: 300, until: 61 };
    const whole = await world({ ...sizes, bands: 1 });
    expect(whole.cells).toHaveLength(300);
    expect(await world({ ...sizes, bands: 43 })).toEqual(whole);
    for (const options of THREADED.slice(0, 2)) expect(await world(sizes, options)).toEqual(whole);
    await expect(world(sizes, THREADED[2])).rejects.toThrow('needs a model with copy');
  });
});
