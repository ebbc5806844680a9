import { causeOf, SchedsimError } from '../../base/errors.ts';
import { quoted } from '../../base/text.ts';
import { RandomStream, STREAMS } from '../../kernel/random.ts';
import type { Entry } from '../entry.ts';
import type { ClassKey } from '../queue/queue.ts';
import type { Scheduler } from '../scheduler.ts';
import type { Context, Job, Policy, PolicyDefinition, State } from './contract.ts';
import { checkedDefinition } from './define.ts';
import type { ParameterSettings } from './parameters.ts';
import { copyMemory, RunState } from './state.ts';

/** A policy with a value for each of its parameters. */
export interface ConfiguredPolicy {
  readonly policy: Policy;
  readonly params: ParameterSettings;
}

/** A policy broke its contract. */
export class PolicyError extends SchedsimError {}

/** A shorter one could vanish when added to the time, and its job would then take no room in the plan. */
const LEAST_PREDICTION = 0.001;

const isBoolean = (value: unknown): value is boolean => typeof value === 'boolean';
const isNumber = (value: unknown): value is number => typeof value === 'number' && !Number.isNaN(value);
const isClassKey = (value: unknown): value is ClassKey => typeof value === 'string' || isNumber(value);
const isDuration = (value: unknown): value is number => isNumber(value) && value > 0;

/** A policy in one run. Every hook is called through here, which supplies its default and checks its answer. */
export class Rule implements ConfiguredPolicy {
  readonly policy: PolicyDefinition;
  readonly params: ParameterSettings;
  readonly depth: number;
  readonly backfillDepth: number;
  readonly priorityPeriod: number;
  readonly state: State;
  private readonly scheduler: Scheduler;
  private readonly draws: RandomStream;

  /** With `original`, it continues from a copy of that rule's memory and random stream. */
  constructor({ policy, params }: ConfiguredPolicy, scheduler: Scheduler, original?: Rule) {
    this.policy = checkedDefinition(policy);
    this.params = params;
    this.scheduler = scheduler;
    this.depth = this.setting('depth', 1);
    this.backfillDepth = this.setting('backfillDepth', Infinity);
    this.priorityPeriod = this.setting('priorityPeriod', 0);
    this.draws = original?.draws.clone() ?? new RandomStream(scheduler.settings.seed, STREAMS.policy);
    const memory = this.guarded('memory', undefined, () =>
      original ? copyMemory(original.state.memory) : this.policy.memory?.(),
    );
    this.state = new RunState(scheduler, params, memory, this.draws);
    Object.freeze(this.state);
  }

  classOf(entry: Entry): ClassKey {
    const hook = this.policy.classOf;
    return hook === undefined ? 0 : this.ask('classOf', hook, entry, isClassKey, 'a number or text');
  }

  rankOf(entry: Entry): number {
    const hook = this.policy.priority;
    return hook === undefined ? 0 : this.ask('priority', hook, entry, isNumber, 'a number');
  }

  mayStart(entry: Entry): boolean {
    const hook = this.policy.mayStart;
    if (hook === undefined || this.ask('mayStart', hook, entry, isBoolean, 'true or false')) return true;
    this.scheduler.machine.observer?.('refused', entry);
    return false;
  }

  mayBackfill(entry: Entry): boolean {
    const hook = this.policy.mayBackfill;
    return !hook || this.ask('mayBackfill', hook, entry, isBoolean, 'true or false');
  }

  /** Backfill order, before ties are broken. */
  compare(first: Entry, second: Entry): number {
    const hook = this.policy.backfillOrder;
    if (typeof hook !== 'function') return hook === 'shortest' ? first.limit - second.limit : 0;
    let answer: unknown;
    try {
      answer = hook(this.viewOf(first), this.viewOf(second), this.state);
    } catch (error) {
      throw this.threw('backfillOrder', first, error);
    }
    if (isNumber(answer)) return answer;
    throw this.fault('backfillOrder', first, `returned ${shown(answer)}; it must return a number`);
  }

  predict(entry: Entry): void {
    const hook = this.policy.predict;
    if (hook === undefined) return;
    const prediction = this.ask('predict', hook, entry, isDuration, 'a number above 0');
    entry.prediction = Math.min(entry.estimate, Math.max(prediction, LEAST_PREDICTION));
    entry.view = undefined;
  }

  /** The next limit of a running job that has outlived its last. */
  extendedLimit(entry: Entry): number {
    const hook = this.policy.extend;
    if (hook === undefined) return entry.estimate;
    const extend = (job: Job, state: State): number => hook(job, ++entry.extensions, state);
    const isLonger = (value: unknown): value is number => isNumber(value) && value > entry.limit;
    return Math.min(entry.estimate, this.ask('extend', extend, entry, isLonger, `a number above ${entry.limit}`));
  }

  ended(entry: Entry, start: number): void {
    const hook = this.policy.onEnd;
    if (hook !== undefined)
      this.guarded('onEnd', entry, () => hook(this.scheduler.roster.ended(entry, start), this.state));
  }

  schedule(context: Context): void {
    this.guarded('schedule', undefined, () => this.policy.schedule?.(context));
  }

  /** An error that names the policy, the hook, the job and the simulated time. */
  fault(hook: string, entry: Entry | undefined, what: string, cause?: unknown): PolicyError {
    const job = entry === undefined ? '' : `, job ${this.viewOf(entry).id}`;
    const where = `policy ${quoted(this.policy.name)}, hook ${hook}${job}, time ${this.scheduler.machine.now}`;
    return new PolicyError(`${where}: ${what}`, { cause });
  }

  private viewOf(entry: Entry): Job {
    return entry.view ?? this.scheduler.roster.viewOf(entry);
  }

  private ask<Answer>(
    name: string,
    hook: (job: Job, state: State) => unknown,
    entry: Entry,
    accepts: (answer: unknown) => answer is Answer,
    expects: string,
  ): Answer {
    let answer: unknown;
    try {
      answer = hook(this.viewOf(entry), this.state);
    } catch (error) {
      throw this.threw(name, entry, error);
    }
    if (accepts(answer)) return answer;
    throw this.fault(name, entry, `returned ${shown(answer)}; it must return ${expects}`);
  }

  private guarded<Result>(name: string, entry: Entry | undefined, call: () => Result): Result {
    let result: Result;
    try {
      result = call();
    } catch (error) {
      throw this.threw(name, entry, error);
    }
    if (result instanceof Promise) throw this.fault(name, entry, `returned ${shown(result)}`);
    return result;
  }

  private threw(name: string, entry: Entry | undefined, error: unknown): PolicyError {
    if (error instanceof PolicyError) return error;
    if (error instanceof SchedsimError) return this.fault(name, entry, error.message, error);
    const frame = error instanceof Error && /^\s+at .*?([^/\\(\s]+:\d+):\d+\)?$/m.exec(error.stack ?? '');
    return this.fault(name, entry, `threw ${quotedCause(error)}${frame ? ` at ${frame[1]}` : ''}`, error);
  }

  private setting(name: 'depth' | 'backfillDepth' | 'priorityPeriod', fallback: number): number {
    const given = this.policy[name] ?? fallback;
    const value = typeof given === 'function' ? this.guarded(name, undefined, () => given(this.params)) : given;
    const whole = name !== 'priorityPeriod';
    if (isNumber(value) && value >= 0 && (!whole || Math.floor(value) === value)) return value;
    throw this.fault(name, undefined, `is ${shown(value)}; it must be a ${whole ? 'whole ' : ''}number of at least 0`);
  }
}

function quotedCause(error: unknown): string {
  return `"${causeOf(error)}"`;
}

function shown(answer: unknown): string {
  if (!(answer instanceof Promise)) return quoted(answer);
  // The run ends with our error, which says more than an unhandled rejection would.
  answer.catch(() => {});
  return 'a promise (a hook cannot be async)';
}
