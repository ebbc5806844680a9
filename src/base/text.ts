// Numbers, durations and users' text as people read them. Nothing here depends on the locale.

/** Control characters, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Text from a log or a policy, with whatever a terminal would act on spelled out. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Indented JSON that is safe to print: `JSON.stringify` leaves some control characters as they are. */
export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2).split('\n').map(printable).join('\n')}\n`;
}

/** A word as it must be typed in a shell. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A value as an error message shows it: text in quotes, and nothing very long. */
export function quoted(value: unknown): string {
  let text: string;
  try {
    text = typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value);
  } catch {
    text = 'an object';
  }
  const shown = printable(text.length > 60 ? `${text.slice(0, 60)}…` : text);
  return typeof value === 'string' ? `"${shown}"` : shown;
}

/** 1234567.8 as "1,234,568", or with the decimals asked for. */
export function grouped(value: number, decimals = 0): string {
  const [whole, fraction] = value.toFixed(decimals).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction === undefined ? '' : `.${fraction}`);
}

/** Three significant digits, and every digit before the point. */
export function figure(value: number): string {
  const size = Math.abs(value);
  return grouped(value, size >= 99.95 ? 0 : size >= 9.995 ? 1 : 2);
}

export function percent(share: number): string {
  return `${grouped(share * 100, 1)}%`;
}

/** "1 job", "2,000 jobs". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** "a", "a or b", "a, b or c". */
export function listed(items: readonly string[], conjunction: 'and' | 'or'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** "a, b, c and 4 more". `rest` gives other words for those that are not named. */
export function firstFew(items: readonly string[], rest = (count: number) => `${grouped(count)} more`): string {
  return listed(items.slice(0, 3).concat(items.length > 3 ? rest(items.length - 3) : []), 'and');
}

const SECONDS_IN = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

/** Seconds in the two largest units that apply: "42s", "3m 05s", "2h 10m", "4d 07h". */
export function duration(seconds: number): string {
  if (seconds < 0) return `-${duration(-seconds)}`;
  if (seconds < 59.5) return `${Number(seconds.toFixed(seconds < 10 ? 2 : 0))}s`;
  const pair = (large: keyof typeof SECONDS_IN, small: keyof typeof SECONDS_IN): string => {
    const total = Math.round(seconds / SECONDS_IN[small]);
    const ratio = SECONDS_IN[large] / SECONDS_IN[small];
    return `${grouped(Math.floor(total / ratio))}${large} ${String(total % ratio).padStart(2, '0')}${small}`;
  };
  return seconds < 3599.5 ? pair('m', 's') : seconds < 86_370 ? pair('h', 'm') : pair('d', 'h');
}

/** Seconds as one would type them, in the largest unit that divides them: "90m", "2d". */
export function shortDuration(seconds: number): string {
  const unit = (['d', 'h', 'm'] as const).find((one) => seconds % SECONDS_IN[one] === 0) ?? 's';
  return `${seconds / SECONDS_IN[unit]}${unit}`;
}

/** The seconds in "90d", "1h30m" or "1.5w"; undefined for any other text, a bare number included. */
export function parseDuration(text: string): number | undefined {
  if (!/^(\d+(\.\d+)?[smhdw] ?)+$/.test(text)) return undefined;
  let seconds = 0;
  for (const [, amount, unit] of text.matchAll(/([\d.]+)(\w)/g)) {
    seconds += Number(amount) * SECONDS_IN[unit as keyof typeof SECONDS_IN];
  }
  return seconds;
}

/** A decimal number; undefined for the other text that `Number` accepts, such as "" and "0x10". */
export function parseNumber(text: string): number | undefined {
  return /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) ? Number(text) : undefined;
}
