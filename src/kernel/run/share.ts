import { SchedsimError } from '../../base/errors.ts';
import { quoted } from '../../base/text.ts';
import type { Settings } from '../executors/options.ts';
import type { Counts, Part } from '../executors/part.ts';
import type { Model } from '../model/contract.ts';
import { type Output, Process } from '../model/process.ts';
import { seedOf } from '../seeds.ts';

/** What a thread tells the caller: its records, of which no more will come from before a time. */
export interface Report {
  readonly records: readonly Output[];
  readonly before: number;
  /** In its last report. */
  readonly end?: { readonly counts: Counts; readonly results: ReadonlyMap<number, unknown> };
}

/** The thread of each process. */
export function placementOf(model: Model, threads: number): number[] {
  return Array.from({ length: model.processes }, (_, id) => {
    const thread = model.thread ? model.thread(id, threads) : Math.floor((id * threads) / model.processes);
    if (Number.isInteger(thread) && thread >= 0 && thread < threads) return thread;
    throw new SchedsimError(`the thread of process ${id} must be from 0 to ${threads - 1}, not ${quoted(thread)}`);
  });
}

/** Reporting every round would wake the caller's thread thousands of times a second. */
const REPORT_AFTER = { milliseconds: 25, records: 4096 };

/** Runs an executor on some of a model's processes, and reports as it goes. */
export function runShare(
  { model, settings, ids }: { model: Model; settings: Settings; ids: readonly number[] },
  execute: (part: Part) => void,
  report: (report: Report) => void,
): void {
  const processes = new Map(ids.map((id) => [id, new Process(id, model, seedOf(settings))]));
  const records: Output[] = [];
  const counts = { messages: 0, rounds: 0, rollbacks: Array(model.processes).fill(0), undone: 0, antiMessages: 0 };
  let reported = -Infinity;
  const release = (before: number): void => {
    if (records.length < REPORT_AFTER.records && performance.now() < reported + REPORT_AFTER.milliseconds) return;
    report({ records: records.splice(0), before });
    reported = performance.now();
  };
  execute({ model, settings, processes, records, counts, release });
  const results = new Map<number, unknown>();
  for (const [id, process] of processes) results.set(id, process.finish(settings.until, records));
  report({ records, before: Infinity, end: { counts, results } });
}
