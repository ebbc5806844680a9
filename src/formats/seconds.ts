// What the size of a time says about it.

const DAY = 86_400;
/** The clocks of a cluster's hosts differ by less than this. */
const CLOCK_SKEW = 60;
const TICKS = [
  { perSecond: 1e3, name: 'milliseconds' },
  { perSecond: 1e6, name: 'microseconds' },
  { perSecond: 1e9, name: 'nanoseconds' },
];

/** Takes from a difference of times the noise that their size left in it. */
export function toMicroseconds(seconds: number): number {
  return Number.isInteger(seconds) ? seconds : Math.round(seconds * 1e6) / 1e6;
}

/** From 1990 to 2096. No log is as long as that, so such a submit is a date. */
export function isEpochTime(seconds: number): boolean {
  return seconds > 6.3e8 && seconds < 4e9;
}

/** The part of a second in which a number is a time since 1970, if there is one. */
export function tickOf(time: number): (typeof TICKS)[number] | undefined {
  return TICKS.find(({ perSecond }) => isEpochTime(time / perSecond));
}

/** Whether a time, in a log of dates, is 0 in some zone, or the largest that its type holds. */
export function isPlaceholder(time: number): boolean {
  return time < DAY || time >= 4e9;
}

/** Whether a time that must follow a job's submit stands for none. Where a log counts from 0, a job may start at 0. */
export function isUnset(time: number, submit: number): boolean {
  return isEpochTime(submit) ? isPlaceholder(time) : time < 0 || (time === 0 && submit > CLOCK_SKEW);
}
