// What a log holds, before any policy has touched it. Run times are as logged: not capped, and 0 stays 0.
import { quantiles } from '../kernel/quantile.ts';
import type { SelectionSettings } from './options.ts';
import { type Tally, tallyUp } from './reasons.ts';
import { selectJobs } from './select.ts';
import type { Trace } from './trace.ts';
import { BATCH_JOBS, classOfEstimate } from './workload.ts';

/** `cv` is the standard deviation over the mean. */
export interface Spread {
  readonly jobs: number;
  readonly mean: number | null;
  readonly cv: number | null;
}

export interface Profile {
  readonly trace: Pick<Trace, 'name' | 'format' | 'sha256' | 'header'>;
  readonly processors: number;
  readonly jobs: { readonly usable: number; readonly skipped: Tally; readonly altered: Tally };
  readonly users: number;
  /** From the first submit to the last. */
  readonly span: number;
  readonly offeredLoad: number | null;
  readonly run: Spread & { readonly median: number | null; readonly max: number | null };
  /** Over the jobs that have an estimate, and a recorded wait. */
  readonly estimate: Profile['run'];
  readonly wait: Profile['run'];
  readonly procs: Profile['run'];
  /** Jobs with an estimate over 1,000 s that ran for under 180 s. */
  readonly crashed: number;
  readonly classes: readonly {
    readonly above: number;
    readonly upTo: number | null;
    readonly shareByRun: number;
    readonly shareByEstimate: number | null;
    /** Of the processor-seconds, by run time. */
    readonly shareOfWork: number;
  }[];
  /** From the first submit. */
  readonly weeklyArrivals: readonly number[];
  /** For each 1,000 jobs: the first submit, the run times, overall and by class of run time, and the mean estimate. */
  readonly batches: readonly {
    readonly submit: number;
    readonly run: Spread;
    readonly classes: readonly Spread[];
    readonly meanEstimate: number | null;
  }[];
  readonly warnings: readonly string[];
}

const WEEK = 604_800;
const MOST_WEEKS = 10_000;
const CRASH = { estimateOver: 1000, runUnder: 180 };

export function profileOf(trace: Trace, selection: SelectionSettings, bounds: readonly number[]): Profile {
  const { record, processors, skipped, altered, warnings } = selectJobs(trace, selection);
  const { records, name, format, sha256, header } = trace;
  const column = (values: ArrayLike<number>): Float64Array => {
    const chosen = new Float64Array(record.length);
    for (let job = 0; job < chosen.length; job++) chosen[job] = values[record[job]];
    return chosen;
  };
  const [submit, run, estimate, procs] = [records.submit, records.run, records.estimate, records.procs].map(column);
  const count = record.length;
  const span = submit[count - 1] - submit[0];
  const classes = Array.from({ length: bounds.length + 1 }, () => ({ byRun: 0, byEstimate: 0, work: 0 }));
  const weeks = Math.floor(span / WEEK) + 1;
  const weeklyArrivals = new Array<number>(weeks > MOST_WEEKS ? 0 : weeks).fill(0);
  if (weeks > MOST_WEEKS)
    warnings.push('The submits span over 190 years, so weeks are not counted. Are they in seconds?');
  let [crashed, zeroRuns, overruns] = [0, 0, 0];
  for (let job = 0; job < count; job++) {
    const jobClass = classes[classOfEstimate(run[job], bounds)];
    jobClass.byRun++;
    jobClass.work += procs[job] * run[job];
    if (weeks <= MOST_WEEKS) weeklyArrivals[Math.floor((submit[job] - submit[0]) / WEEK)]++;
    if (run[job] === 0) zeroRuns++;
    if (estimate[job] <= 0) continue;
    classes[classOfEstimate(estimate[job], bounds)].byEstimate++;
    if (estimate[job] > CRASH.estimateOver && run[job] < CRASH.runUnder) crashed++;
    if (run[job] > estimate[job]) overruns++;
  }
  const estimates = statisticsOf(atLeast(Number.MIN_VALUE, estimate));
  const work = classes.reduce((sum, jobClass) => sum + jobClass.work, 0);
  tallyUp(altered, 'zeroRun', zeroRuns);
  tallyUp(altered, 'noEstimate', count - estimates.jobs);
  tallyUp(altered, 'killedAtEstimate', overruns);
  return {
    trace: { name, format, sha256, header },
    processors,
    jobs: { usable: count, skipped, altered },
    users: new Set(atLeast(0, column(records.user.codes))).size,
    span,
    offeredLoad: span > 0 ? work / (processors * span) : null,
    run: statisticsOf(run.slice()),
    estimate: estimates,
    wait: statisticsOf(atLeast(0, column(records.wait))),
    procs: statisticsOf(procs),
    crashed,
    classes: classes.map((jobClass, at) => ({
      above: bounds[at - 1] ?? 0,
      upTo: bounds[at] ?? null,
      shareByRun: jobClass.byRun / count,
      shareByEstimate: estimates.jobs > 0 ? jobClass.byEstimate / estimates.jobs : null,
      shareOfWork: work > 0 ? jobClass.work / work : 0,
    })),
    weeklyArrivals,
    batches: Array.from({ length: Math.ceil(count / BATCH_JOBS) }, (_, batch) => {
      const [runs, asked] = [run, estimate].map((values) =>
        values.subarray(batch * BATCH_JOBS, (batch + 1) * BATCH_JOBS),
      );
      const byClass = classes.map((): number[] => []);
      for (const seconds of runs) byClass[classOfEstimate(seconds, bounds)].push(seconds);
      return {
        submit: submit[batch * BATCH_JOBS],
        run: spreadOf(runs),
        classes: byClass.map((values) => spreadOf(Float64Array.from(values))),
        meanEstimate: spreadOf(atLeast(Number.MIN_VALUE, asked)).mean,
      };
    }),
    warnings,
  };
}

/** A typed array's own `filter` and `reduce` are many times slower than a loop. */
function atLeast(least: number, values: Float64Array): Float64Array {
  const kept = new Float64Array(values.length);
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] >= least) kept[count++] = values[at];
  return kept.subarray(0, count);
}

function spreadOf(values: Float64Array): Spread {
  const jobs = values.length;
  if (jobs === 0) return { jobs, mean: null, cv: null };
  let [sum, squares] = [0, 0];
  for (let at = 0; at < jobs; at++) sum += values[at];
  const mean = sum / jobs;
  for (let at = 0; at < jobs; at++) squares += (values[at] - mean) * (values[at] - mean);
  return { jobs, mean, cv: mean > 0 ? Math.sqrt(squares / jobs) / mean : null };
}

/** Reorders the values. */
function statisticsOf(values: Float64Array): Profile['run'] {
  const spread = spreadOf(values);
  if (spread.jobs === 0) return { ...spread, median: null, max: null };
  const [median, max] = quantiles(values, [0.5, 1]);
  return { ...spread, median, max };
}
