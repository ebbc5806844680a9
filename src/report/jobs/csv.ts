import { csvCell, csvRow } from '../../base/csv.ts';
import { inPieces } from '../../formats/output.ts';
import { boundedSlowdownOf, slowdownOf } from '../../metrics/slowdown.ts';
import { FATES, type Schedule, waitOf } from '../../scheduler/schedule.ts';
import { classOfEstimate, idOf, userOf } from '../../workload/workload.ts';
import { outcomeOf } from './outcome.ts';

const COLUMNS = [
  ...['job', 'submit', 'start', 'end', 'procs', 'estimate', 'run', 'wait', 'slowdown', 'bounded_slowdown'],
  ...['class', 'priority', 'requested_start', 'user', 'outcome', 'started_as', 'measured'],
];

/** A row for each job, in replay order. */
export function* jobsAsCsv(schedule: Schedule, classBounds: readonly number[]): Generator<string> {
  const { workload, start, fate } = schedule;
  const { submit, run, estimate, procs, lowPriority, requestedStart, warmUp } = workload;
  yield csvRow(COLUMNS);
  yield* inPieces(workload.count, (job) => {
    const finished = !Number.isNaN(start[job]);
    const wait = waitOf(schedule, job);
    const times = finished ? `${start[job]},${start[job] + run[job]}` : ',';
    const measures = finished ? `${wait},${slowdownOf(wait, run[job])},${boundedSlowdownOf(wait, run[job])}` : ',,';
    return (
      `${csvCell(idOf(workload, job))},${submit[job]},${times},${procs[job]},${estimate[job]},${run[job]},${measures},` +
      `${classOfEstimate(estimate[job], classBounds)},${lowPriority?.[job] ? 'low' : 'high'},` +
      `${csvCell(requestedStart?.[job])},${csvCell(userOf(workload, job))},${outcomeOf(schedule, job)},` +
      `${finished ? FATES[fate[job]] : ''},${finished && job >= warmUp}\n`
    );
  });
}
