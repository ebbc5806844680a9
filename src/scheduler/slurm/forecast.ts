// The nodes as they would be with some running jobs gone.
import type { Machine } from '../../cluster/machine.ts';
import { Vacancy } from '../../cluster/placement.ts';
import type { Shape } from '../../cluster/request.ts';
import type { Horizon } from './horizon.ts';
import { emptySet, exclude, has, include, type NodeSet } from './node-set.ts';
import { cpusOn, isOn, type Occupancy } from './occupancy.ts';
import type { Offers } from './offers.ts';
import type { Run } from './ticket.ts';
import type { Rules } from './version.ts';

/** The seconds that the first batch of ends is rounded to, and reaches beyond that. */
const BATCH = 30;
/** Slurm's KillWait: how long after its limit a job that still runs is expected to end. */
const GRACE = 30;

export class Forecast {
  /** select/linear has neither of these rules. */
  readonly startsOnOwnNodes: boolean;
  private readonly isBounded: boolean;
  private readonly occupancy: Occupancy;
  private readonly offers: Offers;
  private readonly future: Vacancy;
  /** Whether `future` has been filled since the last `reset`. */
  private isFilled = false;
  /** Jobs with whole nodes that have been removed from the offers, and not yet from `future`. */
  private readonly unapplied: Run[] = [];
  /** Scratch space: the places of the jobs that are on the open nodes. */
  private readonly found: number[] = [];
  /** How many of them `advance` has removed. */
  private removed = 0;
  /** The nodes that have lost a job since they were last asked. */
  private readonly raised: number[] = [];
  private readonly isRaised: NodeSet;
  private readonly singly: boolean;
  /** bf_window_linear. */
  private readonly growth: number;
  /** The seconds since 1970 at the log's second 0. */
  private readonly epoch: number;

  constructor(machine: Machine, occupancy: Occupancy, offers: Offers, growth: number, epoch: number, rules: Rules) {
    this.future = new Vacancy(machine);
    this.isRaised = emptySet(machine.nodes.length);
    this.occupancy = occupancy;
    this.offers = offers;
    this.singly = /linear/i.test(machine.settings.selecttype?.value ?? '');
    this.startsOnOwnNodes = rules.startsOnOwnNodes && !this.singly;
    this.isBounded = rules.triesAreBounded && !this.singly;
    this.growth = growth;
    this.epoch = epoch;
  }

  /** Where the offers come from. */
  get vacancy(): Vacancy {
    if (this.unapplied.length === 0 && !this.isFilled) return this.occupancy.vacancy;
    this.fill();
    for (let run = this.unapplied.pop(); run !== undefined; run = this.unapplied.pop()) this.future.give(run.placement);
    return this.future;
  }

  /** Goes back to the present, and collects its offers from the open nodes. */
  reset(shape: Shape, open: NodeSet): void {
    this.isFilled = false;
    while (this.unapplied.length > 0) this.unapplied.pop();
    this.offers.collect(shape, this.occupancy, open);
  }

  /** Takes a job off the open nodes, and raises their offers. */
  remove(run: Run, shape: Shape, open: NodeSet): void {
    this.takeOff(run, open);
    this.askAgain(shape);
  }

  /**
   * Removes jobs in the order of their limits until the offers suffice, and returns when the last of them is due to end.
   * That is Infinity if they never do. A time after `giveUp` is only a lower bound. Those in `gone` are gone already.
   * The job is being tried at `from`, and will next be at `later`.
   */
  advance(shape: Shape, open: NodeSet, gone: readonly Run[], giveUp: number, from: number, later: number): number {
    const { runs, untils, firstWords, lastWords } = this.occupancy;
    const { found } = this;
    let firstWord = 0;
    let lastWord = open.length - 1;
    while (firstWord < lastWord && open[firstWord] === 0) firstWord++;
    while (lastWord > firstWord && open[lastWord] === 0) lastWord--;
    // Counting CPUs is far quicker than asking each node, so that waits until there are enough of them.
    let missing = shape.tasks * shape.cpusPerTask - this.offers.freeCpus;
    for (let at = 0; at < gone.length; at++) missing -= cpusOn(gone[at], open);
    let count = 0;
    let base: number | undefined;
    let opensBatch = true;
    let reach = BATCH;
    this.removed = 0;
    for (let at = 0; at < runs.length; at++) {
      if (lastWords[at] < firstWord || firstWords[at] > lastWord) continue;
      const cpus = cpusOn(runs[at], open);
      if (cpus === 0 || (gone.length > 0 && gone.includes(runs[at]))) continue;
      const until = untils[at];
      if (this.isBounded && until > later) break;
      if (this.isBounded && until <= from) {
        found[count++] = at;
        missing -= cpus;
        continue;
      }
      if (base === undefined && count > 0 && missing <= 0 && this.sufficeWithout(count, shape, open)) return from;
      if (until > giveUp && (opensBatch || !this.startsOnOwnNodes)) return until;
      base ??= (Math.floor((until + this.epoch) / BATCH) + 1) * BATCH - this.epoch;
      found[count++] = at;
      missing -= cpus;
      let after = at + 1;
      while (gone.length > 0 && gone.includes(runs[after])) after++;
      const next = after < runs.length ? untils[after] : Infinity;
      // Slurm tests only after each batch, which goes on to the next job on the open nodes however late that ends.
      opensBatch = this.singly || next > base + reach;
      if (!opensBatch) continue;
      if (missing <= 0 && this.sufficeWithout(count, shape, open)) return until;
      if (next === Infinity) return next;
      if (this.growth > 0) reach += this.growth * Math.max(1, Math.ceil((next - base - reach) / this.growth));
      else for (reach *= 2; next > base + reach; ) reach *= 2;
    }
    const isEnough = this.removed < count && missing <= 0 && this.sufficeWithout(count, shape, open);
    return isEnough ? untils[found[count - 1]] : Infinity;
  }

  /** Of the jobs that `advance` removed, when the last on some nodes is due to end. */
  lastEndOn(nodes: NodeSet): number {
    const { runs, untils } = this.occupancy;
    let at = this.removed - 1;
    while (at > 0 && !isOn(runs[this.found[at]], nodes)) at--;
    return untils[this.found[at]];
  }

  /** When a job is expected to end, which is always after now. */
  expectedEnd(until: number, now: number, horizon: Horizon): number {
    horizon.note(Math.max(until, now));
    return until > now ? until : Math.max(until + GRACE, now + 1);
  }

  /** Removes the jobs in `found`, up to a count. */
  private sufficeWithout(count: number, shape: Shape, open: NodeSet): boolean {
    while (this.removed < count) this.takeOff(this.occupancy.runs[this.found[this.removed++]], open);
    this.askAgain(shape);
    return this.offers.suffice(shape);
  }

  private takeOff(run: Run, open: NodeSet): void {
    const { footprint, holdings } = run;
    if (run.isWhole) {
      for (let at = 0; at < footprint.length; at += 3) {
        this.offers.raiseAlike(footprint[at], footprint[at + 1] & open[footprint[at]]);
      }
      this.unapplied.push(run);
      return;
    }
    const { free, stride } = this.future;
    this.fill();
    for (let part = 0; part < holdings.length; part += 3 + holdings[part + 2]) {
      for (let node = holdings[part]; node < holdings[part] + holdings[part + 1]; node++) {
        if (!has(open, node)) continue;
        for (let at = 0; at < holdings[part + 2]; at++) free[node * stride + at] += holdings[part + 3 + at];
        if (!has(this.isRaised, node)) this.raised.push(node);
        include(this.isRaised, node);
      }
    }
  }

  private askAgain(shape: Shape): void {
    for (let node = this.raised.pop(); node !== undefined; node = this.raised.pop()) {
      exclude(this.isRaised, node);
      this.offers.raise(node, this.future.tasksOn(shape, node));
    }
  }

  private fill(): void {
    if (!this.isFilled) this.future.free.set(this.occupancy.vacancy.free);
    this.isFilled = true;
  }
}
