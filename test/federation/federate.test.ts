import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { RandomStream } from '../../src/kernel/random.ts';
import { sacctLines } from '../slurm/support.ts';
import { root, schedsim, scratch } from '../support/cli.ts';
import { checkRouting, checkStarts, jobsIn } from '../support/literal-federation.js';
import { hasPython } from '../support/python.ts';
import { testEach } from '../support/slow.ts';

const THREADED = ['barrier', 'horizon', 'optimistic'];

/** A row is submit, width, run, and perhaps estimate and user. */
function swf(processors, rows) {
  const lines = rows.map(
    ([submit, procs, run, estimate = run, user = 1], at) =>
      `${at + 1} ${submit} -1 ${run} ${procs} -1 -1 ${procs} ${estimate} -1 1 ${user} 1 -1 -1 -1 -1 -1\n`,
  );
  return `; MaxProcs: ${processors}\n${lines.join('')}`;
}

/** Times are multiples of `unit`, so that many things happen at once. */
function drawn(seed, processors, unit = 300) {
  const random = new RandomStream(seed);
  const upTo = (most) => 1 + (random.step() % most);
  let submit = 1000 * seed;
  const rows = Array.from({ length: 400 }, (_, job) => {
    const run = 300 * upTo(8);
    // The second job is just before the first unit, which puts the rest on multiples of it on the federation's clock.
    submit += job === 1 ? unit - 1 : unit * (upTo(6) - 1);
    return [submit, upTo(processors), run, run * upTo(3), upTo(4)];
  });
  return swf(processors, rows);
}

const FILES = {
  'a.swf': swf(4, JSON.parse('[[1001,4,1000], [1002,4,500], [1003,2,300], [1004,4,400], [1005,4,100]]')),
  'b.swf': swf(4, JSON.parse('[[50,4,200], [153,1,50]]')),
  'x.swf': drawn(1, 16),
  'y.swf': drawn(2, 8),
  'z.swf': drawn(3, 12),
};
const XYZ = ['x.swf', 'y.swf', 'z.swf'];

function site(files = {}) {
  const cwd = scratch();
  for (const [name, text] of Object.entries({ ...FILES, ...files })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const attempt = (...args) => schedsim(['federate', ...args], { cwd });
  const print = (...args) => {
    const { status, stdout, stderr } = attempt(...args);
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const json = (...args) => JSON.parse(print(...args, '--json', '--jobs-out', 'jobs.csv'));
  const refusal = (...args) => {
    const { status, stdout, stderr } = attempt(...args);
    expect([status, stdout]).toEqual([1, '']);
    return stderr;
  };
  return { cwd, print, json, refusal, rows: () => jobsIn(join(cwd, 'jobs.csv')) };
}

const everyExecutorAgrees = ({ json }, ...args) => {
  const expected = json(...args);
  expect(expected.moved).toBeGreaterThan(50);
  for (const [executor, threads] of Object.entries({ barrier: '1', horizon: '5', optimistic: '2' })) {
    expect(json(...args, '--executor', executor, '--threads', threads)).toEqual(expected);
  }
  return expected;
};

test('two sites give what was worked out by hand', () => {
  const { json, rows, print } = site();
  const { moved, sites, overall } = json('a.swf', 'b.swf', '--transfer', '100');
  // a's third and fourth jobs leave a backlog of 500 for 100 and 250. They reach b before its second, and drive it out.
  expect(
    rows()
      .map(({ ran_at, start }) => `${ran_at} ${start}`)
      .join(),
  ).toBe('a 1,a 1001,b 201,b 501,a 1501,b 1,a 1601');
  expect(moved).toBe(3);
  expect(sites.map(({ wait, alone }) => [wait.mean, wait.max, alone.wait.mean])).toEqual([
    [638, 1496, 1298],
    [748.5, 1497, 48.5],
  ]);
  expect(sites[0].ranAt).toEqual([
    { jobs: 3, work: 6400 },
    { jobs: 2, work: 2200 },
  ]);
  expect(overall).toMatchObject({ jobs: 7, meanWait: 4687 / 7, weightedResponse: 9_607_750 / 9450 });
  expect(overall.alone).toEqual({ meanWait: 6587 / 7, weightedResponse: 12_677_750 / 9450 });

  const text = print('a.swf', 'b.swf', '--transfer', '100');
  expect(text).toMatch(/^Moved +3 of 7 jobs \(42\.9%\)$/m);
  expect(text).toMatch(/^a +3 +2 +25\.6%$/m);
  expect(text).toMatch(/^a +24m 58s → 8m 17s +35m 16s → 23m 17s +36m 36s → 24m 56s /m);
  expect(text).toMatch(/^a +21m 38s +10m 38s +-50\.8% .* 3 of 5 /m);
  expect(text).toContain('a: The log ends after 4s, 3.9% of the longest');
  expect(text).toContain('b: Its jobs fall in only 2 periods of 20');
  expect(text).toContain('Response time weighted by work is 24% lower: 16m 57s against 22m 22s.');
});

testEach(
  [
    ['300', 'easy'],
    ['3600', 'conservative'],
    ['4500', 'sjbf'],
  ],
  ([, policy]) => policy !== 'easy',
)('with a transfer of %s under %s, every executor follows the literal rules', async (transfer, policy) => {
  const here = site();
  const summary = everyExecutorAgrees(here, ...XYZ, '--transfer', transfer, '--policy', policy);
  checkRouting(here.rows(), summary);
  await checkStarts(here.rows(), summary, here.cwd);
});

test('with fractions of a second, no job starts before it arrives', { tags: 'slow' }, () => {
  const here = site({ 'x.swf': drawn(1, 16, 300.1), 'y.swf': drawn(2, 8, 300.1), 'z.swf': drawn(3, 12, 300.1) });
  everyExecutorAgrees(here, ...XYZ, '--transfer', '300.1');
  const early = here.rows().filter(({ home, ran_at, wait }) => !(wait >= (home === ran_at ? 0 : 300.1 - 1e-6)));
  expect(early).toEqual([]);
});

test('sites between which nothing moves equal plain replays, even by a policy that reads the clock', {
  tags: 'slow',
}, () => {
  const { json, cwd, print } = site();
  const flags = ['--policy', 'multifactor', '--speculate', '--reservations', '0.1', '--warm-up', '0.2'];
  const { moved, sites } = json(...XYZ, '--transfer', '1e9', ...flags);
  const plain = XYZ.map((log) => JSON.parse(schedsim(['replay', log, ...flags, '--json'], { cwd }).stdout).wait);
  expect([moved, sites.map(({ wait }) => wait), sites.map(({ alone }) => alone.wait)]).toEqual([0, plain, plain]);
  expect(print(...XYZ, '--transfer', '1e9')).toContain('No job moved');
});

test('a site that takes in the overflow of a busy one pays, and the busy one gains', () => {
  const everyHour = (row) =>
    Array.from({ length: 600 }, (_, hour) => row.map((at) => [3600 * hour + at, 4, 1000])).flat();
  const { json, print } = site({ 'busy.swf': swf(4, everyHour([0, 1, 2])), 'calm.swf': swf(4, everyHour([0, 1500])) });
  // Each hour, busy's third job waits 998 s at calm instead of 1,998 at home, and calm's second waits 500 s for it.
  const { sites } = json('busy.swf', 'calm.swf', '--transfer', '1');
  expect(sites.map(({ periods }) => periods.verdict)).toEqual(['better', 'worse']);
  const text = print('busy.swf', 'calm.swf', '--transfer', '1');
  expect(text).toContain('By mean wait, busy (33% lower) gains; calm (4m 10s against 0s) pays.');
  expect(text).toMatch(/^busy +16m 39s +11m 06s +-33\.4% +-33\.\d% to -33\.\d% +20 of 20 +gains$/m);
});

test('a federation file gives each site its own policy and settings, and flags override it', { tags: 'slow' }, () => {
  const here = site({
    'in/centre.yaml': `version: 1
transfer: 5m
settings: { highPriority: 0.8, reservations: 0.05 }
sites:
  - { log: ../x.swf, name: Big, policy: multifactor, params: { depth: 2 }, settings: { speculate: true } }
  - { log: ../y.swf, policy: ${join(root, 'policies/selective.ts')}, settings: { processors: 10 } }
  - { log: ../z.swf, policy: easy++, settings: { eventOrder: pyss } }`,
  });
  const { transfer, sites } = everyExecutorAgrees(here, 'in/centre.yaml');
  const described = sites.map(({ name, policy, processors }) => `${name} ${policy.name} ${processors}`);
  expect([transfer, ...described]).toEqual([300, 'Big multifactor 16', 'y selective 10', 'z easy++ 12']);
  const flagged = here.json('in/centre.yaml', '--transfer', '1h', '--policy', 'fcfs', '--processors', '20');
  expect(flagged).toMatchObject({ transfer: 3600, sites: Array(3).fill({ policy: { name: 'fcfs' }, processors: 20 }) });
});

test('a job goes only to a site whose nodes could run it', () => {
  const rows = [
    ['first', 8, 0, '', 100],
    ['second', 8, 0, '', 100],
    ['plain', 4, 0, '', 100],
    ['long', 4, 0, '', 7200],
    ['gpu', 1, 1, '', 100],
    ['choosy', 1, 0, 'fast', 100],
    ['wide', 8, 0, '', 100],
  ].map(([job, ...rest], at) => [job, at, ...rest, rest.at(-1)].join());
  const { json, rows: jobs } = site({
    'home.csv': `job,submit,procs,gpus,features,run,estimate\n${rows.join('\n')}\n`,
    'idle.swf': swf(4, [[0, 1, 1]]),
    'home.conf': 'NodeName=h1 CPUs=4 Gres=gpu:1 Features=fast\nNodeName=h2 CPUs=4\n',
    'brief.conf': 'NodeName=b[1-2] CPUs=2 Features=fast\nPartitionName=p Nodes=ALL Default=YES MaxTime=60\n',
    'away.js': "export default { name: 'away', route: (job, sites) => sites[job.id === 'first' ? 0 : 1] };",
    'f.yaml': `routing: away.js
sites: [{ log: home.csv, machine: home.conf }, { name: nodes, log: idle.swf, machine: brief.conf }, { name: pool, log: idle.swf }]`,
  });
  json('f.yaml');
  const places = jobs().filter(({ home }) => home === 'home');
  expect(places.map(({ job, ran_at }) => `${job} ${ran_at}`).join()).toBe(
    'first home,second home,plain nodes,long pool,gpu home,choosy home,wide home',
  );
});

test('sites of nodes share jobs under every executor, and one node is as good as a pool', { tags: 'slow' }, () => {
  const sites = (...machines) => JSON.stringify({ sites: XYZ.map((log, at) => ({ log, machine: machines[at] })) });
  const here = site({
    'one.conf': 'NodeName=n CPUs=16\n',
    'four.conf': 'NodeName=n[1-4] CPUs=3\n',
    'one.yaml': sites('one.conf'),
    'mixed.yaml': sites('one.conf', undefined, 'four.conf'),
  });
  const waits = (...args) => here.json(...args).sites.map(({ wait }) => wait);
  expect(waits('one.yaml')).toEqual(waits(...XYZ));
  everyExecutorAgrees(here, 'mixed.yaml');
});

test('under slurm, jobs that wait for each other or for a time stay at home, and guests are scheduled', {
  tags: 'slow',
}, () => {
  const log = (...jobs) => `${sacctLines(jobs).join('\n')}\n`;
  const { json, rows } = site({
    'slurm.conf': 'NodeName=n CPUs=2\nPartitionName=p Nodes=ALL Default=YES\n',
    'a.txt': log(
      [0, 100, '-n 1'],
      [1, 100, '-n 1 -d afterok:1', { eligible: 100 }],
      [2, 100, '-n 1 --begin=now+500', { eligible: 502 }],
      [3, 100, '-n 1'],
    ),
    'b.txt': log([0, 10, '-n 1']),
    'away.js': "export default { name: 'away', route: (_, sites) => sites.at(-1) };",
  });
  const args = [
    'a.txt',
    'b.txt',
    '--machine',
    'slurm.conf',
    '--policy',
    'slurm',
    '--routing',
    'away.js',
    '--transfer',
    '20',
  ];
  expect(json(...args, '--executor', 'optimistic')).toEqual(json(...args));
  const jobs = rows();
  expect(jobs.map(({ ran_at }) => ran_at).join('')).toBe('aaaba');
  // Slurm takes a few seconds to notice that a job can start.
  expect(jobs.map(({ start }, at) => Math.floor((start - [1, 101, 503, 24, 21][at]) / 60))).toEqual([0, 0, 0, 0, 0]);
});

test.skipIf(!hasPython())(
  'a Python policy runs at a site, on any executor that needs no copy',
  { tags: 'slow' },
  () => {
    const { json, refusal } = site();
    const waits = (...flags) => json('x.swf', 'y.swf', ...flags).sites.map(({ wait }) => wait);
    const inPython = ['--policy', join(root, 'policies/easy.py')];
    expect([waits(...inPython), waits(...inPython, '--executor', 'horizon')]).toEqual([waits(), waits()]);
    expect(refusal('x.swf', 'y.swf', ...inPython, '--executor', 'optimistic')).toContain('optimistic cannot copy');
  },
);

test('the version-1 federation file opens', { tags: 'slow' }, () => {
  const { transfer, routing, sites } = site().json(join(root, 'test/fixtures/federation-1/federation.yaml'));
  expect([transfer, routing.name, ...sites.map(({ name }) => name)]).toEqual([300, 'small-jobs', 'East', 'West']);
});

test("a guest's user is not the host's user of the same name, unless users are shared", () => {
  const { cwd, print } = site({
    'tell.js': `export default { name: 'tell', onEnd: (job) => console.error('>', job.id, job.user) };`,
  });
  const guests = (...flags) =>
    schedsim(['federate', 'a.swf', 'b.swf', '--transfer', '100', '--policy', 'tell.js', ...flags], { cwd }).stderr;
  expect(guests()).toContain('> a/3 a/1\n');
  expect(guests('--users', 'shared')).toContain('> a/3 1\n');
  expect(print('a.swf', 'a.swf')).toMatch(/^Jobs from +ran at a-1 +ran at a-2/m);
});

const routing = (body, before = '') =>
  `import { defineRouting } from 'schedsim';\n${before}\nexport default defineRouting({ name: 'mine', ${body} });`;

test('a routing file has memory and random numbers that are rolled back', { tags: 'slow' }, () => {
  const here = site({
    'turns.ts': routing(`memory: () => ({ turn: 0 }),
      route: (_, sites, { memory, random }) => sites[(memory.turn++ + (random() < 0.5 ? 1 : 0)) % sites.length]`),
    'least.ts': routing(
      'route: (_, sites) => sites.sort((a, b) => a.backlog + a.transfer - (b.backlog + b.transfer))[0]',
    ),
  });
  everyExecutorAgrees(here, ...XYZ, '--routing', 'turns.ts');
  expect(here.json(...XYZ, '--routing', 'least.ts').sites).toEqual(here.json(...XYZ).sites);
});

test('optimistic refuses what it cannot copy, and the other executors run it', { tags: 'slow' }, () => {
  const { json, refusal } = site({
    'class.js': `class Seen {}\nexport default { name: 'class', memory: () => new Seen() };`,
    'counter.js': `let calls = 0;\nexport default { name: 'counter', priority: () => calls++ % 7, priorityPeriod: 3600 };`,
    'turns.ts': routing('route: (_, sites) => sites[turn++ % sites.length]', 'let turn = 0;'),
  });
  for (const [flag, file, cause] of [
    ['--policy', 'class.js', 'site x: policy "class", hook memory'],
    ['--policy', 'counter.js', 'counter.js keeps state outside its memory'],
    ['--routing', 'turns.ts', 'turns.ts keeps state outside its memory'],
  ]) {
    expect(refusal(...XYZ, flag, file, '--executor', 'optimistic')).toMatch(new RegExp(`cannot copy.*${cause}`));
    expect(json(...XYZ, flag, file, '--executor', 'barrier', '--threads', '2')).toEqual(json(...XYZ, flag, file));
  }
});

test.each(['sequential', ...THREADED])("a routing's fault is named under %s", (executor) => {
  const { refusal } = site({ 'bad.ts': routing("route: (job, sites) => (job.id === '2' ? 1 : sites[0])") });
  expect(refusal('a.swf', 'b.swf', '--routing', 'bad.ts', '--executor', executor)).toBe(
    'error: site a: routing "mine", job 2: returned 1; it must return one of the sites it is given\n',
  );
});

test.each([
  [['a.swf'], '', 'needs two or more logs'],
  [['a.swf', 'b.swf', '--transfer', '0'], '', '--transfer must be seconds, from 0.001'],
  [['a.swf', 'gone.swf'], '', 'site gone: cannot read'],
  [['a.swf', 'b.swf', '--report', 'b.swf'], '', 'it is the same file as b.swf'],
  [['a.swf', 'f.yaml'], '', 'f.yaml names its own logs'],
  [['f.yaml'], 'version: 2\nnew: 1', 'reads federations of version 1, not 2'],
  [['f.yaml'], 'sites: [a.swf]', 'sites must be a list of two or more'],
  [['f.yaml'], 'sites: [a.swf, { name: b }]', 'sites[1].log is missing'],
  [['f.yaml'], 'sites: [a.swf, { log: b.swf, processors: 9 }]', 'write processors, under settings'],
  [['f.yaml'], 'settings: { load: -1 }\nsites: [a.swf, b.swf]', 'f.yaml: settings.load must be a number'],
  [['f.yaml'], 'sites: [a.swf, { log: b.swf, params: { x: 1 } }]', 'site b: policy "easy"'],
  [['f.yaml'], 'sites: [{ log: a.swf, name: n }, { log: b.swf, name: n }]', 'two sites are named "n"'],
])('%j with %j is refused', (args, file, message) => {
  expect(site({ 'f.yaml': file }).refusal(...args)).toContain(message);
});

test("the page draws the gains, the flows and the periods, and a site's name stays text", () => {
  const name = '</text><img src=x>\u001b[2J';
  const { print, cwd } = site({ 'f.yaml': JSON.stringify({ sites: [{ log: 'x.swf', name }, 'y.swf'] }) });
  expect(print('f.yaml', '--report', 'page.html')).not.toContain('\u001b');
  const page = readFileSync(join(cwd, 'page.html'), 'utf8');
  expect(page.match(/<figure>/g)).toHaveLength(6);
  expect(page).not.toMatch(/<img|NaN|undefined|Infinity/);
});
