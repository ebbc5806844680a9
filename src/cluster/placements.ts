// Where every run of a replay lay, packed into numbers, since there may be millions.
import type { Machine } from './machine.ts';
import { cpusIn, GPUS, nodesOf, type Part } from './placement.ts';

export interface Placements {
  readonly machine: Machine;
  /** The runs in the order in which they started: the fields of `RUN`, then each part's first, count and row. */
  readonly tape: Float64Array;
  /** Where each job's latest run is on the tape; -1 if it never started. */
  readonly latest: Float64Array;
  /** What a scenario took away. `until` may be Infinity. */
  readonly outages: readonly { readonly nodes: readonly number[]; readonly from: number; readonly until: number }[];
}

export const RUN = { job: 0, start: 1, end: 2, partition: 3, parts: 4, length: 5 } as const;

export interface PlacedRun {
  readonly job: number;
  readonly start: number;
  /** NaN while it runs. */
  readonly end: number;
  /** An index into the machine's partitions, or -1. */
  readonly partition: number;
  readonly parts: readonly Part[];
  /** Where the next run is on the tape. */
  readonly next: number;
}

export function runAt({ machine, tape }: Placements, at: number): PlacedRun {
  const parts: Part[] = [];
  let next = at + RUN.length;
  while (parts.length < tape[at + RUN.parts]) {
    const first = tape[next++];
    const count = tape[next++];
    const held: number[] = [];
    while (held.length < GPUS + machine.nodes[first].gpus.length) held.push(tape[next++]);
    parts.push({ first, count, held });
  }
  const partition = tape[at + RUN.partition];
  return { job: tape[at + RUN.job], start: tape[at + RUN.start], end: tape[at + RUN.end], partition, parts, next };
}

/** For a job that finished, the run that finished it. */
export function latestRun(placements: Placements, job: number): PlacedRun | undefined {
  return placements.latest[job] < 0 ? undefined : runAt(placements, placements.latest[job]);
}

/** The names of a run's nodes, in the machine's order. */
export function namesOf({ machine }: Placements, run: PlacedRun | undefined): string[] {
  return nodesOf(run?.parts ?? []).map((node) => machine.nodes[node].name);
}

/** Adds the CPUs, memory and GPUs that the run at a place on the tape held to `sums`. It makes no objects. */
export function addHeld(sums: Float64Array, { machine, tape }: Placements, place: number): void {
  let at = place + RUN.length;
  for (let parts = tape[place + RUN.parts]; parts > 0; parts--) {
    const columns = GPUS + machine.nodes[tape[at++]].gpus.length;
    const times = tape[at++];
    for (let column = 0; column < columns; column++) sums[Math.min(column, GPUS)] += tape[at++] * times;
  }
}

/** Where each job's runs before its latest are on the tape, by the job and the run's start with a space between. */
export function earlierRuns(placements: Placements): Map<string, { place: number; procs: number }> {
  const runs = new Map<string, { place: number; procs: number }>();
  for (let place = 0; place < placements.tape.length; ) {
    const { job, start, parts, next } = runAt(placements, place);
    if (place !== placements.latest[job]) runs.set(`${job} ${start}`, { place, procs: cpusIn(parts) });
    place = next;
  }
  return runs;
}

/** Lost trials and runs that were cut short included. */
export function* everyRun(placements: Placements): Generator<PlacedRun> {
  for (let at = 0; at < placements.tape.length; ) {
    const run = runAt(placements, at);
    yield run;
    at = run.next;
  }
}
