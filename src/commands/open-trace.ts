// How every command gets from its TRACE argument to a trace.
import { statSync } from 'node:fs';
import { changeOptions } from '../cluster/changes/options.ts';
import { type ReadOptions, readOptions } from '../formats/options.ts';
import { readWithProgress } from '../formats/read.ts';
import { filesOf, isFolder, type TraceSource } from '../formats/source.ts';
import { asChanged, onMachine } from '../replay/machine.ts';
import { Progress } from '../report/terminal/progress.ts';
import type { Trace } from '../workload/trace.ts';
import { argument, flagsOf, valuesFrom } from './flags.ts';
import { openMachine } from './open-machine.ts';

export const traceFlags = flagsOf(readOptions, 'READING');

/** For a command that is variadic, and reads all its arguments as one log. */
export const traceArgument = argument(
  'A job log, as a file, a folder or several files; the name of an archive log; or - for standard input',
);

/**
 * The path of the file that a TRACE argument stands for; `-` stays as it is. A file of that name comes before a log of
 * the archive, but a folder does not, since results are often kept in one named after the log.
 */
export async function locateTrace(source: string): Promise<string> {
  if (!/^\w[\w.-]{0,99}$/.test(source) || statSync(source, { throwIfNoEntry: false })?.isDirectory() === false)
    return source;
  const { locateByName } = await import('./archive-trace.ts');
  return locateByName(source, isFolder(source));
}

async function locateAll(source: TraceSource): Promise<string[]> {
  const paths: string[] = [];
  for (const one of [source].flat()) paths.push(await locateTrace(one));
  return paths;
}

/** Every file that reading the log would read, which no output may replace. */
export async function traceFiles(source: TraceSource): Promise<string[]> {
  return (await locateAll(source)).flatMap((path) => filesOf(path));
}

/** `flags` are a command's parsed flags, `traceFlags` among them. */
export async function openTrace(source: TraceSource, flags: object): Promise<Trace> {
  const machine = 'machine' in flags && typeof flags.machine === 'string' && (await openMachine(flags.machine));
  const trace = await openTraceWith(source, valuesFrom(readOptions, flags));
  return machine ? onMachine(trace, machine) : trace;
}

/** For a command with `setFlag`. */
export async function openChangedTrace(source: TraceSource, flags: object): Promise<Trace> {
  return asChanged(await openTrace(source, flags), valuesFrom(changeOptions, flags));
}

export async function openTraceWith(source: TraceSource, options: ReadOptions): Promise<Trace> {
  const [named, paths] = [[source].flat(), await locateAll(source)];
  const trace = await Progress.during('Reading', (update) =>
    readWithProgress(paths, options, (done, total) => total > 0 && update(done, total)),
  );
  if (paths.length > 1 || paths[0] === named[0]) return trace;
  const { hashWarning } = await import('./archive-trace.ts');
  return { ...trace, warnings: [...trace.warnings, ...hashWarning(named[0], trace)] };
}
