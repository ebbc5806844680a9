// Exports that hold no jobs, but more about those of a log: sacct's Reason, and the jobs' scripts.
import { counted } from '../../base/text.ts';
import { tallyUp } from '../../workload/reasons.ts';
import { parseSubmitLine, submitLineOf } from '../../workload/requests/submit-line.ts';
import { isFromSlurm } from '../../workload/trace.ts';
import { layoutOf } from '../csv/columns.ts';
import { detached } from '../labels.ts';
import type { Format, Log } from '../log.ts';
import type { ReadSettings } from '../options.ts';
import { findHeader, keyOf } from '../table/header.ts';
import { splitQuoted } from '../table/quoted.ts';
import { eachLine } from '../text.ts';
import { findFixedHeader, splitFixed, unindented } from './fixed.ts';
import { HEADING, readScripts } from './scripts.ts';

const IDS = ['jobid', 'jobidraw'];

/** The reader for a file that begins so, if it is one of those. */
export function supplementIn(sample: readonly string[], settings: ReadSettings): Pick<Format, 'read'> | undefined {
  if (HEADING.exec(sample.find((line) => line.trim() !== '')?.trim() ?? '')?.index === 0) return { read: readScripts };
  const isKnown = (name: string): boolean => [...IDS, 'reason'].includes(keyOf(name));
  const fixed = findFixedHeader(sample);
  const header = fixed ?? findHeader(sample, { ...settings, columns: undefined }, isKnown);
  const keys = header?.names.map(keyOf) ?? [];
  const [id, reason] = [keys.indexOf(IDS.find((key) => keys.includes(key)) ?? 'jobid'), keys.indexOf('reason')];
  if (!header || id < 0 || reason < 0) return undefined;
  if (layoutOf(header.names).places.submit >= 0 || keys.some((key) => /^(submit$|elapsed)/.test(key))) return undefined;
  return {
    async read(text, log) {
      const byId = new Map<string, string>();
      await eachLine(text, log, (line) => {
        const cells = fixed
          ? splitFixed(unindented(line, fixed.indent), fixed.widths)
          : splitQuoted(line, header.separator).cells;
        const job = (cells?.[id] ?? line).trim();
        if (log.line <= header.lines || !/^\d/.test(job)) return;
        if (cells?.length !== keys.length)
          log.damaged(`it does not have the header's ${counted(keys.length, 'field')}`);
        // Only a job's first attempt can have waited for another job.
        else if (!byId.has(job)) byId.set(detached(job), detached(cells[reason].trim()));
      });
      log.supplement = { of: 'reason', byId };
    },
  };
}

/** Adds what the supplements say to the records of the log, which is of the given format. */
export function supplement(log: Log, format: string, supplements: readonly Log[]): void {
  if (!isFromSlurm({ format })) throw supplements[0].refusal(`it is from Slurm, but the log beside it is ${format}`);
  const { columns } = log;
  const { details } = columns;
  // Ids come round again, and sacct then gives the latest job of each.
  const jobOf = (at: number): number =>
    details.amountAt('firstAttempt', at) < 0 ? at : details.amountAt('firstAttempt', at);
  const latest = new Map<string | number, number>();
  for (let at = 0; at < columns.count; at++) {
    const id = columns.idAt(at);
    if (!(columns.submit[latest.get(id) ?? -1] > columns.submit[at])) latest.set(id, at);
  }
  const scripted = new Set<number>();
  for (const file of supplements) {
    const { of, byId, partial } = file.supplement as NonNullable<Log['supplement']>;
    let matched = 0;
    for (let at = 0; at < columns.count; at++) {
      const id = columns.idAt(at);
      const key = byId.has(String(id)) ? String(id) : String(details.amountAt('rawId', at));
      const text = byId.get(key);
      if (text === undefined || jobOf(at) !== jobOf(latest.get(id) as number)) continue;
      matched++;
      if (of === 'reason') details.set(at, { reason: text });
      else if (scripted.size < scripted.add(at).size) addScript(log, at, text, !partial?.has(key));
    }
    for (const warning of file.warnings()) log.warn(`${file.label}: ${warning}`);
    const cause =
      of === 'script' && byId.size === 0 ? ' Slurm keeps them only under AccountingStoreFlags=job_script.' : '';
    if (matched === 0) log.warn(`${file.label} has the ${of} of none of the log's jobs.${cause}`);
  }
  tallyUp(log.altered, 'scriptRead', scripted.size);
}

function addScript({ columns: { details } }: Log, at: number, script: string, isRead: boolean): void {
  const line = details.textAt('submitLine', at) ?? '';
  const given = parseSubmitLine(line);
  // A value with a space in it ends the reading of a SubmitLine, and may hide a dependency or a throttle behind it.
  const hides = (flag: string, sign: RegExp): boolean => !given?.has(flag) && sign.test(line);
  const isWhole =
    isRead && given !== undefined && !hides('dependency', /\s(-d|--dep)/) && !hides('array', /\s(-a|--arr)/);
  details.set(at, {
    submitLine: submitLineOf(parseSubmitLine(script) ?? new Map(), given),
    wholeLine: isWhole ? 1 : -1,
  });
}
