import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { causeOf, located, SchedsimError, within } from '../base/errors.ts';
import { quoted } from '../base/text.ts';
import { isPolicyFile, loadPolicy } from './policies.ts';
import { type Action, checkAction } from './scenario.ts';

/** A bare list of actions is version 1. */
export const SCENARIO_VERSION = 1;

/** Reads a scenario in YAML or JSON, and loads the policy files that it names, which lie relative to it. */
export async function loadScenario(path: string): Promise<Action[]> {
  const { parseYaml } = await import('../base/yaml.ts');
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new SchedsimError(`cannot read the scenario ${path}: ${causeOf(error)}`);
  }
  const actions: Action[] = [];
  for (const [at, action] of within(path, () => actionsIn(parseYaml(bytes))).entries()) {
    try {
      checkAction(action);
      if ('policy' in action) actions.push({ ...action, policy: await policyOf(action.policy, dirname(path)) });
      else actions.push(action);
    } catch (error) {
      throw located(`${path}, action ${at + 1}`, error);
    }
  }
  return actions;
}

function actionsIn(content: unknown): unknown[] {
  if (Array.isArray(content)) return content;
  const { version, actions, ...rest } = Object(content);
  if (version !== undefined && version !== SCENARIO_VERSION) {
    throw new SchedsimError(`this schedsim reads scenarios of version ${SCENARIO_VERSION}, not ${quoted(version)}`);
  }
  if (Array.isArray(actions) && Object.keys(rest).length === 0) return actions;
  throw new SchedsimError('a scenario must be a list of actions, each starting "- at:", or that list under "actions:"');
}

function policyOf(reference: unknown, folder: string): ReturnType<typeof loadPolicy> {
  if (typeof reference !== 'string') {
    throw new SchedsimError(`policy must be a name or a file, with any params beside it, not ${quoted(reference)}`);
  }
  if (!isPolicyFile(reference) || isAbsolute(reference)) return loadPolicy(reference);
  return loadPolicy(join(folder, reference));
}
