// What `schedsim tune` prints.
import { printable } from '../../base/text.ts';
import type { Style } from '../terminal/style.ts';
import { facts, page, table, warningLines } from '../terminal/table.ts';
import { type Account, adviceOf, CAVEAT, factsOf, findingOf, parameterRows, partRows } from './words.ts';

export function tuningText(account: Account, style: Style): string {
  const { tuning } = account;
  const { headline, details } = findingOf(account);
  return page(
    [style.bold(printable(headline)), ...details.map(printable)],
    ...adviceOf(account).map(({ heading, lines }) => [heading, ...lines.map((line) => `  ${printable(line)}`)]),
    facts(factsOf(account), style),
    table(parameterRows(tuning), style, 2),
    table(partRows(tuning), style),
    warningLines(tuning.warnings, style),
    [style.dim(CAVEAT)],
  );
}
