// What `schedsim validate` prints.
import { printable } from '../../base/text.ts';
import type { Validation } from '../../validation/validate.ts';
import type { Waiting } from '../../validation/waiting.ts';
import type { Style } from '../terminal/style.ts';
import { setUp } from '../terminal/summary.ts';
import { facts, page, table, warningLines } from '../terminal/table.ts';
import { WAITING_TITLE, waitingReport } from './waiting.ts';
import { causesNote, FITTED, findingOf, groupTables, idleSummary, undivided, verdictOf, waitRows } from './words.ts';

const MOST_ROWS = 8;
const COLUMNS = 100;

function wrapped(text: string, first = '', later = first): string[] {
  const lines = printable(text).match(new RegExp(`\\S.{0,${COLUMNS - first.length - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line, at) => (at === 0 ? first : later) + line);
}

export function waitingLines(waiting: readonly Waiting[], style: Style, forecasts = true): string[] {
  if (waiting.length === 0) return [];
  const { outlook, rows, key } = waitingReport(waiting, MOST_ROWS, forecasts);
  return [style.bold(WAITING_TITLE), ...wrapped(outlook), '', ...table(rows, style), ...wrapped(key).map(style.dim)];
}

/** `outagesFile` is where the idle spans were written, if they were. */
export function validationText(validation: Validation, style: Style, outagesFile?: string): string {
  const { causes, fitted, idle, warnings } = validation;
  const causeLines = causes.flatMap((cause, at) => [
    ...wrapped(findingOf(cause), `${at + 1}.`.padEnd(4), '    '),
    ...wrapped(`Next: ${cause.next}`, '    ').map(style.dim),
  ]);
  const written = outagesFile === undefined ? '' : `; written to ${outagesFile}`;
  const idleFact: [string, string][] =
    idle.spans.length > 0 || written ? [['Idle', idleSummary(idle.spans) + written]] : [];
  return page(
    facts([...setUp(validation), ...idleFact], style),
    [...wrapped(verdictOf(validation)).map(style.bold), ...(fitted ? wrapped(FITTED) : [])],
    table(waitRows(validation), style),
    causes.length > 0
      ? [style.bold('Likely causes'), ...wrapped(causesNote(validation)).map(style.dim), ...causeLines]
      : [],
    waitingLines(validation.waiting, style, false),
    ...groupTables(validation, MOST_ROWS).map(({ rows, rest }) => [
      ...table(rows, style),
      ...(rest ? [style.dim(rest)] : []),
    ]),
    undivided(validation).map(style.dim),
    warningLines(warnings, style),
  );
}
