// Jobs that were preempted, and so logged on several lines.
import { tallyUp } from '../../workload/reasons.ts';
import type { Log } from '../log.ts';

/** The statuses of a part: more follow, the last of a job that completed, the last of one that failed. */
const [CONTINUED, LAST_COMPLETED, LAST_FAILED] = [2, 3, 4];

/** Makes one record of each job's parts. With `summarised`, a job's summary line stands for them if it has one. */
export function joinParts(log: Log, summarised: boolean): void {
  const { columns } = log;
  const { count, status, run } = columns;
  const isPart = (at: number): boolean => status[at] >= CONTINUED && status[at] <= LAST_FAILED;
  const split = new Set<string | number>();
  for (let at = 0; at < count; at++) if (isPart(at)) split.add(columns.idAt(at));
  const withSummary = new Set<string | number>();
  for (let at = 0; summarised && at < count; at++) {
    if (!isPart(at) && split.has(columns.idAt(at))) withSummary.add(columns.idAt(at));
  }

  const firstPart = new Map<string | number, number>();
  const dropped = new Uint8Array(count);
  const joined = new Set<number>();
  for (let at = 0; at < count; at++) {
    if (!isPart(at)) continue;
    const id = columns.idAt(at);
    if (withSummary.has(id)) {
      dropped[at] = 1;
      continue;
    }
    const first = firstPart.get(id) ?? at;
    if (first !== at) {
      run[first] = run[first] < 0 || run[at] < 0 ? -1 : run[first] + run[at];
      dropped[at] = 1;
      joined.add(first);
    }
    if (status[at] === CONTINUED) {
      firstPart.set(id, first);
    } else {
      status[first] = status[at] === LAST_COMPLETED ? 1 : 0;
      firstPart.delete(id);
    }
  }
  columns.keepOnly((at) => dropped[at] === 0);
  tallyUp(log.skipped, 'partOfJob', count - columns.count);
  tallyUp(log.altered, 'partsJoined', joined.size);
}
