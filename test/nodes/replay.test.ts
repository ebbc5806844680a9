// Small replays on nodes, with answers worked out by hand.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RUN } from '../../src/cluster/placements.ts';
import { definePolicy, readMachine, readTrace, replay } from '../../src/index.ts';
import { audit } from '../../src/metrics/audit.ts';
import { root, schedsim, scratch } from '../support/cli.ts';
import { machineOf, sacctOf, traceFrom } from '../support/machines.ts';

const NODES = ['NodeName=a[1-2] CPUs=4 RealMemory=1000', 'NodeName=g CPUs=2 RealMemory=2000 Gres=gpu:2'];
const HEADER = 'job,submit,run,estimate,procs,nodes,memory,gpus,exclusive';

async function replayed(rows, options = {}, nodes = NODES) {
  return replay(await traceFrom([HEADER, ...rows]), { machine: machineOf(...nodes), ...options });
}

const placed = (result) => [...result.jobs()].map(({ start, nodes }) => `${start} ${nodes.join(' ')}`.trim());

test('first fit, best fit, weights and a hook each choose their own nodes', async () => {
  const rows = ['1,0,9,9,1,1,900,,', '2,0,9,9,3,1,900,,', '3,0,9,9,1,1,50,,', '4,0,9,9,5,,,,'];
  expect(placed(await replayed(rows))).toEqual(['0 a1', '0 a2', '0 a1', '0 a1 a2 g']);
  expect(placed(await replayed(rows, { placement: 'best-fit' }))).toEqual(['0 g', '0 a1', '0 a1', '0 a2 g']);
  const weighted = ['NodeName=a[1-2] CPUs=4 Weight=2', 'NodeName=g CPUs=2'];
  expect(placed(await replayed(rows, {}, weighted))).toEqual(['0 g', '0 a1', '0 g', '0 a1 a2']);
  const policy = definePolicy({ name: 'emptiest', nodePriority: (_, node) => node.free.memory });
  expect(placed(await replayed(rows, { policy }))).toEqual(['0 g', '0 a1', '0 g', '0 a1 a2']);
});

test("a job may not backfill on a pivot's nodes, though it would on a pool", async () => {
  // The pivot needs a1 and a2 at 10. The last job is too long for that, and has too much memory for g beside job 2.
  const rows = [
    '1,0,10,10,4,1,,,',
    '2,0,50,50,1,1,1500,1,',
    '3,1,10,10,8,2,,,',
    '4,2,20,20,1,1,600,,',
    '5,3,7,7,4,1,,,',
  ];
  expect(placed(await replayed(rows))).toEqual(['0 a1', '0 g', '10 a1 a2', '20 a1', '3 a2']);
  expect([...replay(await traceFrom([HEADER, ...rows]), { processors: 10 }).jobs()][3].start).toBe(2);
});

test('a slot moves up to another node when room opens there, even after the time of the slot', async () => {
  // The reservation holds a1 from 12, so job 3 plans for a2 at 10. Job 4's end has it look again before the cancel.
  const scenario = [
    { at: 0, submit: { id: 'r', procs: 4, nodes: 1, run: 9, requestedStart: 12 } },
    { at: 3, cancel: 'r' },
  ];
  const rows = ['1,0,5,5,4,1,,,', '2,0,10,10,4,1,,,', '3,1,10,10,4,1,,,', '4,1,1,1,1,1,,1,'];
  expect(placed(await replayed(rows, { scenario: scenario.slice(0, 1) }))[2]).toBe('10 a2');
  expect(placed(await replayed(rows, { scenario }))[2]).toBe('5 a1');
});

test('the summary gives the use of each resource, over the nodes that worked', async () => {
  const rows = ['1,0,100,100,1,1,500,,yes', '2,0,50,50,1,1,1000,1,'];
  const { summary } = await replayed(rows);
  expect(summary.resources).toEqual({
    nodes: 3,
    cpus: { total: 10, utilisation: (4 * 100 + 50) / 1000 },
    memory: { total: 4000, utilisation: (500 * 100 + 1000 * 50) / 400_000 },
    gpus: { total: 2, utilisation: 50 / 200 },
  });
  expect(summary.utilisation).toBe(0.45);
  const outage = (start, duration) => ({ at: 0, outage: { nodes: 'g', start, duration } });
  const { resources, utilisation } = (await replayed(rows, { scenario: [outage(60, 20), outage(70, 500)] })).summary;
  expect([resources.cpus.utilisation, utilisation]).toEqual([450 / 920, 450 / 920]);
  expect([resources.memory.utilisation, resources.gpus.utilisation]).toEqual([100_000 / 320_000, 50 / 120]);
});

test('a policy sees the CPUs that whole nodes hold, and each shape', async () => {
  const seen = [];
  const mayStart = (job, { free, usedBy }) => seen.push([job.shape.exclusive, free, usedBy(undefined)]) > 0;
  const nodes = ['NodeName=big CPUs=8', 'NodeName=small CPUs=2'];
  const result = await replayed(['1,0,9,9,1,1,,,yes', '2,1,9,9,1,,,,'], { policy: { name: 'p', mayStart } }, nodes);
  expect(seen).toEqual([
    [true, 10, 0],
    [false, 2, 8],
  ]);
  expect([...result.jobs()].map(({ procs }) => procs)).toEqual([8, 1]);
});

test('a failure kills the jobs on its nodes, and an outage is drained for', async () => {
  const rows = ['1,0,20,20,4,1,,,', '2,0,20,20,4,1,,,', '3,0,30,30,1,1,,1,'];
  const failure = { at: 5, failure: { nodes: ['a1'], duration: 100 } };
  const outage = { at: 0, outage: { nodes: 'g', start: 25, duration: 10 } };
  const result = await replayed(rows, { scenario: [outage, failure] });
  expect(placed(result)).toEqual(['20 a2', '0 a2', '35 g']);
  expect(result.summary.disruption).toMatchObject({ killed: 1, lostWork: 20 });
});

test('lost work counts what the lost run held, not what the last one did', async () => {
  const scenario = [{ at: 3, failure: { nodes: 'a[1-2]', duration: 100 } }];
  const row = ['1,0,9,9,1,1,,,yes'];
  const killed = await replayed(row, { scenario });
  expect([placed(killed), killed.summary.disruption.lostWork]).toEqual([['3 g'], 4 * 3]);
  const tried = await replayed(row, { scenario, speculate: true, trialAbove: 5, trialLength: 3 });
  expect([placed(tried), tried.summary.trials.lostWork]).toEqual([['3 g'], 4 * 3]);
});

test('an outage of some processors takes whole nodes, the idle ones first', async () => {
  const rows = ['1,0,20,20,1,1,,1,', '2,6,5,5,5,,,,', '3,6,5,5,1,,,,'];
  const result = await replayed(rows, { scenario: [{ at: 5, outage: { processors: 3, start: 5, duration: 50 } }] });
  expect(result.schedule.placements.outages).toEqual([{ nodes: [1], from: 5, until: 55 }]);
  expect(placed(result)).toEqual(['0 g', '6 a1 g', '11 a1']);
});

test('a job whose only nodes never come back is stranded', async () => {
  const result = await replayed(['1,0,9,9,1,1,,,', '2,5,9,9,1,1,,1,'], {
    scenario: [{ at: 1, failure: { nodes: 'g' } }],
  });
  expect([...result.jobs()].map(({ fate, nodes }) => [fate, nodes])).toEqual([
    ['pivot', ['a1']],
    ['stranded', []],
  ]);
});

test("a scenario's job may ask for nodes and GPUs", async () => {
  const jobs = [{ nodes: 2 }, { gpus: 2 }].map((needs) => ({ at: 1, submit: { procs: 2, run: 5, ...needs } }));
  expect(placed(await replayed(['1,0,9,9,1,1,,,'], { scenario: jobs }))).toEqual(['0 a1', '1 a1 a2', '1 g']);
});

test.each([
  [{ processors: 8 }, /--processors cannot be used with --machine/],
  [{ scenario: [{ at: 1, resize: 4 }] }, /resize cannot be used with --machine/],
  [{ scenario: [{ at: 1, failure: { nodes: 'a[1-3]' } }] }, /failure.nodes: slurm.conf has no node "a3"/],
  [{ scenario: [{ at: 1, failure: { nodes: 'g', processors: 2 } }] }, /processors or nodes, but not both/],
  [{ scenario: [{ at: 1, submit: { procs: 1, run: 1, gpus: 3 } }] }, /could never run .* more GPUs/],
  [{ scenario: [{ at: 1, submit: { procs: 1, run: 1, partition: 'x' } }] }, /has no partition "x"/],
  [{ policy: { name: 'p', nodePriority: () => 'a1' } }, /hook nodePriority, job 1, time 0: returned "a1"/],
  [{ machine: 'slurm.conf' }, /await readMachine/],
  [{ machine: undefined, placement: 'best-fit' }, /--placement needs --machine/],
  [{ machine: undefined, scenario: [{ at: 1, failure: { nodes: 'g' } }] }, /failure.nodes needs --machine/],
  [{ machine: undefined, scenario: [{ at: 1, submit: { procs: 1, run: 1, gpus: 1 } }] }, /submit.gpus needs --machine/],
])('%j is refused', async (options, message) => {
  await expect(replayed(['1,0,9,9,1,,,,'], options)).rejects.toThrow(message);
});

test("a pool's policy says which of the site's rules it does not follow", async () => {
  const { summary } = await replayed(['1,0,9,9,1,,,,'], {}, ['PriorityType=priority/multifactor', 'NodeName=a CPUs=4']);
  expect(summary.warnings).toEqual(['Only the slurm policy follows the priorities in slurm.conf; easy does not.']);
});

test('a machine without partitions says once that it pools those of the log', async () => {
  const trace = await traceFrom(['job,submit,run,estimate,procs,partition', '1,0,9,9,1,x', '2,0,9,9,1,y']);
  const warnings = (options) => replay(trace, { machine: machineOf('NodeName=a CPUs=4'), ...options }).summary.warnings;
  expect(warnings()).toEqual([expect.stringMatching(/\(x and y\) are pooled.* in slurm.conf, which has none/)]);
  expect(warnings({ partitions: ['x'] })).toEqual([]);
});

test.each(['slurm', 'easy'])('so does one that a scenario switches to from %s, once', async (policy) => {
  const options = { policy, scenario: [2, 4].map((at) => ({ at, policy: 'easy' })) };
  const { summary } = await replayed(['1,0,9,9,1,,,,'], options, [
    'PriorityType=priority/multifactor',
    'SLURM_VERSION=24.11',
    'NodeName=a CPUs=4',
  ]);
  expect(summary.warnings).toEqual(['Only the slurm policy follows the priorities in slurm.conf; easy does not.']);
});

test.each([
  ['on a node with too little memory', { first: 0 }, /a1 has too little memory for its jobs at time 0/],
  ['on too many nodes', { count: 2 }, /job 2 runs on 2 nodes, but asked for 1 to 1/],
  ['with too few CPUs', { cpus: 1 }, /job 2 holds less than it asked for/],
  ['with too little memory', { memory: 599 }, /job 2 holds less than it asked for/],
  ['on a node that is out', { first: 2 }, /job 2 runs on a3 while that is down/],
  ['at another time', { start: 1 }, /job 2 has no nodes for its run/],
])('the audit catches a job %s', async (_, changes, fault) => {
  const scenario = [{ at: 0, failure: { nodes: 'a3' } }];
  const rows = ['1,0,9,9,2,1,600,,', '2,0,9,9,2,1,600,,'];
  const machine = ['NodeName=a[1-3] CPUs=4 RealMemory=1000'];
  const { schedule } = await replayed(rows, { scenario: 'count' in changes ? [] : scenario }, machine);
  expect(audit(schedule)).toEqual([]);
  const { tape, latest } = schedule.placements;
  const places = {
    start: RUN.start,
    first: RUN.length,
    count: RUN.length + 1,
    cpus: RUN.length + 2,
    memory: RUN.length + 3,
  };
  for (const [name, value] of Object.entries(changes)) tape[latest[1] + places[name]] = value;
  expect(audit(schedule).join()).toMatch(fault);
});

function site(rows) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'nodes.conf'), NODES.join('\n'));
  writeFileSync(join(cwd, 'log.csv'), [HEADER, ...rows].join('\n'));
  return { cwd, run: (words) => schedsim([...words.split(' '), '--machine', 'nodes.conf'], { cwd }) };
}

test('the jobs file keeps the type of GPU that each job needs', async () => {
  const { cwd, run } = site([]);
  writeFileSync(join(cwd, 'nodes.conf'), 'NodeName=a CPUs=4 Gres=gpu:a100:1\nNodeName=v CPUs=4 Gres=gpu:v100:1\n');
  const rows = ['job,submit,run,procs,nodes,gpus,gpu_type', '1,0,10,1,1,1,v100', '2,0,10,1,1,1,v100', '3,0,10,1,1,1,'];
  writeFileSync(join(cwd, 'log.csv'), `${rows.join('\n')}\n`);
  run('replay log.csv --jobs-out jobs.csv');
  const again = replay(await readTrace(join(cwd, 'jobs.csv')), { machine: await readMachine(join(cwd, 'nodes.conf')) });
  expect(placed(again)).toEqual(['0 v', '10 v', '0 a']);
});

test('the jobs file names the nodes, and reads back as a log', async () => {
  const { cwd, run } = site(['1,0,10,10,6,2,700,,', '2,0,10,10,1,1,1500,2,', '3,1,10,10,1,1,600,,']);
  const { stdout } = run('replay log.csv --jobs-out jobs.csv');
  expect(stdout).toMatch(/Machine +nodes.conf: 3 nodes with 10 CPUs, 4 GB and 2 GPUs/);
  expect(stdout).toMatch(/Resources +40.0% of CPUs, 43.8% of memory, 50.0% of GPUs/);
  const lines = readFileSync(join(cwd, 'jobs.csv'), 'utf8').trimEnd().split('\n');
  const added = lines.map((line) => line.split(',').slice(-4).join());
  expect(added).toEqual(['nodes,memory,gpus,partition', 'a1 a2,700,0,', 'g,1500,2,', 'a1,600,0,']);
  const again = replay(await readTrace(join(cwd, 'jobs.csv')), { machine: await readMachine(join(cwd, 'nodes.conf')) });
  expect(placed(again)).toEqual(['0 a1 a2', '0 g', '10 a1']);
});

test.each([
  ['4,1,,,', 'too few CPUs'],
  ['1,1,1500,,', 'too little memory'],
  ['1,1,,2,', 'too few GPUs'],
  ['1,1,,,yes', 'too few of the nodes that it may use were idle'],
])('explain says what a job of %s lacked: %s', (needs, clause) => {
  const { run } = site(['1,0,60,60,2,2,,,', '2,0,60,60,1,1,1500,1,', '3,1,9,9,10,,,,', `4,2,9,9,${needs}`]);
  expect(run('explain log.csv --job 4').stdout).toContain(clause);
});

test.each(['replay log.csv --jobs-out', 'inspect log.csv --report', 'convert log.csv --to csv', 'generate --out'])(
  "%s does not replace the machine's file",
  (words) => {
    const { cwd, run } = site(['1,0,9,9,1,,,,']);
    expect(run(`${words} nodes.conf`).stderr).toMatch(/^error: .*nodes\.conf/);
    expect(readFileSync(join(cwd, 'nodes.conf'), 'utf8')).toBe(NODES.join('\n'));
  },
);

test('policy check tries a hook that chooses nodes', { tags: 'slow' }, () => {
  const { cwd, run } = site([]);
  writeFileSync(join(cwd, 'p.mjs'), "export default { name: 'p', nodePriority: (job, { gpus }) => 0 / gpus };");
  const { status, stdout } = run('policy check ./p.mjs');
  expect(status).toBe(1);
  const [, command] = /schedsim (replay .*) --machine nodes.conf/.exec(stdout);
  expect(run(command).stderr).toMatch(/hook nodePriority, job 1, .* returned NaN/);
  expect(run('policy check easy').stdout).toMatch(/easy passed/);
});

test('generate makes the bundled sample of nodes again', () => {
  const cwd = scratch();
  schedsim('generate --jobs 2000 --nodes 40 --machine-out sample-nodes.conf --out sample-nodes.csv'.split(' '), {
    cwd,
  });
  for (const file of ['sample-nodes.conf', 'sample-nodes.csv'])
    expect(readFileSync(join(cwd, file), 'utf8')).toBe(readFileSync(join(root, 'traces', file), 'utf8'));
});

test('every job that is generated for a machine can run on it, at the load asked for', async () => {
  const cwd = scratch();
  const conf = [
    'NodeName=t[1-9] CPUs=12 CoresPerSocket=6 ThreadsPerCore=2 RealMemory=7001',
    'NodeName=m CPUs=7 Gres=gpu:x:3,gpu:y:1',
    'PartitionName=p Nodes=t[1-9] MaxTime=90 MaxNodes=3',
    'PartitionName=q Nodes=ALL',
  ];
  writeFileSync(join(cwd, 'site.conf'), conf.join('\n'));
  schedsim('generate --jobs 1500 --load 0.5 --machine site.conf --out log.csv'.split(' '), { cwd });
  const { summary, schedule } = replay(await readTrace(join(cwd, 'log.csv')), { machine: machineOf(...conf) });
  expect(summary.jobs).toEqual({ replayed: 1500, measured: 1500, skipped: {}, altered: {} });
  expect(summary.offeredLoad).toBeCloseTo(0.5, 3);
  expect(summary.resources.gpus.utilisation).toBeGreaterThan(0.1);
  expect(audit(schedule)).toEqual([]);
});

test.each([
  ['--nodes 4', /give both/],
  ['--nodes 4 --processors 8 --machine-out m.conf', /--processors and --nodes each give the machine/],
  ['--nodes 4 --machine-out m.conf --out log.swf', /SWF has no place/],
])('generate %s is refused', (words, message) => {
  expect(schedsim(['generate', ...words.split(' ')], { cwd: scratch() }).stderr).toMatch(message);
});

test('a job is backfilled in a second partition, though it would need more processors in its first than are free', async () => {
  const machine = machineOf(
    'NodeName=b CPUs=8',
    'NodeName=s[1-2] CPUs=2',
    'PartitionName=big Nodes=b',
    'PartitionName=small Nodes=s[1-2]',
  );
  const whole = (Partition) => ({ Partition, SubmitLine: `sbatch -p ${Partition} --exclusive -N1 -n1 job.sh` });
  const trace = await sacctOf(whole('big'), whole('big'), whole('big,small'));
  for (const policy of ['easy', 'multifactor', { name: 'oldest', priority: (job, { now }) => now - job.submit }]) {
    expect([...replay(trace, { machine, policy }).jobs()].map(({ start }) => start)).toEqual([0, 60, 0]);
  }
});
