// Lengths of time as pandas, Python, databases and ISO 8601 write them. Months and years have no fixed length.
import { toMicroseconds } from '../seconds.ts';
import { parseClockDuration } from '../values.ts';

const LONGEST = 100;
const DAY = 86_400;
/** The names of each unit, and the seconds in it. */
const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ns|nanos(econds?)?)$/, 1e-9],
  [/^([uµμ]s|micros(econds?)?)$/, 1e-6],
  [/^(ms|msecs?|millis(econds?)?)$/, 1e-3],
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];
const AMOUNT = String.raw`(?:(\d+(?:[.,]\d+)?)`;
const ISO = new RegExp(
  `^(-?)P(?=.)(?:0+Y)?(?:0+M)?${AMOUNT}W)?${AMOUNT}D)?(?:T(?=.)${AMOUNT}H)?${AMOUNT}M)?${AMOUNT}S)?)?$`,
);
const ISO_UNITS = [7 * DAY, DAY, 3600, 60, 1];
/** "-1 days +23:59:59", "1 day, 2:03:04", "1 02:03:04", "1.02:03:04" and "1:02:03:04". */
const DAYS_AND_CLOCK = /^(-?\d+)(?: ?(?:days?|d),? \+?|[ .:])(\d\d?:\d\d:\d\d(?:\.\d+)?)$/i;

export function secondsInUnit(name: string): number | undefined {
  return UNITS.find(([names]) => names.test(name))?.[1];
}

/** The seconds in "0 days 01:30:00", "PT1H30M", "1h30m" or "90 minutes"; undefined for a bare number or clock. */
export function parseLength(written: string): number | undefined {
  if (written.length > LONGEST) return undefined;
  const text = written.normalize('NFKC');
  const [, days, clock] = DAYS_AND_CLOCK.exec(text) ?? [];
  const seconds = clock ? Number(days) * DAY + (parseClockDuration(clock) ?? NaN) : (inIso(text) ?? inWords(text));
  return Number.isNaN(seconds) ? undefined : toMicroseconds(seconds);
}

function inIso(text: string): number | undefined {
  const [, sign, ...amounts] = ISO.exec(text) ?? [];
  if (sign === undefined) return undefined;
  const seconds = ISO_UNITS.reduce((sum, unit, at) => sum + unit * Number(amounts[at]?.replace(',', '.') ?? 0), 0);
  return sign ? -seconds : seconds;
}

function inWords(text: string): number {
  const parts = [...text.toLowerCase().matchAll(/(\d+(?:\.\d+)?) ?(\p{L}+),? ?/guy)];
  if (parts.length === 0 || parts.reduce((length, [part]) => length + part.length, 0) < text.length) return NaN;
  return parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * (secondsInUnit(unit) ?? NaN), 0);
}
