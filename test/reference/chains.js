// Holds inferred dependencies and throttles against the truth, and what-ifs against changes that a real Slurm was given.
// With --write, it redoes the manual's table.
//   node test/reference/chains.js SHARED [--write]
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readMachine, readTrace, simulate } from '../../dist/index.js';
import { run, runChecks, showTable } from '../support/checks.js';
import { denseSite, HOURS } from '../support/dense-site.js';

const sites = join(process.argv[2], 'slurm/next-cases/sites');
const folderOf = (name) => (name === 'campus-deep' ? join(sites, '../../snapshots', name) : join(sites, name));
const RECORDINGS = ['jobs.txt', 'again.txt'];
const baseOf = (id) => Number.parseInt(id, 10);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** The jobs of an export that ran, with their times in seconds. */
function rowsIn(path) {
  const [names, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('|'));
  const value = (cell) => (/^\d{4}-\d\d-/.test(cell) ? Date.parse(`${cell}Z`) / 1000 : cell);
  return rows
    .map((cells) => Object.fromEntries(cells.map((cell, at) => [names[at], value(cell)])))
    .filter(({ State }) => State === 'COMPLETED');
}

/** By the id of a job or an array, what schedsim infers of it. */
async function inferredIn(log, machine) {
  const { trace } = simulate(await readTrace(log), { policy: 'slurm', machine: await readMachine(machine) }).setup
    .workload;
  const found = new Map();
  for (const [at, chain] of trace.chains)
    found.set(baseOf(trace.records.id[at]), { ...found.get(baseOf(trace.records.id[at])), ...chain });
  return { found, isDense: trace.warnings.some((warning) => warning.includes('so dense')) };
}

/** Takes every match: the latest earlier job that ended in the 5 s up to Eligible, and any array whose Eligibles differ. */
function everyMatch(calls) {
  const ended = new Map();
  for (const { id, user, end } of calls) ended.set(`${user} ${end}`, [...(ended.get(`${user} ${end}`) ?? []), id]);
  const found = calls.map(({ id, user, submit, first, last, throttle }) => {
    const ids = [0, 1, 2, 3, 4, 5]
      .flatMap((lag) => ended.get(`${user} ${first - lag}`) ?? [])
      .filter((other) => other < id);
    return [
      id,
      {
        after: first - submit > 3 && ids.length > 0 ? Math.max(...ids) : undefined,
        throttle: last - first > 3 ? throttle : undefined,
      },
    ];
  });
  return new Map(found);
}

/** One entry for each call of sbatch, from its runs. */
function callsOf(runs, truthOf) {
  const calls = new Map();
  for (const one of runs.toSorted((a, b) => a.submit - b.submit)) {
    const { user, submit, eligible } = one;
    const id = baseOf(one.id);
    const call = calls.get(id) ?? { id, user, submit, first: eligible, last: eligible, end: 0, ...truthOf(one) };
    calls.set(id, call);
    call.end = Math.max(call.end, one.end);
    if (submit === call.submit)
      [call.first, call.last] = [Math.min(call.first, eligible), Math.max(call.last, eligible)];
  }
  return [...calls.values()];
}

/** Only what a log can show counts: a dependency that delayed Eligible, and a throttle that made Eligibles differ. */
function scoreOf(calls, found, grace = 3) {
  const count = (among, test) => among.filter((call) => test(found.get(call.id) ?? {}, call)).length;
  const shown = calls.filter(({ stated }) => !stated);
  const late = shown.filter(({ submit, first }) => first - submit > grace);
  const spread = calls.filter(({ first, last }) => last - first > grace);
  const [dependent, throttled] = [
    late.filter(({ after }) => after.length > 0),
    spread.filter(({ throttle }) => throttle < Infinity),
  ];
  return {
    dependent: dependent.length,
    missed: count(dependent, ({ after }) => after === undefined),
    wrongJob: count(dependent, ({ after }, call) => after !== undefined && !call.after.includes(Number(after))),
    otherLate: late.length - dependent.length,
    falseDependency: count(shown, ({ after }, call) => after !== undefined && call.after.length === 0),
    throttled: throttled.length,
    missedThrottle: count(throttled, ({ throttle }, call) => throttle !== call.throttle),
    otherSpread: spread.length - throttled.length,
    falseThrottle: count(calls, ({ throttle }, call) => throttle !== undefined && call.throttle === Infinity),
  };
}

const scores = {};
const add = (name, score) => {
  scores[name] = Object.fromEntries(
    Object.entries(score).map(([key, count]) => [key, count + (scores[name]?.[key] ?? 0)]),
  );
};

/** The shares of what was inferred that may be false, and of the truth that may be missed. */
function assertFew(name, wrong, missed) {
  const score = scores[name];
  const inferred = score.dependent - score.missed + score.falseDependency;
  assert(score.falseDependency <= wrong * inferred, `${name}: too many dependencies are false`);
  assert(score.missed <= missed * score.dependent, `${name}: too many dependencies are missed`);
  assert(score.falseThrottle + score.missedThrottle <= 0.05 * score.throttled, `${name}: too many throttles are wrong`);
}

async function onDenseSite(folder, name, options, withReasons) {
  const runs = denseSite(options);
  const date = (seconds) => new Date(Date.UTC(2024, 2, 1, 0, 0, seconds)).toISOString().slice(0, 19);
  const rows = runs.map(({ id, user, submit, eligible, start, end, fails, reason = 'None' }) =>
    [
      id,
      `u${user}`,
      ...[submit, eligible, start, end].map(date),
      1,
      fails ? 'NODE_FAIL' : 'COMPLETED',
      withReasons ? reason : '',
    ].join('|'),
  );
  const [log, machine] = ['jobs.txt', 'slurm.conf'].map((file) => join(folder, file));
  writeFileSync(log, ['JobID|User|Submit|Eligible|Start|End|NCPUS|State|Reason', ...rows, ''].join('\n'));
  writeFileSync(machine, 'NodeName=n[1-20] CPUs=32\n');
  const calls = callsOf(runs, ({ call }) => ({ after: call.after.map(({ id }) => id), throttle: call.throttle }));
  const { found, isDense } = await inferredIn(log, machine);
  add(name, scoreOf(calls, found, options.gap));
  return { runs, calls, isDense };
}

function checkChange(name, points) {
  const meanWait = (log) => {
    const waits = rowsIn(log).map(({ Start, Submit }) => Start - Submit);
    return sum(waits) / waits.length;
  };
  const [deep, larger] = ['deep', 'larger'].map((size) => folderOf(`${name}-${size}`));
  for (const files of [['jobs.txt'], ['again.txt'], ['jobs.txt', 'reasons.txt'], ['jobs.txt', 'scripts.txt']]) {
    const real = 100 * (1 - meanWait(join(larger, files[0])) / meanWait(join(deep, files[0])));
    const flags = [
      '--machine',
      join(deep, 'site'),
      '--what-if',
      `machine=${join(larger, 'site')}`,
      '--policy',
      'slurm',
      '--measure',
      'wait',
    ];
    const output = run(process.execPath, [
      'bin/run.js',
      'compare',
      ...files.map((file) => join(deep, file)),
      ...flags,
      '--json',
    ]);
    const [before, after] = JSON.parse(output).cases[0].policies.map(({ wait }) => wait.mean);
    const predicted = 100 * (1 - after / before);
    console.log(
      `     ${name}, ${files.join(' with ')}: ${predicted.toFixed(1)}% lower, and really ${real.toFixed(1)}%`,
    );
    assert(Math.abs(predicted - real) <= points, `that is over ${points} points apart`);
  }
}

await runChecks('chains', {
  'half as many nodes again for pipelines': () => checkChange('pipelines', 8),
  'half as many nodes again for campus': () => checkChange('campus', 12),
  async 'the recordings'() {
    for (const folder of [...readdirSync(sites).filter((name) => !name.includes('.')), 'campus-deep'].map(folderOf)) {
      const steps = new Map(
        JSON.parse(readFileSync(join(folder, 'workload.json'))).steps.map((step) => [step.name, step]),
      );
      for (const file of RECORDINGS) {
        const runs = rowsIn(join(folder, file)).map((row) => ({
          ...{ id: row.JobID, user: row.User, submit: row.Submit, eligible: row.Eligible, end: row.End },
          name: /(\w+)\.sh/.exec(row.SubmitLine)[1],
        }));
        const calls = callsOf(runs, ({ name }) => {
          const { directives, sbatch = '' } = steps.get(name);
          const idOf = ([, other]) => baseOf(runs.find((one) => one.name === other)?.id);
          const throttle = Number(/%(\d+)/.exec(directives)?.[1] ?? Infinity);
          return { after: [...directives.matchAll(/\{(\w+)\}/g)].map(idOf), stated: sbatch.includes('{'), throttle };
        });
        const [log, reasons, machine] = [file, 'reasons.txt', 'site'].map((name) => join(folder, name));
        const { found, isDense } = await inferredIn(log, machine);
        assert(!isDense, `${log} is called dense`);
        add('Recordings', scoreOf(calls, found));
        add('Recordings, taking every match', scoreOf(calls, everyMatch(calls)));
        if (file === 'jobs.txt' && existsSync(reasons))
          add('Recordings, with Reason', scoreOf(calls, (await inferredIn([log, reasons], machine)).found));
      }
    }
    assert.equal(scores.Recordings.wrongJob, 0);
    assertFew('Recordings', 0.02, 0.02);
    assertFew('Recordings, with Reason', 0, 0.02);
  },
  async 'a dense log'(folder) {
    const { runs, calls, isDense } = await onDenseSite(folder, 'Dense', {});
    const span = HOURS * 3600;
    const seconds = new Set(runs.map(({ end }) => end).filter((end) => end < span)).size;
    console.log(`     ${runs.length} runs, with an end in ${((100 * seconds) / span).toFixed(0)}% of the seconds`);
    add('Dense, taking every match', scoreOf(calls, everyMatch(calls)));
    await onDenseSite(folder, 'Dense, with Reason', {}, true);
    await onDenseSite(folder, 'Dense, passes 20 s apart', { gap: 20 });
    const accruing = await onDenseSite(folder, 'Dense, limit on accrual', { accruing: 50 });
    add('The same, taking every match', scoreOf(accruing.calls, everyMatch(accruing.calls)));
    assert(isDense, 'no warning says that the log is dense');
    for (const name of ['Dense', 'Dense, passes 20 s apart', 'Dense, limit on accrual']) assertFew(name, 0.03, 0.25);
    assertFew('Dense, with Reason', 0, 0.02);
  },
});

const headings = [
  'Log',
  'Dependent',
  'Missed',
  'Wrong job',
  'Otherwise late',
  'False',
  'Throttled',
  'Missed',
  'Otherwise uneven',
  'False',
];
const rows = Object.entries(scores).map(([name, score]) => [
  name,
  ...Object.values(score).map((count) => count.toLocaleString('en')),
]);
showTable([headings, ...rows], 'docs/slurm.md');
