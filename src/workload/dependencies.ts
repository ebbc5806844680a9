// Infers from a log what each submission waited for. docs/feedback.md states the method.
import { SchedsimError } from '../base/errors.ts';
import { counted } from '../base/text.ts';
import type { Workload } from './workload.ts';

const NONE = -1;

/** Every dependency points to an earlier job, so there is no cycle. */
export interface Dependencies {
  /** How many submits and ends each job waits for. One that waits for none is submitted as logged. */
  readonly awaited: Int32Array;
  /** The job that waits for each job's submit: its user's next, unless the log names what that one follows. */
  readonly next: Int32Array;
  /** The job inferred to wait for each job's end. */
  readonly follower: Int32Array;
  /** When each job ended in the log; NaN without a recorded wait. */
  readonly recordedEnd: Float64Array;
  /** By job, the jobs that the log says follow it, with their think times. */
  readonly stated: ReadonlyMap<number, readonly { readonly job: number; readonly thinkTime: number }[]>;
  readonly warnings: readonly string[];
}

export function inferDependencies(workload: Workload): Dependencies {
  const { count, record, submit, run, trace } = workload;
  const { wait, user } = trace.records;
  const recordedEnd = submit.map((time, job) => (wait[record[job]] < 0 ? NaN : time + wait[record[job]] + run[job]));
  const jobsOf = user.names.map((): number[] => []);
  for (let job = 0; job < count; job++) jobsOf[user.codes[record[job]]]?.push(job);

  const awaited = new Int32Array(count);
  const { stated, unmatched } = statedDependencies(workload, recordedEnd, awaited);
  const anonymous = count - jobsOf.reduce((sum, jobs) => sum + jobs.length, 0);
  const untimed = recordedEnd.reduce((sum, end) => sum + Number(Number.isNaN(end)), 0);
  if (stated.size === 0 && (anonymous === count || untimed === count)) {
    throw new SchedsimError(
      `${trace.name} has no ${anonymous === count ? 'users' : 'recorded waits'}, so --feedback cannot tell which jobs a submission waited for`,
    );
  }

  const next = new Int32Array(count).fill(NONE);
  const follower = new Int32Array(count).fill(NONE);
  for (const jobs of jobsOf) {
    const byEnd = jobs
      .filter((job) => recordedEnd[job] >= 0)
      .sort((one, other) => recordedEnd[one] - recordedEnd[other]);
    let ended = 0;
    for (let at = 1; at < jobs.length; at++) {
      const job = jobs[at];
      const inferred = awaited[job] === 0;
      for (; ended < byEnd.length && recordedEnd[byEnd[ended]] <= submit[job] && byEnd[ended] < job; ended++) {
        if (!inferred) continue;
        follower[byEnd[ended]] = job;
        awaited[job]++;
      }
      if (!inferred) continue;
      next[jobs[at - 1]] = job;
      awaited[job]++;
    }
  }
  const gaps: [number, string][] = [
    [anonymous, 'with no user, which cannot be inferred to wait for any other'],
    [untimed, 'with no recorded wait, for which no other can be inferred to wait'],
    [
      unmatched,
      'whose preceding job is not an earlier job of this replay, or has no think time; that is inferred instead',
    ],
  ];
  const warnings = gaps
    .filter(([jobs]) => jobs > 0)
    .map(([jobs, what]) => `Feedback: ${counted(jobs, 'job')} ${what}.`);
  return { awaited, next, follower, recordedEnd, stated, warnings };
}

/** SWF's fields 17 and 18. A think time that is not given is the one in the log. */
function statedDependencies(
  { trace, count, record, submit }: Workload,
  recordedEnd: Float64Array,
  awaited: Int32Array,
): { stated: Dependencies['stated']; unmatched: number } {
  const { id, precedingJob, thinkTime } = trace.records;
  const stated = new Map<number, { job: number; thinkTime: number }[]>();
  const earlier = new Map<number, number>();
  let unmatched = 0;
  for (let job = 0; precedingJob !== undefined && job < count; job++) {
    const at = record[job];
    const preceding = earlier.get(precedingJob[at]) ?? NONE;
    const given = thinkTime?.[at] ?? NONE;
    const delay = given >= 0 ? given : Math.max(0, submit[job] - recordedEnd[preceding]);
    if (precedingJob[at] >= 0 && preceding !== NONE && delay >= 0) {
      if (!stated.has(preceding)) stated.set(preceding, []);
      stated.get(preceding)?.push({ job, thinkTime: delay });
      awaited[job] = 1;
    } else if (precedingJob[at] > 0) {
      unmatched++;
    }
    earlier.set(Number(id[at]), job);
  }
  return { stated, unmatched };
}
