// The `slurm` policy's place in the engine: it follows what happens to the jobs, and carries out what the passes decide.
import { SchedsimError } from '../../base/errors.ts';
import { Accounts } from '../../cluster/associations.ts';
import { cpusIn, nodesOf, type Placement } from '../../cluster/placement.ts';
import { everyRun, type Placements } from '../../cluster/placements.ts';
import { requestOf, userOf } from '../../workload/workload.ts';
import { Entry, inArrivalOrder } from '../entry.ts';
import type { Jobs } from '../jobs/jobs.ts';
import type { Happening } from '../observer.ts';
import { type Pass, report } from '../pass/pass.ts';
import type { Nodes } from '../resources/nodes/nodes.ts';
import { Applications } from './applications.ts';
import { Controller } from './controller.ts';
import { membersOf, setOf } from './node-set.ts';
import type { SlurmParameters } from './parameters.ts';
import { LEAVING } from './preemption.ts';
import { reasonFor } from './reasons.ts';
import type { Executor, PastRun, Setting } from './state.ts';
import type { Application, Bid, Reserved, Run } from './ticket.ts';
import { POLL } from './timers.ts';

export class SlurmPass implements Pass, Executor {
  controller: Controller;
  private readonly site: Omit<Setting, 'params'>;
  private readonly jobs: Jobs;
  private readonly nodes: Nodes;
  private readonly applications: Applications;
  /** The jobs that have tickets. */
  private readonly entries = new Map<number, Entry>();
  /** Whether the engine's slots have changed since `noteSlots`, and how many outages it knew of then. */
  private slotsChanged = true;
  private outages = 0;
  /** The job that is being evicted. */
  private victim: Entry | undefined = undefined;

  constructor(jobs: Jobs, machine: Setting['machine'], params: SlurmParameters) {
    const { workload } = jobs.roster;
    const accounts = new Accounts(machine.associations);
    this.jobs = jobs;
    this.nodes = jobs.resources as Nodes;
    this.applications = new Applications(workload, jobs.settings.feedback);
    const { awaited } = this.applications;
    const times = { epoch: workload.trace.startTime ?? 0, origin: workload.submit[0] };
    const closures = this.applications.closuresOf(machine);
    this.site = { machine, accounts, awaited: Object.freeze(awaited), ...closures, ...times };
    this.controller = new Controller({ ...this.site, params }, this);
    this.nodes.closeToReservations(
      [...closures.reservations, ...closures.drains].map(({ nodes, start, end }) => ({
        nodes: membersOf(nodes),
        from: start,
        until: end,
      })),
    );
    this.countUsage();
    if (jobs.now >= times.origin) this.takeOver();
  }

  /** Goes on under other parameters, as after `scontrol reconfigure`. */
  reconfigure(params: SlurmParameters): this {
    const before = this.controller;
    this.controller = new Controller({ ...this.site, params }, this, before);
    if (before.state.priorities.fairTree === undefined) this.countUsage();
    this.controller.state.resume(before.state, this.jobs.now);
    this.controller.changed();
    return this;
  }

  get nextTime(): number {
    return this.controller.nextTime;
  }

  hear(happening: Happening, entry: Entry): void {
    const { controller } = this;
    const { state } = controller;
    const { now } = this.jobs;
    if (entry.route === 'reservation') this.slotsChanged = true;
    if (happening === 'joined' || (happening === 'arrived' && entry.route === 'trial')) {
      if (!this.entries.has(entry.index)) this.submit(entry);
    } else if (happening === 'started') {
      this.noteStart(entry);
    } else if (happening === 'ended' || happening === 'killed' || happening === 'withdrawn') {
      if (this.entries.delete(entry.index)) state.withdraw(entry.index, now);
      if (happening === 'ended' && entry.finishes) state.admission.happened(entry.index, 'end', now);
      controller.askForPass(now, entry === this.victim ? LEAVING : happening === 'withdrawn' ? 0 : POLL);
    } else if (happening === 'cancelled' || happening === 'stranded' || happening === 'moved') {
      state.admission.happened(entry.index, 'end', now);
    }
  }

  run(): void {
    const { jobs, controller } = this;
    if (this.slotsChanged || this.outages !== this.nodes.capacity.outages.length) this.noteSlots();
    const subject = jobs.observer.value?.subject;
    const ticket = subject && controller.state.tickets.get(subject.index);
    controller.run(jobs.now, ticket);
    if (ticket === undefined || ticket.stage === 'running' || ticket.stage === 'gone') return;
    report(jobs, { kind: 'stated', ...reasonFor(ticket, controller, jobs.roster, jobs.now) });
  }

  start({ ticket }: Bid, placement: Placement, pass: 'main' | 'backfill'): void {
    const entry = this.entries.get(ticket.job.index) as Entry;
    this.jobs.start(entry, entry.route === 'trial' ? 'trial' : pass === 'main' ? 'pivot' : 'backfill', placement);
  }

  evict({ index }: Run): void {
    const entry = this.entries.get(index) as Entry;
    this.victim = entry;
    this.jobs.interrupt(entry, 'preemption');
    this.jobs.join(entry);
    this.victim = undefined;
  }

  stalled(): Error {
    const { jobs, controller } = this;
    const [ticket] = controller.state.tickets.values();
    const { text, job } = reasonFor(ticket, controller, jobs.roster, jobs.now);
    const other = job === undefined ? '' : ` job ${jobs.roster.idOf(job)}`;
    return new SchedsimError(
      `under slurm, job ${jobs.roster.idOf(ticket.job.index)} would wait for ever; ${text}${other}`,
    );
  }

  private applicationOf(entry: Entry): Application {
    const limit = entry.route === 'trial' ? this.jobs.settings.trialLength : entry.estimate;
    const job = this.applications.of(entry, this.nodes.requestOf(entry), this.jobs.roster.userOf(entry.index), limit);
    return entry.piece?.done ? { ...job, begin: entry.submit, dependency: undefined } : job;
  }

  private submit(entry: Entry): void {
    const { now } = this.jobs;
    const job = this.applicationOf(entry);
    this.entries.set(entry.index, entry);
    if (entry === this.victim) {
      const { state } = this.controller;
      state.submit({ ...job, begin: now + LEAVING + state.params.requeue_delay + 1 }, now, now + LEAVING);
      return;
    }
    this.controller.state.submit(job, now);
    this.controller.askForPass(now);
  }

  private noteStart(entry: Entry): void {
    const { state } = this.controller;
    const { now } = this.jobs;
    if (!this.entries.has(entry.index)) state.adopt(this.applicationOf(entry), now);
    this.entries.set(entry.index, entry);
    state.started(entry.index, entry.placement as Placement, entry.start, entry.route === 'queue', now);
    this.controller.changed();
  }

  /** To Slurm, an outage and the slot of an advance reservation are both reservations of whole nodes. */
  private noteSlots(): void {
    const { jobs, controller } = this;
    const { outages } = this.nodes.capacity;
    const count = controller.state.machine.nodes.length;
    const slots = jobs.reservations.values().map(({ index, slot, hardLimit, placement }): Reserved => {
      const nodes = setOf(count, nodesOf((placement as Placement).parts));
      const name = `the advance reservation of job ${jobs.roster.idOf(index)}`;
      return { name, kind: 'slot', start: slot, end: slot + hardLimit, nodes };
    });
    const lost = outages
      .filter(({ until }) => until > jobs.now)
      .map(({ nodes, from, until }): Reserved => {
        return { name: 'an outage', kind: 'outage', start: from, end: until, nodes: setOf(count, nodes) };
      });
    controller.state.closures.hold([...slots, ...lost]);
    controller.changed();
    this.slotsChanged = false;
    this.outages = outages.length;
  }

  /** Where fair share begins to count, takes in all the users and what they have run so far. */
  private countUsage(): void {
    const { workload } = this.jobs.roster;
    const { machine, accounts } = this.site;
    const { state } = this.controller;
    if (state.priorities.fairTree === undefined) return;
    // Ranks are out of all the users, those who have not come yet included.
    for (let job = 0; job < workload.count; job++) {
      const partition = machine.partitions[requestOf(workload, job)?.partition ?? -1];
      accounts.find(userOf(workload, job), this.applications.accountOf(job), partition?.name);
    }
    state.recall(this.pastRuns());
  }

  /** Every run so far, up to now, those that were cut short included. */
  private pastRuns(): PastRun[] {
    const { roster, ledger, settings, now } = this.jobs;
    if (now < this.site.origin) return [];
    const { placements } = this.nodes.withPlacements(ledger.toSchedule(roster, settings));
    return [...everyRun(placements as Placements)].map(({ job: index, start, end, partition, parts }) => {
      const job = this.applicationOf(new Entry(roster.submission(index), start, 0));
      const request = job.request.others.find((other) => other.partition === partition) ?? job.request;
      return { job, placement: { request, parts, cpus: cpusIn(parts) }, start, end: Number.isNaN(end) ? now : end };
    });
  }

  /** After a switch from another policy: takes in the jobs that run and wait, and what their dependencies need. */
  private takeOver(): void {
    const { jobs } = this;
    const { roster, ledger, now } = jobs;
    const { state } = this.controller;
    for (const { job, start } of this.pastRuns()) state.admission.happened(job.index, 'start', start);
    for (const index of this.site.awaited) {
      const end = ledger.start.get(index) + roster.submission(index).run;
      if (end <= now) state.admission.happened(index, 'end', end);
      if (['cancelled', 'moved'].includes(ledger.fateOf(index))) state.admission.happened(index, 'end', now);
    }
    for (const { index } of jobs.stranded) state.admission.happened(index, 'end', now);
    jobs.follower = undefined;
    jobs.releaseAll(jobs.trials, 'switch');
    jobs.replanReservations();
    for (const entry of jobs.running.oldestFirst()) this.noteStart(entry);
    for (const entry of jobs.queue.entries().concat(jobs.unplacedTrials).sort(inArrivalOrder)) this.submit(entry);
  }
}
