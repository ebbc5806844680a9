// What an experiment found, in words, for the terminal and the page alike.
import { counted, grouped, listed } from '../base/text.ts';
import { gainOf, type Verdict } from '../experiment/interval.ts';
import { allIdle } from '../experiment/judging/effect.ts';
import { type Doubt, hasNoRatio } from '../experiment/judging/periods.ts';
import { type Comparison, canReplicate } from '../experiment/ratios.ts';
import { type Results, runAt } from '../experiment/results.ts';
import { REASONS, type Reason } from '../workload/reasons.ts';
import {
  againstRecordTexts,
  cutLimitsText,
  idleNodesText,
  overloadedPlace,
  poorFitText,
  reselects,
  unlikeText,
  whyUnchanged,
} from './qualifications.ts';
import { changeText, DOUBT_WORDS, inCases, intervalText, ratioText, reasonIn, valueText } from './verdict.ts';
import { amountOf, whoIsLeftOut, whoPays, whoPaysInCases } from './who-pays.ts';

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
    return { headline, details: sentences.filter((sentence) => typeof sentence === 'string') };
  });
}

const isUnlike = ({ groups: [all] }: Comparison): boolean => all.periods.verdict === 'not comparable';

function soleCase(results: Results, comparison: Comparison): [string, ...Sentence[]] {
  const { arms, measure } = results;
  const { arm, groups, site } = comparison;
  const [all] = groups;
  const [label, baseline] = [arms[arm].label, arms[0].label];
  const { count, won, lost, voided } = all.periods;
  const amount = `its ${measure.label} is ${amountOf(results, all)}`;
  const unlike = unlikeText(results, [comparison]);
  if (isUnlike(comparison)) {
    const jobs = comparison.pairing === 'shared' ? `On the ${counted(all.jobs, 'job')} that both ran` : 'As it stands';
    const isRefusal = voided === 'other work' && !reselects(results, arm);
    return [
      unlike.join(' '),
      isRefusal && 'The jobs that are left out pay, and the rest have more of the machine to themselves.',
      whoIsLeftOut(comparison),
      `${jobs}, the ${measure.label} under ${label} is ${amountOf(results, all)}, which is not like for like.`,
    ];
  }
  const [lead, ...elsewhere] = arms[arm].whatIf ? againstRecordTexts(results, [comparison]) : [];
  if (comparison.unchanged) {
    const why = whyUnchanged(results, comparison);
    const blind = comparison.poorPartitions.map(({ partition, fit }) =>
      poorFitText([fit], `The replay of partition ${partition}`),
    );
    const same = `${label} changes nothing: every job starts when it does under ${baseline}.`;
    return [[same, ...why, ...blind.slice(0, 1)].join(' '), ...blind.slice(1)];
  }
  const idle = site && idleNodesText(site);
  if (voided === 'idle nodes') {
    return [
      `${label} gains nothing from its nodes. ${idle}`,
      `On this log ${amount}, but only because the size of the machine enters the scheduler's sums, such as a job's priority.`,
    ];
  }
  const tally = Object.entries({ lower: won, higher: lost, equal: count - won - lost })
    .filter(([, periods]) => periods > 0)
    .map(([word, periods], at) => `${word} in ${at === 0 ? counted(periods, 'period') : periods}`);
  const [before, after] = [all.baseline, all.value].map((value) => valueText(measure, value));
  const [claim, ...gloss] = claimOf(results, comparison);
  const first = allIdle(site) ? [...unlike, `${label} gains nothing from its nodes. ${idle}`] : unlike;
  const answer = lead ? `${lead}${voided ? ` ${reasonOf(results, comparison, voided)}` : ''}` : claim;
  return [
    [...first, answer].join(' ') + jobsNote(results, [comparison]),
    lead && `Within the replay, ${voided ? `${amount}.` : claim}`,
    won + lost > 0 && `It ${voided && !lead ? '' : `goes from ${before} to ${after}, and `}is ${listed(tally, 'and')}.`,
    ...gloss,
    allIdle(site)
      ? "The difference comes from its other changes, or from the machine's size in a job's priority."
      : idle,
    ...elsewhere,
    ...(won + lost > 0 ? whoPays(results, comparison) : []),
    all.interval &&
      !all.interval.voided &&
      `On ${counted(all.interval.pairs, 'shaken copy', 'shaken copies')} of this log R is ${ratioText(all.interval.ratio)}, with a 95% interval of ${intervalText(all.interval)}.`,
  ];
}

const reasonOf = (results: Results, comparison: Comparison, doubt: Doubt): string =>
  DOUBT_WORDS[doubt].reason.replace('the machine or a partition', () => overloadedPlace(results, comparison));

/** The verdict of the periods. What happened on this log is a fact, even where it cannot be said to last. */
function claimOf(results: Results, comparison: Comparison): string[] {
  const [{ arm }, [all]] = [comparison, comparison.groups];
  const { arms, measure } = results;
  const [label, baseline] = [arms[arm].label, arms[0].label];
  const { count, won, lost, low, high, verdict, voided, despite } = all.periods;
  const amount = `its ${measure.label} is ${amountOf(results, all)}`;
  if (count > 0 && all.ratio === 0 && won + lost === 0)
    return [`${label} is not distinguishable from ${baseline}: ${amount} in every period.`];
  if (voided) {
    const [before, after] = [all.baseline, all.value].map((value) => valueText(measure, value));
    const change = all.ratio === null ? 'of' : `that is ${changeText(all.ratio)}:`;
    return [
      `${label} has a ${measure.label} ${change} ${after}, against ${before} under ${baseline}. ${reasonOf(results, comparison, voided)}`,
    ];
  }
  if (despite) {
    const why =
      despite === 'overloaded'
        ? `More work arrives than ${overloadedPlace(results, comparison)} can do under ${verdict === 'worse' ? label : baseline}, so the size of the difference depends on the log's length.`
        : 'The queues last too long for an interval, but the difference is too large and steady to be chance.';
    return [`${label} is ${verdict} than ${baseline}: ${amount} on this log. ${why}`];
  }
  if (count === 0) return [`${label} against ${baseline}: ${amount} on this log.`];
  if (verdict === 'not distinguishable' && won + lost > 0 && 2 * (won + lost) < count) {
    return [
      `${label} differs from ${baseline} in only ${won + lost} of ${counted(count, 'period')}: over the whole log ${amount}.`,
      'So it is not distinguishable as a lasting effect. For one event, such as an outage, that figure is what the event did to these jobs, and replications show how firm it is.',
    ];
  }
  const range = low === null || high === null ? '' : ` (95% interval: ${rangeText(low, high)})`;
  return [
    `${label} is ${verdict} ${verdict === 'not distinguishable' ? 'from' : 'than'} ${baseline}: ${amount}${range}.`,
  ];
}

/** The end that is nearer to no change comes first. */
function rangeText(low: number, high: number): string {
  const [first, second] = (high < 0 ? [high, low] : [low, high]).map(changeText);
  const [, word] = / (lower|higher|times as high)$/.exec(second) ?? [];
  return `${word && first.endsWith(word) ? first.slice(0, -word.length - 1) : first} to ${second}`;
}

function manyCases(results: Results, finished: readonly Comparison[]): [string, ...Sentence[]] {
  const { arms } = results;
  const [label, baseline] = [arms[finished[0].arm].label, arms[0].label];
  const unlike = unlikeText(results, finished);
  const comparable = finished.filter((comparison) => !isUnlike(comparison));
  if (comparable.length === 0) return [unlike.join(' ')];
  const unchanged = comparable.filter((comparison) => comparison.unchanged);
  const idle = comparable.flatMap(
    ({ site }) => (site && site.idle.length < site.newNodes && idleNodesText(site)) || [],
  );
  const why = [...new Set([...unchanged.flatMap((one) => whyUnchanged(results, one)), ...idle])].slice(0, MOST_REASONS);
  const same = `${label} changes nothing${inCases(results, unchanged.length)}: every job starts when it does under ${baseline}.`;
  if (unchanged.length === comparable.length) return [[...unlike, same, ...why].join(' ')];
  const ratios = comparable
    .flatMap(({ groups: [all] }) => (hasNoRatio(all.periods) ? [] : (all.ratio ?? [])))
    .sort((one, other) => one - other);
  const [lead, ...elsewhere] = arms[finished[0].arm].whatIf ? againstRecordTexts(results, comparable) : [];
  const unused = comparable.flatMap(({ site }) => (allIdle(site) ? site : []));
  const first =
    unused.length > 0
      ? `${label} gains nothing from its nodes${inCases(results, unused.length)}. ${idleNodesText(unused[0])}`
      : [];
  // A group's verdict is void with that of all jobs, so where any is, a clean sheet would prove nothing.
  const isFirm = finished.every(
    ({ groups: [all] }) => all.periods.count > 0 && !all.periods.voided && !all.periods.despite,
  );
  const hasPeriods = comparable.some(({ groups: [all] }) => all.periods.count > 0);
  return [
    [...unlike, first, lead ?? [], tallyOf(results, comparable)].flat().join(' ') + jobsNote(results, comparable),
    ratios.length > 0 && `R runs from ${ratioText(ratios[0])} to ${ratioText(ratios[ratios.length - 1])}.`,
    ...elsewhere,
    unchanged.length > 0 && same,
    ...why,
    ...(hasPeriods ? whoPaysInCases(results, comparable, isFirm) : []),
  ];
}

const MOST_REASONS = 3;

function tallyOf({ arms, measure }: Results, comparisons: readonly Comparison[]): string {
  const [label, baseline] = [arms[comparisons[0].arm].label, arms[0].label];
  const overall = comparisons.map(({ groups: [all] }) => all);
  const of = `of ${counted(overall.length, 'case')}`;
  const doubts = (['too short', 'overloaded'] as const).flatMap((doubt) => {
    const cases = overall.filter(({ periods }) => periods.voided === doubt).length;
    return cases > 0 ? ` ${reasonIn(counted(cases, 'case'), doubt)}` : [];
  });
  const firm = overall.filter(({ periods }) => periods.count > 0 && !periods.voided);
  const count = (verdict: Verdict): number => firm.filter(({ periods }) => periods.verdict === verdict).length;
  const lower = overall.filter(
    (all) => all.periods.voided !== 'idle nodes' && gainOf(all.baseline ?? 0, all.value ?? 0) > 0,
  );
  const fact = `${label} has a lower ${measure.label} than ${baseline} in ${lower.length} ${of}.`;
  const tally = `worse in ${count('worse')}, and not distinguishable in ${count('not distinguishable')}`;
  if (firm.length < overall.length)
    return fact + (firm.length > 0 ? ` It is clearly better in ${count('better')}, ${tally}.` : '') + doubts.join('');
  return count('better') + count('worse') === 0
    ? `${label} is not distinguishable from ${baseline} by ${measure.label} in any ${of}.`
    : `${label} is better than ${baseline} by ${measure.label} in ${count('better')} ${of}, ${tally}.`;
}

/** Sentences, each after a space. A verdict on other jobs than the reader expects must not be shown without them. */
function jobsNote(results: Results, finished: readonly Comparison[]): string {
  const several = results.cells.length > 1;
  const [shared, unlike] = ['shared', 'unlike'].map((how) => finished.filter(({ pairing }) => pairing === how).length);
  const where = (cases: number): string => inCases(results, cases);
  const jobs = several || shared === 0 ? 'jobs that both ran' : sharing(results, finished[0]);
  return (
    (shared > 0 ? ` Their jobs differ${where(shared)}, so they are measured on the ${jobs}.` : '') +
    (unlike > 0 ? ` The two did not finish the same jobs${where(unlike)}.` : '')
  );
}

function doubtsAbout(results: Results, finished: readonly Comparison[]): Sentence[] {
  const [cases, { replications }] = [results.cells.length, results.design];
  const [{ arm }] = finished;
  const where = ({ length }: readonly unknown[]): string => inCases(results, length);
  const bare = finished.filter(({ groups: [all] }) => all.periods.count === 0 && !all.periods.voided);
  const intervals = finished.flatMap(({ groups: [all] }) => all.interval ?? []);
  const lacking = canReplicate(results, arm) ? finished.filter(({ groups: [all] }) => !all.interval) : [];
  const short = intervals.filter(({ pairs }) => pairs < replications);
  const fewest = short.reduce((least, { pairs }) => Math.min(least, pairs), Infinity);
  const unmoved = intervals.filter(({ least, greatest }) => least === greatest && least !== 0);
  return [
    finished.length < cases &&
      `Runs failed, are missing or share no job in ${counted(cases - finished.length, 'other case')}.`,
    cutLimitsText(results, finished),
    ...readingsOf(results, finished),
    bare.length > 0 &&
      `There is no verdict over periods${where(bare)}: an earlier schedsim stored these runs without them. Run the sweep again to get one.`,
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

const SAID_APART = ['tooWide', 'limitCut', 'splitAtLimit'];

/** The reasons for which only one of the two skipped or altered jobs. Some have sentences of their own. */
function readingsOf(results: Results, finished: readonly Comparison[]): Sentence[] {
  const sides = [0, finished[0].arm];
  const reasons = sides.map((arm) => {
    const tallies = finished.map(({ cell }) => runAt(results, { cell, arm, replication: 0 }).measures?.jobs);
    return new Set(tallies.flatMap((jobs) => Object.keys({ ...jobs?.skipped, ...jobs?.altered })));
  });
  const own = reasons.map((side, at) =>
    [...side].filter((reason) => !SAID_APART.includes(reason) && !reasons[1 - at].has(reason)),
  );
  return [
    ...own.map(
      (side, at) =>
        side.length > 0 &&
        `Only ${results.arms[sides[at]].label} skips or alters jobs for these reasons: ${side.map((reason) => REASONS[reason as Reason]).join('; ')}.`,
    ),
    own.flat().includes('countedFromSubmit') && "R counts both sides' waits from Submit.",
    own.flat().includes('countedFromSubmit') &&
      results.cells[0].settings.dependencies === 'stated' &&
      'No dependencies are inferred here, which understates what a larger machine gains. To judge one, run slurm alone.',
  ];
}

function sharing(results: Results, { cell, arm, groups: [all] }: Comparison): string {
  const extras = [0, arm].flatMap((side) => {
    const extra = (runAt(results, { cell, arm: side, replication: 0 }).measures?.jobs.measured ?? 0) - all.jobs;
    return extra > 0 ? `${grouped(extra)} that only ${results.arms[side].label} ran` : [];
  });
  return `${counted(all.jobs, 'job')} that both ran, without ${listed(extras, 'and')}`;
}
