// Whose limit counts, and how much a job counts towards it. Every start here was worked out from docs/slurm.md.
import { expect, test } from 'vitest';
import { explain } from '../../src/authoring/explain.ts';
import { Run } from '../../src/replay/simulation.ts';
import { logOf, siteOf, startsOf, table } from './support.ts';

const SITE = `SchedulerType=sched/builtin; AccountingStorageEnforce=limits
  NodeName=n[1-3] CPUs=4 RealMemory=8000 Gres=gpu:a100:4`;
const qos = (column, value) => ({ 'qos.txt': table(`Name|${column}`, `normal|${value}`) });
/** Ann is in lab, which is in science. */
const assoc = (column, ofScience, ofLab = '') => ({
  'assoc.txt': table(
    `Account|ParentName|User|Share|${column}`,
    ...['root|||1|', `science|root||1|${ofScience}`, `lab|science||1|${ofLab}`, 'lab||ann|1|'],
  ),
});
/** They come 10 s apart, and run for 100 s. */
const inTurn = (...flags) => flags.map((own, at) => [10 * at, 100, own]);
const THREE = inTurn('-n 1', '-n 1', '-n 1');

test.each([
  ['an account two levels up', assoc('GrpJobs', 2)],
  ['the smallest GrpJobs on the way up', assoc('GrpJobs', 2, 3)],
  ['the nearest MaxJobs', assoc('MaxJobs', 1, 2)],
  ["a QOS's MaxJobsPU, before MaxJobs", { ...assoc('MaxJobs', 1), ...qos('MaxJobsPU', 2) }],
  ["a QOS's MaxJobsPA, before MaxJobs", { ...assoc('MaxJobs', 1), ...qos('MaxJobsPA', 2) }],
])('two jobs run at once by %s', async (_, files) => {
  expect(await startsOf(SITE, THREE, { files })).toEqual([0, 10, 101]);
});

test.each(['safe', 'all', 'associations,limits'])('AccountingStorageEnforce=%s enforces limits', async (value) => {
  const options = { files: qos('GrpJobs', 2), params: { AccountingStorageEnforce: value } };
  expect(await startsOf(SITE, THREE, options)).toEqual([0, 10, 101]);
});

test.each([
  // Two such jobs have 2 × 2 nodes × 2 GPUs, 2 × 2 nodes × 1,000 MB, and 2 × 4 CPUs × 500 MB.
  ['-N 2 --gres=gpu:2', 'gres/gpu=8', 'gres/gpu=7'],
  ['-N 2 --gres=gpu:a100:2', 'gres/gpu:a100=8', 'gres/gpu:a100=7'],
  ['-N 2 --mem=1000', 'mem=4000M', 'mem=3999M'],
  ['-n 2 -c 2 --mem-per-cpu=500', 'mem=4000M', 'mem=3999M'],
])('two jobs of %s run at once under %s, and not under %s', async (flags, enough, tooLittle) => {
  expect(await startsOf(SITE, inTurn(flags, flags), { files: qos('GrpTRES', enough) })).toEqual([0, 10]);
  expect(await startsOf(SITE, inTurn(flags, flags), { files: qos('GrpTRES', tooLittle) })).toEqual([0, 101]);
});

test('a job that a limit holds blocks nobody, even if its nodes are busy', async () => {
  // The second would make 1 + 3 × 2 GPUs.
  const jobs = inTurn('-n 4 --gres=gpu:1', '-N 3 --gres=gpu:2', '-n 1');
  expect(await startsOf(SITE, jobs, { files: qos('GrpTRES', 'gres/gpu=6') })).toEqual([0, 101, 20]);
  expect(await startsOf(SITE, jobs, { files: qos('GrpTRES', 'gres/gpu=7') })).toEqual([0, 101, 101]);
});

test('a limit that is exceeded does not hold a job that asks for none of its resource', async () => {
  const jobs = inTurn('-n 1 --gres=gpu:2', '-n 1');
  expect(await startsOf(SITE, jobs, { files: qos('GrpTRES', 'gres/gpu=1') })).toEqual([0, 10]);
});

test('a limit on a type of GPU holds only the jobs that name the type, but counts all that get it', async () => {
  const jobs = inTurn('-n 1 --gres=gpu:a100:1', '-n 1 --gres=gpu:1', '-n 1 --gres=gpu:a100:1');
  expect(await startsOf(SITE, jobs, { files: qos('GrpTRES', 'gres/gpu:a100=1') })).toEqual([0, 10, 111]);
});

test("each job's billing is cut to a whole number", async () => {
  const conf = `${SITE}; PartitionName=p Nodes=ALL Default=YES TRESBillingWeights=CPU=1.9`;
  expect(await startsOf(conf, THREE, { files: qos('GrpTRES', 'billing=2') })).toEqual([0, 10, 101]);
});

test('a node counts until the last of its jobs has ended, in either pass', async () => {
  const [files, jobs] = [qos('GrpTRES', 'node=1'), inTurn('-n 2', '-n 2', '-n 4')];
  expect(await startsOf(SITE, jobs, { files })).toEqual([0, 10, 111]);
  // The second runs from 30 to 130.
  const params = { SchedulerType: 'sched/backfill', sched_interval: -1 };
  expect(await startsOf(SITE, jobs, { files, params })).toEqual([0, 30, 150]);
});

test('a node that is empty again leaves room for another', async () => {
  const jobs = inTurn('-n 1 -w n1', '-n 1 -w n2');
  expect(await startsOf(SITE, jobs, { files: qos('GrpTRES', 'node=1') })).toEqual([0, 101]);
});

test('a job counts towards the QOS of the partition where it runs, not the first that it names', async () => {
  const conf = `${SITE}; PartitionName=a Nodes=n1; PartitionName=b Nodes=n2 PriorityTier=2 QOS=few`;
  const files = { 'qos.txt': table('Name|GrpJobs', 'normal|', 'few|1') };
  expect(await startsOf(conf, inTurn('-p a,b -n 1', '-p b -n 1'), { files })).toEqual([0, 101]);
});

test('a job keeps to the nodes that count already, whatever other limits it has', async () => {
  const files = { 'qos.txt': table('Name|GrpJobs|GrpTRES', 'normal|9|node=1') };
  expect(await startsOf(`${SITE}; SelectTypeParameters=CR_Core,CR_LLN`, THREE, { files })).toEqual([0, 10, 20]);
});

test.each([
  ['GrpJobs', 1, 'QOSGrpJobsLimit: the GrpJobs of QOS normal is 1'],
  ['GrpTRES', 'cpu=1', 'QOSGrpCpuLimit: the GrpTRES of QOS normal is cpu=1'],
])('explain names the %s that holds a job', async (column, value, reason) => {
  const run = Run.start(await logOf(THREE), { policy: 'slurm', machine: siteOf(SITE, qos(column, value)) });
  expect(JSON.stringify(explain(run, 1))).toContain(reason);
});
