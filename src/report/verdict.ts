// What an experiment found, in words, for the terminal and the page alike.
import { counted, figure, grouped, listed } from '../base/text.ts';
import type { Interval } from '../experiment/interval.ts';
import type { Comparison } from '../experiment/ratios.ts';
import { isRecorded } from '../experiment/recorded.ts';
import { type Results, runAt, runLabel, statusOf } from '../experiment/results.ts';

const MOST_RUNS_NAMED = 20;

export function ratioText(ratio: number): string {
  // +0.00 would seem to contradict a verdict.
  const tiny = ratio !== 0 && Math.abs(ratio) < 0.005;
  return `${ratio > 0 ? '+' : ''}${tiny ? ratio.toPrecision(1) : figure(ratio)}`;
}

export function intervalText({ low, high }: Pick<Interval, 'low' | 'high'>): string {
  return `${ratioText(low)} to ${ratioText(high)}`;
}

/** A sentence or two for each arm but the baseline. */
export function verdicts(results: Results, comparisons: readonly Comparison[]): string[] {
  const { arms, cells, design } = results;
  const baseline = arms[0].label;
  return arms.slice(1).map(({ label }, at) => {
    const own = comparisons.filter(({ arm }) => arm === at + 1);
    const finished = own.filter(({ groups: [all] }) => (design.replications > 0 ? all.interval : all.ratio) !== null);
    if (finished.length === 0) return `${label} cannot be compared with ${baseline}, since runs failed or are missing.`;
    const overall = finished.map(({ groups: [all] }) => all);
    const doubts = doubtsAbout(results, finished);
    if (cells.length === 1) return soleVerdict(label, baseline, finished[0]) + doubts;
    const of = `of ${counted(finished.length, 'case')}`;
    if (design.replications === 0) {
      const ratios = overall.map(({ ratio }) => ratio ?? 0).sort((one, other) => one - other);
      const range = `R runs from ${ratioText(ratios[0])} to ${ratioText(ratios[ratios.length - 1])}`;
      return `${label} has a lower mean slowdown than ${baseline} in ${ratios.filter((ratio) => ratio > 0).length} ${of}; ${range}.${doubts}`;
    }
    const count = (verdict: Interval['verdict']): number =>
      overall.filter(({ interval }) => interval?.verdict === verdict).length;
    return `${label} is better than ${baseline} in ${count('better')} ${of}, worse in ${count('worse')}, and not distinguishable in ${count('not distinguishable')}.${doubts}`;
  });
}

/** Sentences, each after a space, on what the verdicts of the cases that have one do not rest on. */
function doubtsAbout(results: Results, overall: readonly Comparison[]): string {
  const [cases, { replications }] = [results.cells.length, results.design];
  const intervals = overall.flatMap(({ groups: [all] }) => all.interval ?? []);
  const unlike = overall.filter(({ cell, arm }) => {
    const [one, other] = [0, arm].map((side) => runAt(results, { cell, arm: side, replication: 0 }).measures);
    return one && other && one.jobs.measured !== other.jobs.measured;
  });
  const short = intervals.filter(({ pairs }) => pairs < replications);
  const fewest = short.reduce((least, { pairs }) => Math.min(least, pairs), Infinity);
  const unmoved = intervals.filter(({ least, greatest }) => least === greatest && least !== 0);
  const where = ({ length }: readonly unknown[]): string => (cases > 1 ? ` in ${counted(length, 'case')}` : '');
  return [
    overall.length < cases && ` Runs failed or are missing in ${counted(cases - overall.length, 'other case')}.`,
    short.length > 0 &&
      ` ${short.length > 1 ? 'As few as' : 'Only'} ${fewest} of the ${replications} replications finished on both sides${where(short)}, and the rest may differ.`,
    unlike.length > 0 && ` The two did not finish the same jobs${where(unlike)}.`,
    unmoved.length > 0 &&
      ` Every replication gave the same R${where(unmoved)}, which says nothing of noise: raise --shake-share or --shake-seconds.`,
  ]
    .filter(Boolean)
    .join('');
}

function soleVerdict(label: string, baseline: string, { groups: [all, ...groups] }: Comparison): string {
  const losers = groups.filter(({ ratio, interval }) =>
    all.interval ? interval?.verdict === 'worse' : (ratio ?? 0) < 0,
  );
  const names = listed(
    losers.map(({ group }) => (group.endsWith('priority') ? group : `estimates ${group.replace(/^\d/, 'of $&')}`)),
    'and',
  );
  if (all.interval) {
    const { verdict, ratio } = all.interval;
    const claim = `${label} is ${verdict} ${verdict === 'not distinguishable' ? 'from' : 'than'} ${baseline}`;
    return `${claim}: R = ${ratioText(ratio)}, with a 95% interval of ${intervalText(all.interval)}.${names && ` It is worse for ${names}.`}`;
  }
  const ratio = all.ratio ?? 0;
  const relation = ratio === 0 ? 'the same mean slowdown as' : `a ${ratio > 0 ? 'lower' : 'higher'} mean slowdown than`;
  return `${label} has ${relation} ${baseline}: R = ${ratioText(ratio)}.${names && ` It is higher for ${names}.`}`;
}

/** What the figures do and do not cover. */
export function caveat(results: Results): string {
  const recorded = results.arms.some(({ policy }) => isRecorded(policy));
  const gap = ' The real scheduler also had downtime, limits and reservations, which a replay knows nothing of.';
  const switched = results.scenario.some((action) => 'policy' in action);
  const names = 'The scenario changes the policy in every run, so a name is only that of the policy at the start. ';
  return (switched ? names : '') + noise(results) + (recorded ? gap : '');
}

function noise({ design }: Results): string {
  if (design.replications === 0) {
    return 'These are single runs, and mean slowdown is noisy. Add --replications 20 to see whether a difference is more than noise.';
  }
  return (
    `Intervals are for the typical R of ${counted(design.replications, 'replication')}, each moving ${Number((design.shakeShare * 100).toPrecision(6))}% ` +
    `of the submits by up to ${grouped(design.shakeSeconds)}s and drawing priorities and reservations anew. ` +
    'They cover that noise only: not other logs or periods, nor what the model leaves out.'
  );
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
