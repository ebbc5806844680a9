import { VERSION } from '../../base/package.ts';
import type { Profile } from '../../workload/profile.ts';
import { workloadCharts } from '../charts/workload-charts.ts';
import { profileFacts, profileTables } from '../terminal/profile.ts';
import { html } from './markup.ts';
import { htmlFacts, htmlTable, pageOf, type Section, warningBox } from './page.ts';

export function workloadSection(label: string, profile: Profile): Section {
  const tables = profileTables(profile).map((rows) => htmlTable(rows));
  return {
    title: `Workload: ${label}`,
    note: 'The jobs as logged, before any is killed at its estimate. CV is the standard deviation over the mean.',
    body: [html`<div class="grid">${htmlFacts(profileFacts(profile))}<div>${tables}</div></div>`],
    charts: workloadCharts(label, profile),
  };
}

export function profilePage(profile: Profile): string {
  const { name, header, sha256 } = profile.trace;
  const lines = header.map((line) => html`${line.replaceAll('\t', ' ')}\n`);
  const sections = [
    workloadSection(name, profile),
    { title: 'Header', body: header.length > 0 ? [html`<pre>${lines}</pre>`] : [] },
  ];
  return pageOf(name, warningBox(profile.warnings), sections, `schedsim ${VERSION}. SHA-256 of the log: ${sha256}`);
}
