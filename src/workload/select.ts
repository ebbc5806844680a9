// Which of a log's records become jobs, in what order, and on how large a machine.
import { SchedsimError } from '../base/errors.ts';
import { counted, grouped, listed, quoted } from '../base/text.ts';
import type { SelectionSettings } from './options.ts';
import { describeTally, type Reason, type Tally, tallyUp } from './reasons.ts';
import { type Cluster, legendOf, type Records, type Trace } from './trace.ts';
import { timeOf } from './window.ts';

export interface Selection {
  /** The places of the chosen records, in replay order. */
  readonly record: Int32Array;
  readonly processors: number;
  /** These three include the reader's, and are the caller's to add to. */
  readonly skipped: Tally;
  readonly altered: Tally;
  readonly warnings: string[];
}

type Test = (at: number) => boolean;

const CANCELLED = 5;
const MOST_NAMES_SHOWN = 12;
/** Logged times are rounded, so runs that overlap by less than this are taken to follow each other. */
export const ROUNDING = 1e-4;

export function selectJobs(trace: Trace, settings: SelectionSettings): Selection {
  const { records } = trace;
  const { partitions, queues, from, until, firstJobs } = settings;
  const skipped = { ...trace.skipped };
  const altered = { ...trace.altered };
  const warnings = [...trace.warnings];
  const stated = settings.processors ?? trace.processors;
  if (trace.cluster && settings.processors !== undefined) {
    throw new SchedsimError(
      "--processors cannot be used with --machine, whose nodes give the size; edit the machine's NodeName lines",
    );
  }

  let record: Int32Array = new Int32Array(trace.count);
  for (let at = 0; at < record.length; at++) record[at] = at;
  const keep = (test: Test, reason: Reason): void => {
    const kept = record.filter(test);
    tallyUp(skipped, reason, record.length - kept.length);
    record = kept;
  };
  if (partitions) keep(named(trace, ['partition'], partitions, '--partitions'), 'otherPartition');
  if (queues) keep(named(trace, ['queue'], queues, '--queues'), 'otherQueue');
  record = usable(record, trace, stated ?? Infinity, skipped);
  // The machine is as large in a quiet week as in a busy one, so its peak is taken before the window.
  const peak = stated === undefined && trace.wholeMachine ? peakUse(record, records) : 0;
  if (from !== undefined || until !== undefined) keep(inWindow(trace, settings), 'outsideWindow');
  if (record.length === 0) {
    const remedy = skipped.tooWide ? '. Give a larger machine with --processors' : '';
    throw new SchedsimError(`${trace.name}: every job was skipped (${describeTally(skipped)})${remedy}`);
  }
  tallyUp(altered, 'outOfOrder', sortBySubmit(record, records.submit));
  if (firstJobs !== undefined) {
    tallyUp(skipped, 'afterFirstJobs', record.length - firstJobs);
    record = record.subarray(0, firstJobs);
  }

  if (trace.cluster) warnings.push(...tallyGuesses(trace.cluster, record, altered));
  const processors = stated ?? record.reduce((most, at) => Math.max(most, records.procs[at]), peak);
  if (stated === undefined) {
    const guess = processors === peak ? 'the peak recorded use' : 'that of the widest job';
    warnings.push(
      `The log does not state the machine's size, so ${guess}, ${grouped(processors)}, is used. Set it with --processors.`,
    );
  } else if (skipped.otherPartition && settings.processors === undefined && !trace.cluster) {
    warnings.push(`The chosen partitions get all ${grouped(stated)} processors. Set their size with --processors.`);
  }
  return { record, processors, skipped, altered, warnings };
}

/** Tests whether a record has one of the names. A name is looked for in each of the columns until one has it. */
export function named(
  { name: log, records, header }: Trace,
  columns: readonly ('queue' | 'partition')[],
  names: readonly (string | number)[],
  flag: string,
): Test {
  const chosen = columns.map((column) => ({ column, ...records[column], wanted: new Set<number>() }));
  for (const name of names.map(String)) {
    const found = chosen.some(({ column, names: known, wanted }) => {
      const numbered = legendOf(header, column).find(([, word]) => word === name)?.[0];
      const code = known.indexOf(known.includes(name) ? name : (numbered ?? name));
      return code >= 0 && wanted.add(code);
    });
    if (found) continue;
    const [{ column, names: known }] = chosen;
    const shown = known.slice(0, MOST_NAMES_SHOWN).map(quoted);
    if (known.length > shown.length) shown.push(`${grouped(known.length - shown.length)} more`);
    const instead = column === 'partition' && records.queue.names.length > 0 ? ', only queues. Give --queues' : '';
    const remedy = known.length === 0 ? `it names no ${column}s${instead}` : `choose from ${listed(shown, 'and')}`;
    throw new SchedsimError(`${flag}: ${log} has no job in ${column} ${quoted(name)}; ${remedy}`);
  }
  return (at) => chosen.some(({ codes, wanted }) => wanted.has(codes[at]));
}

export function inWindow(trace: Trace, { from, until }: SelectionSettings): Test {
  const first = from === undefined ? -Infinity : timeOf(from, trace, '--from');
  const end = until === undefined ? Infinity : timeOf(until, trace, '--until');
  if (first >= end)
    throw new SchedsimError(`--from must be before --until, but they are ${quoted(from)} and ${quoted(until)}`);
  const { submit } = trace.records;
  return (at) => submit[at] >= first && submit[at] < end;
}

function reasonToSkip({ records, cluster }: Trace, at: number, processors: number): Reason | undefined {
  const { submit, run, status, procs } = records;
  if (submit[at] < 0) return 'negativeSubmit';
  if (run[at] < 0) return 'negativeRun';
  if (run[at] === 0 && status[at] === CANCELLED) return 'cancelledBeforeRun';
  if (procs[at] <= 0) return 'noWidth';
  if (cluster !== undefined && cluster.request[at] < 0) return cluster.notes[cluster.note[at]][0];
  return procs[at] > processors ? 'tooWide' : undefined;
}

/** Works in place. */
function usable(record: Int32Array, trace: Trace, processors: number, skipped: Tally): Int32Array {
  let kept = 0;
  for (let place = 0; place < record.length; place++) {
    const reason = reasonToSkip(trace, record[place], processors);
    if (reason === undefined) record[kept++] = record[place];
    else tallyUp(skipped, reason);
  }
  return record.subarray(0, kept);
}

/** Counts what was guessed about the chosen records' requests, and gives any warning that is due. */
function tallyGuesses({ note, notes }: Cluster, record: Int32Array, altered: Tally): string[] {
  const counts = notes.map(() => 0);
  for (const at of record) counts[note[at]]++;
  for (const [at, reasons] of notes.entries()) for (const reason of reasons) tallyUp(altered, reason, counts[at]);
  const inferred = (altered.shapeFromColumns ?? 0) + (altered.shapeFromCounts ?? 0);
  if (inferred === 0) return [];
  return [
    `The log does not say how ${grouped(inferred)} of ${counted(record.length, 'job')} asked to be laid out on nodes, so their shapes are inferred.`,
  ];
}

/** Gives the number of records that were submitted before the one above them. */
function sortBySubmit(record: Int32Array, submit: Float64Array): number {
  let outOfOrder = 0;
  for (let job = 1; job < record.length; job++) if (submit[record[job]] < submit[record[job - 1]]) outOfOrder++;
  if (outOfOrder > 0) record.sort((first, second) => submit[first] - submit[second] || first - second);
  return outOfOrder;
}

/** The most processors that the records held at once, as logged. */
export function peakUse(record: Int32Array, { submit, wait, run, procs }: Records): number {
  const startOf = (at: number): number => submit[at] + wait[at];
  const endOf = (at: number): number => startOf(at) + run[at] - ROUNDING;
  const byStart = record
    .filter((at) => wait[at] >= 0 && run[at] > ROUNDING)
    .sort((one, other) => startOf(one) - startOf(other));
  const byEnd = byStart.toSorted((one, other) => endOf(one) - endOf(other));
  let [peak, used, ended] = [0, 0, 0];
  for (const at of byStart) {
    while (ended < byEnd.length && endOf(byEnd[ended]) <= startOf(at)) used -= procs[byEnd[ended++]];
    used += procs[at];
    peak = Math.max(peak, used);
  }
  return Math.min(peak, 1e9);
}
