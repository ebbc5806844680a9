// A replay's waits beside those that the log records.
import { meanOf, pairedWaits } from '../../metrics/fidelity.ts';
import { placeIn, termsOf } from '../../metrics/terms.ts';
import { type Schedule, waitOf } from '../../scheduler/schedule.ts';
import type { Pair } from '../interval.ts';
import type { TermContrast } from './costs.ts';
import { fromOneOrigin, sharedJobs } from './jobs.ts';

/** Two mean waits, of the measured jobs whose wait the log records. Both count from the same moment. */
export interface Fit {
  readonly replayed: number;
  readonly recorded: number;
  readonly ratio: number;
}

/** An arm's mean wait less the baseline's, and that over the recorded mean wait of the same jobs. */
export interface AgainstRecord {
  readonly seconds: number;
  readonly share: number;
}

/** A change beside the fit of the replay that it is a change to: the whole machine's, or one partition's. */
export interface RecordedChange extends AgainstRecord {
  readonly fit: Fit;
  readonly partition?: string;
}

/** Some tools write 0 for a wait that they do not know, so a log in which nobody waited records nothing. */
export function fitOf(schedule: Schedule): Fit | undefined {
  const waits = pairedWaits(schedule);
  const [replayed, recorded] = [meanOf(waits.simulated), meanOf(waits.recorded)];
  return recorded > 0 ? { replayed, recorded, ratio: replayed / recorded } : undefined;
}

/** The same for each partition, where the log has several. */
export function partitionFitsOf(schedule: Schedule): (Fit & { readonly partition: string })[] | undefined {
  const term = termsOf(schedule.workload.trace).find(({ key }) => key === 'partitions');
  if (!term) return undefined;
  const waits = pairedWaits(schedule);
  const sums = term.names.map((partition) => ({ partition, jobs: 0, replayed: 0, recorded: 0 }));
  for (const [at, job] of waits.job.entries()) {
    const sum = sums[placeIn(term, schedule.workload, job)];
    sum.jobs++;
    sum.replayed += waits.simulated[at];
    sum.recorded += waits.recorded[at];
  }
  return sums.flatMap(({ partition, jobs, replayed, recorded }) =>
    recorded > 0 ? { partition, replayed: replayed / jobs, recorded: recorded / jobs, ratio: replayed / recorded } : [],
  );
}

/** Beyond these bounds, a change in per cent of the replay says little of the real machine. */
export function isPoor({ ratio }: Fit): boolean {
  return ratio < 0.8 || ratio > 1.25;
}

/** On the jobs that both ran. `load` is the baseline's. */
export function againstRecordOf(schedules: Pair<Schedule>, load: number): AgainstRecord | undefined {
  const { job, recorded } = pairedWaits(schedules[0]);
  const recordOf = new Float64Array(schedules[0].workload.count).fill(NaN);
  for (let at = 0; at < job.length; at++) recordOf[job[at]] = recorded[at];
  const [baseline, arm] = fromOneOrigin(schedules, load);
  const [before, after] = sharedJobs(baseline, arm);
  let [jobs, change, waited] = [0, 0, 0];
  for (let at = 0; at < before.length; at++) {
    if (Number.isNaN(recordOf[before[at]])) continue;
    jobs++;
    change += waitOf(arm, after[at]) - waitOf(baseline, before[at]);
    // The record counts from the same moment as the change.
    waited += recordOf[before[at]] + (waitOf(baseline, before[at]) - waitOf(schedules[0], before[at]));
  }
  return waited > 0 ? { seconds: change / jobs, share: change / waited } : undefined;
}

/** The partitions that fit poorly, of those that a what-if names and those that carry a quarter of its effect, in that order. */
export function poorPartitions(
  fits: ReturnType<typeof partitionFitsOf>,
  groups: readonly TermContrast[],
  changed: readonly string[],
): RecordedChange[] {
  const secondsOf = ({ meanWait }: TermContrast): number => (meanWait.value ?? 0) - (meanWait.baseline ?? 0);
  const effect = (group: TermContrast): number => group.jobs * Math.abs(secondsOf(group));
  const whole = groups.reduce((sum, group) => sum + effect(group), 0);
  const isNamed = ({ group }: TermContrast): boolean =>
    changed.some((name) => name === `nodes.${group}` || name.startsWith(`partition.${group}.`));
  const chosen = groups
    .filter((group) => isNamed(group) || effect(group) > whole / 4)
    .sort((one, other) => Number(isNamed(other)) - Number(isNamed(one)) || effect(other) - effect(one));
  return chosen.flatMap((group) => {
    const found = fits?.find(({ partition }) => partition === group.group);
    if (!found || !isPoor(found)) return [];
    const { partition, ...fit } = found;
    return { partition, fit, seconds: secondsOf(group), share: secondsOf(group) / fit.recorded };
  });
}
