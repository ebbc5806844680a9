import { basename } from 'node:path';
import { string } from '@oclif/core/flags';
import { located, SchedsimError } from '../base/errors.ts';
import { flagName, type OptionTable } from '../base/options.ts';
import { listed, quoted } from '../base/text.ts';
import { CHANGE_NAMES, isChange } from '../cluster/changes/options.ts';
import { changeAxesOf } from '../experiment/axes.ts';
import type { Experiment, WhatIfEntry } from '../experiment/definition.ts';
import { changeable } from '../experiment/what-if.ts';
import { readMachine } from '../replay/machine.ts';
import { loadScenario } from '../replay/scenario-file.ts';
import { replayOptions } from '../replay/settings.ts';
import { parameterValues, settingValues } from './value-lists.ts';

export const whatIfFlag = string({
  description:
    'Add an arm: the first policy with one replay flag, parameter or name of --set changed, or with another scenario or machine; may be repeated',
  helpValue: 'NAME=VALUE',
  multiple: true,
  multipleNonGreedy: true,
});

/** The scenarios that flags name, which no output may replace. */
export function scenarioFiles(flags: { scenario?: string; 'what-if'?: string[] }): string[] {
  const changed = (flags['what-if'] ?? []).flatMap((text) => /^scenario=(.+)$/s.exec(text)?.[1] ?? []);
  return changed.concat(flags.scenario ?? []);
}

export async function whatIfsFrom(texts: readonly string[], policies: Experiment['policies']): Promise<WhatIfEntry[]> {
  const entries: WhatIfEntry[] = [];
  for (const text of texts) {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (name === undefined)
      throw new SchedsimError(
        `--what-if must be NAME=VALUE, such as processors=120 or speculate=true, not ${quoted(text)}`,
      );
    try {
      entries.push({ axes: {}, params: {}, ...(await changeIn(name, value, policies)) });
    } catch (error) {
      throw located(`--what-if ${quoted(text)}`, error);
    }
  }
  return entries;
}

async function changeIn(name: string, text: string, policies: Experiment['policies']): Promise<Partial<WhatIfEntry>> {
  const { policy, parameters } = changeable(policies);
  if (name === 'scenario') return { scenario: { name: basename(text), actions: await loadScenario(text) } };
  if (name === 'machine') return { machine: { name: basename(text), machine: await readMachine(text) } };
  if (name === 'set') throw new SchedsimError('give the change itself, as in --what-if nodes.gpu=+2');
  if (isChange(name)) return { axes: changeAxesOf({ [name]: text }) };
  const { set: _, ...settings }: OptionTable = replayOptions;
  const setting = Object.keys(settings).find((known) => name === known || name === flagName(known));
  const isParameter = (known: string): boolean => Object.hasOwn(parameters, known);
  const plain = name.replace(/^(param|flag)\./, '');
  if (setting && isParameter(name))
    throw new SchedsimError(
      `that is both a flag and a parameter of ${policy.name}; write flag.${name} or param.${name}`,
    );
  if (isParameter(plain) && !name.startsWith('flag.'))
    return { params: { [plain]: parameterValues(policy, plain, text) } };
  const meant = name.startsWith('flag.') && Object.hasOwn(settings, plain) ? plain : setting;
  if (meant) {
    const given = settings[meant].kind === 'switch' && /^(true|false)$/.test(text) ? text === 'true' : text;
    return { axes: { [meant]: settingValues(meant, settings[meant], given) } };
  }
  if (name === 'policy') throw new SchedsimError('another policy is another --policy');
  const names = [
    ...Object.keys(parameters),
    ...Object.keys(settings).map(flagName),
    'scenario',
    'machine',
    ...CHANGE_NAMES,
  ];
  throw new SchedsimError(`there is no such thing to change; choose from ${listed(names, 'and')}`);
}
