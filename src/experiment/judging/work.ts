// The work that a run leaves out. A machine that turns jobs away has more room for the rest, so their waits flatter it.
import type { Measures } from '../../metrics/measures.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import type { SelectionSettings } from '../../workload/options.ts';
import { totalOf } from '../../workload/reasons.ts';
import { selectJobs } from '../../workload/select.ts';
import type { Trace } from '../../workload/trace.ts';
import type { Pair } from '../interval.ts';

export interface LeftOut {
  /** Of the processor-seconds. A job is as wide as the log says, so that its work is the same on every machine. */
  readonly share: number;
  /** Those that were refused, cancelled or never finished, and those that were killed early at a limit. */
  readonly jobs: number;
  readonly cutShort: number;
}

export const NOTHING: LeftOut = { share: 0, jobs: 0, cutShort: 0 };

/** Two runs can be compared while neither leaves out more than this share of the other's work. */
const MOST_LEFT_OUT = 0.01;

export function isTooMuch({ share }: Pick<LeftOut, 'share'>): boolean {
  return share > MOST_LEFT_OUT;
}

/** Whether a run did all that its log asked of it. A replication, or a run that an earlier release stored, cannot say. */
export function ranEveryJob({ leftOut }: { readonly leftOut?: LeftOut }): boolean {
  return leftOut !== undefined && leftOut.jobs + leftOut.cutShort === 0;
}

const logOf = (trace: Trace): Trace => trace.cluster?.logged ?? trace;

/** `slurm` joins such an attempt to the next, and evicts jobs by itself. That is no refusal. */
function isJoined({ cluster }: Trace, at: number): boolean {
  return cluster !== undefined && cluster.request[at] < 0 && cluster.notes[cluster.note[at]][0] === 'preemptedAttempt';
}

/** The seconds that each record ran, however many pieces it ran in. One that Slurm would never start has none. */
function secondsRun({ workload: { trace, record, run }, start }: Schedule): Float64Array {
  const seconds = new Float64Array(trace.count);
  const { cluster } = trace;
  const isBarred = cluster?.notes.map((reasons) => reasons.includes('overNewLimit'));
  for (let job = 0; job < record.length; job++)
    if (!Number.isNaN(start[job]) && !(cluster && isBarred?.[cluster.note[record[job]]]))
      seconds[record[job]] += run[job];
  return seconds;
}

/** The jobs that a scenario added, by id. */
function addedJobs({ workload: { record, added, procs, run }, start }: Schedule) {
  return new Map(
    added.map(({ id }, at) => {
      const job = record.length + at;
      return [id, { width: procs[job], asked: run[job], ran: Number.isNaN(start[job]) ? 0 : run[job] }];
    }),
  );
}

class Account {
  private wanted = 0;
  private missed = 0;
  private jobs = 0;
  private cutShort = 0;

  add(width: number, wanted: number, ran: number): void {
    if (wanted === 0) return;
    this.wanted += width * wanted;
    if (ran >= wanted) return;
    this.missed += width * (wanted - ran);
    if (ran === 0) this.jobs++;
    else this.cutShort++;
  }

  get leftOut(): LeftOut {
    return { share: this.missed && this.missed / this.wanted, jobs: this.jobs, cutShort: this.cutShort };
  }
}

/** The records that the settings would choose if every job fitted the machine. */
function offered({ workload: { trace, record, skipped } }: Schedule, settings: SelectionSettings): Int32Array {
  const cluster = trace.cluster && {
    ...trace.cluster,
    request: trace.cluster.request.map((_, at) => (isJoined(trace, at) ? -1 : 0)),
  };
  const unbounded = { ...settings, processors: undefined, firstJobs: undefined };
  const all = selectJobs({ ...trace, processors: Infinity, cluster }, unbounded).record;
  return skipped.afterFirstJobs ? all.subarray(0, all.indexOf(record[record.length - 1]) + 1) : all;
}

/** Of the work that the log asks for. No job asks to run past the limit that its user gave it. */
export function leftOutOfLog(schedule: Schedule, settings: SelectionSettings): LeftOut {
  const { procs, run, estimate } = logOf(schedule.workload.trace).records;
  const ran = secondsRun(schedule);
  const account = new Account();
  for (const at of offered(schedule, settings))
    account.add(procs[at], Math.min(run[at] || 1, estimate[at] > 0 ? estimate[at] : Infinity), ran[at]);
  for (const job of addedJobs(schedule).values()) account.add(job.width, job.asked, job.ran);
  return account.leftOut;
}

/** What each of two schedules of one log leaves out of the other's work. Jobs that only one was given do not count. */
export function leftOutBetween(schedules: Pair<Schedule>): Pair<LeftOut> {
  const traces = schedules.map(({ workload }) => workload.trace);
  const { procs } = logOf(traces[0]).records;
  const [seconds, added] = [schedules.map(secondsRun), schedules.map(addedJobs)];
  const of = (own: number, other: number): LeftOut => {
    const account = new Account();
    for (let at = 0; at < procs.length; at++)
      if (!isJoined(traces[own], at)) account.add(procs[at], seconds[other][at], seconds[own][at]);
    for (const [id, { width, ran }] of added[other]) {
      const mine = added[own].get(id);
      if (mine) account.add(width, ran, mine.ran);
    }
    return account.leftOut;
  };
  return [of(0, 1), of(1, 0)];
}

type Totals = Pick<Measures, 'jobs' | 'disruption' | 'utilisation' | 'processors' | 'makespan'> & {
  readonly leftOut?: LeftOut;
};

/** What one run leaves out of another's work, where only their totals are known. */
export function leftOutBeyond(own: Totals, other: Totals): LeftOut {
  const [mine, theirs] = [own.leftOut, other.leftOut];
  if (mine && theirs) {
    const more = (part: keyof LeftOut): number => Math.max(0, mine[part] - theirs[part]);
    return { share: more('share') / (1 - theirs.share), jobs: more('jobs'), cutShort: more('cutShort') };
  }
  // Earlier releases stored no work, but the utilisation gives it.
  const lost = ({ jobs: { skipped }, disruption }: Totals): number => {
    const { otherPartition, otherQueue, outsideWindow, afterFirstJobs, preemptedAttempt, ...refused } = skipped;
    return totalOf(refused) + (disruption ? disruption.cancelled + disruption.stranded : 0);
  };
  const work = ({ utilisation, processors, makespan }: Totals): number => utilisation * processors * makespan;
  const jobs = lost(own) - lost(other);
  return jobs > 0 ? { share: Math.max(0, 1 - work(own) / work(other)), jobs, cutShort: 0 } : NOTHING;
}
