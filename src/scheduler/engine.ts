import { SchedsimError } from '../base/errors.ts';
import { copyOf } from '../kernel/copy.ts';
import type { Dependencies } from '../workload/dependencies.ts';
import type { Workload } from '../workload/workload.ts';
import { Arrivals } from './arrivals.ts';
import { Entry } from './entry.ts';
import { Jobs } from './jobs/jobs.ts';
import { requestedAt } from './ledger.ts';
import type { Observer } from './observer.ts';
import type { SchedulerSettings } from './options.ts';
import { passFor } from './pass/choice.ts';
import type { Pass } from './pass/pass.ts';
import { refuseFork } from './policy/built-in-parts.ts';
import type { ConfiguredPolicy } from './policy/rule.ts';
import { Pool } from './resources/pool/pool.ts';
import type { Resources } from './resources/resources.ts';
import { type Newcomer, Roster } from './roster.ts';
import type { Schedule } from './schedule.ts';
import type { TimedChange } from './steering/action.ts';
import { Steering } from './steering/steering.ts';

/** A policy that lets this many instants pass with jobs queued, the machine idle and nothing to come, never ends. */
const MOST_IDLE_INSTANTS = 100_000;

export interface EngineSetup {
  readonly workload: Workload;
  readonly settings: SchedulerSettings;
  readonly policy: ConfiguredPolicy;
  /** With these, users react to the simulated schedule. */
  readonly dependencies?: Dependencies;
  /** By default, a pool of the workload's processors. */
  readonly resources?: Resources;
}

/** One site's run, an instant at a time. It does no I/O, and shares nothing that changes with any other. */
export class Engine {
  readonly jobs: Jobs;
  /** How many jobs and later pieces have arrived, and how many jobs have finished. */
  arrived = 0;
  finished = 0;
  /** The time of the last instant that was simulated. */
  lastInstant = -Infinity;
  private readonly arrivals: Arrivals;
  private pass: Pass;
  private steering: Steering | undefined = undefined;
  private idleInstants = 0;

  constructor({ workload, settings, policy, dependencies, resources }: EngineSetup) {
    // Frozen, so that forks share them.
    for (const shared of [workload, settings, dependencies]) Object.freeze(shared);
    this.jobs = new Jobs(new Roster(workload), settings, resources ?? new Pool(workload.processors), policy);
    this.arrivals = new Arrivals(workload, dependencies);
    this.pass = passFor(this.jobs);
  }

  /** The time of the next instant; Infinity while no job is live and nothing is to come. */
  get nextTime(): number {
    const { jobs, steering } = this;
    const arrival = this.arrivals.nextTime;
    if (arrival === Infinity && jobs.live === 0 && !steering?.hasActions) return Infinity;
    const own = Math.min(arrival, jobs.nextTime, this.pass.nextTime);
    const time = steering === undefined ? own : Math.min(own, steering.nextTime);
    // A later `runPass` may have started a job at an instant that was counted as idle.
    if (time === Infinity || (this.idleInstants > MOST_IDLE_INSTANTS && jobs.running.size === 0))
      throw this.pass.stalled();
    return time;
  }

  /** The seconds that the working processors would need for the queued jobs, by their estimates. */
  get backlog(): number {
    return this.jobs.queue.work === 0 ? 0 : this.jobs.queue.work / this.jobs.processors;
  }

  /** A fork has no observer. */
  observe(observer: Observer | undefined): void {
    this.jobs.observer.value = observer;
  }

  /**
   * Simulates the next instant, unless it is at or after `before`. Returns whether it did.
   * `keeps` is asked about each job just before it arrives, guests aside. One that it does not keep has `moved`.
   */
  step(before = Infinity, keeps?: (index: number) => boolean): boolean {
    const now = this.nextTime;
    if (now >= before) return false;
    const { jobs, steering, arrivals } = this;
    this.lastInstant = now;
    jobs.resources.advanceTo(now);
    const overran = jobs.running.nextOverrun <= now;
    while (jobs.running.nextOverrun <= now) jobs.extendNext();

    const steered = steering !== undefined && steering.nextTime <= now && steering.isDue();
    // An instant at which jobs only outlive their predictions is no occasion for backfilling, as in pyss.
    const plain = !overran && steering === undefined;
    const eventful = plain || steered || Math.min(arrivals.nextTime, jobs.nextTime, this.pass.nextTime) <= now;
    if (!eventful && !overran) return true;
    const batch = jobs.settings.eventOrder === 'batch';
    // Actions come after the ends in either event order, so that a failure never hits a job that has finished.
    let anythingEnded = false;
    while ((batch || steered) && this.endNext(now)) anythingEnded = true;
    if (steered && this.applyActions(steering)) anythingEnded = true;

    let passed = false;
    while (arrivals.nextTime <= now) {
      this.arriveNext(now, keeps);
      if (!batch) this.runPass(false, true);
      passed = !batch;
    }
    while (!batch && this.endNext(now)) {
      this.runPass(true, true);
      passed = true;
    }
    if (!passed || anythingEnded) this.runPass(anythingEnded, eventful);

    const idle = jobs.running.size === 0 && jobs.reservations.size === 0 && arrivals.nextTime === Infinity;
    this.idleInstants = idle && (steering === undefined || steering.nextTime === Infinity) ? this.idleInstants + 1 : 0;
    return true;
  }

  /** To be called whenever a user's program, which may have changed what its policy reads, goes on with the run. */
  resume(): void {
    this.pass.resume?.();
  }

  /** A pass at the instant that is being simulated, or that last was. */
  runPass(anythingEnded = false, eventful = true): void {
    const { jobs } = this;
    while (jobs.reservations.nextTime <= jobs.now) jobs.start(jobs.reservations.peek(), 'reservation');
    this.pass.run(anythingEnded, eventful);
  }

  /** The change must be later than the last instant. */
  steer(change: TimedChange): void {
    this.steering ??= new Steering(this.jobs, this.arrivals);
    this.steering.add(change);
  }

  /**
   * Takes in a guest from another site, and returns its index here. It arrives at a time later than the last instant,
   * before this site's own jobs of that time.
   */
  takeIn(job: Newcomer, at: number): number {
    if (at <= this.lastInstant) throw new RangeError(`a job cannot be taken in at ${at}, which has passed`);
    const index = this.jobs.roster.add({ ...job, isGuest: true });
    this.arrivals.add(index, at, true);
    return index;
  }

  /** Gives up a job at a later time, unless it has started by then. Its fate is then `moved`. */
  giveUp(index: number, at: number): void {
    if (at <= this.lastInstant) throw new RangeError(`a job cannot be given up at ${at}, which has passed`);
    this.steer({ kind: 'giveUp', index, at });
  }

  /** An independent copy. It shares the workload and the record of the past, and copies the live jobs. */
  fork(): Engine {
    refuseFork(this.jobs.rule.name, this.jobs.rule.parts);
    try {
      return copyOf(this);
    } catch (error) {
      throw error instanceof SchedsimError ? this.jobs.rule.fault('memory', undefined, error.message, error) : error;
    }
  }

  /** The schedule so far, in which a job that has not started has NaN as its start. */
  schedule(): Schedule {
    const { ledger, roster, settings, resources } = this.jobs;
    const schedule = ledger.toSchedule(roster, settings);
    return resources.withPlacements?.(schedule) ?? schedule;
  }

  private applyActions(steering: Steering): boolean {
    const { rule } = this.jobs;
    const roomMade = steering.applyDue();
    if (this.jobs.rule !== rule) this.pass = passFor(this.jobs);
    return roomMade;
  }

  private endNext(now: number): boolean {
    if (this.jobs.running.nextEnd > now) return false;
    const entry = this.jobs.endNext();
    if (entry.state === 'gone' && !entry.finishes) {
      const { roster } = this.jobs;
      this.admit(new Entry(roster.pieceOf(roster.submission(entry.index), entry), now, this.arrived++));
      return true;
    }
    if (entry.state === 'gone') this.finished++;
    if (this.steering !== undefined) this.steering.ended(entry);
    else if (entry.state === 'gone') this.arrivals.ended(entry.index, now);
    return true;
  }

  private arriveNext(now: number, keeps: ((index: number) => boolean) | undefined): void {
    const { jobs } = this;
    const { roster, ledger } = jobs;
    const { workload } = roster;
    const index = this.arrivals.take();
    let job = roster.submission(index);
    if (index >= workload.count || workload.submit[index] !== now) {
      ledger.moveSubmit(index, now);
      if (index < workload.count) job = { ...job, requestedStart: requestedAt(workload, index, now) };
    }
    const entry = new Entry(roster.pieceOf(job), now, this.arrived++);
    if (keeps !== undefined && !roster.isGuest(index) && !keeps(index)) {
      jobs.dismiss(entry, 'moved');
      this.arrivals.ended(index, now);
    } else {
      this.admit(entry);
    }
  }

  private admit(entry: Entry): void {
    if (this.steering === undefined || this.steering.admits(entry)) this.jobs.arrive(entry);
  }
}
