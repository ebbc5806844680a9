// From a log's records to the jobs of a replay. docs/rules.md states these rules in the same order.
import { SchedsimError } from '../base/errors.ts';
import { grouped } from '../base/text.ts';
import { RandomStream, STREAMS } from '../kernel/random.ts';
import type { WorkloadSettings } from './options.ts';
import { describeTally, type Reason, type Tally, tallyUp } from './reasons.ts';
import type { Records, Trace } from './trace.ts';
import type { Workload } from './workload.ts';

const CANCELLED = 5;

export function prepareWorkload(trace: Trace, settings: WorkloadSettings): Workload {
  const skipped = { ...trace.skipped };
  const altered = { ...trace.altered };
  const warnings = [...trace.warnings];

  const stated = settings.processors ?? trace.processors;
  const record = usableRecords(trace, stated ?? Infinity, skipped);
  if (record.length === 0) throw nothingToReplay(trace, skipped);
  sortBySubmit(record, trace.records.submit, altered);

  const jobs = jobColumns(trace.records, record, settings, altered);
  const processors = stated ?? jobs.procs.reduce((widest, procs) => Math.max(widest, procs));
  if (stated === undefined) {
    warnings.push(
      `The log does not state the machine's size, so that of the widest job, ${grouped(processors)}, is used. Set it with --processors.`,
    );
  }
  return {
    trace,
    count: record.length,
    processors,
    record,
    ...jobs,
    lowPriority: drawPriorities(record.length, settings),
    requestedStart: drawReservations(jobs.submit, settings),
    added: [],
    warmUp: 0,
    skipped,
    altered,
    warnings,
  };
}

function reasonToSkip({ submit, run, status, procs }: Records, at: number, processors: number): Reason | undefined {
  if (submit[at] < 0) return 'negativeSubmit';
  if (run[at] < 0) return 'negativeRun';
  if (run[at] === 0 && status[at] === CANCELLED) return 'cancelledBeforeRun';
  if (procs[at] <= 0) return 'noWidth';
  return procs[at] > processors ? 'tooWide' : undefined;
}

function usableRecords({ records, count }: Trace, processors: number, skipped: Tally): Int32Array {
  const usable = new Int32Array(count);
  let kept = 0;
  for (let at = 0; at < count; at++) {
    const reason = reasonToSkip(records, at, processors);
    if (reason === undefined) usable[kept++] = at;
    else tallyUp(skipped, reason);
  }
  return usable.subarray(0, kept);
}

function nothingToReplay(trace: Trace, skipped: Tally): SchedsimError {
  const remedy = skipped.tooWide ? '. Give a larger machine with --processors' : '';
  return new SchedsimError(`${trace.name}: every job was skipped (${describeTally(skipped)})${remedy}`);
}

/** A record counts as out of order when it was submitted before the one above it. */
function sortBySubmit(record: Int32Array, submit: Float64Array, altered: Tally): void {
  let outOfOrder = 0;
  for (let job = 1; job < record.length; job++) if (submit[record[job]] < submit[record[job - 1]]) outOfOrder++;
  if (outOfOrder > 0) record.sort((first, second) => submit[first] - submit[second] || first - second);
  tallyUp(altered, 'outOfOrder', outOfOrder);
}

function jobColumns(
  records: Records,
  record: Int32Array,
  { estimates, load }: WorkloadSettings,
  altered: Tally,
): Pick<Workload, 'submit' | 'run' | 'estimate' | 'procs'> {
  const count = record.length;
  const submit = new Float64Array(count);
  const run = new Float64Array(count);
  const estimate = new Float64Array(count);
  const procs = new Int32Array(count);
  const first = records.submit[record[0]];
  const exact = estimates === 'exact';
  let zeroRuns = 0;
  let unestimated = 0;
  let killed = 0;
  for (let job = 0; job < count; job++) {
    const at = record[job];
    const needed = records.run[at] || 1;
    const requested = exact ? needed : records.estimate[at];
    submit[job] = load === 1 ? records.submit[at] : first + Math.floor((records.submit[at] - first) / load);
    estimate[job] = requested > 0 ? requested : needed;
    run[job] = Math.min(needed, estimate[job]);
    procs[job] = records.procs[at];
    if (records.run[at] === 0) zeroRuns++;
    if (requested <= 0) unestimated++;
    if (run[job] < needed) killed++;
  }
  tallyUp(altered, 'zeroRun', zeroRuns);
  tallyUp(altered, 'noEstimate', unestimated);
  tallyUp(altered, 'killedAtEstimate', killed);
  return { submit, run, estimate, procs };
}

function drawPriorities(count: number, { seed, highPriority }: WorkloadSettings): Uint8Array | undefined {
  if (highPriority === 1) return undefined;
  const draws = new RandomStream(seed, STREAMS.priority);
  return new Uint8Array(count).map(() => (draws.succeeds(highPriority) ? 0 : 1));
}

function drawReservations(submit: Float64Array, settings: WorkloadSettings): Float64Array | undefined {
  const { seed, reservations, reservationLead } = settings;
  if (reservations === 0) return undefined;
  const asks = new RandomStream(seed, STREAMS.reservation);
  const leads = new RandomStream(seed, STREAMS.lead);
  return submit.map((time) =>
    asks.succeeds(reservations) ? time + Math.floor(leads.exponential(reservationLead)) : NaN,
  );
}
