// An option is declared once, in a table, and serves the library, the flags and experiment files.
import * as z from 'zod/mini';
import { SchedsimError } from './errors.ts';
import { listed, parseDuration, quoted } from './text.ts';

/** How a value is written on a command line: `numbers` and `texts` are separated by commas, and `pairs` repeat the flag. */
export type OptionKind = 'number' | 'numbers' | 'text' | 'texts' | 'switch' | 'pairs';

export interface Option<Value = unknown> {
  readonly kind: OptionKind;
  /** Accepts a given value; the default is applied apart. */
  readonly schema: z.ZodMiniType<NonNullable<Value>>;
  readonly default: Value;
  /** Completes "… must be". */
  readonly expects: string;
  readonly help: string;
  /** Stands for the value in help: `--load F`. */
  readonly placeholder?: string;
}

export type OptionTable = Readonly<Record<string, Option>>;
export type ValuesOf<Table extends OptionTable> = { readonly [Name in keyof Table]: Table[Name]['default'] };

/** Declares an option whose type is its schema's, or undefined when that is its default. */
export function option<Value extends NonNullable<unknown>, Default extends Value | undefined>(
  declaration: Omit<Option, 'schema' | 'default'> & { schema: z.ZodMiniType<Value>; default: Default },
): Option<Value | Extract<Default, undefined>> {
  return declaration as Option<Value | Extract<Default, undefined>>;
}

/** A switch that is off by default. */
export function toggle(help: string): Option<boolean> {
  return { kind: 'switch', schema: z.boolean(), default: false, expects: 'true or false', help };
}

/** One of a few words; the first is the default. */
export function choice<const Word extends string>(words: readonly [Word, ...Word[]], help: string): Option<Word> {
  const [expects, placeholder] = [listed(words, 'or'), words.join('|')];
  return { kind: 'text', schema: z.enum(words), default: words[0], expects, help, placeholder };
}

/** Kinds of number that several options share; spread one into a declaration. */
export const numeric = {
  positive: { kind: 'number', schema: z.number().check(z.positive()), expects: 'a number above 0' },
  share: { kind: 'number', schema: z.number().check(z.gte(0), z.lte(1)), expects: 'a number from 0 to 1' },
  seconds: { kind: 'number', schema: z.number().check(z.gte(0), z.lte(1e12)), expects: 'seconds, from 0 to 1e12' },
  count: {
    kind: 'number',
    schema: z.int().check(z.gte(1), z.lte(1e9)),
    expects: 'a whole number from 1 to 1,000,000,000',
  },
} as const;

/** `highPriority` as `high-priority`. A name with a dot is in the site's own words, and stays. */
export function flagName(name: string): string {
  return name.includes('.') ? name : name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** Whether an option is in seconds, as its declaration tells users. It then takes a duration such as `12h` too. */
export function takesSeconds({ kind, placeholder, expects }: Option): boolean {
  return kind.startsWith('number') && /\bseconds\b/i.test(`${placeholder} ${expects}`);
}

/** A given value, or a list of them, with each duration as seconds if the option takes those. */
export function inSeconds(declared: Option, given: unknown): unknown {
  if (Array.isArray(given)) return given.map((item) => inSeconds(declared, item));
  return typeof given === 'string' && takesSeconds(declared) ? (parseDuration(given) ?? given) : given;
}

/** Throws unless the option accepts the value. `label` is the option's name as the user wrote it. */
export function checkOption(
  label: string,
  { schema, expects }: Pick<Option, 'schema' | 'expects'>,
  value: unknown,
): void {
  if (!schema.safeParse(value).success) throw new SchedsimError(`${label} must be ${expects}, not ${quoted(value)}`);
}

/** Checks the given values and fills in the defaults, in the table's order. */
export function resolveOptions<Table extends OptionTable>(table: Table, given: object): ValuesOf<Table> {
  const values = Object.fromEntries(Object.entries(table).map(([name, declared]) => [name, declared.default]));
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(table, name)) {
      throw new SchedsimError(`there is no option ${quoted(name)}; choose from ${listed(Object.keys(table), 'and')}`);
    }
    if (value === undefined) continue;
    values[name] = inSeconds(table[name], value);
    checkOption(name, table[name], values[name]);
  }
  return values as ValuesOf<Table>;
}
