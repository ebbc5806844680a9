// Each live job's state, and the only ways from one state to another.
//
//   arrive ─┬─► reserved ─────────────────────┐
//           ├─► trialWaiting ◄─► trialHeld ───┤ start
//           └─► waiting ◄──────► pivot ───────┤
//               │    ▲   hold, release        ▼
//               │    └─ a trial runs out ── running ── end ──► gone
//               └────────── start ────────────▲
//
// `withdraw` and `interrupt` leave a job loose, for `join`, `arrive`, `strand` or `dismiss` to take it on.
import { SchedsimError } from '../../base/errors.ts';
import { Uncopied } from '../../kernel/copy.ts';
import { Heap } from '../../kernel/heap.ts';
import { ARRIVAL_ORDER, type Entry, inArrivalOrder, type JobState, QUEUE_ORDER } from '../entry.ts';
import { Ledger } from '../ledger.ts';
import type { Happening, Listener, Observer, SlotLoss } from '../observer.ts';
import type { SchedulerSettings } from '../options.ts';
import { type ConfiguredPolicy, Rule } from '../policy/rule.ts';
import type { Scene } from '../policy/state.ts';
import { Queue } from '../queue/queue.ts';
import type { Resources } from '../resources/resources.ts';
import type { Roster } from '../roster.ts';
import type { Fate, Interruption } from '../schedule.ts';
import { Running } from './running.ts';
import { SlotList } from './slot-list.ts';

/** Others may read the lists, and only this class changes them. It carries out decisions, and makes none. */
export class Jobs implements Scene, Listener {
  readonly settings: SchedulerSettings;
  readonly roster: Roster;
  readonly resources: Resources;
  readonly ledger = new Ledger();
  rule: Rule;
  /** The jobs that are waiting, and the class of each pivot. */
  queue: Queue;
  readonly pivots: SlotList;
  readonly unplacedTrials: Entry[] = [];
  readonly trials: SlotList;
  /** By slot. */
  readonly reservations = new Heap<Entry>();
  readonly running: Running;
  readonly stranded: Entry[] = [];
  /** A pass that keeps its own account of the jobs. Unlike the observer, it is part of the run. */
  follower: Listener | undefined = undefined;
  readonly observer = new Uncopied<Observer>();

  constructor(roster: Roster, settings: SchedulerSettings, resources: Resources, policy: ConfiguredPolicy) {
    this.roster = roster;
    this.settings = settings;
    this.resources = resources;
    this.pivots = new SlotList(QUEUE_ORDER, resources);
    this.trials = new SlotList(ARRIVAL_ORDER, resources);
    this.running = new Running(roster);
    this.rule = new Rule(policy, this);
    this.queue = new Queue(this.rule, resources, this.pivots);
    resources.serve?.(this);
    resources.expectPredictions(this.rule.predicts);
  }

  get now(): number {
    return this.resources.now;
  }

  /** The time of the next end, overrun or slot. */
  get nextTime(): number {
    const slot = Math.min(this.pivots.nextSlot, this.trials.nextSlot, this.reservations.nextTime);
    return Math.min(slot, this.running.nextEnd, this.running.nextOverrun);
  }

  get processors(): number {
    return this.resources.capacity.working;
  }

  get queued(): number {
    return this.queue.size;
  }

  get awaitingTrial(): number {
    return this.trials.entries.length + this.unplacedTrials.length;
  }

  /** How many jobs have arrived, and are neither stranded nor gone. */
  get live(): number {
    return this.queue.size + this.running.size + this.reservations.size + this.awaitingTrial;
  }

  holders(): Entry[] {
    return this.pivots.entries.concat(this.trials.entries, this.reservations.values());
  }

  /** The live jobs that do not run. */
  pending(): Entry[] {
    return this.queue.entries().concat(this.trials.entries, this.reservations.values(), this.unplacedTrials);
  }

  hear(happening: Happening, entry: Entry): void {
    this.follower?.hear(happening, entry);
    this.observer.value?.hear(happening, entry);
  }

  /** Sends a loose job on its route. */
  arrive(entry: Entry): void {
    const { speculate, trialAbove, trialLength } = this.settings;
    const reserves = !Number.isNaN(entry.requestedStart);
    // A job that has run a whole piece is past crashing early.
    const isTried = speculate && entry.estimate > trialAbove && !entry.piece?.done;
    entry.route = reserves ? 'reservation' : isTried ? 'trial' : 'queue';
    this.hear('arrived', entry);
    if (reserves) {
      entry.limit = entry.hardLimit;
      this.releaseAll(this.pivots, 'reservation');
      this.reserve(entry);
      return;
    }
    this.rule.predict(entry);
    if (entry.route === 'trial') {
      entry.limit = trialLength;
      move(entry, 'loose', 'trialWaiting');
      this.unplacedTrials.push(entry);
    } else {
      this.join(entry);
    }
  }

  reserve(entry: Entry, slot = this.resources.earliestFit(entry, Math.max(entry.requestedStart, this.now))): void {
    move(entry, 'loose', 'reserved');
    this.resources.hold(entry, slot);
    this.reservations.add(slot, entry, entry.arrival);
    this.hear('held', entry);
  }

  /** A reservation keeps its slot if that still fits, the earliest first; the others take their earliest fit. */
  replanReservations(): void {
    const held: [Entry, number][] = [];
    while (this.reservations.size > 0) {
      const entry = this.reservations.peek();
      held.push([entry, entry.slot]);
      this.withdraw(entry);
    }
    const displaced = held.filter(([entry, slot]) => {
      if (this.resources.earliestFit(entry, slot) > slot) return true;
      this.reserve(entry, slot);
      return false;
    });
    for (const [entry] of displaced) {
      this.hear('lostSlot:capacity', entry);
      this.reserve(entry);
    }
  }

  join(entry: Entry): void {
    move(entry, 'loose', 'waiting');
    entry.route = 'queue';
    entry.limit = entry.prediction < entry.estimate ? entry.prediction : entry.hardLimit;
    entry.extensions = 0;
    this.queue.join(entry);
    this.hear('joined', entry);
  }

  /** Gives a slot to a job that waits in the queue or for its trial. */
  hold(entry: Entry, slot: number): void {
    if (entry.state === 'trialWaiting') {
      move(entry, 'trialWaiting', 'trialHeld');
      remove(this.unplacedTrials, entry);
    } else {
      move(entry, 'waiting', 'pivot');
      this.queue.promote(entry);
    }
    this.resources.hold(entry, slot);
    (entry.state === 'pivot' ? this.pivots : this.trials).add(entry);
    this.hear('held', entry);
  }

  /** Takes the slot of a pivot or a trial, which goes back to wait. */
  release(entry: Entry, reason: SlotLoss): void {
    if (entry.state === 'trialHeld') {
      move(entry, 'trialHeld', 'trialWaiting');
      this.trials.remove(entry);
      this.unplacedTrials.unshift(entry);
    } else {
      move(entry, 'pivot', 'waiting');
      this.pivots.remove(entry);
      this.queue.demote(entry);
    }
    this.resources.release(entry);
    if (this.isHeard) this.hear(`lostSlot:${reason}`, entry);
  }

  releaseAll(list: SlotList, reason: SlotLoss): void {
    while (list.entries.length > 0) this.release(list.entries[list.entries.length - 1], reason);
  }

  moveUp(list: SlotList): void {
    list.moveUp(this.isHeard ? this : undefined);
  }

  /** The job's slot must be now, or it must hold none and fit now. */
  start(entry: Entry, fate: Fate, placement?: unknown): void {
    const { now } = this;
    if (now + entry.limit === now) throw tooShort(entry.limit, now);
    this.unlist(entry);
    move(entry, 'loose', 'running');
    entry.start = now;
    this.resources.start(entry, placement);
    this.running.add(entry);
    this.ledger.record(entry.index, entry.finishes ? now - (entry.piece?.done ?? 0) : NaN, fate);
    this.hear('started', entry);
  }

  /** Ends the next run that is due. Its job or piece is then gone, or after a trial that ran out, waiting. */
  endNext(): Entry {
    const entry = this.running.peek();
    this.hear('ended', entry);
    this.stop(entry);
    if (entry.run > entry.hardLimit) {
      this.ledger.lostTrialStart.set(entry.index, entry.start);
      this.rule.interrupted(entry);
      this.join(entry);
    } else {
      if (!entry.finishes)
        this.ledger.interrupt({ job: entry.index, start: entry.start, end: this.now, cause: 'limit' });
      move(entry, 'loose', 'gone');
      this.rule.ended(entry);
    }
    return entry;
  }

  /** Extends the next job that outlives its limit. Slots that it is then in the way of are given up. */
  extendNext(): void {
    const entry = this.running.takeOverrun();
    if (this.extend(entry, this.rule.extendedLimit(entry))) return;
    this.releaseAll(this.pivots, 'overrun');
    // Trials can be hundreds, so only as many as must give way do, the last to arrive first.
    for (;;) {
      const trial = this.resources.inTheWay(this.trials.entries);
      // An outage that running jobs cannot drain for is no trial's doing, but may hide a shortage that is.
      if (trial === true) this.releaseAll(this.trials, 'overrun');
      if (typeof trial === 'boolean') return;
      this.release(trial, 'overrun');
    }
  }

  /** Stops a running job, whose work is lost, and leaves it loose. */
  interrupt(entry: Entry, cause: Interruption['cause']): void {
    this.ledger.interrupt({ job: entry.index, start: entry.start, end: this.now, cause });
    this.hear('killed', entry);
    this.stop(entry);
    this.rule.interrupted(entry);
  }

  /** Takes a pending or stranded job from where it is, frees any slot, and leaves it loose. */
  withdraw(entry: Entry): void {
    this.unlist(entry);
    if (entry.slot < Infinity) this.resources.release(entry);
    this.hear('withdrawn', entry);
  }

  strand(entry: Entry): void {
    move(entry, 'loose', 'stranded');
    this.stranded.push(entry);
    this.ledger.record(entry.index, NaN, 'stranded');
    this.hear('stranded', entry);
  }

  dismiss(entry: Entry, fate: 'cancelled' | 'moved'): void {
    move(entry, 'loose', 'gone');
    this.ledger.record(entry.index, NaN, fate);
    this.hear(fate, entry);
  }

  /** Running jobs go back to their estimates, and the queued ones join the new policy's queue as they arrived. */
  switchTo(policy: ConfiguredPolicy): void {
    const { running, resources } = this;
    this.releaseAll(this.pivots, 'switch');
    if (this.rule.predicts || 'predict' in policy.policy) this.releaseAll(this.trials, 'switch');
    while (running.nextOverrun < Infinity) running.takeOverrun();
    for (const entry of running.entries) if (entry.limit < entry.hardLimit) this.extend(entry, entry.hardLimit);

    const queued = this.queue.entries().sort(inArrivalOrder);
    const { pass } = this.rule.parts;
    const { advice } = this.rule.steadiness;
    this.rule = new Rule(policy, this);
    this.rule.steadiness.advice.push(...advice);
    // A policy's own pass follows the jobs through a switch to that policy, which may keep it.
    if (pass === undefined || pass !== this.rule.parts.pass) {
      this.follower = undefined;
      resources.closeToReservations?.([]);
    }
    this.queue = new Queue(this.rule, resources, this.pivots);
    resources.expectPredictions(this.rule.predicts);
    for (const entry of running.entries.concat(this.unplacedTrials, queued, this.stranded)) this.rule.forget(entry);
    for (const entry of this.unplacedTrials) this.rule.predict(entry);
    for (const entry of queued) {
      move(entry, 'waiting', 'loose');
      this.rule.predict(entry);
      this.join(entry);
    }
  }

  private get isHeard(): boolean {
    return this.follower !== undefined || this.observer.value !== undefined;
  }

  private extend(entry: Entry, limit: number): boolean {
    const oldLimit = entry.limit;
    entry.limit = limit;
    const fits = this.resources.extend(entry, oldLimit);
    this.running.expectOverrun(entry);
    this.hear('extended', entry);
    return fits;
  }

  private stop(entry: Entry): void {
    move(entry, 'running', 'loose');
    this.running.remove(entry);
    this.resources.stop(entry);
  }

  /** The job keeps any slot. */
  private unlist(entry: Entry): void {
    const { state } = entry;
    if (state === 'pivot') this.pivots.remove(entry);
    if (state === 'waiting' || state === 'pivot') this.queue.leave(entry, state === 'pivot');
    else if (state === 'trialHeld') this.trials.remove(entry);
    else if (state === 'trialWaiting') remove(this.unplacedTrials, entry);
    else if (state === 'reserved') this.reservations.remove(entry);
    else if (state === 'stranded') remove(this.stranded, entry);
    else throw new Error(`job ${entry.index} is ${state}, and waits nowhere`);
    entry.state = 'loose';
  }
}

function move(entry: Entry, from: JobState, to: JobState): void {
  if (entry.state !== from) throw new Error(`job ${entry.index} is ${entry.state}, so it cannot become ${to}`);
  entry.state = to;
}

function remove(entries: Entry[], entry: Entry): void {
  if (entries[0] === entry) entries.shift();
  else entries.splice(entries.indexOf(entry), 1);
}

function tooShort(limit: number, now: number): Error {
  return new SchedsimError(`a job's limit of ${limit} seconds is too short to be added to the time ${now}`);
}
