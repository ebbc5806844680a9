import { expect, test } from 'vitest';
import { Session } from '../../src/live/session.ts';
import { stateOf } from '../../src/live/state.ts';
import { viewOf } from '../../src/live/view.ts';
import { about, logOf } from './support.ts';

test("the live view's colours follow the chosen term, in its boxes, queue, legend and samples", async () => {
  const log = await logOf(3, 'submit,procs,run,partition', [
    [0, 3, 10, 'small'],
    [0, 2, 20, 'big'], // waits 10 s, a slowdown of 1.5
    [0, 1, 40, 'small'],
    [0, 2, 500, 'big'],
    [0, 3, 10, 'small'],
  ]);
  const session = new Session(log, { policy: 'fcfs' }, new Map());
  await session.seek(40);
  const { boxes, queues, legend } = viewOf(session.branches[0], 200, 'partitions');
  expect(stateOf(session).colours.map(({ noun }) => noun)).toEqual(['partition', 'estimate']);
  expect(Object.fromEntries(boxes.map(({ job, colour }) => [job, colour]))).toEqual({ 1: 1, 2: 0, 3: 1, 4: 0 });
  expect(queues[0].jobs).toMatchObject([{ job: '5', class: 0, colour: 1 }]);
  expect(legend).toEqual(
    about([
      { label: 'big', processors: 2, meanSlowdown: 1.5 },
      { label: 'small', processors: 1, meanSlowdown: 1 },
    ]),
  );
  await session.seek(400);
  const last = (colour) => viewOf(session.branches[0], 200, colour).samples.at(-1).processors;
  expect(last('partitions').slice(0, 2)).toEqual([2, 0]);
  expect(() => last('accounts')).toThrow('for this log, colour must be partitions or classes, not "accounts"');
});

test('names beyond the colours share one, and are not the first choice if they have most of the work', async () => {
  const rows = Array.from({ length: 20 }, (_, job) => [0, 1, 100 + job, `g${job}`]);
  const session = new Session(await logOf(20, 'submit,procs,run,group', rows), {}, new Map());
  await session.seek(1);
  const { legend } = viewOf(session.branches[0], 200, 'accounts');
  expect([legend[0], legend[7]]).toMatchObject([{ label: 'g19' }, { label: '13 other groups', processors: 13 }]);
  expect(stateOf(session).colours.map(({ key }) => key)).toEqual(['classes', 'accounts']);
});
