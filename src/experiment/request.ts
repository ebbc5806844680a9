// An experiment as a program asks for it.
import { SchedsimError, within } from '../base/errors.ts';
import { counted, quoted } from '../base/text.ts';
import type { Changes } from '../cluster/changes/options.ts';
import type { Machine } from '../cluster/machine.ts';
import { loadPolicy } from '../replay/policies.ts';
import { type Action, checkAction, type Seconds } from '../replay/scenario.ts';
import type { ReplayOptions } from '../replay/settings.ts';
import type { ParameterValue, Policy } from '../scheduler/policy/contract.ts';
import { checkedDefinition } from '../scheduler/policy/define.ts';
import { parameterOptions } from '../scheduler/policy/parameters.ts';
import type { Trace } from '../workload/trace.ts';
import { axesOf, parameterAxesOf } from './axes.ts';
import { type Experiment, type PolicyEntry, RECORDED, type WhatIfEntry } from './definition.ts';
import { loadMeasure } from './judging/load-measure.ts';
import { customMeasure, type JobMeasure, type Measure } from './judging/measure.ts';
import { changeable } from './what-if.ts';

/** Each may be a list of values to try. */
type Tried<Values> = { readonly [Name in keyof Values]?: Values[Name] | readonly NonNullable<Values[Name]>[] };
type Params = Tried<Record<string, ParameterValue>>;

/** The options of `replay` but its policy. */
interface Circumstances extends Tried<Omit<ReplayOptions, 'policy' | 'params' | 'scenario' | 'machine' | 'set'>> {
  readonly set?: Tried<Changes>;
  readonly params?: Params;
  readonly scenario?: readonly Action[];
  readonly machine?: Machine;
}

/** An arm that is the first policy with these changed. */
export interface WhatIf extends Circumstances {
  readonly label?: string;
}

/** Each flag of `schedsim compare` that shapes the runs, in camel case. `params` go to every policy that has them. */
export interface CompareOptions extends Circumstances {
  /** Names, files, policies or `recorded`. The first is the baseline. */
  readonly policies?: readonly (
    | string
    | Policy
    | { readonly policy: string | Policy; readonly params?: Params; readonly label?: string }
  )[];
  readonly whatIf?: readonly WhatIf[];
  /** A built-in measure, a file, or a function of a job whose mean is to be low. */
  readonly measure?: 'slowdown' | 'bounded-slowdown' | 'wait' | 'p95-wait' | 'response' | (string & {}) | JobMeasure;
  readonly replications?: number;
  readonly shakeShare?: number;
  readonly shakeSeconds?: Seconds;
  readonly workers?: number;
}

export interface SweepOptions extends CompareOptions {
  /** The results folder. Runs that it has already are not done again. Without it, nothing is kept. */
  readonly out?: string;
}

function listIn<Item>(name: string, given: readonly Item[]): readonly Item[] {
  if (Array.isArray(given) && given.every((item) => item !== null && item !== undefined)) return given;
  throw new SchedsimError(`${name} must be a list, not ${quoted(given)}`);
}

export async function experimentOf(
  traces: readonly Trace[],
  options: Omit<CompareOptions, 'workers' | 'machine'>,
): Promise<Experiment> {
  const {
    policies,
    params,
    scenario,
    whatIf = [],
    measure,
    replications,
    shakeShare,
    shakeSeconds,
    ...settings
  } = options;
  const named = policies ?? (listIn('whatIf', whatIf).length > 0 ? ['easy'] : ['easy', 'multiqueue']);
  const entries = await policyEntries(listIn('policies', named), params ?? {});
  return {
    traces: traces.map(({ name }) => ({ source: name, read: {}, axes: {} })),
    policies: entries,
    axes: axesOf('', settings),
    variants: [],
    scenario: scenario && checkedActions('scenario', scenario),
    whatIfs: listIn('whatIf', whatIf).map((one, at) => whatIfEntry(`whatIf[${at}]`, one, entries)),
    measure: await measureOf(measure),
    // A duration among these is turned into seconds with the plan.
    design: { replications, shakeShare, shakeSeconds: shakeSeconds as number | undefined },
  };
}

function checkedActions(name: string, actions: readonly Action[]): readonly Action[] {
  for (const [at, action] of listIn(name, actions).entries())
    within(`${name} action ${at + 1}`, () => checkAction(action));
  return actions;
}

async function policyEntries(given: NonNullable<CompareOptions['policies']>, common: Params): Promise<PolicyEntry[]> {
  if (given.length === 0) throw new SchedsimError('policies must not be empty');
  const entries: PolicyEntry[] = [];
  for (const [at, item] of given.entries()) {
    const { policy: reference, params, label } = typeof item === 'object' && 'policy' in item ? item : { policy: item };
    const policy =
      reference === RECORDED
        ? RECORDED
        : typeof reference === 'string'
          ? await loadPolicy(reference)
          : checkedDefinition(reference);
    const table = policy === RECORDED ? {} : parameterOptions(policy);
    const shared = Object.fromEntries(Object.entries(common).filter(([name]) => Object.hasOwn(table, name)));
    entries.push({
      policy,
      label,
      params: {
        ...parameterAxesOf('params', shared, policy),
        ...parameterAxesOf(`policies[${at}].params`, params ?? {}, policy),
      },
    });
  }
  const stray = Object.keys(common).find((name) => !entries.some(({ params }) => Object.hasOwn(params, name)));
  if (stray !== undefined) throw new SchedsimError(`params: no policy here has a parameter ${quoted(stray)}`);
  return entries;
}

function whatIfEntry(where: string, given: WhatIf, policies: readonly PolicyEntry[]): WhatIfEntry {
  if (typeof given !== 'object')
    throw new SchedsimError(`${where} must be such as { processors: 120 }, not ${quoted(given)}`);
  const { label, params = {}, scenario, machine, ...settings } = given;
  return {
    label,
    axes: axesOf(where, settings),
    params: parameterAxesOf(`${where}.params`, params, changeable(policies).policy),
    scenario: scenario && {
      name: counted(scenario.length, 'action'),
      actions: checkedActions(`${where}.scenario`, scenario),
    },
    machine: machine && { name: machine.name, machine },
  };
}

export async function measureOf(given: CompareOptions['measure']): Promise<Measure | undefined> {
  if (given === undefined || typeof given === 'string') return given === undefined ? undefined : loadMeasure(given);
  if (typeof given !== 'function')
    throw new SchedsimError(`measure must be a name, a file or a function of a job, not ${quoted(given)}`);
  const measure = customMeasure(given.name || 'measure', () => given);
  return { ...measure, record: { ...measure.record, inline: 0 } };
}
