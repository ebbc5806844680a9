import { type Entry, precedes } from '../entry.ts';
import type { Jobs } from '../jobs/jobs.ts';
import type { Reason, Shortage } from '../observer.ts';
import type { JobClass } from '../queue/queue.ts';
import { Backfill } from './backfill.ts';
import { leftQueued, type Pass, placeTrials, report, startDue, subjectOf } from './pass.ts';

/** Pivots and backfilling: the pass of every policy that brings none of its own. docs/rules.md numbers its steps. */
export class StandardPass implements Pass {
  readonly nextTime = Infinity;
  private readonly jobs: Jobs;
  private readonly backfill: Backfill;
  /** Whether `mayStart` has refused the observer's subject in this pass. */
  private refusedSubject = false;

  constructor(jobs: Jobs) {
    this.jobs = jobs;
    this.backfill = new Backfill(jobs, this);
  }

  run(anythingEnded: boolean, eventful: boolean): void {
    const { jobs } = this;
    const { queue, pivots, rule } = jobs;
    this.refusedSubject = false;
    queue.rerank();
    if (queue.takeContest() || rule.hooks.mayStart !== undefined) this.dropDisplacedPivots();
    if (anythingEnded) jobs.moveUp(pivots);
    this.walkQueue();
    placeTrials(jobs, anythingEnded);
    const subject = subjectOf(jobs);
    const depth = rule.backfillDepth;
    const tooDeep = subject !== undefined && depth < Infinity && !queue.waiting(depth).includes(subject);
    if (eventful) this.backfill.run();
    if (subject?.state === 'waiting') report(jobs, this.reasonFor(subject, tooDeep, eventful));
  }

  resume(): void {
    this.backfill.resume();
  }

  stalled(): Error {
    const hook = this.jobs.rule.hooks.mayStart ? 'mayStart' : 'mayBackfill';
    return leftQueued(this.jobs, hook, '. A rule that waits for a time of day needs schedule and wakeAt');
  }

  /** Why this pass has left a job waiting: the first that applies. */
  private reasonFor(entry: Entry, tooDeep: boolean, eventful: boolean): Reason | Shortage {
    const { rule, resources } = this.jobs;
    if (this.refusedSubject) return rule.refusal;
    const shortage = resources.fitsNow(entry) ? undefined : resources.shortage(entry);
    if (shortage?.kind === 'full') return shortage;
    if (rule.hooks.mayBackfill === false) return { kind: 'noBackfilling' };
    if (tooDeep) return { kind: 'backfillDepth' };
    // It still fits, so it fitted at its turn too.
    return shortage ?? { kind: eventful ? 'mayBackfill' : 'noOccasion' };
  }

  /** A pivot gives up its slot if it may not start, or is no longer among the first of its class that may. */
  private dropDisplacedPivots(): void {
    const { queue, pivots, rule } = this.jobs;
    if (pivots.entries.length === 0) return;
    // For each class, how many places the jobs ahead have taken, and the last waiting job that was looked at.
    const ahead = new Map<JobClass, { places: number; last: Entry | undefined }>();
    const losses: [Entry, 'displaced' | 'refused'][] = [];
    for (const pivot of pivots.entries) {
      const jobClass = queue.classOf(pivot);
      const count = ahead.get(jobClass) ?? { places: 0, last: undefined };
      ahead.set(jobClass, count);
      while (count.places < rule.depth) {
        const rival = jobClass.waiting.firstBehind(count.last);
        if (rival === undefined || precedes(pivot, rival)) break;
        count.last = rival;
        if (this.mayStart(rival)) count.places++;
      }
      if (count.places >= rule.depth) losses.push([pivot, 'displaced']);
      else if (this.mayStart(pivot)) count.places++;
      else losses.push([pivot, 'refused']);
    }
    for (const [pivot, reason] of losses) this.jobs.release(pivot, reason);
    queue.takeContest();
  }

  /** Visits, in queue order, the only jobs at which a walk does anything: due pivots, and those that may become pivots. */
  private walkQueue(): void {
    const { jobs } = this;
    const { queue, resources, now } = jobs;
    const due = jobs.pivots.due(now);
    let nextDue = 0;
    for (let last: Entry | undefined; ; ) {
      const candidate = queue.nextCandidate(last);
      if (nextDue < due.length && (candidate === undefined || precedes(due[nextDue], candidate))) {
        last = due[nextDue++];
        if (this.mayStart(last)) startDue(jobs, last, 'pivot');
        else jobs.release(last, 'refused');
      } else if (candidate !== undefined) {
        last = candidate;
        if (!this.mayStart(candidate)) continue;
        const slot = resources.earliestFit(candidate, now);
        if (slot === now) jobs.start(candidate, 'pivot');
        else jobs.hold(candidate, slot);
      } else {
        return;
      }
    }
  }

  mayStart(entry: Entry): boolean {
    if (this.jobs.rule.mayStart(entry)) return true;
    if (entry === this.jobs.observer.value?.subject) this.refusedSubject = true;
    return false;
  }
}
