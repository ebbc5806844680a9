// A change by name gives what the same edit in the site's files gives.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { laidOver } from '../../src/cluster/changes/options.ts';
import { parseMachine } from '../../src/cluster/parse.ts';
import { latestRun } from '../../src/cluster/placements.ts';
import { axesOf } from '../../src/experiment/axes.ts';
import { loadExperiment } from '../../src/experiment/file.ts';
import { compare, readTrace, replay, tune } from '../../src/index.ts';
import { isAsLogged } from '../../src/replay/fidelity.ts';
import { logOf, play, siteOf, table } from '../slurm/support.ts';
import { root, schedsim, scratch } from '../support/cli.ts';
import { traceFrom } from '../support/machines.ts';

const sample = join(root, 'traces/slurm');
const FILES = Object.fromEntries(
  ['slurm.conf', 'gres.conf', 'qos.txt', 'assoc.txt'].map((name) => [
    name,
    readFileSync(join(sample, 'site', name), 'utf8'),
  ]),
);
const trace = await readTrace(join(sample, 'jobs.txt'));
const machineOf = ({ 'slurm.conf': conf, ...tables }) => parseMachine(conf, 'site', tables);

const everywhere = (before, after) =>
  Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, text.replaceAll(before, after)]));
const onPartition = (name, pair) => ({
  ...FILES,
  'slurm.conf': FILES['slurm.conf'].replace(new RegExp(`PartitionName=${name} .*`), `$& ${pair}`),
});
function inCell(file, row, column, value) {
  const rows = FILES[file].split('\n').map((line) => line.split('|'));
  rows.find((cells) => cells.join('|').startsWith(row))[rows[0].indexOf(column)] = value;
  return { ...FILES, [file]: rows.map((cells) => cells.join('|')).join('\n') };
}

function outcome(files, options) {
  const { jobs, summary } = replay(trace, { policy: 'slurm', firstJobs: 90, machine: machineOf(files), ...options });
  return {
    jobs: [...jobs()].map(({ id, start, end, nodes }) => [id, start, end, ...nodes].join(' ')),
    skipped: summary.jobs.skipped,
  };
}
const asItIs = outcome(FILES, {});

describe('on the sample', () => {
  test.each([
    ['nodes.gpu', '+2', everywhere('gpu[1-2]', 'gpu[1-4]')],
    ['nodes.gpu', '-1', everywhere('gpu[1-2]', 'gpu1')],
    ['nodes.compute', 9, everywhere('cpu[1-6]', 'cpu[1-9]')],
    ['nodes.cpu2', '4', everywhere('cpu[1-6]', 'cpu[1-4]')],
    ['partition.compute.MaxNodes', 1, onPartition('compute', 'MaxNodes=1')],
    ['partition.compute.Nodes', 'cpu[1-6],gpu2', onPartition('compute', 'Nodes=cpu[1-6],gpu2')],
    ['partition.compute.oversubscribe', 'EXCLUSIVE', onPartition('compute', 'OverSubscribe=EXCLUSIVE')],
    ['partition.compute.LLN', 'yes', onPartition('compute', 'LLN=YES')],
    ['qos.normal.MaxJobsPU', 2, inCell('qos.txt', 'normal', 'MaxJobsPU', '2')],
    ['qos.Normal.MaxJobsPerUser', 2, inCell('qos.txt', 'normal', 'MaxJobsPU', '2')],
    ['qos.normal.MaxTRESPU', 'cpu=32,gres/gpu=2', inCell('qos.txt', 'normal', 'MaxTRESPU', 'cpu=32,gres/gpu=2')],
    ['account.climate.Share', 20, inCell('assoc.txt', 'lab|climate|root', 'Share', '20')],
    ['account.chemistry.GrpJobs', 3, inCell('assoc.txt', 'lab|chemistry|root', 'GrpJobs', '3')],
    ['user.u1.MaxJobs', 1, inCell('assoc.txt', 'lab|chemistry||u1', 'MaxJobs', '1')],
  ])('%s=%s', (name, value, files) => {
    const changed = outcome(FILES, { set: { [name]: value } });
    expect(changed).toEqual(outcome(files, {}));
    expect(changed).not.toEqual(asItIs);
  });

  test.each([
    ['partition.compute.MaxTime', '1m', onPartition('compute', 'MaxTime=1')],
    ['qos.normal.MaxWall', '1:00', inCell('qos.txt', 'normal', 'MaxWall', '00:01:00')],
    ['account.climate.MaxWall', 1, inCell('assoc.txt', 'lab|climate|root', 'MaxWall', '00:01:00')],
  ])('%s=%s, under each --over-limit', (name, value, files) => {
    const set = { [name]: value };
    const [split, kill, refuse] = ['split', 'kill', 'refuse'].map((overLimit) => {
      const changed = outcome(FILES, { set, overLimit });
      expect(changed).toEqual(outcome(files, { overLimit }));
      return changed;
    });
    expect(new Set([asItIs, split, kill, refuse].map((one) => JSON.stringify(one))).size).toBe(4);
    expect(outcome(FILES, { set })).toEqual(split);
    expect(outcome(files, {})).toEqual(refuse);
  });

  test.each([
    ['partition.gpus.MaxTime', '1h', 'site has no partition "gpus"; choose from gpu and compute'],
    ['partition.gpu.MaxTim', '1h', /no field "MaxTim" there; of its \d+ names, the nearest are MaxTime,/],
    ['partition.gpu.MaxTime', 'soon', 'partition.gpu.MaxTime=soon: expected a time such as'],
    ['partition.gpu.OverSubscribe', 'FORCE:4', '"FORCE:4" is not modelled'],
    ['partition.gpu.MaxMemPerCPU', 100, 'cannot be tried'],
    ['partition.gpu.QOS', 'high', 'site has no QOS "high"; choose from normal'],
    ['qos.norml.MaxJobsPU', 3, 'site has no QOS "norml"; choose from normal'],
    ['account.chemestry.Share', 3, 'choose from chemistry, climate and root'],
    ['user.u9.MaxJobs', 3, 'site has no user "u9"; choose from u1,'],
    ['nodes.gpux', '+1', /no partition or node "gpux"; of its 10 names, the nearest are gpu, gpu1, gpu2/],
    ['nodes.gpu', '-3', 'there are only 2 such nodes'],
    ['nodes.gpu', '1.5', 'expected a number of nodes'],
    ['bf_window', 60, 'parameters of the slurm policy'],
    ['partition.gpu', 60, 'a change to the site is named'],
  ])('%s=%s is refused', (name, value, cause) => {
    expect(() => outcome(FILES, { set: { [name]: value } })).toThrow(cause);
  });

  test('two names for one thing, and a change with no machine, are refused', () => {
    expect(() => outcome(FILES, { set: { 'nodes.gpu': '+1', 'nodes.gpu1': 4 } })).toThrow(
      'nodes.gpu changes the same thing',
    );
    expect(() => replay(trace, { set: { 'nodes.gpu': '+1' } })).toThrow('needs --machine');
  });

  test.each([
    ['qos.normal.MaxJobsPU', { policy: 'easy' }, 'under easy, since only --policy slurm follows it'],
    ['qos.normal.MaxJobsPU', { params: { AccountingStorageEnforce: '' } }, 'until the site enforces limits'],
    ['account.climate.Share', { params: { PriorityWeightFairshare: 0 } }, 'while PriorityWeightFairshare is 0'],
    ['qos.normal.Priority', {}, 'while PriorityWeightQOS is 0'],
  ])('%s says why it has no effect', (name, options, why) => {
    const given = { policy: 'slurm', firstJobs: 20, machine: machineOf(FILES), ...options };
    const { summary } = replay(trace, { ...given, set: { [name]: 2 } });
    expect(summary.warnings.filter((warning) => warning.includes(`${name} has no effect ${why}`))).toHaveLength(1);
    expect(summary.wait).toEqual(replay(trace, given).summary.wait);
  });
});

const changed = async (conf, set, files) =>
  replay(await logOf([[0, 5, '']]), { machine: siteOf(conf, files), set }).schedule.placements.machine;

describe('nodes', () => {
  const conf =
    'NodeName=a[08-09] CPUs=4; NodeName=a10 CPUs=8; PartitionName=all Nodes=ALL Default=YES; PartitionName=small Nodes=a[08-09]';

  test('follow the last of their kind, into all of its partitions, under names that are free', async () => {
    const { nodes, partitions } = await changed(conf, { 'nodes.small': '+2' });
    expect(nodes.map(({ name, cpus }) => `${name}:${cpus}`)).toEqual(['a08:4', 'a09:4', 'a11:4', 'a12:4', 'a10:8']);
    expect(partitions.map((partition) => partition.nodes)).toEqual([
      [0, 1, 2, 3, 4],
      [0, 1, 2, 3],
    ]);
  });

  test('that are unlike need one to be named', async () => {
    await expect(changed(conf, { 'nodes.all': '+1' })).rejects.toThrow(/of 2 kinds.*nodes.a08 or nodes.a10/);
  });

  const at = (hour) => `2024-03-01T${hour}:00:00`;
  const hours = ({ nodes, start, end }) => `${nodes}: ${(start / 3600) % 24} to ${(end / 3600) % 24}`;

  test('are out while all the others of their kind are, and the old keep their events', async () => {
    const rows = [
      ['a10', 10, 11],
      ['a08', 12, 15],
      ['a09', 14, 16],
      ['a09', 18, 19],
    ].map(([node, from, until]) => `${node}|${at(from)}|${at(until)}`);
    const files = { 'events.txt': table('NodeName|TimeStart|TimeEnd', ...rows) };
    const eventsWith = async (set) => (await changed(conf, set, files)).events.map(hours);
    expect(await eventsWith({ 'nodes.small': 3 })).toEqual([
      '3: 10 to 11',
      '0: 12 to 15',
      '1: 14 to 16',
      '1: 18 to 19',
      '2: 14 to 15',
    ]);
    expect(await eventsWith({ 'nodes.small': 1 })).toEqual(['1: 10 to 11', '0: 12 to 15']);
    expect(await eventsWith({ 'nodes.a10': 2 })).toHaveLength(4);
  });

  test('join a maintenance of their kind and a reservation of the whole machine, but not a course', async () => {
    const rows = [
      ['a[08-09]', 'MAINT'],
      ['a08', 'MAINT'],
      ['a[08-09]', ''],
      ['a[08-10]', ''],
      ['a08', 'ALL_NODES'],
    ];
    const files = {
      'reservations.txt': table(
        'Name|TimeStart|TimeEnd|NodeName|Flags',
        ...rows.map((row) => `r|${at(10)}|${at(11)}|${row.join('|')}`),
      ),
    };
    const { reservations } = await changed(conf, { 'nodes.small': 3 }, files);
    expect(reservations.map(({ nodes }) => nodes.join(''))).toEqual(['012', '0', '01', '0123', '0123']);
  });

  test('stop with a scenario that names their partition, and a warning says if it names only the old', async () => {
    const under = async (nodes) => {
      const scenario = [{ at: 0, outage: { start: 10, duration: 100, nodes } }];
      const { starts, summary } = await play(
        conf,
        [
          [0, 5, '-t 1'],
          [20, 5, '-p small'],
        ],
        { policy: 'easy', scenario, set: { 'nodes.small': '+1' } },
      );
      return [starts[1], summary.warnings.filter((one) => one.includes('none of the new')).length];
    };
    expect([await under('a[08-09]'), await under('a08'), await under('small'), await under('ALL')]).toEqual([
      [20, 1],
      [20, 0],
      [110, 0],
      [110, 0],
    ]);
  });

  test("go by an SWF header's name for their partition", async () => {
    const log = await traceFrom(['; Partition: 8 hybrid', '1 0 0 10 1 -1 -1 1 10 -1 1 1 1 -1 1 8 -1 -1']);
    const machine = siteOf('NodeName=n CPUs=4; PartitionName=8 Nodes=n');
    expect(replay(log, { machine, set: { 'nodes.hybrid': '+2' } }).summary.processors).toBe(12);
  });

  test.each([
    ['+2', '+1', '+3'],
    ['+1', '-2', '-1'],
    ['4', '-1', '3'],
    ['+2', '6', '6'],
  ])('%s and then %s make %s', (first, second, sum) => {
    expect(laidOver({ 'nodes.a': first }, { 'nodes.a': second })).toEqual({ 'nodes.a': sum });
  });
});

test('a new default for memory goes to the jobs that had the old one', async () => {
  const conf = 'NodeName=n CPUs=4 RealMemory=8000; DefMemPerCPU=1000; PartitionName=p Nodes=n Default=YES';
  const jobs = ['2000M', '1500M'].map((ReqMem) => [0, 10, '-n 2', { NCPUS: 2, ReqCPUS: 2, ReqNodes: 1, ReqMem }]);
  const { schedule } = await play(conf, jobs, { set: { 'partition.p.DefMemPerCPU': 3000 } });
  expect([0, 1].map((job) => latestRun(schedule.placements, job).parts[0].held[1])).toEqual([6000, 1500]);
});

describe('limits', () => {
  const conf = 'NodeName=n CPUs=4; AccountingStorageEnforce=limits';

  test("an account's reaches the users who inherited the old one", async () => {
    const rows = table('Account|ParentName|User|MaxJobs', 'lab|root||5', 'lab||ann|5', 'lab||bob|9', 'lab||cat|');
    const { associations } = await changed(conf, { 'account.lab.MaxJobs': 2 }, { 'assoc.txt': rows });
    expect(associations.map(({ maxJobs }) => maxJobs)).toEqual([undefined, 2, 2, 9, undefined]);
  });

  test('a QOS or an account that only the log names can have one', async () => {
    const jobs = [
      [0, 100, ''],
      [0, 100, ''],
    ];
    for (const name of ['qos.normal.MaxJobsPU', 'account.lab.GrpJobs'])
      expect((await play(conf, jobs, { set: { [name]: 1 } })).starts[1]).toBeGreaterThanOrEqual(100);
  });

  test('a new list of amounts says what it drops', async () => {
    const files = { 'qos.txt': table('Name|MaxTRESPU', 'normal|cpu=2,node=1') };
    const { warnings } = await changed(conf, { 'qos.normal.MaxTRESPU': 'node=2' }, files);
    expect(warnings).toEqual(['The new MaxTRESPU of normal replaces the old, so its limit on cpu is gone.']);
  });
});

test('jobs that a new limit would never let start count as left out', async () => {
  const files = { 'qos.txt': table('Name|MaxTRESPU', 'normal|cpu=3') };
  const machine = siteOf('NodeName=n CPUs=4; AccountingStorageEnforce=limits', files);
  // The last is over the site's own limit too, and ran all the same.
  const log = await logOf([1, 2, 3, 4].map((cpus) => [200 * cpus, 100, `-n ${cpus}`, { NCPUS: cpus }]));
  const whatIf = [{ set: { 'qos.normal.MaxTRESPU': 'cpu=2' } }];
  const [before, after] = (await compare(log, { policies: ['slurm'], machine, whatIf, workers: 1 })).cases[0].policies;
  expect([before.jobs.altered.overNewLimit, after.jobs.altered.overNewLimit]).toEqual([undefined, 1]);
  expect(after.leftOut).toMatchObject({ share: 0.3, jobs: 1 });
  expect(after.ratios[0].periods.verdict).toBe('not comparable');
});

test('tune searches changes, and holds those with one value on both sides', { tags: 'slow' }, async () => {
  const given = { policy: 'slurm', machine: machineOf(FILES) };
  const set = { 'nodes.gpu': '+1', 'nodes.compute': '7:9' };
  const { best, training, trials } = await tune(trace, { ...given, set, measure: 'wait', budget: 3, workers: 1 });
  const waitWith = (changes) => replay(trace, { ...training.settings, ...given, set: changes }).summary.wait.mean;
  expect(best).toMatchObject({ params: {}, set: { 'nodes.gpu': '+1', 'nodes.compute': '9' } });
  expect(training.baseline).toBeCloseTo(waitWith({ 'nodes.gpu': '+1' }), 9);
  expect(trials).toHaveLength(3);
  for (const { params, value } of trials) expect(value).toBeCloseTo(waitWith({ 'nodes.gpu': '+1', ...params }), 9);
});

test('a change to what the site already is can be held against the record', () => {
  const under = (set) => isAsLogged(replay(trace, { machine: machineOf(FILES), firstJobs: 10, set }));
  expect([{ 'nodes.gpu': 2, 'partition.gpu.MaxTime': '30m' }, { 'nodes.gpu': 3 }].map(under)).toEqual([true, false]);
});

test('a command that makes no run takes changes too', async () => {
  const given = ['--machine', join(sample, 'site'), '--set', 'nodes.gpu=+2'];
  const { stdout } = await schedsim(['inspect', join(sample, 'jobs.txt'), ...given, '--json']);
  expect(JSON.parse(stdout).processors).toBe(160);
  expect((await schedsim(['convert', join(sample, 'jobs.txt'), '-', '--to', 'swf', ...given])).stdout).toContain(
    'MaxProcs: 160',
  );
});

describe('values to try', () => {
  test.each([
    ['nodes.gpu', '-1:+1', ['-1', '+0', '+1']],
    ['nodes.gpu', '2:6:2,+1', ['2', '4', '6', '+1']],
    ['partition.gpu.MaxTime', '1h:2h:30m', ['1h', '90m', '2h']],
    ['partition.gpu.MaxTime', '1:30:00,2-0', ['1:30:00', '2-0']],
    ['qos.normal.MaxTRESPU', 'cpu=8,mem=4G', ['cpu=8,mem=4G']],
    ['qos.normal.MaxJobsPU', [1, '3:4'], ['1', '3', '4']],
  ])('%s=%s', (name, written, values) => {
    expect(axesOf('', { set: { [name]: written } })).toEqual({ [name]: values });
  });

  test('a file keeps the sign of +2', async () => {
    const path = join(scratch(), 'more.yaml');
    writeFileSync(
      path,
      'traces: [a.swf]\npolicies: [easy]\nsettings:\n  set:\n    nodes.gpu: [+1, 3]\nwhatIf:\n  - nodes.cpu: +2\n',
    );
    const { experiment } = await loadExperiment(path);
    expect([experiment.axes, experiment.whatIfs[0].axes]).toEqual([
      { 'nodes.gpu': ['+1', '3'] },
      { 'nodes.cpu': ['+2'] },
    ]);
  });

  test('flags reach a sweep, a what-if and the outputs, and a wrong name stops them before any run', {
    tags: 'slow',
  }, async () => {
    const given = [
      join(sample, 'jobs.txt'),
      '--machine',
      join(sample, 'site'),
      '--first-jobs',
      '20',
      '--policy',
      'easy',
    ];
    const out = join(scratch(), 'out');
    await schedsim(['sweep', ...given, '--set', 'nodes.gpu=2:3', '--what-if', 'nodes.compute=+1', '--out', out]);
    const { runs } = JSON.parse(readFileSync(join(out, 'results.json'), 'utf8'));
    expect(runs.map(({ measures }) => measures.processors / 16)).toEqual([8, 9, 9, 10]);
    expect(readFileSync(join(out, 'results.csv'), 'utf8')).toContain('nodes.compute=+1 nodes.gpu=3');
    const { status, stderr, stdout } = await schedsim(['compare', ...given, '--what-if', 'nodes.gup=+1']);
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toContain('the nearest are gpu');
  });
});
