// A backfill pass can find something new although no job has come or gone. Both starts were worked out on paper.
import { expect, test } from 'vitest';
import { dateAt, startsOf, table } from './support.ts';

const SITE = 'SchedulerParameters=sched_interval=-1; NodeName=n[1-3] CPUs=4';

test("when a planned job's limit comes to reach into a reservation", async () => {
  // From 120 the second job's 600 s pass 700, so its plan moves from 600 to 5,000.
  const jobs = [
    [0, 600, '-n 4 -w n2 -t 10'],
    [0, 10, '-n 8 -w n[1-2] -t 10'],
    [10, 10, '-n 4 -w n1 -t 20'],
  ];
  const files = { 'reservations.txt': table('Name|TimeStart|TimeEnd|NodeName', `r|${dateAt(700)}|${dateAt(5000)}|n2`) };
  expect((await startsOf(SITE, jobs, { files }))[2]).toBe(120);
});

test('when a job that is past its limit pushes the plans back', async () => {
  // At 90 the third job is planned from 120. At 120 the second is, and the third from 240.
  const jobs = [
    [0, 500, '-n 4 -w n2 -t 1'],
    [0, 10, '-n 8 -w n[2-3] -t 1'],
    [0, 10, '-n 12 -t 2'],
    [70, 10, '-n 4 -w n1 -t 1'],
  ];
  expect((await startsOf(SITE, jobs, { params: { bf_resolution: 120 } }))[3]).toBe(120);
});
