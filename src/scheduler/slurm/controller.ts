import { Backfill } from './backfill.ts';
import { MainPass } from './main-pass.ts';
import { type Executor, type Setting, SlurmState } from './state.ts';
import type { Ticket } from './ticket.ts';
import { POLL, Requests, Timer } from './timers.ts';

/** Runs each pass when it is due. */
export class Controller {
  readonly state: SlurmState;
  readonly main: MainPass;
  readonly backfill: Backfill;
  readonly backfills: boolean;
  nextTime = Infinity;
  /** Runs every pass in full, even those that can change nothing. Tests hold the two ways against each other. */
  thorough = false;
  /** Each is absent if its pass is turned off. */
  private readonly mainTimer: Timer | undefined;
  private readonly requests: Requests | undefined;
  private readonly backfillTimer: Timer | undefined;
  private isRunning = false;

  /** `before` is the controller that this one replaces, with other parameters. */
  constructor(setting: Setting, executor: Executor, before?: Controller) {
    const { params, origin } = setting;
    this.backfills = params.SchedulerType === 'sched/backfill' && params.bf_interval >= 0;
    this.state = new SlurmState(setting, before?.state);
    this.main = new MainPass(this.state, executor);
    this.backfill = new Backfill(this.state, executor);
    this.mainTimer = params.sched_interval < 0 ? undefined : new Timer(origin, params.sched_interval);
    this.requests = this.mainTimer && new Requests(this.mainTimer, params, before?.requests);
    this.backfillTimer = this.backfills ? new Timer(origin, params.bf_interval) : undefined;
  }

  /** Told of whatever may change what a pass would do. */
  changed(): void {
    this.main.horizon.note(-Infinity);
    this.backfill.horizon.note(-Infinity);
  }

  /** Told of a submit or of nodes that have opened; or of an end, which takes `lag` seconds to clear up. */
  askForPass(now: number, lag = 0): void {
    this.changed();
    this.requests?.ask(now, this.isRunning ? Math.max(lag, POLL) : lag);
  }

  run(now: number, subject: Ticket | undefined): void {
    const { state, main, backfill, mainTimer, requests, backfillTimer, thorough } = this;
    const { closures, admission } = state;
    while (closures.nextTime <= now) {
      // Any that were due before this policy's first instant ask for nothing.
      const isNow = closures.nextTime === now;
      if (closures.advance() && isNow) this.askForPass(now);
      else this.changed();
    }
    this.isRunning = true;
    const full = mainTimer?.strikes(now) ?? false;
    const asked = requests?.take(now) ?? false;
    if (this.prepare(now) && (asked || (full && (thorough || main.horizon.time <= now)))) {
      main.run(now, full, subject);
      if (this.orderMayChange() && this.anyMightFit()) main.horizon.note(state.priorities.periods.after(now));
    }
    if (backfillTimer?.strikes(now) && this.prepare(now) && (thorough || backfill.horizon.time <= now)) {
      backfill.run(now, thorough, subject);
      if (this.orderMayChange() && backfill.anyFitted) backfill.horizon.note(state.priorities.periods.after(now));
    }
    this.isRunning = false;

    this.nextTime = Math.min(closures.nextTime, requests?.due ?? Infinity);
    if (this.prepare(now)) {
      if (thorough) this.changed();
      const mainDue = mainTimer?.due(now, main.horizon) ?? Infinity;
      this.nextTime = Math.min(this.nextTime, mainDue, backfillTimer?.due(now, backfill.horizon) ?? Infinity);
    }
    this.nextTime = Math.min(this.nextTime, admission.nextTime);
  }

  /** Brings the queue up to date, and returns whether it holds any job. */
  private prepare(now: number): boolean {
    const { queue, admission } = this.state;
    queue.tidy();
    if (admission.admit(now)) this.changed();
    if (queue.bids.length === 0) return false;
    queue.rank(now);
    return true;
  }

  private orderMayChange(): boolean {
    const { priorities, queue, params } = this.state;
    return priorities.vary && (queue.bids.length > 1 || params.bf_min_prio_reserve > 0);
  }

  private anyMightFit(): boolean {
    const { queue, occupancy, preemption } = this.state;
    return preemption.isEnabled || queue.bids.some(({ request }) => request.cpus <= occupancy.freeCpus);
  }
}
