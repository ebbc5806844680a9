import { Uncopied } from '../../kernel/copy.ts';
import { type Entry, type Order, precedes, QUEUE_ORDER } from '../entry.ts';
import type { BlindHooks } from '../policy/blind.ts';
import type { Job } from '../policy/contract.ts';
import type { Rule } from '../policy/rule.ts';
import type { Queue } from './queue.ts';

/** In a shorter queue, asking the hooks at every pass costs less than finding out whether that is needed. */
const LONG_QUEUE = 32;
/** How many jobs a comparison is tested on, pair by pair, and the fewest passes between two such tests. */
const SAMPLE = 24;
const PASSES_A_TEST = 1024;
const LONGEST_REST = 1024;
/** After a pause, so many passes keep no answers. A program that pauses all the time would gain nothing from them. */
const PASSES_AFTER_PAUSE = 16;

/** An answer that has been kept while `entry` waits: its refusal, or how it compares with another job. */
interface Kept {
  readonly entry: Entry;
  readonly comparison?: { readonly other: Entry; readonly first: Job; readonly second: Job; readonly isLess: boolean };
}

/**
 * Lets the shortlist remember those answers of a steady policy's backfill hooks that cannot change: it leaves out the jobs
 * that `mayBackfill` will always refuse, and is kept in `backfillOrder`. It changes no start, only the time taken.
 */
export class Foresight implements Order {
  private readonly rule: Rule;
  private readonly queue: Queue;
  private readonly blind = new Uncopied<BlindHooks>();
  /** False once the comparison has been seen to read the run, or to be no true order. */
  private canOrder: boolean;
  private untilTest = 0;
  /** How many refusals to let pass before asking blind again, and how many were let pass the last time. */
  private rest = 0;
  private lastRest = 0;
  /** The size of the machine for which the answers were given. */
  private processors: number;
  private untilKeeping = 0;
  /** One of these is asked again at each pass, in turn, so that a false promise seldom goes unnoticed. */
  private kept: Kept[] = [];
  private turn = 0;
  /** Whether the next comparison is to be among them. One for each pass is enough. */
  private wantsComparison = false;

  constructor(rule: Rule, queue: Queue) {
    this.rule = rule;
    this.queue = queue;
    // Ties go in queue order, which ranking changes, and a depth is counted in it.
    this.canOrder = typeof rule.hooks.backfillOrder === 'function' && !rule.reranks && rule.backfillDepth === Infinity;
    this.processors = rule.state.processors;
  }

  /** Whether the shortlist is in the order of the policy's own comparison. */
  get keepsOrder(): boolean {
    return this.canOrder && this.queue.shortlistOrder === this;
  }

  /** Called before each backfilling. */
  review(): void {
    const { queue } = this;
    const { processors } = this.rule.state;
    if (processors !== this.processors) this.forget();
    this.processors = processors;
    this.askAgain();
    if (this.untilKeeping > 0 && --this.untilKeeping > 0) return;
    if (this.canOrder && queue.size >= LONG_QUEUE && this.untilTest-- === 0) {
      this.untilTest = Math.max(PASSES_A_TEST, queue.size);
      this.testOrder();
      if (this.canOrder && queue.shortlistOrder !== this) queue.relist(this);
    }
    if (!this.canOrder && queue.shortlistOrder === this) queue.relist(QUEUE_ORDER);
  }

  /** The program that runs the simulation has had its turn, and may have changed a variable that the hooks read. */
  resume(): void {
    if (this.rule.steadiness.isPromised) return;
    if (this.untilKeeping === 0) this.forget();
    else if (this.untilKeeping < Infinity) this.rule.steadiness.pausesOften();
    this.untilKeeping = Math.max(this.untilKeeping, PASSES_AFTER_PAUSE);
  }

  /** Told of a job that `mayBackfill` has just refused. */
  refused(entry: Entry): void {
    const { rule, queue } = this;
    // A job that is left out is not put to `mayStart` either, which may draw numbers.
    if (queue.size < LONG_QUEUE || rule.hooks.mayStart || this.untilKeeping > 0 || this.rest-- > 0) return;
    const stands = this.hooks.mayBackfill(rule.viewOf(entry)) === false;
    if (stands) {
      queue.bar(entry);
      this.kept.push({ entry });
    }
    this.lastRest = stands ? 0 : Math.min(LONGEST_REST, 2 * this.lastRest + 1);
    this.rest = this.lastRest;
  }

  /** As a stable sort from queue order would have it: the later job goes first only if it compares as less. */
  precedes(first: Entry, second: Entry): boolean {
    const { rule } = this;
    const inTurn = precedes(first, second);
    const later = rule.viewOf(inTurn ? second : first);
    const earlier = rule.viewOf(inTurn ? first : second);
    const answer = this.hooks.compare(later, earlier);
    if (answer === undefined) {
      this.canOrder = false;
      return inTurn;
    }
    if (this.wantsComparison) {
      this.kept.push({
        entry: first,
        comparison: { other: second, first: later, second: earlier, isLess: answer < 0 },
      });
      this.wantsComparison = false;
    }
    return inTurn === answer >= 0;
  }

  private askAgain(): void {
    const { kept } = this;
    this.wantsComparison = kept.length < this.queue.size;
    while (kept.length > 0) {
      this.turn = (this.turn + 1) % kept.length;
      const { entry, comparison } = kept[this.turn];
      const isInUse = comparison ? comparison.other.state === 'waiting' && this.keepsOrder : entry.barred;
      if (entry.state === 'waiting' && isInUse) {
        if (this.stands(kept[this.turn])) return;
        const hook = comparison ? 'backfillOrder' : 'mayBackfill';
        this.rule.steadiness.disprove((what) => this.rule.fault(hook, entry, what));
        this.forget();
        this.untilKeeping = Infinity;
        return;
      }
      kept[this.turn] = kept[kept.length - 1];
      kept.pop();
    }
  }

  private stands({ entry, comparison }: Kept): boolean {
    if (comparison === undefined) return this.hooks.mayBackfill(this.rule.viewOf(entry)) === false;
    const answer = this.hooks.compare(comparison.first, comparison.second);
    return answer !== undefined && answer < 0 === comparison.isLess;
  }

  private forget(): void {
    this.untilTest = 0;
    this.kept = [];
    this.queue.relist(this.queue.plainOrder);
  }

  private get hooks(): BlindHooks {
    this.blind.value ??= this.rule.blind();
    return this.blind.value;
  }

  /** A comparison that is not transitive, as with a key that is NaN for some jobs, cannot be kept in a tree. */
  private testOrder(): void {
    const waiting = this.queue.waiting();
    const count = Math.min(SAMPLE, waiting.length);
    const sample = Array.from({ length: count }, (_, at) => waiting[Math.floor((at * waiting.length) / count)]);
    // A job ties with itself on every key, so this reaches a tie-break that no pair has needed yet.
    const view = sample.length > 0 ? this.rule.viewOf(sample[0]) : undefined;
    if (view !== undefined && this.hooks.compare(view, view) === undefined) this.canOrder = false;
    sample.sort((first, second) => (this.precedes(first, second) ? -1 : 1));
    for (let later = 1; later < count && this.canOrder; later++) {
      for (let at = 0; at < later; at++) if (!this.precedes(sample[at], sample[later])) this.canOrder = false;
    }
  }
}
