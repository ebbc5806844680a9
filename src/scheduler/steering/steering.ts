import { SchedsimError } from '../../base/errors.ts';
import { quoted } from '../../base/text.ts';
import { Heap } from '../../kernel/heap.ts';
import { RandomStream, STREAMS } from '../../kernel/random.ts';
import { seedOf } from '../../kernel/seeds.ts';
import type { Arrivals } from '../arrivals.ts';
import type { Entry } from '../entry.ts';
import type { Jobs } from '../jobs/jobs.ts';
import type { Loss } from '../resources/resources.ts';
import type { Change, TimedChange } from './action.ts';

/** A submitted job needs no more than a place among the arrivals. */
type Pending = Exclude<Change, { kind: 'submit' }>;

/** Carries out what is asked of a run from outside; docs/scenarios.md states the rules. A plain run has no Steering. */
export class Steering {
  private readonly pending = new Heap<Pending>();
  /** Jobs that are to be dropped if they ever arrive. */
  private readonly cancelled = new Set<number>();
  /** Jobs whose users stopped waiting for them when they were stranded. */
  private readonly abandoned = new Set<number>();
  /** The machine's size, before outages. */
  private size: number;
  private readonly draws: RandomStream;
  private readonly jobs: Jobs;
  private readonly arrivals: Arrivals;

  constructor(jobs: Jobs, arrivals: Arrivals) {
    this.jobs = jobs;
    this.arrivals = arrivals;
    this.size = jobs.roster.workload.processors;
    this.draws = new RandomStream(seedOf(jobs.settings), STREAMS.failure);
  }

  get nextTime(): number {
    return Math.min(this.pending.nextTime, this.jobs.resources.capacity.nextTime);
  }

  get hasActions(): boolean {
    return this.pending.size > 0;
  }

  /** Refuses now what would otherwise fail in mid-run. */
  add(change: TimedChange): void {
    const { roster } = this.jobs;
    if (change.kind === 'submit') {
      const { id } = change.job;
      if (id !== undefined && roster.indicesOf(id).length > 0)
        throw new SchedsimError(`there is a job ${quoted(id)} already`);
      this.arrivals.add(roster.add({ ...change.job, id: id ?? roster.unusedId() }), change.at);
    } else if (change.kind === 'cancel' && roster.indicesOf(change.id).length === 0) {
      throw new SchedsimError(
        `cannot cancel job ${quoted(change.id)}: no such job is replayed, or submitted by an action listed before this`,
      );
    } else {
      this.pending.add(change.at, Object.freeze({ ...change }));
    }
  }

  /** Whether anything is due that touches the run. An action that does not is done here, so that it causes no pass. */
  isDue(): boolean {
    const { pending, jobs } = this;
    while (pending.nextTime <= jobs.now) {
      const change = pending.peek();
      if (change.kind === 'cancel') {
        const indices = jobs.roster.indicesOf(change.id);
        const live = jobs.pending().concat(jobs.running.entries, jobs.stranded);
        if (live.some(({ index }) => indices.includes(index))) return true;
        for (const index of indices) this.cancelled.add(index);
      } else if (change.kind === 'giveUp') {
        if (this.waiting(change.index) !== undefined) return true;
      } else if (change.kind !== 'resize' || change.processors !== this.size) {
        return true;
      }
      pending.take();
    }
    return jobs.resources.capacity.nextTime <= jobs.now;
  }

  /** Applies what is due, in the order given. Returns whether that may have made room in the plan. */
  applyDue(): boolean {
    const { pending, jobs } = this;
    let roomMade = false;
    this.strand(this.changeCapacity());
    while (pending.nextTime <= jobs.now) {
      this.apply(pending.take());
      roomMade = true;
    }
    return roomMade || jobs.ledger.interruptions.at(-1)?.end === jobs.now;
  }

  /** Whether a job that is submitted now goes on its route. */
  admits(entry: Entry): boolean {
    if (this.cancelled.delete(entry.index)) this.dismiss(entry, 'cancelled');
    else if (!this.jobs.resources.capacity.canHold(entry)) this.strand([entry]);
    else return true;
    return false;
  }

  /** Told of each run that ends. A job may come back from its trial to a machine that is now too small. */
  ended(entry: Entry): void {
    if (entry.state === 'gone') {
      this.report(entry);
    } else if (!this.jobs.resources.capacity.canHold(entry)) {
      this.jobs.withdraw(entry);
      this.strand([entry]);
    }
  }

  private apply(change: Pending): void {
    const { jobs } = this;
    if (change.kind === 'policy') {
      jobs.switchTo(change.policy);
    } else if (change.kind === 'cancel') {
      this.cancel(new Set(jobs.roster.indicesOf(change.id)));
    } else if (change.kind === 'giveUp') {
      const entry = this.waiting(change.index);
      if (entry === undefined) return;
      jobs.withdraw(entry);
      this.dismiss(entry, 'moved');
    } else if (change.kind === 'resize') {
      const processors = this.size - change.processors;
      this.size = change.processors;
      this.lose({ processors }, jobs.now, Infinity);
    } else {
      const start = change.kind === 'outage' ? change.start : jobs.now;
      if (change.kind === 'failure') {
        this.kill(jobs.resources.capacity.struck(change, jobs.running.oldestFirst(), this.draws.uniform()));
      }
      this.lose(change, start, start + change.duration);
    }
  }

  private waiting(index: number): Entry | undefined {
    return [...this.jobs.pending(), ...this.jobs.stranded].find((entry) => entry.index === index);
  }

  private lose(loss: Loss, from: number, until: number): void {
    const { jobs } = this;
    if (loss.processors > 0) {
      jobs.releaseAll(jobs.pivots, 'capacity');
      jobs.releaseAll(jobs.trials, 'capacity');
    }
    if (loss.processors !== 0) jobs.resources.capacity.withdraw(loss, from, until);
    const tooWide = loss.processors > 0 ? this.withdrawTooWide() : [];
    this.strand(tooWide.concat(this.changeCapacity()));
    jobs.replanReservations();
    this.readmit();
  }

  /** Makes the changes that are due, and kills jobs until the rest fit. Returns the jobs that it leaves loose. */
  private changeCapacity(): Entry[] {
    const { resources, ledger, running, now } = this.jobs;
    const { capacity } = resources;
    const before = capacity.working;
    capacity.applyDue();
    if (capacity.working !== before) ledger.capacity.push(Object.freeze({ time: now, processors: capacity.working }));
    const displaced = capacity.displaced(running.oldestFirst());
    this.kill(displaced);
    return displaced.length > 0 ? this.withdrawTooWide() : [];
  }

  private kill(entries: readonly Entry[]): void {
    for (const entry of entries) {
      this.jobs.interrupt(entry, 'failure');
      this.jobs.join(entry);
    }
  }

  private withdrawTooWide(): Entry[] {
    const { jobs } = this;
    const tooWide = jobs.pending().filter((entry) => !jobs.resources.capacity.canHold(entry));
    for (const entry of tooWide) jobs.withdraw(entry);
    return tooWide;
  }

  private cancel(indices: ReadonlySet<number>): void {
    const { jobs } = this;
    const isChosen = (entry: Entry): boolean => indices.has(entry.index);
    const running = jobs.running.entries.filter(isChosen);
    const others = jobs.pending().concat(jobs.stranded).filter(isChosen);
    for (const entry of running) jobs.interrupt(entry, 'cancel');
    for (const entry of others) jobs.withdraw(entry);
    for (const entry of running.concat(others)) this.dismiss(entry, 'cancelled');
    for (const index of indices) this.cancelled.add(index);
  }

  private dismiss(entry: Entry, fate: 'cancelled' | 'moved'): void {
    this.jobs.dismiss(entry, fate);
    this.report(entry);
  }

  private strand(entries: readonly Entry[]): void {
    for (const entry of entries) {
      this.jobs.strand(entry);
      this.report(entry);
      this.abandoned.add(entry.index);
    }
  }

  /** Stranded jobs that fit again join the queue at their own places, or ask for their reservations again. */
  private readmit(): void {
    const { jobs } = this;
    for (const entry of jobs.stranded.filter((stranded) => jobs.resources.capacity.canHold(stranded))) {
      jobs.withdraw(entry);
      if (Number.isNaN(entry.requestedStart)) jobs.join(entry);
      else jobs.arrive(entry);
    }
  }

  /** Tells a job's user, once, that it is over. */
  private report(entry: Entry): void {
    if (!this.abandoned.has(entry.index)) this.arrivals.ended(entry.index, this.jobs.now);
  }
}
