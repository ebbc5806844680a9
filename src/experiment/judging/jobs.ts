// Which jobs a comparison is of, and the periods and groups that they fall into.
import { grouped } from '../../base/text.ts';
import { placeIn, type Term } from '../../metrics/terms.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import { asWorkload, classLabel, classOfEstimate, type Workload } from '../../workload/workload.ts';
import type { Pair } from '../interval.ts';
import type { Partition } from './spread.ts';

export const ALL_JOBS = 'all jobs';

/** The widest job of each band but the last. They do not depend on the machine, which a what-if may change. */
const WIDTHS = [1, 8, 64, 512];

/** Those after the warm-up that finished. */
export function measuredJobs({ workload, start }: Schedule): Int32Array {
  const jobs = new Int32Array(workload.count - workload.warmUp);
  let count = 0;
  for (let job = workload.warmUp; job < workload.count; job++) if (!Number.isNaN(start[job])) jobs[count++] = job;
  return jobs.subarray(0, count);
}

/**
 * The jobs that both schedules measure, as their places in each. A job of the log is known by its record, and one that
 * a scenario added by its id, width and run.
 */
export function sharedJobs(baseline: Schedule, arm: Schedule): Pair<Int32Array> {
  const keyOf = ({ record, added, procs, run }: Workload, job: number): number | string =>
    job < record.length ? record[job] : `${added[job - record.length].id} ${procs[job]} ${run[job]}`;
  const places = new Map<number | string, number>();
  for (const job of measuredJobs(arm)) places.set(keyOf(arm.workload, job), job);
  const shared = measuredJobs(baseline).filter((job) => places.has(keyOf(baseline.workload, job)));
  return [shared, shared.map((job) => places.get(keyOf(baseline.workload, job)) as number)];
}

/**
 * `slurm` counts a wait from Submit, and the others from when the job became eligible. This moves each job's submit
 * back to the earlier of the two, so that the sides' waits differ only as their starts do.
 */
export function fromOneOrigin(schedules: Pair<Schedule>, load: number): Pair<Schedule> {
  const moved = (own: Schedule, other: Schedule): Schedule => {
    const { record, submit, trace } = own.workload;
    const [mine, theirs] = [trace.records.submit, other.workload.trace.records.submit];
    if (mine === theirs) return own;
    const lead = (job: number): number =>
      job < record.length ? Math.max(0, mine[record[job]] - theirs[record[job]]) / load : 0;
    return { ...own, workload: asWorkload({ ...own.workload, submit: submit.map((time, job) => time - lead(job)) }) };
  };
  return [moved(schedules[0], schedules[1]), moved(schedules[1], schedules[0])];
}

/** The same for the same records in any order, and almost never for other records. */
export function fingerprintOf({ record }: Workload, jobs: Int32Array): number {
  let sum = 0;
  for (let at = 0; at < jobs.length; at++) {
    const mixed = Math.imul((jobs[at] < record.length ? record[jobs[at]] : -2) + 1, 0x9e3779b1);
    sum = (sum + Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b)) >>> 0;
  }
  return sum;
}

/**
 * Each job's submit in the log, which no load, shake or feedback moves, so that it is in one period under every arm.
 * A job that a scenario added takes the time of the log's job that arrived last before it.
 */
export function loggedTimes({ trace, record, submit }: Workload, jobs: Int32Array): Float64Array {
  const logged = trace.records.submit;
  const times = new Float64Array(jobs.length);
  for (let at = 0; at < jobs.length; at++) {
    let job = jobs[at];
    if (job >= record.length) {
      const added = submit[job];
      job = record.length - 1;
      while (job > 0 && submit[job] > added) job--;
    }
    times[at] = logged[record[job]];
  }
  return times;
}

function partition(names: readonly string[], jobs: Int32Array, codeOf: (job: number, at: number) => number): Partition {
  const codes = new Int32Array(jobs.length);
  for (let at = 0; at < jobs.length; at++) codes[at] = codeOf(jobs[at], at);
  return { names, codes };
}

export function everyJob(count: number): Partition {
  return { names: [ALL_JOBS], codes: new Int32Array(count) };
}

export function byClass({ estimate }: Workload, jobs: Int32Array, bounds: readonly number[]): Partition {
  const names = [...bounds, null].map((upTo, at) => classLabel({ above: bounds[at - 1] ?? 0, upTo }));
  return partition(names, jobs, (job) => classOfEstimate(estimate[job], bounds));
}

/** By the sides that have priorities, if any has. A job on which two disagree is in neither group. */
export function byPriority(sides: readonly { workload: Workload; jobs: Int32Array }[]): Partition[] {
  const names = ['high priority', 'low priority'];
  const [first, second = first] = sides.flatMap(({ workload: { lowPriority }, jobs }) =>
    lowPriority ? partition(names, jobs, (job) => lowPriority[job]) : [],
  );
  return first ? [{ names, codes: first.codes.map((code, at) => (code === second.codes[at] ? code : -1)) }] : [];
}

export function byWidth({ procs }: Workload, jobs: Int32Array): Partition {
  const bands = WIDTHS.map((upTo, at) => (at === 0 ? '1 processor' : `${WIDTHS[at - 1] + 1} to ${upTo} processors`));
  const names = [...bands, `over ${grouped(WIDTHS[WIDTHS.length - 1])} processors`];
  return partition(names, jobs, (job) => classOfEstimate(procs[job], WIDTHS));
}

export function inTerm(term: Term, workload: Workload, jobs: Int32Array): Partition {
  return partition(term.names, jobs, (job) => placeIn(term, workload, job));
}

/** The log's own users. */
export function byUser({ trace, record }: Workload, jobs: Int32Array): Partition {
  const { names, codes } = trace.records.user;
  return partition(names, jobs, (job) => (job < record.length ? codes[record[job]] : -1));
}
