// The Standard Workload Format of the Parallel Workloads Archive.
import { parseNumber } from '../../base/text.ts';
import { headerValue } from '../../workload/trace.ts';
import type { Chunks } from '../bytes.ts';
import { MAX_WIDTH } from '../limits.ts';
import type { Format, Log } from '../log.ts';
import { blocksOf, decoded, LINE_FEED } from '../text.ts';
import { addRecord, splitFields } from './line.ts';
import { joinParts } from './parts.ts';
import { FIELD, FIELD_COUNT, scanPlainLines } from './scan.ts';

const ROWS_JUDGED = 10;

export const swf: Format = {
  recognises(sample, { columns }) {
    if (columns) return 'no';
    const rows = sample
      .filter((line) => !/^\s*([;#]|$)/.test(line))
      .slice(0, ROWS_JUDGED)
      .map(splitFields);
    if (rows.length > 0 && (isRecord(rows[0]) || namesSwfColumns(rows[0]))) return 'surely';
    const numbers = rows.some(
      (fields) => fields.length > 3 && fields.every((field) => parseNumber(field) !== undefined),
    );
    return rows.length === 0 || numbers || rows.some(isRecord) || /^\s*; *\w+:/.test(sample[0]) ? 'perhaps' : 'no';
  },
  read,
};

function isRecord(fields: readonly string[]): boolean {
  return (
    fields.length >= FIELD_COUNT &&
    fields.slice(1, FIELD.estimate).every((field) => /^(-?[\d.,]+(e[-+]?\d+)?|)$/i.test(field)) &&
    fields[FIELD.submit] !== ''
  );
}

/** A table whose columns are in any other order is read by their names, as CSV. */
function namesSwfColumns(fields: readonly string[]): boolean {
  const names = [FIELD.submit, FIELD.wait, FIELD.run, FIELD.status].map((at) => fields[at]);
  return (
    namesColumns(fields) &&
    /(sub|arr).*\n.*wait.*\n.*(run|exec|dur).*\n.*stat/i.test(names.map((name) => name.slice(0, 40)).join('\n'))
  );
}

async function read(text: Chunks, log: Log): Promise<void> {
  /** How many fields the first record has. */
  let usualCount: number | undefined;

  function readLine(line: string): void {
    const trimmed = line.trim();
    if (/^[;#]/.test(trimmed)) {
      if (log.columns.count === 0) log.addHeaderLine(trimmed.replace(/^[;#] ?/, ''));
    } else if (!/^[\s,"]*$/.test(trimmed)) {
      const fields = splitFields(line);
      if (log.columns.count === 0 && namesColumns(fields)) return;
      usualCount ??= log.columns.count === 0 ? Math.max(fields.length, FIELD_COUNT) : FIELD_COUNT;
      const expected = usualCount;
      log.attempt(() => addRecord(fields, expected, log));
    }
  }

  for await (const block of blocksOf(text, log)) {
    for (let at = scanPlainLines(block, 0, log); at < block.length; ) {
      const end = block.indexOf(LINE_FEED, at);
      log.line++;
      if (end > at) readLine(decoded(block.subarray(at, end)));
      at = scanPlainLines(block, end + 1, log);
    }
  }
  applyHeader(log);
}

function namesColumns(fields: readonly string[]): boolean {
  return fields.length >= FIELD_COUNT && fields.every((field) => parseNumber(field) === undefined);
}

function applyHeader(log: Log): void {
  log.processors = sizeIn(log, 'MaxProcs') ?? sizeIn(log, 'MaxNodes');
  log.startTime = parseNumber(headerValue(log.header, 'UnixStartTime') ?? '');
  log.timezone ??= headerValue(log.header, 'TimeZoneString');
  const preemption = headerValue(log.header, 'Preemption') ?? '';
  if (/^(yes|double)\b/i.test(preemption)) joinParts(log, /^double/i.test(preemption));
}

/** The positive number that a header value begins with. */
function sizeIn(log: Log, key: string): number | undefined {
  const digits = /^\+?(\d{1,3}(,\d{3})+(?!\d)|\d+)/.exec(headerValue(log.header, key) ?? '')?.[1];
  const size = Number(digits?.replaceAll(',', ''));
  if (size > MAX_WIDTH) throw log.refusal(`the header's ${key} is over the limit of 1,000,000,000. Correct it`);
  return size > 0 ? size : undefined;
}
