// A job as Slurm knows it. Nothing here holds a recorded start, node list or priority.
import type { Qos } from '../../cluster/machine.ts';
import type { Placement } from '../../cluster/placement.ts';
import type { Request, Shape } from '../../cluster/request.ts';

/** What a job was submitted with. */
export interface Application {
  readonly index: number;
  /** How many jobs came before it, which stands for its id. */
  readonly arrival: number;
  readonly submit: number;
  readonly limit: number;
  /** How long it must keep clear of scenarios' outages and advance reservations, which allow for no overrun. */
  readonly clearance: number;
  /** 1 for schedsim's own low priority. */
  readonly low: number;
  readonly request: Request;
  /** Whether it gave --ntasks-per-node, and --nodelist. */
  readonly capsTasks: boolean;
  readonly namesNodes: boolean;
  readonly user: string | undefined;
  readonly account: string | undefined;
  readonly qos: string | undefined;
  readonly reservation: string | undefined;
  readonly nice: number;
  /** It is not eligible before this. */
  readonly begin: number;
  readonly dependency: Dependency | undefined;
  /** The array that it is a task of, and how many of its tasks may run at once. */
  readonly array: { readonly id: string; readonly throttle: number; readonly inferred: boolean } | undefined;
}

export interface Dependency {
  /** Whether one of the conditions is enough. */
  readonly any: boolean;
  readonly conditions: readonly Condition[];
  /** Whether it comes from Eligible, and not from the job's flags. */
  readonly inferred: boolean;
}

/** Met `delay` seconds after the last of some jobs has started, or ended. */
export interface Condition {
  readonly on: 'start' | 'end';
  readonly jobs: readonly number[];
  readonly delay: number;
}

/** A job that waits or runs. Before it is `queued`, its stage is the reason that squeue gives. */
export class Ticket {
  readonly job: Application;
  stage: 'Dependency' | 'BeginTime' | 'JobArrayTaskLimit' | 'queued' | 'running' | 'gone' = 'Dependency';
  /** These two move when the job is requeued. */
  submit: number;
  eligible: number;
  /** One for each partition that it names. */
  bids: Bid[] = [];
  /** Whether it named a reservation that was still to end. */
  isReserved = false;

  constructor(job: Application) {
    this.job = job;
    this.submit = job.submit;
    this.eligible = Math.max(job.submit, job.begin);
  }
}

/** Nodes that are kept for a time, for the jobs that give the name. */
export interface Reserved {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly nodes: Int32Array;
  /** The site's own, or else one of the two that are schedsim's. */
  readonly kind: 'site' | 'outage' | 'slot';
  /** Where `--load` has drawn the site's closer together: by how much, and when the one before ends on which nodes. */
  readonly squeezed?: { readonly load: number; readonly after: readonly Pick<Reserved, 'end' | 'nodes'>[] };
}

/** What the jobs of one user, account, QOS and partition have in common. */
export interface Standing {
  readonly association: number;
  readonly qos: Qos | undefined;
  readonly tier: number;
  /** Under preempt/qos, the length of the longest chain of QOS that its own may evict. */
  readonly preemptLevel: number;
  /** The limits that its jobs count towards, and those of them that can hold one back. */
  readonly counted: readonly Meter[];
  readonly binding: readonly Meter[];
}

/** One limit on one group of running jobs. */
export interface Meter {
  /** As squeue names it. */
  readonly reason: string;
  /** Such as "GrpTRES of account physics". */
  readonly label: string;
  /** "jobs", or the name of a TRES. */
  readonly resource: string;
  readonly most: number;
  used: number;
  /** In a limit on nodes, the group's jobs on each: a node that two of them share counts once. */
  readonly jobsOn: Map<number, number> | undefined;
}

/** What the jobs that make one request have in common. */
export interface Demand {
  /** As nodes are asked about it: they offer all the tasks that they could take, unless the job caps them. */
  readonly shape: Shape;
  /** In this backfill pass, a job with this limit was found unable to start, and so is any with a longer one. */
  refusedIn: number;
  refusedLimit: number;
}

/** A job's place in the queue of one partition. */
export interface Bid {
  readonly ticket: Ticket;
  readonly request: Request;
  readonly demand: Demand;
  readonly standing: Standing;
  /** The place of its partition among those that the job names. */
  readonly choice: number;
  /** The part of its priority that stays the same once a pass has tried it. */
  readonly fixedPriority: number;
  priority: number;
}

export interface Run {
  readonly index: number;
  readonly placement: Placement;
  /** Its nodes in threes: the place of a word in a set, their bits in it, and the CPUs that it holds on each. */
  readonly footprint: readonly number[];
  /** Whether it has whole nodes, all of the machine's commonest kind. */
  readonly isWhole: boolean;
  /** If not, its parts in one list: each one's first node, its count, the length of its row, and the row. */
  readonly holdings: readonly number[];
  readonly start: number;
  /** When its limit runs out. */
  readonly until: number;
  readonly bid: Bid;
  /** A trial, or a job in an advance reservation, is never evicted. */
  readonly evictable: boolean;
}
