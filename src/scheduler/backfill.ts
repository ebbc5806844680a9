import { type Entry, inQueueOrder, precedes } from './entry.ts';
import { comparesKeys, readsOnlyItsJob } from './policy/purity.ts';
import type { Rule } from './policy/rule.ts';
import { BackfillIndex } from './queue/backfill-index.ts';
import type { Scheduler } from './scheduler.ts';

/** An empty index, which knows as much of the rule as is sure never to change. None if the rule never backfills. */
export function indexFor(rule: Rule): BackfillIndex | undefined {
  const { backfillOrder, mayBackfill, priority, schedule } = rule.policy;
  if (mayBackfill === false || schedule !== undefined) return undefined;
  // Ties go in queue order, which `priority` changes, and a depth is counted in it.
  const settled = priority === undefined && rule.backfillDepth === Infinity;
  const ordered = settled && typeof backfillOrder === 'function' && comparesKeys(backfillOrder);
  const order = (one: Entry, other: Entry): boolean =>
    precedes(one, other) ? rule.compare(other, one) >= 0 : rule.compare(one, other) < 0;
  const admits = (entry: Entry): boolean => rule.mayBackfill(entry);
  return new BackfillIndex(
    ordered ? order : undefined,
    mayBackfill && readsOnlyItsJob(mayBackfill) ? admits : undefined,
  );
}

/**
 * Starts each waiting job that fits the plan now, in the policy's backfill order.
 *
 * The plan only fills up meanwhile, so a job that does not fit when it is passed would not fit later either. The next
 * job to start is therefore always the best of those that fit, which the index finds directly. Only an order that
 * the index does not know, or a refusal, makes it necessary to list the jobs that fit.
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
  if (typeof order === 'function' && index.order === precedes) {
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
