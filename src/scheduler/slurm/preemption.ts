// Which running jobs a job may evict, and which it does.
import type { Machine } from '../../cluster/machine.ts';
import { nodesOf } from '../../cluster/placement.ts';
import type { Forecast } from './forecast.ts';
import type { Horizon } from './horizon.ts';
import type { NodeChoice } from './node-choice.ts';
import { has, type NodeSet } from './node-set.ts';
import { isOn, type Occupancy } from './occupancy.ts';
import type { Offers } from './offers.ts';
import type { SlurmParameters } from './parameters.ts';
import type { Bid, Run } from './ticket.ts';

/** The seconds that a victim takes to leave its nodes. */
export const LEAVING = 3;

const NO_RUNS: readonly Run[] = [];

interface Tools {
  readonly forecast: Forecast;
  readonly offers: Offers;
  readonly choice: NodeChoice;
}

export class Preemption {
  readonly isEnabled: boolean;
  private readonly machine: Machine;
  private readonly params: SlurmParameters;
  private readonly byQos: boolean;

  constructor(machine: Machine, params: SlurmParameters) {
    this.machine = machine;
    this.params = params;
    this.isEnabled = params.PreemptType !== 'preempt/none' && params.PreemptMode !== 'OFF';
    this.byQos = params.PreemptType === 'preempt/qos';
  }

  /** The jobs that a job may evict: the lowest tier or QOS first, and then the fewest nodes. */
  candidates(bid: Bid, { runs }: Occupancy, now: number, horizon: Horizon): readonly Run[] {
    if (!this.isEnabled) return NO_RUNS;
    const found = runs.filter((run) => {
      if (!run.evictable || !this.mayEvict(bid, run.bid)) return false;
      const exemptUntil = run.start + this.params.PreemptExemptTime * 60;
      if (exemptUntil > now) horizon.note(exemptUntil);
      return exemptUntil <= now;
    });
    const rank = (run: Run): number => (this.byQos ? (run.bid.standing.qos?.priority ?? 0) : run.bid.standing.tier);
    const size = (run: Run): number => run.placement.parts.reduce((sum, { count }) => sum + count, 0);
    return found.sort((one, other) => rank(one) - rank(other) || size(one) - size(other) || one.index - other.index);
  }

  /**
   * The jobs that must go for a job to start on the open nodes; none if it would not fit even so. They are removed in
   * turn until it fits. Slurm then tries again, with the last one first and the rest by their share in the chosen nodes,
   * so as to spare those that were removed in vain.
   */
  victims(bid: Bid, candidates: readonly Run[], open: NodeSet, tools: Tools): readonly Run[] {
    const first = removeUntilFit(bid, candidates, open, tools);
    if (first.length === 0) return first;
    const share = (run: Run): number =>
      nodesOf(run.placement.parts).filter((node) => has(tools.choice.chosen, node)).length;
    const rest = first.slice(0, -1).sort((one, other) => share(other) - share(one));
    return removeUntilFit(bid, [...first.slice(-1), ...rest], open, tools).filter((run) => share(run) > 0);
  }

  private mayEvict({ standing }: Bid, victim: Bid): boolean {
    const { qos, tier } = victim.standing;
    const allowed = this.byQos ? qos !== undefined && standing.qos?.preempt.includes(qos.name) : tier < standing.tier;
    if (!allowed || (this.byQos && qos === standing.qos)) return false;
    const mode = this.byQos ? qos?.preemptMode : this.machine.partitions[victim.request.partition].preemptMode;
    return mode === undefined || mode.includes('requeue');
  }
}

/** Leaves the job's nodes in `choice`. */
function removeUntilFit(bid: Bid, runs: readonly Run[], open: NodeSet, { forecast, offers, choice }: Tools): Run[] {
  const { shape } = bid.demand;
  const removed: Run[] = [];
  forecast.reset(shape, open);
  for (const run of runs) {
    if (!isOn(run, open)) continue;
    forecast.remove(run, shape, open);
    removed.push(run);
    if (!offers.suffice(shape)) continue;
    choice.choose(bid.request, offers, forecast);
    return removed;
  }
  return [];
}
