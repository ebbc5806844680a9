// Which of a job's two widths a replay takes. By default it is SWF's request, and any other format's allocation.
import type { Trace } from './trace.ts';

export type Width = 'requested' | 'allocated';

/** The columns that hold the two, by what the log counts widths in. */
export const WIDTH_COLUMNS = {
  cores: { requested: 'cores', allocated: 'allocatedCores' },
  nodes: { requested: 'nodes', allocated: 'allocatedNodes' },
  gpus: { requested: 'gpus', allocated: 'allocatedGpus' },
} as const;

/** For a log that is on no machine. A job with only one width keeps it, and the allocation stays in its column. */
export function withWidth(trace: Trace, width: Width): Trace {
  const { records, count, format, unit } = trace;
  const columns = WIDTH_COLUMNS[unit ?? 'cores'];
  const own: Width = format === 'swf' || format === 'gwf' ? 'requested' : 'allocated';
  const stated = records[columns[own === 'requested' ? 'allocated' : 'requested']];
  const other = new Int32Array(new SharedArrayBuffer(4 * count));
  for (let at = 0; at < count; at++) other[at] = stated && stated[at] > 0 ? Math.ceil(stated[at]) : records.procs[at];
  if (other.every((procs, at) => procs === records.procs[at])) {
    const warning = `The log gives no job both a requested width and a different allocated one, so --width ${width} changes nothing.`;
    return { ...trace, warnings: [...trace.warnings, warning] };
  }
  const allocated = new Float64Array(new SharedArrayBuffer(8 * count));
  allocated.set(own === 'allocated' ? records.procs : other);
  const procs = width === own ? records.procs : other;
  return { ...trace, width, records: { ...records, procs, [columns.allocated]: allocated } };
}
