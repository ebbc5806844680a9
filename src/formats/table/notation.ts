// How a table writes its dates and numbers. A row that could be read in two ways waits until a later one settles it.
import { quoted } from '../../base/text.ts';
import { type DateOrder, orderShownBy, parseDate, TimeZone } from '../../workload/dates.ts';
import type { Log } from '../log.ts';
import { type DecimalMark, EITHER_MARK, numberWith, readingsOf } from '../values.ts';
import { RepeatedHours, type TimesAfter } from './repeated-hour.ts';

type Cells = readonly string[];

/** The places of the columns that hold dates, and of those that hold numbers. One column may be in both. */
export interface Layout {
  readonly names: readonly string[];
  readonly dates: readonly number[];
  readonly numbers: readonly number[];
  readonly separator: string;
}

const MOST_ROWS_WAITING = 500_000;

export class Notation {
  private order: DateOrder | undefined;
  private mark: DecimalMark | undefined;
  private readonly doubts: { order?: Error; mark?: Error } = {};
  private waiting: (readonly [Cells, number])[] = [];
  private readonly repeatedHours = new RepeatedHours();
  private readonly zone: TimeZone;
  private readonly log: Log;
  private readonly layout: Layout;
  private readonly take: (cells: Cells) => void;

  /** `take` reads a row, and may throw Damage. */
  constructor(log: Log, layout: Layout, take: (cells: Cells) => void) {
    this.log = log;
    this.layout = layout;
    this.take = take;
    this.order = log.settings.dateOrder;
    this.mark = log.settings.decimalMark;
    this.zone = new TimeZone(log.settings.timezone);
  }

  /** Takes a row of trimmed cells, in its turn. */
  offer(cells: Cells, line: number): void {
    if (!this.order) for (const column of this.layout.dates) this.noteOrder(cells, column, line);
    if (!this.mark) for (const column of this.layout.numbers) this.noteMark(cells, column, line);
    this.waiting.push([cells, line]);
    if (this.doubt()) {
      if (this.waiting.length > MOST_ROWS_WAITING) this.finish();
      return;
    }
    for (const [row, rowLine] of this.waiting) this.log.attempt(() => this.take(row), rowLine);
    this.waiting = [];
  }

  /** Throws if rows are still waiting. */
  finish(): void {
    const doubt = this.doubt();
    if (doubt) throw doubt;
    this.repeatedHours.settle(this.log);
  }

  /** Keeps a record for `finish` to look at again, if its submit is in an hour that the clock showed twice. */
  noteSubmit(at: number, id: string, submit: string, timesAfter: TimesAfter): void {
    const date = this.log.settings.timezone === undefined ? undefined : parseDate(submit, this.order);
    const first = date && this.zone.place(date);
    if (date && first !== undefined && this.zone.place(date, Infinity) !== first)
      this.repeatedHours.add(at, id, first, timesAfter);
  }

  number(text: string): number | undefined {
    return numberWith(this.mark ?? 'point', text);
  }

  /** Seconds since 1970. See TimeZone for `notBefore`. */
  date(text: string, notBefore?: number): number | undefined {
    const date = parseDate(text, this.order);
    if (date && date.offset === undefined) this.log.localClock = true;
    return date && this.zone.place(date, notBefore);
  }

  /** Completes "… must be", for a date. */
  get dateExample(): string {
    return this.order ? `a ${this.order} date, like the others` : 'a date such as 2024-03-25T14:30:00';
  }

  private doubt(): Error | undefined {
    return (this.order ? undefined : this.doubts.order) ?? (this.mark ? undefined : this.doubts.mark);
  }

  private noteOrder(cells: Cells, column: number, line: number): void {
    const shown = orderShownBy(cells[column]);
    if (shown !== 'either') {
      this.order ??= shown;
      return;
    }
    const short = /\d{4}/.test(cells[column]) ? '' : ' (a year that comes first needs four digits)';
    this.doubts.order ??= this.refusal(cells, column, line, `day-first or month-first${short}`, '--date-order');
  }

  private noteMark(cells: Cells, column: number, line: number): void {
    const text = cells[column];
    if (!text.includes('.') && !text.includes(',')) return;
    if (!EITHER_MARK.test(text)) {
      this.mark ??= (['point', 'comma'] as const).find((mark) => numberWith(mark, text) !== undefined);
    } else if (this.layout.separator === ',' && text.includes('.')) {
      // Where commas part the cells, points are decimal points.
      this.mark ??= 'point';
    } else {
      this.doubts.mark ??= this.refusal(cells, column, line, readingsOf(text), '--decimal-mark');
    }
  }

  private refusal(cells: Cells, column: number, line: number, readings: string, flag: string): Error {
    const found = `${this.layout.names[column]} is ${quoted(cells[column])}, which could be ${readings}`;
    return this.log.refusal(`${found}, and no other row settles it. Say which with ${flag}`, line);
  }
}
