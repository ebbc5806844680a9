import { VERSION } from '../base/package.ts';
import { latestRun, namesOf } from '../cluster/placements.ts';
import type { Fidelity } from '../metrics/fidelity.ts';
import { measure } from '../metrics/measure.ts';
import type { Measures } from '../metrics/measures.ts';
import { boundedSlowdownOf, slowdownOf } from '../metrics/slowdown.ts';
import { firstStartOf } from '../scheduler/pieces.ts';
import { FATES, type Fate, type Schedule, waitOf } from '../scheduler/schedule.ts';
import type { Trace } from '../workload/trace.ts';
import { classOfEstimate, idOf, userOf, type Workload } from '../workload/workload.ts';
import type { PolicyRecord } from './policies.ts';
import type { ActionRecord } from './scenario.ts';
import type { Settings } from './settings.ts';

/** What `schedsim replay --json` prints. */
export interface Summary extends Measures {
  /** schedsim's version. */
  readonly version: string;
  readonly trace: Pick<Trace, 'name' | 'format' | 'sha256' | 'options'>;
  readonly policy: PolicyRecord;
  readonly settings: Settings;
  readonly scenario?: readonly ActionRecord[];
  /** Present if the log has recorded waits, and the replay is of the log as it was. */
  readonly fidelity?: Fidelity;
}

/** One job's result, in seconds. From `start` to `boundedSlowdown` are NaN if a scenario kept it from finishing. */
export interface ScheduledJob {
  readonly id: string;
  readonly user: string | undefined;
  readonly submit: number;
  readonly procs: number;
  readonly estimate: number;
  readonly run: number;
  readonly class: number;
  readonly priority: 'high' | 'low';
  readonly requestedStart: number | undefined;
  /** A job that ran in pieces has the start of its first and the end of its last. Its wait includes the breaks. */
  readonly start: number;
  readonly end: number;
  readonly wait: number;
  readonly slowdown: number;
  readonly boundedSlowdown: number;
  /** How it started, or why it never finished. */
  readonly fate: Fate;
  /** On a machine of nodes, the names of those on which it finished. */
  readonly nodes?: readonly string[];
}

/** A finished replay. */
export interface Replay {
  readonly summary: Summary;
  /** The jobs in replay order, made one at a time. */
  jobs(): IterableIterator<ScheduledJob>;
  /** @internal */
  readonly schedule: Schedule;
}

/** `logged` is the workload before any feedback. */
export function resultOf(
  schedule: Schedule,
  logged: Workload,
  run: Pick<Summary, 'policy' | 'settings' | 'scenario'>,
): Replay {
  const { name, format, sha256, options } = logged.trace;
  const { classes, feedback } = run.settings;
  const measures = measure(schedule, classes, feedback ? logged : undefined);
  return {
    summary: { version: VERSION, trace: { name, format, sha256, options }, ...run, ...measures },
    *jobs() {
      for (let job = 0; job < schedule.workload.count; job++) yield scheduledJob(schedule, job, classes);
    },
    schedule,
  };
}

export function scheduledJob(schedule: Schedule, job: number, bounds: readonly number[]): ScheduledJob {
  const { workload, start, fate, placements } = schedule;
  const wait = waitOf(schedule, job);
  const run = workload.run[job];
  const requested = workload.requestedStart?.[job];
  return {
    id: idOf(workload, job),
    user: userOf(workload, job),
    submit: workload.submit[job],
    procs: workload.procs[job],
    estimate: workload.estimate[job],
    run,
    class: classOfEstimate(workload.estimate[job], bounds),
    priority: workload.lowPriority?.[job] ? 'low' : 'high',
    requestedStart: Number.isNaN(requested) ? undefined : requested,
    start: firstStartOf(schedule, job),
    end: start[job] + run,
    wait,
    slowdown: slowdownOf(wait, run),
    boundedSlowdown: boundedSlowdownOf(wait, run),
    fate: FATES[fate[job]],
    ...(placements && { nodes: Number.isNaN(start[job]) ? [] : namesOf(placements, latestRun(placements, job)) }),
  };
}
