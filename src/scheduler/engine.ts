import type { Dependencies } from '../workload/dependencies.ts';
import type { Workload } from '../workload/workload.ts';
import { Arrivals } from './arrivals.ts';
import { Entry } from './entry.ts';
import { requestedAt } from './ledger.ts';
import type { SchedulerSettings } from './options.ts';
import { pass } from './pass.ts';
import type { ConfiguredPolicy } from './policy/rule.ts';
import { Roster } from './roster.ts';
import type { Schedule } from './schedule.ts';
import { Scheduler } from './scheduler.ts';
import type { TimedChange } from './steering/action.ts';
import { Steering } from './steering/steering.ts';

/** A policy that lets this many instants pass with jobs queued, the machine idle and nothing to come, never ends. */
const MOST_IDLE_INSTANTS = 100_000;

/** One run, an instant at a time. It does no I/O, and shares nothing that changes with any other. */
export class Engine {
  readonly scheduler: Scheduler;
  /** How many jobs have arrived, and how many have finished. */
  arrived = 0;
  finished = 0;
  /** The time of the last instant that was simulated. */
  lastInstant = -Infinity;
  private readonly arrivals: Arrivals;
  private steering: Steering | undefined = undefined;
  private idleInstants = 0;

  private constructor(scheduler: Scheduler, arrivals: Arrivals) {
    this.scheduler = scheduler;
    this.arrivals = arrivals;
  }

  /** With `dependencies`, users react to the simulated schedule. */
  static start(
    workload: Workload,
    settings: SchedulerSettings,
    policy: ConfiguredPolicy,
    dependencies?: Dependencies,
  ): Engine {
    return new Engine(new Scheduler(new Roster(workload), settings, policy), new Arrivals(workload, dependencies));
  }

  /** The time of the next instant; Infinity once the run is over. */
  get nextTime(): number {
    const { scheduler, steering } = this;
    const arrival = this.arrivals.nextTime;
    if (arrival === Infinity && scheduler.live === 0 && !steering?.hasActions) return Infinity;
    const time = Math.min(arrival, scheduler.nextTime, steering === undefined ? Infinity : steering.nextTime);
    if (time === Infinity || this.idleInstants > MOST_IDLE_INSTANTS) throw this.stalled();
    return time;
  }

  /** How many jobs a scenario has left too wide for the machine. */
  get stranded(): number {
    return this.steering?.stranded.length ?? 0;
  }

  /** The changes in the working processors that have been announced and are still to come. */
  capacityAhead(): Schedule['capacity'] {
    return this.steering?.capacity.ahead() ?? [];
  }

  /** Simulates the next instant, unless it is at or after `before`. Returns whether it did. */
  step(before = Infinity): boolean {
    const now = this.nextTime;
    if (now >= before) return false;
    const { scheduler, steering } = this;
    const { machine } = scheduler;
    this.lastInstant = now;
    machine.advanceTo(now);
    const overran = machine.overruns.nextTime <= now;
    while (machine.overruns.nextTime <= now) scheduler.extendNext();

    const steered = steering !== undefined && steering.nextTime <= now && steering.isDue();
    // An instant at which jobs only outlive their predictions is no occasion for backfilling, as in pyss.
    const eventful = steered || scheduler.nextTime <= now || this.arrivals.nextTime <= now;
    if (!eventful && !overran) return true;
    const batch = scheduler.settings.eventOrder === 'batch';
    // Actions come after the ends in either event order, so that a failure never hits a job that has finished.
    let anythingEnded = false;
    while ((batch || steered) && this.endNext(now)) anythingEnded = true;
    if (steered && steering.applyDue()) anythingEnded = true;

    let passed = false;
    while (this.arrivals.nextTime <= now) {
      this.arriveNext(now);
      if (!batch) pass(scheduler, false, true);
      passed = !batch;
    }
    while (!batch && this.endNext(now)) {
      pass(scheduler, true, true);
      passed = true;
    }
    if (!passed || anythingEnded) pass(scheduler, anythingEnded, eventful);

    const nothingToCome =
      this.arrivals.nextTime === Infinity && (steering === undefined || steering.nextTime === Infinity);
    const idle = machine.busy === 0 && scheduler.reservations.size === 0 && nothingToCome;
    this.idleInstants = idle ? this.idleInstants + 1 : 0;
    return true;
  }

  /** The change must be later than the last instant. */
  steer(change: TimedChange): void {
    this.steering ??= new Steering(this.scheduler, this.arrivals);
    this.steering.add(change);
  }

  /** An independent copy. It shares the workload and the record of the past, and copies the live jobs. */
  fork(): Engine {
    const twins = new Map<Entry, Entry>();
    const copy = (entry: Entry): Entry => {
      if (!twins.has(entry)) twins.set(entry, entry.clone());
      return twins.get(entry) as Entry;
    };
    const { scheduler: original } = this;
    const scheduler = new Scheduler(original.roster.clone(), original.settings, original.rule, { original, copy });
    const twin = new Engine(scheduler, this.arrivals.clone());
    twin.steering = this.steering?.cloneFor(scheduler, twin.arrivals, copy);
    twin.arrived = this.arrived;
    twin.finished = this.finished;
    twin.lastInstant = this.lastInstant;
    twin.idleInstants = this.idleInstants;
    return twin;
  }

  /** The schedule so far, in which a job that has not started has NaN as its start. */
  schedule(): Schedule {
    const { ledger, roster, settings } = this.scheduler;
    return ledger.toSchedule(roster, settings);
  }

  private endNext(now: number): boolean {
    const { ends } = this.scheduler.machine;
    if (ends.nextTime > now) return false;
    const entry = ends.peek();
    if (!this.scheduler.endNext()) {
      this.steering?.rejoined(entry);
      return true;
    }
    this.finished++;
    if (this.steering === undefined) this.arrivals.ended(entry.index, now);
    else this.steering.report(entry);
    return true;
  }

  private arriveNext(now: number): void {
    const { roster, ledger } = this.scheduler;
    const { workload } = roster;
    const index = this.arrivals.take();
    let job = roster.submission(index);
    if (index >= workload.count || workload.submit[index] !== now) {
      ledger.moveSubmit(index, now);
      if (index < workload.count) job = { ...job, requestedStart: requestedAt(workload, index, now) };
    }
    const entry = new Entry(job, now, this.arrived++);
    if (this.steering === undefined || this.steering.admits(entry)) this.scheduler.arrive(entry);
  }

  private stalled(): Error {
    const { rule, queue } = this.scheduler;
    const hook = rule.policy.schedule ? 'schedule' : rule.policy.mayStart ? 'mayStart' : 'mayBackfill';
    const others = queue.size > 1 ? ` and ${queue.size - 1} more` : '';
    const advice = hook === 'schedule' ? '' : '. A rule that waits for a time of day needs schedule and wakeAt';
    return rule.fault(
      hook,
      queue.entries()[0],
      `left this job${others} queued for ever, with the machine idle and no job to come${advice}`,
    );
  }
}
