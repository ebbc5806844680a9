// What every reader is given, and fills in.
import { SchedsimError } from '../base/errors.ts';
import { counted, quoted } from '../base/text.ts';
import { type Reason, type Tally, tallyUp } from '../workload/reasons.ts';
import type { Trace } from '../workload/trace.ts';
import type { Chunks } from './bytes.ts';
import { Columns } from './columns.ts';
import type { Stated } from './details.ts';
import { DAMAGE_ALLOWANCE } from './limits.ts';
import type { ReadSettings } from './options.ts';
import { dropPlaceholders } from './placeholders.ts';
import { toMicroseconds } from './seconds.ts';

/** One kind of log. A `sample` is a file's first lines. */
export interface Format {
  /** Whether it is a machine's own record of what ran, in which an id and a start belong to one run. */
  readonly accounting?: true;
  /** What it can count widths in, besides cores. */
  readonly units?: readonly NonNullable<Trace['unit']>[];
  /** `perhaps` has this reader say what is wrong with a file that no other is sure of. */
  recognises(sample: readonly string[], settings: ReadSettings): 'surely' | 'perhaps' | 'no';
  /** `text` is the whole file, the sample included. */
  read(text: Chunks, log: Log, sample: readonly string[]): Promise<void>;
}

/** A job's times, in seconds. -1 or nothing is unknown. */
export interface Times {
  readonly submit: number;
  /** When it was no longer held back, if the log says. */
  readonly eligible?: number;
  /** A log gives one of these two, or neither. */
  readonly start?: number;
  readonly wait?: number;
  readonly run: number;
}

/** A job as a reader found it. */
export interface LoggedJob extends Times {
  readonly id: string;
  readonly procs: number;
  readonly estimate?: number;
  readonly status?: number;
  readonly user?: string;
  readonly group?: string;
  readonly queue?: string;
  readonly partition?: string;
  readonly stated?: Stated;
}

/** A fault in one record, which `--skip-bad-lines` passes over. */
export class Damage extends Error {}

/** `expected` completes "… must be". */
export function badValue(field: string, value: unknown, expected: string): Damage {
  const found = value === '' ? 'is empty' : value === undefined ? 'is missing' : `is ${quoted(value)}`;
  return new Damage(`${field} ${found}, but must be ${expected}`);
}

const MAX_HEADER_LENGTH = 2 ** 20;

export class Log {
  /** How many lines have been read. */
  line = 0;
  /** The number of the last line, once that is known to have no line feed. */
  openLine: number | undefined;
  /** The one cluster that its records name, if they do. */
  cluster: string | undefined;
  processors: number | undefined;
  startTime: number | undefined;
  timezone: string | undefined;
  localClock = false;
  slurmVersion: string | undefined;
  wholeMachine = false;
  /** Whether its ids are only the numbers of its rows. */
  numbered = false;
  unit: Trace['unit'];
  /** Present if the file holds no jobs, but more about those of a log: a text for each job's id, if only of a part. */
  supplement:
    | { readonly of: 'reason' | 'script'; readonly byId: Map<string, string>; readonly partial?: Set<string> }
    | undefined;
  readonly settings: ReadSettings;
  readonly columns = new Columns((cause) => this.refusal(cause));
  readonly header: string[] = [];
  readonly skipped: Tally = {};
  readonly altered: Tally = {};
  readonly label: string;
  private readonly notes: string[] = [];
  private headerLength = 0;
  private firstDamage: string | undefined;

  constructor(label: string, settings: ReadSettings) {
    this.label = label;
    this.settings = settings;
    this.timezone = settings.timezone;
  }

  /** Adds a record, and gives its place. */
  add(job: LoggedJob): number {
    const { columns } = this;
    const { labels } = columns;
    const at = columns.append();
    columns.setId(at, job.id);
    this.setTimes(at, job);
    columns.procs[at] = job.procs;
    columns.estimate[at] = job.estimate ?? -1;
    columns.status[at] = job.status ?? -1;
    columns.user[at] = labels.user.ofName(job.user);
    columns.group[at] = labels.group.ofName(job.group);
    columns.queue[at] = labels.queue.ofName(job.queue);
    columns.partition[at] = labels.partition.ofName(job.partition);
    if (job.stated) columns.details.set(at, job.stated);
    return at;
  }

  setTimes(at: number, times: Times): void {
    const { columns } = this;
    const arrival = this.arrivalOf(times);
    columns.submit[at] = arrival;
    columns.wait[at] = this.waitOf(times, arrival);
    columns.run[at] = times.run;
    if (times.eligible !== undefined) columns.details.set(at, { submitted: times.submit, eligible: times.eligible });
  }

  /** A job that started before the time at which it is said to have become eligible was eligible by then. */
  private arrivalOf({ submit, eligible, start, wait = -1 }: Times): number {
    if (eligible === undefined || submit < 0 || this.settings.arrival === 'submit') return submit;
    return Math.max(submit, Math.min(eligible, start ?? (wait < 0 ? Infinity : submit + wait)));
  }

  private waitOf({ submit, start, wait = -1 }: Times, arrival: number): number {
    if (start === undefined) return wait < 0 || arrival === submit ? wait : toMicroseconds(submit + wait - arrival);
    if (start < submit) tallyUp(this.altered, 'startBeforeSubmit');
    return Math.max(0, toMicroseconds(start - arrival));
  }

  /** For a log whose times are seconds since 1970: makes the second of the first submit its second 0. */
  countFromFirstSubmit(): void {
    dropPlaceholders(this.columns, this.skipped, true);
    const { count, submit, requestedStart, details } = this.columns;
    let first = Infinity;
    for (let at = 0; at < count; at++) {
      const submitted = details.amountAt('submitted', at);
      first = Math.min(first, submitted < 0 ? submit[at] : submitted);
    }
    const start = Math.floor(first);
    const moved = (time: number): number => toMicroseconds(time - start);
    for (let at = 0; at < count; at++) {
      submit[at] = moved(submit[at]);
      if (requestedStart) requestedStart[at] = moved(requestedStart[at]);
      const [submitted, eligible] = [details.amountAt('submitted', at), details.amountAt('eligible', at)];
      if (submitted >= 0)
        details.set(at, { submitted: moved(submitted), eligible: moved(Math.max(submitted, eligible)) });
    }
    this.startTime = start;
  }

  addHeaderLine(line: string): void {
    this.headerLength += line.length + 1;
    if (this.headerLength <= MAX_HEADER_LENGTH) this.header.push(line);
  }

  /** Counts a record that is left out, if there is a reason to. */
  skip(reason: Reason | undefined): void {
    if (reason) tallyUp(this.skipped, reason);
  }

  warn(warning: string): void {
    if (!this.notes.includes(warning)) this.notes.push(warning);
  }

  /** Reads one record with `take`, which throws Damage, before it adds anything, if the record is unusable. */
  attempt(take: () => void, line = this.line): void {
    try {
      take();
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.damaged(error.message, line);
    }
  }

  damaged(cause: string, line = this.line): void {
    if (!this.settings.skipBadLines) {
      throw this.refusal(`${cause}. Correct the line, or leave it out with --skip-bad-lines`, line);
    }
    this.firstDamage ??= `line ${line}: ${cause}`;
    this.skip('damaged');
    const { damaged = 0 } = this.skipped;
    if (damaged > DAMAGE_ALLOWANCE && damaged > this.columns.count) {
      throw this.refusal(
        `most of it is damaged, so it is probably not the log that it seems. The first fault is on ${this.firstDamage}`,
      );
    }
  }

  /** An error that no flag passes over. */
  refusal(cause: string, line?: number): SchedsimError {
    return new SchedsimError(`${this.label}${line === undefined ? '' : `, line ${line}`}: ${cause}`);
  }

  warnings(): string[] {
    const { damaged } = this.skipped;
    if (damaged === undefined || this.firstDamage === undefined) return this.notes;
    return [`Skipped ${counted(damaged, 'damaged line')}. The first is ${this.firstDamage}.`, ...this.notes];
  }
}
