// Which jobs a preemption evicts. Each case was worked out from docs/slurm.md.
import { describe, expect, test } from 'vitest';
import { startsOf, table } from './support.ts';

const siteOf = (type, nodes) =>
  `SchedulerType=sched/builtin; PreemptType=preempt/${type}; PreemptMode=REQUEUE; NodeName=n[1-${nodes}] CPUs=4`;
const PARTITIONS = ['low', 'mid', 'top'].map((name, at) => `PartitionName=${name} Nodes=ALL PriorityTier=${at + 1}`);
const tiers = (nodes) => [siteOf('partition_prio', nodes), ...PARTITIONS].join(';');

/** The jobs, from 1, that had to start again. They come 10 s apart, and all but the last find room. */
async function evicted(conf, asks, files = {}) {
  const jobs = asks.map((ask, at) => [10 * at, 500, ...[ask].flat()]);
  const starts = await startsOf(conf, jobs, { files });
  return starts.slice(0, -1).flatMap((start, at) => (start > 10 * at ? at + 1 : []));
}

describe('by tier', () => {
  test.each([
    ['the lowest tier', 2, ['-p mid -n 4', '-p low -n 4', '-p top -n 4'], [2]],
    ['the lowest tier, however wide', 3, ['-p mid -n 4', '-p low -n 8', '-p top -n 4'], [2]],
    ['the job on the fewest nodes', 3, ['-p low -n 8', '-p low -n 4', '-p top -n 4'], [2]],
    ['the job on the fewest nodes, not CPUs', 3, ['-p low -N 2', '-p low -N 1 -n 4', '-p top -N 1 -n 4'], [2]],
    ['the first of equals', 2, ['-p low -n 4', '-p low -n 4', '-p top -n 4'], [1]],
    ['as many as it needs', 3, ['-p low -n 4', '-p mid -n 4', '-p low -n 4', '-p top -n 8'], [1, 3]],
    ['not a small job, if a wide one has to go anyway', 3, ['-p low -n 4', '-p low -n 8', '-p top -n 8'], [2]],
    ['none of its own tier', 1, ['-p mid -n 4', '-p mid -n 4'], []],
    ['none, if it would not fit even so', 2, ['-p low -n 4', '-p top -n 4', '-p mid -n 8'], []],
  ])('a job evicts %s', async (_, nodes, asks, victims) => {
    expect(await evicted(tiers(nodes), asks)).toEqual(victims);
  });

  test('a job evicts none if the nodes that it would get exceed a limit', async () => {
    // Bob has one node, and would have three.
    const jobs = [
      [0, 100, '-p top -n 4', { User: 'bob' }],
      [10, 40, '-p low -n 8'],
      [20, 10, '-p top -n 8', { User: 'bob' }],
    ];
    const files = { 'qos.txt': table('Name|MaxTRESPU', 'normal|node=2') };
    expect(await startsOf(`${tiers(3)}; AccountingStorageEnforce=limits`, jobs, { files })).toEqual([0, 10, 101]);
  });

  test('a victim counts as submitted when it left its nodes, except under priority/basic', async () => {
    const jobs = [
      [0, 100, '-p low -n 4'],
      [10, 300, '-p top -n 4'],
      [11, 20, '-p low -n 4'],
    ];
    expect(await startsOf(tiers(1), jobs)).toEqual([335, 13, 314]);
    expect(await startsOf(`${tiers(1)}; PriorityType=priority/basic`, jobs)).toEqual([314, 13, 415]);
  });
});

describe('by QOS', () => {
  const of = (...names) => names.map((QOS) => ['-n 4', { QOS }]);
  const qos = (...rows) => ({ 'qos.txt': table('Name|Priority|Preempt|PreemptMode', ...rows) });

  test('the QOS of the lowest priority goes first', async () => {
    const files = qos('mid|5||cluster', 'low|1||cluster', 'top|9|mid,low|cluster');
    expect(await evicted(siteOf('qos', 2), of('mid', 'low', 'top'), files)).toEqual([2]);
  });

  test('a QOS with PreemptMode=off is spared', async () => {
    const files = qos('mid|5||requeue', 'low|1||off', 'top|9|mid,low|cluster');
    expect(await evicted(siteOf('qos', 2), of('mid', 'low', 'top'), files)).toEqual([1]);
  });

  test('in the queue, each QOS of a chain is ahead of the next', async () => {
    const files = qos('safe|0||cluster', 'low|0||cluster', 'mid|0|low|cluster', 'top|0|mid|cluster');
    const jobs = of('safe', 'low', 'mid', 'top').map((ask, at) => [10 * at, 100, ...ask]);
    expect(await startsOf(siteOf('qos', 1), jobs, { files })).toEqual([0, 303, 202, 101]);
  });
});
