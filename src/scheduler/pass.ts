// One scheduling pass. Every policy without a `schedule` hook runs this same one; docs/rules.md numbers its steps.
import { backfill } from './backfill.ts';
import { type Entry, inArrivalOrder, precedes } from './entry.ts';
import { classOf, type JobClass } from './queue/queue.ts';
import type { Scheduler } from './scheduler.ts';

export function pass(scheduler: Scheduler, anythingEnded: boolean, backfills: boolean): void {
  const { machine, queue, reservations, rulePass } = scheduler;
  while (reservations.nextTime <= machine.now) scheduler.start(reservations.take(), 'reservation');
  if (scheduler.rule.policy.priority !== undefined) rerank(scheduler);
  if (rulePass !== undefined) {
    placeTrials(scheduler, anythingEnded);
    rulePass.run();
    return;
  }
  if (queue.contested || scheduler.rule.policy.mayStart !== undefined) dropDisplacedPivots(scheduler);
  if (anythingEnded) queue.pivots.moveUp(machine);
  walkQueue(scheduler);
  placeTrials(scheduler, anythingEnded);
  if (backfills) backfill(scheduler);
}

function rerank(scheduler: Scheduler): void {
  const { rule, queue, machine } = scheduler;
  if (rule.priorityPeriod === Infinity) return;
  const period = rule.priorityPeriod === 0 ? NaN : Math.floor(machine.now / rule.priorityPeriod);
  if (period === scheduler.rankedIn) return;
  scheduler.rankedIn = period;
  queue.rerank((entry) => rule.rankOf(entry));
  scheduler.rulePass?.queueChanged();
}

/** A pivot gives up its slot if it may not start, or is no longer among the first of its class that may. */
function dropDisplacedPivots(scheduler: Scheduler): void {
  const { queue, rule } = scheduler;
  // For each class, how many places the jobs ahead have taken, and the last waiting job that was looked at.
  const ahead = new Map<JobClass, { places: number; last: Entry | undefined }>();
  const losses: [Entry, 'displaced' | 'refused'][] = [];
  for (const pivot of queue.pivots.entries) {
    const jobClass = classOf(pivot);
    const count = ahead.get(jobClass) ?? { places: 0, last: undefined };
    ahead.set(jobClass, count);
    while (count.places < queue.depth) {
      const rival = jobClass.waiting.firstBehind(count.last);
      if (rival === undefined || precedes(pivot, rival)) break;
      count.last = rival;
      if (rule.mayStart(rival)) count.places++;
    }
    if (count.places >= queue.depth) losses.push([pivot, 'displaced']);
    else if (rule.mayStart(pivot)) count.places++;
    else losses.push([pivot, 'refused']);
  }
  for (const [pivot, reason] of losses) {
    queue.pivots.remove(pivot);
    scheduler.demote(pivot, reason);
  }
  queue.contested = false;
}

/** Visits, in queue order, the only jobs at which a walk does anything: due pivots, and those that may become pivots. */
function walkQueue(scheduler: Scheduler): void {
  const { queue, machine, rule } = scheduler;
  const due = queue.pivots.takeDue(machine.now);
  let nextDue = 0;
  for (let last: Entry | undefined; ; ) {
    const candidate = queue.nextCandidate(last);
    if (nextDue < due.length && (candidate === undefined || precedes(due[nextDue], candidate))) {
      last = due[nextDue++];
      if (rule.mayStart(last)) scheduler.startPivot(last, 'pivot');
      else scheduler.demote(last, 'refused');
    } else if (candidate !== undefined) {
      last = candidate;
      if (!rule.mayStart(candidate)) continue;
      const slot = machine.earliestFit(candidate);
      if (slot === machine.now) scheduler.startWaiting(candidate, 'pivot');
      else scheduler.promote(candidate, slot);
    } else {
      return;
    }
  }
}

function placeTrials(scheduler: Scheduler, anythingEnded: boolean): void {
  const { trials, unplacedTrials, machine } = scheduler;
  if (!scheduler.settings.speculate) return;
  if (anythingEnded) trials.moveUp(machine);
  if (unplacedTrials.length > 0) scheduler.unplacedTrials = [];
  for (const entry of unplacedTrials.sort(inArrivalOrder)) {
    machine.hold(entry, machine.earliestFit(entry));
    trials.add(entry);
  }
  for (const entry of trials.takeDue(machine.now)) {
    if (machine.isSafeNow(entry)) scheduler.start(entry, 'trial');
    else scheduler.postpone(entry, trials);
  }
}
