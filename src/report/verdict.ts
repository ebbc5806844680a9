// The words for an experiment's figures, for what they cover, and for its runs that gave none.
import { counted, duration, figure, grouped, percent } from '../base/text.ts';
import type { MeasureRecord } from '../experiment/judging/measure.ts';
import type { Doubt, Periods } from '../experiment/judging/periods.ts';
import { PERIODS } from '../experiment/judging/spread.ts';
import type { Loss } from '../experiment/judging/work.ts';
import { type Comparison, canReplicate } from '../experiment/ratios.ts';
import { type Results, runLabel, statusOf } from '../experiment/results.ts';

const MOST_RUNS_NAMED = 20;

export function ratioText(ratio: number): string {
  // +0.00 would seem to contradict a verdict.
  const tiny = ratio !== 0 && Math.abs(ratio) < 0.005;
  return `${ratio > 0 ? '+' : ''}${tiny ? ratio.toPrecision(1) : figure(ratio)}`;
}

/** Neither 0.00 nor 1.00 would be true. */
export function quotientText(quotient: number): string {
  const gap = Math.min(quotient, Math.abs(quotient - 1));
  return gap > 0 && gap < 0.005 ? quotient.toFixed(Math.min(12, Math.ceil(-Math.log10(gap)))) : figure(quotient);
}

export function intervalText({ low, high }: { low: number | null; high: number | null }): string {
  return low === null || high === null ? '-' : `${ratioText(low)} to ${ratioText(high)}`;
}

export function valueText({ inSeconds }: Pick<MeasureRecord, 'inSeconds'>, value: number | null): string {
  if (value === null) return '-';
  return inSeconds ? duration(value) : value > 0 && value < 0.1 ? value.toPrecision(2) : figure(value);
}

/** An R as the change from the baseline's value: "20% lower", "5.1% higher", "3.20 times as high". */
export function changeText(ratio: number): string {
  if (ratio === 0) return 'the same';
  if (ratio <= -1) return `${figure(1 - ratio)} times as high`;
  const points = 100 * (ratio > 0 ? ratio / (1 + ratio) : -ratio);
  // Neither 0% nor 100% lower would be true.
  const digits = ratio > 0 && points > 99 ? 2 + Math.ceil(-Math.log10(100 - points) + 0.01) : points < 1 ? 1 : 2;
  return `${Number(points.toPrecision(Math.min(digits, 17)))}% ${ratio > 0 ? 'lower' : 'higher'}`;
}

/** "3%", or "3% to 9%" if the items differ. */
export function spanText<Item>(
  items: readonly Item[],
  of: (item: Item) => number,
  shown: (value: number) => string,
): string {
  const values = items.map(of).sort((one, other) => one - other);
  return [...new Set([values[0], values[values.length - 1]].map(shown))].join(' to ');
}

export function inCases({ cells }: Results, cases: number): string {
  return cells.length > 1 ? ` in ${counted(cases, 'case')}` : '';
}

export function leftOutText({ jobs, cutShort }: Loss, fate = 'refused or never finished'): string {
  const parts = [
    jobs > 0 && `${counted(jobs, 'job')} ${fate}`,
    cutShort > 0 && `${counted(cutShort, 'job')} killed at a limit`,
  ];
  return parts.filter(Boolean).join(', and ');
}

/** "3% to 9% of the work", or of "the work of partition gpu". */
export function workText(losses: readonly (Loss & { partition?: string })[]): string {
  const [partition, ...others] = new Set(losses.map((loss) => loss.partition));
  const where =
    others.length > 0 ? ' (in all, or in one partition)' : partition === undefined ? '' : ` of partition ${partition}`;
  return `${spanText(losses, ({ share }) => share, percent)} of the work${where}`;
}

/** For each doubt: a table's cell, and why nothing can be said of more of the same work. */
export const DOUBT_WORDS: Record<Doubt, { cell: string; reason: string }> = {
  'other work': { cell: 'not comparable', reason: 'The two did not run the same work.' },
  'other model': { cell: 'not comparable', reason: 'The two are not of the same model.' },
  'idle nodes': { cell: 'no effect', reason: 'No job ran on the new nodes.' },
  'too short': { cell: 'too short to tell', reason: 'The log is too short to tell whether the difference would last.' },
  overloaded: {
    cell: 'overloaded',
    reason:
      'More work arrives than the machine or a partition can do, so waits grow with the length of the log, and there is no overall verdict.',
  },
  'unequal logs': {
    cell: 'unequal logs',
    reason: "Another site's log ends early and leaves its machine idle, so the gain may not be real.",
  },
};

export function reasonIn(cases: string, doubt: Doubt): string {
  return DOUBT_WORDS[doubt].reason.replace(/^./, (letter) => `In ${cases}, ${letter.toLowerCase()}`);
}

export function verdictCell({ verdict, voided }: Periods): string {
  return voided ? DOUBT_WORDS[voided].cell : verdict;
}

/** An interval that is void is not shown. */
export function trustedEnds(periods: Periods): Pick<Periods, 'low' | 'high'> {
  return periods.voided ? { low: null, high: null } : periods;
}

export function meaningOfR({ measure }: Results): string {
  return `R is the baseline's ${measure.label} less the policy's, over the smaller of the two: at +1 the policy halves it, and at −1 doubles it.`;
}

/** What the figures do and do not cover. */
export function caveat(results: Results, comparisons: readonly Comparison[]): string {
  const { arms, design, scenario } = results;
  const sentences = [
    scenario.some((action) => 'policy' in action) &&
      'The scenario changes the policy in every run, so a name is only that of the policy at the start.',
    comparisons.some(({ costs, groups: [all] }) => costs && !all.periods.voided) &&
      `A verdict rests on how well ${PERIODS} equal periods of the log agree. It holds for more of the same work, and not for other logs or for what the model leaves out.`,
    comparisons.some(({ arm }) => canReplicate(results, arm)) &&
      `Each of ${counted(design.replications, 'replication')} moves ${Number((design.shakeShare * 100).toPrecision(6))}% ` +
        `of the submits by up to ${grouped(design.shakeSeconds)}s and draws priorities and reservations anew; their intervals cover that noise only.`,
    arms.some(({ policy }) => policy === null) &&
      'The real scheduler also had downtime, limits and reservations, which a replay has only where its files give them.',
  ];
  return sentences.filter(Boolean).join(' ');
}

/** A line for each run that failed or is missing; those that failed alike share one. */
export function shortfalls(results: Results): string[] {
  const failed = new Map<string, string[]>();
  const missing: string[] = [];
  for (const run of results.runs) {
    if (statusOf(run) === 'missing') missing.push(`Missing: ${runLabel(results, run)}`);
    if (run.error === undefined) continue;
    if (!failed.has(run.error)) failed.set(run.error, []);
    failed.get(run.error)?.push(runLabel(results, run));
  }
  const failures = [...failed].map(
    ([error, [first, ...rest]]) =>
      `Failed: ${first}${rest.length > 0 ? ` and ${counted(rest.length, 'other run')}` : ''}: ${error}`,
  );
  return [failures, missing].flatMap((lines) =>
    lines.length > MOST_RUNS_NAMED
      ? [
          ...lines.slice(0, MOST_RUNS_NAMED),
          `… and ${grouped(lines.length - MOST_RUNS_NAMED)} more, which results.csv lists`,
        ]
      : lines,
  );
}
