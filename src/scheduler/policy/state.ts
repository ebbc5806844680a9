import { SchedsimError } from '../../base/errors.ts';
import type { RandomStream } from '../../kernel/random.ts';
import { inArrivalOrder } from '../entry.ts';
import type { Scheduler } from '../scheduler.ts';
import type { RunningJob, State } from './contract.ts';
import type { ParameterSettings } from './parameters.ts';

/** A policy's window on the run. The scheduler is in a #private field, since it leads to the run times. */
export class RunState implements State {
  readonly classes: readonly number[];
  readonly params: ParameterSettings;
  readonly memory: unknown;
  readonly random: () => number;
  readonly usedBy: (user: string | undefined) => number;
  readonly running: () => RunningJob[];
  readonly #scheduler: Scheduler;

  constructor(scheduler: Scheduler, params: ParameterSettings, memory: unknown, draws: RandomStream) {
    this.#scheduler = scheduler;
    this.classes = Object.freeze([...scheduler.settings.classes]);
    this.params = params;
    this.memory = memory;
    // Closures, so that a hook may destructure its state.
    this.random = () => draws.uniform();
    this.usedBy = (user) => scheduler.usedBy(user);
    this.running = () =>
      scheduler.machine.ends
        .values()
        .toSorted((first, second) => first.start - second.start || inArrivalOrder(first, second))
        .map((entry) => ({
          job: scheduler.roster.viewOf(entry),
          start: entry.start,
          until: entry.start + entry.limit,
        }));
  }

  get now(): number {
    return this.#scheduler.machine.now;
  }

  get processors(): number {
    return Math.max(0, this.#scheduler.machine.working);
  }

  get free(): number {
    return Math.max(0, this.processors - this.#scheduler.machine.busy);
  }

  get queued(): number {
    return this.#scheduler.queue.size;
  }
}

const COPYABLE = new Set<unknown>([null, Object.prototype, Array.prototype, Map.prototype, Set.prototype]);

/** A deep copy for a fork. An instance of a class would lose its methods and private fields, so it is refused. */
export function copyMemory(memory: unknown): unknown {
  const reached = new Set([memory]);
  for (const value of reached) {
    if (Object(value) !== value || ArrayBuffer.isView(value)) continue;
    if (!COPYABLE.has(Object.getPrototypeOf(value))) {
      const kind = (value as object).constructor.name;
      throw new SchedsimError(`a fork cannot copy a ${kind}; keep only plain objects, arrays, Maps and Sets in memory`);
    }
    const parts = value instanceof Map || value instanceof Set ? [...value].flat() : Object.values(value as object);
    for (const part of parts) reached.add(part);
  }
  return structuredClone(memory);
}
