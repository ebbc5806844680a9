import { SchedsimError } from '../base/errors.ts';
import { EventList } from '../kernel/event-list.ts';
import type { Entry, Observer, SlotLoss } from './entry.ts';
import { Plan } from './plan/plan.ts';

/** The processors, the jobs that run on them, and the plan. It carries out decisions and makes none. */
export class Machine {
  plan: Plan;
  /** The processors in working order. Below 0 if outages overlap beyond the machine's size. */
  working: number;
  busy = 0;
  /** Running jobs by the end of their run, ties in the order in which they started. */
  ends = new EventList<Entry>();
  /** The running jobs that will outlive their predictions, by when. */
  overruns = new EventList<Entry>();
  observer: Observer | undefined = undefined;
  /**
   * Under a policy that predicts, the plan can be wrong, and a job that outlives its prediction could stand in the way
   * of a reservation or an outage. This second plan holds those two, and the running jobs by their hard limits.
   * No job starts unless it fits here as well.
   */
  private firm: Plan | undefined = undefined;
  /** How many reservations wait, and how many changes of capacity have been planned. With none, any start is safe. */
  private promises = 0;

  constructor(processors: number) {
    this.plan = new Plan(processors);
    this.working = processors;
  }

  get now(): number {
    return this.plan.now;
  }

  get predicts(): boolean {
    return this.firm !== undefined;
  }

  advanceTo(time: number): void {
    this.plan.advanceTo(time);
    this.firm?.advanceTo(time);
  }

  /** The plan that a job must also fit by its hard limit to start now, if there is any risk. */
  get guard(): Plan | undefined {
    return this.promises === 0 ? undefined : this.firm;
  }

  /** Whether starting the job now endangers nothing, even if it runs to its hard limit. */
  isSafeNow(entry: Entry): boolean {
    return this.guard?.fitsNow(entry.procs, entry.hardLimit) ?? true;
  }

  fitsNow(entry: Entry): boolean {
    return this.plan.fitsNow(entry.procs, entry.limit) && this.isSafeNow(entry);
  }

  /** For a job that holds no slot. */
  earliestFit(entry: Entry, from = this.now): number {
    const { plan, firm } = this;
    let fit = plan.earliestFit(entry.procs, entry.limit, from);
    // Only a reservation is promised its slot, so only a reservation need be safe before its time has come.
    while (firm !== undefined && (entry.route === 'reservation' || (fit === plan.now && this.promises > 0))) {
      const safe = firm.earliestFit(entry.procs, entry.hardLimit, fit);
      if (safe === fit) break;
      fit = plan.earliestFit(entry.procs, entry.limit, safe);
    }
    return fit;
  }

  hold(entry: Entry, slot: number): void {
    entry.slot = slot;
    this.plan.occupy(slot, slot + entry.limit, entry.procs);
    if (entry.route === 'reservation') {
      this.firm?.occupy(slot, slot + entry.limit, entry.procs);
      this.promises++;
    }
    this.observer?.('held', entry);
  }

  /** Frees a job's slot. The reason is for the observer. */
  giveUp(entry: Entry, reason?: SlotLoss): void {
    this.plan.release(entry.slot, entry.slot + entry.limit, entry.procs);
    if (entry.route === 'reservation') {
      this.firm?.release(entry.slot, entry.slot + entry.limit, entry.procs);
      this.promises--;
    }
    entry.slot = Infinity;
    if (reason !== undefined) this.observer?.(`lostSlot:${reason}`, entry);
  }

  /** `from` is a time before which the job is known not to fit. */
  moveUp(entry: Entry, from: number): void {
    const { plan } = this;
    const { procs, limit, slot } = entry;
    const fit = plan.earliestFit(procs, limit, from, slot);
    if (fit === slot) return;
    plan.release(slot, slot + limit, procs);
    plan.occupy(fit, fit + limit, procs);
    entry.slot = fit;
    this.observer?.('movedUp', entry);
  }

  /** Starts a job whose slot is now, or that holds none and fits now. */
  start(entry: Entry): void {
    const { now } = this;
    if (now + entry.limit === now) throw tooShort(entry.limit, now);
    if (entry.slot === Infinity) this.plan.occupy(now, now + entry.limit, entry.procs);
    if (entry.route === 'reservation') this.promises--;
    else this.firm?.occupy(now, now + entry.hardLimit, entry.procs);
    entry.slot = Infinity;
    entry.start = now;
    this.busy += entry.procs;
    this.ends.add(now + Math.min(entry.run, entry.hardLimit), entry);
    this.expectOverrun(entry);
  }

  /** Frees what is left of the interval of a job that has been taken off `ends`. */
  stop(entry: Entry): void {
    this.plan.release(entry.start, entry.start + entry.limit, entry.procs);
    this.firm?.release(entry.start, entry.start + entry.hardLimit, entry.procs);
    this.busy -= entry.procs;
    entry.start = NaN;
  }

  /** Gives a running job a longer limit. Returns false if that leaves the plan over-full. */
  extend(entry: Entry, limit: number): boolean {
    const { plan } = this;
    const from = entry.start + entry.limit;
    entry.limit = limit;
    const until = entry.start + limit;
    const fits = plan.earliestFit(entry.procs, Infinity, from, until) === from;
    plan.occupy(from, until, entry.procs);
    this.expectOverrun(entry);
    this.observer?.('extended', entry);
    return fits;
  }

  /** Takes processors out of the plan over an interval, or with a negative number adds them. */
  withdraw(from: number, until: number, processors: number): void {
    this.plan.occupy(from, until, processors);
    this.firm?.occupy(from, until, processors);
    this.promises++;
  }

  /** The plan must hold nothing but reservations, outages, and running jobs by their hard limits. */
  expectPredictions(expected: boolean): void {
    this.firm = expected ? this.plan.clone() : undefined;
  }

  clone(copy: (entry: Entry) => Entry): Machine {
    const twin = new Machine(this.working);
    twin.plan = this.plan.clone();
    twin.firm = this.firm?.clone();
    twin.promises = this.promises;
    twin.busy = this.busy;
    twin.ends = this.ends.clone(copy);
    twin.overruns = this.overruns.clone(copy);
    return twin;
  }

  private expectOverrun(entry: Entry): void {
    const outlives = entry.limit < entry.hardLimit && entry.start + entry.limit < entry.start + entry.run;
    if (outlives) this.overruns.add(entry.start + entry.limit, entry);
  }
}

function tooShort(limit: number, now: number): Error {
  return new SchedsimError(`a job's limit of ${limit} seconds is too short to be added to the time ${now}`);
}
