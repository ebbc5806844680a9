// A site as a process of the kernel: one engine, and what it has heard of the others.

import { causeOf, SchedsimError } from '../base/errors.ts';
import { quoted } from '../base/text.ts';
import { copyMemory } from '../kernel/copy.ts';
import type { Context, Message } from '../kernel/model/contract.ts';
import { RandomStream, STREAMS } from '../kernel/random.ts';
import { seedOf } from '../kernel/seeds.ts';
import type { Engine } from '../scheduler/engine.ts';
import { firstStartOf } from '../scheduler/pieces.ts';
import { guestOf } from './guests.ts';
import type { Plan, SitePlan } from './plan.ts';
import type { Destination, Routing } from './routing.ts';

/** A job that moves, by its index at home; a report; or a site's own call to wake. */
export type Post = number | Report | undefined;

interface Report {
  readonly backlog: number;
  /** Those that work. */
  readonly processors: number;
}

export interface SiteResult {
  /** By index in its engine, on its log's clock. */
  readonly start: Float64Array;
  /** For a job that ran in pieces, when the first began. */
  readonly firstStart: Float64Array;
  /** Each guest's index here, its home, and its index there. */
  readonly guests: Int32Array;
}

/** A list that copies share, the latest first. */
interface Guests {
  readonly index: number;
  readonly home: number;
  readonly job: number;
  readonly earlier: Guests | undefined;
}

/** The first site emits its count of reports, as the run's progress. */
const PROGRESS_EVERY = 24;

export class Site {
  private readonly plan: Plan;
  private readonly id: number;
  private readonly own: SitePlan;
  private readonly routing: Routing;
  private engine: Engine;
  private memory: unknown;
  private draws: RandomStream;
  /** By site. */
  private heard: Report[];
  private guests: Guests | undefined = undefined;
  private nextJob = 0;
  private nextReport = 0;
  private wakesAt = 0;

  constructor(plan: Plan, id: number, engine: Engine, routing: Routing) {
    this.plan = plan;
    this.id = id;
    this.own = plan.sites[id];
    this.routing = routing;
    this.engine = engine;
    this.memory = routing.memory?.();
    this.draws = new RandomStream(seedOf(this.own.settings), STREAMS.routing + id);
    this.heard = plan.sites.map(({ workload: { processors } }) => ({ backlog: 0, processors }));
    // An engine that expects nothing stops, and would never report that its processors are back. This touches no job.
    if (this.own.scenario) engine.giveUp(-1, (plan.reportTimes.at(-1) ?? 0) + this.own.offset + 1);
  }

  copy(): Site {
    const twin: Site = Object.assign(Object.create(Site.prototype), this);
    twin.engine = this.engine.fork();
    twin.memory = copyMemory(this.memory);
    twin.draws = new RandomStream(this.draws.state);
    twin.heard = this.heard.slice();
    return twin;
  }

  /** Ends, received reports and jobs, own submits singly, one pass, and then the report. */
  handle(messages: readonly Message<Post>[], context: Context<Post, number>): void {
    const { engine, plan, own } = this;
    const { now } = context;
    for (const { from, data } of messages) {
      if (typeof data === 'number') this.takeIn(from, data, now);
      else if (data !== undefined) this.heard[from] = data;
    }
    // Nothing leaves a site between its submits and reports, so its engine catches up only now.
    const keeps = (job: number): boolean => this.keeps(job, context);
    while (engine.nextTime - own.offset <= now) engine.step(Infinity, keeps);

    if (plan.reportTimes[this.nextReport] === now) {
      if (++this.nextReport % PROGRESS_EVERY === 0 && this.id === 0) context.emit(this.nextReport);
      const report = this.report();
      for (const other of plan.sites.keys()) if (other !== this.id) context.send(other, plan.transfer, report);
    }
    if (now < this.wakesAt) return;
    const { count, submit } = own.workload;
    while (this.nextJob < count && submit[this.nextJob] - own.offset <= now) this.nextJob++;
    const nextSubmit = this.nextJob < count ? submit[this.nextJob] - own.offset : Infinity;
    this.wakesAt = Math.min(nextSubmit, plan.reportTimes[this.nextReport] ?? Infinity);
    if (this.wakesAt < Infinity) context.sendAt(this.id, this.wakesAt);
  }

  /** Runs what is left, once no more jobs can come. */
  finish(): SiteResult {
    while (this.engine.step());
    this.engine.jobs.rule.parts.closeProcess?.(true);
    const guests: number[] = [];
    for (let guest = this.guests; guest; guest = guest.earlier) guests.push(guest.index, guest.home, guest.job);
    const schedule = this.engine.schedule();
    const { start } = schedule;
    return { start, firstStart: start.map((_, job) => firstStartOf(schedule, job)), guests: Int32Array.from(guests) };
  }

  private report(): Report {
    const { engine, own } = this;
    return { backlog: engine.backlog, processors: own.scenario ? engine.jobs.processors : own.workload.processors };
  }

  private takeIn(home: number, job: number, now: number): void {
    const { engine } = this;
    // With fractions of a second, the change of clock can round an arrival back onto the last instant.
    const arrival = now + this.own.offset;
    const at = arrival > engine.lastInstant ? arrival : engine.lastInstant * (1 + Number.EPSILON);
    const index = engine.takeIn(guestOf(this.plan, home, job, this.id), at);
    this.guests = { index, home, job, earlier: this.guests };
  }

  private keeps(job: number, context: Context<Post>): boolean {
    const { id, plan, own, heard } = this;
    // A scenario's own jobs have no visits, so they stay.
    const fits = (host: number, { processors }: Report, width = own.visits[host].widths[job]): boolean =>
      width > 0 && width <= processors;
    const hosts: number[] = [id];
    for (const [host, report] of heard.entries()) if (host !== id && fits(host, report)) hosts.push(host);
    if (hosts.length === 1) return true;
    const sites = hosts.map((index): Destination => {
      const report = index === id ? this.report() : heard[index];
      const backlog = fits(index, report) ? report.backlog : Infinity;
      return {
        index,
        name: plan.sites[index].name,
        processors: report.processors,
        backlog,
        transfer: index === id ? 0 : plan.transfer,
      };
    });
    const host = hosts[this.choose(job, sites, context.now)];
    if (host === id) return true;
    const work = own.visits[host].widths[job] * own.workload.estimate[job];
    const { backlog, processors } = heard[host];
    heard[host] = { backlog: backlog + work / processors, processors };
    context.send(host, plan.transfer, job);
    return false;
  }

  /** A place in `sites`. The routing gets a copy of the list, which it may sort. */
  private choose(index: number, sites: readonly Destination[], now: number): number {
    const { routing, memory, draws } = this;
    const { id, user, queue, partition, procs, estimate, low } = this.engine.jobs.roster.newcomer(index);
    const job = { id, user, queue, partition, procs, estimate, priority: low ? 'low' : 'high' } as const;
    const fault = (what: string, cause?: unknown): Error =>
      new SchedsimError(`routing ${quoted(routing.name)}, job ${job.id}: ${what}`, { cause });
    let answer: Destination;
    try {
      answer = routing.route(job, sites.slice(), { now, memory, random: () => draws.uniform() });
    } catch (error) {
      throw fault(`threw ${quoted(causeOf(error))}`, error);
    }
    if (sites.includes(answer)) return sites.indexOf(answer);
    if (!(answer instanceof Promise))
      throw fault(`returned ${quoted(answer)}; it must return one of the sites it is given`);
    answer.catch(() => {});
    throw fault('returned a promise; route cannot be async');
  }
}
