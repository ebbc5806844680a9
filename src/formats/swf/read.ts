// The Standard Workload Format of the Parallel Workloads Archive.
import { parseNumber, quoted } from '../../base/text.ts';
import type { Chunks } from '../bytes.ts';
import type { Format, Log } from '../log.ts';
import { blocksOf, decoded, LINE_FEED } from '../text.ts';
import { applyHeader, commentText, isComment, isRow, misplacedColumn, namesColumns } from './header.ts';
import { isGwf, isOwf } from './kin.ts';
import { addRecord, numberReader, splitFields } from './line.ts';
import { FIELD, FIELD_COUNT, scanPlainLines } from './scan.ts';

const ROWS_JUDGED = 10;

export const swf: Format = {
  recognises(sample, { columns }) {
    if (columns || isGwf(sample) || isOwf(sample)) return 'no';
    // Such a table is read by its names, as CSV, if it can be.
    if (misplacedColumn(sample)) return 'perhaps';
    const rows = sample
      .filter(isRow)
      .slice(0, ROWS_JUDGED)
      .map((line) => splitFields(line));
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

function namesSwfColumns(fields: readonly string[]): boolean {
  const names = [FIELD.submit, FIELD.wait, FIELD.run, FIELD.status].map((at) => fields[at]);
  return (
    namesColumns(fields) &&
    /(sub|arr).*\n.*wait.*\n.*(run|exec|dur).*\n.*stat/i.test(names.map((name) => name.slice(0, 40)).join('\n'))
  );
}

async function read(text: Chunks, log: Log, sample: readonly string[]): Promise<void> {
  const misplaced = log.settings.format === undefined ? misplacedColumn(sample) : undefined;
  if (misplaced) {
    throw log.refusal(
      `field ${misplaced.field} is named ${quoted(misplaced.name)}, which is not SWF's order. Save the log as CSV with ` +
        'the columns submit, run and procs, or give --format swf if the names are wrong',
      misplaced.line,
    );
  }
  const numberIn = numberReader(log, sample.filter(isRow));
  /** How many fields the first record has. */
  let usualCount: number | undefined;

  function readLine(line: string): void {
    if (isComment(line)) {
      if (log.columns.count === 0) log.addHeaderLine(commentText(line));
    } else if (isRow(line)) {
      const fields = splitFields(line);
      if (log.columns.count === 0 && namesColumns(fields)) return;
      if (usualCount === undefined && parseNumber(fields[FIELD_COUNT] ?? '') !== undefined) {
        log.warn(
          `Line ${log.line} has ${fields.length} fields. The first ${FIELD_COUNT} of each line are read as SWF.`,
        );
      }
      usualCount ??= Math.max(fields.length, FIELD_COUNT);
      const expected = usualCount;
      log.attempt(() => addRecord(fields, expected, numberIn, log));
    }
  }

  // The scanner knows only decimal points, and would take a first row of numbers for a record whatever it is.
  const scan = (block: Buffer, from: number): number =>
    usualCount === undefined || log.settings.decimalMark === 'comma' ? from : scanPlainLines(block, from, log);
  for await (const block of blocksOf(text, log)) {
    for (let at = scan(block, 0); at < block.length; ) {
      const end = block.indexOf(LINE_FEED, at);
      log.line++;
      if (end > at) readLine(decoded(block.subarray(at, end)));
      at = scan(block, end + 1);
    }
  }
  applyHeader(log);
}
