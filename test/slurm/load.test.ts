// Under --load, the dates that come with a log move as its submits do.
import { describe, expect, test } from 'vitest';
import { dateAt, startsOf, table } from './support.ts';

const CONF = 'NodeName=n1 CPUs=1';
const FIRST = [0, 10, '-t 1'];
const reserved = (from, until) => ({
  'reservations.txt': table('Name|TimeStart|TimeEnd|NodeName', `class|${dateAt(from)}|${dateAt(until)}|n1`),
});

describe.each([
  [2, (time) => time / 2],
  [0.5, (time) => time * 2],
])('at a load of %d', (load, moved) => {
  test('a job that was submitted during its reservation still is', async () => {
    const jobs = [FIRST, [120_600, 10, '-t 1', { Reservation: 'class' }], [121_200, 10, '-t 1']];
    const starts = await startsOf(CONF, jobs, { load, files: reserved(120_000, 126_000) });
    expect(starts).toEqual([0, moved(120_600), moved(126_000)]);
  });

  test('a job that was submitted days before its reservation starts with it', async () => {
    const jobs = [FIRST, [600, 10, '-t 1', { Reservation: 'class', eligible: 120_000 }]];
    expect(await startsOf(CONF, jobs, { load, files: reserved(120_000, 126_000) })).toEqual([0, moved(120_000)]);
  });

  test('a drain holds up the job that it held up', async () => {
    const files = { 'events.txt': table('NodeName|TimeStart|TimeEnd', `n1|${dateAt(60_000)}|${dateAt(66_000)}`) };
    const jobs = [FIRST, [59_400, 10, '-t 1'], [60_600, 10, '-t 1']];
    expect(await startsOf(CONF, jobs, { load, files })).toEqual([0, moved(59_400), moved(66_000)]);
  });

  test.each([
    ['Eligible', '', moved(7800)],
    ['a date', `--begin=${dateAt(7800)}`, moved(7800)],
    ['a date beside a dependency', `-d afterok:1 --begin=${dateAt(7800)}`, moved(7800)],
    ['a length', '--begin=now+2hours', moved(600) + 7200],
    ['a length beside a dependency', '-d afterok:1 --begin=now+2hours', moved(600) + 7200],
  ])('a begin time given as %s', async (_, flags, start) => {
    expect(await startsOf(CONF, [FIRST, [600, 10, `-t 1 ${flags}`, { eligible: 7800 }]], { load })).toEqual([0, start]);
  });
});

describe('a gap that held a job in the log still does at a higher load', () => {
  const spans = (...rows) => ({
    'reservations.txt': table(
      'Name|TimeStart|TimeEnd|NodeName',
      ...rows.map(([name, from, until]) => `${name}|${dateAt(from)}|${dateAt(until)}|n1`),
    ),
  });

  test('between two reservations', async () => {
    // At twice the load the gap is from 6,000 to 9,000, and the next from 12,000 on.
    const files = spans(['a', 6000, 12_000], ['b', 18_000, 24_000]);
    const startOf = async (minutes, submit) =>
      (await startsOf(CONF, [FIRST, [submit, 10, `-t ${minutes}`]], { load: 2, files }))[1];
    expect(await startOf(90, 12_120)).toBe(6060);
    // One that never fitted does not now, and one that still fits is held to its whole limit.
    expect(await startOf(110, 12_120)).toBe(12_000);
    expect(await startOf(40, 14_400)).toBe(12_000);
  });

  test('on its own node, whatever is reserved on others, and after a reservation that the log does not reach', async () => {
    const files = spans(['a', -6000, -120], ['b', 6000, 12_000]);
    files['reservations.txt'] =
      `${files['reservations.txt'].replace(/(b\|.*)n1/, '$1n[1-2]')}c|${dateAt(600)}|${dateAt(5400)}|n2\n`;
    const conf = 'NodeName=n[1-2] CPUs=1; PartitionName=one Nodes=n1 Default=YES';
    expect(await startsOf(conf, [FIRST, [120, 10, '-t 90']], { load: 2, files })).toEqual([0, 60]);
  });

  test('within its own, when another follows', async () => {
    const files = spans(['class', 6000, 12_000], ['maintenance', 12_000, 240_000]);
    const jobs = [FIRST, [6120, 10, '-t 90', { Reservation: 'class' }]];
    expect(await startsOf(CONF, jobs, { load: 2, files })).toEqual([0, 3060]);
  });
});
