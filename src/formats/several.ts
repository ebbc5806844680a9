// For commands that take several logs: which of the files named are logs, and which belong to one.
import { statSync } from 'node:fs';
import { SchedsimError } from '../base/errors.ts';
import { resolveOptions } from '../base/options.ts';
import { peek } from './bytes.ts';
import { Log } from './log.ts';
import { readOptions } from './options.ts';
import { supplementIn } from './sacct/supplements.ts';
import type { TraceSource } from './source.ts';
import { linesOf, textOf } from './text.ts';
import { partsOf } from './unpack.ts';

const SAMPLE_BYTES = 4096;

/** A file of jobs' reasons or scripts goes with the log that is named before it. */
export async function logsAmong(paths: readonly string[]): Promise<TraceSource[]> {
  const logs: TraceSource[] = [];
  for (const path of paths) {
    const last = logs.at(-1);
    if (last !== undefined && (await isSupplement(path))) logs[logs.length - 1] = [last, path].flat();
    else logs.push(path);
  }
  return logs;
}

/** A pipe can be read only once, so it is taken for a log. What is wrong with a file is said when it is read. */
async function isSupplement(path: string): Promise<boolean> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const log = new Log(path, resolveOptions(readOptions, {}));
  try {
    for await (const { bytes, archived } of partsOf(path, () => {})) {
      const [head] = await peek(await textOf(bytes, log), SAMPLE_BYTES);
      return !archived && supplementIn(linesOf(head.subarray(0, SAMPLE_BYTES)), log.settings) !== undefined;
    }
  } catch (error) {
    if (!(error instanceof SchedsimError)) throw error;
  }
  return false;
}
