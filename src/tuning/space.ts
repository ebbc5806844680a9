// The values to search. A range is cut into round numbers, so every parameter has a finite list of them.
import { SchedsimError, within } from '../base/errors.ts';
import { checkOption } from '../base/options.ts';
import { listed, parseDuration, parseNumber, quoted } from '../base/text.ts';
import { apart, type Changes, isChange } from '../cluster/changes/options.ts';
import { changeAxesOf, parameterNumbers } from '../experiment/axes.ts';
import type { ParameterValue, Policy } from '../scheduler/policy/contract.ts';
import { asDeclared, isDateFor, type ParameterSettings, parameterOptions } from '../scheduler/policy/parameters.ts';
import { parseDate } from '../workload/dates.ts';
import { type Axis, evenAxis, type Point } from './search/grid.ts';

/** A parameter's values as they were asked for. */
export type Searched =
  | { readonly name: string; readonly from: number; readonly to: number; readonly scale: 'linear' | 'log' }
  | { readonly name: string; readonly values: readonly ParameterValue[] };

export interface Dimension {
  readonly searched: Searched;
  /** Numbers rise. Dates stay text, in the order given, until a run places them. */
  readonly levels: readonly ParameterValue[];
  readonly axis: Axis;
}

export interface Space {
  readonly dimensions: readonly Dimension[];
  /** The parameters that were given one value, which the untuned policy has too. */
  readonly fixed: ParameterSettings;
  /** Likewise, the changes to the site. */
  readonly set: Changes;
}

/** A linear range has from this many steps to ten times as many. */
const FEWEST_STEPS = 200;
/** A range whose end is more than this many times its start is searched by orders of magnitude. */
const WIDEST_LINEAR = 100;

/** Each parameter and change to the site has a value, a list, or for a number text such as `1:8`, `1,2,4` or `1h:4h:30m`. */
export function spaceOf(policy: Policy, params: object, changes: object = {}): Space {
  const given = { ...params, ...changeAxesOf(changes) };
  const options = parameterOptions(policy);
  const known = listed(Object.keys(options), 'and') || 'none';
  const all = Object.entries(given)
    .filter(([, written]) => written !== undefined)
    .map(([name, written]) => {
      if (isChange(name)) return changeDimension(name, written);
      if (!Object.hasOwn(options, name))
        throw new SchedsimError(`policy ${quoted(policy.name)} has no parameter ${quoted(name)}; it has ${known}`);
      return within(`the parameter ${name}`, () => dimensionOf(policy, name, written));
    });
  // In the policy's own order, so that the order of the flags changes nothing.
  const names = [...Object.keys(options), ...Object.keys(given).filter(isChange).sort()];
  all.sort((one, other) => names.indexOf(one.searched.name) - names.indexOf(other.searched.name));
  const dimensions = all.filter(({ levels }) => levels.length > 1);
  if (dimensions.length === 0) {
    throw new SchedsimError(
      `there is nothing to search: give a parameter a range or a list, as in --param NAME=FROM:TO, or --set likewise; ${policy.name} has ${known}`,
    );
  }
  const fixed = all
    .filter(({ levels }) => levels.length === 1)
    .map(({ searched, levels }) => [searched.name, levels[0]]);
  const held = paramsAndSet(Object.fromEntries(fixed));
  return { dimensions, fixed: held.params, set: held.set };
}

export function paramsAndSet(values: ParameterSettings): { params: ParameterSettings; set: Changes } {
  const { set, rest } = apart(values);
  return { params: rest, set: set as Changes };
}

/** Amounts and times are in order, which the search can use. */
function changeDimension(name: string, written: unknown): Dimension {
  const levels = [...new Set(changeAxesOf({ [name]: written })[name] as string[])];
  const sizeOf = (text: string): number => parseNumber(text) ?? (parseDuration(text) ?? NaN) / 60;
  const ordered = !levels.map(sizeOf).some(Number.isNaN);
  if (ordered) levels.sort((one, other) => sizeOf(one) - sizeOf(other));
  return { searched: { name, values: levels }, levels, axis: evenAxis(levels.length, ordered) };
}

function dimensionOf(policy: Policy, name: string, written: unknown): Dimension {
  const declared = parameterOptions(policy)[name];
  const numeric = declared.kind === 'number';
  if (numeric && typeof written === 'string' && isRange(written)) {
    const ends = written.split(':').flatMap((end) => parameterNumbers(policy, name, end));
    for (const end of ends) checkOption('each end of its range', declared, end);
    const declaration = policy.params?.[name];
    const whole = typeof declaration === 'object' && 'integer' in declaration && declaration.integer === true;
    return rangeOf(name, ends[0] as number, ends[1] as number, whole);
  }
  const items = [written]
    .flat()
    .flatMap((item): unknown[] =>
      numeric && typeof item === 'string' ? parameterNumbers(policy, name, item) : [item],
    );
  if (items.length === 0) throw new SchedsimError('its list is empty');
  for (const item of items) if (!isDateFor(declared, item)) checkOption('each value', declared, item);
  const levels = [...new Set(items.map((item) => asDeclared(declared, item)))] as ParameterValue[];
  if (levels.every((level) => typeof level === 'number')) levels.sort((one, other) => one - other);
  return { searched: { name, values: levels }, levels, axis: evenAxis(levels.length, numeric) };
}

/** Dates have colons too, and a range of them is a list of days. */
function isRange(text: string): boolean {
  return /^[^,:]+:[^,:]+$/.test(text) && parseDate(text) === undefined && parseDate(text.split(':')[0]) === undefined;
}

function rangeOf(name: string, from: number, to: number, whole: boolean): Dimension {
  if (!(from <= to && to - from < Infinity))
    throw new SchedsimError(`its range must rise, but runs from ${from} to ${to}`);
  const log = from > 0 && to > WIDEST_LINEAR * from && to / from < Infinity;
  const inner = from === to ? [] : log ? withThreeDigits(from, to) : inSteps(from, to);
  const kept = inner.filter((value) => value > from && value < to && (!whole || Number.isInteger(value)));
  const levels = [...new Set([from, ...kept, to])];
  const axis = log
    ? { ordered: true, positions: levels.map((value) => Math.log(value / from) / Math.log(to / from)) }
    : evenAxis(levels.length, true);
  return { searched: { name, from, to, scale: log ? 'log' : 'linear' }, levels, axis };
}

function exponentOf(value: number): number {
  return Number(value.toExponential().split('e')[1]);
}

/** Read from text, since 3 × 0.1 is not 0.3. */
function decimal(digits: number, exponent: number): number {
  return Number(`${BigInt(digits)}e${exponent}`);
}

function inSteps(from: number, to: number): number[] {
  const exponent = exponentOf((to - from) / FEWEST_STEPS);
  const [first, last] = [from, to].map((end) => Math.round(end / decimal(1, exponent)));
  return Array.from({ length: last - first + 1 }, (_, step) => decimal(first + step, exponent));
}

function withThreeDigits(from: number, to: number): number[] {
  const values: number[] = [];
  for (let exponent = exponentOf(from); exponent <= exponentOf(to); exponent++)
    for (let digits = 100; digits < 1000; digits++) values.push(decimal(digits, exponent - 2));
  return values;
}

export function valuesAt({ dimensions }: Space, point: Point): ParameterSettings {
  return Object.fromEntries(dimensions.map(({ searched, levels }, at) => [searched.name, levels[point[at]]]));
}

/** Undefined if one of the values is not among those searched. */
export function pointOf({ dimensions }: Space, values: ParameterSettings): Point | undefined {
  const point = dimensions.map(({ searched, levels }) => levels.indexOf(values[searched.name]));
  return point.includes(-1) ? undefined : point;
}
