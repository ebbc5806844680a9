import { expect, test } from 'vitest';
import { play } from '../slurm/support.ts';

test('one partition or resource can be overloaded on a machine that is not', async () => {
  const conf =
    'NodeName=c CPUs=90; NodeName=g CPUs=10 Gres=gpu:2; PartitionName=cpu Nodes=c Default=YES; PartitionName=gpu Nodes=g';
  // Over the 100 s of submits, two GPUs can do 200 GPU-seconds. The second job has only 50 s of that time.
  const loads = async (run) => {
    const jobs = [
      [0, run, '-p gpu --gres=gpu:2'],
      [50, run, '-p gpu --gres=gpu:1'],
      [100, 10, '-p cpu'],
    ];
    return (await play(conf, jobs, { policy: 'easy' })).summary.warnings.filter((one) => one.includes('offered load'));
  };
  expect(await loads(60)).toEqual([]);
  expect(await loads(80)).toEqual([expect.stringContaining('is 105.0% of the GPUs of partition gpu, so')]);
});

test('nodes that are filled first do not overload a partition that shares them', async () => {
  const conf = 'NodeName=n[1-4] CPUs=1; PartitionName=all Nodes=ALL Default=YES; PartitionName=debug Nodes=n1';
  const { summary } = await play(
    conf,
    [
      [0, 200, '-p all'],
      [100, 10, '-p all'],
    ],
    { policy: 'easy' },
  );
  expect([summary.overloads, summary.warnings.filter((one) => one.includes('offered load'))]).toEqual([undefined, []]);
});
