import { SchedsimError } from '../../base/errors.ts';
import { quoted } from '../../base/text.ts';
import { EventList } from '../../kernel/event-list.ts';
import type { Arrivals } from '../arrivals.ts';
import { type Entry, inArrivalOrder } from '../entry.ts';
import type { ConfiguredPolicy } from '../policy/rule.ts';
import type { Scheduler } from '../scheduler.ts';
import type { Change, TimedChange } from './action.ts';
import { Capacity } from './capacity.ts';
import { interrupt, liveJobs, withdrawJobs } from './withdrawal.ts';

/** A submitted job needs no more than a place among the arrivals. */
type Pending = Exclude<Change, { kind: 'submit' }>;

/** Carries out a scenario's actions. A run without any has no Steering. */
export class Steering {
  capacity: Capacity;
  /** Jobs too wide for the machine, set aside until it grows. */
  stranded: Entry[] = [];
  private pending = new EventList<Pending>();
  /** Jobs that are to be dropped if they ever arrive. */
  private cancelled = new Set<number>();
  /** Jobs whose users stopped waiting for them when they were stranded. */
  private abandoned = new Set<number>();
  private readonly scheduler: Scheduler;
  private readonly arrivals: Arrivals;

  constructor(scheduler: Scheduler, arrivals: Arrivals) {
    this.scheduler = scheduler;
    this.arrivals = arrivals;
    this.capacity = new Capacity(scheduler);
  }

  get nextTime(): number {
    return Math.min(this.pending.nextTime, this.capacity.nextTime);
  }

  get hasActions(): boolean {
    return this.pending.size > 0;
  }

  /** Refuses now what would otherwise fail in mid-run. */
  add(change: TimedChange): void {
    const { roster } = this.scheduler;
    if (change.kind === 'submit') {
      const index = roster.count;
      const { id } = change.job;
      if (id !== undefined && roster.indicesOf(id).length > 0)
        throw new SchedsimError(`there is a job ${quoted(id)} already`);
      roster.added.push({ ...change.job, index, id: id ?? roster.unusedId() });
      this.arrivals.add(index, change.at);
    } else if (change.kind === 'cancel' && roster.indicesOf(change.id).length === 0) {
      throw new SchedsimError(
        `cannot cancel job ${quoted(change.id)}: no such job is replayed, or submitted by an action listed before this`,
      );
    } else {
      this.pending.add(change.at, change);
    }
  }

  /** Whether anything is due that touches the run. An action that does not is done here, so that it causes no pass. */
  isDue(): boolean {
    const { pending, capacity, scheduler } = this;
    const { now } = scheduler.machine;
    while (pending.nextTime <= now) {
      const change = pending.peek();
      if (change.kind === 'cancel') {
        const indices = scheduler.roster.indicesOf(change.id);
        const live = liveJobs(scheduler).concat(this.stranded);
        if (live.some(({ index }) => indices.includes(index))) return true;
        for (const index of indices) this.cancelled.add(index);
      } else if (change.kind !== 'resize' || change.processors !== capacity.size) {
        return true;
      }
      pending.take();
    }
    return capacity.nextTime <= now;
  }

  /** Applies what is due, in the order given. Returns whether that may have made room in the plan. */
  applyDue(): boolean {
    const { pending, capacity, scheduler } = this;
    let roomMade = false;
    this.strand(capacity.applyDue());
    while (pending.nextTime <= scheduler.machine.now) {
      this.apply(pending.take());
      roomMade = true;
    }
    return roomMade || scheduler.ledger.interruptions.at(-1)?.end === scheduler.machine.now;
  }

  /** Whether a job that is submitted now goes on to the scheduler. */
  admits(entry: Entry): boolean {
    if (this.cancelled.delete(entry.index)) this.drop(entry);
    else if (entry.procs > this.capacity.lasting) this.strand([entry]);
    else return true;
    return false;
  }

  /** Strands a job that has come back from its trial to a machine that is now too small. */
  rejoined(entry: Entry): void {
    if (entry.procs > this.capacity.lasting) this.strand(withdrawJobs(this.scheduler, (other) => other === entry));
  }

  /** Tells a job's user, once, that it is over. */
  report(entry: Entry): void {
    if (!this.abandoned.has(entry.index)) this.arrivals.ended(entry.index, this.scheduler.machine.now);
  }

  cloneFor(scheduler: Scheduler, arrivals: Arrivals, copy: (entry: Entry) => Entry): Steering {
    const twin = new Steering(scheduler, arrivals);
    twin.pending = this.pending.clone();
    twin.capacity = this.capacity.cloneFor(scheduler);
    twin.stranded = this.stranded.map(copy);
    twin.cancelled = new Set(this.cancelled);
    twin.abandoned = new Set(this.abandoned);
    return twin;
  }

  private apply(change: Pending): void {
    const { capacity, scheduler } = this;
    const { roster, machine } = scheduler;
    if (change.kind === 'policy') {
      this.switchTo(change.policy);
    } else if (change.kind === 'cancel') {
      this.cancel(new Set(roster.indicesOf(change.id)));
    } else {
      if (change.kind === 'failure') capacity.strike(change.processors);
      const start = change.kind === 'outage' ? change.start : machine.now;
      const tooWide =
        change.kind === 'resize'
          ? capacity.resize(change.processors)
          : capacity.withdraw(start, change.duration, change.processors);
      this.strand(tooWide.concat(capacity.applyDue()));
      capacity.replanReservations();
      this.readmit();
    }
  }

  /** The queue is rebuilt under the new policy, and running jobs go back to their estimates. */
  private switchTo(policy: ConfiguredPolicy): void {
    const { scheduler } = this;
    const { machine } = scheduler;
    const predicts = scheduler.rule.policy.predict !== undefined || 'predict' in policy.policy;
    scheduler.dropPivotSlots('switch');
    if (predicts) scheduler.dropTrialSlots('switch');
    while (machine.overruns.size > 0) machine.overruns.take();
    for (const entry of machine.ends.values())
      if (entry.limit < entry.hardLimit) machine.extend(entry, entry.hardLimit);

    const queued = scheduler.queue.entries().sort(inArrivalOrder);
    scheduler.adopt(policy);
    for (const entry of machine.ends.values().concat(scheduler.unplacedTrials, queued, this.stranded)) {
      entry.prediction = entry.estimate;
      entry.view = undefined;
    }
    for (const entry of scheduler.unplacedTrials) scheduler.rule.predict(entry);
    for (const entry of queued) {
      scheduler.rule.predict(entry);
      scheduler.join(entry);
    }
  }

  private cancel(indices: ReadonlySet<number>): void {
    const { scheduler } = this;
    const isChosen = (entry: Entry): boolean => indices.has(entry.index);
    const running = scheduler.machine.ends.values().filter(isChosen);
    for (const entry of running) interrupt(scheduler, entry, 'cancel');
    for (const entry of running.concat(withdrawJobs(scheduler, isChosen), this.stranded.filter(isChosen)))
      this.drop(entry);
    this.stranded = this.stranded.filter((entry) => !isChosen(entry));
    for (const index of indices) this.cancelled.add(index);
  }

  private drop(entry: Entry): void {
    this.scheduler.ledger.record(entry.index, NaN, 'cancelled');
    this.scheduler.machine.observer?.('cancelled', entry);
    this.report(entry);
  }

  private strand(entries: readonly Entry[]): void {
    for (const entry of entries) {
      this.stranded.push(entry);
      this.scheduler.ledger.record(entry.index, NaN, 'stranded');
      this.scheduler.machine.observer?.('stranded', entry);
      this.report(entry);
      this.abandoned.add(entry.index);
    }
  }

  /** Stranded jobs that fit again join the queue at their own places, or ask for their reservations again. */
  private readmit(): void {
    const fits = (entry: Entry): boolean => entry.procs <= this.capacity.lasting;
    for (const entry of this.stranded.filter(fits)) {
      if (Number.isNaN(entry.requestedStart)) this.scheduler.join(entry);
      else this.scheduler.arrive(entry);
    }
    this.stranded = this.stranded.filter((entry) => !fits(entry));
  }
}
