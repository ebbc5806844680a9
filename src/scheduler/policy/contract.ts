// What a scheduling policy is. The built-in policies and users' own files are written against these same types.
import type { Shape } from '../../cluster/request.ts';

/** What a policy may know of a job. It is frozen, and holds no run time. Times are seconds. */
export interface Job {
  /** The log's own id, which need not be unique. */
  readonly id: string;
  /** The job's place in replay order, from 0. Unique, so fit to be a key. */
  readonly index: number;
  readonly submit: number;
  readonly procs: number;
  /** The job is killed if it runs this long. */
  readonly estimate: number;
  /** What `predict` gave when the job arrived; the estimate if there is no such hook. */
  readonly prediction: number;
  readonly priority: 'high' | 'low';
  readonly user: string | undefined;
  readonly group: string | undefined;
  readonly queue: string | undefined;
  readonly partition: string | undefined;
  /** What one of the log's jobs asks of a machine of nodes. Absent on a pool. */
  readonly shape?: Shape;
}

/** A node that could take a part of a job. Memory is in MB, and Infinity where the machine does not state it. */
export interface NodeOffer {
  readonly name: string;
  /** Its place in the machine's order, from 0. */
  readonly index: number;
  readonly features: readonly string[];
  readonly weight: number;
  readonly cpus: number;
  readonly memory: number;
  readonly gpus: number;
  /** What the plan leaves free on it throughout the job's limit. */
  readonly free: { readonly cpus: number; readonly memory: number; readonly gpus: number };
}

/** A job on the machine. The plan expects it to end by `until`. */
export interface RunningJob {
  readonly job: Job;
  readonly start: number;
  readonly until: number;
}

/** A job that has ended, which is when its run time becomes known. */
export interface EndedJob extends Job {
  readonly start: number;
  readonly run: number;
}

/** A parameter's default, alone or with its limits. Its type is that of the default. */
export type Parameter =
  | number
  | boolean
  | string
  | {
      readonly default: number;
      readonly min?: number;
      readonly max?: number;
      readonly integer?: boolean;
      readonly description?: string;
    }
  | { readonly default: boolean; readonly description?: string }
  | { readonly default: string; readonly choices?: readonly string[]; readonly description?: string };

export type Parameters = Readonly<Record<string, Parameter>>;
export type ParameterValue = number | boolean | string;

type Widened<Value> = Value extends number ? number : Value extends boolean ? boolean : string;

export type ParameterValues<Declared extends Parameters> = {
  readonly [Name in keyof Declared]: Declared[Name] extends { choices: readonly (infer Choice)[] }
    ? Choice
    : Widened<Declared[Name] extends { default: infer Value } ? Value : Declared[Name]>;
};

/** The last argument of every hook: the run as it stands. */
export interface State<Params = Readonly<Record<string, ParameterValue>>, Memory = unknown> {
  readonly now: number;
  /** The processors in working order. */
  readonly processors: number;
  /** Those of them on which no job runs. */
  readonly free: number;
  /** How many jobs are in the queue, pivots included. */
  readonly queued: number;
  /** The bounds given by `--classes`. */
  readonly classes: readonly number[];
  readonly params: Params;
  /** What the policy's `memory` made for this run. Change it freely. */
  readonly memory: Memory;
  /** The next number of the run's seeded stream, between 0 and 1. */
  random(): number;
  /** The processors on which a user's jobs are running. */
  usedBy(user: string | undefined): number;
  /** The running jobs, earliest start first. */
  running(): RunningJob[];
}

/** What the `schedule` hook can read and do. It is valid only during the call. */
export interface Context<Params = Readonly<Record<string, ParameterValue>>, Memory = unknown>
  extends State<Params, Memory> {
  /** The queued jobs in queue order, those that hold slots included. Each reading gives a list of its own. */
  readonly queue: Job[];
  /** The free processors from now, and from each later time at which the plan changes. */
  plan(): { time: number; free: number }[];
  /** Whether `start` would accept the job. */
  fits(job: Job): boolean;
  /** The first time, at or after `from`, from which the job's width is free for its whole prediction. */
  earliestFit(job: Job, from?: number): number;
  /** Starts a job, which must fit. */
  start(job: Job): void;
  /** Gives the job its earliest fit as a slot, in place of any that it holds. It starts by itself when that comes. */
  hold(job: Job, from?: number): number;
  release(job: Job): void;
  slotOf(job: Job): number | undefined;
  /** Asks for a pass at a later time. */
  wakeAt(time: number): void;
}

/** A value, or a function that derives it from the parameters at the start of a run. */
type Setting<Value, Params> = Value | ((params: Params) => Value);

/** A scheduling policy. Every hook is optional, and with none it is `easy`. */
export interface PolicyDefinition<
  Declared extends Parameters = Parameters,
  Memory = unknown,
  Params = ParameterValues<Declared>,
> {
  readonly name: string;
  readonly description?: string;
  readonly params?: Declared;
  /** Makes `state.memory` afresh for each run. Plain data only (objects, arrays, Maps, Sets), since a fork copies it. */
  readonly memory?: () => Memory;
  /**
   * Makes long queues fast, by a promise about variables outside `state.memory`: `backfillOrder` and `mayBackfill` read
   * none that changes, and `priority` and `mayStart` change none. It goes without saying if the first two are the only
   * hooks.
   */
  readonly steady?: boolean;

  /** Asked when a job joins the queue. Each class has its own pivots. */
  readonly classOf?: (job: Job, state: State<Params, Memory>) => number | string;
  /** How many jobs at the head of each class hold slots: 1 by default, and anything from 0 to Infinity. */
  readonly depth?: Setting<number, Params>;
  /** Higher goes first, among jobs of one `job.priority`. Asked when a job joins the queue, and again at each pass. */
  readonly priority?: (job: Job, state: State<Params, Memory>) => number;
  /** Asks `priority` again only at the first pass of each period of this many seconds; never, with Infinity. */
  readonly priorityPeriod?: Setting<number, Params>;
  /** Asked before a queued job starts, takes a slot or keeps one. A job that may not start blocks no other. */
  readonly mayStart?: (job: Job, state: State<Params, Memory>) => boolean;

  /**
   * Orders the jobs that fit now, as for `Array.sort`; ties go in queue order. `'shortest'` is by prediction.
   * It is asked any number of times, so it must change nothing.
   */
  readonly backfillOrder?: 'shortest' | ((first: Job, second: Job, state: State<Params, Memory>) => number);
  /**
   * Whether a job that fits now may be backfilled. `false` turns backfilling off.
   * It is asked any number of times, so it must change nothing.
   */
  readonly mayBackfill?: false | ((job: Job, state: State<Params, Memory>) => boolean);
  /** Only this many jobs without slots, from the head of the queue, are tried for backfilling. */
  readonly backfillDepth?: Setting<number, Params>;

  /** On a machine of nodes, asked of each that could take a part of a job. Higher goes first; ties go by `--placement`. */
  readonly nodePriority?: (job: Job, node: NodeOffer, state: State<Params, Memory>) => number;

  /** Asked when a job arrives. The plan then uses this run time, capped at the estimate. Only the estimate kills. */
  readonly predict?: (job: Job, state: State<Params, Memory>) => number;
  /** A longer prediction for a job that has outlived one for the `count`th time. Without this hook, its estimate. */
  readonly extend?: (job: Job, count: number, state: State<Params, Memory>) => number;
  /** Told of each job that ends. A trial that runs out is no end. */
  readonly onEnd?: (job: EndedJob, state: State<Params, Memory>) => void;
  /** Told of each run that stops unfinished, as a trial or in a failure. Its `run` is how long it lasted. */
  readonly onInterrupt?: (job: EndedJob, state: State<Params, Memory>) => void;

  /** Takes the place of pivots and backfilling: called at each pass, to start jobs and hold slots as it sees fit. */
  readonly schedule?: (context: Context<Params, Memory>) => void;
}

/** A checked policy, as `definePolicy` returns it. */
export interface Policy {
  readonly name: string;
  readonly description?: string;
  readonly params?: Parameters;
}
