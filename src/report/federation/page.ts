import { listed } from '../../base/text.ts';
import type { FederationSummary } from '../../federation/summary.ts';
import { html } from '../html/markup.ts';
import { htmlFacts, htmlTable, pageOf, warningBox } from '../html/page.ts';
import { flowChart, gainChart, periodChart } from './charts.ts';
import {
  ALL_SITES,
  CAVEAT,
  federationFacts,
  findings,
  flowRows,
  gainRows,
  siteFacts,
  tailRows,
  warningsIn,
} from './words.ts';

export function federationPage(summary: FederationSummary): string {
  const { sites, overall, routing } = summary;
  const [headline, ...details] = findings(summary);
  const lead = html`<div class="box"><p class="verdict">${headline}</p>${details.map((text) => html`<p>${text}</p>`)}
<p class="note">${CAVEAT}</p></div>${warningBox(warningsIn(summary))}`;
  const hashes = [...sites.flatMap(({ trace, policy }) => [trace, policy]), routing].flatMap(
    ({ name, sha256 }): [string, string][] => (sha256 === undefined ? [] : [[name, `SHA-256 ${sha256}`]]),
  );
  const sections = [
    {
      title: 'Who gains and who pays',
      note: "Each site's figures are of its own jobs, wherever they ran. A wait counts from the submit at home.",
      body: [htmlTable(gainRows(summary)), htmlTable(tailRows(summary))],
      charts: gainChart(summary),
    },
    {
      title: 'Where the jobs ran',
      body: [htmlFacts(federationFacts(summary)), htmlTable(flowRows(summary))],
      charts: [flowChart(summary, 'jobs'), flowChart(summary, 'work')],
    },
    {
      title: 'Period by period',
      charts: [...sites.flatMap((site) => periodChart(site.name, site)), ...periodChart(ALL_SITES, overall)],
    },
    { title: 'The sites', body: sites.map((site) => htmlFacts(siteFacts(site))) },
  ];
  const names = sites.map(({ name }) => name);
  const title = `Sharing jobs between ${names.length > 4 ? `${names.length} sites` : listed(names, 'and')}`;
  return pageOf(title, lead, sections, html`schedsim ${summary.version}${htmlFacts(hashes)}`);
}
