// The Standard Workload Format of the Parallel Workloads Archive.
import { parseNumber } from '../../base/text.ts';
import { headerValue } from '../../workload/trace.ts';
import { MAX_WIDTH } from '../limits.ts';
import type { Log, Reader } from '../log.ts';
import { blocksOf, decoded, LINE_FEED } from '../text.ts';
import { addRecord, splitFields } from './line.ts';
import { joinParts } from './parts.ts';
import { FIELD_COUNT, scanPlainLines } from './scan.ts';

export const read: Reader = async (text, log) => {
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
};

function namesColumns(fields: readonly string[]): boolean {
  return fields.length >= FIELD_COUNT && fields.every((field) => parseNumber(field) === undefined);
}

function applyHeader(log: Log): void {
  log.processors = sizeIn(log, 'MaxProcs') ?? sizeIn(log, 'MaxNodes');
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
