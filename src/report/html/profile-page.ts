import { VERSION } from '../../base/package.ts';
import type { Waiting } from '../../validation/waiting.ts';
import type { Profile } from '../../workload/profile.ts';
import { workloadCharts } from '../charts/workload-charts.ts';
import { profileFacts, profileTables } from '../terminal/profile.ts';
import { WAITING_TITLE, waitingReport } from '../validation/waiting.ts';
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

const MOST_PARTITIONS = 16;

export function waitingSection(waiting: readonly Waiting[], forecasts = true): Section {
  const { outlook, rows, key } = waitingReport(waiting, MOST_PARTITIONS, forecasts);
  const body = [html`<p>${outlook}</p>${htmlTable(rows)}<p class="note">${key}</p>`];
  return { title: WAITING_TITLE, body: waiting.length > 0 ? body : [] };
}

export function profilePage(profile: Profile, waiting: readonly Waiting[]): string {
  const { name, header, sha256 } = profile.trace;
  const lines = header.map((line) => html`${line.replaceAll('\t', ' ')}\n`);
  const sections = [
    workloadSection(name, profile),
    waitingSection(waiting),
    { title: 'Header', body: header.length > 0 ? [html`<pre>${lines}</pre>`] : [] },
  ];
  return pageOf(name, warningBox(profile.warnings), sections, `schedsim ${VERSION}. SHA-256 of the log: ${sha256}`);
}
