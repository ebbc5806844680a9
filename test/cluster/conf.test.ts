import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expandHosts } from '../../src/cluster/hostlist.ts';
import * as scopes from '../../src/cluster/modelled.ts';
import { parseMachine } from '../../src/cluster/parse.ts';
import { slurmDuration } from '../../src/cluster/values.ts';
import { root } from '../support/cli.ts';

const machine = (...lines) => parseMachine(lines.join('\n'));
const node = (keys) => machine(`NodeName=n ${keys}`).nodes[0];
const NODES = 'NodeName=n[1-4] CPUs=8';

test.each([
  ['n[8-11]', 'n8 n9 n10 n11'],
  ['n[008-010,7]x', 'n008x n009x n010x n7x'],
  ['r[1-2]n[1,3],login', 'r1n1 r1n3 r2n1 r2n3 login'],
  ['a, b c', 'a b c'],
])('the host list %s', (list, names) => {
  expect(expandHosts(list).join(' ')).toBe(names);
});

test.each([
  ['90', 5400],
  ['2:30', 150],
  ['1:02:03', 3723],
  ['0-4', 14_400],
  ['1-0:30', 88_200],
  ['2-01:00:05', 176_405],
  ['infinite', undefined],
])('the time %s', (text, seconds) => {
  expect(slurmDuration(text)).toBe(seconds);
});

test('comments, continued lines, quotes, spaces and letter case change nothing', () => {
  const plain = machine(
    'SchedulerParameters=bf_interval=10,bf_window=60',
    'NodeName=n[1-2] CPUs=4 RealMemory=2048 Features=a,b',
    'PartitionName=p Nodes=n1,n2 Default=YES',
  );
  const untidy = machine(
    '# a comment that ends in a backslash \\',
    'schedulerparameters==BF_WINDOW=60,\\',
    '    bf_interval=10',
    '  nodename = n[1-2]\tPROCS=4 \\  # goes on',
    '  realmemory=2G feature="a, b" Reason="rack \\#2"',
    'partitionname=p nodes=all default=yes state=up maxtime=UNLIMITED',
  );
  expect(untidy.nodes).toEqual(plain.nodes);
  expect(untidy.settings.bf_interval).toEqual({ name: 'bf_interval', value: '10', file: 'slurm.conf', line: 2 });
  expect(untidy.sha256).toBe(plain.sha256);
  expect(untidy.warnings).toEqual([]);
});

test('whatever could change a replay changes the hash', () => {
  const changes = ['', 'PriorityWeightAge=1', 'PriorityWeightAge=2', 'NodeName=m CPUs=1', 'DownNodes=n2'];
  const partitions = ['n1', 'n2', 'n1 MaxTime=5'].map((rest) => `PartitionName=p Nodes=${rest}`);
  expect(new Set([...changes, ...partitions].map((line) => machine(NODES, line).sha256)).size).toBe(8);
});

describe('nodes', () => {
  test.each([
    ['CPUs=12', 12, 12, 1],
    ['Sockets=2 CoresPerSocket=6 ThreadsPerCore=2', 24, 12, 2],
    ['CPUs=12 Sockets=2 CoresPerSocket=6 ThreadsPerCore=2', 12, 12, 1],
    ['CPUs=2 Sockets=2 CoresPerSocket=6', 2, 2, 1],
    ['CPUs=16 ThreadsPerCore=2', 16, 8, 2],
    ['CPUs=16 CoresPerSocket=4 ThreadsPerCore=2', 16, 8, 2],
    ['CPUs=64 Sockets=2', 64, 64, 1],
    ['Boards=2 SocketsPerBoard=2 CoresPerSocket=3', 12, 12, 1],
    ['CPUs=16 ThreadsPerCore=2 CoreSpecCount=1', 14, 7, 2],
    ['CPUs=16 ThreadsPerCore=2 CpuSpecList=0-2,9', 12, 6, 2],
  ])('%s gives %i CPUs', (keys, cpus, cores, threads) => {
    expect(node(keys)).toMatchObject({ cpus, cores, threads });
  });

  test('CPUs that contradict the layout give way to it, with a warning', () => {
    const { nodes, warnings } = machine('NodeName=n CPUs=10 Sockets=2 CoresPerSocket=6');
    expect(nodes[0].cpus).toBe(12);
    expect(warnings).toEqual([expect.stringContaining('CPUs=10 at slurm.conf:1')]);
  });

  test('memory is what jobs may use, and absent if it is not stated', () => {
    expect(node('CPUs=1 RealMemory=8000 MemSpecLimit=500').memory).toBe(7500);
    expect(node('CPUs=1')).not.toHaveProperty('memory');
  });

  test('GPUs have types, and other generic resources are named as left out', () => {
    const { nodes, warnings } = machine('NodeName=n CPUs=1 Gres=gpu:A100:2(S:0,1),gpu:1g.5gb:7,gpu:a100,gpu:3,mps:400');
    expect(nodes[0].gpus).toEqual([
      { type: 'a100', count: 3 },
      { type: '1g.5gb', count: 7 },
      { type: '', count: 3 },
    ]);
    expect(warnings).toEqual([expect.stringContaining('Gres=mps:400 (slurm.conf:1)')]);
  });

  test('DEFAULT lines add up, and hold only for later lines', () => {
    const { nodes } = machine(
      'NodeName=a CPUs=1',
      'NodeName=DEFAULT CPUs=4 Weight=5',
      'NodeName=b',
      'NodeName=default Weight=7 RealMemory=100',
      'NodeName=c CPUs=2',
    );
    expect(nodes.map(({ cpus, weight, memory }) => [cpus, weight, memory])).toEqual([
      [1, 1, undefined],
      [4, 5, undefined],
      [2, 7, 100],
    ]);
  });

  test('State and DownNodes take nodes out, and say so', () => {
    const { nodes, warnings } = machine(
      'DownNodes=n[2-3] State=DRAIN Reason="bad fan"',
      NODES,
      'NodeName=f CPUs=8 State=FUTURE',
    );
    expect(nodes.map(({ state }) => state)).toEqual(['up', 'down', 'down', 'up', 'down']);
    expect(warnings).toEqual([expect.stringContaining('3 nodes')]);
  });
});

describe('partitions', () => {
  test('overlap, take node sets and defaults, and the last default counts', () => {
    const { partitions } = machine(
      'PartitionName=DEFAULT MaxTime=1:30 Priority=3',
      'PartitionName=a Nodes=n3,n[1-3] Default=YES',
      'PartitionName=b Nodes=fast,n1 Default=YES MaxTime=INFINITE Shared=EXCLUSIVE QOS=Long',
      'NodeSet=fast Feature=ib Nodes=n4',
      NODES,
      'NodeName=i CPUs=8 Features=ib',
    );
    expect(partitions).toMatchObject([
      {
        name: 'a',
        nodes: [0, 1, 2],
        isDefault: false,
        maxTime: 120,
        priorityTier: 3,
        priorityJobFactor: 3,
        exclusive: false,
      },
      { name: 'b', nodes: [0, 3, 4], isDefault: true, exclusive: true, qos: 'long' },
    ]);
    expect(partitions[1]).not.toHaveProperty('maxTime');
  });

  test("a partition's default memory replaces the site's, of either kind", () => {
    const { partitions } = machine(
      NODES,
      'DefMemPerNode=900',
      'PartitionName=a Nodes=ALL',
      'PartitionName=b Nodes=ALL DefMemPerCPU=50',
    );
    expect(partitions.map(({ defMemPerNode, defMemPerCpu }) => [defMemPerNode, defMemPerCpu])).toEqual([
      [900, undefined],
      [undefined, 50],
    ]);
  });
});

describe('what is not modelled', () => {
  test('is said once, with its first place', () => {
    const { warnings } = machine(
      'TopologyPlugin=topology/tree',
      'PreemptMode=SUSPEND,GANG',
      'SchedulerParameters=bf_interval=5,bf_continue,pack_serial_at_end',
      'Licenses=ansys:4 SlurmctldPort=1 OverTimeLimit=0',
      NODES,
      'PartitionName=a Nodes=ALL OverSubscribe=FORCE:4 AllowGroups=ALL',
      'PartitionName=b Nodes=ALL OverSubscribe=FORCE:2',
    );
    expect(warnings).toEqual([
      'These settings affect scheduling and are not modelled: TopologyPlugin=topology/tree (slurm.conf:1), PreemptMode=SUSPEND (slurm.conf:2), PreemptMode=GANG (slurm.conf:2), pack_serial_at_end (slurm.conf:3), Licenses=ansys:4 (slurm.conf:4), OverSubscribe=FORCE:4 (slurm.conf:6).',
    ]);
  });

  test('a misspelt or repeated setting is not passed over in silence', () => {
    const { warnings, settings } = machine(
      NODES,
      'PriorityWieghtAge=5',
      'SchedulerParameters=bf_window=5',
      'SchedulerParameters=bf_interval=5',
    );
    expect(Object.keys(settings)).toEqual(['bf_interval']);
    expect(warnings).toEqual([
      expect.stringContaining('slurm.conf:4 replaces slurm.conf:3'),
      expect.stringMatching(/not known.*PriorityWieghtAge=5/),
    ]);
  });

  test('the manual names every setting that is modelled', () => {
    const words = new Set(readFileSync(join(root, 'docs/machine-files.md'), 'utf8').toLowerCase().match(/\w+/g));
    const names = Object.values(scopes).flatMap(({ modelled }) => Object.keys(modelled));
    expect(names.length).toBeGreaterThan(50);
    expect(names.filter((name) => !words.has(name.toLowerCase()))).toEqual([]);
  });
});

test.each([
  ['NodeName=m CPUs=many', 'CPUs: expected a whole number, but got "many"'],
  ['NodeName=m CPUs=0', 'above 0'],
  ['NodeName=m Cores=4', 'a node has no "Cores"'],
  ['NodeName=m[1-4 CPUs=1', 'do not pair up'],
  ['NodeName=m[4-1] CPUs=1', 'runs backwards'],
  ['NodeName=m[1-1000000000] CPUs=1', 'names 1,000,000,000 hosts'],
  ['NodeName=m[1-2000]x[1-2000] CPUs=1', 'names 4,000,000 hosts'],
  ['NodeName=n[4-5] CPUs=1', '"n4" is already defined, in slurm.conf, line 1'],
  ['NodeName=m CPUs=1 Gres=gpu:a:b:c', 'gpu:TYPE:COUNT'],
  ['NodeName=m CPUs=1 Gres=gpu:-2', 'gpu:TYPE:COUNT'],
  ['NodeName=m CPUs=1 State=BUSY', 'State: expected UNKNOWN'],
  ['NodeName=m CPUs=1 Features="a b', 'quotes'],
  ['NodeName=m CPUs=2 CoreSpecCount=2', 'no core for jobs'],
  ['NodeName=m CPUs=1 \\\nNodeName=k', 'must begin a line'],
  ['PartitionName=p Nodes=n[4-5]', 'no NodeName line defines "n5"'],
  ['PartitionName=p Nodes=n1 MaxTime=2h', 'MaxTime: expected a time'],
  ['PriorityWeightAge=1,000', 'PriorityWeightAge: expected a whole number'],
  ['<html>', 'expected Key=value'],
])('%s is refused with its line', (line, cause) => {
  expect(() => machine(NODES, line)).toThrow('slurm.conf, line 2: ');
  expect(() => machine(NODES, line)).toThrow(cause);
});
