import { SchedsimError } from '../base/errors.ts';
import { resolveOptions, toggle, type ValuesOf } from '../base/options.ts';
import { changeOptions, withChangesInSet } from '../cluster/changes/options.ts';
import type { Machine } from '../cluster/machine.ts';
import { checkTrials, classBounds, schedulerOptions } from '../scheduler/options.ts';
import type { ParameterValue, Policy } from '../scheduler/policy/contract.ts';
import { workloadOptions } from '../workload/options.ts';
import type { Action, Seconds } from './scenario.ts';

/** Every option of a replay that is a plain value. */
export const replayOptions = {
  ...schedulerOptions,
  ...workloadOptions,
  feedback: toggle('Let users react: a job is submitted only after the jobs that it waited for in the log'),
  ...changeOptions,
};

/** The options in seconds, which take durations too. */
interface Spans {
  readonly classes?: readonly Seconds[];
  readonly trialAbove?: Seconds;
  readonly trialLength?: Seconds;
  readonly reservationLead?: Seconds;
}

type GivenSettings = Partial<Omit<ValuesOf<typeof replayOptions>, keyof Spans>> & Spans;

/** Each flag of `schedsim replay` that shapes the run, in camel case. */
export interface ReplayOptions extends GivenSettings {
  /** A built-in policy's name, or what `definePolicy` or `loadPolicy` gives. The default is `easy`. */
  readonly policy?: string | Policy;
  readonly params?: Readonly<Record<string, ParameterValue>>;
  readonly scenario?: readonly Action[];
  /** What `readMachine` gives. Without it, the machine is a pool of like processors. */
  readonly machine?: Machine;
}

export type Settings = ValuesOf<typeof replayOptions> & { readonly classes: readonly number[] };

export function resolveSettings(given: GivenSettings): Settings {
  const values = resolveOptions(replayOptions, withChangesInSet(given));
  checkTrials(values);
  if (values.feedback && values.load !== 1) {
    throw new SchedsimError(
      '--load cannot be used with --feedback, where users set their own pace; vary --processors to change the load',
    );
  }
  // In one order, so that the order of the flags changes no output.
  const changes = Object.entries(values.set ?? {}).sort(([one], [other]) => (one < other ? -1 : 1));
  const set =
    changes.length > 0 ? Object.fromEntries(changes.map(([name, value]) => [name, String(value)])) : undefined;
  return { ...values, set, classes: [...classBounds(values)] };
}

/** Each change to the site as NAME=VALUE. */
export function changeTexts({ set = {} }: Settings): string[] {
  return Object.entries(set).map(([name, value]) => `${name}=${value}`);
}
