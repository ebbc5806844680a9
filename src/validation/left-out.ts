// The jobs of the chosen partitions and period that a replay leaves out.
import type { SelectionSettings } from '../workload/options.ts';
import { inWindow } from '../workload/select.ts';
import { isJoined } from '../workload/trace.ts';
import type { Workload } from '../workload/workload.ts';
import { chosenBy } from './parts.ts';
import { sumOf } from './recorded-runs.ts';

/** The measured period's jobs that really ran, but could not on the replay's machine. The shares are of that period. */
export interface Refused {
  readonly jobs: number;
  readonly work: number;
  readonly waiting: number;
  /** Their recorded waiting. */
  readonly seconds: number;
}

export interface LeftOut {
  /** The records that the machine refused, those of the warm-up included. */
  readonly unfit: readonly number[];
  readonly refused: Refused;
  /** How many have no run to replay. Those that the reader dropped have no time or partition, so a share is counted. */
  readonly missing: number;
}

export function leftOutOf({ trace, record, warmUp }: Workload, selection: SelectionSettings): LeftOut {
  const { submit, wait, run, procs } = trace.records;
  const [isChosen, isInWindow, replayed] = [chosenBy(trace, selection), inWindow(trace, selection), new Set(record)];
  const last = record.length === selection.firstJobs ? submit[record[record.length - 1]] : Infinity;
  const chosen = [...submit.keys()].filter((at) => isChosen(at) && isInWindow(at) && submit[at] >= 0);
  const absent = chosen.filter((at) => !replayed.has(at) && !isJoined(trace, at) && submit[at] < last);
  const unfit = absent.filter((at) => run[at] > 0 && procs[at] > 0);
  const measured = unfit.filter((at) => warmUp === 0 || submit[at] >= submit[record[warmUp]]);
  const all = [...record.subarray(warmUp), ...measured];
  const waitAt = (at: number): number => Math.max(0, wait[at]);
  const [work, waiting] = [(at: number) => run[at] * procs[at], waitAt].map(
    (amountAt) => sumOf(measured, amountAt) / sumOf(all, amountAt) || 0,
  );
  const { damaged = 0, neverStarted = 0, pending = 0, stillRunning = 0 } = trace.skipped;
  const dropped = damaged + neverStarted + (selection.until === undefined ? pending + stillRunning : 0);
  return {
    unfit,
    refused: { jobs: measured.length, work, waiting, seconds: sumOf(measured, waitAt) },
    missing: absent.length - unfit.length + Math.round((dropped * (record.length + absent.length)) / trace.count),
  };
}
