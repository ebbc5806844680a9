// When the passes run. One whose horizon lies ahead would start nothing, so its timer does not fire.
import type { Horizon } from './horizon.ts';
import type { SlurmParameters } from './parameters.ts';
import { Period } from './period.ts';

/** Slurm looks once a second for a pass that has been asked for. */
export const POLL = 1;

/** A pass that comes round at an interval. */
export class Timer {
  readonly period: Period;
  /** The last time at which it was looked at. */
  private seen = -Infinity;

  constructor(origin: number, interval: number) {
    this.period = new Period(origin, Math.max(interval, POLL));
  }

  /** Whether it comes round now. It says so only once. */
  strikes(now: number): boolean {
    const strikes = this.seen < now && this.period.upTo(now) === now;
    this.seen = now;
    return strikes;
  }

  /** When it next comes round, whether or not the pass is worth running then. */
  next(now: number): number {
    return this.seen < now ? this.period.from(now) : this.period.after(now);
  }

  /** When it next comes round with something new to find. */
  due(now: number, { time }: Horizon): number {
    return time <= now ? this.period.after(now) : this.period.from(time);
  }
}

/**
 * The main pass also runs when an event asks for it, but not too soon after the last that was asked for. In Slurm a
 * periodic pass puts it off too, but no export gives their phase, so here that would only add noise.
 */
export class Requests {
  /** Infinity if none has been asked for. */
  due: number;
  private lastRun: number;
  private readonly timer: Timer;
  private readonly delay: number;

  constructor(timer: Timer, params: SlurmParameters, before?: Requests) {
    this.due = before?.due ?? Infinity;
    this.lastRun = before?.lastRun ?? -Infinity;
    this.timer = timer;
    this.delay = params.batch_sched_delay;
  }

  /** The event is noticed `lag` seconds from now. A periodic pass that comes sooner serves too. */
  ask(now: number, lag: number): void {
    const soonest = Math.max(now + lag, this.lastRun + this.delay);
    this.due = Math.min(this.due, soonest, this.timer.next(now));
  }

  /** Whether a pass has been asked for by now. It says so only once. */
  take(now: number): boolean {
    if (this.due > now) return false;
    this.due = Infinity;
    this.lastRun = now;
    return true;
  }
}
