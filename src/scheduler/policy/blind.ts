import type { Job, PolicyDefinition, State } from './contract.ts';

const PEEKED = Symbol('peeked');

/**
 * Asks the backfill hooks with a state that shows only the parameters, the classes and the size of the machine.
 * In a steady policy, an answer that needed no more than that stands for as long as those do. Any other is given as
 * undefined.
 */
export class BlindHooks {
  private readonly state: State;
  private readonly order: ((first: Job, second: Job, state: State) => unknown) | undefined;
  private readonly admits: ((job: Job, state: State) => unknown) | undefined;
  /** Set as well as thrown, since a hook may catch what is thrown. */
  private peeked = false;

  constructor(hooks: Omit<PolicyDefinition, 'name'>, real: State) {
    const peek = (): never => {
      this.peeked = true;
      throw PEEKED;
    };
    this.state = new BlindState(real, peek);
    const { backfillOrder, mayBackfill } = hooks;
    if (typeof backfillOrder === 'function') this.order = backfillOrder;
    if (mayBackfill) this.admits = mayBackfill;
  }

  compare(first: Job, second: Job): number | undefined {
    const { order } = this;
    this.peeked = false;
    try {
      const answer = order?.(first, second, this.state);
      return typeof answer === 'number' && !Number.isNaN(answer) && !this.peeked ? answer : undefined;
    } catch {
      return undefined;
    }
  }

  mayBackfill(job: Job): boolean | undefined {
    const { admits } = this;
    this.peeked = false;
    try {
      const answer = admits?.(job, this.state);
      return typeof answer === 'boolean' && !this.peeked ? answer : undefined;
    } catch {
      return undefined;
    }
  }
}

class BlindState implements State {
  readonly params: State['params'];
  readonly classes: State['classes'];
  readonly random: () => never;
  readonly usedBy: () => never;
  readonly running: () => never;
  declare readonly memory: unknown;
  readonly #real: State;

  constructor(real: State, peek: () => never) {
    this.#real = real;
    this.params = real.params;
    this.classes = real.classes;
    this.random = peek;
    this.usedBy = peek;
    this.running = peek;
    // An own property, as in the real state, so that a hook that spreads its state is noticed.
    Object.defineProperty(this, 'memory', { get: peek, enumerable: true });
  }

  get processors(): number {
    return this.#real.processors;
  }

  get now(): number {
    return this.random();
  }

  get free(): number {
    return this.random();
  }

  get queued(): number {
    return this.random();
  }
}
