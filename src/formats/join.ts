// Makes one log of several files, each of which has been read by itself.
import { counted, grouped, quoted } from '../base/text.ts';
import { type Reason, tallyUp } from '../workload/reasons.ts';
import type { Format, Log } from './log.ts';
import { eachRepeat, isCopy } from './repeats.ts';

export interface Reading {
  readonly name: string;
  readonly format: Omit<Format, 'recognises'>;
  readonly log: Log;
  readonly sha256: string;
}

/** `day2` comes before `day10`, whatever the locale. */
export function byName(one: Reading, other: Reading): number {
  const [first, second] = [one, other].map(({ log }) =>
    log.label.replace(/\d+/g, (digits) => digits.padStart(20, '0')),
  );
  return first < second ? -1 : first > second ? 1 : 0;
}

/** Fills `whole`. Refuses files that do not seem to be parts of one machine's history. */
export function join(readings: readonly Reading[], whole: Log): void {
  const parts = readings.filter(({ log }) => log.columns.count > 0);
  checkAlike(parts, whole);
  const logs = parts.map(({ log }) => log);
  whole.processors = logs.find((log) => log.processors !== undefined)?.processors;
  whole.timezone = logs[0]?.timezone;
  whole.localClock = logs.every((log) => log.localClock);
  whole.slurmVersion = logs.findLast((log) => log.slurmVersion)?.slurmVersion;
  whole.unit = logs[0]?.unit;
  whole.wholeMachine = logs.some((log) => log.wholeMachine);
  if (logs[0]?.startTime !== undefined)
    whole.startTime = logs.reduce((first, log) => Math.min(first, log.startTime ?? 0), Infinity);
  for (const line of logs[0]?.header ?? [])
    if (!/^\W*(UnixStartTime|StartTime|EndTime)\b/i.test(line)) whole.addHeaderLine(line);

  const partOf = new Int32Array(logs.reduce((sum, log) => sum + log.columns.count, 0));
  for (const [part, log] of logs.entries()) {
    partOf.fill(part, whole.columns.count, whole.columns.count + log.columns.count);
    whole.columns.appendAll(log.columns, (log.startTime ?? 0) - (whole.startTime ?? 0));
  }
  for (const { log } of readings) {
    for (const tally of ['skipped', 'altered'] as const) {
      for (const [reason, count] of Object.entries(log[tally])) tallyUp(whole[tally], reason as Reason, count);
    }
  }
  gatherWarnings(readings, whole);
  if (parts.length > 1) dropCopies(whole, logs, partOf, parts[0].format);
}

function checkAlike(parts: readonly Reading[], whole: Log): void {
  const traits: ((part: Reading) => string | undefined)[] = [
    ({ name }) => `is ${name}`,
    ({ log }) => (log.processors === undefined ? undefined : `has ${grouped(log.processors)} processors`),
    ({ log }) => log.cluster && `is of the cluster ${quoted(log.cluster)}`,
    ({ log }) => `counts ${log.unit ?? 'cores'}`,
    ({ log }) => (log.numbered ? 'has no ids' : 'has ids'),
    ({ log }) => (log.startTime === undefined ? 'has no dates' : 'has dates'),
  ];
  for (const trait of traits) {
    const [first, ...rest] = parts.filter((part) => trait(part) !== undefined);
    const other = rest.find((part) => trait(part) !== trait(first));
    if (!other) continue;
    throw whole.refusal(
      `${first.log.label} ${trait(first)} but ${other.log.label} ${trait(other)}, so they are not one log. Name the files of one`,
    );
  }
}

/** A warning that differs from file to file only in its numbers is given once. */
function gatherWarnings(readings: readonly Reading[], whole: Log): void {
  const kinds = new Map<string, { label: string; text: string; files: number; same: boolean }>();
  for (const { log } of readings) {
    for (const text of log.warnings()) {
      const key = text.replace(/"[^"]*"|[\d,]+|s\b/g, '');
      const kind = kinds.get(key) ?? { label: log.label, text, files: 0, same: true };
      kinds.set(key, { ...kind, files: kind.files + 1, same: kind.same && kind.text === text });
    }
  }
  for (const { label, text, files, same } of kinds.values()) {
    if (same && files === readings.length) whole.warn(text);
    else whole.warn(`${label}${files > 1 ? `, and likewise ${counted(files - 1, 'more file')}` : ''}: ${text}`);
  }
}

/** Exports of neighbouring periods both hold the jobs that ran across the boundary. */
function dropCopies(whole: Log, logs: readonly Log[], partOf: Int32Array, { accounting }: Reading['format']): void {
  const { columns } = whole;
  const spans = logs.map(() => ({ first: Infinity, last: -Infinity }));
  for (let at = 0; at < columns.count; at++) {
    const span = spans[partOf[at]];
    [span.first, span.last] = [Math.min(span.first, columns.submit[at]), Math.max(span.last, columns.submit[at])];
  }
  if (logs[0].numbered) {
    renumber(whole, logs, spans);
    return;
  }
  const copy = new Uint8Array(columns.count);
  const visit = (earlier: number, later: number): void => {
    const [one, other] = [partOf[earlier], partOf[later]];
    if (one === other) return;
    if (whole.startTime !== undefined && isCopy(whole, earlier, later)) copy[later] = 1;
    else if (!accounting && spans[one].first <= spans[other].last && spans[other].first <= spans[one].last) {
      throw whole.refusal(
        `${logs[one].label} and ${logs[other].label} cover the same time, and each has a job ${quoted(columns.idAt(later))}, ` +
          'so they are not one log. Name the files of one',
      );
    }
  };
  eachRepeat(whole, visit, 'any user');
  const before = columns.count;
  if (copy.includes(1)) columns.keepOnly((at) => copy[at] === 0);
  tallyUp(whole.skipped, 'inAnotherFile', before - columns.count);
}

/** Without ids, nothing tells whether a job is in two files, so they must follow one another. */
function renumber(whole: Log, logs: readonly Log[], spans: readonly { first: number; last: number }[]): void {
  const parts = spans.map((span, part) => ({ ...span, label: logs[part].label }));
  parts.sort((one, other) => one.first - other.first || one.last - other.last);
  const at = parts.findIndex(({ first }, part) => part > 0 && first < parts[part - 1].last);
  if (at > 0) {
    throw whole.refusal(
      `${parts[at - 1].label} and ${parts[at].label} cover the same time, and no ids show which jobs are in both. Add a column named job`,
    );
  }
  for (let row = 0; row < whole.columns.count; row++) whole.columns.id[row] = row + 1;
}
