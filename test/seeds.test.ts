import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { traceOf } from '../src/authoring/cases.ts';
import { environment, readTrace, replay } from '../src/index.ts';
import { relatedSeedsWarning, seedOf } from '../src/kernel/seeds.ts';
import { defineModel, run } from '../src/kernel.ts';
import { root, schedsim, scratch } from './support/cli.ts';
import { rowsOf } from './support/sweeps.ts';
import { byHand } from './support/workloads.ts';

/** As docs/rules.md states it. */
const drawn = (seed, draw) =>
  1 +
  Number(
    BigInt(`0x${createHash('sha256').update(`${seed} draw ${draw}`).digest('hex').slice(0, 12)}`) % (2n ** 31n - 2n),
  );

test('a draw starts where the manual says, and draw 0 is the seed itself', () => {
  expect([undefined, 0, 1, 2].map((draw) => seedOf({ seed: 7, draw }))).toEqual([7, 7, drawn(7, 1), drawn(7, 2)]);
});

test('seeds 1 and 2 share half of their reservations, and draws 1 and 2 no more than chance would', () => {
  const trace = traceOf(byHand(1, ...Array.from({ length: 10_000 }, (_, at) => [10 * at, 1, 1])));
  const asks = (options) => replay(trace, { reservations: 0.02, ...options }).schedule.workload.requestedStart;
  const shared = (one, other) => one.filter((time, job) => time >= 0 && other[job] >= 0).length;
  // Each has about 200. Chance would give 4 in common.
  expect(shared(asks({ seed: 1 }), asks({ seed: 2 }))).toBeGreaterThan(70);
  expect(shared(asks({ seed: 1, draw: 1 }), asks({ seed: 1, draw: 2 }))).toBeLessThan(12);
});

test.each([
  ['priorities', { highPriority: 0.5 }],
  ['reservations', { reservations: 0.1 }],
  ["a policy's numbers", { policy: { name: 'mine', classOf: (_, { random }) => Math.floor(4 * random()) } }],
  ['failures', { scenario: [1, 2, 3, 4].map((day) => ({ at: `${day}d`, failure: { processors: 8, duration: 60 } })) }],
])('a draw decides %s', async (_, options) => {
  const trace = await readTrace('traces/sample.swf');
  const under = (seeded) => replay(trace, { firstJobs: 500, ...options, ...seeded }).schedule.start;
  expect(under({ seed: 5000, draw: 3 })).toEqual(under({ seed: drawn(5000, 3) }));
  expect(under({ seed: 5000, draw: 3 })).not.toEqual(under({ seed: 5000 }));
});

test("a draw decides the place of an environment's episode", async () => {
  const trace = await readTrace('traces/sample.swf');
  const first = (options) => environment(trace, options).reset({ jobs: 50 }).view.queue[0].id;
  expect(first({ seed: 5000, draw: 3 })).toBe(first({ seed: drawn(5000, 3) }));
  expect(first({ seed: 5000, draw: 3 })).not.toBe(first({ seed: 5000 }));
});

test("a draw decides the kernel's streams", async () => {
  const model = defineModel(import.meta.url, () => ({
    processes: 1,
    lookahead: 1,
    start: (_, { seed, random }) => [seed, random.step()],
    handle() {},
    finish: (state) => state,
  }));
  expect((await run(model, { seed: 1, draw: 2 })).results).toEqual([
    [drawn(1, 2), (drawn(1, 2) * 48_271) % (2 ** 31 - 1)],
  ]);
  expect((await run(model, { seed: 1 })).results).toEqual([[1, 48_271]]);
});

test('an example of the kernel takes a draw, and warns of a small seed', () => {
  const cwd = scratch();
  const swarm = (...flags) => {
    const args = [join(root, 'examples/swarm/run.js'), '--agents', '2', '--steps', '1', '--out', 'out.svg', ...flags];
    const { stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    return { stderr, picture: readFileSync(join(cwd, 'out.svg'), 'utf8') };
  };
  const [small, own] = [swarm('--seed', '1'), swarm('--seed', '1', '--draw', '2')];
  expect([small.stderr, own.stderr]).toEqual([expect.stringContaining('--draw'), '']);
  expect(own.picture).not.toBe(small.picture);
});

test.each([[[]], [['--nodes', '4', '--machine-out', 'slurm.conf']]])('generate takes a draw: %j', async (more) => {
  const cwd = scratch();
  const made = (...flags) => schedsim(['generate', '--jobs', '20', ...more, ...flags], { cwd });
  const jobs = ({ stdout }) => stdout.replace(/^;.*\n/gm, '');
  const [small, own] = [await made('--seed', '1'), await made('--seed', '1', '--draw', '2')];
  expect([small.stderr, own.stderr]).toEqual([expect.stringMatching(/^warning: .*--draw/), '']);
  expect(jobs(own)).toBe(jobs(await made('--seed', `${drawn(1, 2)}`)));
  expect(small.stdout).not.toContain('draw');
});

test('a replay warns of a seed under 1,000, unless it takes a draw', () => {
  const trace = traceOf(byHand(4, [0, 1, 1], [100, 1, 1]));
  const warned = (options) => replay(trace, options).summary.warnings.some((text) => text.includes('--draw'));
  expect([{ seed: 999 }, { seed: 1000 }, { seed: 1, draw: 1 }, {}].map(warned)).toEqual([true, false, false, false]);
});

test.each([
  [[1000, 2000], '1000 and 2000'],
  [[20_000, 30_000], '20000 and 30000'],
  [[12_345, 12_346], '12345 and 12346'],
  [[7, 48_271 * 7], '7 and 337897'],
  [[20_260_101, 20_270_101, 20_280_101], '20260101, 20270101 and 20280101'],
  [[123_456_789, 1_309_098_118, 555_555_557], undefined],
  [[5000, 5000], undefined],
])('the seeds %j are related: %s', (seeds, named) => {
  expect(relatedSeedsWarning(seeds.map((seed) => ({ seed })))).toEqual(
    named ? [expect.stringContaining(`The seeds ${named} give`)] : [],
  );
  expect(relatedSeedsWarning(seeds.map((seed) => ({ seed, draw: 1 })))).toEqual([]);
});

test('a sweep warns of related seeds, and runs a range of draws', async () => {
  const cwd = scratch();
  const swept = (...flags) =>
    schedsim(
      [
        'sweep',
        join(process.cwd(), 'traces/sample.swf'),
        '--first-jobs',
        '200',
        '--high-priority',
        '0.5',
        '--policy',
        'easy',
        ...flags,
      ],
      { cwd },
    );
  const related = await swept('--seed', '1000,2000', '--out', 'seeds');
  expect(related.stdout + related.stderr).toContain('The seeds 1000 and 2000 give related');
  const draws = await swept('--draw', '1:2', '--out', 'draws');
  expect(draws.stdout + draws.stderr).not.toContain('related');
  expect(draws.stdout).toMatch(/These 2 runs differ only by chance, which moves the mean slowdown on sample.swf from/);
  const rows = rowsOf(join(cwd, 'draws/results.csv'));
  expect(rows.map(({ draw }) => draw)).toEqual([1, 2]);
  expect(rows[0].mean_slowdown).not.toBe(rows[1].mean_slowdown);
});
