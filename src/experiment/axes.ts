// The values to try for each option, as files and programs write them, and their combinations.
import { SchedsimError, within } from '../base/errors.ts';
import { checkOption, inSeconds, type OptionTable, takesSeconds } from '../base/options.ts';
import { grouped, parseDuration, printable, quoted, shortDuration } from '../base/text.ts';
import { changeOptions, checkChangeName, formOf, withChangesInSet } from '../cluster/changes/options.ts';
import { replayOptions } from '../replay/settings.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import { asDeclared, durationFor, isDateFor, parameterOptions } from '../scheduler/policy/parameters.ts';
import { parseDate } from '../workload/dates.ts';
import { type Axes, numbersIn, RECORDED } from './definition.ts';

const MOST_RUNS = 200_000;

export function checkSize(runs: number): void {
  if (runs > MOST_RUNS)
    throw new SchedsimError(`the experiment has over ${grouped(MOST_RUNS)} runs, which is the limit; split it`);
}

export function combinations(axes: Axes): Record<string, unknown>[] {
  return Object.entries(axes).reduce<Record<string, unknown>[]>(
    (rows, [name, values]) => {
      const distinct = [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
      checkSize(rows.length * distinct.length);
      return rows.flatMap((row) => distinct.map((value) => ({ ...row, [name]: value })));
    },
    [{}],
  );
}

/** A list is the values to try, unless the option's own value is a list. */
export function axesOf(
  where: string,
  given: object,
  table: OptionTable = replayOptions,
  numbers = (name: string, text: string) => numbersIn(text, takesSeconds(table[name])),
): Axes {
  const { set, ...others } = table === replayOptions ? withChangesInSet(given) : { ...given, set: undefined };
  if (set !== undefined && (typeof set !== 'object' || set === null || Array.isArray(set)))
    throw new SchedsimError(`${where ? `${where}.` : ''}set must be ${changeOptions.set.expects}, not ${quoted(set)}`);
  const axes = Object.entries(table === replayOptions ? others : given)
    .filter(([, written]) => written !== undefined)
    .map(([name, written]) => {
      const path = where ? `${where}.${name}` : name;
      if (!Object.hasOwn(table, name))
        throw new SchedsimError(where ? `${where} has no field ${quoted(name)}` : `there is no option ${quoted(name)}`);
      const declared = table[name];
      const value = inSeconds(declared, written);
      const listed =
        Array.isArray(value) && value.length > 0 && !declared.schema.safeParse(value).success ? value : [value];
      const values = listed.flatMap((one) =>
        declared.kind === 'number' && typeof one === 'string' ? within(path, () => numbers(name, one)) : [one],
      );
      for (const one of values)
        if (table === replayOptions || !isDateFor(declared, one)) checkOption(path, declared, one);
      return [name, values.map((one) => asDeclared(declared, one))];
    });
  return { ...Object.fromEntries(axes), ...changeAxesOf(set ?? {}) };
}

/** Each change to the site is an axis of its own. */
export function changeAxesOf(set: object): Axes {
  const axes = Object.entries(set).map(([name, written]) => {
    checkChangeName(name);
    const items: unknown[] = [written].flat();
    if (items.length === 0 || items.some((item) => typeof item !== 'string' && typeof item !== 'number'))
      throw new SchedsimError(`${printable(name)} must be a value or a list of values, not ${quoted(written)}`);
    return [name, items.flatMap((item) => within(printable(name), () => changeValues(name, String(item))))];
  });
  return Object.fromEntries(axes);
}

/** The values in a list or a range. A time of only digits and colons is one value, in Slurm's notation. */
function changeValues(name: string, text: string): string[] {
  const form = formOf(name);
  if (form === 'list') return [text];
  return text.split(',').flatMap((item) => {
    const part = item.trim();
    if (part === '' && text !== '') throw new SchedsimError(`the list ${quoted(text)} has an empty item`);
    if (!part.includes(':') || (form === 'time' && !/[a-z]/.test(part))) return part;
    const ends = part.split(':');
    if (form === 'time' && (ends.length < 3 || ends.some((end) => parseDuration(end) === undefined)))
      throw new SchedsimError(`a range of times needs a step, and a unit in each part, as in 4h:12h:2h`);
    const isSigned = form === 'nodes' && ends.slice(0, 2).some((end) => /^[+-]/.test(end));
    return numbersIn(part, form === 'time').map((value) => {
      if (typeof value === 'string') return value;
      return form === 'time' ? shortDuration(value) : `${isSigned && value >= 0 ? '+' : ''}${value}`;
    });
  });
}

/** A list or a range for a parameter, which may be written in durations whatever its unit. Dates stay text. */
export function parameterNumbers(policy: Policy, name: string, text: string): (number | string)[] {
  if (parseDate(text) !== undefined) return [text];
  const inNumbers = (part: string): string =>
    part.replace(/[^:]+/g, (word) => `${durationFor(policy, name, word.trim()) ?? word}`);
  return text.split(',').flatMap((part) => datesIn(part.trim()) ?? numbersIn(inNumbers(part)));
}

const DAY = 86_400;

/** One date, or the days of "2024-03-01:2024-04-01:1w". The steps are on the calendar, so all begin at midnight. */
function datesIn(text: string): string[] | undefined {
  if (parseDate(text) !== undefined) return [text];
  const [, first = '', last = '', length = '1d'] = /^([\d-]{10}):([\d-]{10})(?::(.+))?$/.exec(text) ?? [];
  const [from, to] = [first, last].map((end) => parseDate(end)?.clock);
  if (from === undefined || to === undefined) return undefined;
  const step = parseDuration(length) ?? 0;
  if (!(from <= to && step > 0 && step % DAY === 0))
    throw new SchedsimError(`the range ${quoted(text)} must be FROM:TO:STEP, rising in whole days such as 1d or 2w`);
  return Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, at) =>
    new Date((from + at * step) * 1000).toISOString().slice(0, 10),
  );
}

export function parameterAxesOf(where: string, given: object, policy: Policy | typeof RECORDED): Axes {
  if (policy === RECORDED) return axesOf(where, given, {});
  return axesOf(where, given, parameterOptions(policy), (name, text) => parameterNumbers(policy, name, text));
}
