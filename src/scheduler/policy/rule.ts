import { causeOf, SchedsimError } from '../../base/errors.ts';
import { quoted } from '../../base/text.ts';
import { Uncopied } from '../../kernel/copy.ts';
import { RandomStream, STREAMS } from '../../kernel/random.ts';
import { seedOf } from '../../kernel/seeds.ts';
import type { Entry } from '../entry.ts';
import type { Reason } from '../observer.ts';
import { BlindHooks } from './blind.ts';
import { type Parts, partsOf } from './built-in-parts.ts';
import type { Context, Job, NodeOffer, Policy, PolicyDefinition, State } from './contract.ts';
import { checkedDefinition } from './define.ts';
import type { ParameterSettings } from './parameters.ts';
import { Belongings, RunState, type Scene } from './state.ts';
import { Steadiness } from './steady.ts';

export type ClassKey = number | string;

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
export class Rule {
  readonly name: string;
  readonly params: ParameterSettings;
  readonly hooks: Omit<PolicyDefinition, 'name'>;
  readonly parts: Parts;
  readonly steadiness: Steadiness;
  readonly depth: number;
  readonly backfillDepth: number;
  readonly priorityPeriod: number;
  private readonly scene: Scene;
  private readonly own: Belongings;
  private readonly window = new Uncopied<State>();

  constructor({ policy, params }: ConfiguredPolicy, scene: Scene) {
    const given = checkedDefinition(policy);
    this.name = given.name;
    this.params = params;
    this.hooks = hooksOf(given);
    this.parts = partsOf(given);
    this.steadiness = new Steadiness(given, scene.roster.count);
    this.scene = scene;
    this.depth = this.setting(given, 'depth', 1);
    this.backfillDepth = this.setting(given, 'backfillDepth', Infinity);
    this.priorityPeriod = this.setting(given, 'priorityPeriod', 0);
    const memory = this.guarded('memory', undefined, () => given.memory?.());
    this.own = new Belongings(memory, new RandomStream(seedOf(scene.settings), STREAMS.policy));
  }

  get state(): State {
    this.window.value ??= new RunState(this.scene, this.params, this.own);
    return this.window.value;
  }

  get predicts(): boolean {
    return this.hooks.predict !== undefined;
  }

  get ranksNodes(): boolean {
    return this.hooks.nodePriority !== undefined;
  }

  /** Whether the standard pass may backfill. */
  get backfills(): boolean {
    const { mayBackfill, schedule } = this.hooks;
    return mayBackfill !== false && this.backfillDepth > 0 && schedule === undefined && this.parts.pass === undefined;
  }

  /** Whether the order of the queued jobs can change. */
  get reranks(): boolean {
    return this.hooks.priority !== undefined && this.priorityPeriod < Infinity;
  }

  get hasCohorts(): boolean {
    return this.parts.cohorts !== undefined && this.backfillDepth < Infinity;
  }

  get ranksInOrder(): boolean {
    return !this.steadiness.holds || this.own.hasDrawn || this.hooks.memory !== undefined;
  }

  /** What a refusal by `mayStart` means. */
  get refusal(): Reason {
    return this.parts.refusal === undefined ? { kind: 'mayStart' } : { kind: 'stated', text: this.parts.refusal };
  }

  viewOf(entry: Entry): Job {
    return entry.view ?? this.scene.roster.viewOf(entry);
  }

  classOf(entry: Entry): ClassKey {
    const hook = this.hooks.classOf;
    return hook === undefined ? 0 : this.ask('classOf', hook, entry, isClassKey, 'a number or text');
  }

  rank(entry: Entry): void {
    const hook = this.hooks.priority;
    if (hook === undefined) {
      entry.rank = 0;
      return;
    }
    let answer: unknown;
    try {
      answer = hook(this.viewOf(entry), this.state);
    } catch (error) {
      throw this.threw('priority', entry, error);
    }
    if (!isNumber(answer)) throw this.misranked(entry, answer);
    entry.rank = answer;
  }

  /** The hook can be called a billion times here, so the loop holds nothing else, and V8 can inline it. */
  rankAll(entries: readonly Entry[], views: readonly Job[], ranks: Float64Array): void {
    const { state } = this;
    const hook = this.hooks.priority as (job: Job, state: State) => unknown;
    const sortsInVain = !this.own.hasDrawn && this.hooks.memory === undefined;
    if (sortsInVain && this.steadiness.becomesSlow(views.length)) this.steadiness.suggest('priority');
    let at = 0;
    try {
      for (const count = views.length; at < count; at++) {
        const answer = hook(views[at], state);
        if (!isNumber(answer)) throw this.misranked(entries[at], answer);
        ranks[at] = answer;
      }
    } catch (error) {
      throw this.threw('priority', entries[at], error);
    }
  }

  rankLate(entry: Entry): void {
    if (this.parts.cohorts) entry.rank = this.parts.cohorts.priorityOf(this.viewOf(entry), this.state);
  }

  cohortOf(entry: Entry): unknown {
    return this.parts.cohorts?.of(this.viewOf(entry), this.params);
  }

  beforeRanking(entries: readonly Entry[]): void {
    this.guarded('priority', undefined, () =>
      this.parts.beforeRanking?.(
        entries.map((entry) => this.viewOf(entry)),
        this.state,
      ),
    );
  }

  nodePriority(entry: Entry, node: NodeOffer): number {
    const hook = (job: Job, state: State): unknown => this.hooks.nodePriority?.(job, node, state);
    return this.ask('nodePriority', hook, entry, isNumber, 'a number');
  }

  mayStart(entry: Entry): boolean {
    const hook = this.hooks.mayStart;
    return hook === undefined || this.ask('mayStart', hook, entry, isBoolean, 'true or false');
  }

  mayBackfill(entry: Entry): boolean {
    const hook = this.hooks.mayBackfill;
    if (
      hook &&
      !this.hooks.mayStart &&
      this.steadiness.becomesSlow(1) &&
      this.blind().mayBackfill(this.viewOf(entry)) !== undefined
    ) {
      this.steadiness.suggest('mayBackfill');
    }
    return !hook || this.ask('mayBackfill', hook, entry, isBoolean, 'true or false');
  }

  /** By the policy's own comparison, which it must have. */
  compare(first: Entry, second: Entry): number {
    const hook = this.hooks.backfillOrder as (first: Job, second: Job, state: State) => unknown;
    if (this.steadiness.becomesSlow(1) && this.blind().compare(this.viewOf(first), this.viewOf(second)) !== undefined) {
      this.steadiness.suggest('backfillOrder');
    }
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
    const hook = this.hooks.predict;
    if (hook === undefined) return;
    const prediction = this.ask('predict', hook, entry, isDuration, 'a number above 0');
    entry.prediction = Math.min(entry.estimate, Math.max(prediction, LEAST_PREDICTION));
    entry.view = undefined;
  }

  /** Drops what an earlier policy predicted. */
  forget(entry: Entry): void {
    entry.prediction = entry.estimate;
    entry.view = undefined;
  }

  /** The next limit of a running job that has outlived its last. */
  extendedLimit(entry: Entry): number {
    const hook = this.hooks.extend;
    if (hook === undefined || entry.limit >= entry.estimate) return entry.hardLimit;
    const extend = (job: Job, state: State): number => hook(job, ++entry.extensions, state);
    const isLonger = (value: unknown): value is number => isNumber(value) && value > entry.limit;
    return Math.min(entry.estimate, this.ask('extend', extend, entry, isLonger, `a number above ${entry.limit}`));
  }

  ended(entry: Entry): void {
    const hook = this.hooks.onEnd;
    if (hook) this.guarded('onEnd', entry, () => hook(this.scene.roster.ended(entry, entry.run), this.state));
  }

  interrupted(entry: Entry): void {
    const hook = this.hooks.onInterrupt;
    const { roster, now } = this.scene;
    if (hook) this.guarded('onInterrupt', entry, () => hook(roster.ended(entry, now - entry.start), this.state));
  }

  schedule(context: Context): void {
    this.guarded('schedule', undefined, () => this.hooks.schedule?.(context));
  }

  blind(): BlindHooks {
    return new BlindHooks(this.hooks, this.state);
  }

  /** An error that names the policy, the hook, the job and the simulated time. */
  fault(hook: string, entry: Entry | undefined, what: string, cause?: unknown): PolicyError {
    const job = entry === undefined ? '' : `, job ${this.viewOf(entry).id}`;
    const where = `policy ${quoted(this.name)}, hook ${hook}${job}, time ${this.scene.now}`;
    return new PolicyError(`${where}: ${what}`, { cause });
  }

  private misranked(entry: Entry, answer: unknown): PolicyError {
    return this.fault('priority', entry, `returned ${shown(answer)}; it must return a number`);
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

  private setting(
    policy: PolicyDefinition,
    name: 'depth' | 'backfillDepth' | 'priorityPeriod',
    fallback: number,
  ): number {
    const given = policy[name] ?? fallback;
    const value = typeof given === 'function' ? this.guarded(name, undefined, () => given(this.params)) : given;
    const whole = name !== 'priorityPeriod';
    if (isNumber(value) && value >= 0 && (!whole || Math.floor(value) === value)) return value;
    throw this.fault(name, undefined, `is ${shown(value)}; it must be a ${whole ? 'whole ' : ''}number of at least 0`);
  }
}

/** Frozen, so that forks share them, and of one shape whatever the policy. */
function hooksOf(policy: PolicyDefinition): Rule['hooks'] {
  const { memory, classOf, priority, mayStart, backfillOrder, mayBackfill, predict, extend, onEnd, onInterrupt } =
    policy;
  const schedule = policy.schedule?.bind(policy);
  return Object.freeze({
    memory,
    classOf,
    priority,
    mayStart,
    backfillOrder,
    mayBackfill,
    nodePriority: policy.nodePriority,
    predict,
    extend,
    onEnd,
    onInterrupt,
    schedule,
  });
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
