import { SchedsimError, within } from '../base/errors.ts';
import { quoted } from '../base/text.ts';
import { Engine } from '../scheduler/engine.ts';
import { partsOf, refuseFork } from '../scheduler/policy/built-in-parts.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import { inferDependencies } from '../workload/dependencies.ts';
import { prepareWorkload } from '../workload/prepare.ts';
import type { Trace } from '../workload/trace.ts';
import { asWorkload, type Workload } from '../workload/workload.ts';
import { withFidelity } from './fidelity.ts';
import { asChanged, atWidth, nodeCode, onMachine } from './machine.ts';
import { configurePolicy, type PolicyRecord } from './policies.ts';
import { type Reach, reachOf, strayActions } from './reach.ts';
import { type Replay, resultOf } from './result.ts';
import {
  type ActionRecord,
  droppedParameters,
  type Effect,
  type Seconds,
  timeIn,
  translateAction,
} from './scenario.ts';
import { type ReplayOptions, resolveSettings, type Settings } from './settings.ts';

/** A replay that can be paused, changed and forked. */
export interface Simulation {
  /** The simulated time. */
  readonly now: number;
  readonly done: boolean;
  /** How many jobs wait in the queue, run, and have finished. */
  readonly queued: number;
  readonly running: number;
  readonly finished: number;
  /** Simulates the next instant at which anything happens. Returns false if there is none. */
  step(): boolean;
  /** Simulates every instant before `time`, and stops with the clock there, so that an action can still come first. */
  runUntil(time: number): void;
  /** Adds a scenario action. Without `at` it comes as soon as it can: now, next second, or at the first submit. */
  apply(action: Effect & { readonly at?: Seconds }): void;
  /** An independent copy of the run as it stands. */
  fork(): Simulation;
  /** Runs to the end. */
  finish(): Replay;
  /** Gives up a run before its end, and kills the process of any policy that has one. */
  close(): void;
}

/** Replays a trace from start to end. */
export function replay(trace: Trace, options: ReplayOptions = {}): Replay {
  return Run.start(trace, options).finish();
}

/** Sets up a replay, paused before its first instant. */
export function simulate(trace: Trace, options: ReplayOptions = {}): Simulation {
  return Run.start(trace, options);
}

interface Setup {
  readonly workload: Workload;
  readonly settings: Settings;
  readonly policy: PolicyRecord;
  /** An experiment's jobs may be shaken, and it has `recorded` to set beside them. */
  readonly inExperiment: boolean;
}

/** @internal A Simulation with its engine in view, for the rest of schedsim. */
export class Run implements Simulation {
  readonly engine: Engine;
  readonly setup: Setup;
  /** Every action so far, in the order given. */
  readonly scenario: ActionRecord[];
  /** The times between which each action can have an effect. */
  private reaches: Reach[] = [];
  private pausedAt: number | undefined = undefined;
  /** A policy's fault leaves the engine in mid-instant, from which no right result can come. */
  private failure: unknown = undefined;
  /** Those of its policies that run in other processes. */
  private readonly programs: Policy[] = [];
  /** What its actions pass over, of a site's files, the run's parameters or a change's new nodes. */
  private unfollowed: readonly string[] = [];

  private constructor(engine: Engine, setup: Setup, scenario: ActionRecord[]) {
    this.engine = engine;
    this.setup = setup;
    this.scenario = scenario;
  }

  /** `prepare` makes the workload; an experiment passes its own, to shake it. */
  static start(trace: Trace, options: ReplayOptions, prepare = prepareWorkload): Run {
    if (trace?.records === undefined) throw new SchedsimError('a replay needs a trace, as from await readTrace(path)');
    const { policy: reference = 'easy', params, scenario = [], machine, ...values } = options;
    const settings = resolveSettings(values);
    const log = atWidth(trace, settings.width);
    const placed = asChanged(machine === undefined ? log : onMachine(log, machine), settings);
    const { record, ...policy } = configurePolicy(reference, params, placed);
    const prepared = prepare(partsOf(policy.policy).site?.view(placed, policy.params, settings) ?? placed, settings);
    const { cluster } = prepared.trace;
    if (settings.placement && !cluster) throw new SchedsimError('--placement needs --machine: a pool has no nodes');
    const unused = cluster
      ? [
          ...nodeCode().unusedBy(policy, prepared, settings.placement),
          ...nodeCode().idleChanges(policy, prepared, settings.set),
        ]
      : settings.overLimit
        ? ['A pool has no time limits, so --over-limit has no effect.']
        : [];
    const dependencies = settings.feedback ? inferDependencies(prepared) : undefined;
    const workload = asWorkload({
      ...prepared,
      warnings: prepared.warnings.concat(dependencies?.warnings ?? [], unused),
    });
    const resources = cluster && new (nodeCode().Nodes)(workload, cluster, settings.placement);
    const run = new Run(
      new Engine({ workload, settings, policy, dependencies, resources }),
      { workload, settings, policy: record, inExperiment: prepare !== prepareWorkload },
      [],
    );
    run.adopt(policy.policy);
    if (!Array.isArray(scenario))
      throw new SchedsimError('scenario must be a list of actions, as from await loadScenario(path)');
    for (const [at, action] of scenario.entries()) within(`scenario action ${at + 1}`, () => run.schedule(action));
    return run;
  }

  get now(): number {
    return Math.max(this.pausedAt ?? 0, this.engine.lastInstant);
  }

  /** The first time at which an action can still be applied. */
  get soonest(): number {
    return this.now > this.engine.lastInstant ? this.now : Math.floor(this.now) + 1;
  }

  get done(): boolean {
    return this.engine.nextTime === Infinity;
  }

  get queued(): number {
    return this.engine.jobs.queued;
  }

  get running(): number {
    return this.engine.jobs.running.size;
  }

  get finished(): number {
    return this.engine.finished;
  }

  /** What the run has shown of whether its policies should be declared steady. */
  get advice(): readonly string[] {
    return this.engine.jobs.rule.steadiness.advice;
  }

  step(): boolean {
    this.engine.resume();
    return this.advance(Infinity, 1);
  }

  runUntil(time: number): void {
    if (!Number.isFinite(time) || time < this.now) {
      throw new SchedsimError(`runUntil needs a time from now (${this.now}) on, not ${quoted(time)}`);
    }
    this.engine.resume();
    this.advance(time, Infinity);
    this.pausedAt = time;
  }

  apply(action: Effect & { readonly at?: Seconds }): void {
    const fresh = this.pausedAt === undefined && this.engine.lastInstant === -Infinity;
    this.schedule({ ...action, at: action?.at ?? (fresh ? this.setup.workload.submit[0] : this.soonest) });
  }

  fork(): Run {
    if (this.failure !== undefined) throw this.failure;
    // The engine knows only its present policy, and not one that a scenario is to switch to.
    for (const program of this.programs) refuseFork(program.name, partsOf(program));
    const twin = new Run(this.engine.fork(), this.setup, this.scenario.slice());
    twin.reaches = this.reaches.slice();
    twin.pausedAt = this.pausedAt;
    twin.unfollowed = this.unfollowed;
    return twin;
  }

  /** `onProgress` is told now and then how many jobs have finished, and of how many. */
  finish(onProgress?: (finished: number, total: number) => void): Replay {
    const { workload, settings, policy } = this.setup;
    this.engine.resume();
    while (this.advance(Infinity, 1000)) onProgress?.(this.finished, workload.count);
    try {
      for (const program of this.programs) partsOf(program).closeProcess?.(true);
    } catch (error) {
      throw this.fail(error);
    }
    const scenario = this.scenario.length > 0 && { scenario: this.scenario.slice() };
    const result = resultOf(this.engine.schedule(), workload, { policy, settings, ...scenario });
    const said = result.summary.warnings;
    const unsaid = new Set(this.unfollowed.filter((warning) => !said.includes(warning)));
    const warnings = said.concat([...unsaid], strayActions(this.reaches, result.schedule), this.advice);
    const warned = { ...result, summary: { ...result.summary, warnings } };
    return this.setup.inExperiment ? warned : withFidelity(warned);
  }

  /** Simulates up to `instants` instants before a time. Returns whether there were that many. */
  advance(before: number, instants: number): boolean {
    if (this.failure !== undefined) throw this.failure;
    try {
      for (let taken = 0; taken < instants; taken++) if (!this.engine.step(before)) return false;
      return true;
    } catch (error) {
      throw this.fail(error);
    }
  }

  close(): void {
    this.fail(this.failure ?? new SchedsimError('the simulation has been closed'));
  }

  private fail(error: unknown): unknown {
    this.failure = error;
    for (const program of this.programs) partsOf(program).closeProcess?.(false);
    return error;
  }

  /** By the actions so far. */
  private policyAt(time: number): PolicyRecord {
    const timeOf = ({ at }: ActionRecord): number => timeIn(this.setup.workload, at, 'at');
    const switches = this.scenario.filter((action) => 'policy' in action).filter((action) => timeOf(action) <= time);
    return switches.sort((one, other) => timeOf(one) - timeOf(other)).at(-1)?.policy ?? this.setup.policy;
  }

  private adopt(policy: Policy): void {
    if (partsOf(policy).closeProcess) this.programs.push(policy);
  }

  private schedule(action: Effect & { readonly at: Seconds }): void {
    const { change, record } = translateAction(action, this.setup.workload);
    if (change.at < this.now || change.at <= this.engine.lastInstant) {
      throw new SchedsimError(`at (${change.at}) has passed; the soonest is ${this.soonest}`);
    }
    this.engine.steer(change);
    if (change.kind === 'policy') {
      const { policy } = change.policy;
      const { workload, settings } = this.setup;
      this.adopt(policy);
      this.unfollowed = this.unfollowed.concat(droppedParameters(this.policyAt(change.at), action, record));
      if (workload.trace.cluster)
        this.unfollowed = this.unfollowed.concat(nodeCode().unusedBy(change.policy, workload, settings.placement));
    }
    const { cluster } = this.setup.workload.trace;
    if (cluster && (change.kind === 'outage' || change.kind === 'failure'))
      this.unfollowed = this.unfollowed.concat(nodeCode().sparedWarning(cluster.machine, change));
    this.scenario.push(record);
    this.reaches.push(reachOf(change));
  }
}
