// One future of a watched run. A branch is its list of actions and nothing more: any moment of it can be made again
// from that list, which is why rewinding, forking and the saved scenario all agree.
import { setImmediate as breathe } from 'node:timers/promises';
import { copyOf } from '../kernel/copy.ts';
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

/** How long to simulate before letting the server answer. */
export const SLICE_MS = 20;
const SAMPLES_A_CHECKPOINT = 8;
const MOST_SAMPLES = 5000;

export class Branch {
  readonly name: string;
  readonly deeds: Deed[];
  readonly run: Run;
  readonly history: History;
  private readonly setting: Setting;
  /** In time order. Each run has had the first few deeds applied, and all later deeds come at or after its time. */
  private checkpoints: Moment[];

  /**
   * With `source`, a copy of that branch without the undone deeds. It stands at or before the time given, and must be
   * advanced to it. Nothing is changed in the parent, so a copy that cannot be made does no harm.
   */
  constructor(
    name: string,
    setting: Setting,
    source?: { parent: Branch; time: number; isUndone?: (deed: Deed) => boolean },
  ) {
    const { parent, time = 0, isUndone = () => false } = source ?? {};
    const all = parent?.deeds ?? [];
    // A cancel goes with the submit of its job.
    const unsubmitted = new Set(
      all.filter(isUndone).flatMap(({ action }) => ('submit' in action ? String(action.submit.id) : [])),
    );
    const goes = (deed: Deed): boolean =>
      isUndone(deed) || ('cancel' in deed.action && unsubmitted.has(String(deed.action.cancel)));
    const earliest = all.filter(goes).reduce((soonest, { action }) => Math.min(soonest, action.at), Infinity);
    const unchanged = earliest === Infinity ? all.length : all.findIndex(goes);
    this.name = name;
    this.setting = setting;
    this.deeds = all.filter((deed) => !goes(deed));
    this.checkpoints = (parent?.checkpoints ?? []).filter(
      ({ run }) => run.scenario.length <= unchanged && run.now <= earliest,
    );
    this.run = this.runBefore(time);
    const { jobs } = this.run.engine;
    this.history = copyOf(this.checkpointBefore(time)?.history) ?? new History(jobs, setting.origin);
    this.run.engine.observe({ hear: (happening, entry) => this.history.hear(happening, entry, jobs) });
  }

  get nextSample(): number {
    const { length } = this.history.samples;
    return length < MOST_SAMPLES ? this.setting.origin + (length + 1) * this.setting.sampleSeconds : Infinity;
  }

  /** A submitted job's id is written into its action, so that it stays the same when other actions are undone. */
  add(given: Deed): void {
    const { action } = given;
    const unnamed = 'submit' in action && action.submit.id === undefined;
    const deed = unnamed
      ? {
          ...given,
          action: { ...action, submit: { ...action.submit, id: this.run.engine.jobs.roster.unusedId() } },
        }
      : given;
    this.run.apply(deed.action);
    this.deeds.push(deed);
    this.checkpoints = this.checkpoints.filter(({ run }) => run.now <= action.at);
  }

  /** A run of this branch's own, paused at or before a time. */
  runBefore(time: number): Run {
    const run = this.checkpointBefore(time)?.run.fork() ?? this.setting.start();
    for (const { action } of this.deeds.slice(run.scenario.length)) run.apply(action);
    return run;
  }

  /** Simulates every instant before a time, which must not be past the next sample. */
  advanceTo(time: number): void {
    const { run, history, checkpoints } = this;
    if (time <= run.now) return;
    while (run.advance(time, 1)) history.endInstant(run.engine.jobs);
    run.runUntil(time);
    if (time < this.nextSample) return;
    history.sample(time);
    const due =
      history.samples.length % SAMPLES_A_CHECKPOINT === 0 && time > (checkpoints.at(-1)?.run.now ?? -Infinity);
    if (due && this.setting.checkpoints) checkpoints.push({ run: run.fork(), history: copyOf(history) });
  }

  /** Goes any distance, in slices. No request fires, since this is a past that they have already seen. */
  async catchUp(time: number): Promise<this> {
    while (this.run.now < time) {
      const deadline = performance.now() + SLICE_MS;
      while (this.run.now < time && performance.now() < deadline) {
        this.advanceTo(Math.min(time, this.nextSample, Math.floor(this.run.engine.nextTime) + 1));
      }
      await breathe();
    }
    return this;
  }

  private checkpointBefore(time: number): Moment | undefined {
    return this.checkpoints.findLast(({ run }) => run.now <= time);
  }
}
