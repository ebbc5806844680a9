import { ARRIVAL_ORDER, type Entry, inQueueOrder, precedes, QUEUE_ORDER, SHORTEST_FIRST } from '../entry.ts';
import type { Jobs } from '../jobs/jobs.ts';
import { Foresight } from '../queue/foresight.ts';
import { Misfits } from '../queue/misfits.ts';
import { PartialSort } from '../queue/partial-sort.ts';
import type { Shortlist } from '../resources/resources.ts';

/** Asks the policy whether a job may start. */
interface Gate {
  mayStart(entry: Entry): boolean;
}

/**
 * Starts each waiting job that fits the plan now, in the policy's backfill order.
 *
 * The plan only fills up meanwhile, so a job that does not fit when it is passed would not fit later either. The next
 * job to start is therefore always the first of those that fit, which a shortlist in that order finds directly. Only
 * an order that it cannot keep, or a refusal that may not last, makes it necessary to list the jobs that fit.
 */
export class Backfill {
  private readonly jobs: Jobs;
  private readonly gate: Gate;
  private readonly misfits: Misfits;
  /** Present if the policy has backfill hooks whose answers may be kept. */
  private readonly foresight: Foresight | undefined;

  constructor(jobs: Jobs, gate: Gate) {
    const { backfillOrder, mayBackfill, mayStart, memory } = jobs.rule.hooks;
    this.jobs = jobs;
    this.gate = gate;
    this.misfits = new Misfits(jobs.resources);
    const hasHooks = jobs.rule.backfills && (typeof backfillOrder === 'function' || typeof mayBackfill === 'function');
    // Kept answers may change how often `mayStart` is asked, and it may write to the memory.
    const mayKeep = jobs.rule.steadiness.holds && !(mayStart && memory);
    this.foresight = hasHooks && mayKeep ? new Foresight(jobs.rule, jobs.queue) : undefined;
  }

  resume(): void {
    this.foresight?.resume();
  }

  run(): void {
    const { queue } = this.jobs;
    if (queue.shortlist === undefined) return;
    this.foresight?.review();
    const { shortlist, shortlistOrder } = queue;
    const inBackfillOrder = shortlistOrder !== ARRIVAL_ORDER && this.isInOrder;
    if (inBackfillOrder) this.takeInOrder(shortlist);
    else if (!shortlist.any()) return;
    else if (queue.isRankedOnDemand) this.takeByRank(shortlist);
    else this.takeListed(this.listed(shortlist, queue.cutOff(this.jobs.rule.backfillDepth)), undefined);
  }

  /** Whether the shortlist's order, if it is any backfill order, is the policy's. */
  private get isInOrder(): boolean {
    return typeof this.jobs.rule.hooks.backfillOrder !== 'function' || this.foresight?.keepsOrder === true;
  }

  private takeInOrder(shortlist: Shortlist): void {
    const { jobs } = this;
    let entry = shortlist.first();
    if (entry === undefined) return;
    const last = jobs.queue.cutOff(jobs.rule.backfillDepth);
    for (; entry !== undefined; entry = shortlist.first()) {
      const tooDeep = last !== undefined && precedes(last, entry);
      const trusted = this.isInOrder;
      if (!tooDeep && trusted && jobs.resources.isSafeNow(entry) && (this.offer(entry) || entry.barred)) continue;
      this.takeListed(this.listed(shortlist, last), trusted ? entry : undefined);
      return;
    }
  }

  /** The shortlist cannot follow an order that changes so often, so it only says whether there is more to find. */
  private takeByRank(shortlist: Shortlist): void {
    const { queue, rule } = this.jobs;
    this.misfits.forget();
    if (rule.backfillDepth < Infinity) {
      this.takeListed(this.fittingAmong(queue.waiting(rule.backfillDepth)), undefined);
      return;
    }
    let refused: Entry | undefined;
    while (rule.hooks.backfillOrder === undefined && refused === undefined) {
      const entry = shortlist.any() ? queue.firstThatFits(this.misfits) : undefined;
      if (entry === undefined) return;
      if (!this.offer(entry) && !entry.barred) refused = entry;
    }
    const fitting = shortlist.all();
    for (const entry of fitting) queue.classOf(entry).waiting.giveRank?.(entry);
    this.takeListed(fitting, refused);
  }

  private fittingAmong(entries: readonly Entry[]): Entry[] {
    const { misfits } = this;
    const { widest } = misfits;
    const fitting: Entry[] = [];
    for (let at = 0; at < entries.length; at++) {
      const entry = entries[at];
      if (entry.procs <= widest && misfits.fits(entry)) fitting.push(entry);
    }
    return fitting;
  }

  private listed(shortlist: Shortlist, last: Entry | undefined): Entry[] {
    if (last === undefined || this.jobs.queue.shortlistOrder === QUEUE_ORDER) return shortlist.all(last);
    return shortlist.all().filter((entry) => !precedes(last, entry));
  }

  /** `passed` has had its turn. */
  private takeListed(fitting: Entry[], passed: Entry | undefined): void {
    const { queue } = this.jobs;
    if (fitting.length === 0) return;
    this.misfits.forget();
    let planChanged = false;
    for (const entry of this.inBackfillOrder(fitting)) {
      if (entry === passed || (planChanged && !this.misfits.fits(entry)) || !this.offer(entry)) continue;
      if (!queue.shortlist?.any()) return;
      planChanged = true;
    }
  }

  /** Mostly the first few fill the machine, so only the policy's own comparison gets a whole sort. */
  private *inBackfillOrder(fitting: Entry[]): Iterable<Entry> {
    const { rule } = this.jobs;
    const order = rule.hooks.backfillOrder;
    if (typeof order === 'function') {
      yield* fitting.sort(inQueueOrder).sort((first, second) => rule.compare(first, second));
    } else {
      const heap = new PartialSort(order === 'shortest' ? SHORTEST_FIRST : QUEUE_ORDER, fitting);
      while (heap.items.length > 0) yield heap.take();
    }
  }

  /** Starts a job that fits, if the policy lets it. */
  private offer(entry: Entry): boolean {
    if (!this.gate.mayStart(entry)) return false;
    const allowed = this.jobs.rule.mayBackfill(entry);
    if (allowed) this.jobs.start(entry, 'backfill');
    else this.foresight?.refused(entry);
    return allowed;
  }
}
