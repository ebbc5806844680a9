import { expect, test } from 'vitest';
import { play } from '../slurm/support.ts';

test('one partition or resource can be overloaded on a machine that is not', async () => {
  const conf =
    'NodeName=c CPUs=90; NodeName=g CPUs=10 Gres=gpu:2; PartitionName=cpu Nodes=c Default=YES; PartitionName=gpu Nodes=g';
  // Over the 100 s of submits, two GPUs can do 200 GPU-seconds.
  const loads = async (run) => {
    const jobs = [
      [0, run, '-p gpu --gres=gpu:2'],
      [50, run, '-p gpu --gres=gpu:1'],
      [100, 10, '-p cpu'],
    ];
    return (await play(conf, jobs, { policy: 'easy' })).summary.warnings.filter((one) => one.includes('offered load'));
  };
  expect(await loads(60)).toEqual([]);
  expect(await loads(80)).toEqual([expect.stringContaining('is 120.0% of the GPUs of partition gpu, so')]);
});
