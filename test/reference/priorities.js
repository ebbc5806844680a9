// Holds the `slurm` policy's priorities and Fair Tree to what sprio and sshare printed at three moments of a real Slurm.
//   node test/reference/priorities.js SHARED
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readMachine, readTrace, simulate } from '../../dist/index.js';
import { runChecks } from '../support/checks.js';

const [campus, cases] = ['snapshots/campus-deep', 'cases'].map((folder) => join(process.argv[2], 'slurm', folder));
const read = (...path) => readFileSync(join(...path), 'utf8');
const seconds = (date) => Date.parse(`${date}Z`) / 1000;
const dateOf = (time) => new Date(time * 1000).toISOString().slice(0, 19);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const DAY = 86_400;

function rowsOf(text, separator = '|') {
  const [names, ...rows] = text.match(/\S.*/g).map((line) => line.split(separator));
  return rows.map((cells) => Object.fromEntries(names.map((name) => [name, cells[names.indexOf(name)]])));
}

function assertWithin(what, value, least, most) {
  assert(value >= least && value <= most, `${what} is ${value}, and not from ${least} to ${most}`);
}

const conf = read(campus, 'site/slurm.conf');
const setting = (name) => Number(new RegExp(`^${name}=(\\d+)$`, 'm').exec(conf)[1]);
const [PERIOD, HALF_LIFE, MAX_AGE] = ['CalcPeriod', 'DecayHalfLife', 'MaxAge'].map(
  (name) => 60 * setting(`Priority${name}`),
);
const BACKFILL_INTERVAL = Number(/bf_interval=(\d+)/.exec(conf)[1]);
/** sprio's column for each weight that the site sets. */
const TERMS = { Age: 'AGE', Fairshare: 'FAIRSHARE', JobSize: 'JOBSIZE', QOS: 'QOS' };
const NO_WEIGHTS = Object.fromEntries(Object.keys(TERMS).map((term) => [`PriorityWeight${term}`, 0]));

const finished = rowsOf(read(campus, 'jobs.txt'));
const scripts = new Map(
  read(campus, 'scripts.txt')
    .split('Batch Script for ')
    .slice(1)
    .map((text) => [/\S+/.exec(text)[0], text.match(/(?<=^#SBATCH )(?!--(dependency|array|hold)).*/gm).join(' ')]),
);

/** A job that names a reservation of the next day stays in the queue, and holds up nobody. */
function queued({ User, Account, Partition, QOS }, flags, submit, eligible = submit) {
  const limit = /-t (\d+)/.exec(flags)[1];
  return { User, Account, Partition, QOS, submit, eligible, end: eligible + 1, limit, flags, Reservation: 'later' };
}

/** Replays jobs on a site up to a time. Gives the policy's state there, under any parameters. */
async function pausedAt(time, site, jobs, folder) {
  const [files, log] = [join(folder, 'site'), join(folder, 'jobs.txt')];
  mkdirSync(files, { recursive: true });
  for (const name of ['slurm.conf', 'assoc.txt', 'qos.txt']) writeFileSync(join(files, name), read(site, name));
  const span = `later|${dateOf(time + DAY)}|${dateOf(time + 2 * DAY)}|${/^NodeName=(\S+)/m.exec(read(site, 'slurm.conf'))[1]}`;
  writeFileSync(join(files, 'reservations.txt'), `Name|TimeStart|TimeEnd|NodeName\n${span}\n`);
  const lines = jobs.map((job, at) =>
    [
      ...[at, job.User, job.Account, job.Partition, job.QOS, job.Reservation, job.limit, 'COMPLETED', 1],
      ...[job.submit, job.eligible, job.eligible, job.end].map(dateOf),
      `sbatch ${job.flags} job.sh`,
    ].join('|'),
  );
  const header =
    'JobID|User|Account|Partition|QOS|Reservation|TimelimitRaw|State|NCPUS|Submit|Eligible|Start|End|SubmitLine';
  writeFileSync(log, `${[header, ...lines].join('\n')}\n`);
  const [trace, machine] = [await readTrace(log), await readMachine(files)];
  return (params) => {
    const run = simulate(trace, {
      policy: 'slurm',
      machine,
      params: { batch_sched_delay: 0, AccountingStorageEnforce: '', ...params },
    });
    run.runUntil(time + 1 - trace.startTime);
    const { queue, priorities } = run.engine.jobs.follower.controller.state;
    queue.rank(time - trace.startTime);
    const { record } = run.setup.workload;
    const byJob = new Map(queue.bids.map(({ ticket, priority }) => [record[ticket.job.index], priority]));
    return { priorities: jobs.map((_, at) => byJob.get(at)), tree: priorities.fairTree };
  };
}

/** The jobs that sprio listed wait, and those that had started run when they did, on as many CPUs. */
async function momentIn(name, folder) {
  const at = join(campus, name);
  const now = seconds(rowsOf(read(at, 'times.txt')).find(({ File }) => File === 'sshare-al.txt').Time);
  const squeue = rowsOf(read(at, 'squeue-O.txt'));
  const listed = rowsOf(read(at, 'sprio-l.txt'), / +/).map((printed) => {
    const row = finished.find(({ JobIDRaw }) => JobIDRaw === printed.JOBID);
    const accrued = seconds(squeue.find(({ JOBID }) => JOBID === printed.JOBID).ACCRUE_TIME);
    return { printed, ...queued(row, scripts.get(row.JobID), seconds(row.Submit), accrued) };
  });
  // No file dates the last recalculation, so the oldest job's age does. It must agree with the controller's start.
  const oldest = listed.reduce((one, other) => (other.eligible < one.eligible ? other : one));
  const period = oldest.eligible + Math.round((oldest.printed.AGE / setting('PriorityWeightAge')) * MAX_AGE);
  const booted = Number(/Data since.*\((\d+)\)/.exec(read(at, 'sdiag.txt'))[1]);
  const origin = period - Math.round((period - booted) / PERIOD) * PERIOD;
  assertWithin("the first period's start", origin, booted - 1, booted + 1);
  // sacct lacks the jobs that were held while they ran, though they were charged.
  const ran = read(at, 'scontrol-show-job.txt')
    .split(/^(?=JobId=)/m)
    .map((text) => Object.fromEntries([...text.matchAll(/(\w+)=([^\s(]*)/g)].map(([, key, value]) => [key, value])))
    .filter(({ JobState }) => /^(RUNNING|COMPLET)/.test(JobState))
    .map(({ UserId: User, Account, Partition, QOS, NumCPUs: cpus, StartTime, EndTime }) => {
      const [submit, end] = [StartTime, EndTime].map(seconds);
      return {
        User,
        Account,
        Partition,
        QOS,
        cpus,
        submit,
        eligible: submit,
        end,
        limit: 60,
        flags: `-n ${cpus} --mem=1`,
      };
    });
  // Periods count from the first submit.
  const first = queued(finished[0], '-n 1 -t 1', origin);
  return {
    at,
    now,
    period,
    listed,
    ran,
    under: await pausedAt(now, join(campus, 'site'), [...listed, ...ran, first], folder),
  };
}

async function sprio(name, folder) {
  const { period, listed, under } = await momentIn(name, folder);
  // Whether a pass had tried an exclusive job by the recalculation, and so found its size, hangs on the passes' phase.
  const isUnsure = ({ flags, eligible }) =>
    /--exclusive/.test(flags) && eligible < period && eligible > period - BACKFILL_INTERVAL;
  const compare = (column, priorities, tolerance) => {
    for (const [at, job] of listed.entries()) {
      if (isUnsure(job) && ['JOBSIZE', 'PRIORITY'].includes(column)) continue;
      const printed = Number(job.printed[column]);
      assertWithin(`${column} of job ${job.printed.JOBID}`, priorities[at], printed - tolerance, printed + tolerance);
    }
  };
  for (const [term, column] of Object.entries(TERMS)) {
    const name = `PriorityWeight${term}`;
    // A weight 1,000 times as large shows three decimals of a term, which sprio rounds to a whole number.
    const { priorities } = under({ ...NO_WEIGHTS, [name]: 1000 * setting(name) });
    compare(
      column,
      priorities.map((priority) => priority / 1000),
      0.501,
    );
  }
  compare('PRIORITY', under({}).priorities, 0);
}

/**
 * Slurm decays usage in steps: a run's part of a period from that part's start, and once more by a whole period if the
 * run ended in it. That loses from none to 1.5 periods' decay more than our smooth curve does.
 */
const STEPS = 2 ** ((1.5 * PERIOD) / HALF_LIFE);

async function sshare(name, folder) {
  const { at, now, period, ran, under } = await momentIn(name, folder);
  const { accounts, usage, level, factors } = under({}).tree;
  const rows = rowsOf(read(at, 'sshare-al.txt'));
  assert.equal(rows.length, accounts.all.length);
  for (const row of rows) {
    const own = accounts.all.findIndex(({ account, user = '' }) => account === row.Account && user === row.User);
    const of = `of ${row.User || row.Account}`;
    const jobs = ran.filter((job) => own === 0 || (job.Account === row.Account && [job.User, ''].includes(row.User)));
    // RawUsage also has the jobs that have ended since the recalculation. The other columns do not.
    const since = sum(
      jobs
        .filter(({ end }) => end > period && end <= now)
        .map((job) => job.cpus * (job.end - Math.max(job.submit, period))),
    );
    assertWithin(`RawUsage ${of}`, usage[own] + since, Number(row.RawUsage), (Number(row.RawUsage) + 1) * STEPS);
    if (own === 0) continue;
    const effective = usage[own] / usage[accounts.all[own].parent];
    const printed = { NormUsage: usage[own] / usage[0], EffectvUsage: effective, LevelFS: level[own] };
    for (const [column, value] of Object.entries(printed)) {
      const expected = Number(row[column].replace('inf', 'Infinity'));
      assertWithin(`${column} ${of}`, value, expected / STEPS, expected * STEPS);
    }
    // These two are exact, to the six decimals that sshare prints. Shares show only where there is usage.
    if (effective > 0) assert.equal((level[own] * effective).toFixed(6), row.NormShares, `NormShares ${of}`);
    if (row.User) assert.equal(factors[own].toFixed(6), row.FairShare, `FairShare ${of}`);
  }
}

/** The site weighs no TRES, but ReqTRES has the amounts that Slurm would weigh. */
async function tres(folder) {
  const time = seconds(finished[0].Submit);
  const jobs = finished.map((row) => queued(row, scripts.get(row.JobID), time));
  const under = await pausedAt(time, join(campus, 'site'), jobs, folder);
  for (const resource of ['cpu', 'mem', 'node', 'gres/gpu']) {
    const { priorities } = under({
      ...NO_WEIGHTS,
      PriorityFlags: 'NO_NORMAL_TRES',
      PriorityWeightTRES: `${resource}=10`,
    });
    for (const [at, { JobID, ReqTRES }] of finished.entries()) {
      const amount = Number(new RegExp(`${resource}=(\\d+)`).exec(ReqTRES)?.[1] ?? 0);
      assert.equal(Math.floor(priorities[at] / 10), amount, `${resource} of job ${JobID}`);
    }
  }
}

/** Nor does it weigh partitions. These recordings do, and their first jobs show their priorities before any usage. */
async function partitions(name, folder) {
  const rows = rowsOf(read(cases, name, 'sacct.txt'));
  const time = seconds(rows[0].Submit);
  const early = rows.filter(({ Submit }) => seconds(Submit) <= time + 12);
  const jobs = early.map((row) => queued(row, /^sbatch (.*) job\.sh/.exec(row.SubmitLine)[1], time));
  const under = await pausedAt(time, join(cases, name), jobs, folder);
  assert.deepEqual(
    under({}).priorities,
    early.map(({ Priority }) => Number(Priority)),
  );
}

const MOMENTS = ['moment-1', 'moment-2', 'moment-3'];
await runChecks('priorities', {
  ...Object.fromEntries(MOMENTS.map((name) => [`sprio at ${name}`, (folder) => sprio(name, folder)])),
  ...Object.fromEntries(MOMENTS.map((name) => [`sshare at ${name}`, (folder) => sshare(name, folder)])),
  'the amounts in the TRES factor': tres,
  'the partition factor alone': (folder) => partitions('priority-tier', folder),
  'the partition factor among the others': (folder) => partitions('random-everything', folder),
});
