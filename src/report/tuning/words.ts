// What a search found, in words and rows, for the terminal and the page alike.
import { counted, grouped, listed, shellWord } from '../../base/text.ts';
import { isChange } from '../../cluster/changes/options.ts';
import { figureOf, type LimitCheck, limitText } from '../../tuning/limits.ts';
import { UNTUNED } from '../../tuning/options.ts';
import type { Searched } from '../../tuning/space.ts';
import type { Tuned } from '../../tuning/tune.ts';
import type { PartResult, Tuning } from '../../tuning/tuning.ts';
import { dateWriter } from '../../workload/dates.ts';
import type { Trace } from '../../workload/trace.ts';
import { type Finding, findingsOf } from '../findings.ts';
import { fitText } from '../qualifications.ts';
import { periodCells } from '../rows.ts';
import { changedFlags, policyText } from '../terminal/summary.ts';
import { valueText } from '../verdict.ts';

/** A search, with its log and what its policy is called on a command line. */
export interface Account extends Tuned {
  readonly trace: Trace;
  readonly reference: string;
}

export const CAVEAT =
  'The held-out part starts on an empty machine, and its verdict rests on how well its periods agree. ' +
  'It holds for one test: if you change the search after seeing it, those jobs are no longer held out.';

export function partsIn({ training, test }: Tuning): [name: string, part: PartResult][] {
  return [
    ['training', training],
    ['held-out', test],
  ];
}

function foundNothing({ design, trials, best, policy }: Tuning): boolean {
  return design.space.every(({ name }) => policy.params[name] === trials[best.trial].params[name]);
}

export function findingOf({ tuning, heldOut }: Tuned): Finding {
  const { proven, training, test, trials } = tuning;
  const broken = ({ limits }: PartResult): LimitCheck[] => limits.filter(({ kept }) => !kept);
  const hopeless = broken(training).length > 0 && [
    `None of the ${counted(trials.length, 'trial')} kept the limits, so the winner is the one that came nearest.`,
  ];
  const fit =
    fitText(heldOut.results)?.replace(/^The/, 'On the held-out jobs, which start on an empty machine, the') ?? [];
  if (foundNothing(tuning))
    return {
      headline: 'No proven gain: the search found nothing better than the untuned values.',
      details: [hopeless || [], fit].flat(),
    };
  const [{ headline, details }] = findingsOf(heldOut.results, [heldOut.comparison]);
  const breaches = broken(test).map((limit) => {
    const [shown, most] = [limit.value, limit.allowed].map((one) => valueText(figureOf(limit), one));
    return `It breaks a limit there: its ${figureOf(limit).label} is ${shown}, and ${most} is allowed.`;
  });
  const limited = test.periods.verdict === 'better' && broken(training).length + breaches.length > 0;
  const claim = proven ? 'Proven gain.' : limited ? 'No proven gain within the limits.' : 'No proven gain.';
  return {
    headline: `${claim} On the held-out jobs, ${headline}`,
    details: [hopeless || [], breaches, details, fit].flat(),
  };
}

/** What to do with the winner's values, and the lines to copy. */
export function adviceOf({ tuning, reference }: Account): { heading: string; lines: string[] }[] {
  if (foundNothing(tuning)) return [];
  const { params, set = {}, slurmConf } = tuning.best;
  const { overLimit } = tuning.test.settings;
  const flags = Object.entries({ ...params, ...set }).map(
    ([name, value]) => `--${isChange(name) ? 'set' : 'param'} ${shellWord(`${name}=${value}`)}`,
  );
  return [
    {
      heading: tuning.proven ? 'The flags to use:' : 'The flags of the winner, which is not shown to be worth using:',
      lines: [
        [`--policy ${shellWord(reference)}`, ...flags, ...(overLimit ? ['--over-limit', overLimit] : [])].join(' '),
      ],
    },
    ...(slurmConf?.length ? [{ heading: 'In slurm.conf:', lines: [...slurmConf] }] : []),
  ];
}

function searchText({ design, trials, final }: Tuning): string {
  const finalists = final.finalists.length;
  const last = finalists > 0 ? `, then ${counted(finalists, 'finalist')} on ${final.copies} shaken copies` : '';
  return `${counted(trials.length, design.search === 'random' ? 'random trial' : 'trial')}${last}`;
}

export function factsOf({ tuning, trace }: Account): [string, string][] {
  const { training, test, cut } = tuning;
  const flags = changedFlags({ ...training.settings, until: test.settings.until }).join(' ');
  const date = dateWriter(trace)?.(cut);
  const rows: [string, string | undefined][] = [
    ['Log', trace.name],
    ['Machine', trace.cluster?.machine.name],
    ['Settings', flags],
    ['Untuned', policyText(tuning.policy)],
    ['Held out', `from second ${cut} of the log${date ? `, ${date}` : ''}`],
    [
      'Scenario',
      test.scenario &&
        `${counted(training.scenario?.length ?? 0, 'action')} in training, and ${test.scenario.length} held out`,
    ],
    ['Search', searchText(tuning)],
    [
      'Limits',
      listed(
        test.limits.map((limit) => limitText(limit, UNTUNED)),
        'and',
      ),
    ],
  ];
  return rows.filter((row): row is [string, string] => Boolean(row[1]));
}

export function shareText(share: number): string {
  return `${Math.round(100 * share)}%`;
}

function searchedText(searched: Searched): string {
  if ('from' in searched) return `${searched.from} to ${searched.to}${searched.scale === 'log' ? ', log scale' : ''}`;
  const { values } = searched;
  return (values.length > 6 ? [...values.slice(0, 3), '…', values.at(-1)] : values).join(', ');
}

export function parameterRows({ design, policy, best, importance }: Tuning): string[][] {
  const rows = design.space.map((searched) => [
    ...[
      searched.name,
      searchedText(searched),
      `${policy.params[searched.name] ?? 'as it is'}`,
      `${{ ...best.params, ...best.set }[searched.name]}`,
    ],
    importance ? shareText(importance.params[searched.name]) : '-',
  ]);
  return [['Parameter', 'searched', 'untuned', 'tuned', 'importance'], ...rows];
}

/** A column for each part. */
export function partRows(tuning: Tuning): string[][] {
  const { measure, test } = tuning;
  const columns = partsIn(tuning).map(([name, part]): [string, string][] => {
    const [ratio, interval, won, verdict] = periodCells(part);
    // The winner was chosen on the training part, so no interval holds there.
    const ifHeldOut = (text: string): string => (part === test ? text : '-');
    return [
      ['', name],
      ['Jobs', grouped(part.jobs)],
      [`Untuned ${measure.label}`, valueText(measure, part.baseline)],
      [`Tuned ${measure.label}`, valueText(measure, part.value)],
      ['R', ratio],
      ['95% over periods', ifHeldOut(interval)],
      ['Periods won', won],
      ['Verdict', ifHeldOut(verdict)],
      ...part.limits.flatMap(({ baseline, value, allowed, kept }, at): [string, string][] => {
        const shown = figureOf(part.limits[at]);
        return [
          [`Untuned ${shown.label}`, valueText(shown, baseline)],
          [`Tuned ${shown.label}`, valueText(shown, value)],
          ['Its limit', `${valueText(shown, allowed)}, ${kept ? 'kept' : 'broken'}`],
        ];
      }),
    ];
  });
  return columns[0].map(([heading], row) => [heading, ...columns.map((column) => column[row][1])]);
}

export function finalRows({ final, trials, design, measure, test }: Tuning): string[][] {
  const limited = test.limits.length > 0;
  const rows = final.finalists.map(({ trial, value, kept }) => [
    ...[grouped(trial + 1), ...design.space.map(({ name }) => `${trials[trial].params[name]}`)],
    ...[valueText(measure, trials[trial].value ?? null), valueText(measure, value)],
    ...(limited ? [kept ? 'kept' : 'broken'] : []),
  ]);
  return [
    ['Trial', ...design.space.map(({ name }) => name), 'as logged', 'shaken', ...(limited ? ['limits, shaken'] : [])],
    ...rows,
  ];
}
