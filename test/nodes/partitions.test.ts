import { expect, test } from 'vitest';
import { play } from '../slurm/support.ts';

const CONF = [
  'NodeName=n[1-4] CPUs=1; PartitionName=all Nodes=n[1-4] Default=YES',
  'PartitionName=left Nodes=n[1-2]; PartitionName=right Nodes=n[3-4]',
].join(';');

async function warningFor(policy, partitions = ['all', 'left', 'right'], more = {}) {
  const jobs = partitions.map((name, at) => [100 * at, 10, `-p ${name} -t 1`]);
  return (await play(CONF, jobs, { policy, ...more })).summary.warnings.find((text) => text.includes('share no node'));
}

test('one queue for partitions that share no node is warned of', async () => {
  expect(await warningFor('fcfs')).toMatch(/^The partitions left and right share no node.*several times too long/);
  expect(await warningFor('multiqueue')).toMatch(/in one queue\. While a job of one holds a slot/);
  expect(await warningFor({ name: 'mine', classOf: (job) => job.partition })).toContain('unless its hooks');
  expect(await warningFor('slurm', undefined, { scenario: [{ at: 50, policy: 'fcfs' }] })).toContain('but fcfs');
});

test('unless no job can be in the way of one in the other', async () => {
  expect(await warningFor('slurm')).toBeUndefined();
  expect(await warningFor('conservative')).toBeUndefined();
  expect(await warningFor('fcfs', ['all', 'left'])).toBeUndefined();
  expect(await warningFor('fcfs', undefined, { partitions: ['right'] })).toBeUndefined();
});
