import { EventList } from '../../kernel/event-list.ts';
import { RandomStream, STREAMS } from '../../kernel/random.ts';
import { type Entry, inArrivalOrder } from '../entry.ts';
import type { Scheduler } from '../scheduler.ts';
import { interrupt, withdrawJobs } from './withdrawal.ts';

/** Changes to the number of working processors, and what they do to jobs. docs/scenarios.md states the rules. */
export class Capacity {
  /** The processors that work once every outage with an end is over. No wider job can be planned. */
  lasting: number;
  /** The machine's size, before outages. */
  size: number;
  /** Coming changes in the working processors. */
  private changes = new EventList<number>();
  private draws: RandomStream;
  private readonly scheduler: Scheduler;

  constructor(scheduler: Scheduler) {
    this.scheduler = scheduler;
    this.size = scheduler.roster.workload.processors;
    this.lasting = this.size;
    this.draws = new RandomStream(scheduler.settings.seed, STREAMS.failure);
  }

  get nextTime(): number {
    return this.changes.nextTime;
  }

  ahead(): { time: number; processors: number }[] {
    const changes = this.changes.clone();
    let { working } = this.scheduler.machine;
    return Array.from({ length: changes.size }, () => {
      const time = changes.nextTime;
      working += changes.take();
      return { time, processors: Math.max(0, working) };
    });
  }

  resize(processors: number): Entry[] {
    const lost = this.size - processors;
    this.size = processors;
    return lost === 0 ? [] : this.withdraw(this.scheduler.machine.now, Infinity, lost);
  }

  /** Kills the jobs on a block of processors at a seeded place, the running jobs lying side by side, oldest first. */
  strike(processors: number): void {
    const working = Math.max(0, this.scheduler.machine.working);
    const from = Math.floor(this.draws.uniform() * (Math.max(0, working - processors) + 1));
    let place = 0;
    for (const entry of this.oldestFirst()) {
      if (place < from + processors && place + entry.procs > from) this.kill(entry);
      place += entry.procs;
    }
  }

  /** Plans for a loss of processors, or a gain if negative. Returns the jobs taken out for no longer fitting. */
  withdraw(start: number, duration: number, processors: number): Entry[] {
    const { machine } = this.scheduler;
    machine.withdraw(start, start + duration, processors);
    this.changes.add(start, -processors);
    if (duration < Infinity) this.changes.add(start + duration, processors);
    else this.lasting -= processors;
    if (processors < 0) return [];
    this.scheduler.dropPivotSlots('capacity');
    this.scheduler.dropTrialSlots('capacity');
    return this.withdrawTooWide();
  }

  /** Makes the changes that are due, killing the newest jobs until the rest fit. Returns the jobs taken out. */
  applyDue(): Entry[] {
    const { machine, ledger } = this.scheduler;
    const before = Math.max(0, machine.working);
    while (this.changes.nextTime <= machine.now) machine.working += this.changes.take();
    const processors = Math.max(0, machine.working);
    if (processors !== before) ledger.capacity.push({ time: machine.now, processors });
    if (machine.busy <= processors) return [];
    for (const entry of this.oldestFirst().reverse()) if (machine.busy > processors) this.kill(entry);
    return this.withdrawTooWide();
  }

  /** A reservation keeps its slot if that still fits, the earliest first; the others take their earliest fit. */
  replanReservations(): void {
    const { machine, reservations } = this.scheduler;
    const held: [Entry, number][] = [];
    while (reservations.size > 0) held.push([reservations.peek(), reservations.take().slot]);
    for (const [entry] of held) machine.giveUp(entry);
    const displaced = held.filter(([entry, slot]) => {
      if (machine.earliestFit(entry, slot) > slot) return true;
      machine.hold(entry, slot);
      reservations.add(slot, entry, entry.arrival);
      return false;
    });
    for (const [entry] of displaced) {
      machine.observer?.('lostSlot:capacity', entry);
      this.scheduler.reserve(entry);
    }
  }

  cloneFor(scheduler: Scheduler): Capacity {
    const twin = new Capacity(scheduler);
    twin.lasting = this.lasting;
    twin.size = this.size;
    twin.changes = this.changes.clone();
    twin.draws = this.draws.clone();
    return twin;
  }

  private withdrawTooWide(): Entry[] {
    return withdrawJobs(this.scheduler, (entry) => entry.procs > this.lasting);
  }

  private oldestFirst(): Entry[] {
    return this.scheduler.machine.ends
      .values()
      .toSorted((one, other) => one.start - other.start || inArrivalOrder(one, other));
  }

  private kill(entry: Entry): void {
    interrupt(this.scheduler, entry, 'failure');
    this.scheduler.join(entry);
  }
}
