// The work that a run leaves out. A machine that turns jobs away has more room for the rest, so their waits flatter it.
import type { Measures } from '../../metrics/measures.ts';
import { termsOf } from '../../metrics/terms.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import type { SelectionSettings } from '../../workload/options.ts';
import { totalOf } from '../../workload/reasons.ts';
import { selectJobs } from '../../workload/select.ts';
import { isJoined, type Trace } from '../../workload/trace.ts';
import type { Pair } from '../interval.ts';

export interface Loss {
  /** Of the processor-seconds. A job is as wide as the log says, so that its work is the same on every machine. */
  readonly share: number;
  /** Those that were refused, cancelled or never finished, and those that were killed early at a limit. */
  readonly jobs: number;
  readonly cutShort: number;
}

export interface LeftOut extends Loss {
  /** Those that lose work. Against another run: those that lose too much, and whether that spoils the whole. */
  readonly partitions?: readonly (Loss & { readonly partition: string; readonly matters?: boolean })[];
}

export const NOTHING: LeftOut = { share: 0, jobs: 0, cutShort: 0 };

/** Two runs can be compared while neither leaves out more than this share of the other's work. */
const MOST_LEFT_OUT = 0.01;

/** A partition matters if it holds this share of the waiting, or of the change in it. */
const REAL_SHARE = 0.1;

/** What makes two runs not comparable, if anything does: the loss of the whole machine, or else of a partition. */
export function excessOf(leftOut: LeftOut): (Loss & { readonly partition?: string }) | undefined {
  return leftOut.share > MOST_LEFT_OUT ? leftOut : leftOut.partitions?.find(({ matters }) => matters);
}

export function isTooMuch(leftOut: Pick<LeftOut, 'share' | 'partitions'>): boolean {
  return excessOf({ ...NOTHING, ...leftOut }) !== undefined;
}

/** Whether a run did all that its log asked of it. A replication, or a run that an earlier release stored, cannot say. */
export function ranEveryJob({ leftOut }: { readonly leftOut?: LeftOut }): boolean {
  return leftOut !== undefined && leftOut.jobs + leftOut.cutShort === 0;
}

const logOf = (trace: Trace): Trace => trace.cluster?.logged ?? trace;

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

/** Sets the seconds that each record ran against those `wanted`. No job wants to run past its user's own limit. */
function accountOf(schedule: Schedule, wanted: Float64Array, wantedOf: (id: string, asked: number) => number): LeftOut {
  const { trace } = schedule.workload;
  const { procs, estimate } = logOf(trace).records;
  const term = termsOf(trace).find(({ key }) => key === 'partitions');
  const [all, ...parts] = ['', ...(term?.names ?? [])].map(() => ({ work: 0, missed: 0, jobs: 0, cutShort: 0 }));
  const add = (sum: typeof all, width: number, seconds: number, ran: number): void => {
    sum.work += width * seconds;
    if (ran >= seconds) return;
    sum.missed += width * (seconds - ran);
    sum[ran === 0 ? 'jobs' : 'cutShort']++;
  };
  const ran = secondsRun(schedule);
  for (let at = 0; at < wanted.length; at++) {
    if (wanted[at] === 0 || isJoined(trace, at)) continue;
    const seconds = Math.min(wanted[at], estimate[at] > 0 ? estimate[at] : Infinity);
    add(all, procs[at], seconds, ran[at]);
    if (term) add(parts[term.places[term.codes[at] + 1]], procs[at], seconds, ran[at]);
  }
  for (const [id, job] of addedJobs(schedule)) add(all, job.width, wantedOf(id, job.asked), job.ran);
  const lossOf = ({ work, missed, ...jobs }: typeof all): Loss => ({ share: missed && missed / work, ...jobs });
  const partitions = term?.names.flatMap((partition, at) =>
    parts[at].missed > 0 ? { partition, ...lossOf(parts[at]) } : [],
  );
  return { ...lossOf(all), ...(partitions?.length && { partitions }) };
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

/** Of the work that the log asks for. */
export function leftOutOfLog(schedule: Schedule, settings: SelectionSettings): LeftOut {
  const { run } = logOf(schedule.workload.trace).records;
  const wanted = new Float64Array(run.length);
  for (const at of offered(schedule, settings)) wanted[at] = run[at] || 1;
  return accountOf(schedule, wanted, (_, asked) => asked);
}

/** What each of two schedules of one log leaves out of the other's work. Jobs that only one was given do not count. */
export function leftOutBetween([baseline, arm]: Pair<Schedule>): Pair<LeftOut> {
  const of = (own: Schedule, other: Schedule): LeftOut => {
    const added = addedJobs(other);
    return accountOf(own, secondsRun(other), (id) => added.get(id)?.ran ?? 0);
  };
  return [of(baseline, arm), of(arm, baseline)];
}

type Totals = Pick<
  Measures,
  'jobs' | 'disruption' | 'utilisation' | 'processors' | 'makespan' | 'partitions' | 'resources'
> & {
  readonly leftOut?: LeftOut;
};

/** What one run leaves out of another's work. `found` is that job by job, where the two were replayed side by side. */
export function leftOutBeyond(own: Totals, other: Totals, found = byTotals(own, other)): LeftOut {
  const { partitions = [], ...whole } = found;
  const lost = partitions.filter(({ share }) => share > MOST_LEFT_OUT).sort((one, next) => next.share - one.share);
  if (lost.length === 0) return whole;
  const [after, before] = [own, other].map(
    (run) => new Map(run.partitions?.map(({ name, jobs, meanWait }) => [name, jobs * (meanWait ?? 0)])),
  );
  const waited = (name: string): number => before.get(name) ?? 0;
  const moved = (name: string): number => Math.abs(waited(name) - (after.get(name) ?? 0));
  const [waiting, change] = [waited, moved].map((of) => [...before.keys()].reduce((sum, name) => sum + of(name), 0));
  // On a pool a partition is only a name, and what it leaves out makes room for every job alike.
  const matters = (name: string): boolean =>
    other.resources !== undefined &&
    (waited(name) > REAL_SHARE * waiting || moved(name) > Math.max(REAL_SHARE * change, MOST_LEFT_OUT * waiting));
  return { ...whole, partitions: lost.map((one) => ({ ...one, matters: matters(one.partition) })) };
}

function byTotals(own: Totals, other: Totals): LeftOut {
  const beyond = (mine: Loss, theirs: Loss = NOTHING): Loss => {
    const more = (part: keyof Loss): number => Math.max(0, mine[part] - theirs[part]);
    return {
      share: more('share') && more('share') / (1 - theirs.share),
      jobs: more('jobs'),
      cutShort: more('cutShort'),
    };
  };
  if (own.leftOut && other.leftOut) {
    const theirs = new Map(other.leftOut.partitions?.map((one) => [one.partition, one]));
    const partitions = own.leftOut.partitions?.map((one) => ({ ...one, ...beyond(one, theirs.get(one.partition)) }));
    return { ...beyond(own.leftOut, other.leftOut), partitions };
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
