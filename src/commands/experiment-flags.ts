// What `compare` and `sweep` share: from flags to an experiment, and from an experiment to its plan.
import { string } from '@oclif/core/flags';
import { SchedsimError } from '../base/errors.ts';
import { flagName } from '../base/options.ts';
import { listed, printable, quoted } from '../base/text.ts';
import { changeAxesOf } from '../experiment/axes.ts';
import { type Axes, designOptions, type Experiment, type PolicyEntry, RECORDED } from '../experiment/definition.ts';
import { loadMeasure, measureOptions } from '../experiment/judging/load-measure.ts';
import type { Measure } from '../experiment/judging/measure.ts';
import { type Plan, planFor, tracesFor } from '../experiment/plan.ts';
import { policySources } from '../experiment/policy-files.ts';
import { poolOptions } from '../experiment/pool-options.ts';
import type { Results } from '../experiment/results.ts';
import { readOptions } from '../formats/options.ts';
import { logsAmong } from '../formats/several.ts';
import { onMachine } from '../replay/machine.ts';
import { loadPolicy } from '../replay/policies.ts';
import { loadScenario } from '../replay/scenario-file.ts';
import { replayOptions } from '../replay/settings.ts';
import { shortfalls } from '../report/verdict.ts';
import { parameterOptions } from '../scheduler/policy/parameters.ts';
import type { Trace } from '../workload/trace.ts';
import { flagsOf, splitPairs, valuesFrom } from './flags.ts';
import { machineFlag, openMachine } from './open-machine.ts';
import { openTraceWith, traceFiles, traceFlags } from './open-trace.ts';
import { paramFlag, scenarioFlag, splitParams } from './run-flags.ts';
import { parameterValues, settingValues } from './value-lists.ts';
import { whatIfFlag, whatIfsFrom } from './what-if-flag.ts';

/** The flags that say what to run, for which an experiment file stands in. */
export const gridFlags = {
  policy: string({
    description:
      'A policy, a policy file, or recorded; repeat it. The first is the baseline (default easy, then multiqueue)',
    helpValue: 'NAME|FILE',
    multiple: true,
    multipleNonGreedy: true,
  }),
  param: paramFlag,
  scenario: scenarioFlag,
  machine: machineFlag,
  'what-if': whatIfFlag,
  ...flagsOf(replayOptions, 'REPLAY'),
  ...traceFlags,
};

export const experimentFlags = {
  ...gridFlags,
  ...flagsOf(measureOptions),
  ...flagsOf(designOptions),
  ...flagsOf(poolOptions),
};

function axesFrom(flags: Record<string, unknown>): Axes {
  const axes = Object.entries(replayOptions).flatMap(([name, declared]): [string, readonly unknown[]][] => {
    const text = flags[flagName(name)] as string | string[] | boolean | undefined;
    if (Array.isArray(text)) return Object.entries(changeAxesOf(Object.fromEntries(splitPairs(text, `--${name}`))));
    return text === undefined ? [] : [[name, settingValues(name, declared, text)]];
  });
  return Object.fromEntries(axes);
}

/** A parameter goes to every policy that declares it. */
function withParams(policies: readonly PolicyEntry['policy'][], texts: readonly string[] | undefined): PolicyEntry[] {
  const given = splitParams(texts);
  const entries = policies.map((policy): PolicyEntry => {
    if (policy === RECORDED) return { policy, params: {} };
    const options = parameterOptions(policy);
    const own = given.filter(([name]) => Object.hasOwn(options, name));
    const axes = own.map(([name, text]) => [name, parameterValues(policy, name, text)]);
    return { policy, params: Object.fromEntries(axes) };
  });
  const stray = given.find(([name]) => !entries.some(({ params }) => Object.hasOwn(params, name)));
  if (!stray) return entries;
  const known = new Set(policies.flatMap((policy) => (policy === RECORDED ? [] : Object.keys(policy.params ?? {}))));
  throw new SchedsimError(
    `--param: no policy here has a parameter ${quoted(stray[0])}; they have ${listed([...known], 'and') || 'none'}`,
  );
}

/** Undefined without --measure. */
export async function measureFrom(flags: object): Promise<Measure | undefined> {
  const { measure } = valuesFrom(measureOptions, flags);
  return measure === undefined ? undefined : loadMeasure(measure);
}

export async function experimentFrom(
  sources: readonly string[],
  flags: { policy?: string[]; param?: string[]; scenario?: string; machine?: string; 'what-if'?: string[] },
): Promise<Experiment> {
  const policies: PolicyEntry['policy'][] = [];
  for (const reference of flags.policy ?? (flags['what-if'] ? ['easy'] : ['easy', 'multiqueue'])) {
    policies.push(reference === RECORDED ? RECORDED : await loadPolicy(reference));
  }
  const entries = withParams(policies, flags.param);
  const machine = flags.machine === undefined ? undefined : await openMachine(flags.machine);
  return {
    traces: (await logsAmong(sources)).map((source) => ({
      source,
      read: valuesFrom(readOptions, flags),
      machine,
      axes: {},
    })),
    policies: entries,
    axes: axesFrom(flags),
    variants: [],
    scenario: flags.scenario === undefined ? undefined : await loadScenario(flags.scenario),
    whatIfs: await whatIfsFrom(flags['what-if'] ?? [], entries),
    measure: await measureFrom(flags),
    design: valuesFrom(designOptions, flags),
  };
}

/** Reads each log once. `checkOutputs` is given the files that the experiment reads, before any is. */
export async function openExperiment(
  experiment: Experiment,
  checkOutputs: (inputs: string[]) => void,
): Promise<{ plan: Plan; traces: Trace[]; policies: ReturnType<typeof policySources> }> {
  const finishPlan = planFor(experiment);
  const policies = policySources(experiment);
  const inputs = policies.flatMap(({ files }) => files);
  for (const { source } of experiment.traces) inputs.push(...(await traceFiles(source)));
  const machines = [...experiment.traces, ...(experiment.whatIfs ?? []).flatMap(({ machine }) => machine ?? [])];
  checkOutputs(inputs.concat(machines.flatMap(({ machine }) => machine?.files ?? [])));
  const opened = new Map<string, Trace>();
  const traces: Trace[] = [];
  for (const { source, read, machine } of experiment.traces) {
    const key = JSON.stringify([source, read]);
    opened.set(key, opened.get(key) ?? (await openTraceWith(source, read)));
    const trace = opened.get(key) as Trace;
    traces.push(machine ? onMachine(trace, machine) : trace);
  }
  return { plan: finishPlan(traces), traces: tracesFor(experiment, traces), policies };
}

/** Names the runs that failed or are missing, and makes the exit status say so. */
export function reportShortfalls(results: Results): void {
  const lines = shortfalls(results);
  process.stderr.write(lines.map((line) => `${printable(line)}\n`).join(''));
  if (lines.length > 0) process.exitCode = 1;
}
