import type { Accounts } from '../../cluster/associations.ts';
import type { Machine } from '../../cluster/machine.ts';
import type { Placement } from '../../cluster/placement.ts';
import { Admission } from './admission.ts';
import { Bidding } from './bidding.ts';
import { Closures, type Drain } from './closures.ts';
import { Forecast } from './forecast.ts';
import type { Horizon } from './horizon.ts';
import { Limits } from './limits.ts';
import { NodeChoice } from './node-choice.ts';
import { intersect, type NodeSet, setOf } from './node-set.ts';
import { Occupancy } from './occupancy.ts';
import { Offers } from './offers.ts';
import type { SlurmParameters } from './parameters.ts';
import { Preemption } from './preemption.ts';
import { Priorities } from './priority.ts';
import { Queue } from './queue.ts';
import { type Application, type Bid, type Reserved, type Run, type Standing, Ticket } from './ticket.ts';
import { type Rules, rulesOf } from './version.ts';

/** A site, with its times on the log's clock. */
export interface Setting {
  readonly machine: Machine;
  readonly params: SlurmParameters;
  readonly accounts: Accounts;
  readonly reservations: readonly Reserved[];
  readonly drains: readonly Drain[];
  /** The jobs that others depend on. */
  readonly awaited: ReadonlySet<number>;
  /** The seconds since 1970 at the log's second 0. */
  readonly epoch: number;
  /** The first submit, which the timers count from. */
  readonly origin: number;
}

/** Who carries out what a pass decides. It then tells the state, as it does of everything else that happens to a job. */
export interface Executor {
  start(bid: Bid, placement: Placement, pass: 'main' | 'backfill'): void;
  evict(run: Run): void;
}

export interface PastRun extends Pick<Run, 'placement' | 'start'> {
  readonly job: Application;
  readonly end: number;
}

/** All that the two passes work on. */
export class SlurmState {
  readonly machine: Machine;
  readonly params: SlurmParameters;
  readonly rules: Rules;
  readonly epoch: number;
  /** The most CPUs on one node. */
  readonly largestNode: number;
  /** bf_node_space_size. */
  readonly spansAllowed: number;
  readonly priorities: Priorities;
  readonly limits: Limits;
  readonly queue: Queue;
  readonly admission: Admission;
  readonly closures: Closures;
  readonly occupancy: Occupancy;
  readonly preemption: Preemption;
  /** The jobs that wait or run, by index. */
  readonly tickets: Map<number, Ticket>;
  /** Scratch space. */
  readonly offers: Offers;
  readonly choice: NodeChoice;
  readonly forecast: Forecast;
  private readonly bidding: Bidding;

  /** What has happened to the jobs and the nodes is taken over from `before`; `resume` then does the rest. */
  constructor(
    { machine, params, accounts, reservations, drains, awaited, epoch, origin }: Setting,
    before?: SlurmState,
  ) {
    this.machine = machine;
    this.params = params;
    this.rules = rulesOf(params.version);
    this.epoch = epoch;
    this.largestNode = machine.nodes.reduce((most, { cpus }) => Math.max(most, cpus), 0);
    this.spansAllowed = Math.max(params.bf_node_space_size || params.bf_max_job_test, 2);
    this.priorities = new Priorities(machine, params, accounts, origin);
    this.limits = new Limits(machine, accounts, this.priorities.flags);
    this.queue = new Queue(this.priorities, machine.partitions.length);
    this.tickets = before?.tickets ?? new Map();
    this.admission = before?.admission ?? new Admission(this.queue, awaited);
    this.admission.queue = this.queue;
    this.closures = before?.closures ?? new Closures(machine.nodes.length, reservations, drains);
    this.occupancy = new Occupancy(machine);
    this.preemption = new Preemption(machine, params);
    this.offers = new Offers(machine.nodes.length, this.largestNode);
    this.choice = new NodeChoice(machine, this.rules.oneNodeFitsFirst);
    this.forecast = new Forecast(machine, this.occupancy, this.offers, params.bf_window_linear, epoch, this.rules);
    this.bidding = new Bidding(machine, params, accounts, this.priorities, this.limits);
  }

  /** A job that was requeued counts as submitted at `again`, unless the order of first submits is all that counts. */
  submit(job: Application, now: number, again?: number): void {
    const ticket = this.ticketFor(job, now);
    if (again !== undefined && !this.priorities.isBasic) ticket.submit = again;
    ticket.isReserved = this.closures.named(job, now) !== undefined;
    this.admission.submit(ticket);
  }

  /** Counts a job that runs without having come through the queue. */
  adopt(job: Application, now: number): void {
    this.admission.adopt(this.ticketFor(job, now));
  }

  /** Takes the jobs of the state that had other parameters, each at the stage where it is, and their usage so far. */
  resume(before: SlurmState, now: number): void {
    const { fairTree, periods } = before.priorities;
    const { runs } = before.occupancy;
    for (const run of runs) before.charge(run, -1, now);
    if (fairTree !== undefined) this.priorities.fairTree?.inherit(fairTree, now, periods.upTo(now));
    for (const ticket of this.tickets.values()) ticket.bids = this.bidding.bidsOf(ticket);
    for (const ticket of this.tickets.values()) if (ticket.stage === 'queued') this.queue.add(ticket, now);
    for (const { index, placement, start, evictable } of runs) this.started(index, placement, start, evictable, now);
  }

  /** Charges for the runs, or their parts so far, from a time when nothing kept count. It must come before any start. */
  recall(runs: readonly PastRun[]): void {
    const changes = runs.flatMap(({ job, placement, start, end }) => {
      const { standing } = bidFor(this.bidding.bidsOf(new Ticket(job)), placement);
      return [
        { standing, placement, sign: 1, time: start },
        { standing, placement, sign: -1, time: end },
      ];
    });
    changes.sort((one, other) => one.time - other.time);
    for (const { standing, placement, sign, time } of changes) this.bill(standing, placement, sign, time);
  }

  started(index: number, placement: Placement, start: number, evictable: boolean, now: number): void {
    const ticket = this.tickets.get(index) as Ticket;
    if (ticket.stage === 'queued') this.queue.remove(ticket);
    ticket.stage = 'running';
    const bid = bidFor(ticket.bids, placement);
    const run = this.occupancy.add({ index, placement, start, until: start + ticket.job.limit, bid, evictable });
    this.charge(run, 1, now);
    this.admission.happened(index, 'start', start);
  }

  /** Forgets a job that has stopped running or waiting. It may be submitted again. */
  withdraw(index: number, now: number): void {
    const ticket = this.tickets.get(index);
    if (ticket === undefined) return;
    const run = this.occupancy.remove(index);
    if (run !== undefined) this.charge(run, -1, now);
    this.admission.release(ticket);
    this.tickets.delete(index);
  }

  private ticketFor(job: Application, now: number): Ticket {
    // A new association would change the ranks, which the jobs that wait must not feel before the next period.
    this.queue.rank(now);
    const ticket = new Ticket(job);
    ticket.bids = this.bidding.bidsOf(ticket);
    this.tickets.set(job.index, ticket);
    return ticket;
  }

  private charge({ bid: { standing }, placement }: Run, sign: 1 | -1, now: number): void {
    this.limits.count(standing, placement, sign);
    this.bill(standing, placement, sign, now);
  }

  private bill(standing: Standing, placement: Placement, sign: number, now: number): void {
    const { fairTree, periods } = this.priorities;
    if (fairTree === undefined) return;
    const rate = this.limits.billing(placement) * (standing.qos?.usageFactor ?? 1);
    fairTree.charge(standing.association, sign * rate, now, periods.upTo(now));
  }
}

function bidFor(bids: readonly Bid[], { request: { id } }: Placement): Bid {
  return bids.find(({ request }) => request.id === id) ?? bids[0];
}

/**
 * Where a job would start now. The offers must be those of the open nodes, and suffice. Under a limit on nodes, it keeps
 * to those that count already if it can.
 */
export function placementFor({ request, demand, standing }: Bid, open: NodeSet, state: SlurmState): Placement {
  const { offers, occupancy, choice } = state;
  for (const { jobsOn } of standing.binding) {
    if (jobsOn === undefined || jobsOn.size === 0) continue;
    const counted = setOf(state.machine.nodes.length, jobsOn.keys());
    intersect(counted, open);
    offers.collect(demand.shape, occupancy, counted);
    if (offers.suffice(demand.shape)) break;
    offers.collect(demand.shape, occupancy, open);
  }
  choice.choose(request, offers, occupancy);
  return choice.placement(request, occupancy);
}

/** Whether a job that cannot start is old and important enough to have nodes kept for it. */
export function keepsNodes({ params }: SlurmState, { ticket, priority }: Bid, now: number, horizon: Horizon): boolean {
  if (priority < params.bf_min_prio_reserve) return false;
  const oldEnough = ticket.eligible + params.bf_min_age_reserve;
  if (oldEnough > now) horizon.note(oldEnough);
  return oldEnough <= now;
}

/** Evicts jobs to make room on the open nodes, if that lets the job start. Its nodes are then the last choice. */
export function evictFor(
  bid: Bid,
  candidates: readonly Run[],
  open: NodeSet,
  state: SlurmState,
  executor: Executor,
): boolean {
  const victims = state.preemption.victims(bid, candidates, open, state);
  if (victims.length === 0) return false;
  if (state.limits.exceeded(bid, state.choice.placement(bid.request, state.forecast))) return false;
  for (const victim of victims) executor.evict(victim);
  return true;
}
