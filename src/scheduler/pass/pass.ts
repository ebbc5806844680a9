// What decides starts, and the steps that every such thing shares.
import { type Entry, inArrivalOrder } from '../entry.ts';
import type { Jobs } from '../jobs/jobs.ts';
import type { Listener, Reason, Shortage } from '../observer.ts';
import type { Fate } from '../schedule.ts';

/** Decides which jobs start and which hold slots. With `hear`, it is told all that happens to any job. */
export interface Pass extends Partial<Listener> {
  /** When it next wants to run though nothing has happened; Infinity if never. Running must move it past now. */
  readonly nextTime: number;
  /**
   * Called at each instant, once any reservations that are due have started. `anythingEnded` says that room may have
   * opened in the plan. An instant is not `eventful` if jobs only outlived their predictions.
   */
  run(anythingEnded: boolean, eventful: boolean): void;
  /** Drops whatever it has kept of the policy's answers. */
  resume?(): void;
  /** The error for jobs that it leaves queued for ever. */
  stalled(): Error;
}

/** Step 5 of a pass in docs/rules.md. */
export function placeTrials(jobs: Jobs, anythingEnded: boolean): void {
  const { trials, unplacedTrials, resources, now } = jobs;
  if (!jobs.settings.speculate) return;
  if (anythingEnded) jobs.moveUp(trials);
  if (unplacedTrials.length > 1) unplacedTrials.sort(inArrivalOrder);
  while (unplacedTrials.length > 0) jobs.hold(unplacedTrials[0], resources.earliestFit(unplacedTrials[0], now));
  for (const entry of trials.due(now)) startDue(jobs, entry, 'trial');
}

/** Starts a job whose slot has come, or finds it a later one if it could run into a reservation or an outage. */
export function startDue(jobs: Jobs, entry: Entry, fate: Fate): void {
  if (jobs.resources.isSafeNow(entry)) {
    jobs.start(entry, fate);
  } else {
    jobs.release(entry, 'unsafe');
    jobs.hold(entry, jobs.resources.earliestFit(entry, jobs.now));
  }
}

/** The job for which the observer wants reasons, if it is in the queue without a slot. */
export function subjectOf(jobs: Jobs): Entry | undefined {
  const subject = jobs.observer.value?.subject;
  return subject?.state === 'waiting' ? subject : undefined;
}

export function report(jobs: Jobs, reason: Reason | Shortage): void {
  // The plan runs short only where a slot or an outage begins.
  const holder = reason.kind === 'later' ? jobs.holders().find(({ slot }) => slot === reason.time) : undefined;
  jobs.observer.value?.heldBack?.(
    reason.kind !== 'later' ? reason : holder ? { kind: 'slot', holder } : { kind: 'outage' },
  );
}

/** `hook` is the one to blame. */
export function leftQueued(jobs: Jobs, hook: string, advice = ''): Error {
  const others = jobs.queued > 1 ? ` and ${jobs.queued - 1} more` : '';
  const what = `left this job${others} queued for ever, with the machine idle and no job to come${advice}`;
  return jobs.rule.fault(hook, jobs.queue.entries()[0], what);
}
