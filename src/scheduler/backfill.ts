import { type Entry, inQueueOrder, precedes } from './entry.ts';
import type { Scheduler } from './scheduler.ts';

/**
 * Starts each waiting job that fits the plan now, in the policy's backfill order.
 *
 * The plan only fills up meanwhile, so a job that does not fit when it is passed would not fit later either. The next
 * job to start is therefore always the best of those that fit, which the index finds directly. Only a policy's own
 * order, or a refusal, makes it necessary to list the jobs that fit.
 */
export function backfill(scheduler: Scheduler): void {
  const { machine, queue, rule } = scheduler;
  const { index } = queue;
  if (index === undefined || rule.backfillDepth === 0) return;
  const order = rule.policy.backfillOrder;
  const { plan } = machine;

  let refused = index.bestFit(plan, order === 'shortest');
  if (refused === undefined) return;
  const last = queue.cutOff(rule.backfillDepth);
  if (typeof order === 'function') {
    refused = undefined;
  } else {
    while (!(last !== undefined && precedes(last, refused)) && isAllowed(scheduler, refused)) {
      scheduler.startWaiting(refused, 'backfill');
      refused = index.bestFit(plan, order === 'shortest');
      if (refused === undefined) return;
    }
  }

  const fitting = index.allFits(plan, machine.guard, last).sort(inQueueOrder);
  if (order !== undefined) fitting.sort((first, second) => rule.compare(first, second));
  let planChanged = false;
  for (const entry of fitting) {
    if (plan.free === 0) return;
    if (entry === refused || (planChanged && !plan.fitsNow(entry.procs, entry.limit))) continue;
    if (!isAllowed(scheduler, entry)) continue;
    scheduler.startWaiting(entry, 'backfill');
    planChanged = true;
  }
}

function isAllowed({ machine, rule }: Scheduler, entry: Entry): boolean {
  return machine.isSafeNow(entry) && rule.mayStart(entry) && rule.mayBackfill(entry);
}
