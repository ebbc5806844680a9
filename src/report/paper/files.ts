// What goes into a paper: a file for each chart and each table of a sweep.
import { rankingsOf } from '../../experiment/ranking.ts';
import { comparisonsOf } from '../../experiment/ratios.ts';
import type { Results } from '../../experiment/results.ts';
import type { Store } from '../../experiment/store.ts';
import { Chart } from '../charts/chart.ts';
import { chartsOfPage } from '../html/results-page.ts';
import { fitText, refusedText, unlikeText } from '../qualifications.ts';
import { rankingHeadline, rankingNote, rankingRows } from '../ranking.ts';
import { groupRows, hasReplications, measureRows, overviewRows, replicationRows } from '../rows.ts';
import { FAIRNESS_NOTE, hasFairness } from '../site-rows.ts';
import { caveat, meaningOfR } from '../verdict.ts';
import { type PaperTable, TABLE_FORMATS } from './formats.ts';

/** Beyond these a table for each would be thousands of files, and the CSV files serve better. */
const MOST = { arms: 8, cases: 40 };

/** Gives each a name that any file system and LaTeX will take, and that no other has. */
function filesOf(items: readonly { name: string; text: string }[], extension: string): Map<string, string> {
  const files = new Map<string, string>();
  for (const { name, text } of items) {
    const words = name.toLowerCase().replace(/[^a-z0-9]+/g, '-');
    const stem = words.slice(0, 100).replace(/^-|-$/g, '');
    let file = `${stem}.${extension}`;
    for (let copy = 2; files.has(file); copy++) file = `${stem}-${copy}.${extension}`;
    files.set(file, text);
  }
  return files;
}

export function figureFiles(results: Results, store: Store): Map<string, string> {
  const figures = chartsOfPage(results, store).flatMap((chart) =>
    chart instanceof Chart
      ? { name: chart.name, text: `<?xml version="1.0" encoding="UTF-8"?>\n${chart.source}\n` }
      : [],
  );
  return filesOf(figures, 'svg');
}

function tablesOf(results: Results, store: Store): PaperTable[] {
  const { arms, cells, measure } = results;
  const comparisons = comparisonsOf(results, store);
  const fit = [refusedText(results), fitText(results)].map((text) => (text ? ` ${text}` : '')).join('');
  const reading = arms.length > 1 ? `${fit} ${meaningOfR(results)} ${caveat(results, comparisons)}` : fit;
  const table = (name: string, caption: string, rows: string[][], textColumns = 1): PaperTable => ({
    ...{ name, rows, textColumns },
    caption: caption.trimEnd(),
  });
  const byCase = cells.slice(0, arms.length > MOST.arms ? 0 : MOST.cases).flatMap(({ label }, cell) => [
    table(
      `measures ${label}`,
      `The measures on ${label}.${hasFairness(results) ? ` ${FAIRNESS_NOTE}` : ''}`,
      measureRows(results, cell),
    ),
    ...comparisons
      .filter((one) => one.cell === cell)
      .flatMap((one) => {
        const name = `${arms[one.arm].label} ${label}`;
        const unlike = ['', ...unlikeText(results, [one])].join(' ');
        const caption = `${arms[one.arm].label} against ${arms[0].label} on ${label}, by group of jobs.${unlike}${reading}`;
        return [
          table(`groups ${name}`, caption, groupRows(results, one)),
          ...(hasReplications(results, one)
            ? [table(`replications ${name}`, caption, replicationRows(results, one))]
            : []),
        ];
      }),
  ]);
  return [
    ...rankingsOf(results, store).map((ranking) => {
      const caption = `${rankingHeadline(results, ranking, comparisons)} ${rankingNote(results, ranking)}${fit}`;
      return table(`ranking ${ranking.log ?? ''}`, caption, rankingRows(results, ranking), 2);
    }),
    table('overview', `Every case, by ${measure.label}.${reading}`, overviewRows(results, comparisons), 2),
    ...byCase,
  ];
}

export function tableFiles(results: Results, store: Store, format: keyof typeof TABLE_FORMATS): Map<string, string> {
  const { extension, lines } = TABLE_FORMATS[format];
  const tables = tablesOf(results, store).map((one) => ({ name: one.name, text: `${lines(one).join('\n')}\n` }));
  return filesOf(tables, extension);
}
