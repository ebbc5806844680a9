import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { definePolicy, readTrace, tune } from '../../src/index.ts';
import { scratch } from '../support/cli.ts';

const policy = definePolicy({ name: 'idle', params: { unused: { default: 0, integer: true } } });

/** Ten jobs fill the machine for 100 s each, from second 1,000 to 10,000. The cut is at 6,000, and no job waits. */
async function tuned(scenario, options = {}) {
  const line = (job) => `${job} ${1000 * job} -1 100 4 -1 -1 4 100 -1 1 1 1 -1 -1 -1 -1 -1\n`;
  const path = join(scratch(), 'log.swf');
  writeFileSync(path, `; MaxProcs: 4\n${[1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map(line).join('')}`);
  const asked = { policy, params: { unused: [0, 1] }, measure: 'wait', budget: 2, scenario, ...options };
  const { training, test: heldOut, warnings } = await tune(await readTrace(path), asked);
  const said = warnings.filter((warning) => warning.includes('scenario'));
  return { waits: [training.baseline, heldOut.baseline], jobs: [training.jobs, heldOut.jobs], said, heldOut };
}

const down = (at, duration) => ({ at, failure: { processors: 4, duration } });

test('a duration counts from the first job of the log in both parts', async () => {
  // Job 2 waits 300 s and job 8 waits 500 s. Counted from the cut, the first would hit job 7 too.
  const { waits, said, heldOut } = await tuned([down('1000s', 300), down('7000s', 500)]);
  expect([waits, said]).toEqual([[60, 100], []]);
  expect(heldOut.scenario).toEqual([down(8000, 500)]);
});

test('a loss that spans the cut holds in both parts', async () => {
  // Until 6,400, so job 5 waits 1,400 s and job 6 waits 400 s.
  const outage = { at: 0, outage: { start: 4900, duration: 1500, processors: 4 } };
  expect((await tuned([outage])).waits).toEqual([280, 80]);
});

test('the held-out part begins with the last size, whatever the order of the list', async () => {
  const scenario = [
    { at: 5500, resize: 4 },
    { at: 4500, resize: 2 },
  ];
  expect(await tuned(scenario)).toMatchObject({ waits: [100, 0], jobs: [5, 5] });
});

test('under --load an action meets the job that it would in one replay', async () => {
  // At twice the load job 8 comes at 4,500.
  expect((await tuned([down(4500, 200)], { load: 2 })).waits).toEqual([0, 40]);
});

test('a submitted or cancelled job belongs to one part', async () => {
  const submit = (at) => ({ at, submit: { procs: 1, run: 10 } });
  const cancels = [3, 4, 'added-2'].map((cancel) => ({ at: 0, cancel }));
  const { jobs } = await tuned([submit(1500), submit(7500), submit(8500), submit(9500), ...cancels]);
  expect(jobs).toEqual([5 + 1 - 2, 5 + 3 - 1]);
});

test('it names the actions that reach neither part, and a part that none reaches', async () => {
  const { said } = await tuned([down(10, 50), down(2000, 50), down(5500, 50), down('30d', 50)]);
  expect(said).toEqual([
    "The scenario's actions 1, 3 and 4 reach neither part of the log.",
    'No action of the scenario reaches the held-out part, so the winner was tested without it.',
  ]);
});

test('a change of policy is refused', async () => {
  await expect(tuned([{ at: '1h', policy: 'fcfs' }])).rejects.toThrow('scenario action 1 changes the policy');
});
