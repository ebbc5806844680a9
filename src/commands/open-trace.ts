// How every command gets from its TRACE argument to a trace.
import { readOptions } from '../formats/options.ts';
import { readWithProgress } from '../formats/read.ts';
import { Progress } from '../report/terminal/progress.ts';
import type { Trace } from '../workload/trace.ts';
import { flagsOf, valuesFrom } from './flags.ts';

export const traceFlags = flagsOf(readOptions, 'READING');

/** The path of the file that a TRACE argument stands for; `-` stays as it is. */
export async function locateTrace(source: string): Promise<string> {
  return source;
}

/** `flags` are a command's parsed flags, `traceFlags` among them. */
export async function openTrace(source: string, flags: object): Promise<Trace> {
  const options = valuesFrom(readOptions, flags);
  const path = await locateTrace(source);
  const progress = new Progress('Reading');
  try {
    return await readWithProgress(path, options, (done, total) => total > 0 && progress.update(done, total));
  } finally {
    progress.finish();
  }
}
