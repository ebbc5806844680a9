// The part of a log on which an agent trains, and the window of it that each episode gets.

import { SchedsimError } from '../base/errors.ts';
import { hashedBelow } from '../base/hash.ts';
import { resolveOptions } from '../base/options.ts';
import type { Measure } from '../experiment/judging/measure.ts';
import { MAX_SEED } from '../kernel/random.ts';
import { seedOf, smallSeedWarning, warnOnce } from '../kernel/seeds.ts';
import { type ReplayOptions, replayOptions } from '../replay/settings.ts';
import { Run } from '../replay/simulation.ts';
import type { EndedJob } from '../scheduler/policy/contract.ts';
import type { Trace } from '../workload/trace.ts';
import { type Moment, timeOf } from '../workload/window.ts';
import { Episode } from './episode.ts';

/** Each is optional. An episode never reaches outside the jobs that the environment's own options select. */
export interface EpisodeOptions {
  /** Seeds the episode, and those after it that have no seed. */
  readonly seed?: number;
  readonly from?: Moment;
  readonly until?: Moment;
  /** How many jobs: the first after `from`, or without that, from a place that the seed draws. */
  readonly jobs?: number;
}

/** The options with which `replay` runs the same jobs. */
export interface Window {
  readonly seed: number;
  readonly from: number;
  readonly firstJobs: number;
}

export type SharedOptions = Omit<ReplayOptions, 'policy' | 'params'>;

export class Episodes {
  /** Of the selected jobs, on the log's own clock. */
  readonly submits: Float64Array;
  readonly processors: number;
  readonly warnings: readonly string[];
  readonly measure: Measure;
  private readonly trace: Trace;
  private readonly options: SharedOptions;
  private seed: number;

  constructor(trace: Trace, options: SharedOptions, measure: Measure) {
    const { workload, settings } = Run.start(trace, options).setup;
    if ('policy' in options || 'params' in options || options.scenario?.some((action) => 'policy' in action)) {
      throw new SchedsimError(
        'an environment takes no policy, nor a scenario that switches to one: the agent is its policy',
      );
    }
    if (settings.eventOrder !== 'batch') {
      throw new SchedsimError(
        'an environment needs --event-order batch, since its agent picks after all that happens at an instant',
      );
    }
    this.submits = Float64Array.from(workload.record, (record) => workload.trace.records.submit[record]);
    this.processors = workload.processors;
    this.warnings = workload.warnings;
    this.measure = measure;
    // This trace is on the machine already, if there is one.
    this.trace = workload.trace;
    // A size that is guessed from the jobs would otherwise differ from window to window.
    const guessed = trace.processors === undefined && workload.trace.cluster === undefined;
    this.options = { ...options, machine: undefined, ...(guessed && { processors: workload.processors }) };
    this.seed = settings.seed;
  }

  next(given: EpisodeOptions, onEnd?: (job: EndedJob) => void): { episode: Episode; window: Window } {
    const window = this.windowFor(given);
    const episode = new Episode(this.trace, { ...this.options, ...window }, this.measure, onEnd);
    const { settings } = episode.run.setup;
    // The place of an episode is hashed, so small seeds matter only to what its replay draws.
    const draws = settings.reservations > 0 || settings.highPriority < 1 || (this.options.scenario?.length ?? 0) > 0;
    if (draws) warnOnce(smallSeedWarning(settings));
    this.seed = 1 + hashedBelow(MAX_SEED, `next ${window.seed}`);
    return { episode, window };
  }

  private windowFor(given: EpisodeOptions): Window {
    const { submits, trace } = this;
    const { seed: seedOption, from: fromOption, until: untilOption, firstJobs } = replayOptions;
    const table = {
      seed: { ...seedOption, default: this.seed },
      from: fromOption,
      until: untilOption,
      jobs: firstJobs,
    };
    const { seed, from, until, jobs } = resolveOptions(table, given);
    const lowest = from === undefined ? 0 : this.before(timeOf(from, trace, 'from'));
    const end = until === undefined ? submits.length : this.before(timeOf(until, trace, 'until'));
    if (lowest >= end) {
      throw new SchedsimError(
        `the window has no job; the environment's were submitted from ${submits[0]} to ${submits.at(-1)}`,
      );
    }
    // A hash, since the first numbers of a Lehmer stream are alike for seeds such as 1, 2 and 3.
    const place = `place ${seedOf({ seed, draw: this.options.draw })}`;
    const drawn = from === undefined && jobs !== undefined && jobs < end ? hashedBelow(end - jobs + 1, place) : lowest;
    // A window begins at a time, and so with the first of the jobs that were submitted together.
    const first = this.before(submits[drawn]);
    return { seed, from: submits[first], firstJobs: Math.min(jobs ?? Infinity, end - first) };
  }

  /** How many jobs were submitted before a time. */
  private before(time: number): number {
    let [low, high] = [0, this.submits.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.submits[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
