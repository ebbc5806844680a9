import { type Cell, csvRow } from '../../base/csv.ts';
import { headerValue, labelAt } from '../../workload/trace.ts';
import { inPieces, type Writer } from '../output.ts';

type Column = readonly [name: string, cellOf: (at: number, job: number) => Cell];

/** A column that the log has nothing for is left out. */
export const writeCsv: Writer = function* ({ trace, count, processors, record, lowPriority }, warn) {
  const { records } = trace;
  const { id, submit, run, procs, requestedStart } = records;
  const known = (name: 'wait' | 'status'): Column[] =>
    record.some((at) => records[name][at] >= 0)
      ? [[name, (at) => (records[name][at] < 0 ? '' : records[name][at])]]
      : [];
  const named = (name: 'user' | 'group' | 'queue' | 'partition'): Column[] =>
    records[name].names.length > 0 ? [[name, (at) => labelAt(records[name], at)]] : [];
  const columns: Column[] = [
    ['job', (at) => id[at]],
    ['submit', (at) => submit[at]],
    ['run', (at) => run[at]],
    ['procs', (at) => procs[at]],
    ['estimate', (at) => (records.estimate[at] > 0 ? records.estimate[at] : '')],
    ...named('user'),
  ];
  if (lowPriority) columns.push(['priority', (_, job) => (lowPriority[job] ? 'low' : 'high')]);
  if (requestedStart) columns.push(['requested_start', (at) => requestedStart[at]]);
  columns.push(...known('wait'), ...known('status'), ...named('group'), ...named('queue'), ...named('partition'));
  columns.push(['machine_procs', () => processors]);

  if (headerValue(trace.header, 'Copyright') !== undefined) {
    warn("CSV has no place for the copyright notice in the log's header. Pass it on with the file.");
  }
  yield csvRow(columns.map(([name]) => name));
  yield* inPieces(count, (job) => csvRow(columns.map(([, cellOf]) => cellOf(record[job], job))));
};
