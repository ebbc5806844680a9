// Warnings about logs that are read rightly, but whose replay would mislead.
import { counted, grouped } from '../base/text.ts';
import { dateWriter } from './dates.ts';
import { headerValue, type Trace } from './trace.ts';

/** The shortest stretch before the first end that is worth a warning, in seconds and as a share of the log. */
const SHORTEST_LEAD = { seconds: 6 * 3600, share: 0.05 };

export function overuseWarning({ header }: Trace, killed = 0): string[] {
  if (killed === 0 || !/^(yes|true)\b/i.test(headerValue(header, 'AllowOveruse') ?? '')) return [];
  return [
    `The header says AllowOveruse: this machine let jobs outrun their estimates, but the replay kills ${counted(killed, 'job')} ` +
      'there. With --estimates exact, every job runs as long as it did.',
  ];
}

/**
 * An export of a period also holds the older jobs that were still there when it began, but none of those that had
 * ended. Its sign is a long stretch before the first end, in which the machine seems far emptier than afterwards.
 * Gives that stretch, if the records have one.
 */
export function leadOfExport({ records }: Trace, record: Int32Array): { from: number; until: number } | undefined {
  const { submit, wait, run, procs } = records;
  const startOf = (at: number): number => submit[at] + Math.max(0, wait[at]);
  const from = record.reduce((first, at) => Math.min(first, submit[at]), Infinity);
  const firstEnd = record.reduce((first, at) => Math.min(first, startOf(at) + run[at]), Infinity);
  const lastEnd = record.reduce((last, at) => Math.max(last, startOf(at) + run[at]), 0);
  const [lead, rest] = [firstEnd - from, lastEnd - firstEnd];
  if (lead < Math.max(SHORTEST_LEAD.seconds, SHORTEST_LEAD.share * (lead + rest))) return undefined;
  if (record.every((at) => submit[at] <= firstEnd)) return undefined;
  const before = record.reduce((sum, at) => sum + procs[at] * Math.max(0, firstEnd - startOf(at)), 0);
  const after = record.reduce((sum, at) => sum + procs[at] * run[at], -before);
  return before / lead > after / rest / 2 ? undefined : { from, until: firstEnd };
}

export function stragglerWarning(trace: Trace, record: Int32Array): string[] {
  const lead = trace.startTime !== undefined && leadOfExport(trace, record);
  if (!lead) return [];
  const day = dateWriter(trace)?.(lead.until).slice(0, 10);
  return [
    `No job ends in the first ${grouped(Math.round((lead.until - lead.from) / 3600))} hours. If the log was exported from a date, its oldest jobs ` +
      `are only those that were still there, and they stretch the replay and lower its utilisation. Give --from ${day}.`,
  ];
}
