// Small Slurm sites and their logs, written out in a test.
import { parseMachine } from '../../src/cluster/parse.ts';
import { nodesOf } from '../../src/cluster/placement.ts';
import { latestRun } from '../../src/cluster/placements.ts';
import { replay } from '../../src/index.ts';
import { audit } from '../../src/metrics/audit.ts';
import { traceFrom } from '../support/machines.ts';

/** Second 0 is on the hour. */
export const dateAt = (seconds) => new Date(Date.UTC(2024, 2, 1, 9, 0, seconds)).toISOString().slice(0, 19);

export const table = (...rows) => `${rows.join('\n')}\n`;

/** `conf` is slurm.conf with semicolons between its lines. */
export const siteOf = (conf, files = {}) => parseMachine(conf.split(/;\s*/).join('\n'), 'slurm.conf', files);

/** A job is [submit, run, sbatch's flags, other columns]. Its limit is -t, in minutes. It started when it was eligible. */
export function sacctLines(jobs) {
  const rows = jobs.map(([submit, run, flags, { eligible = submit, start = eligible, ...more } = {}], at) => ({
    JobID: at + 1,
    User: 'ann',
    Account: 'lab',
    QOS: 'normal',
    Partition: / ?-p (\S+)/.exec(flags)?.[1] ?? '',
    Submit: dateAt(submit),
    Eligible: dateAt(eligible),
    Start: dateAt(start),
    End: dateAt(start + run),
    TimelimitRaw: /-t (\S+)/.exec(flags)?.[1] ?? 10,
    State: 'COMPLETED',
    NCPUS: 1,
    Reservation: '',
    ...more,
    SubmitLine: `sbatch ${flags} job.sh`,
  }));
  const names = [...new Set(rows.flatMap(Object.keys))].filter((name) => name !== 'SubmitLine').concat('SubmitLine');
  return [names, ...rows.map((row) => names.map((name) => row[name] ?? ''))].map((cells) => cells.join('|'));
}

export const logOf = (jobs) => traceFrom(sacctLines(jobs));

/** Replays jobs under slurm, and audits the schedule. */
export async function play(conf, jobs, { files, ...options } = {}) {
  const machine = siteOf(conf, files);
  const result = replay(await logOf(jobs), { policy: 'slurm', machine, ...options });
  const { schedule, summary } = result;
  const faults = audit(schedule, options.scenario !== undefined);
  if (faults.length > 0) throw new Error(faults.join('\n'));
  const namesOf = (job) =>
    nodesOf(latestRun(schedule.placements, job)?.parts ?? []).map((at) => schedule.placements.machine.nodes[at].name);
  const starts = [...schedule.start];
  return { starts, nodes: starts.map((_, job) => namesOf(job).join(' ')), jobs: [...result.jobs()], summary, schedule };
}

export const startsOf = async (...given) => (await play(...given)).starts;
export const nodesFor = async (...given) => (await play(...given)).nodes;
