// The jobs that keep others waiting in the replay, since they do not run when they really did.
import { counted, duration, grouped, listed } from '../../base/text.ts';
import { quantiles } from '../../kernel/quantile.ts';
import { recordedStartOf } from '../../workload/recorded-start.ts';
import { idOf, userOf } from '../../workload/workload.ts';
import { groupedBy } from '../parts.ts';
import { type Spans, spansOf, sumOf, total } from '../recorded-runs.ts';
import { secondsWithin, Use } from '../use.ts';
import { type Detectors, NOTABLE, type OfPart } from './evidence.ts';

/** The shares of the machine above which a job may be taken for a blocker, from the fewest jobs to the most. */
const WIDE = [0.9, 0.75, 0.5, 0.25];
/** Fewer jobs are blamed if they explain this much of what more would. */
const NEARLY_ALL = 0.8;
const FAIR_PART = 0.1;
const MOST_NAMED = 3;

/** Each job's two starts, and what some jobs cost the others. */
class Delays {
  private readonly evidence: OfPart;

  constructor(evidence: OfPart) {
    this.evidence = evidence;
  }

  readonly recorded = (job: number): number => recordedStartOf(this.evidence.schedule.workload, job);
  readonly start = (job: number): number => this.evidence.schedule.start[job];
  readonly end = (job: number): number => this.start(job) + this.evidence.schedule.workload.run[job];
  readonly width = (job: number): number => this.evidence.schedule.workload.procs[job];
  readonly delay = (job: number): number => this.start(job) - this.recorded(job);

  /** The waiting that the replay adds to the compared jobs, but for some. */
  added(except = new Set<number>()): Spans {
    const delayed = this.evidence.jobs.filter((job) => !except.has(job) && this.delay(job) > 0);
    return spansOf(delayed, this.recorded, this.start, this.width);
  }

  /** The jobs of over a share of the machine that start later than they did. */
  overdue(share: number): number[] {
    const { jobs, processors } = this.evidence.own.part;
    return jobs.filter((job) => this.width(job) > share * processors && this.delay(job) > 0);
  }

  readonly whileOverdue = (jobs: number[]): Spans => spansOf(jobs, this.recorded, this.end, this.width);

  /**
   * Of ever larger sets of jobs, the first that explains nearly as much as any. Added waiting counts while they take or
   * claim a fair part of the machine, as `during` gives it, and the job would fit but for them. None counts while
   * the replay drains for one of `others`.
   */
  blame(
    sets: readonly number[][],
    during: (jobs: number[]) => Spans,
    others: number[] = [],
  ): { jobs: number[]; seconds: number } | undefined {
    const { part } = this.evidence.own;
    const weighed = sets.map((jobs) => {
      const blamed = new Set(jobs);
      const rest = part.jobs.filter((job) => !blamed.has(job) && this.start(job) >= 0);
      const added = this.added(blamed);
      const full = new Use(spansOf(rest, this.start, this.end, this.width)).secondsWithoutRoom(added, part.processors);
      const draining = secondsWithin(this.whileOverdue(others), added);
      const blocked = secondsWithin(during(jobs), added, FAIR_PART * part.processors).map((within, at) =>
        Math.min(within, added.until[at] - added.from[at] - Math.max(full[at], draining[at])),
      );
      return { jobs, seconds: total(blocked) };
    });
    const most = Math.max(...weighed.map(({ seconds }) => seconds));
    return weighed.find(({ seconds }) => seconds >= NEARLY_ALL * most);
  }

  medianWaits(jobs: readonly number[]): string {
    const { submit } = this.evidence.schedule.workload;
    const [replayed, real] = [this.start, this.recorded].map((startOf) => {
      const waits = Float64Array.from(jobs, (job) => startOf(job) - submit[job]);
      return duration(quantiles(waits, [0.5])[0]);
    });
    return `Their median wait is ${replayed} in the replay, and was ${real}.`;
  }
}

export const BLOCKERS: Detectors<OfPart> = {
  blockers(evidence) {
    if (!evidence.tooLong) return false;
    const [delays, { part }] = [new Delays(evidence), evidence.own];
    const { width, delay } = delays;
    const sets = WIDE.map((share) => delays.overdue(share));
    const few = sets.filter(({ length }) => length > 0 && length <= Math.max(1, NOTABLE * part.jobs.length));
    const { jobs, seconds } = delays.blame(few, delays.whileOverdue) ?? {};
    if (!jobs) return false;
    const narrowest = jobs.reduce((least, job) => Math.min(least, width(job)), Infinity);
    const latest = jobs.toSorted((one, other) => delay(other) - delay(one)).slice(0, MOST_NAMED);
    const ids = latest.map((job) => idOf(evidence.schedule.workload, job));
    return [
      `${counted(jobs.length, 'job')} of ${grouped(narrowest)} processors or more (${jobs.length > ids.length ? 'such as ' : ''}${listed(ids, 'and')}) kept other jobs waiting while the replay drained the machine. ${delays.medianWaits(jobs)}`,
      'If the site made room for them ahead of time, add that reservation. Otherwise judge a period without them, with --from and --until.',
      seconds,
    ];
  },
  ahead(evidence) {
    if (!evidence.tooLong) return false;
    const delays = new Delays(evidence);
    const { recorded, start, end, width, delay } = delays;
    const userAt = (job: number): string => userOf(evidence.schedule.workload, job) ?? '';
    const tooSoon = (jobs: number[]): Spans => spansOf(jobs, start, (job) => Math.min(end(job), recorded(job)), width);
    const early = evidence.own.part.jobs.filter((job) => delay(job) < 0 && userAt(job) !== '');
    // The seconds that delayed jobs waited, all together, while each of these ran too soon.
    const added = delays.added();
    const waited = new Use({ ...added, amount: added.amount.map(() => 1) }).totalsDuring(tooSoon(early));
    const users = [...groupedBy(early.keys(), (at) => userAt(early[at])).values()]
      .map((own) => own.filter((at) => waited[at] > 0))
      .map((own) => ({ jobs: own.map((at) => early[at]), harm: sumOf(own, (at) => waited[at] * width(early[at])) }))
      .sort((one, other) => other.harm - one.harm)
      .slice(0, MOST_NAMED);
    const sets = users.map((_, last) => users.slice(0, last + 1).flatMap(({ jobs }) => jobs));
    const { jobs, seconds = 0 } = delays.blame(sets, tooSoon, delays.overdue(0.5)) ?? {};
    if (!jobs || seconds < evidence.added / 4) return false;
    const names = [...new Set(jobs.map(userAt))];
    return [
      `${counted(jobs.length, 'job')} of user${names.length > 1 ? 's' : ''} ${listed(names, 'and')} started sooner in the replay, and took the room in which other jobs really ran. ${delays.medianWaits(jobs)}`,
      'Look for a limit, a hold or a low priority that kept them back, and give it to the replay.',
      seconds,
    ];
  },
};
