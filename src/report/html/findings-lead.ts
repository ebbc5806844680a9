// The first screen of a results page.
import { rankingsOf } from '../../experiment/ranking.ts';
import type { Comparison } from '../../experiment/ratios.ts';
import type { Results } from '../../experiment/results.ts';
import type { Store } from '../../experiment/store.ts';
import { type Finding, findingsOf } from '../findings.ts';
import { fitText, refusedText } from '../qualifications.ts';
import { rankingHeadline, rankingNote, rankingRows } from '../ranking.ts';
import { caveat, shortfalls } from '../verdict.ts';
import { html, type Markup, type Part } from './markup.ts';
import { htmlTable, type Section, warningBox } from './page.ts';

const MOST = { findingsInLead: 2, ranksInLead: 6, findings: 40, ranks: 400, rankings: 8 };

function paragraphs({ headline, details }: Finding): Markup {
  return html`<p class="verdict">${headline}</p>${details.length > 0 && html`<p>${details.join(' ')}</p>`}`;
}

/** What does not fit the first screen comes back as sections. `picture` is a chart of the whole sweep, if it has one. */
export function findingsLead(
  results: Results,
  store: Store,
  comparisons: readonly Comparison[],
  picture: Markup | undefined,
): { lead: Part; sections: Section[] } {
  const findings = findingsOf(results, comparisons);
  // Two arms in one case are ranked by their finding.
  const rankings = comparisons.length === 1 ? [] : rankingsOf(results, store).slice(0, MOST.rankings);
  const [ranking] = rankings;
  const inFull = findings.length <= MOST.findingsInLead || ranking === undefined;
  const winner = findings[results.arms.findIndex(({ label }) => label === ranking?.standings[0].label) - 1];
  const [fit, refused] = [fitText(results), refusedText(results)];
  const said = [
    ...(refused ? [html`<p class="verdict">${refused}</p>`] : []),
    ...(findings.length === 1 ? [] : rankings).map(
      (one) => html`<p class="verdict">${rankingHeadline(results, one, comparisons)}</p>`,
    ),
    ...(inFull
      ? findings.slice(0, MOST.findings).map(paragraphs)
      : [winner && html`<p>${winner.headline} ${winner.details.join(' ')}</p>`]),
    ...(fit ? [html`<p>${fit}</p>`] : []),
  ];
  const tableOf = (one: typeof ranking, most: number): Markup => {
    // Beside a chart there is no room for a verdict that the interval already gives.
    const narrow =
      picture &&
      most === MOST.ranksInLead &&
      one.standings.every(({ periods }) => periods.length === 1 && !periods[0].voided);
    const [heading, ...rows] = rankingRows(results, one).map((row) => (narrow ? row.slice(0, -1) : row));
    const cut = rows.length > most ? `These are ${most} of ${rows.length}. ` : '';
    return html`<div class="ranking">${htmlTable([heading, ...rows.slice(0, most)], 2)}</div><p class="note">${cut}${rankingNote(results, one)}</p>`;
  };
  const glance = [
    ranking &&
      html`<div><h3>Ranking${ranking.log !== null && ` on ${ranking.log}`}</h3>${tableOf(ranking, MOST.ranksInLead)}</div>`,
    picture && html`<figure>${picture}</figure>`,
  ].filter(Boolean);
  const covered = caveat(results, comparisons);
  const lead = [
    said.length > 0 && html`<div class="box">${said}${covered && html`<p class="note">${covered}</p>`}</div>`,
    warningBox(shortfalls(results)),
    glance.length > 1 ? html`<div class="grid glance">${glance}</div>` : glance,
  ];
  const whole = rankings.length > 1 || (ranking && ranking.standings.length > MOST.ranksInLead) ? rankings : [];
  const sections = [
    {
      title: 'The whole ranking',
      body: whole.map((one) => html`${one.log !== null && html`<h3>${one.log}</h3>`}${tableOf(one, MOST.ranks)}`),
    },
    {
      title: `Each against ${results.arms[0].label}`,
      note: findings.length > MOST.findings ? `Only the first ${MOST.findings} are told; the overview has more.` : '',
      body: inFull ? [] : findings.slice(0, MOST.findings).map(paragraphs),
    },
  ];
  return { lead, sections };
}
