// What the terminal and the page both say of a validation.
import { counted, duration, figure, grouped, listed, percent } from '../../base/text.ts';
import type { Cause } from '../../validation/causes/causes.ts';
import { type GroupFit, gapOf, titleOf } from '../../validation/groups.ts';
import type { IdleSpan } from '../../validation/idle.ts';
import type { Cancelling } from '../../validation/match.ts';
import { partitionsCalled, partitionTitle } from '../../validation/parts.ts';
import type { Validation } from '../../validation/validate.ts';
import { dateWriter } from '../../workload/dates.ts';
import type { Trace } from '../../workload/trace.ts';
import { orDash } from '../terminal/table.ts';

export const FITTED =
  "This figure is fitted: a scenario was applied, and one drawn from the log's own starts brings the replay nearer without showing that it would predict another period.";

export function causesNote({ match }: Validation): string {
  return `The difference is the sum of the gaps between each job's two waits${match === 'close' ? ', where the replay is far off' : ''}. Causes overlap, so their shares of it need not add up.`;
}

const GROUP_NAMES: Record<Cancelling['by'], string> = {
  partitions: 'the jobs of partition',
  widths: 'the jobs of width',
  users: 'the jobs of user',
  weeks: 'the jobs of week',
};

export function findingOf({ finding, explains }: Cause): string {
  return explains ? `${finding} This could explain ${percent(explains.share)} of the difference.` : finding;
}

function cancellingText({ by, over, under }: Cancelling): string {
  const waitsOf = (group: GroupFit): string =>
    `${GROUP_NAMES[by]} ${titleOf(group)} wait ${duration(group.simulated)} instead of ${duration(group.recorded)}`;
  return ` Errors cancel in that mean: ${waitsOf(over)}, and ${waitsOf(under)}.`;
}

const MATCHES: Record<Validation['match'], string> = {
  close: 'The replay is close to what happened',
  mean: 'The replay comes near the mean wait, but other jobs wait in it, so that may be luck',
  rough: 'The replay is only roughly like what happened',
  partial: 'The replay holds only a part of what happened',
  far: 'The replay is far from what happened',
};

export function verdictOf({ match, cancelling, farOff, refused, fitted, fidelity, wait }: Validation): string {
  const { meanRatio, rankCorrelation } = fidelity;
  const mean =
    meanRatio === null
      ? `${duration(wait.simulated.mean)}, where no job is recorded to have waited`
      : `${figure(meanRatio)} times the recorded one`;
  const order = rankCorrelation === null ? '' : `, and the rank correlation of waits is ${figure(rankCorrelation)}`;
  const hidden = match !== 'far' && farOff.length > 0;
  const exceptions = hidden ? ` But it is far off in ${partitionsCalled(farOff.map(titleOf))}.` : '';
  const subject = refused
    ? `It refuses ${counted(refused.jobs, 'job')} that really ran, with ${percent(refused.work)} of the work and ${percent(refused.waiting)} of the recorded waiting. For the rest, its`
    : 'Its';
  return `${fitted ? 'Fitted: t' : 'T'}${MATCHES[match].slice(1)}. ${subject} mean wait is ${mean}${order}.${cancelling ? cancellingText(cancelling) : exceptions}`;
}

export function waitRows({ wait: { recorded, simulated }, fitted }: Validation): string[][] {
  const figures = ['mean', 'median', 'p95', 'max'] as const;
  return [
    ['Wait', 'mean', 'median', '95th pct', 'max'],
    ['Recorded', ...figures.map((name) => duration(recorded[name]))],
    [fitted ? 'Simulated (fitted)' : 'Simulated', ...figures.map((name) => duration(simulated[name]))],
    ['Ratio', ...figures.map((name) => (recorded[name] > 0 ? figure(simulated[name] / recorded[name]) : '-'))],
  ];
}

export interface GroupTable {
  readonly heading: string;
  readonly rows: readonly string[][];
  /** Says what the rows leave out. */
  readonly rest: string | undefined;
}

/** Beyond `most` rows, those with the widest gap in total wait are kept, in their order. */
export function groupTables({ by }: Validation, most: number): GroupTable[] {
  const tables: [heading: string, noun: string, groups: readonly GroupFit[]][] = [
    ['Partition', 'partition', by.partitions],
    ['Processors', 'width', by.widths],
    ['User', 'user', by.users],
    ['Week', 'week', by.weeks],
  ];
  const gap = (group: GroupFit): number => Math.abs(gapOf(group));
  return tables
    .filter(([, , groups]) => groups.length > 1)
    .map(([heading, noun, groups]) => {
      const kept = new Set(groups.toSorted((one, other) => gap(other) - gap(one)).slice(0, most));
      const rows = groups
        .filter((group) => kept.has(group))
        .map((group) => [
          titleOf(group),
          grouped(group.jobs),
          ...[group.recorded, group.simulated].map((wait) => duration(wait)),
          orDash(group.meanRatio, figure),
        ]);
      const rest =
        groups.length > most ? `and ${counted(groups.length - most, noun)} with smaller gaps in total wait` : undefined;
      return { heading, rows: [[heading, 'jobs', 'recorded', 'simulated', 'ratio'], ...rows], rest };
    });
}

/** Says why a table is missing. */
export function undivided({ by }: Validation): string[] {
  const nouns = Object.entries({
    partition: by.partitions,
    'class of width': by.widths,
    user: by.users,
    week: by.weeks,
  });
  const single = nouns.flatMap(([noun, groups]) => (groups.length === 1 ? noun : []));
  return single.length > 0
    ? [`There is no table by ${listed(single, 'or')}, since the jobs do not differ in that.`]
    : [];
}

export function idleSummary(spans: readonly IdleSpan[]): string {
  const length = duration(spans.reduce((sum, span) => sum + span.duration, 0));
  return `${counted(spans.length, 'span')}, ${length} in all, in which ${spans.some(({ part }) => part) ? 'a part of ' : ''}the real machine stood idle while jobs waited`;
}

/** Names the partitions of a span, if it is not of the whole machine. */
export function placeOf({ part }: IdleSpan, { header }: Trace): string {
  const titles = part?.partitions.map((name) => partitionTitle(header, name));
  return titles ? `, on the nodes of ${listed(titles, 'and')}` : '';
}

/** Shows a time of the log as its own clock did, or else counted from `origin`. */
export function clockOf(trace: Trace, origin: number): (time: number) => string {
  return dateWriter(trace) ?? ((time) => `${duration(time - origin)} in`);
}
