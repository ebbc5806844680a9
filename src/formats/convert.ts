// Writes a log's jobs in another format, as logged: none is killed, scaled or given an estimate.
import type { SelectionSettings, WorkloadSettings } from '../workload/options.ts';
import { givenPriorities } from '../workload/prepare.ts';
import { type Selection, selectJobs } from '../workload/select.ts';
import type { Trace } from '../workload/trace.ts';
import { batsimWriter } from './batsim/write.ts';
import { writeCsv } from './csv/write.ts';
import { writeSwf } from './swf/write.ts';

const WRITERS = { swf: writeSwf, csv: writeCsv, batsim: batsimWriter('delay'), batsim5: batsimWriter('DelayProfile') };

export type TargetFormat = keyof typeof WRITERS;
export type ConvertSettings = SelectionSettings & Pick<WorkloadSettings, 'lowPriorityQueues'>;

/** The warnings are complete once `text` has been read to its end. */
export function convert(
  trace: Trace,
  format: TargetFormat,
  settings: ConvertSettings,
): Selection & { text: Iterable<string> } {
  const selection = selectJobs(trace, settings);
  const { record, processors, warnings } = selection;
  const lowPriority = givenPriorities(trace, record, settings.lowPriorityQueues);
  const jobs = { trace, count: record.length, processors, record, lowPriority };
  return { ...selection, text: WRITERS[format](jobs, (warning) => warnings.push(warning)) };
}
