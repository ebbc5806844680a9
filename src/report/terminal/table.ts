import { printable } from '../../base/text.ts';
import type { Style } from './style.ts';

/** Aligned columns under a bold first row. The first `textColumns` are set left, and the rest, figures, right. */
export function table(rows: readonly (readonly string[])[], style: Style, textColumns = 1): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  const aligned = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  const [heading, ...body] = cells.map((row) => row.map(aligned).join('  ').trimEnd());
  return [style.bold(heading), ...body];
}

/** Names on the left and their values on the right. An empty name continues the one above. */
export function facts(rows: readonly (readonly [name: string, value: string])[], style: Style): string[] {
  const width = Math.max(...rows.map(([name]) => printable(name).length));
  return rows.map(([name, value]) => `${style.dim(printable(name).padEnd(width))}  ${printable(value)}`);
}

export function orDash(value: number | null | undefined, show: (value: number) => string): string {
  return value === null || value === undefined ? '-' : show(value);
}

export function warningLines(warnings: readonly string[], style: Style): string[] {
  return warnings.map((warning) => `${style.warning('warning:')} ${printable(warning)}`);
}

/** Blocks of lines, with an empty line between those that have any. */
export function page(...blocks: readonly (readonly string[])[]): string {
  const filled = blocks.filter((block) => block.length > 0);
  return `${filled.map((block) => block.join('\n')).join('\n\n')}\n`;
}
