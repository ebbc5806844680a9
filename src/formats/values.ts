// The checks that every reader makes of a value. Each throws Damage that names the field.
import { parseNumber } from '../base/text.ts';
import { MAX_SECONDS, MAX_WIDTH, MIN_SECONDS } from './limits.ts';
import { badValue } from './log.ts';
import { tickOf } from './seconds.ts';

export type DecimalMark = 'point' | 'comma';

/** 1,234 and 1.234. */
export const EITHER_MARK = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
const WRITTEN_WITH = {
  point: /^[-+]?([1-9]\d{0,2}([,' ’]\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?$/i,
  comma: /^[-+]?([1-9]\d{0,2}([.' ’]\d{3})+|\d*)(,\d*)?(e[-+]?\d+)?$/i,
};

/** "1.234 or 1234", for text that matches EITHER_MARK. */
export function readingsOf(text: string): string {
  const digits = Number(text.replace(/[.,]/, ''));
  return `${digits / 1000} or ${digits}`;
}

/** A number whose thousands may be grouped. */
export function numberWith(mark: DecimalMark, text: string): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  const plain = text.normalize('NFKC').replace('−', '-');
  if (!WRITTEN_WITH[mark].test(plain)) return undefined;
  const ungrouped = plain.replace(mark === 'point' ? /[,' ’]/g : /[.' ’]/g, '');
  return parseNumber(ungrouped.replace(',', '.'));
}

/** Whether text is one of the usual ways to leave a value out. */
export function isBlank(text: string): boolean {
  return text.length <= 9 && (text === 'NaT' || /^(|-|n\/?a|<na>|nan|null|none|unknown|\(null\)|\\N)$/i.test(text));
}

/** A time, with `value` undefined if `written` could not be read. Negative times stand for unknown. */
export function checkedTime(field: string, written: unknown, value: number | undefined): number {
  if (value === undefined) throw badValue(field, written, 'a number of seconds');
  if (!(Math.abs(value) <= MAX_SECONDS)) {
    const tick = tickOf(value);
    throw badValue(field, written, `at most 1e12 seconds${tick ? ` (it looks like ${tick.name} since 1970)` : ''}`);
  }
  // Adding 0 turns -0 into 0.
  return value + 0;
}

/** A run time or an estimate. */
export function checkedLength(field: string, written: unknown, value: number | undefined): number {
  const length = checkedTime(field, written, value);
  if (length > 0 && length < MIN_SECONDS) throw badValue(field, written, '0, or at least a microsecond');
  return length;
}

export function checkedWidth(field: string, written: unknown, value: number | undefined): number {
  if (value === undefined || !Number.isInteger(value)) throw badValue(field, written, 'a whole number');
  if (Math.abs(value) > MAX_WIDTH) throw badValue(field, written, 'at most 1,000,000,000');
  return value;
}

/** SWF's status for a state in words, as Slurm and Batsim write them; -1 for no state. */
export function statusOf(state: string): number {
  if (isBlank(state)) return -1;
  return /^(completed(?!_(fail|wall|kill))|cd$)/i.test(state) ? 1 : /^(cancel|ca$)/i.test(state) ? 5 : 0;
}

/** The seconds in [D-][HH:]MM:SS, whose first part may be any size. */
export function parseClockDuration(text: string): number | undefined {
  const match = /^(?:(\d+)-)?(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)$/.exec(text);
  if (!match) return undefined;
  const [, days = '0', hours, minutes, seconds] = match;
  if (hours !== undefined && +minutes > 59) return undefined;
  return +days * 86_400 + +(hours ?? 0) * 3600 + +minutes * 60 + +seconds;
}

/** `expected` says how the value should have been written. */
export function required<Value>(field: string, written: unknown, value: Value | undefined, expected: string): Value {
  if (value === undefined) throw badValue(field, written, expected);
  return value;
}

/** The MB in 4000M, 62.50G or 16gb. `plain` is the MB in a number without a unit. */
export function parseMegabytes(text: string, plain = 1): number | undefined {
  const match = /^(\d{1,20}(?:\.\d+)?) ?(?:([kmgtp])(?:i?b)?|(b))?$/i.exec(text);
  if (!match) return undefined;
  const unit = match[2] ?? match[3];
  return Number(match[1]) * (unit ? 1024 ** ('bkmgtp'.indexOf(unit.toLowerCase()) - 2) : plain);
}

export function wholeNumberIn(text: string | undefined): number | undefined {
  return text !== undefined && /^\d{1,17}$/.test(text) ? Number(text) : undefined;
}

/** Seconds since 1970, perhaps with a fraction. Both 0 and -1 stand for none, and give 0. */
export function epochTime(field: string, written: string | undefined): number {
  if (written === '-1') return 0;
  const seconds = /^\d+(\.\d*)?$/.test(written ?? '') ? Number(written) : undefined;
  return checkedTime(field, written, required(field, written, seconds, 'seconds since 1970'));
}
