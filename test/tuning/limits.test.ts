import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIGURES, MEASURES, measureNamed } from '../../src/experiment/judging/measure.ts';
import { definePolicy, readTrace, tune } from '../../src/index.ts';
import { scratch } from '../support/cli.ts';

const policy = definePolicy({ name: 'idle', params: { unused: { default: 0, integer: true } } });

/** Each half has three jobs that come together and fill the machine. They wait 0, 100 and 105 s. */
async function tuned(atMost, partitions = [1, 2, 2, 1, 2, 2]) {
  const lines = [100, 5, 20, 100, 5, 20].map(
    (run, at) => `${at + 1} ${at < 3 ? 0 : 1000} -1 ${run} 1 -1 -1 1 ${run} -1 1 1 1 -1 -1 ${partitions[at]} -1 -1\n`,
  );
  const path = join(scratch(), 'log.swf');
  writeFileSync(path, `; MaxProcs: 1\n${lines.join('')}`);
  return tune(await readTrace(path), { policy, params: { unused: [0, 1] }, budget: 2, atMost });
}

test.each([
  ['slowdown', (1 + 21 + 6.25) / 3, (21 + 6.25) / 2],
  ['bounded-slowdown', (1 + 10.5 + 6.25) / 3, (10.5 + 6.25) / 2],
  ['wait', 205 / 3, 102.5],
  ['p95-wait', 104.5, 104.75],
  ['response', 110, 115],
  ['longest-wait', 105, 105],
])('%s can be limited for all jobs and for one partition', async (name, all, own) => {
  const { limits } = (await tuned({ [name]: 1, [`partition.2.${name}`]: '1x' })).test;
  expect(limits).toMatchObject([
    { value: expect.closeTo(all, 9), allowed: 1, kept: false },
    { partition: '2', value: expect.closeTo(own, 9), allowed: expect.closeTo(own, 9), kept: true },
  ]);
});

test('every figure but the longest wait is a measure, and that says why not', () => {
  expect(MEASURES).toHaveLength(Object.keys(FIGURES).length - 1);
  expect(() => measureNamed('longest-wait')).toThrow("longest-wait is one job's");
});

test('a limit on a partition that has no jobs is refused', async () => {
  const atMost = { 'partition.2.wait': 60 };
  await expect(tuned(atMost, [1, 3, 3, 1, 3, 3])).rejects.toThrow('no partition "2" to limit; choose from "1" and "3"');
  await expect(tuned(atMost, [2, 2, 2, 2, 2, 2])).rejects.toThrow('does not have several partitions');
  await expect(tuned(atMost, [1, 2, 2, 1, 1, 1])).rejects.toThrow('measures no job there');
});
