import { parseNumber } from './text.ts';

export type Cell = string | number | boolean | null | undefined;

/** One CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe; a missing value is empty. */
export function csvCell(value: Cell): string {
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  if (typeof value !== 'string') return String(value);
  const text = /^(\s*[=+\-@]|[\t\r])/.test(value) && parseNumber(value) === undefined ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvRow(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}
