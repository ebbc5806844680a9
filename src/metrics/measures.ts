import type { Tally } from '../workload/reasons.ts';
import type { TermKey } from './terms.ts';

/** Percentiles interpolate between the two nearest values. */
export interface Distribution {
  readonly mean: number;
  readonly median: number;
  readonly p95: number;
  readonly max: number;
}

/** The means of some of the measured jobs; null when there are none. */
export interface Group {
  readonly jobs: number;
  readonly meanWait: number | null;
  readonly meanSlowdown: number | null;
  readonly meanBoundedSlowdown: number | null;
}

/** One partition, account or queue. The jobs of which the log names none are under "(unknown)". */
export interface NamedGroup extends Group {
  readonly name: string;
  readonly p95Wait: number;
  readonly maxWait: number;
  readonly meanResponse: number;
  readonly shareOfWork: number;
}

/** `total` is what the nodes that are up have together. */
export interface ResourceUse {
  readonly total: number;
  readonly utilisation: number;
}

/** The use of some nodes. Memory is in MB; it and GPUs are absent if the nodes have none. */
export interface NodesUse {
  readonly nodes: number;
  readonly cpus: ResourceUse;
  readonly memory?: ResourceUse;
  readonly gpus?: ResourceUse;
}

/** The resource of which the greatest share was used, and that share. */
export interface Scarcest {
  readonly resource: 'cpus' | 'memory' | 'gpus';
  readonly utilisation: number;
}

/** The figures of a finished schedule. Times are seconds, and shares run from 0 to 1. */
export interface Measures {
  readonly processors: number;
  readonly jobs: {
    readonly replayed: number;
    /** Those replayed, less the warm-up and any that a scenario kept from finishing. */
    readonly measured: number;
    readonly skipped: Tally;
    readonly altered: Tally;
  };
  readonly wait: Distribution;
  readonly slowdown: Distribution;
  readonly boundedSlowdown: Distribution;
  /** Of wait + run. */
  readonly meanResponse: number;
  readonly utilisation: number;
  /** Present on a machine of nodes. */
  readonly resources?: NodesUse;
  readonly scarcest?: Scarcest;
  /** Present if the machine has several partitions: the use of each one's nodes, by the jobs of any. */
  readonly partitionUse?: readonly (NodesUse & { readonly name: string; readonly scarcest: Scarcest })[];
  /** Present if the jobs that only one partition can run need more of a resource than it has. Null is the whole machine. */
  readonly overloads?: readonly {
    readonly partition: string | null;
    readonly resource: Scarcest['resource'];
    readonly load: number;
  }[];
  /** Null when every job is submitted at one instant. */
  readonly offeredLoad: number | null;
  /** From the first submit to the last end. */
  readonly makespan: number;
  readonly shareBackfilled: number;
  /** Jain's index of the users' mean bounded slowdowns: 1 if all are alike. Present with two known users or more. */
  readonly fairness?: number;
  /** What the log calls one of each of the next three, such as "group" for an account or "QOS" for a queue. */
  readonly terms?: Readonly<Partial<Record<TermKey, string>>>;
  /** Each is present if the log has more than one. Those with the most jobs come first, and none is empty. */
  readonly partitions?: readonly NamedGroup[];
  readonly accounts?: readonly NamedGroup[];
  readonly queues?: readonly NamedGroup[];
  /** A class holds the estimates over `above` and up to `upTo`, which is null for the last. */
  readonly classes: readonly (Group & { readonly above: number; readonly upTo: number | null })[];
  readonly priorities?: { readonly high: Group; readonly low: Group };
  /** The delays are over the missed reservations that started at all. */
  readonly reservations?: {
    readonly requested: number;
    readonly missed: number;
    readonly meanDelay: number | null;
    readonly maxDelay: number | null;
  };
  /** `lostWork` is in processor-seconds, and `lostShare` is its share of what the machine could do. */
  readonly trials?: {
    readonly tried: number;
    readonly finished: number;
    readonly lostWork: number;
    readonly lostShare: number;
  };
  /** Present if a scenario changed the machine or kept a job from finishing. `lostWork` is in processor-seconds. */
  readonly disruption?: {
    readonly killed: number;
    readonly cancelled: number;
    readonly stranded: number;
    /** The runs that Slurm evicted, if there were any. */
    readonly preempted?: number;
    readonly lostWork: number;
  };
  /** Finished jobs for each day of the makespan. */
  readonly throughput: number;
  /** With feedback: how much later than in the log jobs were submitted. Below 0 is earlier. */
  readonly drift?: { readonly mean: number; readonly earliest: number; readonly latest: number };
  /** By processor-seconds used, the largest first. Jobs of unknown users are under null. */
  readonly users: readonly (Group & { readonly user: string | null; readonly shareOfWork: number })[];
  readonly warnings: readonly string[];
}
