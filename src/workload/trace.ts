import type { Tally } from './reasons.ts';

/** A column of names that repeat, such as users. A code is an index into `names`, or -1 for unknown. */
export interface Labels {
  readonly codes: Int32Array;
  readonly names: readonly string[];
}

/**
 * A log's records in file order, as columns over shared memory, so that worker threads get them without a copy.
 * Values are as logged, in seconds, with -1 for unknown. No rule of a replay has been applied.
 */
export interface Records {
  readonly id: Float64Array | readonly string[];
  readonly submit: Float64Array;
  readonly wait: Float64Array;
  readonly run: Float64Array;
  /** The processors requested if that is positive, else those allocated. */
  readonly procs: Int32Array;
  readonly estimate: Float64Array;
  /** As in SWF: 1 completed, 0 failed, 5 cancelled. */
  readonly status: Int32Array;
  readonly user: Labels;
  readonly group: Labels;
  readonly queue: Labels;
  readonly partition: Labels;
  /** SWF's fields 17 and 18, absent unless some record names a preceding job. */
  readonly precedingJob?: Float64Array;
  readonly thinkTime?: Float64Array;
  /** 1 for low priority; absent unless the log gives priorities. */
  readonly lowPriority?: Uint8Array;
  /** NaN for a job that asks for no reservation; absent unless the log gives requested starts. */
  readonly requestedStart?: Float64Array;
}

/** A log as read. It never changes, and serves any number of replays. */
export interface Trace {
  /** The file's name without its folder. */
  readonly name: string;
  readonly format: string;
  /** SHA-256 of the unzipped file. */
  readonly sha256: string;
  /** The reading options that were given, such as `timezone`. */
  readonly options: Readonly<Record<string, string | boolean | readonly string[]>>;
  /** How many records the reader kept. */
  readonly count: number;
  /** The machine's size, if the log states it. */
  readonly processors: number | undefined;
  /** The time that the log's second 0 stands for, in seconds since 1970, if the log has dates. */
  readonly startTime?: number;
  /** The zone of the log's clock, such as Europe/Stockholm, if it is known. */
  readonly timezone?: string;
  /** @internal Whether this is a machine's own record of what ran, so that its peak use shows the machine's size. */
  readonly wholeMachine?: boolean;
  /** The comment lines before the first record, without their markers. */
  readonly header: readonly string[];
  /** @internal */
  readonly records: Records;
  /** @internal Records that the reader left out. */
  readonly skipped: Tally;
  /** @internal Records that the reader changed. */
  readonly altered: Tally;
  /** @internal */
  readonly warnings: readonly string[];
}

export function labelAt({ codes, names }: Labels, record: number): string | undefined {
  return codes[record] < 0 ? undefined : names[codes[record]];
}

/** What follows "Key:" on the first header line that has it, in any letter case. */
export function headerValue(header: readonly string[], key: string): string | undefined {
  const start = new RegExp(`^[;\\s]*${key}\\s*[:=]`, 'i');
  return header
    .find((line) => start.test(line))
    ?.replace(start, '')
    .trim();
}
