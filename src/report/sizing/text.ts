// What `schedsim size` prints.
import { printable } from '../../base/text.ts';
import type { Sizing } from '../../sizing/sizing.ts';
import type { Style } from '../terminal/style.ts';
import { facts, page, table, warningLines } from '../terminal/table.ts';
import { CAVEAT, curveRows, factsOf, findingOf } from './words.ts';

const MOST_ROWS = 9;

export function sizingText(sizing: Sizing, style: Style): string {
  const { headline, details } = findingOf(sizing);
  return page(
    [style.bold(printable(headline)), ...details.map(printable)],
    table(curveRows(sizing, sizing.loads[0], MOST_ROWS), style, 2),
    facts(factsOf(sizing), style),
    warningLines(sizing.warnings, style),
    [style.dim(CAVEAT)],
  );
}
