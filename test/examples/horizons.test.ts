import { describe, expect, test } from 'vitest';
import { fly, hatch } from '../../examples/flockers/birds.js';
import flockers from '../../examples/flockers/model.js';
import horizons from '../../examples/horizons/model.js';
import swarm, { deal, scatter } from '../../examples/swarm/model.js';
import { cycle, split } from '../../examples/swarm/split.js';
import { run } from '../../src/kernel.ts';
import { byId, overSeeds, sum, THREADED } from './support.js';

describe('the swarm', () => {
  const unsplit = async ({ agents, checkpoints }, steps) =>
    (await run(swarm, { params: { groups: [agents], checkpoints }, until: steps + 1 })).results[0];

  test('splits into 16 groups for 100 steps, and all 2,048 gather', async () => {
    const world = scatter(123_456_789);
    const { agents, groups } = await cycle(world, 100, { executor: 'horizon', threads: 2 });
    expect(groups).toBe(16);
    const gathered = agents.filter(({ x, y }) => world.checkpoints.some((at) => Math.hypot(at.x - x, at.y - y) <= 10));
    expect(gathered).toHaveLength(2048);
  });

  test('merging and splitting again, on a changing pool of threads, changes nothing', async () => {
    const first = scatter(3, 8);
    let world = first;
    for (const options of THREADED) world = await cycle(world, 10, options);
    expect(world.agents).toEqual(await unsplit(first, 30));
  });

  test('agents are linked within 400 + 8 for each step, directly or through others', () => {
    const agents = [0, 5000, 2400, 1200, 3601].map((x) => ({ x, y: 0 }));
    const groups = (steps) => split(agents, steps).map((group) => group.map(({ x }) => x));
    expect(groups(100)).toEqual([[0, 1200, 2400], [5000], [3601]]);
    expect(groups(101)).toEqual([[0, 1200, 2400, 3601], [5000]]);
  });

  test('groups are dealt largest first, to the emptiest thread', () => {
    expect(deal([2, 7, 3, 5, 1], 2)).toEqual([0, 0, 1, 1, 1]);
  });

  test('an agent that sees no checkpoint goes straight, and turns every 200 steps', async () => {
    const agent = { id: 0, x: 0, y: 0, heading: 0, age: 0, gathered: false, stream: 1 };
    const world = { agents: [agent], checkpoints: [{ x: 0, y: 401 }] };
    expect((await unsplit(world, 199))[0]).toMatchObject({ x: 796, y: 0, heading: 0 });
    expect((await unsplit(world, 399))[0].heading).toBeCloseTo((Math.PI / 2) * (48_271 / (2 ** 31 - 1) - 0.5), 12);
  });
});

describe('Flockers in halves, with proxies', () => {
  test('200 on 600×600 fly for 500 steps as they do unsplit', { tags: 'slow' }, async () => {
    const { results } = await run(horizons, { until: 500 });
    const whole = await run(flockers, { params: { side: 600, strips: 1 }, until: 501 });
    expect(byId(results)).toEqual(byId(whole.results));
  });

  test("another program's one run fetched 28% of foreign states, which is among the shares of ten seeds", {
    tags: 'slow',
  }, async () => {
    const fetched = async (seed) => (await run(horizons, { seed, until: 500 })).records.map(({ data }) => data);
    const shares = await overSeeds(10, async (seed) => sum(await fetched(seed)) / (200 * 500));
    expect(Math.min(...shares)).toBeLessThan(0.28);
    expect(Math.max(...shares)).toBeGreaterThan(0.28);
  });

  test('a state is fetched when a local bird is within 10, plus 0.7 for each step of its age', async () => {
    const apart = (one, other) => Math.min(Math.abs(one - other), 200 - Math.abs(one - other));
    const within = (one, other, radius) => Math.hypot(apart(one.x, other.x), apart(one.y, other.y)) <= radius;
    let birds = hatch(40, 200, 9);
    const halves = birds.map(({ x }) => Math.floor(x / 100));
    const known = birds.map((bird) => ({ bird, step: 0 }));
    const expected = [];
    for (let step = 0; step < 100; step++) {
      for (const half of [0, 1]) {
        const local = birds.filter(({ id }) => halves[id] === half);
        const isNeeded = (proxy) => local.some((bird) => within(bird, proxy.bird, 10 + 0.7 * (step - proxy.step)));
        const fetched = birds.filter(({ id }) => halves[id] !== half && isNeeded(known[id]));
        for (const bird of fetched) known[bird.id] = { bird, step };
        expected.push(fetched.length);
      }
      const near = (bird) => birds.filter((other) => within(bird, other, 10));
      birds = birds.map((bird) => fly(bird, near(bird), 200));
    }
    const { records } = await run(horizons, { params: { birds: 40, side: 200 }, seed: 9, until: 100 });
    expect(sum(expected)).toBeGreaterThan(100);
    expect(records.map(({ data }) => data)).toEqual(expected);
  });

  test.each(THREADED)('they do the same under $executor', async (threaded) => {
    const options = { params: { birds: 60, side: 100, parts: 3 }, until: 40 };
    const { records, results } = await run(horizons, options);
    expect(await run(horizons, { ...options, ...threaded })).toMatchObject({ records, results });
  });
});
