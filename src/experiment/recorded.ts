// The schedule that a log records, in the shape of a simulated one.
import { SchedsimError } from '../base/errors.ts';
import { counted, grouped } from '../base/text.ts';
import type { PolicyRecord } from '../replay/policies.ts';
import type { Settings } from '../replay/settings.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import { recordedStartOf } from '../workload/recorded-start.ts';
import { peakUse } from '../workload/select.ts';
import { asWorkload, type Workload } from '../workload/workload.ts';
import { RECORDED } from './definition.ts';
import { fileIdOf } from './spec.ts';

/** An arm with no policy is the log's own schedule. Outputs give it a policy's shape, so that every arm has one there. */
export function publishedPolicy(policy: PolicyRecord | null): PolicyRecord {
  return policy ?? { name: RECORDED, params: {} };
}

/** The reverse. A user's own policy may have that name, but then it has an id too. */
export function storedPolicy(policy: PolicyRecord): PolicyRecord | null {
  return policy.name === RECORDED && fileIdOf(policy) === undefined ? null : policy;
}

export function checkRecordable({ load, reservations, set }: Settings, scenario: readonly unknown[]): void {
  const change =
    load !== 1 ? '--load' : reservations > 0 ? '--reservations' : set ? '--set' : scenario.length > 0 && '--scenario';
  if (change) throw new SchedsimError(`recorded is what really happened, so it cannot be compared under ${change}`);
}

/** NaN for a job with no recorded wait. */
function recordedStarts(workload: Workload): Float64Array {
  return workload.submit.map((_, job) => (job < workload.record.length ? recordedStartOf(workload, job) : NaN));
}

/**
 * A simulated schedule without the jobs that have no recorded wait, so that both sides of a ratio hold the same jobs.
 * Undefined if every job has one; and if none has, since it is then `recorded` that fails.
 */
export function amongRecorded(schedule: Schedule): Schedule | undefined {
  const recorded = recordedStarts(schedule.workload);
  if (!recorded.some(Number.isNaN) || recorded.every(Number.isNaN)) return undefined;
  return { ...schedule, start: schedule.start.map((time, job) => (Number.isNaN(recorded[job]) ? NaN : time)) };
}

export function recordedSchedule(workload: Workload): Schedule {
  const { trace, count, processors, skipped } = workload;
  const start = recordedStarts(workload);
  const unknown = start.filter(Number.isNaN).length;
  if (unknown === count) throw new SchedsimError('the log has no recorded waits, so there is no recorded schedule');
  const warnings = [...workload.warnings];
  if (unknown > 0) {
    warnings.push(
      `The policies replay ${counted(unknown, 'job')} with no recorded wait, but waits, slowdowns and utilisation leave them out.`,
    );
  }
  if (trace.processors === undefined ? skipped.tooWide : trace.processors !== processors) {
    warnings.push(
      `recorded is the schedule of the log's own machine, which seems not to have had ${grouped(processors)} processors.`,
    );
  } else {
    const peak = peakUse(workload.record, trace.records);
    if (peak > processors) {
      warnings.push(
        `The log's jobs held ${grouped(peak)} processors at once, but the machine has ${grouped(processors)}. So recorded has ` +
          'room that the policies lack, and its utilisation may pass 100%.',
      );
    }
  }
  return {
    workload: asWorkload({ ...workload, requestedStart: undefined, warnings }),
    start,
    fate: new Uint8Array(count),
    lostTrialStart: undefined,
    trialLength: 0,
    interruptions: [],
    capacity: [],
  };
}
