// A replay held against the starts that its log records.
import { SchedsimError } from '../base/errors.ts';
import { counted } from '../base/text.ts';
import { quantiles } from '../kernel/quantile.ts';
import { type Fidelity, fidelityOf, meanOf, pairedWaits } from '../metrics/fidelity.ts';
import type { Distribution } from '../metrics/measures.ts';
import { SPANS, SpanMeans } from '../metrics/timeline.ts';
import { gapWarning } from '../replay/fidelity.ts';
import type { Replay, Summary } from '../replay/result.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import { recordedStartOf } from '../workload/recorded-start.ts';
import type { Trace } from '../workload/trace.ts';
import { type Cause, causesOf } from './causes/causes.ts';
import { type Groups, groupsOf } from './groups.ts';
import type { IdleSettings, IdleSpan } from './idle.ts';
import { leftOutOf } from './left-out.ts';
import { type Verdict, verdictOn } from './match.ts';
import { historyOf, type Waiting } from './waiting.ts';

export interface Sides<Value> {
  readonly recorded: Value;
  readonly simulated: Value;
}

/** Means over equal steps of time, of the jobs that are compared. */
export interface Curves {
  readonly from: number;
  readonly step: number;
  readonly queued: Sides<readonly number[]>;
  /** Processors. */
  readonly used: Sides<readonly number[]>;
}

type Kept =
  'version' | 'trace' | 'policy' | 'settings' | 'scenario' | 'processors' | 'resources' | 'makespan' | 'warnings';

/** What `schedsim validate --json` prints. */
export interface Validation extends Pick<Summary, Kept>, Verdict {
  readonly jobs: Summary['jobs'] & { readonly compared: number };
  /** Whether a scenario was applied, which may have been drawn from the very starts that it is judged by. */
  readonly fitted: boolean;
  readonly fidelity: Fidelity;
  readonly wait: Sides<Distribution>;
  readonly waiting: readonly Waiting[];
  /** Where the match is close, only those of the partitions that are far off. */
  readonly causes: readonly Cause[];
  readonly by: Groups;
  readonly idle: IdleSettings & { readonly spans: readonly IdleSpan[] };
  readonly timeline: Curves;
}

export function checkRecordedWaits({ name, records }: Trace): void {
  if (records.wait.some((wait) => wait >= 0)) return;
  throw new SchedsimError(`${name} has no recorded waits or starts, so there is nothing to hold a replay against`);
}

function distributionOf(waits: Float64Array): Distribution {
  const [median, p95, max] = quantiles(waits.slice(), [0.5, 0.95, 1]);
  return { mean: meanOf(waits), median, p95, max };
}

function curvesOf({ workload, start }: Schedule, jobs: Int32Array): Curves {
  const { submit, run, procs } = workload;
  const startsOf = {
    recorded: (job: number) => recordedStartOf(workload, job),
    simulated: (job: number) => start[job],
  };
  const from = jobs.reduce((first, job) => Math.min(first, submit[job]), Infinity);
  const until = jobs.reduce(
    (last, job) => Math.max(last, Math.max(startsOf.recorded(job), start[job]) + run[job]),
    from,
  );
  const step = (until - from) / SPANS;
  const [recorded, simulated] = [startsOf.recorded, startsOf.simulated].map((startOf) => {
    const [queued, used] = [new SpanMeans(), new SpanMeans()];
    for (const job of jobs) {
      const begun = (Math.max(submit[job], startOf(job)) - from) / step;
      queued.add((submit[job] - from) / step, begun, 1);
      used.add(begun, begun + run[job] / step, procs[job]);
    }
    return { queued: queued.means(), used: used.means() };
  });
  return {
    from,
    step,
    queued: { recorded: recorded.queued, simulated: simulated.queued },
    used: { recorded: recorded.used, simulated: simulated.used },
  };
}

export function validate({ summary, schedule }: Replay, idleSettings: IdleSettings): Validation {
  const { version, trace, policy, settings, scenario, processors, resources, makespan, jobs } = summary;
  const { workload } = schedule;
  const waits = pairedWaits(schedule);
  const compared = waits.job.length;
  if (compared === 0) throw new SchedsimError('none of the measured jobs has a recorded wait');
  const fidelity = { ...fidelityOf(waits) };
  const wait = { recorded: distributionOf(waits.recorded), simulated: distributionOf(waits.simulated) };
  const { rankCorrelation } = fidelity;
  const by = groupsOf(workload, waits);
  const leftOut = leftOutOf(workload, settings);
  const verdict = verdictOn(wait, rankCorrelation, by, leftOut.refused);
  const suspects = (verdict.match === 'close' ? verdict.farOff : by.partitions).map(({ name }) => name);
  const history = historyOf(workload, settings, idleSettings);
  const spans = history.parts.flatMap(({ idle }) => idle).sort((one, other) => one.start - other.start);

  const said = gapWarning(wait.simulated.mean, wait.recorded.mean);
  const warnings = summary.warnings.filter((warning) => warning !== said);
  if (compared < jobs.measured) {
    warnings.push(`The comparison leaves out ${counted(jobs.measured - compared, 'job')} with no recorded wait.`);
  }
  const { killed = 0, cancelled = 0, stranded = 0 } = summary.disruption ?? {};
  if (killed > 0) warnings.push(`The scenario killed ${counted(killed, 'run')}, whose jobs waited again.`);
  if (cancelled + stranded > 0) {
    warnings.push(
      `The comparison leaves out ${counted(cancelled + stranded, 'job')} that never finished in the replay.`,
    );
  }
  if (wait.recorded.max === 0)
    warnings.push('Every recorded wait is 0. Some tools write that for a wait that they do not know.');
  return {
    ...{ version, trace, policy, settings, ...(scenario && { scenario }) },
    ...{ processors, ...(resources && { resources }), makespan },
    jobs: { ...jobs, compared },
    fitted: scenario !== undefined,
    fidelity,
    ...verdict,
    wait,
    waiting: history.waiting,
    causes: suspects.length > 0 ? causesOf({ summary, schedule, history, leftOut, rankCorrelation }, suspects) : [],
    by,
    idle: { ...idleSettings, spans },
    timeline: curvesOf(schedule, waits.job),
    warnings,
  };
}
