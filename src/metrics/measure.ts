// The figures of a finished schedule. docs/measures.md defines each.
import { SchedsimError } from '../base/errors.ts';
import { counted } from '../base/text.ts';
import { quantiles } from '../kernel/quantile.ts';
import { FATES, type Schedule, waitOf } from '../scheduler/schedule.ts';
import { classOfEstimate, type Workload } from '../workload/workload.ts';
import { byTerm } from './by-term.ts';
import { GroupTotals } from './group.ts';
import type { Distribution, Measures } from './measures.ts';
import { overloadOf, overloadsIn } from './overload.ts';
import { resourcesOf } from './resources.ts';
import { disruptionOf, driftOf, reservationsOf, trialsOf } from './sections.ts';
import { boundedSlowdownOf, slowdownOf } from './slowdown.ts';
import { offeredLoadOf, usageOf } from './usage.ts';

const BACKFILL = FATES.indexOf('backfill');
const DAY = 86_400;

/** `logged` is given under feedback: the workload as it was before users reacted. */
export function measure(schedule: Schedule, bounds: readonly number[], logged?: Workload): Measures {
  const { workload } = schedule;
  const { all, classes, priorities, users, backfilled, responses, waited } = groupTotals(schedule, bounds);
  if (all.jobs === 0) throw new SchedsimError('no job that is measured finished, so there is nothing to report');
  const means = all.means();
  const usage = usageOf(schedule);
  const load = offeredLoadOf(schedule);
  const warnings = [...workload.warnings];
  const use = schedule.placements && {
    ...resourcesOf(schedule, schedule.placements, usage),
    ...(!logged && overloadsIn(schedule, schedule.placements)),
  };
  const overload = logged ? undefined : overloadOf({ offeredLoad: load, ...use });
  if (overload)
    warnings.push(
      `The offered load is ${overload}, so the queue keeps growing and the means depend on the log's length.`,
    );
  const disrupted = disruptionOf(schedule);
  if (disrupted.disruption?.stranded) {
    const jobs = counted(disrupted.disruption.stranded, 'job');
    warnings.push(`Waits and slowdowns leave out ${jobs} that never ran, being wider than the machine had become.`);
  }
  const measuredWork = users.reduce((sum, { work }) => sum + work, 0);
  return {
    processors: workload.processors,
    jobs: { replayed: workload.count, measured: all.jobs, skipped: workload.skipped, altered: workload.altered },
    wait: distribution(waited.waits, all.jobs, 0, means.meanWait),
    slowdown: distribution(waited.slowdowns, all.jobs, 1, means.meanSlowdown),
    boundedSlowdown: distribution(waited.boundedSlowdowns, all.jobs, 1, means.meanBoundedSlowdown),
    meanResponse: responses / all.jobs,
    utilisation: usage.work / usage.available,
    ...use,
    offeredLoad: load,
    makespan: usage.makespan,
    throughput: (usage.finished * DAY) / usage.makespan,
    shareBackfilled: backfilled / all.jobs,
    ...fairnessOf(users),
    ...byTerm(schedule, measuredWork),
    classes: classes.map((totals, at) => ({ above: bounds[at - 1] ?? 0, upTo: bounds[at] ?? null, ...totals.means() })),
    ...(workload.lowPriority && { priorities: { high: priorities[0].means(), low: priorities[1].means() } }),
    ...reservationsOf(schedule),
    ...trialsOf(schedule, usage.available),
    ...disrupted,
    ...(logged && { drift: driftOf(schedule, logged) }),
    users: users
      .filter(({ totals }) => totals.jobs > 0)
      .sort((first, second) => second.work - first.work)
      .map(({ user, totals, work }) => ({ user, ...totals.means(), shareOfWork: work / measuredWork })),
    warnings,
  };
}

interface UserTotals {
  readonly user: string | null;
  readonly totals: GroupTotals;
  work: number;
}

/** Jain's index: the square of the values' mean, over the mean of their squares. */
function fairnessOf(users: readonly UserTotals[]): Pick<Measures, 'fairness'> {
  const values = users.flatMap(({ user, totals }) => (user === null ? [] : (totals.means().meanBoundedSlowdown ?? [])));
  if (values.length < 2) return {};
  const sum = values.reduce((total, value) => total + value);
  const squares = values.reduce((total, value) => total + value * value, 0);
  return { fairness: Math.min(1, (sum * sum) / (values.length * squares)) };
}

interface Totals {
  readonly all: GroupTotals;
  readonly classes: GroupTotals[];
  readonly priorities: GroupTotals[];
  readonly users: UserTotals[];
  readonly backfilled: number;
  readonly responses: number;
  /** The values of the jobs that waited at all. */
  readonly waited: Record<'waits' | 'slowdowns' | 'boundedSlowdowns', Float64Array>;
}

function groupTotals(schedule: Schedule, bounds: readonly number[]): Totals {
  const { count, warmUp, run, estimate, procs, lowPriority, record, added, trace } = schedule.workload;
  const { codes, names } = trace.records.user;
  const all = new GroupTotals();
  const classes = Array.from({ length: bounds.length + 1 }, () => new GroupTotals());
  const priorities = [new GroupTotals(), new GroupTotals()];
  // The unknown user comes first, so that a user's place is the code plus one.
  const everyone = [...new Set([null, ...names, ...added.map(({ user }) => user ?? null)])];
  const users = everyone.map((user) => ({ user, totals: new GroupTotals(), work: 0 }));
  const [waits, slowdowns, boundedSlowdowns] = [0, 1, 2].map(() => new Float64Array(count));
  let waiters = 0;
  let backfilled = 0;
  let responses = 0;
  for (let job = warmUp; job < count; job++) {
    const wait = waitOf(schedule, job);
    if (Number.isNaN(wait)) continue;
    const slowdown = slowdownOf(wait, run[job]);
    const bounded = boundedSlowdownOf(wait, run[job]);
    const user =
      users[job < record.length ? codes[record[job]] + 1 : everyone.indexOf(added[job - record.length].user ?? null)];
    all.add(wait, slowdown, bounded);
    classes[classOfEstimate(estimate[job], bounds)].add(wait, slowdown, bounded);
    if (lowPriority !== undefined) priorities[lowPriority[job]].add(wait, slowdown, bounded);
    user.totals.add(wait, slowdown, bounded);
    user.work += procs[job] * run[job];
    if (schedule.fate[job] === BACKFILL) backfilled++;
    responses += wait + run[job];
    if (wait === 0) continue;
    waits[waiters] = wait;
    slowdowns[waiters] = slowdown;
    boundedSlowdowns[waiters++] = bounded;
  }
  const waited = {
    waits: waits.subarray(0, waiters),
    slowdowns: slowdowns.subarray(0, waiters),
    boundedSlowdowns: boundedSlowdowns.subarray(0, waiters),
  };
  return { all, classes, priorities, users, backfilled, responses, waited };
}

/** The jobs beyond `values` did not wait, and so have the `least` value that there is. */
function distribution(values: Float64Array, jobs: number, least: number, mean: number | null): Distribution {
  const [median, p95, max] = quantiles(values, [0.5, 0.95, 1], { value: least, count: jobs - values.length });
  return { mean: mean ?? NaN, median, p95, max };
}
