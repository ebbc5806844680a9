// What `tune --json` prints, tuning.json holds, and the library's `tune` gives. docs/tuning.md describes it.
import type { Changes } from '../cluster/changes/options.ts';
import type { Costs } from '../experiment/judging/costs.ts';
import type { MeasureRecord } from '../experiment/judging/measure.ts';
import type { AgainstRecord, Fit } from '../experiment/judging/record.ts';
import type { Log } from '../experiment/plan.ts';
import type { GroupRatio } from '../experiment/ratios.ts';
import type { PolicyRecord } from '../replay/policies.ts';
import type { ActionRecord } from '../replay/scenario.ts';
import type { Settings } from '../replay/settings.ts';
import type { ParameterSettings } from '../scheduler/policy/parameters.ts';
import type { LimitCheck } from './limits.ts';
import type { SearchSettings } from './options.ts';
import type { Searched } from './space.ts';

export const TUNING_VERSION = 1;

/** The winner against the untuned policy, on all the jobs of one part of the log. */
export interface PartResult extends Pick<GroupRatio, 'jobs' | 'baseline' | 'value' | 'ratio' | 'periods'> {
  readonly limits: readonly LimitCheck[];
  readonly costs: Costs | null;
  /** Present if the log records waits, and the untuned policy replays it as it was. */
  readonly baselineFit?: Fit;
  readonly againstRecord?: AgainstRecord;
  /** Those with which `replay` or `compare` gives this part. */
  readonly settings: Settings;
  readonly scenario?: readonly ActionRecord[];
}

/** One set of values on the training part. One that failed has an error, and no figures. */
export interface TrialResult {
  readonly params: ParameterSettings;
  readonly value?: number;
  /** The figure that each limit is on, and whether all are kept. */
  readonly limited?: readonly number[];
  readonly kept?: boolean;
  readonly error?: string;
}

export interface Tuning {
  readonly version: typeof TUNING_VERSION;
  readonly schedsim: { readonly version: string; readonly build: string };
  readonly trace: Log;
  /** The untuned policy. */
  readonly policy: PolicyRecord;
  readonly measure: MeasureRecord;
  readonly design: SearchSettings & { readonly space: readonly Searched[] };
  /** The time on the log's clock from which jobs are held out. */
  readonly cut: number;
  /** `params` has the values searched and those fixed, and `set` any changes to the site. `trial` is a place in `trials`. */
  readonly best: {
    readonly params: ParameterSettings;
    readonly set?: Changes;
    readonly trial: number;
    readonly slurmConf?: readonly string[];
  };
  /** Whether the winner is better on the held-out part, and keeps every limit on both. */
  readonly proven: boolean;
  readonly test: PartResult;
  readonly training: PartResult;
  /** Shares of the variance of the measure's logarithm. Null if the trials are too few, or all alike. */
  readonly importance: { readonly params: Readonly<Record<string, number>>; readonly noise: number } | null;
  /** The winner first. A value is the geometric mean over the shaken copies. */
  readonly final: {
    readonly copies: number;
    readonly finalists: readonly { readonly trial: number; readonly value: number; readonly kept: boolean }[];
  };
  readonly trials: readonly TrialResult[];
  readonly warnings: readonly string[];
}
