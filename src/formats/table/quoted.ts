// Delimited text in which quotes protect separators and line breaks.
import Papa from 'papaparse';
import type { Chunks } from '../bytes.ts';
import type { Log } from '../log.ts';
import { eachLine } from '../text.ts';

/** A cell that runs on for longer is taken for a stray quote. */
const MOST_LINES_A_ROW = 300;
/** Each line with a quote has its row parsed again. */
const MOST_QUOTED_LINES = 50;

const parsers = new Map<string, Papa.Parser>();

/** The cells of one row. Without them, `open` tells whether more text could still close a quote. */
export function splitQuoted(text: string, separator: string): { cells?: string[]; open?: boolean } {
  if (!text.includes('"')) return { cells: text.split(separator) };
  const parser = parsers.get(separator) ?? new Papa.Parser({ delimiter: separator, newline: '\n' });
  if (separator.length === 1) parsers.set(separator, parser);
  const tidy = text.replaceAll(`${separator} "`, () => `${separator}"`).replace(/^ /, '');
  const { data, errors }: Papa.ParseResult<string[]> = parser.parse(`${tidy}\n`, 0, false);
  if (errors.length === 0) return data.length <= 2 ? { cells: data[0] } : {};
  return { open: errors.every(({ code }) => code === 'MissingQuotes') };
}

/** Calls `take` with each row after the first `skip` lines, and the line on which the row begins. */
export async function eachQuotedRow(
  text: Chunks,
  log: Log,
  { lines: skip, separator }: { lines: number; separator: string },
  take: (cells: string[], line: number) => void,
): Promise<void> {
  /** The lines of a row whose quote is still open. */
  let open: string[] = [];
  let quotedLines = 0;

  function giveUp(lastLine: number): void {
    const [firstLine, rest] = [lastLine - open.length + 1, open.slice(1)];
    open = [];
    log.damaged('a quote (") is not closed where its cell ends', firstLine);
    for (const [at, line] of rest.entries()) readLine(line, firstLine + 1 + at);
  }

  function readLine(line: string, number: number): void {
    open.push(line);
    const couldClose = open.length === 1 || line.includes('"');
    if (couldClose) quotedLines = open.length === 1 ? 1 : quotedLines + 1;
    const row = couldClose ? splitQuoted(open.length === 1 ? line : open.join('\n'), separator) : { open: true };
    if (row.cells) {
      const firstLine = number - open.length + 1;
      open = [];
      take(row.cells, firstLine);
    } else if (!row.open || open.length > MOST_LINES_A_ROW || quotedLines > MOST_QUOTED_LINES) {
      giveUp(number);
    }
  }

  await eachLine(text, log, (line) => log.line > skip && readLine(line, log.line));
  while (open.length > 0) giveUp(log.line);
}
