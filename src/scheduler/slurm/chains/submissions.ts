// A log's records, grouped by the call of sbatch that made them. All times are as recorded.
import { labelAt, type Records } from '../../../workload/trace.ts';

/** One job or task, in one attempt. */
export interface LoggedRun {
  readonly record: number;
  /** Such as `_4`, for a task of an array. */
  readonly task: string | undefined;
  readonly submit: number;
  readonly eligible: number;
  readonly start: number;
  readonly end: number;
}

/** A job or a whole array. */
export interface Submission {
  readonly id: number;
  readonly runs: LoggedRun[];
  /** The first submit, the first Eligible, and the last end. */
  submit: number;
  eligible: number;
  end: number;
}

/** The submissions of each user who has a job that became eligible over `grace` after its submit, oldest first. */
export function submissionsOf(records: Records, grace: number): Submission[][] {
  const { submit, eligible = submit, wait, run, user } = records;
  const users = new Map<number, Map<number, Submission>>();
  for (let at = 0; at < submit.length; at++) {
    const isHeld = eligible[at] > submit[at] + grace || reasonAt(records, at) === THROTTLED;
    if (isHeld && user.codes[at] >= 0 && !users.has(user.codes[at])) users.set(user.codes[at], new Map());
  }
  for (let at = 0; at < submit.length; at++) {
    const own = users.get(user.codes[at]);
    const [, digits, task] = (own && wait[at] >= 0 && /^(\d{1,15})(_\d+$)?/.exec(String(records.id[at]))) || [];
    if (own === undefined || digits === undefined) continue;
    const [id, start] = [Number(digits), submit[at] + wait[at]];
    const whole = own.get(id) ?? { id, runs: [], submit: Infinity, eligible: Infinity, end: -Infinity };
    own.set(id, whole);
    whole.runs.push({ record: at, task, submit: submit[at], eligible: eligible[at], start, end: start + run[at] });
    whole.submit = Math.min(whole.submit, submit[at]);
    whole.eligible = Math.min(whole.eligible, eligible[at]);
    whole.end = Math.max(whole.end, start + run[at]);
  }
  return Array.from(users.values(), (own) =>
    [...own.values()].sort((one, other) => one.submit - other.submit || one.id - other.id),
  );
}

export const THROTTLED = 'jobarraytasklimit';

/** In small letters. */
export function reasonAt({ reason }: Records, at: number): string | undefined {
  return reason && labelAt(reason, at)?.toLowerCase();
}
