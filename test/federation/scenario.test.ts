import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { schedsim, scratch } from '../support/cli.ts';

/** Each job fills the machine for 100 s. The first is at second 1, so the log's clock is the federation's. */
const swf = (...submits) =>
  `; MaxProcs: 4\n${submits.map((submit, at) => `${at + 1} ${submit} -1 100 4 -1 -1 4 100 -1 1 1 1 -1 -1 -1 -1 -1\n`).join('')}`;

function federation(files, ...args) {
  const cwd = scratch();
  for (const [name, content] of Object.entries({ 'a.swf': swf(1, 5000), 'b.swf': swf(1), ...files }))
    writeFileSync(join(cwd, name), typeof content === 'string' ? content : JSON.stringify(content));
  const { status, stdout, stderr } = schedsim(['federate', ...args, '--json', '--jobs-out', 'jobs.csv'], { cwd });
  if (status !== 0) return { stderr };
  const rows = readFileSync(join(cwd, 'jobs.csv'), 'utf8').trim().split('\n').slice(1);
  const jobs = rows.map((row) => row.split(',')).map((cells) => [0, 1, 2, 9, 10].map((at) => cells[at]).join(' '));
  return { summary: JSON.parse(stdout), jobs };
}

const LOGS = ['a.swf', 'b.swf'];
const DOWN = [{ at: 1000, failure: { processors: 4, duration: 9000 } }];

test('a site has its scenario alone too, and with sharing its jobs get round the failure', () => {
  const { summary, jobs } = federation({ 's.yaml': DOWN }, ...LOGS, '--scenario', 'a=s.yaml');
  // Home, job, where it ran, and its wait with sharing and alone.
  expect(jobs).toEqual(['a 1 a 0 0', 'a 2 b 600 5000', 'b 1 b 0 0']);
  expect(summary.sites.map(({ scenario }) => scenario)).toEqual([DOWN, undefined]);
  const file = { sites: [{ log: 'a.swf', scenario: 's.yaml' }, 'b.swf'] };
  expect(federation({ 's.yaml': DOWN, 'f.yaml': file }, 'f.yaml').summary).toEqual(summary);
});

test('a site that is down is sent nothing until it reports that it is back', () => {
  // The last of each eight finds a backlog of over 600 s at home.
  const crowds = swf(1, ...[5000, 12_000].flatMap((time) => Array(8).fill(time)));
  const { jobs } = federation({ 'a.swf': crowds, 's.yaml': DOWN }, ...LOGS, '--scenario', 'b=s.yaml');
  expect(jobs.filter((job) => /^a \d+ b/.test(job))).toEqual(['a 17 b 600 700']);
});

test('the jobs that a scenario submits or cancels stay at home', () => {
  const actions = [...DOWN, { at: 6000, cancel: 2 }, { at: 7000, submit: { id: 'x', procs: 2, run: 50 } }];
  const { summary, jobs } = federation({ 's.yaml': actions }, ...LOGS, '--scenario', 'a=s.yaml');
  expect(jobs).toEqual(['a 1 a 0 0', 'a 2 a  ', 'a x a 3000 3000', 'b 1 b 0 0']);
  expect(summary).toMatchObject({ moved: 0, overall: { jobs: 3, meanWait: 1000 } });
});

test('threads give the same, with a change of policy at every site', { tags: 'slow' }, () => {
  const files = {
    'mine.mjs': "export default { name: 'mine', priority: (job) => job.submit };",
    'all.yaml': [{ at: 50, policy: './mine.mjs' }],
    's.yaml': DOWN,
    'b.swf': swf(1, 2, 3),
  };
  const args = [...LOGS, '--scenario', 'all.yaml', '--scenario', 'a=s.yaml'];
  const sequential = federation(files, ...args);
  expect(sequential.jobs.slice(3)).toEqual(['b 2 b 199 199', 'b 3 b 98 98']);
  for (const executor of ['barrier', 'optimistic'])
    expect(federation(files, ...args, '--executor', executor, '--threads', '2')).toEqual(sequential);
});

test('a scenario for no site, or two for one, are refused', () => {
  expect(federation({}, ...LOGS, '--scenario', 'c=s.yaml').stderr).toContain('no site "c"; choose from a and b');
  expect(federation({}, ...LOGS, '--scenario', 'a=s.yaml', '--scenario', 'a=t.yaml').stderr).toContain('twice for a');
  const file = { scenario: 's.yaml', sites: LOGS };
  expect(federation({ 'f.yaml': file }, 'f.yaml').stderr).toContain('write it under a site');
});
