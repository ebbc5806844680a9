// A ranking as a table and in words, for the terminal, the page and a paper alike.
import { counted, grouped, listed } from '../base/text.ts';
import { quotientAt, type Verdict } from '../experiment/interval.ts';
import { FEWEST_PERIODS, type Periods } from '../experiment/judging/periods.ts';
import { isPoor } from '../experiment/judging/record.ts';
import { excessOf } from '../experiment/judging/work.ts';
import type { Ranking, Standing } from '../experiment/ranking.ts';
import { type Comparison, conductBetween, fitAt } from '../experiment/ratios.ts';
import { type Results, runAt } from '../experiment/results.ts';
import { againstRecordTexts, changesText, killsText, poorFitText } from './qualifications.ts';
import { orDash } from './terminal/table.ts';
import { DOUBT_WORDS, quotientText, reasonIn, trustedEnds, valueText, verdictCell, workText } from './verdict.ts';

/** Labels may be long and hold commas, so more than these are only counted. */
const MOST_NAMED = 2;
const VERDICTS: readonly Verdict[] = ['worse', 'not distinguishable', 'better'];

const isJudged = ({ count, voided }: Periods): boolean => count >= FEWEST_PERIODS && !voided;

const isMarked = ({ apart, barred }: Standing): boolean => apart && !barred;

const voidIn = ({ periods }: Standing): number => periods.filter(({ voided }) => voided).length;

function casesWith({ periods }: Standing, wanted: Verdict): number {
  return periods.filter((one) => isJudged(one) && one.verdict === wanted).length;
}

/** Whether what is ranked is one run, repeated with other random choices. */
function isRepeated({ cells, logs }: Results, { log }: Ranking): boolean {
  const own = cells.filter((cell) => logs[cell.log].label === log);
  return (
    new Set(own.map(({ settings }) => JSON.stringify({ ...settings, seed: undefined, draw: undefined }))).size === 1
  );
}

/** The first two columns are text. */
export function rankingRows(results: Results, ranking: Ranking): string[][] {
  const [{ measure }, { log, standings }] = [results, ranking];
  const hasVerdicts = !isRepeated(results, ranking);
  const cases = standings[0].values.length;
  const heading =
    cases === 1
      ? [measure.label[0].toUpperCase() + measure.label.slice(1), 'over the first', '95% over periods', 'verdict']
      : ['over the first', 'lowest in', 'worse in', 'unclear in', 'better in'];
  const cellsOf = (standing: Standing): string[] => {
    const { values, quotient, lowestIn, periods } = standing;
    const over = standing.barred && cases > 1 ? 'not comparable' : orDash(quotient, quotientText);
    if (cases > 1) {
      const tallies = VERDICTS.map((verdict) => (periods.some(isJudged) ? grouped(casesWith(standing, verdict)) : '-'));
      return [over, `${grouped(lowestIn)} of ${grouped(cases)}`, ...tallies];
    }
    const { low, high } = trustedEnds(periods[0]);
    const hasVerdict = hasVerdicts && (isJudged(periods[0]) || periods[0].voided);
    const range = low === null || high === null ? '-' : [high, low].map(quotientAt).map(quotientText).join(' to ');
    return [
      valueText(measure, values[0]),
      over,
      range,
      standing.barred ? 'not comparable' : hasVerdict ? verdictCell(periods[0]) : '-',
    ];
  };
  return [
    ['Rank', log === null ? 'Policy' : 'Case', ...heading],
    ...standings.map((one) => [grouped(one.rank), one.label + (isMarked(one) ? ' *' : ''), ...cellsOf(one)]),
  ];
}

/** Where the replay is far from the record: that, with the change in time that the best of the others makes to it. */
function recordLead(results: Results, { log, standings }: Ranking, comparisons: readonly Comparison[]): string[] {
  const { cells, logs, arms } = results;
  const own = [...cells.keys()].filter((cell) => log === null || logs[cells[cell].log].label === log);
  const poor = own.flatMap((cell) => {
    const fit = fitAt(results, cell);
    return fit && isPoor(fit) ? { cell, fit } : [];
  });
  const best = standings.find(({ label }) =>
    log === null ? label !== arms[0].label : poor.every(({ cell }) => cells[cell].label !== label),
  )?.label;
  const [ofArm] = againstRecordTexts(
    results,
    comparisons.filter(({ arm }) => arms[arm].label === best),
  );
  if (ofArm || poor.length === 0) return ofArm ? [ofArm] : [];
  const [today, other] = [poor[0].cell, own.find((cell) => log !== null && cells[cell].label === best)].map((cell) =>
    cell === undefined ? undefined : runAt(results, { cell, arm: 0, replication: 0 }).measures,
  );
  const change = conductBetween(today, other).againstRecord;
  return [
    change
      ? changesText(`Against ${cells[poor[0].cell].label}, ${best}`, [{ ...change, fit: poor[0].fit }])
      : poorFitText(poor.map(({ fit }) => fit)),
  ];
}

/** Who leaves out work, how true the replay is, who is first of the rest, and how far the periods bear that out. */
export function rankingHeadline(results: Results, ranking: Ranking, comparisons: readonly Comparison[] = []): string {
  const standings = ranking.standings.filter(({ barred }) => !barred);
  const refusals = (['other work', 'other model'] as const).flatMap((doubt) => {
    const barred = ranking.standings.filter((standing) => standing.barred === doubt);
    if (barred.length === 0) return [];
    const names =
      barred.length > MOST_NAMED
        ? `${grouped(barred.length)} of the ${grouped(ranking.standings.length)}`
        : listed(
            barred.map(({ label }) => label),
            'and',
          );
    const [s, they] = barred.length > 1 ? ['', 'they are'] : ['s', 'it is'];
    const losses = barred.flatMap(({ leftOut }) => excessOf(leftOut) ?? []);
    const cause =
      doubt === 'other work'
        ? `leave${s} out ${barred[0].values.length > 1 ? `up to ${workText(losses.slice(-1))}` : workText(losses)} that another runs`
        : `run${s} on nodes and the baseline on a pool`;
    return `${names} ${cause}, so ${they} not comparable and rank${s} last.`;
  });
  const lead =
    standings.length > 1
      ? leadOf(results, { ...ranking, standings }, refusals.length > 0)
      : standings.map(({ label }) => `That leaves only ${label}.`);
  const record = recordLead(results, { ...ranking, standings }, comparisons);
  const losses = standings
    .filter(({ rank }) => rank === 1)
    .flatMap(({ label, leftOut, values }) => {
      const [lost, where] = [leftOut.partitions?.[0], values.length > 1 ? ' in at least one case' : ''];
      if (!lost) return killsText(label, 'another', [leftOut], where);
      return `${label} leaves out ${workText([lost])} that another runs${where}, so it is not comparable in that partition.`;
    });
  return refusals.concat(losses.slice(0, MOST_NAMED), record, lead).join(' ');
}

function leadOf(results: Results, ranking: Ranking, isRest: boolean): string {
  const [{ measure }, { log, standings }] = [results, ranking];
  const [first] = standings;
  const cases = first.values.length;
  const labels = (chosen: readonly Standing[]): string[] => chosen.map(({ label }) => label);
  const leaders = standings.filter(({ rank }) => rank === 1);
  const rest = standings.slice(leaders.length);
  const where = `by ${measure.label}${cases > 1 ? ` over ${counted(cases, 'case')}` : ''}${log === null ? '' : ` on ${log}`}`;
  if (rest.length === 0) return `${isRest ? 'The other' : 'All'} ${grouped(standings.length)} are level ${where}.`;
  if (isRepeated(results, ranking)) {
    const [low, high] = [first, rest[rest.length - 1]].map(({ values }) => valueText(measure, values[0]));
    return `These ${grouped(standings.length)} runs differ only by chance, which moves the ${measure.label} on ${log} from ${low} to ${high}.`;
  }
  const level = leaders.length > MOST_NAMED ? [first.label, `${grouped(leaders.length - 1)} others`] : labels(leaders);
  const lead = `${listed(level, 'and')} ${leaders.length > 1 ? 'rank' : 'ranks'} first ${where}`;
  const others = (chosen: readonly Standing[], conjunction: 'and' | 'or'): string =>
    chosen.length <= MOST_NAMED
      ? listed(labels(chosen), conjunction)
      : `${chosen.length < rest.length ? `${grouped(chosen.length)} of ` : conjunction === 'or' ? 'any of ' : ''}the other ${grouped(rest.length)}`;
  const unjudged = rest.filter((one) => !one.periods.some(isJudged) || 2 * voidIn(one) >= cases);
  if (unjudged.length === rest.length) {
    const doubt = rest.flatMap(({ periods }) => periods).find(({ voided }) => voided)?.voided;
    return doubt
      ? `${lead}. ${cases > 1 ? reasonIn('half the cases or more', doubt) : DOUBT_WORDS[doubt].reason}`
      : `${lead}, but there are no intervals to say whether that would last.`;
  }
  const ahead = rest.filter((one) => !unjudged.includes(one));
  const close = ahead.filter((one) => 2 * casesWith(one, 'worse') <= cases - voidIn(one));
  const most = cases > 1 ? ` in most cases${ahead.some(voidIn) ? ' that have a verdict' : ''}` : '';
  const claim =
    close.length === 0
      ? `${lead}, clearly ahead of ${others(ahead, 'and')}${most}.`
      : `${lead}. Its lead over ${others(close, 'and')} could be chance.`;
  return `${claim}${unjudged.length > 0 ? ` There is no verdict against ${others(unjudged, 'or')}.` : ''}`;
}

/** How to read the table, and what it leaves out. */
export function rankingNote(results: Results, ranking: Ranking): string {
  const { log, standings, averaged, unranked } = ranking;
  const cases = standings[0].values.length;
  const judged = standings.some(({ periods }) => periods.some(isJudged));
  const sentences = [
    cases > 1 && "The order is by geometric mean, and the last columns count the periods' verdicts against the first.",
    averaged < cases && `That leaves out ${counted(cases - averaged, 'case')} in which a value is 0.`,
    log === null &&
      cases < results.cells.length &&
      `Runs failed or are missing in ${counted(results.cells.length - cases, 'other case')}.`,
    unranked.length > 0 &&
      `Not ranked, for want of a finished run: ${unranked.length > MOST_NAMED ? `${grouped(unranked.length)} more` : listed(unranked, 'and')}.`,
    standings.some(isMarked) &&
      (log === null
        ? `* ran other jobs than ${results.arms[0].label}, and is placed by its R against that.`
        : '* ran other jobs than the fullest case, so its value is not like for like.'),
    judged &&
      standings.length > 2 &&
      !isRepeated(results, ranking) &&
      `Picking the best of ${grouped(standings.length)} on these same jobs flatters it, and no interval allows for that; schedsim tune tests a winner on other jobs.`,
    cases > 1 &&
      standings.some(voidIn) &&
      'A case has no verdict, and is not counted, if its log is too short, its machine overloaded or its work not the same.',
  ];
  return sentences.filter(Boolean).join(' ');
}
