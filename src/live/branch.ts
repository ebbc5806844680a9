// One future of a watched run. A branch is its list of actions and nothing more: any moment of it can be made again
// from that list, which is why rewinding, forking and the saved scenario all agree.
import type { Action } from '../replay/scenario.ts';
import type { Run } from '../replay/simulation.ts';
import { History } from './history.ts';

export interface Deed {
  readonly id: number;
  readonly action: Action & { readonly at: number };
  /** The standing request that made it, if any. */
  readonly request?: number;
}

export interface Setting {
  /** A run with no actions, before its first instant. */
  start(): Run;
  readonly origin: number;
  readonly sampleSeconds: number;
  /** A fork cannot copy a policy file's own variables, so with such files every moment is made from the start. */
  readonly checkpoints: boolean;
}

interface Moment {
  readonly run: Run;
  readonly history: History;
}

const SAMPLES_A_CHECKPOINT = 8;
const MOST_SAMPLES = 5000;

export class Branch {
  readonly name: string;
  deeds: Deed[];
  run!: Run;
  history!: History;
  private readonly setting: Setting;
  /** In time order. Each run has had the first few deeds applied, and all later deeds come at or after its time. */
  private checkpoints: Moment[];

  /** A copy of `parent` stands at or before `time`, and must be advanced to it. */
  constructor(name: string, setting: Setting, parent?: Branch, time = 0) {
    this.name = name;
    this.setting = setting;
    this.deeds = parent?.deeds.slice() ?? [];
    this.checkpoints = parent?.checkpoints.slice() ?? [];
    this.restore(time);
  }

  get nextSample(): number {
    const { length } = this.history.samples;
    return length < MOST_SAMPLES ? this.setting.origin + (length + 1) * this.setting.sampleSeconds : Infinity;
  }

  add(deed: Deed): void {
    this.run.apply(deed.action);
    this.deeds.push(deed);
    this.checkpoints = this.checkpoints.filter(({ run }) => run.now <= deed.action.at);
  }

  /** Takes deeds back. The branch must then be restored. */
  undo(isUndone: (deed: Deed) => boolean): void {
    const first = this.deeds.findIndex(isUndone);
    if (first < 0) return;
    const earliest = this.deeds.filter(isUndone).reduce((time, { action }) => Math.min(time, action.at), Infinity);
    this.deeds = this.deeds.filter((deed) => !isUndone(deed));
    this.checkpoints = this.checkpoints.filter(({ run }) => run.scenario.length <= first && run.now <= earliest);
  }

  /** A run of this branch's own, paused at or before a time. */
  runBefore(time: number): Run {
    const run = this.checkpointBefore(time)?.run.fork() ?? this.setting.start();
    for (const { action } of this.deeds.slice(run.scenario.length)) run.apply(action);
    return run;
  }

  /** Goes back to a moment at or before a time. */
  restore(time: number): void {
    const run = this.runBefore(time);
    const { scheduler } = run.engine;
    const history = this.checkpointBefore(time)?.history.clone() ?? new History(scheduler, this.setting.origin);
    scheduler.machine.observer = (happening, entry) => history.hear(happening, entry, scheduler);
    this.run = run;
    this.history = history;
  }

  /** Simulates every instant before a time, which must not be past the next sample. */
  advanceTo(time: number): void {
    const { run, history, checkpoints } = this;
    if (time <= run.now) return;
    while (run.advance(time, 1)) history.endInstant(run.engine.scheduler);
    run.runUntil(time);
    if (time < this.nextSample) return;
    history.sample(time);
    const due =
      history.samples.length % SAMPLES_A_CHECKPOINT === 0 && time > (checkpoints.at(-1)?.run.now ?? -Infinity);
    if (due && this.setting.checkpoints) checkpoints.push({ run: run.fork(), history: history.clone() });
  }

  private checkpointBefore(time: number): Moment | undefined {
    return this.checkpoints.findLast(({ run }) => run.now <= time);
  }
}
