// What a built-in policy may have beyond the contract. None of it is promised to users.
import { SchedsimError } from '../../base/errors.ts';
import type { Option } from '../../base/options.ts';
import { quoted } from '../../base/text.ts';
import type { WorkloadSettings } from '../../workload/options.ts';
import type { Trace } from '../../workload/trace.ts';
import type { Job, Policy, State } from './contract.ts';

export const PARTS = Symbol('parts');

export interface Parts {
  /**
   * Saves time, and changes no start. It promises that `priority` never gives a higher answer to a job than to an earlier
   * job of its cohort. `priorityOf` gives at any time, and with no side effect, what it would have at the last ranking.
   */
  readonly cohorts?: {
    of(job: Job, params: State['params']): unknown;
    priorityOf(job: Job, state: State): number;
  };
  /** What a refusal by `mayStart` means, for `explain`. */
  readonly refusal?: string;
  /** Told of the queued jobs, in their order of arrival, before each is asked its `priority` again. */
  readonly beforeRanking?: (queue: Job[], state: State) => void;
  /** For a `schedule` hook that can tell pivots or backfilled jobs from the rest: what a job is as it starts. */
  readonly startsAs?: (index: number) => 'pivot' | 'backfill' | 'rule';
  /** Present where another process decides. It is waited for if the run has `finished`, and killed if not. */
  readonly closeProcess?: (finished: boolean) => void;
  /** Makes the pass that takes the place of pivots and backfilling. pass/choice.ts gives this its type. */
  readonly pass?: unknown;
  /** For `explain`, where a policy's own pass holds no slots: why a job of each fate started. */
  readonly starts?: Readonly<Record<string, string>>;
  /** The parameters that count minutes, for which a duration such as 2h must not be read as seconds. */
  readonly inMinutes?: readonly string[];
  /** For parameters whose values a declaration cannot describe. */
  readonly checks?: Readonly<Record<string, Pick<Option, 'schema' | 'expects'>>>;
  /** For a policy that a site's files set up. Its parameters have no values until there is a log on a machine. */
  readonly site?: {
    /** These take the place of the declared defaults. */
    defaultsFor(trace: Trace, given: State['params']): State['params'];
    /** The log as the policy takes its jobs in. */
    view(trace: Trace, params: State['params'], settings: WorkloadSettings): Trace;
    /** What is assumed, or does not fit the log. It throws if the parameters cannot work together. */
    warnings(trace: Trace, params: State['params']): string[];
  };
}

export function refuseFork(name: string, { closeProcess }: Parts): void {
  if (closeProcess)
    throw new SchedsimError(`a fork cannot copy the policy ${quoted(name)}, which runs in another process`);
}

export function withParts(policy: Policy, parts: Parts): Policy {
  return Object.freeze({ ...policy, [PARTS]: Object.freeze(parts) });
}

export function partsOf(policy: Policy): Parts {
  return (policy as { [PARTS]?: Parts })[PARTS] ?? Object.freeze({});
}
