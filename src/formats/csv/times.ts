// The times and lengths in a table's rows.
import { MAX_SECONDS } from '../limits.ts';
import { badValue, type Times } from '../log.ts';
import { isNoDate } from '../placeholders.ts';
import { isEpochTime, isUnset, tickOf, toMicroseconds } from '../seconds.ts';
import { parseLength } from '../table/lengths.ts';
import type { Notation } from '../table/notation.ts';
import { checkedLength, checkedTime, isBlank, parseClockDuration, required } from '../values.ts';
import type { Field, Layout } from './columns.ts';

type Cells = readonly string[];

export interface RowTimes extends Times {
  readonly end: number | undefined;
  /** Whether it has a placeholder for its start, which unlike a blank or -1 cannot mean "unknown". */
  readonly zeroStart: boolean;
}

const NO_LIMIT = /^(unlimited|inf(init[ey])?|partition_limit|429496729[45](\.0)?)$/i;

export class SheetTimes {
  /** Whether times are dates or numbers; the first job decides. */
  dated: boolean | undefined;
  /** The fields in which some length was a bare number. */
  readonly bare = new Set<Field>();
  /** For each column of times since 1970, how many of its units make a second. Its first time decides. */
  private readonly ticks: (number | undefined)[] = [];
  private readonly layout: Layout;
  private readonly notation: Notation;

  constructor(layout: Layout, notation: Notation) {
    this.layout = layout;
    this.notation = notation;
  }

  /** Whether submits were found to count milliseconds, or less. */
  get fine(): boolean {
    return (this.ticks[this.layout.places.submit] ?? 1) > 1;
  }

  isDated(cells: Cells): boolean {
    return this.dated ?? this.notation.number(cells[this.layout.places.submit]) === undefined;
  }

  /** Gives the reason, if the row is no job that ran to its end. */
  of(cells: Cells, submitNotBefore?: number): RowTimes | 'neverStarted' | 'stillRunning' {
    const { places, names } = this.layout;
    const given = (field: Field): boolean => places[field] >= 0 && !isBlank(cells[places[field]]);
    const timed = places.start >= 0 && places.end >= 0;
    if (timed && !given('start') && !given('run')) return 'neverStarted';
    const submit = this.time(cells, 'submit', submitNotBefore);
    const start = this.later(cells, 'start', submit);
    if (places.start >= 0 && start === undefined && !given('run')) return 'neverStarted';
    let run: number;
    let end: number | undefined;
    if (given('run') || !timed) {
      run = this.length(cells, 'run');
      // The end only checks the run time here, so it need not be readable.
      end = given('end') ? this.read(cells, 'end', start) : undefined;
      if (end !== undefined && isUnset(end, submit)) {
        if (start !== undefined && run <= 0) return 'stillRunning';
        end = undefined;
      }
    } else {
      if (start === undefined) return 'neverStarted';
      end = this.later(cells, 'end', submit, start);
      if (end === undefined) return 'stillRunning';
      if (end < start) throw badValue(names[places.end], cells[places.end], 'no earlier than the start');
      run = toMicroseconds(end - start);
    }
    return {
      submit,
      start,
      end,
      run,
      eligible: this.later(cells, 'eligible', submit),
      wait: given('wait') ? this.length(cells, 'wait') : -1,
      zeroStart: start === undefined && given('start') && !cells[places.start].startsWith('-'),
    };
  }

  /** NaN if the job asks for none. */
  requestedStart(cells: Cells, submit: number): number {
    const { places, names } = this.layout;
    const text = cells[places.requestedStart];
    if (text === undefined || isBlank(text) || text === '-1') return NaN;
    const time = isEpochTime(submit) ? this.later(cells, 'requestedStart', submit) : this.time(cells, 'requestedStart');
    if (time !== undefined && time < submit)
      throw badValue(names[places.requestedStart], text, 'no earlier than the submit');
    return time ?? NaN;
  }

  estimate(cells: Cells): number {
    const text = cells[this.layout.places.estimate] ?? '';
    return isBlank(text) || NO_LIMIT.test(text) ? -1 : this.length(cells, 'estimate');
  }

  /** A time that follows the submit; undefined if the row has none. */
  private later(cells: Cells, field: Field, submit: number, notBefore = submit): number | undefined {
    const text = cells[this.layout.places[field]];
    if (text === undefined || isBlank(text)) return undefined;
    const time = this.read(cells, field, notBefore);
    if (time === undefined ? isNoDate(text) : isUnset(time, submit) && !tickOf(time)) return undefined;
    return this.checked(cells, field, time);
  }

  private time(cells: Cells, field: Field, notBefore?: number): number {
    return this.checked(cells, field, this.read(cells, field, notBefore));
  }

  private read(cells: Cells, field: Field, notBefore?: number): number | undefined {
    const column = this.layout.places[field];
    if (this.isDated(cells)) return this.notation.date(cells[column], notBefore);
    const time = this.seconds(cells[column], column);
    if (time === undefined || time <= 0 || this.layout.units[column] !== undefined) return time;
    this.ticks[column] ??= tickOf(time)?.perSecond ?? 1;
    const ticks = this.ticks[column];
    return ticks === 1 ? time : isEpochTime(time / ticks) ? toMicroseconds(time / ticks) : undefined;
  }

  private checked(cells: Cells, field: Field, time: number | undefined): number {
    const column = this.layout.places[field];
    const [name, text] = [this.layout.names[column], cells[column]];
    if (this.isDated(cells)) {
      const { dateExample } = this.notation;
      return required(name, text, time, this.dated ? dateExample : `seconds, or ${dateExample}`);
    }
    const tick = time === undefined ? tickOf((this.ticks[column] ?? 1) * 1e9) : undefined;
    if (tick) throw badValue(name, text, `${tick.name} since 1970, like the others`);
    return checkedTime(name, text, time);
  }

  private length(cells: Cells, field: Field): number {
    const column = this.layout.places[field];
    const [name, text] = [this.layout.names[column], cells[column]];
    const number = this.seconds(text, column);
    if (number !== undefined) this.bare.add(field);
    // It may be in the times' own unit, and is held to the limit once that is known.
    if (number !== undefined && number > MAX_SECONDS && this.fine) return number;
    // In a spreadsheet 1:30 may be hours or minutes, so a clock needs all three parts.
    const seconds = number ?? (/:.*:/.test(text) ? parseClockDuration(text) : undefined) ?? parseLength(text);
    return checkedLength(name, text, required(name, text, seconds, 'seconds, or a duration such as 1:30:00'));
  }

  private seconds(text: string, column: number): number | undefined {
    const amount = this.notation.number(text);
    const unit = this.layout.units[column] ?? 1;
    return amount === undefined || unit === 1 ? amount : toMicroseconds(amount * unit);
  }
}
