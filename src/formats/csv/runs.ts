// Holds a table's run times against its starts and ends, since a column named duration may mean something else.
import { counted, quoted } from '../../base/text.ts';
import { tallyUp } from '../../workload/reasons.ts';
import { SparseColumn } from '../details.ts';
import type { Log } from '../log.ts';
import { toMicroseconds } from '../seconds.ts';
import type { RowTimes } from './times.ts';

/** Two times that are each rounded to the second may differ by this much. */
const ROUNDING = 2;
/** A reading is taken if it fits this share of the rows. */
const NEARLY_ALL = 0.9;
/** More than this share of runs do not outlast their start and end by accident. */
const FEW = 0.05;
/** A suspension could mimic a large unit in fewer rows than this. */
const FEWEST_ROWS = 3;
const UNITS = { nanoseconds: 1e-9, microseconds: 1e-6, milliseconds: 1e-3, minutes: 60, hours: 3600 };
const UNIT_SECONDS = Object.values(UNITS);

export class RunCheck {
  /** The seconds in one unit of the column, once starts and ends have shown it. */
  unit: number | undefined;
  /** Each record's end less its start. */
  private readonly spans = new SparseColumn(new Float64Array(0));
  /** For a record without a start: 1 if that shows by itself that it never ran, and otherwise 0. */
  private readonly startless = new SparseColumn(new Int32Array(0));
  private started = false;
  /** How many rows have a start and an end, and how many of them fit each reading. */
  private readonly rows = { all: 0, plain: 0, withWait: 0, longer: 0, inUnit: UNIT_SECONDS.map(() => 0) };
  /** For each unit, whether a row fits it closely. A start and an end in the same second fit any small unit. */
  private readonly shown = UNIT_SECONDS.map(() => false);
  /** How many have only an end, which is their submit plus their run time. */
  private unwaiting = 0;
  private withWait = false;
  private readonly log: Log;
  private readonly name: string;
  private readonly hasStarts: boolean;

  constructor(log: Log, name: string, hasStarts: boolean) {
    this.log = log;
    this.name = quoted(name);
    this.hasStarts = hasStarts;
  }

  note(at: number, { submit, start, wait = -1, end, run, zeroStart }: RowTimes): void {
    const { rows } = this;
    const begun = start ?? (wait < 0 ? undefined : submit + wait);
    if (this.hasStarts && start === undefined && (zeroStart || wait < 0))
      this.startless.set(at, Number(zeroStart || run <= 0));
    this.started ||= start !== undefined && start > 0;
    if (end === undefined || run < 0) return;
    const withWait = Math.abs(end - submit - run) <= ROUNDING;
    if (begun === undefined && withWait) this.unwaiting++;
    if (begun === undefined || end < begun) return;
    const span = toMicroseconds(end - begun);
    this.spans.set(at, span);
    rows.all++;
    if (Math.abs(span - run) <= ROUNDING) rows.plain++;
    else if (run > span) rows.longer++;
    if (withWait) rows.withWait++;
    for (const [place, unit] of UNIT_SECONDS.entries()) {
      const error = Math.abs(span - run * unit);
      if (error > Math.max(ROUNDING, Math.min(unit, span / 2))) continue;
      rows.inUnit[place]++;
      this.shown[place] ||= error < span / 2;
    }
  }

  /** Takes end − start where the column plainly holds something else. `unitless` is whether it could be in any unit. */
  correctRuns(unitless: boolean): void {
    const { log, name, rows, spans } = this;
    const { count, run } = log.columns;
    const inUnit = rows.inUnit.map((fits, place) => (unitless && this.shown[place] ? fits : 0));
    const best = Math.max(rows.withWait, ...inUnit);
    const [word, unit] = best === rows.withWait ? ['', 1] : Object.entries(UNITS)[inUnit.indexOf(best)];
    if (best > rows.plain && best >= NEARLY_ALL * rows.all && (unit <= 1 || rows.all >= FEWEST_ROWS)) {
      this.unit = unit;
      this.withWait = unit === 1;
      for (let at = 0; at < count; at++) run[at] = spans.at(at) < 0 ? toMicroseconds(run[at] * unit) : spans.at(at);
      const meaning = this.withWait ? 'counts from the submit to the end, with the wait' : `is in ${word}`;
      log.warn(`${name} ${meaning}, so the run time is taken from the start and the end instead.`);
    } else if (rows.longer > FEW * rows.all) {
      log.warn(
        `${name} is longer than from start to end for ${counted(rows.longer, 'job')}, but is used as the run time. ` +
          'To use the start and the end instead, give it another name with --columns.',
      );
    } else if (rows.all > 0 && rows.plain >= NEARLY_ALL * rows.all) {
      this.unit = 1;
    } else if (count > 0 && this.unwaiting === count) {
      this.unit = 1;
      log.warn(
        `${name} is the time from the submit to the end in every row, and is used as the run time. If jobs waited, it ` +
          'includes their wait: add a column named start or wait.',
      );
    }
  }

  /** A column of starts that has only blanks and zeros says nothing of any job. */
  dropUnstarted(): void {
    const { log, startless } = this;
    const before = log.columns.count;
    if (!this.started) return;
    log.columns.keepOnly((at) => startless.at(at) < (this.withWait ? 0 : 1));
    tallyUp(log.skipped, 'neverStarted', before - log.columns.count);
  }
}
