// What an experiment found, in words, for the terminal and the page alike.
import { counted, grouped, listed } from '../base/text.ts';
import type { Verdict } from '../experiment/interval.ts';
import { type Comparison, canReplicate } from '../experiment/ratios.ts';
import { type Results, runAt } from '../experiment/results.ts';
import { REASONS, type Reason } from '../workload/reasons.ts';
import { changeText, intervalText, ratioText } from './verdict.ts';
import { amountOf, whoPays, whoPaysInCases } from './who-pays.ts';

export interface Finding {
  /** The verdict of the periods, and which jobs it is of where that is not all. */
  readonly headline: string;
  /** Sentences on who pays, and on what the verdict does and does not rest on. */
  readonly details: readonly string[];
}

type Sentence = string | false | null | undefined;

/** One for each arm but the baseline. */
export function findingsOf(results: Results, comparisons: readonly Comparison[]): Finding[] {
  const { arms, cells } = results;
  return arms.slice(1).map(({ label }, at) => {
    const own = comparisons.filter(({ arm }) => arm === at + 1);
    const finished = own.filter(({ groups: [all] }) => all.baseline !== null && all.value !== null);
    if (finished.length === 0) {
      const cause = own.some(({ pairing }) => pairing === 'shared')
        ? 'they share no job'
        : 'runs failed or are missing';
      return { headline: `${label} cannot be compared with ${arms[0].label}, since ${cause}.`, details: [] };
    }
    const [headline, ...details] = cells.length === 1 ? soleCase(results, finished[0]) : manyCases(results, finished);
    const sentences = [...details, ...doubtsAbout(results, finished)];
    return {
      headline: headline + jobsNote(results, finished),
      details: sentences.filter((sentence) => typeof sentence === 'string'),
    };
  });
}

function soleCase(results: Results, comparison: Comparison): [string, ...Sentence[]] {
  const { arms, measure } = results;
  const [all] = comparison.groups;
  const [label, baseline] = [arms[comparison.arm].label, arms[0].label];
  const { count, won, lost, low, high, verdict } = all.periods;
  const replicated =
    all.interval &&
    `On ${counted(all.interval.pairs, 'shaken copy', 'shaken copies')} of this log R is ${ratioText(all.interval.ratio)}, with a 95% interval of ${intervalText(all.interval)}.`;
  const amount = `its ${measure.label} is ${amountOf(results, all)}`;
  if (count === 0) return [`${label} against ${baseline}: ${amount} on this log.`, replicated];
  if (all.ratio === 0 && won + lost === 0)
    return [`${label} is not distinguishable from ${baseline}: ${amount} in every period.`, replicated];
  if (verdict === 'not distinguishable' && won + lost > 0 && 2 * (won + lost) < count) {
    return [
      `${label} differs from ${baseline} in only ${won + lost} of ${counted(count, 'period')}: over the whole log ${amount}.`,
      'So it is not distinguishable as a lasting effect. For one event, such as an outage, that figure is what the event did to these jobs, and replications show how firm it is.',
      ...whoPays(results, comparison),
      replicated,
    ];
  }
  const claim = `${label} is ${verdict} ${verdict === 'not distinguishable' ? 'from' : 'than'} ${baseline}`;
  const range = low === null || high === null ? '' : ` (95% interval: ${rangeText(low, high)})`;
  const tally = (all.value ?? 0) > (all.baseline ?? 0) ? `higher in ${lost}` : `lower in ${won}`;
  const headline = `${claim}: ${amount}${range}, and ${tally} of ${counted(count, 'period')}.`;
  return [headline, ...whoPays(results, comparison), replicated];
}

/** The end that is nearer to no change comes first. */
function rangeText(low: number, high: number): string {
  const [first, second] = (high < 0 ? [high, low] : [low, high]).map(changeText);
  const [, word] = / (lower|higher|times as high)$/.exec(second) ?? [];
  return `${word && first.endsWith(word) ? first.slice(0, -word.length - 1) : first} to ${second}`;
}

function manyCases(results: Results, comparisons: readonly Comparison[]): [string, ...Sentence[]] {
  const { arms, measure } = results;
  const [label, baseline] = [arms[comparisons[0].arm].label, arms[0].label];
  const overall = comparisons.map(({ groups: [all] }) => all);
  const of = `of ${counted(overall.length, 'case')}`;
  const ratios = overall.flatMap(({ ratio }) => ratio ?? []).sort((one, other) => one - other);
  const range = ratios.length > 0 && `R runs from ${ratioText(ratios[0])} to ${ratioText(ratios[ratios.length - 1])}.`;
  if (overall.every(({ periods }) => periods.count === 0)) {
    const lower = ratios.filter((ratio) => ratio > 0).length;
    return [`${label} has a lower ${measure.label} than ${baseline} in ${lower} ${of}.`, range];
  }
  const count = (verdict: Verdict): number => overall.filter(({ periods }) => periods.verdict === verdict).length;
  const headline =
    count('better') + count('worse') === 0
      ? `${label} is not distinguishable from ${baseline} by ${measure.label} in any ${of}.`
      : `${label} is better than ${baseline} by ${measure.label} in ${count('better')} ${of}, worse in ${count('worse')}, and not distinguishable in ${count('not distinguishable')}.`;
  return [headline, range, ...whoPaysInCases(comparisons)];
}

/** Sentences, each after a space. A verdict on other jobs than the reader expects must not be shown without them. */
function jobsNote(results: Results, finished: readonly Comparison[]): string {
  const several = results.cells.length > 1;
  const [shared, unlike] = ['shared', 'unlike'].map((how) => finished.filter(({ pairing }) => pairing === how).length);
  const where = (cases: number): string => (several ? ` in ${counted(cases, 'case')}` : '');
  const jobs = several || shared === 0 ? 'jobs that both ran' : sharing(results, finished[0]);
  return (
    (shared > 0 ? ` Their jobs differ${where(shared)}, so they are measured on the ${jobs}.` : '') +
    (unlike > 0 ? ` The two did not finish the same jobs${where(unlike)}.` : '')
  );
}

function doubtsAbout(results: Results, finished: readonly Comparison[]): Sentence[] {
  const [cases, { replications }] = [results.cells.length, results.design];
  const [{ arm }] = finished;
  const where = ({ length }: readonly unknown[]): string => (cases > 1 ? ` in ${counted(length, 'case')}` : '');
  const weak = finished.filter(({ warnings }) => warnings.length > 0);
  const bare = finished.filter(({ groups: [all] }) => all.periods.count === 0);
  const intervals = finished.flatMap(({ groups: [all] }) => all.interval ?? []);
  const lacking = canReplicate(results, arm) ? finished.filter(({ groups: [all] }) => !all.interval) : [];
  const short = intervals.filter(({ pairs }) => pairs < replications);
  const fewest = short.reduce((least, { pairs }) => Math.min(least, pairs), Infinity);
  const unmoved = intervals.filter(({ least, greatest }) => least === greatest && least !== 0);
  const pooled = finished.filter(({ cell }) => results.logs[results.cells[cell].log].options.machine === undefined);
  return [
    results.arms[arm].whatIf?.machine !== undefined &&
      pooled.length > 0 &&
      `The baseline runs on a pool${where(pooled)}, where nodes, memory and GPUs hold no job back, so R also counts that change of model. Give today's machine with --machine.`,
    finished.length < cases &&
      `Runs failed, are missing or share no job in ${counted(cases - finished.length, 'other case')}.`,
    ...readingsOf(results, finished),
    bare.length > 0 &&
      `There is no verdict over periods${where(bare)}: an earlier schedsim stored these runs without them. Run the sweep again to get one.`,
    weak.length > 0 && `The log is too short or too loaded for a firm verdict${where(weak)}; see the warnings.`,
    replications > 0 &&
      !canReplicate(results, arm) &&
      'The replications give no interval here: recorded cannot be shaken, and shaking one side alone would change R.',
    lacking.length > 0 &&
      `The replications give no interval${where(lacking)}: too few finished on both sides, or one side's value was 0.`,
    short.length > 0 &&
      `${short.length > 1 ? 'As few as' : 'Only'} ${fewest} of the ${replications} replications finished on both sides${where(short)}, and the rest may differ.`,
    unmoved.length > 0 &&
      `Every replication gave the same R${where(unmoved)}, which says nothing of noise: raise --shake-share or --shake-seconds.`,
  ];
}

/** The reasons for which only one of the two skipped or altered jobs. Those too wide have a warning of their own. */
function readingsOf(results: Results, finished: readonly Comparison[]): Sentence[] {
  const sides = [0, finished[0].arm];
  const reasons = sides.map((arm) => {
    const tallies = finished.map(({ cell }) => runAt(results, { cell, arm, replication: 0 }).measures?.jobs);
    return new Set(tallies.flatMap((jobs) => Object.keys({ ...jobs?.skipped, ...jobs?.altered })));
  });
  const own = reasons.map((side, at) =>
    [...side].filter((reason) => reason !== 'tooWide' && !reasons[1 - at].has(reason)),
  );
  return [
    ...own.map(
      (side, at) =>
        side.length > 0 &&
        `Only ${results.arms[sides[at]].label} skips or alters jobs for these reasons: ${side.map((reason) => REASONS[reason as Reason]).join('; ')}.`,
    ),
    own.flat().includes('countedFromSubmit') && "R counts both sides' waits from Submit.",
  ];
}

function sharing(results: Results, { cell, arm, groups: [all] }: Comparison): string {
  const extras = [0, arm].flatMap((side) => {
    const extra = (runAt(results, { cell, arm: side, replication: 0 }).measures?.jobs.measured ?? 0) - all.jobs;
    return extra > 0 ? `${grouped(extra)} that only ${results.arms[side].label} ran` : [];
  });
  return `${counted(all.jobs, 'job')} that both ran, without ${listed(extras, 'and')}`;
}
