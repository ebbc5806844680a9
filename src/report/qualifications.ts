// What must be said before an arm's figures: work that it left out, a baseline unlike the record, or no effect at all.
import { counted, duration, figure, grouped, listed, percent } from '../base/text.ts';
import type { SiteChange } from '../experiment/judging/effect.ts';
import { type Fit, isPoor } from '../experiment/judging/record.ts';
import { isTooMuch } from '../experiment/judging/work.ts';
import { type Comparison, fitAt } from '../experiment/ratios.ts';
import { type Results, runAt } from '../experiment/results.ts';
import { inCases, leftOutText, spanText } from './verdict.ts';

const MOST_NAMED = 3;

/** Of an arm's cases, those that are not comparable. It is the first thing that is said of the arm. */
export function unlikeText(results: Results, comparisons: readonly Comparison[]): string[] {
  const { arms } = results;
  const labels = [arms[0].label, arms[comparisons[0].arm].label];
  const refusals = [1, 0].flatMap((side) => {
    const own = comparisons.map(({ leftOut }) => leftOut[side]).filter(isTooMuch);
    if (own.length === 0) return [];
    const amount = spanText(own, ({ share }) => share, percent);
    const jobs = results.cells.length === 1 ? ` (${leftOutText(own[0])})` : inCases(results, own.length);
    return `${labels[side]} leaves out ${amount} of the work that ${labels[1 - side]} runs${jobs}, so the two are not comparable${results.cells.length > 1 ? ' there' : ''}.`;
  });
  const pooled = comparisons.filter(({ groups: [all] }) => all.periods.voided === 'other model').length;
  if (pooled === 0) return refusals;
  return refusals.concat(
    `${labels[1]} is not comparable with ${labels[0]}${inCases(results, pooled)}: the model changes too. The baseline runs on a pool, where nodes, memory and GPUs hold no job back. Give today's machine with --machine.`,
  );
}

/** "No job ran on its 2 new nodes (a and b), which are in no partition." */
export function idleNodesText({ newNodes, idle, outside }: SiteChange): string | undefined {
  if (idle.length === 0) return undefined;
  const names = idle
    .slice(0, MOST_NAMED)
    .concat(idle.length > MOST_NAMED ? `${grouped(idle.length - MOST_NAMED)} more` : []);
  const which = `${idle.length < newNodes ? `${grouped(idle.length)} of ` : ''}its ${counted(newNodes, 'new node')}`;
  const cause =
    outside === 0
      ? ''
      : `, ${outside < idle.length ? `${grouped(outside)} of ` : ''}which ${outside > 1 ? 'are' : 'is'} in no partition`;
  return `No job ran on ${which} (${listed(names, 'and')})${cause}.`;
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
    ...Object.keys({ ...whatIf.settings, ...whatIf.params }),
    ...(['scenario', 'machine'] as const).flatMap((field) => (whatIf[field] ? `the ${field}` : [])),
  ];
  return [`On this log, the change to ${listed(changed, 'and')} never decided which job could start.`];
}

const ratioText = (ratio: number): string => (ratio > 0 && ratio < 0.01 ? ratio.toPrecision(1) : figure(ratio));

function gapText(fits: readonly Fit[]): string {
  const [few, many] = [fits.some(({ ratio }) => ratio < 1), fits.some(({ ratio }) => ratio > 1)];
  if (few && many) return 'is far from the recorded waiting';
  return few ? 'holds only part of the waiting' : 'holds more waiting than there really was';
}

/** For a what-if whose baseline is far from the record, where a change in per cent of the replay would mislead. */
export function againstRecordText(results: Results, comparisons: readonly Comparison[]): string | undefined {
  const poor = comparisons.flatMap(({ cell, arm, againstRecord }) => {
    const fit = fitAt(results, cell);
    return fit && isPoor(fit) && againstRecord && results.arms[arm].whatIf ? { ...againstRecord, fit } : [];
  });
  if (poor.length === 0) return undefined;
  const [falls, rises] = [poor.some(({ seconds }) => seconds < 0), poor.some(({ seconds }) => seconds > 0)];
  const size = falls && rises ? (value: number) => value : Math.abs;
  const seconds = spanText(poor, (one) => size(one.seconds), duration);
  const share = spanText(poor, (one) => size(one.share), percent);
  const verb = falls === rises ? 'changes' : falls ? 'lowers' : 'raises';
  const fits = poor.map(({ fit }) => fit);
  return (
    `${results.arms[comparisons[0].arm].label} ${verb} the mean wait by ${seconds}${inCases(results, poor.length)}, which is ${share} of the recorded mean wait. ` +
    `The replay ${gapText(fits)}: ${spanText(fits, ({ ratio }) => ratio, ratioText)} times the recorded mean.`
  );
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
  return `${where} mean wait under ${results.arms[0].label} is ${spanText(fits, ({ ratio }) => ratio, ratioText)} times the recorded one${waits}. ${advice}`;
}
