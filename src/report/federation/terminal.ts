// What `schedsim federate` prints.
import { printable } from '../../base/text.ts';
import type { FederationSummary } from '../../federation/summary.ts';
import type { Style } from '../terminal/style.ts';
import { facts, page, table, warningLines } from '../terminal/table.ts';
import { CAVEAT, federationFacts, findings, flowRows, gainRows, siteFacts, tailRows, warningsIn } from './words.ts';

export function federationText(summary: FederationSummary, style: Style): string {
  const [headline, ...details] = findings(summary).map(printable);
  return page(
    [style.bold(headline), ...details],
    ...summary.sites.map((site) => facts(siteFacts(site), style)),
    facts(federationFacts(summary), style),
    ...[flowRows, tailRows, gainRows].map((rows) => table(rows(summary), style)),
    warningLines(warningsIn(summary), style),
    [style.dim(CAVEAT)],
  );
}
