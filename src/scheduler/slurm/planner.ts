// One job's turn in a backfill pass.
import type { Horizon } from './horizon.ts';
import { emptySet, type NodeSet, sizeOf } from './node-set.ts';
import { Plan } from './plan.ts';
import { type Executor, evictFor, keepsNodes, placementFor, type SlurmState } from './state.ts';
import type { Bid, Run } from './ticket.ts';

/** After an eviction the job's nodes are planned for it, until a later pass starts it. */
export type Outcome = 'started' | 'evicted' | 'planned' | 'neither';

export class Planner {
  readonly plan: Plan;
  /** How many jobs count towards bf_max_job_test. */
  tried = 0;
  /** Whether a job has been left unplanned because of bf_node_space_size. */
  isFull = false;
  private readonly state: SlurmState;
  private readonly executor: Executor;
  private readonly horizon: Horizon;
  private readonly open: NodeSet;

  constructor(state: SlurmState, executor: Executor, horizon: Horizon) {
    this.state = state;
    this.executor = executor;
    this.horizon = horizon;
    this.plan = new Plan(state.machine.nodes.length, state.rules.looksFurther);
    this.open = emptySet(state.machine.nodes.length);
  }

  clear(): void {
    this.plan.clear();
    this.tried = 0;
    this.isFull = false;
  }

  /** Starts the job, or with `mayPlan` plans it. It takes no account of the `absent` jobs. */
  attempt(bid: Bid, now: number, mayPlan: boolean, absent: readonly Run[]): Outcome {
    const { state, open, plan, horizon } = this;
    const { params, rules, forecast, offers, choice } = state;
    const { request, ticket } = bid;
    const { shape } = bid.demand;
    const { limit } = ticket.job;
    const window = params.bf_window * 60;
    const evictable = state.preemption.candidates(bid, state.occupancy, now, horizon);
    const gone = absent.length > 0 ? absent : evictable;
    const plans = mayPlan && !bid.standing.qos?.flags.includes('noreserve') && keepsNodes(state, bid, now, horizon);
    const soonest = gone.length > 0 ? -Infinity : state.occupancy.enoughBy(request.cpus);
    let counted = false;
    for (let from = now; ; ) {
      const clock = from === now ? horizon : undefined;
      const reopens = state.closures.openTo(bid, from, open, clock);
      const later = Math.min(reopens, plan.narrowAndLookAhead(open, from, limit, counted ? soonest : -Infinity, clock));
      const nodes = sizeOf(open);
      if (nodes >= request.minNodes && !counted) this.tried++;
      counted ||= nodes >= request.minNodes;

      let start = Infinity;
      if (soonest <= later && nodes >= request.minNodes && nodes * state.largestNode >= request.cpus) {
        forecast.reset(shape, open);
        for (let at = 0; at < absent.length; at++) forecast.remove(absent[at], shape, open);
        if (from === now && offers.suffice(shape)) return this.start(bid);
        if (evictable.length > 0 && !offers.suffice(shape)) {
          for (const run of evictable) forecast.remove(run, shape, open);
          if (from === now && offers.suffice(shape)) return this.evict(bid, evictable, now);
        }
        const giveUp = Math.min(later, now + window);
        if (offers.suffice(shape)) start = from;
        else if (plans) {
          start = forecast.advance(shape, open, gone, giveUp, from > now ? from : -Infinity, later);
          if (forecast.startsOnOwnNodes && offers.suffice(shape))
            start = forecast.lastEndOn(choice.choose(request, offers, forecast));
        }
        if (start <= giveUp) start = Math.max(from, forecast.expectedEnd(start, now, horizon));
      }

      const next = Math.min(start, later);
      if (!plans || next === Infinity) return 'neither';
      if (next > now + window) {
        horizon.note(next - window);
        return 'neither';
      }
      if (start <= later) {
        const chosen = choice.choose(request, offers, forecast);
        const end = rules.shortPlansClash ? this.endOf(start, limit) : this.rounded(start + limit);
        const clashes = start > from && plan.clashes(chosen, this.rounded(start), end);
        if (!clashes) return this.keep(bid, start);
      }
      from = next;
    }
  }

  private start(bid: Bid): Outcome {
    const placement = placementFor(bid, this.open, this.state);
    if (this.state.limits.exceeded(bid, placement) !== undefined) return 'neither';
    this.executor.start(bid, placement, 'backfill');
    return 'started';
  }

  private evict(bid: Bid, evictable: readonly Run[], now: number): Outcome {
    if (!evictFor(bid, evictable, this.open, this.state, this.executor)) return 'neither';
    this.keep(bid, now);
    return 'evicted';
  }

  /** Plans the job on the nodes of the last choice. */
  private keep(bid: Bid, start: number): Outcome {
    const { choice, limits, forecast } = this.state;
    if (bid.standing.binding.length > 0 && limits.exceeded(bid, choice.placement(bid.request, forecast))) {
      return 'neither';
    }
    if (this.plan.spansMade >= this.state.spansAllowed) {
      this.isFull = true;
      return 'neither';
    }
    this.plan.close(choice.chosen, this.rounded(start), this.endOf(start, bid.ticket.job.limit));
    return 'planned';
  }

  /** The end of a plan, which lasts for one bf_resolution at least. */
  private endOf(start: number, limit: number): number {
    const { params, rules } = this.state;
    const down = this.rounded(start + limit);
    const end = rules.endsRoundUp && down < start + limit ? down + params.bf_resolution : down;
    return Math.max(end, this.rounded(start) + params.bf_resolution);
  }

  /** Down to a multiple of bf_resolution since 1970. */
  rounded(time: number): number {
    const { epoch, params } = this.state;
    return Math.floor((time + epoch) / params.bf_resolution) * params.bf_resolution - epoch;
  }
}
