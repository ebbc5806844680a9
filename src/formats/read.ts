import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { SchedsimError } from '../base/errors.ts';
import { resolveOptions } from '../base/options.ts';
import { listed, quoted } from '../base/text.ts';
import { describeTally, totalOf } from '../workload/reasons.ts';
import type { Trace } from '../workload/trace.ts';
import type { Chunks } from './bytes.ts';
import { detect, NoLog } from './detect.ts';
import type { Reading } from './join.ts';
import { Log } from './log.ts';
import { type ReadOptions, type ReadSettings, readOptions } from './options.ts';
import { dropPlaceholders } from './placeholders.ts';
import { filesOf, isFolder, labelOf, nameOf, type TraceSource } from './source.ts';
import { textOf, warnOfGarbledNames } from './text.ts';
import { type Part, partsOf } from './unpack.ts';

/** `total` is 0 where the size is unknown. */
export type OnProgress = (done: number, total: number) => void;

/** What is kept beside a log, but is not one. */
const COMPANION =
  /[/\\]((readme|licen[cs]e|copying|notice|\w+sums)(\.\w+)?|[^/\\]*\.(md|pdf|png|conf|ya?ml|sha\d+|md5))$/i;
const MOST_NAMES_SHOWN = 5;

/**
 * Reads a job log from a file, or from standard input for `-`. Its format is found from its content.
 * A folder, an archive or a list of files is read as one log.
 */
export function readTrace(source: TraceSource, options: ReadOptions = {}): Promise<Trace> {
  return readWithProgress(source, options, undefined);
}

/** @internal */
export async function readWithProgress(
  source: TraceSource,
  options: ReadOptions,
  onProgress?: OnProgress,
): Promise<Trace> {
  const paths = [source].flat();
  if (paths.length === 0 || paths.some((path) => typeof path !== 'string')) {
    throw new SchedsimError(`a log is named by a path or a list of paths, not by ${quoted(source)}`);
  }
  const settings = resolveOptions(readOptions, options);
  const { readings: all, passedOver } = await readAll(paths, settings, onProgress);
  const readings = all.filter(({ log }) => !log.supplement);
  const supplements = all.filter(({ log }) => log.supplement).map(({ log }) => log);
  if (readings.length === 0) {
    const [first] = supplements;
    if (first)
      throw first.refusal(
        `it holds only the ${first.supplement?.of}s of jobs. Name it after their log, or put both in one folder`,
      );
    const held = passedOver.length > 0 ? `, only ${namesOf(passedOver)}` : '';
    throw new SchedsimError(`${labelOf(source)}: it holds no job log${held}`);
  }
  const { name, format } = readings.find(({ log }) => log.columns.count > 0) ?? readings[0];
  let { log, sha256 } = readings[0];
  if (readings.length > 1) {
    log = new Log(labelOf(source), settings);
    (await import('./join.ts')).join(readings, log);
  }
  if (all.length > 1)
    sha256 = all.reduce((hash, reading) => hash.update(reading.sha256), createHash('sha256')).digest('hex');
  if (log.columns.count === 0) throw noJobs(log);
  if (format.accounting) {
    log.wholeMachine = true;
    (await import('./repeats.ts')).relateRecords(log);
  }
  if (supplements.length > 0) (await import('./sacct/supplements.ts')).supplement(log, name, supplements);
  warnOfGarbledNames(log);
  if (passedOver.length > 0) log.warn(`Passed over what is no job log: ${namesOf(passedOver)}.`);
  const { countIn } = settings;
  if (countIn && countIn !== 'cores' && format.units?.includes(countIn)) log.unit = countIn;
  else if (countIn && (countIn !== 'cores' || !format.units))
    log.warn(`--count-in has no effect: ${name} does not count ${countIn} apart.`);

  const { columns, processors, startTime, timezone, wholeMachine, header, skipped, altered } = log;
  return {
    name: nameOf(source),
    format: name,
    sha256,
    options: Object.fromEntries(Object.entries(settings).flatMap(([key, value]) => (value ? [[key, value]] : []))),
    count: columns.count,
    records: columns.finish(),
    warnings: log.warnings(),
    ...{ processors, startTime, timezone, wholeMachine, header, skipped, altered },
    ...(log.localClock && { localClock: true }),
    ...(log.slurmVersion && { slurmVersion: log.slurmVersion }),
    ...(log.unit && { unit: log.unit }),
  };
}

/** The files that the user names keep their order. Those in a folder or an archive go by name. */
async function readAll(
  paths: readonly string[],
  settings: ReadSettings,
  onProgress: OnProgress | undefined,
): Promise<{ readings: Reading[]; passedOver: string[] }> {
  const files = paths.map((path) => filesOf(path).sort());
  const total = onProgress && !paths.includes('-') ? files.flat().reduce((sum, file) => sum + sizeOf(file), 0) : 0;
  let done = 0;
  const onRead = (bytes: number): void => {
    done += bytes;
    onProgress?.(done, total);
  };
  const readings: Reading[] = [];
  const passedOver: string[] = [];
  for (const [at, path] of paths.entries()) {
    const own: Reading[] = [];
    for (const file of files[at]) {
      for await (const part of partsOf(file, onRead)) {
        const unasked = part.archived || isFolder(path);
        try {
          if (unasked && COMPANION.test(part.label)) passedOver.push(part.label);
          else own.push(await readPart(part, settings));
        } catch (error) {
          // A day on which nothing happened leaves an empty file.
          if (!(error instanceof NoLog && (unasked || (error.empty && paths.length > 1)))) throw error;
          if (!error.empty) passedOver.push(part.label);
        }
        if (own.length + readings.length > 1) own.at(-1)?.log.columns.shrink();
      }
    }
    if (own.length > 1) own.sort((await import('./join.ts')).byName);
    for (const reading of own) readings.push(reading);
  }
  return { readings, passedOver };
}

async function readPart({ label, bytes }: Part, settings: ReadSettings): Promise<Reading> {
  const log = new Log(label, settings);
  const hash = createHash('sha256');
  async function* hashed(): Chunks {
    for await (const chunk of bytes) {
      hash.update(chunk);
      yield chunk;
    }
  }
  const { name, format, text, sample } = await detect(await textOf(hashed(), log), log);
  await format.read(text, log, sample);
  if (!format.accounting) dropPlaceholders(log.columns, log.skipped, false, log.startTime);
  return { name, format, log, sha256: hash.digest('hex') };
}

function sizeOf(file: string): number {
  try {
    return statSync(file).size;
  } catch {
    return 0;
  }
}

function namesOf(labels: readonly string[]): string {
  const more = labels.length - MOST_NAMES_SHOWN;
  return listed(
    [...labels.slice(0, MOST_NAMES_SHOWN).map((label) => quoted(nameOf(label))), ...(more > 0 ? [`${more} more`] : [])],
    'and',
  );
}

function noJobs(log: Log): Error {
  if (totalOf(log.skipped) === 0) return log.refusal('it has a header but no jobs');
  return log.refusal([`every job was skipped (${describeTally(log.skipped)})`, ...log.warnings()].join('. '));
}
