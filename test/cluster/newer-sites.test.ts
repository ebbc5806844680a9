// Site files as Slurm reads and prints them, up to 26.05.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseMachine } from '../../src/cluster/parse.ts';
import { readSite } from '../../src/cluster/site.ts';

const NODES = 'NodeName=a[1-2] CPUs=4';
const conf = (text, tables) => parseMachine(text.replaceAll('; ', '\n'), 'slurm.conf', tables);

function folderOf(files) {
  const folder = mkdtempSync(join(tmpdir(), 'site-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text.replaceAll('; ', '\n'));
  return folder;
}
const read = (files) => readSite(folderOf(files));
const shown = (name, state = 'IDLE', more = '') =>
  `NodeName=${name} CPUTot=6 RealMemory=900 Weight=1 State=${state} ${more}\n`;

describe('keys that mean the same', () => {
  test.each([
    ['NodeName=a CPUs=12 Procs=6', 12],
    ['NodeName=a Procs=6 CPUs=12', 12],
    ['NodeName=DEFAULT CPUs=12; NodeName=a Procs=6', 12],
    ['NodeName=DEFAULT CPUs=12; NodeName=DEFAULT Procs=6; NodeName=a', 12],
    ['NodeName=DEFAULT Procs=6; NodeName=a', 6],
  ])('%s has %i CPUs', (text, cpus) => expect(conf(text).nodes[0].cpus).toBe(cpus));

  test.each([
    ['NodeName=a Feature=x Features=y', 'x'],
    ['NodeName=DEFAULT Feature=x; NodeName=a Features=y', 'y'],
    ['NodeName=DEFAULT Feature=x; NodeName=DEFAULT Features=y; NodeName=a', 'x'],
  ])('%s has the feature %s', (text, feature) => expect(conf(text).nodes[0].features).toEqual([feature]));

  test.each([
    ['', 'OverSubscribe=EXCLUSIVE Shared=NO', true, []],
    ['OverSubscribe=NO', 'Shared=EXCLUSIVE', false, []],
    ['', 'Exclusive=node OverSubscribe=NO', true, []],
    ['Exclusive=NODE', '', true, []],
    ['Exclusive=NO', 'OverSubscribe=EXCLUSIVE', false, []],
    ['', 'Exclusive=USER', false, ['Exclusive=USER']],
    ['', 'Exclusive=USER OverSubscribe=EXCLUSIVE', true, ['Exclusive=USER']],
    ['', 'Exclusive=TOPO', true, ['Exclusive=TOPO']],
    ['', 'ExclusiveTopo=YES', true, ['ExclusiveTopo=YES']],
  ])('after a DEFAULT of "%s", "%s" gives whole nodes: %s', (usual, own, exclusive, leftOut) => {
    const machine = conf(`${NODES}; PartitionName=DEFAULT ${usual}; PartitionName=p Nodes=ALL ${own}`);
    expect(machine.partitions[0].exclusive).toBe(exclusive);
    expect(machine.unmodelled.map(({ name, value }) => `${name}=${value}`)).toEqual(leftOut);
  });

  test('another value of Exclusive is refused', () => {
    expect(() => conf(`${NODES}; PartitionName=p Exclusive=YES`)).toThrow('line 2: Exclusive: expected NO, NODE, USER');
  });

  test("gres.conf's Files is File", () => {
    const { nodes } = conf(`${NODES} Gres=gpu:3`, { 'gres.conf': 'Name=gpu Type=t4 Files=/dev/nvidia[0-2]' });
    expect(nodes[0].gpus).toEqual([{ type: 't4', count: 3 }]);
  });
});

test('newer settings that do not bear on scheduling get no warning', () => {
  const lines = [
    'PowerAction=off Location=slurmctld Program=/bin/off',
    'PowerAction=on Location=slurmd Program=/bin/on',
    'LicenseParameters=RemoteFuzzyMatch',
    'SchedulerParameters=bf_yield_rpc_cnt=30,requeue_on_resume_failure',
    `${NODES} GresConf=x SuspendTime=INFINITE`,
  ];
  expect(conf(lines.join('; ')).warnings).toEqual([]);
});

test("a node's SuspendTime is power saving", () => {
  expect(conf(`${NODES} SuspendTime=600`).warnings).toEqual([
    'These settings affect scheduling and are not modelled: SuspendTime=600 (slurm.conf:1).',
  ]);
});

test('a value that quotes do not enclose is one word', () => {
  const [node] = conf('NodeName=a Features="x","y" CPUs=4 Reason="two words" Weight=3').nodes;
  expect(node).toMatchObject({ features: ['"x"', '"y"'], cpus: 4, weight: 3 });
});

test('the columns that plain `sacctmgr show qos` omits are named if they ask for something', () => {
  const qos = 'Name|LimitFactor|MaxJobsAccruePU|MinPrioThres\nplain|1.000000||0\nwide|2.000000|3|\n';
  expect(conf(NODES, { 'qos.txt': qos }).unmodelled.map(({ name, line }) => [name, line])).toEqual([
    ['LimitFactor', 3],
    ['MaxJobsAccruePU', 3],
  ]);
});

describe('the version', () => {
  test.each([
    [{ 'slurm.conf': NODES }, undefined],
    [{ 'slurm.conf': NODES, 'version.txt': 'slurm 24.11.5\r\n' }, '24.11.5'],
    [{ 'nodes.conf': NODES, v: 'slurm-wlm 23.11.4\n' }, '23.11.4'],
    [{ 'slurm.conf': NODES, 'config.txt': 'SLURM_VERSION   = 25.05.0-0rc1\nPriorityWeightAge = 5' }, '25.05.0'],
    [{ 'nodes.txt': shown('a1', 'IDLE', 'Version=24.05.10') + shown('a2', 'IDLE', 'Version=24.05.9') }, '24.05.10'],
    [{ 'nodes.txt': shown('a1', 'IDLE', 'Version=24.05.9'), 'version.txt': 'slurm 25.11.2' }, '25.11.2'],
  ])('of %o is %s', (files, version) => {
    const { settings, warnings } = read(files);
    expect(settings.slurm_version?.value).toBe(version);
    expect([settings.priorityweightage, warnings]).toEqual([undefined, []]);
  });
});

describe('nodes that only scontrol knows', () => {
  const STATIC = 'MaxNodeCount=9; NodeName=DEFAULT Features=old MemSpecLimit=100; NodeName=a1 CPUs=4 RealMemory=500';
  const PARTITIONS = 'NodeSet=new Feature=cloud; PartitionName=p Nodes=new; PartitionName=all Nodes=ALL';

  test('dynamic ones join their sets and partitions, and others are named', () => {
    const { nodes, partitions, warnings } = read({
      'slurm.conf': `${STATIC}; ${PARTITIONS}`,
      'nodes.txt': shown('a1') + shown('gone') + shown('d1', 'MIXED+DYNAMIC_NORM', 'AvailableFeatures=cloud'),
    });
    expect(nodes.map(({ name, cpus, memory }) => [name, cpus, memory])).toEqual([
      ['a1', 4, 400],
      ['d1', 6, 900],
    ]);
    expect(partitions.map((partition) => partition.nodes)).toEqual([[1], [0, 1]]);
    expect(warnings).toEqual([
      expect.stringMatching(/^nodes\.txt:2 .* gone\. They are left out/),
      expect.stringMatching(/^nodes\.txt:3 .* d1\. They are dynamic/),
    ]);
  });

  test('a dynamic one is also in the partitions that scontrol shows for it', () => {
    const { partitions } = read({
      'slurm.conf': `${STATIC}; PartitionName=p Nodes=a1; PartitionName=q Nodes=a1`,
      'nodes.txt': shown('a1') + shown('d1', 'IDLE+DYNAMIC_NORM', 'Partitions=q'),
    });
    expect(partitions.map((partition) => partition.nodes)).toEqual([[0], [0, 1]]);
  });

  test("without scontrol's output, MaxNodeCount is named", () => {
    expect(conf(STATIC).warnings).toEqual([expect.stringContaining('MaxNodeCount (slurm.conf:1) lets dynamic nodes')]);
    expect(conf(`MaxNodeCount=2; ${NODES}`).warnings).toEqual([]);
  });

  test("where all are dynamic, slurm.conf's partitions count", () => {
    const { nodes, partitions } = read({
      'slurm.conf': 'MaxNodeCount=9; PartitionName=p Nodes=ALL MaxTime=5',
      'nodes.txt': shown('d1', 'IDLE+DYNAMIC_NORM') + shown('d2', 'IDLE+DYNAMIC_FUTURE'),
      'partitions.txt': 'PartitionName=p Nodes=d[1-2] State=UP TotalNodes=2',
    });
    expect(nodes.map(({ state }) => state)).toEqual(['up', 'up']);
    expect(partitions).toMatchObject([{ nodes: [0, 1], maxTime: 300 }]);
  });

  test("a shown partition's FUTURE nodes are passed over, but slurm.conf's must be defined", () => {
    const { partitions, warnings } = read({
      'all.txt': `${shown('a1')}PartitionName=p Nodes=a1,f[1-3] State=UP TotalNodes=4`,
    });
    expect(partitions[0].nodes).toEqual([0]);
    expect(warnings).toEqual([expect.stringContaining('names 3 nodes that scontrol did not show, first f1')]);
    expect(() => conf(`${NODES}; PartitionName=p Nodes=a1,f1`)).toThrow('no NodeName line defines "f1"');
  });

  test('output that is cut off does not stop slurm.conf from being read', () => {
    const { nodes, warnings } = read({ 'slurm.conf': NODES, 'nodes.txt': 'NodeName=a1 CPUTot=4' });
    expect(nodes).toHaveLength(2);
    expect(warnings).toEqual([expect.stringMatching(/^nodes\.txt is not read: .* cut off/)]);
  });
});

describe('other files in the folder', () => {
  test.each([
    ['event.txt', '', 'events.txt'],
    ['events.txt.gz', 'x', 'events.txt'],
    ['down.psv', 'NodeName|TimeStart|TimeEnd|State', 'events.txt'],
    ['down.csv', 'Exported in March\n"NodeName","TimeStart"', 'events.txt'],
    ['faults', '   NodeName  TimeStart\n----------- ----------', 'events.txt'],
    ['resv.txt', '', 'reservations.txt'],
    ['events-2.txt', 'Name|TimeStart|TimeEnd|NodeName', 'reservations.txt'],
    ['associations.txt', '', 'assoc.txt'],
    ['shares', 'Cluster|Account|User|Share|QOS', 'assoc.txt'],
    ['QOS.csv', 'Name,Priority', 'qos.txt'],
    ['limits.txt', 'Name|MaxJobsPU', 'qos.txt'],
    ['gres.conf.txt', 'Name=gpu', 'gres.conf'],
    ['topology.yml', '', 'topology.yaml'],
  ])('%s with "%s" is named', (name, text, meant) => {
    expect(read({ 'slurm.conf': NODES, [name]: text }).warnings).toEqual([
      `${name} is not read. If it should be, put what it holds in ${meant}.`,
    ]);
  });

  test('logs, notes and included files are not', () => {
    const files = {
      'slurm.conf': `${NODES}; Include qos-weights.conf`,
      'qos-weights.conf': 'PriorityWeightQOS=1',
      'jobs-by-qos.txt': 'JobID|Account|User|MaxRSS|Start|NodeList',
      'log.csv': 'name,priority,submit',
      'export.sh': 'sacctmgr -P show event format=NodeName,Start',
      'events.md': '',
      'prevent-login.sh': '',
      'gres.conf.example': '',
      'usage.txt': 'Account|User|RawShares|GrpTRESMins',
      'cgroup.conf': 'ConstrainCores=yes',
    };
    expect(read(files).warnings).toEqual([]);
  });

  test('an empty slurm.conf is named', () => {
    expect(read({ 'slurm.conf': '', 'nodes.txt': shown('a1') }).warnings).toEqual([
      expect.stringMatching(/slurm\.conf is empty/),
    ]);
  });

  test('the tables beside a single file are named', () => {
    const folder = folderOf({ 'nodes.conf': NODES, 'events.txt': '' });
    expect(readSite(join(folder, 'nodes.conf')).warnings).toEqual([
      expect.stringMatching(/^Only nodes\.conf .*events/),
    ]);
  });

  test.each([
    ['- topology: t\n  tree:\n    switches: []', [expect.stringContaining('not modelled: Topology (topology.yaml:2)')]],
    ['- topology: tree\n  # block:\n  flat: true', []],
  ])('topology.yaml turns topology on, unless it is flat', (text, warnings) => {
    expect(read({ 'slurm.conf': NODES, 'topology.yaml': text }).warnings).toEqual(warnings);
  });
});
