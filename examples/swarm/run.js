import { seedOf } from 'schedsim/kernel';
import { example } from '../shared/command.js';
import { BLUE, borders, dots, lines, ORANGE } from '../shared/picture.js';
import { RANGE, SPACING, scatter } from './model.js';
import { cycle } from './split.js';

/** @import { Point } from './model.js' */

await example('swarm', { agents: 128, steps: 100 }, async ({ agents: size, steps }, options) => {
  const world = scatter(seedOf(options), size);
  const { agents, checkpoints, groups } = await cycle(world, steps, options);
  const side = 2.2 * RANGE;
  /** @type {(point: Point) => Point} */
  const close = ({ x, y }) => ({ x: x - (SPACING - side) / 2, y: y - (SPACING - side) / 2 });
  const trips = agents.slice(0, size).map((agent) => [close(world.agents[agent.id]), close(agent)]);
  const ends = trips.map(([, end]) => end);
  return [
    {
      title: 'The split',
      caption: `${groups} ${groups === 1 ? 'group' : 'groups'} for ${steps} steps`,
      marks: [borders(4, 4), dots(4 * SPACING, world.agents, BLUE, 1)],
    },
    {
      title: 'One cluster',
      caption: `${agents.filter(({ gathered }) => gathered).length} of all ${agents.length} agents have gathered`,
      marks: [lines(side, trips, '#bcd'), dots(side, ends, BLUE, 3), dots(side, checkpoints.map(close), ORANGE, 5)],
    },
  ];
});
