import { RandomStream, STREAMS } from '../kernel/random.ts';
import { asWorkload, type Workload } from './workload.ts';

export interface Shake {
  /** The share of submits that move. */
  readonly share: number;
  /** The furthest that one moves, either way. */
  readonly seconds: number;
}

/** The same jobs, a few of them submitted a little earlier or later, but none before the first. */
export function shaken(workload: Workload, { share, seconds }: Shake, seed: number): Workload {
  const draws = new RandomStream(seed, STREAMS.shake);
  const [first] = workload.submit;
  const moved = workload.submit.map((time) =>
    draws.succeeds(share) ? Math.max(first, time + Math.round((2 * draws.uniform() - 1) * seconds)) : time,
  );
  const order = Array.from(moved.keys()).sort((one, other) => moved[one] - moved[other]);
  const reordered = <Column extends Float64Array | Int32Array | Uint8Array>(column: Column): Column => {
    const copy = column.slice() as Column;
    for (let job = 0; job < order.length; job++) copy[job] = column[order[job]];
    return copy;
  };
  const { record, run, estimate, piece, procs, lowPriority, requestedStart, submit } = workload;
  return asWorkload({
    ...workload,
    submit: reordered(moved),
    record: reordered(record),
    run: reordered(run),
    estimate: reordered(estimate),
    piece: piece && reordered(piece),
    procs: reordered(procs),
    lowPriority: lowPriority && reordered(lowPriority),
    // A reservation keeps its lead.
    requestedStart: requestedStart && reordered(requestedStart.map((time, job) => moved[job] + (time - submit[job]))),
  });
}
