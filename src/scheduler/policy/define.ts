import { SchedsimError } from '../../base/errors.ts';
import { listed, quoted } from '../../base/text.ts';
import type { Parameters, Policy, PolicyDefinition } from './contract.ts';
import { checkDeclarations } from './parameters.ts';

type Shape = readonly [expects: string, accepts: (value: unknown) => boolean];

const isFunction = (value: unknown): boolean => typeof value === 'function';
const HOOK: Shape = ['a function', isFunction];
const SETTING: Shape = ['a number or a function', (value) => typeof value === 'number' || isFunction(value)];

const SHAPES: Record<keyof PolicyDefinition, Shape> = {
  name: ['text', (value) => typeof value === 'string'],
  description: ['text', (value) => typeof value === 'string'],
  params: ['an object', (value) => typeof value === 'object' && value !== null && !Array.isArray(value)],
  memory: HOOK,
  steady: ['true or false', (value) => typeof value === 'boolean'],
  classOf: HOOK,
  depth: SETTING,
  priority: HOOK,
  priorityPeriod: SETTING,
  mayStart: HOOK,
  backfillOrder: ["a function or 'shortest'", (value) => value === 'shortest' || isFunction(value)],
  mayBackfill: ['a function or false', (value) => value === false || isFunction(value)],
  backfillDepth: SETTING,
  nodePriority: HOOK,
  predict: HOOK,
  extend: HOOK,
  onEnd: HOOK,
  onInterrupt: HOOK,
  schedule: HOOK,
};

const REPLACED_BY_SCHEDULE = ['classOf', 'depth', 'mayStart', 'backfillOrder', 'mayBackfill', 'backfillDepth'] as const;
const COMPANIONS = [
  ['extend', 'predict'],
  ['priorityPeriod', 'priority'],
] as const;

/** Checks a policy, and gives its hooks their types. */
export function definePolicy<const Declared extends Parameters = Record<never, never>, Memory = undefined>(
  definition: PolicyDefinition<Declared, Memory>,
): Policy {
  const policy = flattened(checkedDefinition(definition));
  // The promise is about these hooks, so a policy that spreads them among others must make its own.
  if (policy.steady) Object.defineProperty(policy, 'steady', { enumerable: false });
  return Object.freeze(policy);
}

/** A plain copy. A policy may be an instance of a class, whose methods spreading alone would lose. */
export function flattened(policy: PolicyDefinition): PolicyDefinition {
  const members = Object.keys(SHAPES).flatMap((name) => {
    const value: unknown = Reflect.get(policy, name);
    if (value === undefined) return [];
    return [[name, typeof value === 'function' && !Object.hasOwn(policy, name) ? value.bind(policy) : value]];
  });
  return { ...policy, ...Object.fromEntries(members) };
}

/** Refuses anything that would otherwise be ignored in silence, such as a misspelt hook. */
export function checkedDefinition(candidate: unknown): PolicyDefinition {
  const policy = candidate as PolicyDefinition | undefined;
  if (typeof policy !== 'object' || typeof policy?.name !== 'string' || policy.name.trim() === '') {
    throw new SchedsimError("a policy must be an object with a name, as in definePolicy({ name: 'mine' })");
  }
  const refuse = (fault: string): never => {
    throw new SchedsimError(`policy ${quoted(policy.name)}: ${fault}`);
  };
  for (const [key, value] of Object.entries(policy)) {
    if (!Object.hasOwn(SHAPES, key)) refuse(`${quoted(key)} is not one of ${listed(Object.keys(SHAPES), 'or')}`);
    const [expects, accepts] = SHAPES[key as keyof PolicyDefinition];
    if (value !== undefined && !accepts(value)) refuse(`${key} must be ${expects}, not ${quoted(value)}`);
  }
  const unused = REPLACED_BY_SCHEDULE.find((hook) => policy[hook] !== undefined);
  if (policy.schedule && unused) refuse(`${unused} would never be used, because schedule takes its place`);
  for (const [hook, needed] of COMPANIONS) {
    if (policy[hook] !== undefined && !policy[needed]) refuse(`${hook} would never be used without ${needed}`);
  }
  checkDeclarations(policy);
  return policy;
}
