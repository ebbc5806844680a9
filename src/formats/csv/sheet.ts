// From the rows of a table, in CSV or in JSON, to jobs.
import { listed, quoted } from '../../base/text.ts';
import { looksLikeDate } from '../../workload/dates.ts';
import { MAX_SECONDS } from '../limits.ts';
import { badValue, type Log } from '../log.ts';
import { dropPlaceholders } from '../placeholders.ts';
import { isEpochTime, toMicroseconds } from '../seconds.ts';
import type { Header } from '../table/header.ts';
import { Notation } from '../table/notation.ts';
import { checkColumns } from '../table/sheet.ts';
import { checkedWidth, isBlank, required, statusOf } from '../values.ts';
import { type Field, type Layout, layoutOf, SIZES } from './columns.ts';
import { checkLimits } from './limits.ts';
import { SheetResources } from './resources.ts';
import { RunCheck } from './runs.ts';
import { SheetTimes } from './times.ts';

type Cells = readonly string[];

/** The day numbers that spreadsheets give the years 1982 to 2064. */
const SERIAL_DATES = [30_000, 60_000];

export class SheetReader {
  readonly header: Header;
  readonly notation: Notation;
  private rows = 0;
  /** The first cell of the last row that became a job. */
  private lastLabel = '';
  /** Whether the column named queue has so far held each job's wait, as it does in some published logs. */
  private queueIsWait: boolean | undefined;
  /** Whether the column named priority holds a scheduler's own numbers; its first value decides. */
  private numericPriority: boolean | undefined;
  private readonly resources: SheetResources;
  private readonly times: SheetTimes;
  private readonly runs: RunCheck | undefined;
  private readonly log: Log;
  private readonly layout: Layout;

  /** Refuses a header that lacks a column that a replay needs. */
  constructor(log: Log, header: Header | undefined) {
    const layout = layoutOf(header?.names ?? []);
    const { names, keys, places } = layout;
    const timed = places.start >= 0 && places.end >= 0;
    const sized = SIZES.some((field) => places[field] >= 0);
    const needed = { submit: 'submit', ...(!timed && { run: 'run' }), ...(!sized && { procs: 'procs' }) };
    checkColumns(log, header, keys, places, needed);
    this.log = log;
    this.header = header;
    this.layout = layout;
    const columns = (...fields: Field[]): number[] => fields.map((field) => places[field]).filter((at) => at >= 0);
    const dates = columns('submit', 'eligible', 'start', 'requestedStart', ...(places.run < 0 ? ['end' as const] : []));
    const numbers = [...dates, ...columns('run', 'estimate', 'wait', 'procs', 'memory', 'gpus', 'allGpus')];
    this.notation = new Notation(log, { ...header, dates, numbers }, (cells) => this.addJob(cells));
    this.times = new SheetTimes(layout, this.notation);
    this.resources = new SheetResources(log, layout, this.notation);
    this.runs = places.run < 0 ? undefined : new RunCheck(log, names[places.run], places.start >= 0);
  }

  /** `others` are the names that came too late to have a column. */
  finish(others: Iterable<string> = []): void {
    const { log, layout } = this;
    const { names, places } = layout;
    const { columns } = log;
    this.resources.finish();
    this.checkLengths();
    if (this.queueIsWait && columns.labels.queue.names.length > 1) {
      columns.queue.fill(-1, 0, columns.count);
      columns.labels.queue.names.length = 0;
    }
    this.setClock();
    log.numbered = places.job < 0;
    log.wholeMachine =
      log.processors === undefined && columns.wait.subarray(0, columns.count).some((wait) => wait >= 0);
    if (/^(grand )?totals?:?$/i.test(this.lastLabel))
      log.warn(
        `The last row begins ${quoted(this.lastLabel)}, and is replayed as a job. If it adds up the others, remove it.`,
      );
    const used = Object.values({ ...places, ...(this.numericPriority && { priority: -1 }) });
    const unused = [...names.filter((name, at) => name !== '' && !used.includes(at)), ...others];
    if (this.numericPriority)
      log.warn(`${quoted(names[places.priority])} holds numbers, not high and low, so it is not used.`);
    if (unused.length > 0) {
      const lack = places.estimate < 0 ? 'No column is named estimate. ' : '';
      const shown = [...unused.slice(0, 10).map(quoted), ...(unused.length > 10 ? [`${unused.length - 10} more`] : [])];
      log.warn(`${lack}These columns were not used: ${listed(shown, 'and')}.`);
    }
  }

  private checkLengths(): void {
    const { log, layout, times, runs } = this;
    const { names, places, units } = layout;
    const unitless = (field: Field): boolean => times.bare.has(field) && units[places[field]] === undefined;
    runs?.correctRuns(unitless('run'));
    runs?.dropUnstarted();
    if (unitless('estimate')) checkLimits(log, layout, runs?.unit);
    const lengths = ['run', 'estimate', 'wait'] as const;
    const { columns } = log;
    for (const field of lengths) {
      if (!times.fine || columns[field].subarray(0, columns.count).every((length) => length <= MAX_SECONDS)) continue;
      throw log.refusal(
        `${quoted(names[places[field]])} is too large to be seconds. Add (us) or (ns) to its name, in the file or with --columns`,
      );
    }
    const doubtful = lengths
      .filter((field) => unitless(field) && (field !== 'wait' || places.start < 0))
      .map((field) => names[places[field]]);
    if (!times.fine || runs?.unit !== undefined || doubtful.length === 0) return;
    log.warn(
      `The log's times count parts of a second, but the lengths in ${listed(doubtful.map(quoted), 'and')} are read as seconds. ` +
        `If they are milliseconds, add (ms) to each name, in the file or with --columns; likewise (us) or (ns).`,
    );
  }

  private setClock(): void {
    const { log } = this;
    const { dated } = this.times;
    if (dated) log.countFromFirstSubmit();
    else dropPlaceholders(log.columns, log.skipped, false);
    const submits = log.columns.submit.subarray(0, log.columns.count);
    // The numbers stay as they are written, and the log's clock is that of 1970.
    if (!dated && submits.every(isEpochTime)) log.startTime = 0;
    const likeSerials = submits.every((time) => time > SERIAL_DATES[0] && time < SERIAL_DATES[1]);
    if (likeSerials && !submits.every(Number.isInteger)) {
      if (!this.runs) throw log.refusal("its times seem to be a spreadsheet's day numbers. Save them as dates");
      log.warn("The submit times were read as seconds. If they are a spreadsheet's day numbers, save them as dates.");
    }
    if (!dated && submits.length > 0 && submits.every(looksLikeDate)) {
      log.warn('The submit times were read as seconds. If they are dates, write them as in 2024-03-25 09:00.');
    }
  }

  private addJob(cells: Cells): void {
    const { log, notation } = this;
    const { names, places } = this.layout;
    const given = (field: Field): boolean => places[field] >= 0 && !isBlank(cells[places[field]]);
    // The apostrophe is the one that keeps a spreadsheet from running text as a formula.
    const text = (field: Field): string | undefined =>
      cells[places[field]]?.replace(/^'(?=\s*[=+\-@])/, '') || undefined;

    const row = ++this.rows;
    const times = this.times.of(cells);
    if (typeof times === 'string') {
      log.skip(times);
      return;
    }
    const { submit, start, eligible, wait, run } = times;
    const state = given('state') && notation.number(cells[places.state]) === undefined ? cells[places.state] : '';
    const id = places.job < 0 ? String(row) : required(names[places.job], '', text('job'), 'a number or a name');
    const asked = this.resources.askedIn(cells);
    const job = {
      id,
      submit,
      start,
      eligible,
      wait,
      run,
      procs: asked.procs,
      estimate: this.times.estimate(cells),
      status: given('status') ? this.status(cells[places.status]) : statusOf(state),
      user: text('user'),
      group: text('group'),
      queue: text('queue'),
      partition: text('partition'),
      stated: asked.stated,
    };
    const requestedStart = this.times.requestedStart(cells, submit);
    const low = given('priority') ? this.isLow(cells[places.priority]) : undefined;
    if (given('machineProcs')) this.setMachine(cells[places.machineProcs]);

    this.times.dated = this.times.isDated(cells);
    if (start !== undefined && this.queueIsWait !== false)
      this.queueIsWait = notation.number(job.queue ?? '') === toMicroseconds(start - submit);
    const at = log.add(job);
    this.lastLabel = cells[0];
    this.resources.note(at, asked);
    this.runs?.note(at, times);
    if (this.times.dated) {
      notation.noteSubmit(at, id, cells[places.submit], (notBefore) => {
        const again = this.times.of(cells, notBefore);
        return typeof again === 'string' ? times : again;
      });
    }
    if (low !== undefined) log.columns.setLowPriority(at, low);
    if (log.columns.requestedStart || !Number.isNaN(requestedStart)) log.columns.setRequestedStart(at, requestedStart);
  }

  private isLow(text: string): boolean | undefined {
    const numeric = /^[-+]?[\d.,' ]+(e[-+]?\d+)?$/i.test(text);
    const name = this.layout.names[this.layout.places.priority];
    if (this.numericPriority ?? numeric) {
      if (/^(high|low)$/i.test(text)) throw badValue(name, text, 'a number, like the others');
    } else if (!/^(high|low)$/i.test(text)) {
      throw badValue(name, text, 'high or low (to leave the column unused, give it another name with --columns)');
    }
    this.numericPriority ??= numeric;
    return this.numericPriority ? undefined : text.toLowerCase() === 'low';
  }

  private status(text: string): number {
    const code = this.notation.number(text);
    return code === undefined ? statusOf(text) : (code | 0) === code ? code : 0;
  }

  private setMachine(text: string): void {
    const { log } = this;
    const name = this.layout.names[this.layout.places.machineProcs];
    const size = checkedWidth(name, text, this.notation.number(text));
    if (size < 1 || size !== (log.processors ?? size))
      throw badValue(name, size, 'positive, and the same in every row');
    log.processors = size;
  }
}
