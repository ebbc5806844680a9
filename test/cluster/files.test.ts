import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseMachine } from '../../src/cluster/parse.ts';
import { readMachine, SchedsimError } from '../../src/index.ts';
import { scratch } from '../support/cli.ts';
import { inProportion, search } from '../support/workloads.ts';
import { FOLDER, SHOWN } from './site.js';

function folderOf(files) {
  const folder = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const read = (files, file = '') => readMachine(join(folderOf(files), file));
const withTables = (tables) => parseMachine(FOLDER['slurm.conf'], 'slurm.conf', tables);

test('a folder gives all of its files', async () => {
  const machine = await read(FOLDER);
  expect(machine.warnings).toEqual([]);
  expect(machine.nodes[2].gpus).toEqual([{ type: 't4', count: 2 }]);
  expect(machine.qos).toMatchObject([
    { name: 'normal', priority: 0, maxTresPerUser: { cpu: 1024, mem: 1536 } },
    {
      name: 'rush',
      priority: 50,
      preempt: ['normal'],
      preemptMode: 'requeue',
      usageFactor: 2.5,
      grpTres: { 'gres/gpu:t4': 1 },
      maxJobsPerUser: 3,
    },
  ]);
  expect(machine.associations).toMatchObject([
    { account: 'root', parent: -1 },
    { account: 'physics', parent: 0, shares: 10 },
    { account: 'optics', parent: 1, shares: 2, grpTres: { cpu: 8 } },
    { account: 'optics', user: 'ida', parent: 2, shares: 'parent', defaultQos: 'rush' },
  ]);
  expect(machine.reservations).toEqual([
    { name: 'service', nodes: [1, 2], start: 86_400, end: 90_000, flags: ['maint', 'spec_nodes'] },
  ]);
  expect(machine.events).toEqual([{ nodes: [0], start: 600, state: 'DOWN*', reason: 'fan | disk' }]);
  expect(machine.files).toHaveLength(6);
});

test("other clusters' associations are left out, with a warning", () => {
  const { associations, warnings } = withTables({ 'assoc.txt': `${FOLDER['assoc.txt']}oak|optics|root||7||` });
  expect(associations.map(({ shares }) => shares)).toEqual([1, 10, 2, 'parent']);
  expect(warnings).toEqual([expect.stringContaining('only the rows of "pine"')]);
});

test('a machine is frozen, and comes back whole from JSON', async () => {
  const machine = await read(FOLDER);
  expect(JSON.parse(JSON.stringify(machine))).toStrictEqual(machine);
  expect([machine, machine.nodes[2].gpus[0], machine.partitions[0].nodes].every(Object.isFrozen)).toBe(true);
});

test.each([
  ['CRLF and a byte-order mark', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['no last line end', (text) => text.trimEnd()],
])('%s changes nothing', async (_, saved) => {
  const files = Object.fromEntries(Object.entries(FOLDER).map(([name, text]) => [name, saved(text)]));
  expect((await read(files)).sha256).toBe((await read(FOLDER)).sha256);
});

test('a slurm.conf given alone says what lies unread beside it', async () => {
  const { qos, warnings } = await read(FOLDER, 'slurm.conf');
  expect(qos).toEqual([]);
  expect(warnings).toEqual([expect.stringContaining('gres.conf, qos.txt, assoc.txt, reservations.txt and events.txt')]);
});

describe("scontrol's output", () => {
  test.each([
    ['in three files', SHOWN, ''],
    ['in one', { all: Object.values(SHOWN).join('') }, 'all'],
  ])('%s gives the machine that slurm.conf does', async (_, files, file) => {
    const [shown, written] = [await read(files, file), await read(FOLDER)];
    expect(shown.nodes).toEqual(written.nodes);
    expect(shown.partitions).toEqual(written.partitions);
    expect(shown.settings.bf_interval.value).toBe('20');
    expect(shown.warnings).toEqual([]);
  });

  test("of nodes alone gives the partitions' members, and a state of the moment is not kept", () => {
    const { nodes, partitions, warnings } = parseMachine(SHOWN['nodes.txt'].replace('MIXED', 'IDLE+DRAIN'));
    expect(partitions.map(({ name, nodes: members }) => [name, members])).toEqual([
      ['main', [0, 1]],
      ['all', [0, 1, 2]],
    ]);
    expect(nodes[1].state).toBe('up');
    expect(warnings).toEqual([
      expect.stringContaining('c2 were down or drained'),
      expect.stringContaining('show partitions'),
    ]);
  });

  test("gives a partition's JobDefaults one by one", () => {
    const text = SHOWN['nodes.txt'] + SHOWN['partitions.txt'].replace('(null)', 'DefCpuPerGPU=2,DefMemPerGPU=500');
    expect(parseMachine(text).partitions[0].defMemPerGpu).toBe(500);
  });

  test('is refused if it is cut off, or has no nodes', () => {
    expect(() => parseMachine(SHOWN['nodes.txt'].slice(0, 120))).toThrow(
      'line 1: what scontrol printed for "c1" is cut off',
    );
    expect(() => parseMachine(SHOWN['config.txt'])).toThrow('scontrol show nodes');
  });
});

describe('Include', () => {
  test('is relative to its file, takes %c, and carries DEFAULT along', async () => {
    const { nodes } = await read({
      'slurm.conf': 'ClusterName=Pine\nNodeName=DEFAULT CPUs=3\ninclude parts/%c.conf\nNodeName=z',
      'parts/pine.conf': 'NodeName=a\nINCLUDE "more.conf" # the rest',
      'parts/more.conf': 'NodeName=DEFAULT CPUs=5\nNodeName=b',
    });
    expect(nodes.map(({ name, cpus }) => name + cpus)).toEqual(['a3', 'b5', 'z5']);
  });

  test("finds a copy of a file that is named by the site's own path", async () => {
    const gone = join(scratch(), 'etc/slurm');
    const { nodes } = await read({
      'slurm.conf': `Include ${gone}/conf.d/nodes.conf`,
      'conf.d/nodes.conf': 'NodeName=a CPUs=2',
    });
    expect(nodes).toHaveLength(1);
  });

  test('says when the original is read in place of a copy', async () => {
    const original = join(folderOf({ 'nodes.conf': 'NodeName=a CPUs=2' }), 'nodes.conf');
    const { nodes, warnings } = await read({ 'slurm.conf': `Include ${original}`, 'nodes.conf': 'NodeName=b CPUs=2' });
    expect(nodes[0].name).toBe('a');
    expect(warnings).toEqual([expect.stringContaining('and not the copy')]);
  });

  test('refuses a loop, through a link too', async () => {
    const folder = folderOf({ 'slurm.conf': 'Include a.conf', 'a.conf': '\nInclude link.conf' });
    symlinkSync('slurm.conf', join(folder, 'link.conf'));
    await expect(readMachine(folder)).rejects.toThrow(/a\.conf, line 2: Include goes round in a loop/);
  });

  test('refuses files that each include the next twice', { tags: 'slow' }, async () => {
    const files = Array.from({ length: 40 }, (_, at) => [`${at}.conf`, `Include ${at + 1}.conf\n`.repeat(2)]);
    await expect(read({ ...Object.fromEntries(files), '40.conf': '' }, '0.conf')).rejects.toThrow('at most 1000 files');
  });
});

test.each([
  [{ 'slurm.conf': 'Include nodes.conf' }, 'slurm.conf, line 1: cannot include "nodes.conf": there is no such file'],
  [{ 'slurm.conf': 'Include a.conf', 'a.conf': '\n\nNodeName=a CPUs=x' }, 'a.conf, line 3: CPUs'],
  [{ 'slurm.conf': '' }, 'it defines no nodes'],
  [{ 'slurm.conf': gzipSync('NodeName=a') }, 'gzipped'],
  [{ 'notes.txt': 'hello' }, 'it holds no slurm.conf'],
  [{ 'a.conf': 'NodeName=a', 'b.conf': 'NodeName=b' }, 'a.conf and b.conf each define nodes'],
])('refuses the folder %#', async (files, cause) => {
  await expect(read(files)).rejects.toThrow(cause);
});

test.each([
  ['qos.txt', '      Name   Priority\n---------- ----------', 'line 1: expected a header with the column Name'],
  ['qos.txt', 'Name|Priority\na|1\nb', 'line 3: the row has 1 cell, but the header has 2'],
  ['qos.txt', 'Name|GrpTRES\na|cpu', 'line 2: GrpTRES: expected amounts'],
  ['assoc.txt', 'Account|ParentName|User\na|b|\nb|a|', 'line 3: the account "a" lies above itself'],
  ['assoc.txt', 'Account|ParentName|User\na||ida', 'line 2: the account "a" has no row of its own'],
  ['assoc.txt', 'Cluster|Account|User\nx|root|\ny|root|', 'line 3: it holds several clusters'],
  ['events.txt', 'NodeName|Start|End\nc1|2024-02-30T00:00:00|Unknown', 'line 2: TimeStart: expected a time'],
  [
    'events.txt',
    'NodeName|Start|End\nc1|2024-02-03T00:00:00|2024-02-01T00:00:00',
    'line 2: TimeEnd is before TimeStart',
  ],
  ['gres.conf', 'NodeName=g1 Count=2', 'line 1: the line has no Name'],
])('a damaged %s is refused: %#', (file, text, cause) => {
  expect(() => withTables({ [file]: text })).toThrow(`${file}, ${cause}`);
});

test.each([
  ['qos.txt', 'Name|GrpTRESMins\na|cpu=100', 'not modelled: GrpTRESMins=cpu=100 (qos.txt:2)'],
  ['qos.txt', 'Name|GrpTRES\na|cpu=4,license/x=2', 'not modelled: GrpTRES=license/x=2'],
  ['assoc.txt', 'Account|User\na|', 'has no ParentName'],
  ['events.txt', 'NodeName|Start|End\nold7|2024-02-03T00:00:00|Unknown', 'old7, which is no node'],
  [
    'events.txt',
    'NodeName|Start|End|State\nc1|2024-02-03T00:00:00|Unknown|IDLE+POWERED_DOWN',
    'not modelled: State=IDLE+POWERED_DOWN',
  ],
  ['reservations.txt', 'Name|Start|End|NodeName|TRES\nr|2024-02-03T00:00:00|Unknown|c1|cpu=2', 'only some cores'],
  ['gres.conf', 'NodeName=c1 Name=gpu File=/dev/nvidia0', 'lists 1 GPU for c1, but its NodeName line has 0'],
])('what %s holds and a replay cannot follow is said: %#', (file, text, warning) => {
  expect(withTables({ [file]: text }).warnings).toEqual([expect.stringContaining(warning)]);
});

test('files damaged at random give a sound machine or a refusal', () => {
  const pieces = [
    '',
    '\n',
    '\\',
    '#',
    '"',
    '=',
    '|',
    ',',
    '[',
    ']',
    '-',
    ':',
    ' ',
    '0',
    '999999999999',
    '__proto__',
    'constructor',
    '\u001b',
  ];
  const edit = fc.tuple(fc.nat(), fc.nat(), fc.nat(6), fc.constantFrom(...pieces));
  const forms = [FOLDER, { 'slurm.conf': Object.values(SHOWN).join('') }];
  let accepted = 0;
  const property = fc.property(
    fc.constantFrom(...forms),
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    (form, edits) => {
      const files = { ...form };
      for (const [which, where, length, piece] of edits) {
        const name = Object.keys(files)[which % Object.keys(files).length];
        const at = where % files[name].length;
        files[name] = files[name].slice(0, at) + piece + files[name].slice(at + length);
      }
      let machine: ReturnType<typeof parseMachine>;
      try {
        machine = parseMachine(files['slurm.conf'], 'slurm.conf', files);
      } catch (error) {
        if (!(error instanceof SchedsimError)) throw error;
        expect(error.message).toMatch(/^\w+\.(conf|txt)(, line \d+)?: \P{Cc}+$/u);
        return;
      }
      accepted++;
      const { nodes, partitions, associations, warnings } = machine;
      expect(JSON.parse(JSON.stringify(machine))).toEqual(machine);
      expect(
        nodes.every(({ cpus, cores, threads }) => Number.isInteger(cores) && cores > 0 && cpus === cores * threads),
      ).toBe(true);
      expect(partitions.flatMap((partition) => partition.nodes).every((node) => node in nodes)).toBe(true);
      expect(associations.every(({ parent }, at) => parent < at)).toBe(true);
      expect(warnings.join('')).not.toMatch(/\p{Cc}/u);
    },
  );
  fc.assert(property, search(1500));
  expect(accepted).toBeGreaterThan(inProportion(200));
});
