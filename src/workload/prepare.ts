// From a log's records to the jobs of a replay. docs/rules.md states these rules in the same order.

import { RandomStream, STREAMS } from '../kernel/random.ts';
import { seedOf, smallSeedWarning } from '../kernel/seeds.ts';
import { overuseWarning, stragglerWarning } from './doubts.ts';
import type { WorkloadSettings } from './options.ts';
import { poolingWarning } from './pooling.ts';
import { type Tally, tallyUp } from './reasons.ts';
import { named, selectJobs } from './select.ts';
import type { Records, Trace } from './trace.ts';
import { asWorkload, paced, type Workload } from './workload.ts';

export function prepareWorkload(trace: Trace, settings: WorkloadSettings): Workload {
  const selection = selectJobs(trace, settings);
  const { record, altered, warnings } = selection;
  const count = record.length;
  const jobs = jobColumns(trace, record, settings, altered);
  const priorities = givenPriorities(trace, record, settings.lowPriorityQueues);
  const requestedStarts = givenRequestedStarts(trace.records, record, jobs.submit);
  if (priorities && settings.highPriority !== 1) {
    warnings.push('The jobs have priorities already, so --high-priority has no effect.');
  }
  if (requestedStarts && settings.reservations !== 0) {
    warnings.push('The log gives the requested starts, so --reservations has no effect.');
  }
  warnings.push(...smallSeedWarning(settings));
  warnings.push(...poolingWarning(trace, record));
  warnings.push(...overuseWarning(trace, altered.killedAtEstimate));
  if (trace.wholeMachine && settings.from === undefined) warnings.push(...stragglerWarning(trace, record));
  return asWorkload({
    trace,
    count,
    ...selection,
    ...jobs,
    piece: cutToLimits(trace, record, jobs, altered),
    lowPriority: priorities ? (priorities.includes(1) ? priorities : undefined) : drawPriorities(count, settings),
    requestedStart: requestedStarts ?? drawReservations(jobs.submit, settings),
    added: [],
    // 0.29 × 100 is a hair under 29.
    warmUp: Math.min(Math.floor(settings.warmUp * count * (1 + Number.EPSILON)), count - 1),
  });
}

/** 1 for each job that the log, or the queue it was in, makes low priority; undefined if neither says. */
export function givenPriorities(
  trace: Trace,
  record: Int32Array,
  lowPriorityQueues: WorkloadSettings['lowPriorityQueues'],
): Uint8Array | undefined {
  const { lowPriority } = trace.records;
  const inLowQueue =
    lowPriorityQueues && named(trace, ['queue', 'partition'], lowPriorityQueues, '--low-priority-queues');
  if (!lowPriority && !inLowQueue) return undefined;
  return new Uint8Array(record.length).map((_, job) =>
    lowPriority?.[record[job]] || inLowQueue?.(record[job]) ? 1 : 0,
  );
}

/** Scaling the load moves a requested start with its submit, so the notice that a job gives stays the same. */
function givenRequestedStarts(records: Records, record: Int32Array, submit: Float64Array): Float64Array | undefined {
  const { requestedStart } = records;
  if (!requestedStart) return undefined;
  const starts = submit.map((time, job) => {
    const [logged, requested] = [records.submit[record[job]], requestedStart[record[job]]];
    return time === logged ? requested : time + (requested - logged);
  });
  return starts.every(Number.isNaN) ? undefined : starts;
}

function jobColumns(
  { records, runsPastLimits = false }: Trace,
  record: Int32Array,
  { estimates, load }: WorkloadSettings,
  altered: Tally,
): Pick<Workload, 'submit' | 'pace' | 'run' | 'estimate' | 'procs'> {
  const count = record.length;
  const submit = new Float64Array(count);
  const run = new Float64Array(count);
  const estimate = new Float64Array(count);
  const procs = new Int32Array(count);
  const pace = { first: records.submit[record[0]], load };
  const exact = estimates === 'exact';
  let zeroRuns = 0;
  let unestimated = 0;
  let killed = 0;
  for (let job = 0; job < count; job++) {
    const at = record[job];
    const needed = records.run[at] || 1;
    const requested = exact ? needed : records.estimate[at];
    submit[job] = paced(records.submit[at], pace);
    estimate[job] = requested > 0 ? requested : needed;
    run[job] = runsPastLimits ? needed : Math.min(needed, estimate[job]);
    procs[job] = records.procs[at];
    if (records.run[at] === 0) zeroRuns++;
    if (requested <= 0) unestimated++;
    if (run[job] < needed) killed++;
  }
  tallyUp(altered, 'zeroRun', zeroRuns);
  tallyUp(altered, 'noEstimate', unestimated);
  tallyUp(altered, 'killedAtEstimate', killed);
  return { submit, pace, run, estimate, procs };
}

/** Changes the runs and estimates that are over the site's limits, and gives the length of each job's pieces. */
function cutToLimits(
  { cluster }: Trace,
  record: Int32Array,
  { run, estimate }: Pick<Workload, 'run' | 'estimate'>,
  altered: Tally,
): Workload['piece'] {
  if (cluster?.cutTo === undefined) return undefined;
  const piece = new Float64Array(record.length).fill(Infinity);
  for (let job = 0; job < record.length; job++) {
    const limit = cluster.cutTo[record[job]];
    if (estimate[job] <= limit) continue;
    // The seconds that Slurm took to enforce a job's own limit make no piece of their own.
    const pieces = Math.ceil(Math.min(run[job], estimate[job]) / limit);
    const fate = pieces === 1 ? 'limitCut' : cluster.machine.overLimit === 'kill' ? 'killedAtLimit' : 'splitAtLimit';
    estimate[job] = fate === 'splitAtLimit' ? Math.min(estimate[job], pieces * limit) : limit;
    if (fate === 'splitAtLimit') piece[job] = limit;
    if (fate === 'killedAtLimit') run[job] = limit;
    tallyUp(altered, fate);
  }
  return altered.splitAtLimit ? piece : undefined;
}

function drawPriorities(count: number, settings: WorkloadSettings): Uint8Array | undefined {
  const { highPriority } = settings;
  if (highPriority === 1) return undefined;
  const draws = new RandomStream(seedOf(settings), STREAMS.priority);
  return new Uint8Array(count).map(() => (draws.succeeds(highPriority) ? 0 : 1));
}

function drawReservations(submit: Float64Array, settings: WorkloadSettings): Float64Array | undefined {
  const { reservations, reservationLead } = settings;
  if (reservations === 0) return undefined;
  const asks = new RandomStream(seedOf(settings), STREAMS.reservation);
  const leads = new RandomStream(seedOf(settings), STREAMS.lead);
  return submit.map((time) =>
    asks.succeeds(reservations) ? time + Math.floor(leads.exponential(reservationLead)) : NaN,
  );
}
