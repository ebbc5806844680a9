// A machine as its site describes it. All of it is frozen plain data that survives JSON, so a limit that is not set is
// absent, never Infinity. Durations are seconds and memory is MB, whatever units the files use.

/** Where something was read. */
export interface Place {
  /** As the user would find it from the path that they gave. */
  readonly file: string;
  readonly line: number;
}

export interface Gpus {
  /** Such as "a100"; "" where the site names none. */
  readonly type: string;
  readonly count: number;
}

export interface Node {
  readonly name: string;
  /** What jobs' processors are counted in: `cores` × `threads`. */
  readonly cpus: number;
  readonly cores: number;
  /** The CPUs that each core counts as. It is 1 where a site has threads but sets CPUs to the number of cores. */
  readonly threads: number;
  /** What jobs may use. Absent if the site does not state it, and then memory never runs out. */
  readonly memory?: number;
  /** One entry for each type. */
  readonly gpus: readonly Gpus[];
  readonly features: readonly string[];
  readonly weight: number;
  /** A node that is down takes no job in the whole replay. Passing states are `events`. */
  readonly state: 'up' | 'down';
}

/** Amounts by Slurm's names in lower case: cpu, mem, node, gres/gpu and gres/gpu:TYPE. */
export type Tres = Readonly<Record<string, number>>;

/** What a job gets, or may have, where it does not say. A partition holds its own values, or else the site's. */
export interface MemoryRules {
  readonly defMemPerCpu?: number;
  readonly defMemPerNode?: number;
  readonly defMemPerGpu?: number;
  readonly maxMemPerCpu?: number;
  readonly maxMemPerNode?: number;
}

export interface Partition extends MemoryRules {
  readonly name: string;
  /** Indexes into the machine's nodes, ascending. */
  readonly nodes: readonly number[];
  readonly isDefault: boolean;
  /** Jobs start in one that is up or draining. */
  readonly state: 'up' | 'down' | 'drain' | 'inactive';
  readonly maxTime?: number;
  readonly defaultTime?: number;
  readonly minNodes?: number;
  readonly maxNodes?: number;
  readonly priorityTier: number;
  readonly priorityJobFactor: number;
  /** OverSubscribe=EXCLUSIVE: every job gets whole nodes. */
  readonly exclusive: boolean;
  /** In lower case, such as "requeue" or "off"; absent where the site's PreemptMode holds. */
  readonly preemptMode?: string;
  readonly graceTime?: number;
  /** The QOS whose limits apply to the partition's jobs. */
  readonly qos?: string;
  /** LLN: jobs take the least loaded nodes. */
  readonly lln: boolean;
  /** TRESBillingWeights as written, such as "CPU=1.0,Mem=0.25G". */
  readonly billingWeights?: string;
}

export interface Setting extends Place {
  /** As Slurm's manual spells it, if it is known; else as written. */
  readonly name: string;
  /** As written, without quotes; "" for a bare flag such as bf_continue. */
  readonly value: string;
}

/** Limits on running jobs. A `grp` limit is on all of them together; `maxTres`, `maxTresPerNode` and `maxWall` on each. */
export interface Limits {
  readonly grpJobs?: number;
  readonly grpTres?: Tres;
  readonly maxTres?: Tres;
  readonly maxTresPerNode?: Tres;
  readonly maxWall?: number;
}

export interface Qos extends Limits {
  readonly name: string;
  readonly priority: number;
  /** The QOS whose jobs this one's may evict. */
  readonly preempt: readonly string[];
  /** In lower case; absent for "cluster". */
  readonly preemptMode?: string;
  readonly graceTime?: number;
  readonly usageFactor: number;
  /** In lower case. */
  readonly flags: readonly string[];
  readonly maxJobsPerUser?: number;
  readonly maxTresPerUser?: Tres;
  readonly maxJobsPerAccount?: number;
  readonly maxTresPerAccount?: Tres;
}

/** An account, or a user within one. */
export interface Association extends Limits {
  readonly account: string;
  /** Absent in the account's own row. */
  readonly user?: string;
  readonly partition?: string;
  /** The index of the account's row above it, which always comes earlier; -1 for root. */
  readonly parent: number;
  readonly shares: number | 'parent';
  readonly priority?: number;
  readonly maxJobs?: number;
  readonly qos: readonly string[];
  readonly defaultQos?: string;
}

/** Times are as the site's clock showed them, in seconds since that clock showed 1970. The log's zone places them. */
export interface NodeSpan {
  /** Indexes into the machine's nodes, ascending. */
  readonly nodes: readonly number[];
  readonly start: number;
  /** Absent if it had not ended. */
  readonly end?: number;
}

export interface Reservation extends NodeSpan {
  readonly name: string;
  /** In lower case, such as "maint". */
  readonly flags: readonly string[];
}

/** A time in which a node took no job. */
export interface NodeEvent extends NodeSpan {
  /** As written, such as DRAIN or DOWN*. */
  readonly state: string;
  readonly reason: string;
}

/** A machine as read. It never changes, and serves any number of replays. */
export interface Machine {
  /** The file's or folder's name, without the folder that holds it. */
  readonly name: string;
  /** SHA-256 of all that can affect a replay. Paths, comments and layout are no part of it. */
  readonly sha256: string;
  /** In the order of the files. */
  readonly nodes: readonly Node[];
  /** Empty if the files name none: any job may then use any node. */
  readonly partitions: readonly Partition[];
  /**
   * @internal slurm.conf's settings that bear on scheduling, by name in lower case. Each of SchedulerParameters is a
   * setting of its own, such as "bf_interval".
   */
  readonly settings: Readonly<Record<string, Setting>>;
  /** @internal */
  readonly qos: readonly Qos[];
  /** @internal */
  readonly associations: readonly Association[];
  /** @internal */
  readonly reservations: readonly Reservation[];
  /** @internal */
  readonly events: readonly NodeEvent[];
  /** @internal What affects scheduling, or might, and is not modelled. */
  readonly unmodelled: readonly Setting[];
  /** Whole sentences: what was assumed, and which settings are not modelled. */
  readonly warnings: readonly string[];
  /** @internal Every file that was read, so that no output replaces one. */
  readonly files: readonly string[];
  /** @internal Where this machine is a change to a site: that site's own rules. */
  readonly before?: Rules;
  /** @internal What becomes of a job that is over a time limit. Without it, only one that kept to `before` is split. */
  readonly overLimit?: OverLimit;
}

export type OverLimit = 'split' | 'kill' | 'refuse';

/** @internal What a change to a site is held against. */
export type Rules = Pick<Machine, 'nodes' | 'partitions' | 'qos' | 'associations' | 'settings'>;
