// From a row of sacct to a job.
import { quoted } from '../../base/text.ts';
import type { Reason } from '../../workload/reasons.ts';
import { badValue, Damage, type Log, type Times } from '../log.ts';
import { standsForNone } from '../placeholders.ts';
import { tickOf, toMicroseconds } from '../seconds.ts';
import { Clusters, WITHDRAWN } from '../slurm/common.ts';
import { countIn, resourcesIn } from '../slurm/resources.ts';
import { type Header, keyOf } from '../table/header.ts';
import { parseLength } from '../table/lengths.ts';
import { Notation } from '../table/notation.ts';
import type { Places } from '../table/sheet.ts';
import { checkedLength, checkedWidth, isBlank, parseClockDuration, required, statusOf } from '../values.ts';
import type { Field } from './fields.ts';
import { statedIn } from './stated.ts';

export type Unit = 'cores' | 'nodes' | 'gpus';
type Cell = (field: Field) => string;

const HOUR = 3600;
/** A step has none of these. */
const JOBS_ONLY: readonly Field[] = ['user', 'partition', 'limit'];

export class JobReader {
  readonly notation: Notation;
  private readonly clusters = new Clusters();
  /** The id in the last row that had what only jobs have. */
  private lastFullId: string | undefined;
  private readonly log: Log;
  private readonly names: readonly string[];
  private readonly keys: readonly string[];
  private readonly places: Places<Field>;
  private readonly unit: Unit;

  constructor(log: Log, header: Header, places: Places<Field>, unit: Unit) {
    this.log = log;
    this.names = header.names;
    this.keys = header.names.map(keyOf);
    this.places = places;
    this.unit = unit;
    const dates = [places.submit, places.eligible, places.start, places.end].filter((at) => at >= 0);
    this.notation = new Notation(log, { ...header, dates, numbers: [] }, (cells) =>
      log.skip(this.addJob((field) => (places[field] < 0 ? '' : cells[places[field]]))),
    );
  }

  finish(): void {
    const { log } = this;
    this.notation.finish();
    if (log.columns.count === 0 && log.skipped.step) {
      log.warn('An id with a point is a step: check that no spreadsheet has turned the id 7 into 7.0.');
    }
    log.countFromFirstSubmit();
    this.clusters.warnIfSeveral(log);
    const { user, group, queue, partition } = log.columns.labels;
    const cut = [user, group, queue, partition].flatMap(({ names }) => names.find((name) => name.endsWith('+')) ?? []);
    if (cut.length > 0) {
      log.warn(
        `sacct cut names such as ${quoted(cut[0])} short, so some may be taken for one. Export with --parsable2.`,
      );
    }
  }

  /** Gives the reason, if the row is no job that ran. */
  private addJob(cell: Cell): Reason | undefined {
    const { log, places } = this;
    const [id, state] = [cell('id'), cell('state')];
    if (!/^\d/.test(id)) throw badValue(this.nameOf('id'), id, 'a job id such as 1234 or 1234_5');
    if (this.isStep(cell)) return 'step';
    if (id.includes('[') || /^(pending|pd$)/i.test(state)) return 'pending';
    if (places.start >= 0 && this.lacks(cell, 'start')) return 'neverStarted';
    if (/^(running|suspended|r$|s$)/i.test(state) || this.lacks(cell, 'end')) return 'stillRunning';

    // Slurm may give a job that never started its end as its start.
    const withdrawn = WITHDRAWN.test(state) || /^none a/i.test(cell('nodeList'));
    const unstarted = withdrawn || (places.start >= 0 && isBlank(cell('start')));
    if (unstarted && this.elapsed(cell) === 0) return 'neverStarted';
    const { submit, eligible, start, run } = this.timesOf(cell);
    if (withdrawn && run === 0) return 'neverStarted';

    const unlimited = isBlank(cell('limit')) || /^(unlimited|partition|invalid)/i.test(cell('limit'));
    const at = log.add({
      id,
      submit,
      eligible,
      start,
      run,
      status: statusOf(state),
      procs: this.width(cell),
      estimate: unlimited ? -1 : this.length(cell, 'limit', 60),
      user: cell('user'),
      group: cell('group'),
      queue: cell('queue'),
      partition: cell('partition'),
      stated: statedIn(cell),
    });
    this.notation.noteSubmit(at, id, cell('submit'), (notBefore) => this.timesOf(cell, notBefore));
    this.clusters.note(cell('cluster'));
    return undefined;
  }

  /** Undefined if the run time must come from the start and the end, as when fixed width has cut it to 12-03:04:+. */
  private elapsed(cell: Cell): number | undefined {
    const { elapsed, start, end } = this.places;
    const cut = cell('elapsed').endsWith('+') && start >= 0 && end >= 0;
    return elapsed < 0 || cut ? undefined : this.length(cell, 'elapsed', 1);
  }

  private timesOf(cell: Cell, submitNotBefore?: number): Times {
    const { log, places } = this;
    const submit = this.time(cell, 'submit', submitNotBefore);
    const eligible =
      isBlank(cell('eligible')) || this.lacks(cell, 'eligible') ? undefined : this.time(cell, 'eligible', submit);
    const elapsed = this.elapsed(cell);
    const earliestEnd =
      places.end < 0 || (elapsed !== undefined && isBlank(cell('end'))) ? undefined : this.time(cell, 'end');
    // In the hour that the clock shows twice, the end less the run time tells which pass a start was in.
    const implied =
      earliestEnd === undefined || elapsed === undefined ? undefined : earliestEnd - elapsed - this.suspended(cell);
    const start = places.start < 0 ? implied : this.time(cell, 'start', Math.max(submit, implied ?? submit));
    if (
      start !== undefined &&
      implied !== undefined &&
      log.timezone === undefined &&
      Math.abs(implied - start) === HOUR
    ) {
      log.warn('The clock seems to have changed during the log. Give its zone with --timezone.');
    }
    return { submit, eligible, start, run: elapsed ?? this.runFrom(start ?? submit, cell) };
  }

  private nameOf(field: Field): string {
    return this.names[this.places[field]];
  }

  private isStep(cell: Cell): boolean {
    const ids = [cell('id'), cell('rawId')].filter((id) => id !== '');
    if (ids.some((id) => id.includes('.'))) return true;
    const telling = JOBS_ONLY.filter((field) => this.places[field] >= 0);
    const bare = telling.length > 0 && telling.every((field) => cell(field) === '');
    // A spreadsheet makes the step 7.1 into 7,1, and 7.0 into 7. It may also make the job 1000 into 1,000.
    if (/^\d+,\d+$/.test(ids[0]) && (bare || !/,\d{3}$/.test(ids[0]))) return true;
    if (!bare) this.lastFullId = ids[0];
    if (ids.some((id) => !id.endsWith('+') || id.includes('['))) return bare && ids[0] === this.lastFullId;
    if (telling.length > 0) return bare;
    throw new Damage(
      `${this.nameOf('id')} is cut short to ${quoted(ids[0])}, and may be a step: export with --parsable2`,
    );
  }

  private time(cell: Cell, field: Field, notBefore?: number): number {
    const text = cell(field);
    return required(this.nameOf(field), text, this.timeIn(text, notBefore), this.notation.dateExample);
  }

  private timeIn(text: string, notBefore?: number): number | undefined {
    if (!/^\d{9,19}(\.0)?$/.test(text)) return this.notation.date(text, notBefore);
    const time = Number(text);
    const tick = tickOf(time);
    return time < 1e10 ? time : tick && toMicroseconds(time / tick.perSecond);
  }

  /** Slurm's word for a time that has not come, or the zero that another tool has made of it. */
  private lacks(cell: Cell, field: Field): boolean {
    const text = cell(field);
    if (/^unknown$/i.test(text) || (field === 'start' && /^none$/i.test(text))) return true;
    return standsForNone(text, cell('submit'), (date) => this.timeIn(date));
  }

  private runFrom(start: number, cell: Cell): number {
    const run = toMicroseconds(this.time(cell, 'end', start) - start);
    if (run < 0)
      throw badValue(
        this.nameOf('end'),
        cell('end'),
        'no earlier than the start (if the clock changed, give --timezone)',
      );
    const suspended = this.suspended(cell);
    if (suspended > run)
      throw badValue(this.nameOf('suspended'), cell('suspended'), 'no longer than from start to end');
    return run - suspended;
  }

  private suspended(cell: Cell): number {
    return /^(|00:00:00|invalid|nat)$/i.test(cell('suspended')) ? 0 : this.length(cell, 'suspended', 1);
  }

  /** `rawUnit` is the seconds in one unit of the field's Raw column. */
  private length(cell: Cell, field: Field, rawUnit: number): number {
    const [name, text] = [this.nameOf(field), cell(field)];
    if (this.keys[this.places[field]].endsWith('raw')) {
      // sacct writes no fractions, so the point in 1.015 would be a spreadsheet's mark for thousands.
      const whole = /^\d+(\.0)?$/.test(text) ? Number(text) : undefined;
      const count = required(name, text, whole, `whole ${rawUnit === 1 ? 'seconds' : 'minutes'}, in plain digits`);
      return checkedLength(name, text, count * rawUnit);
    }
    // A limit is whole minutes, so one that fixed width has cut to 14-00:00:+ has lost nothing.
    const whole = field === 'limit' ? text.replace(/^(\d+-\d\d:\d\d)(:0?)?\+$/, '$1:00') : text;
    const seconds = parseClockDuration(whole) ?? parseLength(text);
    return checkedLength(name, text, required(name, text, seconds, 'a duration such as 1-12:30:00'));
  }

  private width(cell: Cell): number {
    const { unit } = this;
    const text = cell(unit);
    const listed = this.keys[this.places[unit]].endsWith('tres');
    if (listed && text.endsWith('+')) throw badValue(this.nameOf(unit), text, 'whole: export with --parsable2');
    const named = unit === 'cores' ? 'cpu=' : unit === 'nodes' ? 'node=' : 'gres/gpu';
    if (listed ? !text.includes(named) : text === '') return -1;
    return checkedWidth(
      this.nameOf(unit),
      text,
      listed ? (resourcesIn(text)[unit] ?? (unit === 'gpus' ? 0 : undefined)) : countIn(text),
    );
  }
}
