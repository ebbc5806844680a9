// What ran and what waited, as the log records it.
import { recordedStartOf } from '../workload/recorded-start.ts';
import { ROUNDING } from '../workload/select.ts';
import type { Trace } from '../workload/trace.ts';
import { WIDTH_COLUMNS } from '../workload/width.ts';
import type { Workload } from '../workload/workload.ts';

/** Amounts that each hold over a span of time. */
export interface Spans {
  readonly from: Float64Array;
  readonly until: Float64Array;
  readonly amount: Float64Array;
}

type Column<Item> = (item: Item) => number;

export function spansOf<Item>(
  items: readonly Item[],
  fromOf: Column<Item>,
  untilOf: Column<Item>,
  amountOf: Column<Item> = () => 1,
): Spans {
  const [from, until, amount] = [fromOf, untilOf, amountOf].map((column) => {
    const values = new Float64Array(items.length);
    for (let at = 0; at < values.length; at++) values[at] = column(items[at]);
    return values;
  });
  return { from, until, amount };
}

export function sumOf<Item>(items: readonly Item[], amountOf: Column<Item>): number {
  return items.reduce((sum, item) => sum + amountOf(item), 0);
}

export const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

export function hasRun({ records: { submit, wait, run, procs } }: Trace, at: number): boolean {
  return submit[at] >= 0 && wait[at] >= 0 && run[at] > 0 && procs[at] > 0;
}

export function recordedEndAt({ records: { submit, wait, run } }: Trace, at: number): number {
  return submit[at] + wait[at] + Math.max(0, run[at] - ROUNDING);
}

/** The runs of the records at `places`. */
export function recordedRuns(trace: Trace, places: readonly number[], amountAt: Column<number>): Spans {
  const { submit, wait } = trace.records;
  const startAt = (at: number): number => submit[at] + wait[at];
  return spansOf(places, startAt, (at) => recordedEndAt(trace, at), amountAt);
}

/** The processors that a record really held, whichever width the replay gives it. */
export function heldAt({ records, unit, cluster }: Trace, at: number): number {
  if (cluster?.logged.unit) return records.procs[at];
  const allocated = records[WIDTH_COLUMNS[unit ?? 'cores'].allocated]?.[at] ?? 0;
  const held = allocated > 0 ? allocated : (cluster?.logged.records ?? records).procs[at];
  return cluster?.requests[cluster.request[at]]?.exclusive ? Math.max(held, records.procs[at]) : held;
}

/** When a job could first have started, as far as the log tells. */
export function readyAt({ trace, record, submit, requestedStart }: Workload, job: number): number {
  return Math.max(submit[job], trace.records.eligible?.[record[job]] ?? 0, requestedStart?.[job] || 0);
}

/** A job's recorded waiting from a time on, with the width that it then held. */
export function recordedWaits(workload: Workload, jobs: readonly number[], fromOf: Column<number>): Spans {
  const held = (job: number): number => heldAt(workload.trace, workload.record[job]);
  return spansOf(jobs, fromOf, (job) => recordedStartOf(workload, job), held);
}
