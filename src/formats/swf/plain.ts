// SWF for jobs that have never run: generated ones, and those of a test case.
import type { GeneratedJob } from '../../workload/generator/generate.ts';

export interface PlainJob extends GeneratedJob {
  /** Also its group and its partition. */
  readonly queue?: number;
}

const PIECE_LENGTH = 2 ** 16;

/** The header's lines are given without their semicolons. Ids count from 1. */
export function* plainSwf(header: readonly string[], jobs: Iterable<PlainJob>): Generator<string> {
  let piece = header.map((line) => `; ${line}\n`).join('');
  let id = 0;
  for (const { submit, run, procs, estimate, user, queue = -1 } of jobs) {
    piece += `${++id} ${submit} -1 ${run} ${procs} -1 -1 ${procs} ${estimate} -1 1 ${user} ${queue} -1 ${queue} ${queue} -1 -1\n`;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}
