// The dependencies and throttles that a log shows only as a late Eligible. They are found in the whole log as it was
// recorded, so every replay of it has the same ones, whatever its machine, load, shake or choice of jobs.
import { counted, grouped } from '../../../base/text.ts';
import { type Chain, labelAt, type Records } from '../../../workload/trace.ts';
import { type Terms, termsIn } from '../terms.ts';
import { followsByTask, looksThrottled, peakOf } from './arrays.ts';
import { believedChance, lagOf, matchesOf, USUAL_LAG } from './parents.ts';
import { type LoggedRun, reasonAt, type Submission, submissionsOf, THROTTLED } from './submissions.ts';

/** An array becomes eligible at the first pass after its submit, which comes this much sooner than the longest lag. */
const SLACK = 2;
export const USUAL_GRACE = USUAL_LAG - SLACK;
/** The Reasons that account for a late Eligible themselves. */
const OTHER_CAUSE = /held|hold|^begintime$|^reservation$/;
/** How far back the array is sought whose tasks another's follow. */
const NEAR_SUBMISSIONS = 3;
/** A log is called dense if this many of its matches, and this share of them, have more than this chance. */
const DENSE = { matches: 10, share: 0.1, chance: 0.1 };

/** What the log says of one cause of a late Eligible. It is `settled` if it states that cause in full, or another. */
type Evidence = 'recorded' | 'possible' | 'settled';

export class Inference {
  /** By record. */
  readonly chains = new Map<number, Chain>();
  /** The record of one task of each array that was given a throttle. */
  readonly throttled = new Set<number>();
  private readonly records: Records;
  private readonly lag: number;
  /** Some tools write None for every job. */
  private readonly keepsReasons: boolean;
  private matched = 0;
  private doubtful = 0;

  /** `records` are as Slurm met them. */
  constructor(records: Records) {
    const users = submissionsOf(records, USUAL_GRACE);
    this.records = records;
    this.lag = lagOf(users);
    this.keepsReasons = records.reason?.names.some((name) => !/^none$/i.test(name)) ?? false;
    for (const own of users) this.inferFor(own);
  }

  get warnings(): string[] {
    const { matched, doubtful } = this;
    if (doubtful < Math.max(DENSE.matches, DENSE.share * matched)) return [];
    return [
      `The log is so dense that inferred dependencies may be false, and true ones missed: ${grouped(doubtful)} of the ` +
        `${counted(matched, 'job')} that became eligible just as an earlier job of their user ended may have done so by ` +
        `chance. ${this.keepsReasons ? "Give the jobs' scripts" : "Add Reason to sacct's --format, or give the jobs' scripts"} with the log.`,
    ];
  }

  private inferFor(own: readonly Submission[]): void {
    const { lag } = this;
    const [late, recorded] = [new Set<Submission>(), new Set<Submission>()];
    for (const [place, job] of own.entries()) {
      const isLate = job.eligible - job.submit > lag - SLACK;
      if (!isLate && job.runs[0].task === undefined) continue;
      const { dependency, throttle } = this.evidenceOn(job);
      const mayDepend = dependency !== 'settled';
      const before = mayDepend ? own.slice(Math.max(0, place - NEAR_SUBMISSIONS), place) : [];
      if (job.runs[0].task !== undefined && this.inferWithin(job, before, throttle)) continue;
      if (isLate && mayDepend) late.add(job);
      if (dependency === 'recorded') recorded.add(job);
    }
    const matches = matchesOf(late, own, lag);
    const distant = [...late].filter((job) => !recorded.has(job) && !matches.get(job)?.isNear);
    const believed = believedChance(distant, matches);
    for (const [job, { parent, distance, isNear, chance }] of matches) {
      this.matched++;
      if (distance > 1 && chance > DENSE.chance) this.doubtful++;
      if (!isNear && !recorded.has(job) && chance > believed) continue;
      // A task that became eligible later than the rest, under no throttle, was held by something else too.
      const isThrottled = this.chains.has(job.runs[0].record) || this.termsOf(job).throttle < Infinity;
      const freed = this.firstRuns(job).filter(({ eligible }) => isThrottled || eligible <= job.eligible + lag);
      this.add(freed, { after: String(parent.id) });
    }
  }

  /** Returns whether the array's tasks follow those of one of the submissions `before` it. */
  private inferWithin(array: Submission, before: readonly Submission[], throttle: Evidence): boolean {
    const { lag, records } = this;
    const tasks = this.firstRuns(array).filter(({ record }) => !((records.firstAttempt?.[record] ?? -1) >= 0));
    const late = new Set(tasks.filter(({ eligible }) => eligible > array.eligible + lag - SLACK));
    const followed = late.size > 0 ? before.findLast((other) => followsByTask(late, other, lag)) : undefined;
    if (followed !== undefined) this.add(this.firstRuns(array), { after: String(followed.id), byTask: true });
    const mayBe = throttle === 'possible' && late.size > 0 && followed === undefined;
    const peak = throttle === 'recorded' || mayBe ? peakOf(array, lag) : undefined;
    if (peak !== undefined && (throttle === 'recorded' || looksThrottled(late, tasks, peak, lag))) {
      this.add(array.runs, { throttle: peak.tasks });
      this.throttled.add(array.runs[array.runs.length - 1].record);
    }
    return followed !== undefined;
  }

  private evidenceOn(job: Submission): Record<'dependency' | 'throttle', Evidence> {
    const { records } = this;
    const { clauses, name, throttle, begin, held, namesArray } = this.termsOf(job);
    const [{ record }] = job.runs;
    const reasons = new Set(this.firstRuns(job).map((run) => reasonAt(records, run.record) ?? ''));
    const isExplained =
      (records.wholeLine?.[record] ?? 0) > 0 ||
      [...reasons].some((reason) => OTHER_CAUSE.test(reason)) ||
      (this.keepsReasons && reasons.size === 1 && reasons.has('none'));
    const isReserved = (records.reservation?.codes[record] ?? -1) >= 0;
    const evidence = (isStated: boolean, isRecorded: boolean, isExcluded: boolean): Evidence =>
      isStated || (isExcluded && !isRecorded) ? 'settled' : isRecorded ? 'recorded' : 'possible';
    return {
      // Without the job's name, a singleton shows that it waited, but not for what.
      dependency: evidence(
        clauses.some(({ kind }) => kind !== 'singleton' || name !== undefined),
        reasons.has('dependency') || clauses.length > 0,
        isExplained || held || begin !== undefined || isReserved,
      ),
      throttle: evidence(throttle < Infinity, reasons.has(THROTTLED), isExplained || namesArray),
    };
  }

  private termsOf({ runs: [{ record }] }: Submission): Terms {
    return termsIn(this.records.submitLine && labelAt(this.records.submitLine, record));
  }

  /** A requeue gives a job a new Submit, and an Eligible that shows only Slurm's pause. */
  private firstRuns({ runs, submit }: Submission): LoggedRun[] {
    return runs.filter((run) => run.submit <= submit + USUAL_GRACE);
  }

  private add(runs: readonly LoggedRun[], chain: Chain): void {
    for (const { record } of runs) this.chains.set(record, { ...this.chains.get(record), ...chain });
  }
}
