// Why a job waits, in squeue's terms. Each reason is a clause that can follow "For 5m of its wait, ".
import { grouped, listed } from '../../base/text.ts';
import type { Shape } from '../../cluster/request.ts';
import type { Controller } from './controller.ts';
import { emptySet, overlaps } from './node-set.ts';
import type { SlurmState } from './state.ts';
import type { Bid, Meter, Ticket } from './ticket.ts';

const MOST_JOBS_NAMED = 3;
const NO_MEMORY = { memoryPerNode: 0, memoryPerCpu: 0 };
const NO_GPUS = { gpusPerNode: 0, gpusPerTask: 0 };

interface Names {
  idOf(job: number): string;
}

/** squeue's word, what lies behind it, and any job with whose name that ends. */
type Diagnosis = [reason: string, detail: string, other?: Bid];

export function reasonFor(
  ticket: Ticket,
  controller: Controller,
  names: Names,
  now: number,
): { text: string; job?: number } {
  const [reason, detail, other] =
    ticket.stage === 'queued' ? inQueue(ticket, controller, now) : beforeQueue(ticket, controller.state, names);
  return { text: `its reason was ${reason}: ${detail}`, job: other?.ticket.job.index };
}

function beforeQueue(ticket: Ticket, { admission }: SlurmState, names: Names): Diagnosis {
  const { stage, job } = ticket;
  const source = (inferred = false): string => (inferred ? ", as inferred from the log's Eligible" : '');
  if (stage === 'JobArrayTaskLimit')
    return [stage, `its array may run ${job.array?.throttle} at a time${source(job.array?.inferred)}`];
  if (stage === 'Dependency') {
    const ids = [...new Set(admission.dependencies.awaitedBy(ticket))].map((awaited) => names.idOf(awaited));
    const shown = `${ids.length > 1 ? 'jobs' : 'job'} ${listed(ids, job.dependency?.any ? 'or' : 'and')}`;
    return [
      stage,
      `it waited for ${ids.length > MOST_JOBS_NAMED ? 'other jobs' : shown}${source(job.dependency?.inferred)}`,
    ];
  }
  return [stage, 'it was not yet eligible'];
}

function inQueue(ticket: Ticket, controller: Controller, now: number): Diagnosis {
  const { state, main } = controller;
  const own = state.closures.named(ticket.job, now);
  if (own !== undefined && own.start > now) return ['Reservation', `${own.name} had not begun`];
  const meters = ticket.bids.map((bid) => state.limits.surelyExceeded(bid));
  const verdict = main.verdict?.bid.ticket === ticket ? main.verdict : undefined;
  const meter = meters.includes(undefined) ? (verdict?.kind === 'limited' ? verdict.meter : undefined) : meters[0];
  if (meter !== undefined) return [meter.reason, limitText(meter)];

  const shortages = ticket.bids.map((bid) => shortOf(bid, state, now));
  const bid = verdict?.bid ?? ticket.bids[0];
  const partition = state.machine.partitions[bid.request.partition];
  const where = state.machine.partitions.length > 1 ? ` in partition ${partition.name}` : '';
  const short = shortages.includes(undefined) ? undefined : `${shortages[bid.choice]}${where}`;
  if (verdict === undefined || verdict.kind === 'limited') {
    return short ? ['Resources', short] : ['None', 'it fitted, and no pass had yet come to it'];
  }
  if (verdict.kind === 'untried') {
    return short
      ? ['Priority', `it was beyond ${verdict.parameter}, and ${short}`]
      : fitted('Priority', ticket, controller);
  }
  if (verdict.kind === 'behind') {
    if (short) return ['Priority', `${short}, and it was behind`, verdict.blocker];
    return controller.backfills
      ? fitted('Priority', ticket, controller)
      : ['Priority', 'it fitted, but was behind', verdict.blocker];
  }
  if (short === undefined) {
    if (verdict.closedBy === undefined) return ['Resources', 'it had come to fit, and waited for the next pass'];
    return ['Resources', "it fitted, but its nodes were also another partition's, and closed for", verdict.closedBy];
  }
  if (wouldFitIfEmpty(bid, state, now)) return ['Resources', short];
  const span = state.closures.inTheWayOf(bid, now);
  if (span !== undefined) {
    return ['ReqNodeNotAvail', `its limit reached into ${span.kind === 'site' ? 'the reservation ' : ''}${span.name}`];
  }
  const isDrained = overlaps(bid.request.allowed, state.closures.drained);
  return isDrained ? ['ReqNodeNotAvail', 'nodes that it needed were drained'] : ['Resources', short];
}

function limitText({ label, resource, most }: Meter): string {
  return `the ${label} is ${resource === 'jobs' ? '' : `${resource}=`}${grouped(most)}${resource === 'mem' ? 'M' : ''}`;
}

/** Why backfill has not started a job that fits the free nodes. */
function fitted(reason: string, ticket: Ticket, { backfill }: Controller): Diagnosis {
  const verdict = backfill.subject === ticket ? backfill.verdict : undefined;
  if (verdict === undefined) return [reason, 'it fitted, and waited for the next pass'];
  if (verdict.kind === 'planned') return [reason, 'it fitted, but backfill kept the nodes for', verdict.holder];
  return [reason, `it fitted, but backfill did not try it, because of ${verdict.parameter}`];
}

function wouldFitIfEmpty(bid: Bid, { machine, closures, occupancy, offers }: SlurmState, now: number): boolean {
  const open = emptySet(machine.nodes.length);
  closures.openTo(bid, now, open);
  offers.collectIfEmpty(bid.demand.shape, occupancy, open);
  return offers.suffice(bid.demand.shape);
}

/** Which resource is short on the nodes that are open to a job; undefined if it fits them. */
function shortOf(bid: Bid, { machine, closures, occupancy, offers }: SlurmState, now: number): string | undefined {
  const open = emptySet(machine.nodes.length);
  closures.openTo(bid, now, open);
  const fits = (changes: Partial<Shape>): boolean => {
    const shape = { ...bid.demand.shape, ...changes };
    offers.collect(shape, occupancy, open);
    return offers.suffice(shape);
  };
  if (fits({})) return undefined;
  if (!fits({ ...NO_MEMORY, ...NO_GPUS })) {
    return bid.request.exclusive ? 'too few nodes were empty' : 'too few CPUs were free';
  }
  const [memory, gpus] = [!fits(NO_GPUS), !fits(NO_MEMORY)];
  if (memory !== gpus) return memory ? 'too little memory was free' : 'too few GPUs were free';
  return 'too few nodes had both the memory and the GPUs free';
}
