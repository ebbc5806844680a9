// The flags that describe one run, for every command that makes one.
import { string } from '@oclif/core/flags';
import { parseNumber } from '../base/text.ts';
import { loadPolicy, sourceOf } from '../replay/policies.ts';
import { loadScenario } from '../replay/scenario-file.ts';
import { type ReplayOptions, replayOptions, resolveSettings } from '../replay/settings.ts';
import type { ParameterValue, Policy } from '../scheduler/policy/contract.ts';
import { durationFor, parameterOptions, resolveParameters } from '../scheduler/policy/parameters.ts';
import { flagsOf, splitPairs, valuesFrom } from './flags.ts';
import { machineFiles, machineFlag } from './open-machine.ts';

export const paramFlag = string({
  description: "Set one of the policy's parameters; may be repeated",
  helpValue: 'NAME=VALUE',
  multiple: true,
  multipleNonGreedy: true,
});

export const scenarioFlag = string({
  description: 'Actions to apply at simulated times, such as an outage or a change of policy',
  helpValue: 'FILE.yaml',
});

export const runFlags = {
  policy: string({
    description:
      'A built-in policy (see schedsim policy list), a .ts, .js, .mjs or .py file, or exec:COMMAND (default easy)',
    helpValue: 'NAME|FILE',
  }),
  param: paramFlag,
  scenario: scenarioFlag,
  machine: machineFlag,
  ...flagsOf(replayOptions, 'REPLAY'),
};

/** The name and the text of each --param. */
export function splitParams(texts?: readonly string[]): [name: string, text: string][] {
  return splitPairs(texts, '--param');
}

/** A parameter's text as the type that the policy declares. Text that is not of it stays text, to be refused. */
export function parameterValue(policy: Policy, name: string, text: string): ParameterValue {
  const kind = parameterOptions(policy)[name]?.kind;
  if (kind === 'switch' && (text === 'true' || text === 'false')) return text === 'true';
  return kind === 'number' ? (parseNumber(text) ?? durationFor(policy, name, text) ?? text) : text;
}

export function paramsFrom(policy: Policy, texts?: readonly string[]): Record<string, ParameterValue> {
  const given = splitParams(texts).map(([name, text]) => [name, parameterValue(policy, name, text)]);
  return resolveParameters(policy, Object.fromEntries(given));
}

/** Checks the flags, which is best done before a log is read. `inputs` are the files that they name. */
export async function runFrom(flags: {
  policy?: string;
  param?: string[];
  scenario?: string;
  machine?: string;
}): Promise<{ options: ReplayOptions & { policy: Policy }; inputs: string[] }> {
  const values = valuesFrom(replayOptions, flags);
  resolveSettings(values);
  const policy = await loadPolicy(flags.policy ?? 'easy');
  const scenario = flags.scenario === undefined ? undefined : await loadScenario(flags.scenario);
  const switched = (scenario ?? []).flatMap((action) => ('policy' in action ? [action.policy as Policy] : []));
  const policyFiles = [policy, ...switched].flatMap((used) => sourceOf(used)?.files ?? []);
  return {
    options: { ...values, policy, params: paramsFrom(policy, flags.param), scenario },
    inputs: policyFiles.concat(flags.scenario ?? [], await machineFiles(flags)),
  };
}
