import { type Accounts, enforcesLimits, qosFor } from '../../cluster/associations.ts';
import type { Machine, Qos } from '../../cluster/machine.ts';
import type { Request } from '../../cluster/request.ts';
import type { Limits } from './limits.ts';
import type { SlurmParameters } from './parameters.ts';
import type { Priorities } from './priority.ts';
import type { Application, Bid, Demand, Standing, Ticket } from './ticket.ts';

const UNLIMITED = Object.freeze({ counted: [], binding: [] });

/** Finds a job's association, QOS and limits, and makes its bids. */
export class Bidding {
  private readonly machine: Machine;
  private readonly accounts: Accounts;
  private readonly priorities: Priorities;
  /** Absent unless the site enforces them. */
  private readonly limits: Limits | undefined;
  private readonly preemptorsGoFirst: boolean;
  private readonly standings = new Map<string, Standing>();
  private readonly demands = new Map<number, Demand>();

  constructor(machine: Machine, params: SlurmParameters, accounts: Accounts, priorities: Priorities, limits: Limits) {
    this.machine = machine;
    this.accounts = accounts;
    this.priorities = priorities;
    this.limits = enforcesLimits(params.AccountingStorageEnforce) ? limits : undefined;
    // With nothing but the order of submits to go by, Slurm does not sort its queue at all.
    const unsorted =
      params.SchedulerType === 'sched/builtin' &&
      priorities.isBasic &&
      new Set(machine.partitions.map(({ priorityTier }) => priorityTier)).size <= 1;
    this.preemptorsGoFirst = params.PreemptType === 'preempt/qos' && params.PreemptMode !== 'OFF' && !unsorted;
  }

  bidsOf(ticket: Ticket): Bid[] {
    const { job } = ticket;
    return [job.request, ...job.request.others].map((request, choice) => {
      const standing = this.standingOf(job, request.partition);
      const fixedPriority = this.priorities.fixedPart(job, request, standing);
      return { ticket, request, demand: this.demandOf(request, job), standing, choice, fixedPriority, priority: 0 };
    });
  }

  private demandOf(request: Request, { capsTasks }: Application): Demand {
    const key = 2 * request.id + Number(capsTasks);
    let demand = this.demands.get(key);
    if (demand === undefined) {
      // A request's own cap may be no more than what its other nodes leave over.
      const isCapped = capsTasks || request.tasksPerNode <= request.tasks - request.minNodes;
      const shape = isCapped ? request : Object.freeze({ ...request, tasksPerNode: 2 ** 30 - 1 });
      demand = { shape, refusedIn: 0, refusedLimit: 0 };
      this.demands.set(key, demand);
    }
    return demand;
  }

  private standingOf(job: Application, partition: number): Standing {
    const key = `${partition}\n${job.user}\n${job.account}\n${job.qos}`;
    let standing = this.standings.get(key);
    if (standing === undefined) {
      const { accounts } = this;
      const rules = this.machine.partitions.at(Math.max(partition, 0));
      const association = accounts.find(job.user, job.account, rules?.name);
      const line = accounts.lineOf(association).map((at) => accounts.all[at]);
      const { qos, limiting } = qosFor(this.machine.qos, job.qos, line, rules);
      const { counted, binding } = this.limits?.metersOf(association, limiting) ?? UNLIMITED;
      const preemptLevel = this.preemptorsGoFirst ? this.levelOf(qos, []) : 0;
      standing = { association, qos, tier: rules?.priorityTier ?? 1, preemptLevel, counted, binding };
      this.standings.set(key, standing);
    }
    return standing;
  }

  private qosNamed(name: string | undefined): Qos | undefined {
    return this.machine.qos.find((qos) => qos.name === name?.toLowerCase());
  }

  private levelOf(qos: Qos | undefined, above: readonly Qos[]): number {
    if (qos === undefined || above.includes(qos)) return 0;
    return Math.max(0, ...qos.preempt.map((name) => 1 + this.levelOf(this.qosNamed(name), [...above, qos])));
  }
}
