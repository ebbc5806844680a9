import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { definePolicy, readMachine, readTrace, size } from '../../src/index.ts';
import { curveRows, findingOf } from '../../src/report/sizing/words.ts';
import { schedsim, scratch } from '../support/cli.ts';

/** As an object it runs on this thread. */
const policy = definePolicy({ name: 'plain' });

function fileOf(name, text) {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

/** A job is its submit, width, run, recorded wait and partition. */
function swf(processors, jobs) {
  const lines = jobs.map(
    ([submit, procs, run, wait = -1, partition = 1], at) =>
      `${at + 1} ${submit} ${wait} ${run} ${procs} -1 -1 ${procs} ${run} -1 1 1 1 -1 -1 ${partition} -1 -1\n`,
  );
  return fileOf('log.swf', `; MaxProcs: ${processors}\n${lines.join('')}`);
}

/** Twelve jobs of 100 s come together, so on P processors the last waits 100 × (⌈12 / P⌉ − 1) s. One comes much later. */
const CROWD = [...Array(12).fill([0, 1, 100]), [10_000, 1, 100]];

async function sized(path, options) {
  const asked = { policy, vary: { processors: '1:8' }, atMost: { longestWait: 200 }, load: 1, ...options };
  const sizing = await size(await readTrace(path), asked);
  const { headline, details } = findingOf(sizing);
  return {
    ...sizing,
    headline,
    details: details.join('\n'),
    results: sizing.loads[0].sizes.map(({ result }) => result),
  };
}

test('it tries every size, and names the smallest that meets the target', async () => {
  const found = await sized(swf(2, CROWD));
  expect(found.loads[0].sizes.map(({ values }) => values[0])).toEqual([1100, 500, 300, 200, 200, 100, 100, 100]);
  expect(found).toMatchObject({ smallest: 4, today: { size: 2, values: [500] }, fits: [] });
  expect(found.headline).toContain('the smallest size that is enough is 4 processors.');
  expect(found.details).toContain('With 3 the longest wait is 5m 00s.');
  expect(found.details).toContain('Nothing shows how true the replay is');
  expect(curveRows(found, found.loads[0], 2).map(([first]) => first)).toEqual(['processors', '1', '3', '4', '8']);
});

test('it says when no size passes, and when the smallest tried does', async () => {
  const none = await sized(swf(2, CROWD), { atMost: { longestWait: 99 } });
  expect([none.smallest, none.headline]).toEqual([
    null,
    expect.stringContaining('with 8 processors the longest wait is 1m 40s'),
  ]);
  const all = await sized(swf(2, CROWD), { vary: { processors: '5:9:2' } });
  expect([all.smallest, all.headline]).toEqual([5, expect.stringContaining('5 processors, is already enough')]);
});

test("it says when today's machine passes between the sizes tried", async () => {
  const { smallest, headline } = await sized(swf(4, CROWD), { vary: { processors: '2:8:6' } });
  expect([smallest, headline]).toEqual([8, expect.stringContaining("today's 4 processors meet the targets too")]);
});

test('a size that passes below one that does not is luck', async () => {
  const unlucky = definePolicy({
    name: 'unlucky',
    schedule(context) {
      const delay = context.processors === 6 ? 1000 : 0;
      for (const job of context.queue) if (context.slotOf(job) === undefined) context.hold(job, job.submit + delay);
    },
  });
  const found = await sized(swf(2, CROWD), { policy: unlucky });
  expect([found.smallest, found.loads[0].lucky]).toEqual([7, [4, 5]]);
  expect(found.details).toContain('4 and 5 pass by luck');
});

test('a size that refuses a job does not pass, however short its waits', async () => {
  const wide = [...CROWD, [20_000, 7, 100]];
  for (const today of [2, 7]) {
    const found = await sized(swf(today, wide));
    expect([found.smallest, found.results[5]]).toEqual([7, 'jobs left out']);
    // 700 of 2,000 processor-seconds.
    expect(found.details).toContain('With 6 the machine leaves out 1 job (35.0% of the work).');
  }
  const allRefused = await sized(
    swf(4, [
      [0, 3, 10],
      [99, 3, 10],
    ]),
  );
  expect(allRefused.results.slice(0, 3)).toEqual(['jobs left out', 'jobs left out', 'passes']);
});

test('it is no success if even the largest is too small for a job', async () => {
  const wider = [...CROWD, [20_000, 9, 100]];
  const ranToday = await sized(swf(9, wider));
  expect([ranToday.smallest, ranToday.loads[0].from]).toEqual([null, null]);
  expect(ranToday.headline).toContain('with 8 processors the machine leaves out 1 job');
  const neverRan = await sized(swf(2, wider));
  expect([neverRan.smallest, neverRan.loads[0].from]).toEqual([null, 4]);
  expect(neverRan.headline).toMatch(/^No size tried runs every job: .* for the other jobs, .* 4 processors/);
});

test('a size on which a scenario strands a job does not pass', async () => {
  const scenario = [{ at: 5000, failure: { processors: 5 } }];
  expect((await sized(swf(8, CROWD), { scenario })).smallest).toBe(6);
});

test('it answers again for more load, and a multiple is of today at the load of the log', async () => {
  // A job of 100 s comes every 25 s. At 1.1 and 1.25 times that, five run at once.
  const steady = swf(5, [...Array.from({ length: 40 }, (_, at) => [25 * at, 1, 100]), [10_000, 1, 1]]);
  const found = await sized(steady, { load: undefined, atMost: { response: '1x' } });
  expect(found.targets[0].allowed).toBeCloseTo(4001 / 41, 9);
  expect(found.loads.map(({ load, smallest }) => `${load} ${smallest}`)).toEqual(['1 4', '1.1 5', '1.25 5']);
  expect(found.details).toContain('With 25% more load, the smallest size that is enough is 5 processors.');
});

test('it says when the size that passes is overloaded', async () => {
  const found = await sized(swf(2, [...CROWD.slice(0, 12), [10, 1, 1]]), { atMost: { longestWait: '1h' } });
  expect(found.headline).toContain('But work then arrives faster than it can be done');
});

test('the headline says when the replay holds part of the waiting, of a partition too, whatever the flags change', async () => {
  // Today's replay has waits of 0, 100 and 200 s.
  const path = swf(1, [
    [0, 1, 100, 0, 1],
    [0, 1, 100, 10, 1],
    [0, 1, 100, 290, 2],
    [9000, 1, 1, 0, 1],
  ]);
  const all = await sized(path, { speculate: true, load: 2 });
  expect(all.fits).toEqual([{ replayed: 75, recorded: 75, ratio: 1 }]);
  expect(all.headline).not.toContain('But');
  expect(all.details).toContain('1.00 times the recorded mean wait: 1m 15s against 1m 15s');
  const part = await sized(path, { atMost: { 'partition.2.wait': 100 } });
  expect(part.smallest).toBe(2);
  expect(part.headline).toContain('holds only part of the waiting, 69.0% of the record in partition 2');
  expect((await sized(path, { atMost: { 'partition.1.wait': 100 } })).headline).toContain(
    '10.0 times the recorded waiting',
  );
});

test('the headline says when the log, or the partition that has the target, is too short', async () => {
  const hourly = swf(
    1,
    Array.from({ length: 1001 }, (_, at) => [3600 * at, 1, 10, -1, at % 10 ? 1 : 2]),
  );
  const vary = { processors: [1] };
  expect((await sized(hourly, { vary })).headline).not.toContain('too short');
  const { headline } = await sized(hourly, { vary, atMost: { 'partition.2.wait': 1 } });
  expect(headline).toContain('The log is too short to buy by: it has 101 jobs to judge, over 41d 16h.');
});

test("it sizes one partition's nodes, with or without the other jobs", async () => {
  const conf =
    'NodeName=c1 CPUs=1\nNodeName=g[1-2] CPUs=1\nPartitionName=cpu Nodes=c1 Default=YES\nPartitionName=gpu Nodes=g[1-2]\n';
  const machine = await readMachine(fileOf('slurm.conf', conf));
  const rows = ['cpu', 'gpu'].flatMap((partition) => CROWD.map((job) => `${job},${partition}\n`));
  const path = fileOf('log.csv', `submit,procs,run,partition\n${rows.join('')}`);
  const asked = { machine, vary: { 'nodes.gpu': '0:6' } };
  const own = await sized(path, { ...asked, atMost: { 'partition.gpu.longestWait': 200 } });
  expect(own).toMatchObject({ smallest: 4, today: { size: 2, values: [500] } });
  expect(own.headline).toContain('is 4 gpu nodes.');
  expect(findingOf({ ...own, vary: 'nodes.8' }).headline).toContain('is 4 nodes.');
  expect(own.results[0]).toBe('jobs left out');
  expect((await sized(path, { ...asked, partitions: ['gpu'] })).smallest).toBe(4);
  expect((await sized(path, asked)).smallest).toBe(null);
  // At 10 times the load, 1,300 s of work come in 1,000 s: too much for the cpu node, but not for two gpu nodes.
  const overloaded = async (name) =>
    (await sized(path, { machine, vary: { 'nodes.gpu': [2] }, load: 10, atMost: { [name]: '1h' } })).loads[0]
      .overloaded;
  expect(await Promise.all(['wait', 'partition.cpu.wait', 'partition.gpu.wait'].map(overloaded))).toEqual([
    true,
    true,
    false,
  ]);
  await expect(sized(path, { machine })).rejects.toThrow('vary one kind of node');
});

test('there is no smallest where a change refuses a job that the site runs', async () => {
  const machine = await readMachine(fileOf('slurm.conf', 'NodeName=n[1-2] CPUs=1\nPartitionName=1 Nodes=ALL'));
  const log = swf(2, [[0, 1, 100_000], ...Array(3).fill([10, 1, 30]), [20, 1, 200_000]]);
  const given = { machine, vary: { 'nodes.1': '4:5' }, set: { 'partition.1.MaxTime': '2d' } };
  expect((await sized(log, given)).smallest).toBe(4);
  expect(await sized(log, { ...given, overLimit: 'refuse' })).toMatchObject({ smallest: null, loads: [{ from: 4 }] });
});

test('a failed run is an error if the answer rests on it', async () => {
  const failingAt = (processors) =>
    definePolicy({
      name: 'frail',
      priority(_job, state) {
        if (state.processors === processors) throw new Error('no');
        return 0;
      },
    });
  await expect(sized(swf(2, CROWD), { policy: failingAt(5) })).rejects.toThrow('processors=5 at load 1 failed');
  const found = await sized(swf(2, CROWD), { policy: failingAt(1) });
  expect([found.smallest, found.warnings.at(-1)]).toEqual([
    4,
    expect.stringContaining('processors=1 at load 1 failed'),
  ]);
});

test.each([
  [{ vary: { load: '1:2' } }, 'takes processors or one kind of node'],
  [{ vary: undefined }, 'takes processors or one kind of node'],
  [{ vary: { processors: '0:4' } }, 'whole sizes from 1 up'],
  [{ vary: { processors: '1:2:0.5' } }, 'whole sizes from 1 up'],
  [{ vary: { processors: '8:4' } }, 'rising'],
  [{ vary: { 'nodes.gpu': '+1:+4' } }, 'with no sign'],
  [{ vary: { 'nodes.gpu': '1:4' } }, 'needs --machine'],
  [{ atMost: {} }, 'needs a target'],
  [{ scenario: [{ at: 0, resize: 4 }] }, 'would replace each size'],
  [{ load: 0 }, 'load must be'],
])('%j is refused', async (options, message) => {
  await expect(sized(swf(2, CROWD), options)).rejects.toThrow(message);
});

test('the command answers in its first line, in JSON and on a page', { tags: 'slow' }, () => {
  const cwd = scratch();
  const args = ['size', swf(2, CROWD), '--vary', 'processors=1:8', '--at-most', 'longest-wait=200', '--out', 'runs'];
  const { stdout } = schedsim([...args, '--report', 'size.html'], { cwd });
  expect(stdout.split('\n')[0]).toContain('is 4 processors');
  expect(readFileSync(join(cwd, 'size.html'), 'utf8')).toMatch(/is 4 processors.*<svg.*25% more load/s);
  expect(JSON.parse(schedsim([...args, '--json'], { cwd }).stdout).smallest).toBe(4);
});
