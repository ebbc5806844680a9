import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { bandsOf } from '../../src/cluster/bands.ts';
import { parseMachine } from '../../src/cluster/parse.ts';
import { readMachine, readTrace } from '../../src/index.ts';
import { clockFace, moment } from '../../src/live/moment.ts';
import { Session } from '../../src/live/session.ts';
import { stateOf } from '../../src/live/state.ts';
import { viewOf } from '../../src/live/view.ts';
import { onMachine } from '../../src/replay/machine.ts';
import { testEach } from '../support/slow.ts';
import { logOf } from './support.ts';
import { threeNodes } from './three-nodes.ts';

const drawn = (session) =>
  viewOf(session.branches[0], 2000)
    .boxes.map(({ job, start, end, ranges, nodes }) =>
      `${job} ${start}-${end} ${ranges.join(' ')} ${nodes ?? ''}`.trim(),
    )
    .sort();

test('an announced outage has no job under it, before it comes or after', async () => {
  const log = await logOf(6, 'submit,procs,run,estimate', [
    [0, 2, 100, 100],
    [0, 2, 500, 500],
    [0, 1, 600, 600], // lies where the outage is drawn, and fits lower down once job 1 has ended
    [0, 1, 150, 700], // would be killed, were it to run to its estimate
  ]);
  const session = new Session(log, {}, new Map());
  await session.seek(10);
  session.ask(session.branches[0], { action: { outage: { start: 200, duration: 50, processors: 3 } } });
  await session.seek(20);
  const moved = ['1 0-100 0,2', '2 0-200 2,4', '2 200-500 0,2', '3 0-200 4,5', '3 200-600 2,3'];
  expect(drawn(session)).toEqual([...moved, '4 0-200 5,6']);
  expect(viewOf(session.branches[0], 2000).gaps).toEqual([
    { label: 'unavailable', start: 200, end: 250, ranges: [[3, 6]] },
  ]);
  await session.seek(220);
  expect(drawn(session)).toEqual([...moved, '4 0-150 5,6']);
});

test('on nodes, jobs, slots and outages lie on their own nodes, and each resource is counted', async () => {
  const session = new Session(await threeNodes(), {}, new Map());
  await session.seek(10);
  session.ask(session.branches[0], { action: { outage: { start: 120, duration: 30, nodes: 'g1' } } });
  await session.seek(61);
  expect(drawn(session)).toEqual(['1 0-80 0,3 a1', '2 0-120 8,9 g1', '3 0-40 3,4 a1', '4 80-160 0,2 4,6 a1 and a2']);
  const { gaps, samples } = viewOf(session.branches[0], 2000);
  expect(gaps).toMatchObject([{ start: 120, end: 150, ranges: [[8, 10]] }]);
  // Job 3's CPU and 600 MB count for 40 of the 60 seconds.
  expect(samples).toMatchObject([{ time: 60, resources: [4.7, 2900, 1] }]);
  expect(stateOf(session)).toMatchObject({
    machine: { cpus: 10, memory: 10_000, gpus: 2 },
    branches: [{ inUse: { cpus: 4, memory: 2500, gpus: 1 } }],
  });
});

const sample = (name) => fileURLToPath(new URL(`../../traces/${name}`, import.meta.url));

testEach(
  [
    ['a pool', 'conservative', 'sample.swf', 86_400],
    ['a pool', 'easy++', 'sample.swf', 86_400],
    ['nodes', 'multiqueue', 'sample-nodes.csv', 7200],
    ['nodes', 'slurm', 'sample-nodes.csv', 7200],
  ],
  ([, policy]) => policy === 'slurm',
)('on %s under %s, nothing is drawn over anything else', async (machine, policy, name, span) => {
  const read = await readTrace(sample(name));
  const log = machine === 'nodes' ? onMachine(read, await readMachine(sample('sample-nodes.conf'))) : read;
  const session = new Session(log, { policy, reservations: 0.05 }, new Map());
  const processors = Math.round(session.workload.processors / 3);
  const clashes = [];
  for (let turn = 8; turn < 20; turn++) {
    const now = session.origin + (turn * span) / 2;
    await session.seek(now);
    const outage = { processors, start: now + span / 4, duration: span / 2 };
    if (turn % 3 < 2)
      session.ask(session.branches[0], {
        action: turn % 3 ? { failure: { processors, duration: span / 9 } } : { outage },
      });
    await session.seek(now + 1);
    const { boxes, gaps } = viewOf(session.branches[0], span);
    const tiles = [...boxes, ...gaps].flatMap((box) => box.ranges.map(([low, high]) => ({ ...box, low, high })));
    expect(tiles.length).toBeGreaterThan(0);
    for (const [at, one] of tiles.entries()) {
      const meets = (other) =>
        one.start < other.end && other.start < one.end && one.low < other.high && other.low < one.high;
      clashes.push(
        ...tiles
          .slice(at + 1)
          .filter((other) => one.job && meets(other))
          .map((other) => [turn, one, other]),
      );
    }
  }
  expect(clashes.slice(0, 2)).toEqual([]);
});

test('under slurm the queues are the partitions', async () => {
  const session = new Session(await threeNodes(), { policy: 'slurm' }, new Map());
  await session.seek(30);
  expect(viewOf(session.branches[0], 100).queues).toMatchObject([{ name: 'cpu', length: 1, jobs: [{ job: '4' }] }]);
});

test('times count from the first submit, and keep the units that tell them apart', async () => {
  const late = 14 * 86_400 + 21 * 3600 + 59 * 60;
  expect([86_400, 3600, 300, 10].map((step) => clockFace(late, step))).toEqual([
    '14d',
    '14d 21h',
    '14d 21h 59m',
    '14d 21h 59m 00s',
  ]);
  expect([0, 600, 3601, late].map(moment)).toEqual(['0s', '10m', '1h 00m 01s', '14d 21h 59m']);
  const log = await logOf(1, 'submit,procs,run', [
    [5000, 1, 4000],
    [5400, 1, 10],
  ]);
  const session = new Session(log, {}, new Map());
  await session.seek(6000);
  const [{ sentences }] = await session.stories(session.branches[0], '2');
  expect(sentences.at(-1).text).toContain('a slot at 1h 06m 40s (in 1h 00m)');
});

test('a band is of like nodes whose names count up', () => {
  const machine = parseMachine('NodeName=n[08-12,14-20] CPUs=2\nNodeName=n[21-22] CPUs=4\nNodeName=login CPUs=4');
  expect(bandsOf(machine).map(Object.values)).toEqual([
    ['n[08-12]', 5, 2],
    ['n[14-20]', 7, 2],
    ['n[21-22]', 2, 4],
    ['login', 1, 4],
  ]);
  const labels = (text) => bandsOf(parseMachine(text)).map(({ label }) => label);
  expect(labels('NodeName=n[1-14] CPUs=1')).toEqual(['n[1-4]', 'n[5-8]', 'n[9-12]', 'n[13-14]']);
  expect(labels('NodeName=n[1-2] CPUs=1')).toEqual(['n1', 'n2']);
});
