// Which of a job's two widths a replay takes. By default it is SWF's request, and any other format's allocation.
import type { Trace } from './trace.ts';

export type Width = 'requested' | 'allocated';

/** The columns that hold the two, by what the log counts widths in. */
export const WIDTH_COLUMNS = {
  cores: { requested: 'cores', allocated: 'allocatedCores' },
  nodes: { requested: 'nodes', allocated: 'allocatedNodes' },
  gpus: { requested: 'gpus', allocated: 'allocatedGpus' },
} as const;

const ownWidthOf = ({ format }: Trace): Width => (format === 'swf' || format === 'gwf' ? 'requested' : 'allocated');

/** A record's width that `procs` does not hold. A job with only one width keeps it. */
function otherWidthIn(trace: Trace): (at: number) => number {
  const { records, unit = 'cores' } = trace;
  const stated = records[WIDTH_COLUMNS[unit][ownWidthOf(trace) === 'requested' ? 'allocated' : 'requested']];
  return (at) => (stated && stated[at] > 0 ? Math.ceil(stated[at]) : records.procs[at]);
}

export function hasTwoWidths(trace: Trace): boolean {
  const otherAt = otherWidthIn(trace);
  return trace.records.procs.some((procs, at) => procs !== otherAt(at));
}

/** For a log that is on no machine. The allocation stays in its column. */
export function withWidth(trace: Trace, width: Width): Trace {
  const { records, count, unit = 'cores' } = trace;
  if (!hasTwoWidths(trace)) {
    const warning = `The log gives no job both a requested width and a different allocated one, so --width ${width} changes nothing.`;
    return { ...trace, warnings: [...trace.warnings, warning] };
  }
  const [own, otherAt] = [ownWidthOf(trace), otherWidthIn(trace)];
  const other = new Int32Array(new SharedArrayBuffer(4 * count));
  for (let at = 0; at < count; at++) other[at] = otherAt(at);
  const allocated = new Float64Array(new SharedArrayBuffer(8 * count));
  allocated.set(own === 'allocated' ? records.procs : other);
  const procs = width === own ? records.procs : other;
  return { ...trace, width, records: { ...records, procs, [WIDTH_COLUMNS[unit].allocated]: allocated } };
}
