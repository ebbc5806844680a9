// How every command gets from its TRACE argument to a trace.
import { statSync } from 'node:fs';
import { type ReadOptions, readOptions } from '../formats/options.ts';
import { readWithProgress } from '../formats/read.ts';
import { Progress } from '../report/terminal/progress.ts';
import type { Trace } from '../workload/trace.ts';
import { flagsOf, valuesFrom } from './flags.ts';

export const traceFlags = flagsOf(readOptions, 'READING');

/**
 * The path of the file that a TRACE argument stands for; `-` stays as it is. A file of that name comes before a log of
 * the archive, but a folder does not, since results are often kept in one named after the log.
 */
export async function locateTrace(source: string): Promise<string> {
  if (!/^\w[\w.-]{0,99}$/.test(source) || statSync(source, { throwIfNoEntry: false })?.isDirectory() === false)
    return source;
  const { locateByName } = await import('./archive-trace.ts');
  return locateByName(source);
}

/** `flags` are a command's parsed flags, `traceFlags` among them. */
export function openTrace(source: string, flags: object): Promise<Trace> {
  return openTraceWith(source, valuesFrom(readOptions, flags));
}

export async function openTraceWith(source: string, options: ReadOptions): Promise<Trace> {
  const path = await locateTrace(source);
  const trace = await Progress.during('Reading', (update) =>
    readWithProgress(path, options, (done, total) => total > 0 && update(done, total)),
  );
  if (path === source) return trace;
  const { hashWarning } = await import('./archive-trace.ts');
  return { ...trace, warnings: [...trace.warnings, ...hashWarning(source, trace)] };
}
