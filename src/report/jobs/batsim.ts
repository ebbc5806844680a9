// Batsim's jobs CSV, which evalys plots.

import { csvRow } from '../../base/csv.ts';
import { inPieces } from '../../formats/output.ts';
import { runsOf, type WorkingRun } from '../../scheduler/pieces.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import { idOf } from '../../workload/workload.ts';
import { outcomeOf } from './outcome.ts';
import { FreeProcessors, type Ranges, rangesText } from './processor-ids.ts';

const HEADER =
  'job_id,workload_name,profile,submission_time,requested_number_of_resources,requested_time,success,final_state,' +
  'starting_time,execution_time,finish_time,waiting_time,turnaround_time,stretch,allocated_resources,consumed_energy,' +
  'metadata\n';
/** Batsim's name for a simulation's first workload. */
const WORKLOAD_NAME = 'w0';

/**
 * Rows come in order of start, so that only running jobs' processors are remembered. Unfinished jobs come last.
 * Each piece of a job has a row.
 */
export function* jobsAsBatsim(schedule: Schedule): Generator<string> {
  const { workload, start, capacity } = schedule;
  const { submit, run, procs, estimate } = workload;
  const jobs = Array.from(start.keys());
  const unfinished = jobs.filter((job) => Number.isNaN(start[job]));
  const byStart = jobs.flatMap((job) => runsOf(schedule, job)).sort((one, other) => one.start - other.start);
  const byEnd = byStart.toSorted((one, other) => one.end - other.end);
  const request = (job: number) => [
    idOf(workload, job),
    WORKLOAD_NAME,
    `delay_${run[job]}`,
    submit[job],
    procs[job],
    estimate[job],
  ];

  const free = new FreeProcessors(
    capacity.reduce((most, { processors }) => Math.max(most, processors), workload.processors),
  );
  const held = new Map<WorkingRun, Ranges>();
  let ended = 0;
  yield HEADER;
  yield* inPieces(byStart.length, (place) => {
    const own = byStart[place];
    const { job } = own;
    for (; held.has(byEnd[ended]) && byEnd[ended].end <= own.start; ended++) {
      free.release(held.get(byEnd[ended]) ?? []);
      held.delete(byEnd[ended]);
    }
    const ranges = free.take(own.procs);
    held.set(own, ranges);
    const ending =
      outcomeOf(schedule, job) === 'killed' ? [0, 'COMPLETED_WALLTIME_REACHED'] : [1, 'COMPLETED_SUCCESSFULLY'];
    const turnaround = own.end - submit[job];
    const ran = own.start === start[job] && own.end === start[job] + run[job] ? run[job] : own.end - own.start;
    const times = [own.start, ran, own.end, own.start - submit[job], turnaround, turnaround / ran];
    return csvRow([...request(job), ...ending, ...times, rangesText(ranges), -1, '']);
  });
  yield* inPieces(unfinished.length, (place) =>
    csvRow([...request(unfinished[place]), 0, 'REJECTED', ...Array(7), -1, '']),
  );
}
