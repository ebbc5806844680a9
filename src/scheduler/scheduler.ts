import { EventList } from '../kernel/event-list.ts';
import { indexFor } from './backfill.ts';
import { type Entry, inArrivalOrder, type SlotLoss } from './entry.ts';
import { Ledger } from './ledger.ts';
import { Machine } from './machine.ts';
import type { SchedulerSettings } from './options.ts';
import { RulePass } from './policy/context.ts';
import { type ConfiguredPolicy, Rule } from './policy/rule.ts';
import { Queue } from './queue/queue.ts';
import { SlotList } from './queue/slot-list.ts';
import type { Roster } from './roster.ts';
import type { Fate } from './schedule.ts';

/** Where each live job is, and the moves between those places: arrivals, starts and ends. pass.ts decides the starts. */
export class Scheduler {
  readonly settings: SchedulerSettings;
  readonly roster: Roster;
  readonly ledger: Ledger;
  readonly machine: Machine;
  /** Jobs that hold reservations, by slot. */
  readonly reservations: EventList<Entry>;
  /** Jobs waiting for trials: those that hold slots, and those that will take one in the next pass. */
  readonly trials = new SlotList(inArrivalOrder);
  unplacedTrials: Entry[] = [];
  queue!: Queue;
  rule!: Rule;
  /** Present when the policy has a `schedule` hook. */
  rulePass: RulePass | undefined = undefined;
  /** The period in which the queue was last ranked. */
  rankedIn = NaN;
  /** Running processors by user, kept from the first time that a policy asks. */
  private usage: Map<string | undefined, number> | undefined = undefined;

  /** With `fork`, it continues from a copy of that scheduler; `copy` gives each live job's twin. */
  constructor(
    roster: Roster,
    settings: SchedulerSettings,
    policy: ConfiguredPolicy,
    fork?: { original: Scheduler; copy: (entry: Entry) => Entry },
  ) {
    this.roster = roster;
    this.settings = settings;
    this.ledger = fork?.original.ledger.clone() ?? new Ledger();
    this.machine = fork?.original.machine.clone(fork.copy) ?? new Machine(roster.workload.processors);
    this.reservations = fork?.original.reservations.clone(fork.copy) ?? new EventList();
    if (fork === undefined) {
      this.adopt(policy);
      return;
    }
    const { original, copy } = fork;
    this.rule = new Rule(policy, this, original.rule);
    this.queue = original.queue.clone(copy, indexFor(this.rule));
    this.rankedIn = original.rankedIn;
    this.unplacedTrials = original.unplacedTrials.map(copy);
    for (const entry of original.trials.entries) this.trials.add(copy(entry));
    if (original.rulePass) {
      this.rulePass = new RulePass(this);
      this.rulePass.wakeUps = original.rulePass.wakeUps.clone();
    }
  }

  /** The time of the next end, overrun, slot or wake-up. */
  get nextTime(): number {
    const { machine, rulePass } = this;
    const slot = Math.min(this.queue.pivots.nextSlot, this.trials.nextSlot, this.reservations.nextTime);
    const time = Math.min(slot, machine.ends.nextTime, machine.overruns.nextTime);
    return rulePass === undefined ? time : Math.min(time, rulePass.wakeUps.nextTime);
  }

  get awaitingTrial(): number {
    return this.trials.entries.length + this.unplacedTrials.length;
  }

  /** How many jobs have arrived and not finished. */
  get live(): number {
    return this.queue.size + this.machine.ends.size + this.reservations.size + this.awaitingTrial;
  }

  /** Starts a policy, with an empty queue. The plan must be as `Machine.expectPredictions` needs it. */
  adopt(policy: ConfiguredPolicy): void {
    this.rule = new Rule(policy, this);
    this.queue = new Queue(this.rule.depth, indexFor(this.rule));
    this.rulePass = this.rule.policy.schedule ? new RulePass(this) : undefined;
    this.rankedIn = NaN;
    this.machine.expectPredictions(this.rule.policy.predict !== undefined);
  }

  arrive(entry: Entry): void {
    const { speculate, trialAbove, trialLength } = this.settings;
    const reserves = !Number.isNaN(entry.requestedStart);
    entry.route = reserves ? 'reservation' : speculate && entry.estimate > trialAbove ? 'trial' : 'queue';
    this.machine.observer?.('arrived', entry);
    if (reserves) {
      entry.limit = entry.estimate;
      this.dropPivotSlots('reservation');
      this.reserve(entry);
      return;
    }
    this.rule.predict(entry);
    if (entry.route === 'trial') {
      entry.limit = trialLength;
      this.unplacedTrials.push(entry);
    } else {
      this.join(entry);
    }
  }

  reserve(entry: Entry): void {
    const { machine } = this;
    machine.hold(entry, machine.earliestFit(entry, Math.max(entry.requestedStart, machine.now)));
    this.reservations.add(entry.slot, entry, entry.arrival);
  }

  join(entry: Entry): void {
    entry.route = 'queue';
    entry.limit = entry.prediction;
    entry.extensions = 0;
    entry.rank = this.rule.rankOf(entry);
    this.queue.join(entry, this.rule.classOf(entry));
    this.rulePass?.queueChanged();
    this.machine.observer?.('joined', entry);
  }

  /** Ends the next run that is due. Returns whether its job has finished, which after a trial it may not have. */
  endNext(): boolean {
    const entry = this.machine.ends.take();
    const { start } = entry;
    this.machine.observer?.('ended', entry);
    this.stop(entry);
    if (entry.run > entry.hardLimit) {
      this.ledger.lostTrialStart.set(entry.index, start);
      this.join(entry);
      return false;
    }
    this.rule.ended(entry, start);
    return true;
  }

  /** Extends the next job that outlives its prediction. If it is then in the way of a slot, the slots are planned anew. */
  extendNext(): void {
    const { machine, trials } = this;
    const entry = machine.overruns.take();
    if (machine.extend(entry, this.rule.extendedLimit(entry))) return;
    this.dropPivotSlots('overrun');
    // Trials can be hundreds, so only as many as must give way do, the last to arrive first.
    for (let time = machine.plan.firstShortage(); time < Infinity; time = machine.plan.firstShortage()) {
      const trial = trials.entries.findLast(({ slot, limit }) => slot <= time && time < slot + limit);
      // An outage that running jobs cannot drain for is no trial's doing, but may hide a shortage that is.
      if (trial === undefined) {
        this.dropTrialSlots('overrun');
        return;
      }
      trials.remove(trial);
      machine.giveUp(trial, 'overrun');
      this.unplacedTrials.unshift(trial);
    }
  }

  start(entry: Entry, fate: Fate): void {
    this.machine.start(entry);
    this.ledger.record(entry.index, entry.run > entry.hardLimit ? NaN : entry.start, fate);
    if (this.usage !== undefined) this.charge(this.usage, entry, entry.procs);
    this.machine.observer?.('started', entry);
  }

  /** Frees the processors of a job that has been taken off the machine's list of ends. */
  stop(entry: Entry): void {
    this.machine.stop(entry);
    if (this.usage !== undefined) this.charge(this.usage, entry, -entry.procs);
  }

  startWaiting(entry: Entry, fate: Fate): void {
    this.queue.removeWaiting(entry);
    this.queue.leave(entry);
    this.start(entry, fate);
  }

  /** Starts a job that has been taken off the list of pivots because it is due, or puts it back with a safe slot. */
  startPivot(entry: Entry, fate: Fate): void {
    const { machine, queue } = this;
    if (machine.isSafeNow(entry)) {
      queue.vacate(entry);
      queue.leave(entry);
      this.start(entry, fate);
    } else {
      this.postpone(entry, queue.pivots);
    }
  }

  /** Finds a later slot for a job that is due, but that could run into a reservation or an outage. */
  postpone(entry: Entry, list: SlotList): void {
    this.machine.giveUp(entry, 'unsafe');
    this.machine.hold(entry, this.machine.earliestFit(entry));
    list.add(entry);
  }

  /** Makes a waiting job a pivot. */
  promote(entry: Entry, slot: number): void {
    this.queue.removeWaiting(entry);
    this.machine.hold(entry, slot);
    this.queue.addPivot(entry);
  }

  /** Sends a job that has been taken off the list of pivots back to wait. */
  demote(entry: Entry, reason: SlotLoss): void {
    this.machine.giveUp(entry, reason);
    this.queue.vacate(entry);
    this.queue.addWaiting(entry);
  }

  dropPivotSlots(reason: SlotLoss): void {
    for (const entry of this.queue.pivots.takeAll()) this.demote(entry, reason);
  }

  dropTrialSlots(reason: SlotLoss): void {
    const placed = this.trials.takeAll();
    for (const entry of placed) this.machine.giveUp(entry, reason);
    this.unplacedTrials = placed.concat(this.unplacedTrials);
  }

  usedBy(user: string | undefined): number {
    if (this.usage === undefined) {
      this.usage = new Map();
      for (const entry of this.machine.ends.values()) this.charge(this.usage, entry, entry.procs);
    }
    return this.usage.get(user) ?? 0;
  }

  private charge(usage: Map<string | undefined, number>, entry: Entry, procs: number): void {
    const user = this.roster.userOf(entry.index);
    usage.set(user, (usage.get(user) ?? 0) + procs);
  }
}
