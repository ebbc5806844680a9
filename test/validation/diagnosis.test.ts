// Each figure here is worked out on paper from the few jobs above it. A job is [submit, recorded wait, run, procs].
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expandHosts, hostlistOf } from '../../src/cluster/hostlist.ts';
import { loadScenario, readTrace, replay } from '../../src/index.ts';
import { styleFor } from '../../src/report/terminal/style.ts';
import { outagesText } from '../../src/report/validation/outages.ts';
import { validationText } from '../../src/report/validation/text.ts';
import { spansOf } from '../../src/validation/recorded-runs.ts';
import { Use } from '../../src/validation/use.ts';
import { validate } from '../../src/validation/validate.ts';
import { schedsim, scratch } from '../support/cli.ts';
import { machineOf } from '../support/machines.ts';
import { logFile, logOf, logText } from './logs.js';

const IDLE = { idleFor: 900, idleUse: 0.05 };
const validated = async (processors, jobs, options = {}) =>
  validate(replay(await logOf(processors, jobs), options), IDLE);
const kindsOf = ({ causes }) => causes.map(({ kind }) => kind);
const textOf = (validation) => validationText(validation, styleFor({})).replace(/\s+/g, ' ');
const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 3)]));
const inPartition = (partition, jobs) => jobs.map((job) => [...job.slice(0, 4), { ...job[4], partition }]);

/** Partition 1 has 10 processors, and partition 2 has 1,000 others. */
const TWO_PARTS = machineOf(
  'NodeName=a[1-2] CPUs=5',
  'NodeName=b CPUs=1000',
  'PartitionName=1 Nodes=a[1-2] Default=YES',
  'PartitionName=2 Nodes=b',
);

/** On 10 processors, 10,000 s of waiting. */
const FOUR_WAYS = [
  [0, 0, 1000, 10, { user: 1 }],
  // No room for 1,000 s, although it then starts on the end of its own user's job.
  [0, 1000, 2000, 2, { user: 1 }],
  // Chained for 2,000 s.
  [1030, 2000, 970, 2, { user: 1 }],
  // Beside the job above for 970 s, and then beside an idle machine for 6,030 s.
  [3030, 7000, 100, 2, { user: 2 }],
];

describe('the split of the recorded waiting', () => {
  test('has four parts', async () => {
    const [waiting] = (await validated(10, FOUR_WAYS)).waiting;
    expect(waiting).toMatchObject({ partition: null, processors: 10, seconds: 10_000, outlook: 'little', cutOff: 0 });
    expect(waiting.shares).toEqual(near({ noRoom: 0.1, chained: 0.2, idle: 0.603, other: 0.097 }));
  });

  test('is of the measured jobs', async () => {
    const [waiting] = (await validated(10, FOUR_WAYS, { warmUp: 0.75 })).waiting;
    expect(waiting.shares).toEqual(near({ noRoom: 0, chained: 0, idle: 6030 / 7000, other: 970 / 7000 }));
  });

  test.each([
    ['a minute after the end', [0, 560, 10, 1], 1],
    ['later than that', [0, 561, 10, 1], 0],
    ['after a wait of only a minute', [440, 60, 10, 1], 0],
    ["on another user's end", [0, 500, 10, 1, { user: 2 }], 0],
  ])('a start %s is chained or not', async (_, job, chained) => {
    expect((await validated(100, [[0, 0, 500, 10], job])).waiting[0].shares).toMatchObject({ chained, noRoom: 0 });
  });

  test.each([
    ['the peak, where that is nearly the size', 95, 95, 1],
    ['the size, where the machine was never nearly full', 50, 100, 0],
  ])('room is judged by %s', async (_, width, processors, noRoom) => {
    const { waiting } = await validated(100, [
      [0, 0, 500, width],
      [0, 500, 10, 5, { user: 2 }],
    ]);
    expect(waiting).toMatchObject([{ processors, shares: near({ noRoom }) }]);
  });

  test('a fault that puts the use above the size makes no room', async () => {
    const twice = [5000, 0, 10, 10];
    const { waiting } = await validated(10, [...FOUR_WAYS.slice(0, 2), twice, twice]);
    expect(waiting).toMatchObject([{ processors: 10, shares: near({ noRoom: 1 }), outlook: 'most' }]);
  });

  test.each([{}, { machine: TWO_PARTS }])('a full partition has no room beside an empty one (%#)', async (options) => {
    const held = [
      [0, 0, 5000, 500],
      [0, 3000, 10, 1, { user: 2 }],
      [9000, 0, 10, 1000],
    ];
    const jobs = [...inPartition(1, FOUR_WAYS.slice(0, 2)), ...inPartition(2, held)];
    const validation = await validated(1010, jobs, options);
    expect(validation.waiting).toMatchObject([
      { partition: '2', processors: 1000, seconds: 3000, shares: near({ other: 1 }), outlook: 'little' },
      { partition: '1', processors: 10, seconds: 1000, shares: near({ noRoom: 1 }), outlook: 'most' },
    ]);
    expect(textOf(validation)).toContain('In partition 1, jobs mostly waited because there was no room');
  });

  test("another partition's job on the same nodes leaves no room, even when it is not replayed", async () => {
    const machine = machineOf('NodeName=a CPUs=10', 'PartitionName=1 Nodes=a Default=YES', 'PartitionName=2 Nodes=a');
    const jobs = [
      [0, 0, 2000, 10, { partition: 1 }],
      [0, 2000, 10, 1, { partition: 2 }],
      [2010, 0, 10, 1, { partition: 2 }],
    ];
    const validation = await validated(10, jobs, { machine, partitions: ['2'] });
    expect(validation).toMatchObject({ waiting: [{ shares: near({ noRoom: 1 }) }], idle: { spans: [] } });
    expect(kindsOf(validation)).toEqual(['neighbours']);
  });

  test('on a machine with GPUs, they count too', async () => {
    const trace = await readTrace(logFile('job,submit,wait,run,procs,gpus\n1,0,0,500,1,2\n2,0,500,500,1,1\n'));
    const machine = machineOf('NodeName=a CPUs=10 Gres=gpu:2');
    expect(validate(replay(trace, { machine }), IDLE).waiting[0].shares).toMatchObject(near({ noRoom: 1 }));
  });

  test('the sweep agrees with a count of each second', () => {
    const spans = fc.array(fc.tuple(fc.nat(30), fc.nat(15), fc.integer({ min: 1, max: 6 })), { maxLength: 8 });
    const columns = (drawn) =>
      spansOf(
        drawn,
        ([from]) => from,
        ([from, length]) => from + length,
        ([, , amount]) => amount,
      );
    const property = fc.property(spans, spans, fc.integer({ min: 6, max: 12 }), (runs, waits, capacity) => {
      const usedAt = (time) =>
        runs.reduce((sum, [from, length, amount]) => sum + (time >= from && time < from + length ? amount : 0), 0);
      const counts = waits.map(
        ([from, length, amount]) =>
          Array.from({ length }).filter((_, at) => usedAt(from + at) + amount > capacity).length,
      );
      expect([...new Use(columns(runs)).secondsWithoutRoom(columns(waits), capacity)]).toEqual(counts);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('inspect shows it, and says nothing of a log with no waits', () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'log'), logText(10, FOUR_WAYS));
    writeFileSync(join(cwd, 'bare'), logText(10, [[0, -1, 10, 1]]));
    const { stdout } = schedsim(['inspect', 'log'], { cwd });
    expect(stdout).toContain('In this log, jobs mostly waited although there was room for them.');
    expect(stdout).toMatch(/\(all jobs\) +10 +100\.0% +10\.0% +20\.0% +60\.3% +9\.7%/);
    expect(JSON.parse(schedsim(['inspect', 'log', '--json'], { cwd }).stdout).waiting[0].seconds).toBe(10_000);
    expect(schedsim(['inspect', 'bare'], { cwd })).toMatchObject({
      status: 0,
      stdout: expect.not.stringContaining('Why'),
    });
  });
});

describe('causes', () => {
  test('go by the waiting that they could explain', async () => {
    // The replay starts the last two jobs at once, so it lacks 9,000 s. Draining may explain the 970 s before the outage.
    const { causes } = await validated(10, FOUR_WAYS);
    expect(causes.slice(0, 2)).toMatchObject([
      { kind: 'outages', explains: near({ seconds: 9000, share: 1 }) },
      { kind: 'chained', explains: near({ seconds: 2000, share: 2 / 9 }) },
    ]);
  });

  test('widths come first, whatever else explains more', async () => {
    // The first job asked for 1 processor and held 10, so the work was 16,140 and not 7,140.
    const text = logText(10, FOUR_WAYS).replace('10 -1 -1 10 ', '10 -1 -1 1 ');
    const under = async (options) => validate(replay(await readTrace(logFile(text)), options), IDLE);
    const [first, second] = (await under({})).causes;
    expect(first).toMatchObject({ kind: 'width', explains: near({ seconds: 1000, share: 0.1 }) });
    expect(first.finding).toContain("their real work was 2.26 times the replay's");
    expect(second.explains.share).toBeGreaterThan(0.5);
    expect(kindsOf(await under({ width: 'allocated' }))).not.toContain('width');
  });

  test("one partition is held against its own nodes, and its outage leaves the other's alone", async () => {
    const jobs = [...inPartition(1, FOUR_WAYS), [4000, 0, 9000, 900, { partition: 2 }]];
    const trace = await logOf(1010, jobs);
    const under = (options) => validate(replay(trace, { machine: TWO_PARTS, ...options }), IDLE);
    expect(kindsOf(under({ partitions: ['1'] }))).not.toContain('size');
    const whole = under({});
    expect(whole.causes[0]).toMatchObject({
      kind: 'outages',
      partitions: ['1'],
      finding: expect.stringMatching(/^Partition 1: /),
    });
    const file = join(scratch(), 'outages.yaml');
    writeFileSync(file, outagesText(whole, trace));
    const scenario = await loadScenario(file);
    expect(scenario).toMatchObject([{ outage: { start: 4000, duration: 6030, nodes: 'a[1-2]' } }]);
    expect(under({ scenario }).by.partitions.find(({ name }) => name === '2').simulated).toBe(0);
  });

  test('the job that blocks is blamed, and not the users who wait behind it', async () => {
    // Really, the wide job started at once and the long one after it. The replay holds all ten until 5,010.
    const small = Array.from({ length: 10 }, (_, at) => [20, 0, 6000, 1, { user: at + 3 }]);
    const validation = await validated(100, [[0, 11, 5000, 50], [1, 0, 10, 100, { user: 2 }], ...small]);
    expect(kindsOf(validation)).not.toContain('users');
    expect(validation.causes[0]).toMatchObject({ kind: 'blockers', explains: near({ seconds: 49_900 }) });
    expect(validation.causes[0].finding).toMatch(/^1 job of 100 processors or more.* 1h 23m in the replay, and was 0s/);
  });

  test("a user's job that goes too soon is blamed for the room that it takes", async () => {
    // Really it was held until the ten others had run. In the replay each of those waits 4,990 s for it.
    const small = Array.from({ length: 10 }, (_, at) => [10, 0, 100, 1, { user: at + 2 }]);
    const { causes } = await validated(10, [[0, 6000, 5000, 10], ...small]);
    expect(causes[0]).toMatchObject({ kind: 'ahead', explains: near({ seconds: 49_900, share: 49_900 / 55_900 }) });
    expect(causes[0].finding).toMatch(/^1 job of user 1 started sooner.* 0s in the replay, and was 1h 40m/);
  });

  /** A month of jobs that fill 100 processors, each for a day. The export has those that ended in the last ten days. */
  const EXPORT = [
    [0, 0, 20.5 * 86_400, 1],
    [86_400, 19 * 86_400, 86_400, 99, { user: 2 }],
    ...Array.from({ length: 9 }, (_, day) => [(21 + day) * 86_400, 0, 86_400, 100]),
  ];

  test("the days before an export's period are no outage", async () => {
    const validation = await validated(100, EXPORT);
    expect(validation).toMatchObject({ idle: { spans: [] }, waiting: [{ cutOff: 1 }] });
    expect(validation.causes[0]).toMatchObject({ kind: 'cutOff', explains: near({ share: 1 }) });
    expect(textOf(validation)).toContain('100.0% of the waiting falls where the export seems to lack some jobs');
  });

  test.each([
    ['are no outage, since jobs that ran on past it are missing', 10, 0],
    ["may hold an outage, if the log's own jobs fill the machine afterwards", 100, 1],
  ])("an export's last hours %s", async (_, width, spans) => {
    const { idle } = await validated(100, [
      [0, 0, 10, 100],
      [10, 0, 20_000, 100],
      [21_000, 5000, 100, width],
      [26_100, 0, 100, 1],
    ]);
    expect(idle.spans).toHaveLength(spans);
  });
});

describe('the verdict', () => {
  /** One processor, so the replay's waits are 0, 100, 200 and so on. */
  const inTurn = (waits) => waits.map((wait, at) => [0, wait, 100, 1, { partition: 1 + (at % 2) }]);

  test('a rough mean in another order is far', async () => {
    expect(
      await validated(
        1,
        inTurn([550, 200, 100, 0]).map((job) => job.slice(0, 4)),
      ),
    ).toMatchObject({ match: 'far', cancelling: null });
  });

  test('errors that cancel between groups are no close match, whatever the order', async () => {
    // Partition 1 gains 180 s and partition 2 lacks as much, of 600 s.
    const ordered = await validated(1, inTurn([0, 10, 20, 570]));
    expect(ordered).toMatchObject({
      match: 'mean',
      fidelity: { meanRatio: 1, rankCorrelation: 1 },
      cancelling: { by: 'partitions', share: expect.closeTo(180 / 600), over: { name: '1' }, under: { name: '2' } },
    });
    expect(textOf(ordered)).toContain('Errors cancel in that mean: the jobs of partition 1 wait 1m 40s instead of 10s');
  });

  test('a close match names a small partition that is far off', async () => {
    const busy = Array.from({ length: 60 }, (_, at) => [0, 100 * at, 100, 1, { partition: 1 }]);
    const held = Array.from({ length: 30 }, (_, at) => [10_000 + 100 * at, 50, 10, 1, { partition: 2 }]);
    expect(textOf(await validated(1, [...busy, ...held]))).toMatch(/is close to .* But it is far off in partition 2\./);
  });

  test('the order counts even if only a few jobs wait', async () => {
    const alone = Array.from({ length: 40 }, (_, at) => [5000 + 10 * at, at === 39 ? 1000 : 0, 1, 1]);
    expect((await validated(1, [[0, 0, 1000, 1], [0, 0, 1, 1], ...alone])).match).toBe('mean');
  });
});

test('a list of hosts is written short, and reads back the same', () => {
  expect(hostlistOf(['n08', 'n09', 'n10', 'n12', 'g9', 'g10', 'login', 'login1'])).toBe(
    'n[08-10],n12,g[9-10],login,login1',
  );
  const name = fc.tuple(
    fc.constantFrom('n', 'r1n', 'g-'),
    fc.constantFrom('', '0', '1', '2', '01', '02', '9', '09', '10', '010'),
  );
  const property = fc.property(fc.array(name.map((parts) => parts.join(''))), (names) => {
    expect(expandHosts(hostlistOf(names))).toEqual(names);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
