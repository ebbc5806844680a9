import type { Machine } from '../cluster/machine.ts';
import type { Request } from '../cluster/request.ts';
import type { Reason, Tally } from './reasons.ts';

/** A column of names that repeat, such as users. A code is an index into `names`, or -1 for unknown. */
export interface Labels {
  readonly codes: Int32Array;
  readonly names: readonly string[];
}

/**
 * What else records state. A column is absent unless some record has a value for it, and -1 in one that has none.
 * Counts are for the whole job, whatever `procs` is counted in. Memory is in MB.
 */
export interface Details {
  /** As requested. */
  readonly cores?: Float64Array;
  readonly nodes?: Float64Array;
  /** A record has at most one of these three. */
  readonly memory?: Float64Array;
  readonly memoryPerNode?: Float64Array;
  readonly memoryPerCore?: Float64Array;
  readonly gpus?: Float64Array;
  readonly gpuType?: Labels;
  /** In Slurm's notation: `amd&ib`, `arm|ib`. */
  readonly features?: Labels;
  /** 1 for a job that asked to have its nodes to itself. */
  readonly exclusive?: Float64Array;

  readonly allocatedCores?: Float64Array;
  readonly allocatedNodes?: Float64Array;
  readonly allocatedMemory?: Float64Array;
  readonly allocatedGpus?: Float64Array;
  readonly allocatedGpuType?: Labels;
  readonly usedMemoryPerCore?: Float64Array;
  /** Where the job ran, as the log writes it: `n[1-3],g1`, or names parted by spaces. */
  readonly nodeList?: Labels;

  /** Where a record has a time of becoming eligible: that time, and the submit. `submit` is the later, or as asked. */
  readonly eligible?: Float64Array;
  readonly submitted?: Float64Array;
  /** For each attempt of a requeued job, the first included, the place of the first. */
  readonly firstAttempt?: Float64Array;
  /** Slurm's own number for a job whose id may be that of an array task, `7_4`, or a part, `7+1`. */
  readonly rawId?: Float64Array;
  readonly account?: Labels;
  readonly qos?: Labels;
  readonly reservation?: Labels;
  /** In the batch system's words: `TIMEOUT`. */
  readonly state?: Labels;
  /** sacct's Reason: the last thing that held the job, other than Priority and Resources. */
  readonly reason?: Labels;
  /** Where the job's script is known, the flags of its `#SBATCH` lines are among these, and `wholeLine` is 1. */
  readonly submitLine?: Labels;
  readonly wholeLine?: Float64Array;
}

/** What a record is inferred to have waited for. */
export interface Chain {
  /** The id of a job or a whole array; with `byTask`, it is that array's task of the same number. */
  readonly after?: string;
  readonly byTask?: boolean;
  readonly throttle?: number;
}

/**
 * A log's records in file order, as columns over shared memory, so that worker threads get them without a copy.
 * Values are as logged, in seconds, with -1 for unknown. No rule of a replay has been applied.
 */
export interface Records extends Details {
  readonly id: Float64Array | readonly string[];
  readonly submit: Float64Array;
  readonly wait: Float64Array;
  readonly run: Float64Array;
  /** In SWF the processors requested, and in other formats those allocated; or the other, if only that is logged. */
  readonly procs: Int32Array;
  readonly estimate: Float64Array;
  /** As in SWF: 1 completed, 0 failed, 5 cancelled. */
  readonly status: Int32Array;
  readonly user: Labels;
  readonly group: Labels;
  readonly queue: Labels;
  readonly partition: Labels;
  /** SWF's fields 17 and 18, absent unless some record names a preceding job. */
  readonly precedingJob?: Float64Array;
  readonly thinkTime?: Float64Array;
  /** 1 for low priority; absent unless the log gives priorities. */
  readonly lowPriority?: Uint8Array;
  /** NaN for a job that asks for no reservation; absent unless the log gives requested starts. */
  readonly requestedStart?: Float64Array;
}

/** The machine of nodes that a log has been put on, and what each record asks of it. */
export interface Cluster {
  readonly machine: Machine;
  /** The trace as it was read, before its widths and limits became those on this machine. */
  readonly logged: Trace;
  readonly requests: readonly Request[];
  /** For each record, an index into `requests`; -1 if it could never run. */
  readonly request: Int32Array;
  /** For each record, an index into `notes`: why it could never run, or else what was guessed about it. */
  readonly note: Int32Array;
  readonly notes: readonly (readonly Reason[])[];
  /** For each record, the site's time limit if its own is cut to that, else Infinity. Absent if none is cut. */
  readonly cutTo: Float64Array | undefined;
}

/** A log as read. It never changes, and serves any number of replays. */
export interface Trace {
  /** The file's name without its folder. */
  readonly name: string;
  readonly format: string;
  /** SHA-256 of the unzipped file. */
  readonly sha256: string;
  /** The reading options that were given, such as `timezone`. */
  readonly options: Readonly<Record<string, string | boolean | readonly string[]>>;
  /** How many records the reader kept. */
  readonly count: number;
  /** The machine's size, if the log states it. */
  readonly processors: number | undefined;
  /** The time that the log's second 0 stands for, in seconds since 1970, if the log has dates. */
  readonly startTime?: number;
  /** The zone of the log's clock, such as Europe/Stockholm, if it is known. */
  readonly timezone?: string;
  /** @internal Whether its times were written as a clock showed them, with no zone. */
  readonly localClock?: boolean;
  /** @internal The version of the Slurm that exported it, such as 24.11.3, if the log says. */
  readonly slurmVersion?: string;
  /** @internal Whether this is a machine's own record of what ran, so that its peak use shows the machine's size. */
  readonly wholeMachine?: boolean;
  /** @internal What `procs` counts, if not cores. Nodes are whole nodes. */
  readonly unit?: 'nodes' | 'gpus';
  /** @internal Set once `--width` has chosen what `procs` holds. */
  readonly width?: 'requested' | 'allocated';
  /** @internal Whether jobs run for as long as they did, even past their estimates. */
  readonly runsPastLimits?: boolean;
  /** @internal By record. Present once they have been sought. */
  readonly chains?: ReadonlyMap<number, Chain>;
  /** The comment lines before the first record, without their markers. */
  readonly header: readonly string[];
  /** @internal */
  readonly records: Records;
  /** @internal Present once the log has been put on a machine of nodes. */
  readonly cluster?: Cluster;
  /** @internal Records that the reader left out. */
  readonly skipped: Tally;
  /** @internal Records that the reader changed. */
  readonly altered: Tally;
  /** @internal */
  readonly warnings: readonly string[];
}

export function labelAt({ codes, names }: Labels, record: number): string | undefined {
  return codes[record] < 0 ? undefined : names[codes[record]];
}

/** What follows "Key:" on the first header line that has it, in any letter case. */
export function headerValue(header: readonly string[], key: string): string | undefined {
  const start = new RegExp(`^[;\\s]*${key}\\s*[:=]`, 'i');
  return header
    .find((line) => start.test(line))
    ?.replace(start, '')
    .trim();
}

/** SWF numbers its queues and partitions, and may name them in lines such as "Queue: 4 low". */
export function legendOf(header: readonly string[], column: string): [number: string, name: string][] {
  return header.flatMap((line) => {
    const [key, number, name] = line.trim().split(/\s+/);
    return key.toLowerCase() === `${column}:` && name !== undefined ? [[number, name]] : [];
  });
}

/** @internal `slurm` joins a preempted attempt to the next, and evicts jobs by itself. That is no refusal. */
export function isJoined({ cluster }: Trace, at: number): boolean {
  return cluster !== undefined && cluster.request[at] < 0 && cluster.notes[cluster.note[at]][0] === 'preemptedAttempt';
}

export function isFromSlurm({ format }: Pick<Trace, 'format'>): boolean {
  return /sacct|slurm|jobcomp/.test(format);
}
