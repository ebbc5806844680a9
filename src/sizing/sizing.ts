// What `size --json` prints, and the library's `size` takes and gives. docs/sizing.md describes it.
import type { Fit } from '../experiment/judging/record.ts';
import type { LeftOut } from '../experiment/judging/work.ts';
import type { Log } from '../experiment/plan.ts';
import type { PolicyRecord } from '../replay/policies.ts';
import type { ActionRecord } from '../replay/scenario.ts';
import type { ReplayOptions, Settings } from '../replay/settings.ts';
import type { Bounds, Limit } from '../tuning/limits.ts';

/** Whose figure a target such as `1.2x` is a multiple of. */
export const TODAY = "today's machine";

/** Each flag of `schedsim size`, in camel case. */
export interface SizeOptions extends Omit<ReplayOptions, 'load'> {
  /** One name with its sizes, such as `{ processors: '64:256' }` or `{ 'nodes.gpu': [2, 4, 8] }`. */
  readonly vary: Readonly<Record<string, string | readonly number[]>>;
  readonly atMost: Bounds;
  /** The answer is given for each, and `smallest` is the first's. */
  readonly load?: number | string | readonly number[];
  readonly workers?: number;
  /** A folder for the runs, from which it resumes. */
  readonly out?: string;
}

export interface SizeResult {
  readonly size: number;
  /** For each target; null where no job was measured. */
  readonly values: readonly (number | null)[];
  /** Of all that the log asks for. Absent if the run gave no figures. */
  readonly leftOut?: LeftOut;
  /** `jobs left out` is of those that today's or the largest machine runs. */
  readonly result: 'passes' | 'misses a target' | 'jobs left out' | 'failed';
}

/** The answer at one load. */
export interface Curve {
  readonly load: number;
  /** The smallest size from which all those tried pass. */
  readonly from: number | null;
  /** The same, but null too if the largest is too small for some job of the log. */
  readonly smallest: number | null;
  /** Those that pass although a larger one does not. */
  readonly lucky: readonly number[];
  /** Whether more work arrives than `from` can do, so that its waits would grow over a longer log. */
  readonly overloaded: boolean;
  readonly sizes: readonly SizeResult[];
}

export interface Sizing {
  readonly version: string;
  readonly smallest: number | null;
  /** `processors`, or such as `nodes.gpu`. */
  readonly vary: string;
  readonly targets: readonly (Limit & { readonly allowed: number })[];
  /** The machine as the other flags give it, at the log's own load. */
  readonly today: SizeResult;
  /** Its replay against the record, for all jobs and for each partition that has a target. Empty if that is not known. */
  readonly fits: readonly (Fit & { readonly partition?: string })[];
  /** Present if the log is too short to buy by: the fewest jobs on which a target rests, and the seconds that it spans. */
  readonly tooShort?: { readonly jobs: number; readonly seconds: number };
  readonly loads: readonly Curve[];
  readonly trace: Log;
  readonly policy: PolicyRecord;
  readonly settings: Settings;
  readonly scenario: readonly ActionRecord[];
  readonly warnings: readonly string[];
}
