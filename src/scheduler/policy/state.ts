import { COPY, copyMemory, copyOf } from '../../kernel/copy.ts';
import type { RandomStream } from '../../kernel/random.ts';
import type { Entry } from '../entry.ts';
import type { SchedulerSettings } from '../options.ts';
import type { Roster } from '../roster.ts';
import type { RunningJob, State } from './contract.ts';
import type { ParameterSettings } from './parameters.ts';

/** The run, as far as a policy's state needs it. */
export interface Scene {
  readonly settings: SchedulerSettings;
  readonly roster: Roster;
  readonly now: number;
  readonly processors: number;
  readonly queued: number;
  readonly running: {
    readonly busy: number;
    usedBy(user: string | undefined): number;
    oldestFirst(): Entry[];
  };
}

/** What a policy keeps for itself in a run. */
export class Belongings {
  readonly memory: unknown;
  readonly draws: RandomStream;
  hasDrawn: boolean;

  constructor(memory: unknown, draws: RandomStream, hasDrawn = false) {
    this.memory = memory;
    this.draws = draws;
    this.hasDrawn = hasDrawn;
  }

  [COPY](): Belongings {
    return new Belongings(copyMemory(this.memory), copyOf(this.draws), this.hasDrawn);
  }
}

/** A policy's window on the run. The scene is in a #private field, since it leads to the run times. */
export class RunState implements State {
  readonly classes: readonly number[];
  readonly params: ParameterSettings;
  readonly memory: unknown;
  readonly random: () => number;
  readonly usedBy: (user: string | undefined) => number;
  readonly running: () => RunningJob[];
  readonly #scene: Scene;

  constructor(scene: Scene, params: ParameterSettings, own: Belongings) {
    this.#scene = scene;
    this.classes = Object.freeze([...scene.settings.classes]);
    this.params = params;
    this.memory = own.memory;
    // Closures, so that a hook may destructure its state.
    this.random = () => {
      own.hasDrawn = true;
      return own.draws.uniform();
    };
    this.usedBy = (user) => scene.running.usedBy(user);
    this.running = () =>
      scene.running
        .oldestFirst()
        .map((entry) => ({ job: scene.roster.viewOf(entry), start: entry.start, until: entry.start + entry.limit }));
    Object.freeze(this);
  }

  get now(): number {
    return this.#scene.now;
  }

  get processors(): number {
    return this.#scene.processors;
  }

  get free(): number {
    return Math.max(0, this.processors - this.#scene.running.busy);
  }

  get queued(): number {
    return this.#scene.queued;
  }
}
