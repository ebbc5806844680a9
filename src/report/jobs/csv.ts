import { type Cell, csvCell, csvRow } from '../../base/csv.ts';
import { gpusIn, MEMORY } from '../../cluster/placement.ts';
import { latestRun, namesOf, type PlacedRun, type Placements } from '../../cluster/placements.ts';
import { inPieces } from '../../formats/output.ts';
import { boundedSlowdownOf, slowdownOf } from '../../metrics/slowdown.ts';
import { firstStartOf } from '../../scheduler/pieces.ts';
import { FATES, type Schedule, waitOf } from '../../scheduler/schedule.ts';
import { classOfEstimate, idOf, requestOf, userOf } from '../../workload/workload.ts';
import { outcomeOf } from './outcome.ts';

const COLUMNS = [
  ...['job', 'submit', 'start', 'end', 'procs', 'estimate', 'run', 'wait', 'slowdown', 'bounded_slowdown'],
  ...['class', 'priority', 'requested_start', 'user', 'outcome', 'started_as', 'measured'],
];

const NODE_COLUMNS = ['nodes', 'memory', 'gpus', 'partition'];
const NO_NODES = NODE_COLUMNS.map(() => '');

/** As in a log, memory and GPUs are for each node: here the mean, rounded down. */
function nodeCells(placements: Placements, job: number): Cell[] {
  const run = latestRun(placements, job) as PlacedRun;
  const names = namesOf(placements, run);
  const each = (amountIn: (held: readonly number[]) => number): number =>
    Math.floor(run.parts.reduce((sum, { count, held }) => sum + count * amountIn(held), 0) / names.length);
  const partition = placements.machine.partitions[run.partition]?.name;
  return [names.join(' '), each((held) => held[MEMORY]), each(gpusIn), partition];
}

/** A row for each job, in replay order. */
export function* jobsAsCsv(schedule: Schedule, classBounds: readonly number[]): Generator<string> {
  const { workload, start, fate, placements } = schedule;
  const { submit, run, estimate, procs, lowPriority, requestedStart, warmUp } = workload;
  const hasTypes = placements?.machine.nodes.some(({ gpus }) => gpus.some(({ type }) => type !== ''));
  const typeCells = (job: number): Cell[] => (hasTypes ? [requestOf(workload, job)?.gpuType] : []);
  yield csvRow(placements ? [...COLUMNS, ...NODE_COLUMNS, ...(hasTypes ? ['gpu_type'] : [])] : COLUMNS);
  yield* inPieces(workload.count, (job) => {
    const finished = !Number.isNaN(start[job]);
    const wait = waitOf(schedule, job);
    const times = finished ? `${firstStartOf(schedule, job)},${start[job] + run[job]}` : ',';
    const measures = finished ? `${wait},${slowdownOf(wait, run[job])},${boundedSlowdownOf(wait, run[job])}` : ',,';
    return (
      `${csvCell(idOf(workload, job))},${submit[job]},${times},${procs[job]},${estimate[job]},${run[job]},${measures},` +
      `${classOfEstimate(estimate[job], classBounds)},${lowPriority?.[job] ? 'low' : 'high'},` +
      `${csvCell(requestedStart?.[job])},${csvCell(userOf(workload, job))},${outcomeOf(schedule, job)},` +
      `${finished ? FATES[fate[job]] : ''},${finished && job >= warmUp}` +
      (placements ? `,${csvRow([...(finished ? nodeCells(placements, job) : NO_NODES), ...typeCells(job)])}` : '\n')
    );
  });
}
