// What each of a workload's jobs was submitted with.
import type { Machine, NodeSpan } from '../../cluster/machine.ts';
import type { Request } from '../../cluster/request.ts';
import { isTimeZone, parseDate, TimeZone } from '../../workload/dates.ts';
import { type Chain, type Labels, labelAt } from '../../workload/trace.ts';
import { idOf, paced, userOf, type Workload } from '../../workload/workload.ts';
import type { Entry } from '../entry.ts';
import { USUAL_GRACE } from './chains/infer.ts';
import { squeezed } from './closures.ts';
import { setOf } from './node-set.ts';
import type { Setting } from './state.ts';
import { type Clause, type Terms, termsIn } from './terms.ts';
import type { Application, Condition, Dependency } from './ticket.ts';

/** A drain or a reservation that had not ended at the export is taken to end this long after the last submit. */
const WEEK = 7 * 86_400;
/** The states of an attempt after which the job was over. If it ran again, it was brought back by hand. */
const OVER = /^(COMPLETED|FAILED|TIMEOUT|CANCELLED|OUT_OF_ME|DEADLINE)/i;

/** It never changes, so forks share it. */
export class Applications {
  /** The jobs that others depend on. */
  readonly awaited = new Set<number>();
  private readonly workload: Workload;
  /** By the code of a SubmitLine, plus 1. */
  private readonly terms: readonly Terms[];
  private readonly dependencies = new Map<number, Dependency>();
  /** Each attempt that followed a requeue, with the job's first attempt. */
  private readonly retries = new Map<number, number>();
  /** For a throttled array that waited for something that cannot be simulated, its tasks' least delay to Eligible. */
  private readonly arrayDelays = new Map<string | undefined, number>();
  private readonly zone: TimeZone;

  constructor(workload: Workload, feedback = false) {
    const { records, timezone } = workload.trace;
    this.workload = workload;
    this.terms = [undefined, ...(records.submitLine?.names ?? [])].map(termsIn);
    this.zone = new TimeZone(timezone !== undefined && isTimeZone(timezone) ? timezone : undefined);
    this.findRetries();
    const inferred = [...(workload.trace.chains?.values() ?? [])];
    if (this.terms.some(({ clauses }) => clauses.length > 0) || inferred.some(({ after }) => after))
      this.findDependencies(feedback);
    if (this.terms.some(({ throttle }) => throttle < Infinity) || inferred.some(({ throttle }) => throttle))
      this.findArrayDelays();
    Object.freeze(this);
  }

  get dependents(): Iterable<number> {
    return this.dependencies.keys();
  }

  /** `limit` is that of the run that the job waits for, which may be a trial. */
  of(entry: Entry, request: Request, user: string | undefined, limit: number): Application {
    const { index, arrival, submit, low } = entry;
    const { nice, throttle, capsTasks, namesNodes } = this.termsOf(index);
    const { qos, reservation } = this.workload.trace.records;
    const arrayId = index < this.workload.count ? this.arrayOf(index) : undefined;
    const dependency = this.dependencies.get(index);
    const isHeld = dependency !== undefined || (arrayId !== undefined && throttle < Infinity);
    // After a requeue, Eligible shows only the pause that Slurm imposes.
    const isSimulated = isHeld && !this.retries.has(index);
    return {
      index,
      arrival,
      submit,
      limit,
      clearance: entry.route === 'trial' ? limit : entry.hardLimit,
      low,
      request,
      capsTasks,
      namesNodes,
      user,
      account: this.accountOf(index),
      qos: this.label(qos, index),
      reservation: this.label(reservation, index),
      nice,
      begin: submit + Math.max(this.delayOf(index, isSimulated), this.arrayDelays.get(arrayId) ?? 0),
      dependency,
      array: arrayId === undefined ? undefined : { id: arrayId, throttle, inferred: !!this.chainOf(index)?.throttle },
    };
  }

  accountOf(job: number): string | undefined {
    const { account, group } = this.workload.trace.records;
    return this.label(account ?? group, job);
  }

  /** The site's reservations and drains, on the replay's clock. */
  closuresOf({ nodes, reservations, events }: Machine): Pick<Setting, 'reservations' | 'drains'> {
    const { trace, submit, count, pace } = this.workload;
    if (trace.startTime === undefined) return { reservations: [], drains: [] };
    const placed = (span: NodeSpan) => ({
      start: this.timeOf(span.start),
      end: span.end === undefined ? submit[count - 1] + WEEK : this.timeOf(span.end),
      nodes: setOf(nodes.length, span.nodes),
    });
    const matters = ({ start, end }: { start: number; end: number }): boolean => end > Math.max(start, submit[0]);
    const spans = reservations.map((span) => ({ name: span.name, kind: 'site' as const, ...placed(span) }));
    return {
      reservations: squeezed(spans, pace.load)
        .filter(matters)
        .map((span) => Object.freeze(span)),
      drains: events.map((span) => Object.freeze(placed(span))).filter(matters),
    };
  }

  private timeOf(clock: number, offset?: number): number {
    const { trace, pace } = this.workload;
    return paced(this.zone.place({ clock, offset }) - (trace.startTime ?? 0), pace);
  }

  private label(labels: Labels | undefined, job: number): string | undefined {
    const { record, count } = this.workload;
    return labels === undefined || job >= count ? undefined : labelAt(labels, record[job]);
  }

  private chainOf(job: number): Chain | undefined {
    const { trace, record } = this.workload;
    return trace.chains?.get(record[job]);
  }

  /** As stated, with what was inferred besides. */
  private termsOf(job: number): Terms {
    const { trace, record, count } = this.workload;
    const { submitLine } = trace.records;
    const stated = this.terms[submitLine === undefined || job >= count ? 0 : submitLine.codes[record[job]] + 1];
    const chain = this.chainOf(job);
    if (chain === undefined) return stated;
    const { after, byTask, throttle = stated.throttle } = chain;
    const clauses: readonly Clause[] = after
      ? [{ kind: byTask ? 'task' : 'end', id: after, delay: 0 }]
      : stated.clauses;
    return { ...stated, throttle, clauses };
  }

  private arrayOf(job: number): string | undefined {
    const id = this.workload.trace.records.id[this.workload.record[job]];
    return typeof id === 'string' ? /^(\d+)_\d+$/.exec(id)?.[1] : undefined;
  }

  /**
   * From a job's submit to its begin time. Where a dependency or a throttle is simulated, Eligible would give that away.
   * Under `--load` a date moves with the submits, while a length, as in now+1hour or a requeue's pause, stays.
   */
  private delayOf(job: number, isSimulated: boolean): number {
    const { trace, record, count, pace } = this.workload;
    if (job >= count) return 0;
    const { submit, eligible, submitted } = trace.records;
    const at = record[job];
    const { begin } = this.termsOf(job);
    const until = (time: number): number => Math.max(0, time - paced(submit[at], pace));
    if (!isSimulated) {
      const logged = Math.max(0, (eligible?.[at] ?? 0) - submit[at]);
      const isLength = logged === 0 || this.retries.has(job) || (typeof begin === 'number' && logged <= begin);
      return isLength ? logged : until(paced(eligible?.[at] ?? 0, pace));
    }
    if (typeof begin === 'number') return Math.max(0, (submitted?.[at] ?? submit[at]) + begin - submit[at]);
    const date = begin === undefined ? undefined : parseDate(begin);
    return date === undefined ? 0 : until(this.timeOf(date.clock, date.offset));
  }

  /** `jobs` may grow later. `made` has the last condition on each such list, which serves again if it can. */
  private conditionOn(jobs: number[], { kind, delay }: Clause, made: Map<number[], Condition>): Condition {
    const on = kind === 'start' ? 'start' : 'end';
    const last = made.get(jobs);
    if (last?.on === on && last.delay === delay && last.jobs.length === jobs.length) return last;
    const condition = Object.freeze({ on, jobs: jobs.slice(), delay });
    made.set(jobs, condition);
    for (const job of jobs) this.awaited.add(job);
    return condition;
  }

  /** The throttle does not hold an array's first task, so that task's Eligible gives nothing of it away. */
  private findArrayDelays(): void {
    const { workload, arrayDelays } = this;
    const { submit, eligible = submit } = workload.trace.records;
    for (let job = 0; job < workload.count; job++) {
      const { throttle, clauses, begin } = this.termsOf(job);
      if (throttle === Infinity || this.dependencies.has(job) || this.retries.has(job)) continue;
      const array = this.arrayOf(job);
      if (array === undefined) continue;
      const at = workload.record[job];
      const wasHeld = clauses.length > 0 || begin !== undefined || eligible[at] > submit[at] + USUAL_GRACE;
      arrayDelays.set(array, Math.min(arrayDelays.get(array) ?? Infinity, wasHeld ? this.delayOf(job, false) : 0));
    }
  }

  private findRetries(): void {
    const { trace, record, count } = this.workload;
    const { firstAttempt, state } = trace.records;
    const unfinished = new Map<number, number>();
    for (let job = 0; firstAttempt !== undefined && job < count; job++) {
      const key = firstAttempt[record[job]];
      if (key < 0) continue;
      const first = unfinished.get(key);
      if (first !== undefined) this.retries.set(job, first);
      if (OVER.test(this.label(state, job) ?? '')) unfinished.delete(key);
      else unfinished.set(key, first ?? job);
    }
  }

  /**
   * A job can wait only for those before it in this order, so there are no circles. All the attempts of a job count as
   * submitted with the first: it has started when that has, and ended when all have.
   */
  private submitOrder(feedback: boolean): number[] {
    const { workload } = this;
    const { submit, submitted } = workload.trace.records;
    const jobs = Array.from(workload.record.keys());
    // Once shaken, a job may come before the one that it depends on, whose submit feedback could make wait for its end.
    if (feedback && jobs.some((job) => workload.submit[job] !== submit[workload.record[job]])) return jobs;
    const logged = (job: number): number => (submitted ?? submit)[workload.record[job]];
    const numbers = jobs.map((job) => Number.parseInt(idOf(workload, job), 10));
    return jobs.sort((one, other) => {
      const [first, second] = [this.retries.get(one) ?? one, this.retries.get(other) ?? other];
      const byTime = logged(first) - logged(second) || numbers[first] - numbers[second];
      return byTime || workload.record[first] - workload.record[second] || one - other;
    });
  }

  private findDependencies(feedback: boolean): void {
    const { workload } = this;
    const { rawId } = workload.trace.records;
    const known = new Map<string, number[]>();
    const made = new Map<number[], Condition>();
    const file = (key: string, job: number): unknown => known.get(key)?.push(job) ?? known.set(key, [job]);
    for (const job of this.submitOrder(feedback)) {
      const { clauses, any, name } = this.termsOf(job);
      const id = idOf(workload, job);
      const namesake = `${userOf(workload, job)}\n${name}`;
      const jobsIn = (clause: Clause): number[] | undefined => {
        if (clause.kind === 'singleton') return name === undefined ? undefined : known.get(namesake);
        if (clause.kind === 'start') return known.get(`start ${clause.id}`);
        return (clause.kind === 'task' && known.get(clause.id + id.replace(/^\d+/, ''))) || known.get(clause.id);
      };
      const conditions = clauses.flatMap((clause): Condition[] => {
        const jobs = jobsIn(clause);
        return jobs ? [this.conditionOn(jobs, clause, made)] : [];
      });
      // If the one that freed the job may be outside the log, Eligible is the better guide.
      if (conditions.length > 0 && (!any || conditions.length === clauses.length)) {
        this.dependencies.set(job, Object.freeze({ any, conditions, inferred: !!this.chainOf(job)?.after }));
      }
      // A singleton outlasts all its namesakes before it, so it can stand for them.
      if (!any && clauses.some(({ kind }) => kind === 'singleton')) known.delete(namesake);
      if (name !== undefined) file(namesake, job);
      const raw = rawId === undefined ? id : String(rawId[workload.record[job]]);
      for (const key of new Set([id, raw, id.replace(/[_+].*/, '')])) {
        file(key, job);
        if (!this.retries.has(job)) file(`start ${key}`, job);
      }
    }
  }
}
