// What `schedsim validate --report` writes.
import { duration, grouped, percent } from '../../base/text.ts';
import type { Validation } from '../../validation/validate.ts';
import type { Trace } from '../../workload/trace.ts';
import { html } from '../html/markup.ts';
import { htmlFacts, htmlTable, pageOf, type Section, warningBox } from '../html/page.ts';
import { waitingSection } from '../html/profile-page.ts';
import { setUp } from '../terminal/summary.ts';
import { groupCharts, timeCharts } from './charts.ts';
import {
  causesNote,
  clockOf,
  FITTED,
  findingOf,
  groupTables,
  idleSummary,
  placeOf,
  undivided,
  verdictOf,
  waitRows,
} from './words.ts';

const MOST_ROWS = 16;

function idleSection({ idle, timeline, processors }: Validation, trace: Trace): Section {
  const clock = clockOf(trace, timeline.from);
  const longest = new Set(idle.spans.toSorted((one, other) => other.duration - one.duration).slice(0, MOST_ROWS));
  const rows = idle.spans
    .filter((span) => longest.has(span))
    .map((span) => [
      clock(span.start) + placeOf(span, trace) + (span.beforeLog ? ' (before any job of the log ran)' : ''),
      duration(span.duration),
      grouped(span.waiting),
      grouped((span.part?.processors ?? processors) - span.processors),
    ]);
  const shown = idle.spans.length > MOST_ROWS ? ` The ${MOST_ROWS} longest are listed.` : '';
  return {
    title: 'Idle spans',
    note: `${idleSummary(idle.spans)}: at most ${percent(idle.idleUse)} was in use, for ${duration(idle.idleFor)} or more.${shown} --outages-out writes them as a scenario.`,
    body: rows.length > 0 ? [htmlTable([['From', 'length', 'jobs waiting', 'processors in use'], ...rows])] : [],
  };
}

export function validationPage(validation: Validation, trace: Trace): string {
  const { causes, fitted, match, warnings, version } = validation;
  const charts = groupCharts(validation);
  const lead = html`<div class="box${match !== 'close' && ' warning'}"><p class="verdict">${verdictOf(validation)}</p>
${fitted && html`<p class="note">${FITTED}</p>`}</div>
${htmlTable(waitRows(validation))}${warningBox(warnings)}`;
  const items = causes.map(
    (cause) => html`<li><p>${findingOf(cause)}</p><p class="note">Next: ${cause.next}</p></li>\n`,
  );
  const sections: Section[] = [
    {
      title: 'Likely causes',
      note: causesNote(validation),
      body: items.length > 0 ? [html`<ol>${items}</ol>`] : [],
    },
    waitingSection(validation.waiting, false),
    {
      title: 'Over time',
      note: 'The same jobs on both sides, with the widths and run times of the replay.',
      charts: timeCharts(validation),
    },
    ...groupTables(validation, MOST_ROWS).map(({ heading, rows, rest }) => ({
      title: `By ${heading === 'Processors' ? 'width' : heading.toLowerCase()}`,
      body: [
        html`<div class="grid"><div>${htmlTable(rows)}${rest && html`<p class="note">${rest}</p>`}</div>
<figure>${charts[heading]}</figure></div>`,
      ],
    })),
    idleSection(validation, trace),
    { title: 'What was replayed', body: [htmlFacts([...setUp(validation), ['SHA-256', trace.sha256]])] },
  ];
  const footer = `schedsim ${version}. Ratios are simulated over recorded, and both waits of a job count from one time. ${undivided(validation).join('')}`;
  return pageOf(`${trace.name}: replayed and recorded`, lead, sections, footer);
}
