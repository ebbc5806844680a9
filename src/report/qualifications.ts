// What must be said before an arm's figures: work that it left out, a baseline unlike the record, or no effect at all.
import { flagName } from '../base/options.ts';
import { counted, duration, firstFew, grouped, listed, percent } from '../base/text.ts';
import type { SiteChange } from '../experiment/judging/effect.ts';
import { type Fit, isPoor, type RecordedChange } from '../experiment/judging/record.ts';
import { excessOf, isTooMuch, type Loss, NOTHING } from '../experiment/judging/work.ts';
import { leftOutInCases } from '../experiment/ranking.ts';
import { type Comparison, fitAt, infersAlone } from '../experiment/ratios.ts';
import { type Results, runAt } from '../experiment/results.ts';
import { inCases, leftOutText, quotientText, spanText, workText } from './verdict.ts';

const SELECTIONS = ['firstJobs', 'from', 'until', 'partitions', 'queues'];

/** Whether an arm chooses other jobs from the log. Those that it lacks were then not refused. */
export function reselects({ arms }: Results, arm: number): boolean {
  return SELECTIONS.some((name) => arms[arm].whatIf?.settings?.[name] !== undefined);
}

/** Of an arm's cases, those that are not comparable, as a whole or in a partition, or that kill jobs. It is the first thing that is said of the arm. */
export function unlikeText(results: Results, comparisons: readonly Comparison[]): string[] {
  const { arms } = results;
  const labels = [arms[0].label, arms[comparisons[0].arm].label];
  const fate = reselects(results, comparisons[0].arm) ? 'that it does not replay' : undefined;
  const refusals = [1, 0].flatMap((side) => {
    const all = comparisons.map(({ leftOut }) => leftOut[side]);
    const barring = all.flatMap((one) => excessOf(one) ?? []);
    const own = barring.length > 0 ? barring : all.flatMap(({ partitions }) => partitions?.[0] ?? []);
    const untold = all.filter((one) => !isTooMuch(one) && one.cutShort > (one.partitions?.[0].cutShort ?? 0));
    const kills = killsText(labels[side], labels[1 - side], untold, inCases(results, untold.length));
    if (own.length === 0) return kills;
    const jobs = results.cells.length === 1 ? ` (${leftOutText(own[0], fate)})` : inCases(results, own.length);
    const where = barring.length === 0 ? ' in that partition' : results.cells.length > 1 ? ' there' : '';
    const lost = `${labels[side]} leaves out ${workText(own)} that ${labels[1 - side]} runs${jobs}`;
    return [`${lost}, so the two are not comparable${where}.`, ...kills];
  });
  const pooled = comparisons.filter(({ groups: [all] }) => all.periods.voided === 'other model').length;
  if (pooled === 0) return refusals;
  const cause = comparisons.some(({ cell, arm }) => infersAlone(results, cell, arm))
    ? 'Only slurm follows the dependencies that were inferred. To compare policies, give --dependencies stated.'
    : "The baseline runs on a pool, where nodes, memory and GPUs hold no job back. Give today's machine with --machine.";
  return refusals.concat(
    `${labels[1]} is not comparable with ${labels[0]}${inCases(results, pooled)}: the model changes too. ${cause}`,
  );
}

/** A killed job has not done its work, however little of it is lost. */
export function killsText(label: string, other: string, losses: readonly Loss[], where: string): string[] {
  const most = Math.max(0, ...losses.map(({ cutShort }) => cutShort));
  const jobs = `${losses.length > 1 ? 'up to ' : ''}${counted(most, 'job')}`;
  return most > 0 ? [`${label} kills ${jobs} that ${other} runs for longer${where}.`] : [];
}

/** The machine, or else the partitions, that either side overloads. */
export function overloadedPlace(results: Results, { cell, arm }: Comparison): string {
  const names = [0, arm].flatMap((side) => {
    const { offeredLoad, overloads = [] } = runAt(results, { cell, arm: side, replication: 0 }).measures ?? {};
    return (offeredLoad ?? 0) > 1 ? null : overloads.map(({ partition }) => partition);
  });
  const partitions = [...new Set(names)].map((name) => `partition ${name}`);
  return names.includes(null) || names.length === 0 ? 'the machine' : firstFew(partitions);
}

/** What even the fullest run of a log leaves out; and where the arms are ranked, the cases that leave out more. */
export function refusedText(results: Results): string | undefined {
  const { logs, cells, arms, runs } = results;
  const least = logs.flatMap(({ label }, log) => {
    const [fullest] = runs
      .filter(({ cell, replication, measures }) => cells[cell].log === log && replication === 0 && measures)
      .map(({ measures }) => measures?.leftOut ?? NOTHING)
      .sort((one, other) => one.share - other.share);
    return fullest && isTooMuch(fullest)
      ? `${percent(fullest.share)} of the work of ${label} (${leftOutText(fullest)})`
      : [];
  });
  const behind = (arms.length > 1 ? leftOutInCases(results) : []).flatMap((leftOut, cell) => {
    const loss = excessOf(leftOut);
    return loss ? { ...loss, label: cells[cell].label } : [];
  });
  const sentences = [
    least.length > 0 && `Even the fullest run leaves out ${firstFew(least)}.`,
    behind.length > 0 &&
      `With ${firstFew(behind.map(({ label }) => label))}, ${arms[0].label} leaves out ${workText(behind)} that it runs in the fullest case, so the figures there are not comparable with those of other cases.`,
  ];
  return sentences.filter(Boolean).join(' ') || undefined;
}

/** For a table in which a case's figures stand beside those of fuller ones. */
export function caseLabel(results: Results, cell: number): string {
  const loss = excessOf(leftOutInCases(results)[cell]);
  return results.cells[cell].label + (loss ? ` (leaves out ${workText([loss])})` : '');
}

/** "No job ran on its 2 new nodes (a and b), which are in no partition." */
export function idleNodesText({ newNodes, idle, outside }: SiteChange): string | undefined {
  if (idle.length === 0) return undefined;
  const which = `${idle.length < newNodes ? `${grouped(idle.length)} of ` : ''}its ${counted(newNodes, 'new node')}`;
  const cause =
    outside === 0
      ? ''
      : `, ${outside < idle.length ? `${grouped(outside)} of ` : ''}which ${outside > 1 ? 'are' : 'is'} in no partition`;
  return `No job ran on ${which} (${firstFew(idle)})${cause}.`;
}

/** How many jobs adapt to a time limit under an arm, unless they do just so under the baseline. */
export function cutLimitsText(results: Results, comparisons: readonly Comparison[]): string | undefined {
  const adapted = (cell: number, arm: number): [cut: number, split: number] => {
    const { limitCut = 0, splitAtLimit = 0 } =
      runAt(results, { cell, arm, replication: 0 }).measures?.jobs.altered ?? {};
    return [limitCut + splitAtLimit, splitAtLimit];
  };
  if (comparisons.every(({ cell, arm }) => `${adapted(cell, arm)}` === `${adapted(cell, 0)}`)) return undefined;
  const counts = comparisons.map(({ cell, arm }) => adapted(cell, arm));
  const [cut, split] = [0, 1].map((at) =>
    spanText(
      counts,
      (both) => both[at],
      (jobs) => grouped(jobs),
    ),
  );
  const chains =
    split === '0'
      ? ''
      : `, and ${split} of them ${split === '1' ? 'runs' : 'run'} in pieces, with no cost for starting again`;
  return `The time limit is cut for ${cut} of its jobs${chains}.`;
}

/** Sentences on why every job starts when it does under the baseline. */
export function whyUnchanged(results: Results, { cell, arm, site }: Comparison): string[] {
  const [baseline, own] = [0, arm].map((side) => runAt(results, { cell, arm: side, replication: 0 }).measures);
  const { whatIf } = results.arms[arm];
  // A warning that both have may still differ by its figures, or by the name of the machine.
  const machine = `${results.logs[results.cells[cell].log].options.machine ?? ''}`;
  const plain = (warning: string): string =>
    warning
      .replaceAll(whatIf?.machine ?? '', '')
      .replaceAll(machine, '')
      .replace(/[\d.,]/g, '');
  const said = new Set(baseline?.warnings.map(plain));
  const warned =
    own?.warnings.filter((warning) => !said.has(plain(warning)) && !/^(assoc|qos)\.txt lacks/.test(warning)) ?? [];
  // A run warns by itself of a change by name that cannot have an effect.
  const excuses = warned.length > 0 && !whatIf?.machine ? [] : (site?.excuses ?? []);
  const idle = baseline?.wait.max === 0 ? 'No job waits under either.' : [];
  const reasons = [(site && idleNodesText(site)) ?? [], excuses, warned, idle].flat();
  if (reasons.length > 0 || !whatIf) return reasons;
  if (site && site.newNodes > 0) return ['Jobs ran on its new nodes, but none could start sooner for that.'];
  const changed = [
    ...Object.keys(whatIf.settings ?? {}).map(flagName),
    ...Object.keys(whatIf.params ?? {}),
    ...(['scenario', 'machine'] as const).flatMap((field) => (whatIf[field] ? `the ${field}` : [])),
  ];
  return [`On this log, the change to ${listed(changed, 'and')} never decided which job could start.`];
}

function gapText(fits: readonly Fit[]): string {
  const [few, many] = [fits.some(({ ratio }) => ratio < 1), fits.some(({ ratio }) => ratio > 1)];
  if (few && many) return 'is far from the recorded waiting';
  return few ? 'holds only part of the waiting' : 'holds more waiting than there really was';
}

/** "The replay holds only part of the waiting: 0.07 times the recorded mean." */
export function poorFitText(fits: readonly Fit[], replay = 'The replay'): string {
  return `${replay} ${gapText(fits)}: ${spanText(fits, ({ ratio }) => ratio, quotientText)} times the recorded mean.`;
}

/** Where the baseline is far from the record, a change in per cent of the replay would mislead. */
export function changesText(label: string, changes: readonly RecordedChange[], where = ''): string {
  const [falls, rises] = [changes.some(({ seconds }) => seconds < 0), changes.some(({ seconds }) => seconds > 0)];
  const size = falls && rises ? (value: number) => value : Math.abs;
  const seconds = spanText(changes, (one) => size(one.seconds), duration);
  const share = spanText(changes, (one) => size(one.share), percent);
  const verb = falls === rises ? 'changes' : falls ? 'lowers' : 'raises';
  const [{ partition }] = changes;
  const [of, whose] = partition === undefined ? ['', 'the'] : [` of partition ${partition}`, 'its'];
  const fit = poorFitText(
    changes.map((one) => one.fit),
    `The replay${of}`,
  );
  return `${label} ${verb} the mean wait${of} by ${seconds}${where}, which is ${share} of ${whose} recorded mean wait. ${fit}`;
}

/** That for one arm: first of the whole machine and the partition that matters most, for a headline, then of a few others. */
export function againstRecordTexts(results: Results, comparisons: readonly Comparison[]): string[] {
  const whole = comparisons.flatMap(({ cell, againstRecord }): RecordedChange[] => {
    const fit = fitAt(results, cell);
    return fit && isPoor(fit) && againstRecord ? [{ ...againstRecord, fit }] : [];
  });
  const poor = whole.concat(comparisons.flatMap(({ poorPartitions }) => poorPartitions));
  const sentences = [...new Set(poor.map(({ partition }) => partition))].slice(0, 4).map((partition) => {
    const own = poor.filter((one) => one.partition === partition);
    return changesText(results.arms[comparisons[0].arm].label, own, inCases(results, own.length));
  });
  const lead = sentences.splice(0, whole.length > 0 ? 2 : 1);
  return lead.length > 0 ? [lead.join(' '), ...sentences] : [];
}

/** How true the baseline is, wherever it replays the log as it was. */
export function fitText(results: Results): string | undefined {
  const fits = results.cells.flatMap((_, cell) => fitAt(results, cell) ?? []);
  if (fits.length === 0) return undefined;
  const waits = fits.length === 1 ? ` (${duration(fits[0].replayed)} against ${duration(fits[0].recorded)})` : '';
  const where = results.cells.length > 1 ? `In the ${counted(fits.length, 'case')} of a log as it was, the` : 'The';
  const poor = fits.filter(isPoor);
  const advice =
    poor.length === 0
      ? 'A near mean can be luck; schedsim validate looks closer.'
      : `So ${poor.length < fits.length ? `in ${grouped(poor.length)} of them ` : ''}the replay ${gapText(poor)}, and its percentages may not hold on the real machine. schedsim validate gives the likely causes.`;
  return `${where} mean wait under ${results.arms[0].label} is ${spanText(fits, ({ ratio }) => ratio, quotientText)} times the recorded one${waits}. ${advice}`;
}
