import { quoted } from '../../base/text.ts';
import { EventList } from '../../kernel/event-list.ts';
import type { Entry } from '../entry.ts';
import type { Scheduler } from '../scheduler.ts';
import type { Context, Job } from './contract.ts';

/** The pass of a policy that has a `schedule` hook. The jobs for which it holds slots are the queue's pivots. */
export class RulePass {
  wakeUps = new EventList<undefined>();
  private readonly scheduler: Scheduler;
  private readonly context: Context;
  /** The queued jobs by index, in queue order unless `disordered`. */
  private queued = new Map<number, Entry>();
  private disordered = true;
  private calling = false;

  constructor(scheduler: Scheduler) {
    this.scheduler = scheduler;
    this.context = this.makeContext();
  }

  /** Told when jobs have joined or left the queue, or changed places in it, other than by this pass. */
  queueChanged(): void {
    this.disordered = true;
  }

  run(): void {
    const { scheduler, wakeUps } = this;
    while (wakeUps.nextTime <= scheduler.machine.now) wakeUps.take();
    this.startDue();
    this.calling = true;
    try {
      scheduler.rule.schedule(this.context);
    } finally {
      this.calling = false;
    }
    this.startDue();
  }

  private startDue(): void {
    const { scheduler } = this;
    for (const entry of scheduler.queue.pivots.takeDue(scheduler.machine.now)) {
      scheduler.startPivot(entry, 'rule');
      if (entry.jobClass === undefined) this.queued.delete(entry.index);
    }
  }

  private entries(): Map<number, Entry> {
    if (this.disordered) this.queued = new Map(this.scheduler.queue.entries().map((entry) => [entry.index, entry]));
    this.disordered = false;
    return this.queued;
  }

  private refuse(entry: Entry | undefined, what: string): never {
    throw this.scheduler.rule.fault('schedule', entry, what);
  }

  private entryOf(method: string, job: Job): Entry {
    if (!this.calling) this.refuse(undefined, `${method} was called after the hook had returned`);
    const entry = this.entries().get(job?.index);
    if (entry !== undefined) return entry;
    if (typeof job?.index !== 'number') this.refuse(undefined, `${method} needs a job, not ${quoted(job)}`);
    const running = this.scheduler.machine.ends.values().find(({ index }) => index === job.index);
    if (running) this.refuse(running, `${method} was given a job that has already started`);
    return this.refuse(undefined, `${method} was given job ${job.id}, which is not in the queue`);
  }

  private timeFrom(method: string, entry: Entry | undefined, time: number | undefined): number {
    const { now } = this.scheduler.machine;
    if (time !== undefined && !Number.isFinite(time)) this.refuse(entry, `${method} needs a time, not ${quoted(time)}`);
    return Math.max(now, time ?? now);
  }

  /** Asks the plan as it would be without the job's own slot. */
  private withoutSlot<Answer>(entry: Entry, ask: () => Answer): Answer {
    const { plan } = this.scheduler.machine;
    const { slot, limit, procs } = entry;
    if (slot === Infinity) return ask();
    plan.release(slot, slot + limit, procs);
    const answer = ask();
    plan.occupy(slot, slot + limit, procs);
    return answer;
  }

  private fits(entry: Entry): boolean {
    return this.withoutSlot(entry, () => this.scheduler.machine.fitsNow(entry));
  }

  private release(entry: Entry): void {
    if (entry.slot === Infinity) return;
    this.scheduler.queue.pivots.remove(entry);
    this.scheduler.demote(entry, 'rule');
  }

  private start(entry: Entry): void {
    const { scheduler } = this;
    if (!this.fits(entry)) {
      const fit = this.withoutSlot(entry, () => scheduler.machine.earliestFit(entry));
      this.refuse(entry, `started a job that does not fit until time ${fit}; ask context.fits(job) first`);
    }
    this.release(entry);
    scheduler.startWaiting(entry, 'rule');
    this.queued.delete(entry.index);
  }

  private hold(entry: Entry, from: number): number {
    const { scheduler } = this;
    const slot = this.withoutSlot(entry, () => scheduler.machine.earliestFit(entry, from));
    if (slot === entry.slot) return slot;
    this.release(entry);
    scheduler.promote(entry, slot);
    return slot;
  }

  private wakeAt(time: number): void {
    if (Number.isFinite(time) && time > this.scheduler.machine.now) this.wakeUps.add(time, undefined);
    else this.refuse(undefined, `wakeAt needs a time after now, not ${quoted(time)}`);
  }

  private makeContext(): Context {
    const { scheduler } = this;
    const { state } = scheduler.rule;
    const queue = (): Job[] => Array.from(this.entries().values(), (entry) => scheduler.roster.viewOf(entry));
    return Object.freeze<Context>({
      ...state,
      get now() {
        return state.now;
      },
      get processors() {
        return state.processors;
      },
      get free() {
        return state.free;
      },
      get queued() {
        return state.queued;
      },
      get queue() {
        return queue();
      },
      plan: () => scheduler.machine.plan.steps(),
      fits: (job) => this.fits(this.entryOf('fits', job)),
      earliestFit: (job, from) => {
        const entry = this.entryOf('earliestFit', job);
        const time = this.timeFrom('earliestFit', entry, from);
        return this.withoutSlot(entry, () => scheduler.machine.earliestFit(entry, time));
      },
      start: (job) => this.start(this.entryOf('start', job)),
      hold: (job, from) => {
        const entry = this.entryOf('hold', job);
        return this.hold(entry, this.timeFrom('hold', entry, from));
      },
      release: (job) => this.release(this.entryOf('release', job)),
      slotOf: (job) => {
        const { slot } = this.entryOf('slotOf', job);
        return slot === Infinity ? undefined : slot;
      },
      wakeAt: (time) => this.wakeAt(time),
    });
  }
}
