// Databases write 0 for a time that they lack. Among dates, it would stretch a replay or a job back to 1970.
import { type Tally, tallyUp } from '../workload/reasons.ts';
import type { Columns } from './columns.ts';
import { isEpochTime, isPlaceholder, isUnset } from './seconds.ts';

/** Zero, a negative number, and zero as a date that is too early to be read. */
const NO_DATE = /^(0(\.0+)?|-\d+(\.\d+)?(e\+?\d+)?|NaT)$|^000[01]-0[01]-0[01]|\b1969\b/;
const SUSPECT = /\b(1970|2106|9999)\b|^429496729/;

/** Whether text that cannot be read as a date is one of the ways to give none. */
export function isNoDate(text: string): boolean {
  return NO_DATE.test(text);
}

/** Whether a job's start, end or eligible time stands for none. Only a suspect one is read. */
export function standsForNone(text: string, submit: string, read: (text: string) => number | undefined): boolean {
  return isNoDate(text) || (SUSPECT.test(text) && isUnset(read(text) ?? NaN, read(submit) ?? NaN));
}

/**
 * Leaves out the records that were submitted at 0 among dates, and those whose run time is their end less a start of 0.
 * `dated` is whether the format's times are known to count from 1970; otherwise most of them must show it.
 */
export function dropPlaceholders(columns: Columns, skipped: Tally, dated: boolean, startTime = 0): void {
  const { count, submit, run, details } = columns;
  const submitted = (at: number): number => {
    const stated = details.amountAt('submitted', at);
    return stated < 0 ? submit[at] : stated;
  };
  const isZero = (at: number): boolean => (dated ? isPlaceholder(submitted(at)) : submitted(at) <= 0);
  let [zeros, dates] = [0, 0];
  for (let at = 0; at < count && zeros + dates === at; at++) {
    if (isEpochTime(submitted(at))) dates++;
    else if (isZero(at)) zeros++;
  }
  if (zeros > 0 && zeros + dates === count && dates > (dated ? 0 : zeros)) {
    columns.keepOnly((at) => !isZero(at));
    tallyUp(skipped, 'negativeSubmit', zeros);
  }

  const isEnd = (at: number): boolean =>
    isEpochTime(run[at]) && isEpochTime(startTime + submit[at]) && run[at] >= startTime + submitted(at);
  let ends = 0;
  for (let at = 0; at < columns.count; at++) if (isEnd(at)) ends++;
  if (ends > 0) columns.keepOnly((at) => !isEnd(at));
  tallyUp(skipped, 'neverStarted', ends);
}
