// Where an export lacks jobs that were on the machine, which then looks emptier than it was.
import { leadOfExport } from '../workload/doubts.ts';
import type { Trace } from '../workload/trace.ts';
import { hasRun, recordedEndAt, type Spans } from './recorded-runs.ts';

/** Times on the log's clock, which no job reaches where that end of the log is whole. */
export interface CutOff {
  /** Jobs that ended before this are missing. */
  readonly before: number;
  /** Jobs that started after this may be missing, since they were still running when the log ended. */
  readonly after: number;
}

/** A queue that is left to empty takes about as long as its long jobs. An export stops far sooner after a submit. */
const ABRUPT = 0.1;
/** Fewer unfinished jobs than this share of those that run at a time leave little unseen. */
const FEW = 0.1;
export const NEVER = Number.MAX_SAFE_INTEGER;

/** Jobs that run no longer do nine tenths of the work, leaving aside the few longest, which may be one of a kind. */
function longRunIn({ records: { run, procs } }: Trace, ran: Int32Array): number {
  const odd = Math.min(10, Math.floor(ran.length / 100));
  const usual = ran.toSorted((one, other) => run[one] - run[other]).subarray(0, ran.length - odd);
  let rest = 0.9 * usual.reduce((work, at) => work + run[at] * procs[at], 0);
  for (const at of usual) {
    rest -= run[at] * procs[at];
    if (rest <= 0) return run[at];
  }
  return 0;
}

export function cutOffOf(trace: Trace): CutOff {
  const { submit, wait, run } = trace.records;
  const ran = Int32Array.from(submit.keys()).filter((at) => hasRun(trace, at));
  const most = (valueAt: (at: number) => number): number => ran.reduce((high, at) => Math.max(high, valueAt(at)), 0);
  const [lastSubmit, lastEnd] = [most((at) => submit[at]), most((at) => recordedEndAt(trace, at))];
  const long = longRunIn(trace, ran);
  const { stillRunning } = trace.skipped;
  const atOnce = ran.reduce((sum, at) => sum + run[at], 0) / lastEnd;
  const isCut = stillRunning ? stillRunning >= FEW * atOnce : lastEnd - lastSubmit < ABRUPT * long;
  const { from = 0, until = 0 } = leadOfExport(trace, ran) ?? {};
  // If nothing ran for most of the lead, the log begins at its first start, and that is an idle span `beforeLog`.
  const hasStragglers = ran.some((at) => submit[at] + wait[at] < (from + until) / 2);
  return { before: hasStragglers ? until : 0, after: isCut ? lastEnd - long : NEVER };
}

export function blindStretches({ before, after }: CutOff): Spans {
  return { from: Float64Array.of(0, after), until: Float64Array.of(before, NEVER), amount: Float64Array.of(1, 1) };
}
