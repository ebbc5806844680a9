import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { schedsim, scratch } from '../support/cli.ts';

/** Site a has three jobs of 1,000 s at once, and b one of 10 s. Each has one node of one CPU. */
function federation(file, ...args) {
  const cwd = scratch();
  mkdirSync(join(cwd, 'site'));
  const files = {
    'a.csv': `submit,procs,run\n${'1,1,1000\n'.repeat(3)}`,
    'b.csv': 'submit,procs,run\n1,1,10\n',
    'site/slurm.conf': 'AccountingStorageEnforce=limits\nNodeName=n1 CPUs=1\nPartitionName=p Nodes=n1 Default=YES\n',
    'f.yaml': file,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const flags = ['--machine', 'site', '--json', '--jobs-out', 'jobs.csv'];
  const { status, stdout, stderr } = schedsim(['federate', 'f.yaml', ...flags, ...args], { cwd });
  expect(status, stderr).toBe(0);
  const rows = readFileSync(join(cwd, 'jobs.csv'), 'utf8').split('\n').slice(1, 4);
  return { sites: JSON.parse(stdout).sites, ranAt: rows.map((row) => row.split(',')[2]).join('') };
}

test('the changes of the file, of a site and of the flags add up, and hold for the site alone', () => {
  const file = `settings: { set: { partition.p.MaxTime: 2h } }\nsites: [{ log: a.csv, settings: { nodes.p: +2 } }, b.csv]`;
  const { sites } = federation(file, '--set', 'qos.normal.MaxWall=1h');
  const common = { 'partition.p.MaxTime': '2h', 'qos.normal.MaxWall': '1h' };
  expect(sites.map(({ settings }) => settings.set)).toEqual([{ ...common, 'nodes.p': '+2' }, common]);
  expect(sites.map(({ processors, alone }) => `${processors} ${alone.wait.mean}`)).toEqual(['3 0', '1 0']);
});

test("no job is sent to a site whose time limit it is over, and a site's own follow overLimit", {
  tags: 'slow',
}, () => {
  expect(federation('sites: [a.csv, b.csv]').ranAt).toBe('aba');
  for (const name of ['partition.p.MaxTime', 'qos.normal.MaxWall'])
    expect(federation(`sites: [a.csv, { log: b.csv, settings: { set: { ${name}: 10m } } }]`).ranAt).toBe('aaa');
  const cut = 'sites: [{ log: a.csv, settings: { partition.p.MaxTime: 5m, overLimit: kill } }, b.csv]';
  expect(federation(cut).sites[0].alone.wait.mean).toBe(300);
});
