// A policy's parameters are options like any other, so flags, sweeps and experiment files treat them alike.
import * as z from 'zod/mini';
import { SchedsimError } from '../../base/errors.ts';
import { checkOption, choice, type Option, type OptionTable, toggle } from '../../base/options.ts';
import { listed, parseDuration, quoted } from '../../base/text.ts';
import { parseDate } from '../../workload/dates.ts';
import type { Trace } from '../../workload/trace.ts';
import { partsOf } from './built-in-parts.ts';
import type { ParameterValue, Policy } from './contract.ts';

export type ParameterSettings = Readonly<Record<string, ParameterValue>>;

/** Made on demand: most runs have no parameters, and start-up counts. */
function declarationSchema() {
  const description = z.optional(z.string());
  const bound = z.optional(z.number());
  return z.union([
    z.strictObject({ default: z.number(), min: bound, max: bound, integer: z.optional(z.boolean()), description }),
    z.strictObject({ default: z.boolean(), description }),
    z.strictObject({ default: z.string(), choices: z.optional(z.array(z.string())), description }),
  ]);
}

function optionFor(declared: z.infer<ReturnType<typeof declarationSchema>>): Option {
  const common = { default: declared.default, help: declared.description ?? '' };
  if (typeof declared.default === 'boolean') return { ...toggle(''), ...common };
  if (typeof declared.default === 'string') {
    const choices = 'choices' in declared ? declared.choices : undefined;
    if (choices) return { ...choice(choices as [string], ''), ...common };
    return { kind: 'text', schema: z.string(), expects: 'text', ...common };
  }
  const { min, max, integer } = declared as { min?: number; max?: number; integer?: boolean };
  const schema = (integer ? z.int() : z.number()).check(z.gte(min ?? -Infinity), z.lte(max ?? Infinity));
  const range = [min === undefined ? [] : `at least ${min}`, max === undefined ? [] : `at most ${max}`].flat();
  const expects = `${integer ? 'a whole number' : 'a number'}${range.length > 0 ? ` of ${range.join(' and ')}` : ''}`;
  return { kind: 'number', schema, expects, ...common };
}

export function parameterOptions(policy: Policy): OptionTable {
  const options = Object.entries(policy.params ?? {}).map(([name, given]) => {
    const declared = declarationSchema().safeParse(typeof given === 'object' ? given : { default: given });
    if (!/^[A-Za-z]\w*$/.test(name)) {
      throw new SchedsimError(
        `policy ${quoted(policy.name)}: name the parameter ${quoted(name)} with letters and digits`,
      );
    }
    if (!declared.success) {
      throw new SchedsimError(
        `policy ${quoted(policy.name)}: the parameter ${name} must be a finite number, a boolean or text, or ` +
          '{ default } with any of description, choices (for text), and min, max and integer (for a number)',
      );
    }
    return [name, { ...optionFor(declared.data), ...partsOf(policy).checks?.[name] }];
  });
  return Object.fromEntries(options);
}

/** A duration such as 2h as a parameter's number, which is of seconds unless a built-in policy counts minutes. */
export function durationFor(policy: Policy, name: string, text: string): number | undefined {
  const seconds = parseDuration(text);
  return seconds !== undefined && partsOf(policy).inMinutes?.includes(name) ? seconds / 60 : seconds;
}

/** A date for a number. It stays text, unchecked, until there is a log to place it on. */
export function isDateFor(declared: Option | undefined, value: unknown): value is string {
  return declared?.kind === 'number' && typeof value === 'string' && parseDate(value) !== undefined;
}

/** A value that has been checked. Where text may be given as a number, as a version may, it becomes text. */
export function asDeclared({ kind }: Option, value: unknown): unknown {
  return kind === 'text' && typeof value === 'number' ? String(value) : value;
}

export function checkDeclarations(policy: Policy): void {
  for (const [name, declared] of Object.entries(parameterOptions(policy))) {
    checkOption(`policy ${quoted(policy.name)}: the default of ${name}`, declared, declared.default);
  }
}

/** Checks the given values and fills in the defaults. Those that a site's files set have to wait for the `trace`. */
export function resolveParameters(
  policy: Policy,
  given: Readonly<Record<string, unknown>> = {},
  trace?: Trace,
): ParameterSettings {
  const options = parameterOptions(policy);
  const usual = Object.fromEntries(Object.entries(options).map(([name, declared]) => [name, declared.default]));
  const values: Record<string, ParameterValue> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(options, name)) {
      const known = listed(Object.keys(options), 'and') || 'none';
      throw new SchedsimError(`policy ${quoted(policy.name)} has no parameter ${quoted(name)}; it has ${known}`);
    }
    if (!isDateFor(options[name], value))
      checkOption(`policy ${quoted(policy.name)}: the parameter ${name}`, options[name], value);
    values[name] = asDeclared(options[name], value) as ParameterValue;
  }
  const { site } = partsOf(policy);
  const defaults = site === undefined ? usual : trace && { ...usual, ...site.defaultsFor(trace, values) };
  return Object.freeze({ ...defaults, ...values }) as ParameterSettings;
}
