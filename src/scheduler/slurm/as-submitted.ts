// A log as Slurm met it. Other policies take a job in when it became eligible, and each attempt as a job of its own.
import type { Reason } from '../../workload/reasons.ts';
import { type Cluster, isFromSlurm, labelAt, type Records, type Trace } from '../../workload/trace.ts';
import { Inference } from './chains/infer.ts';

/** What Slurm's backfill takes for a job that has no limit. */
const YEAR = 365 * 86_400;

const views = { stated: new WeakMap<Trace, Trace>(), inferred: new WeakMap<Trace, Trace>() };

/** Records keep their places. A job that was preempted is its last attempt's record, with the submit of its first. */
export function asSubmitted(trace: Trace, cluster: Cluster, dependencies: keyof typeof views = 'inferred'): Trace {
  const known = views[dependencies];
  const view = known.get(trace) ?? viewOf(trace, cluster, dependencies === 'inferred');
  known.set(trace, view).set(view, view);
  return view;
}

function viewOf(trace: Trace, cluster: Cluster, infers: boolean): Trace {
  const { records } = trace;
  if (!isFromSlurm(trace)) return trace;

  const { submitted = records.submit } = records;
  const submit = records.submit.map((time, at) => (submitted[at] < 0 ? time : submitted[at]));
  const eligible = records.submit.map((time, at) => Math.max(time, records.eligible?.[at] ?? -1));
  const [request, note] = [cluster.request.slice(), cluster.note.slice()];
  const notes: (readonly Reason[])[] = [...cluster.notes, ['preemptedAttempt']];
  for (const [earlier, later] of preemptions(records)) {
    submit[later] = submit[earlier];
    eligible[later] = eligible[earlier];
    request[earlier] = -1;
    note[earlier] = notes.length - 1;
  }
  const estimate = limitsOf(trace, cluster);
  const wait = records.wait.map((time, at) => (time < 0 ? time : time + (records.submit[at] - submit[at])));
  const met = { ...records, submit, wait, estimate, eligible, submitted: submit };
  const inference = infers ? new Inference(met) : undefined;
  const extended = new Map<string, number>();
  for (let at = 0; at < trace.count; at++) {
    const own: Reason[] = [];
    if (submit[at] < records.submit[at]) own.push('countedFromSubmit');
    if (records.run[at] > estimate[at] && estimate[at] > 0) own.push('ranPastLimit');
    if (estimate[at] !== records.estimate[at]) own.push('unlimited');
    if (inference?.chains.get(at)?.after) own.push('dependencyInferred');
    if (inference?.throttled.has(at)) own.push('throttleInferred');
    if (own.length === 0 || request[at] < 0) continue;
    const key = `${note[at]} ${own}`;
    extended.set(key, extended.get(key) ?? notes.push([...notes[note[at]], ...own]) - 1);
    note[at] = extended.get(key) as number;
  }
  return {
    ...trace,
    runsPastLimits: true,
    records: met,
    chains: inference?.chains,
    warnings: trace.warnings.concat(inference?.warnings ?? []),
    cluster: Object.freeze({ ...cluster, request, note, notes }),
  };
}

/** In a log that states no limit at all, the column was not exported, and run times stand in as usual. */
function limitsOf({ records }: Trace, { logged }: Cluster): Float64Array {
  const statesLimits = logged.records.estimate.some((limit) => limit > 0);
  return records.estimate.map((limit) => (limit <= 0 && statesLimits ? YEAR : limit));
}

/** Each attempt that was preempted with the one that followed it, earliest first. */
function preemptions({ firstAttempt, state, submit, wait }: Records): [earlier: number, later: number][] {
  if (firstAttempt === undefined) return [];
  const startOf = (at: number): number => submit[at] + Math.max(wait[at], 0);
  const attempts = [...firstAttempt.keys()]
    .filter((at) => firstAttempt[at] >= 0)
    .sort((one, other) => firstAttempt[one] - firstAttempt[other] || startOf(one) - startOf(other));
  return attempts.flatMap((at, place) => {
    const next = attempts[place + 1];
    const wasPreempted = state === undefined || labelAt(state, at)?.toUpperCase() === 'PREEMPTED';
    return wasPreempted && firstAttempt[next] === firstAttempt[at] ? [[at, next]] : [];
  });
}
