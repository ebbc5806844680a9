// The figures of a finished schedule. docs/measures.md defines each.
import { SchedsimError } from '../base/errors.ts';
import { percent } from '../base/text.ts';
import { quantile } from '../kernel/quantile.ts';
import { FATES, type Schedule, waitOf } from '../scheduler/schedule.ts';
import { classOfEstimate, offeredLoad, type Workload } from '../workload/workload.ts';
import { GroupTotals } from './group.ts';
import type { Distribution, Measures } from './measures.ts';
import { disruptionOf, driftOf, reservationsOf, trialsOf } from './sections.ts';
import { boundedSlowdownOf, slowdownOf } from './slowdown.ts';
import { usageOf } from './usage.ts';

const BACKFILL = FATES.indexOf('backfill');
const DAY = 86_400;

/** `logged` is given under feedback: the workload as it was before users reacted. */
export function measure(schedule: Schedule, bounds: readonly number[], logged?: Workload): Measures {
  const { workload } = schedule;
  const { all, classes, priorities, users, backfilled } = groupTotals(schedule, bounds);
  if (all.jobs === 0) throw new SchedsimError('no job that is measured finished, so there is nothing to report');
  const means = all.means();
  const scratch = new Float64Array(all.jobs);
  const usage = usageOf(schedule);
  const load = offeredLoad(workload);
  const warnings = [...workload.warnings];
  if (load !== null && load > 1 && logged === undefined) {
    warnings.push(
      `The offered load is ${percent(load)} of the machine, so the queue keeps growing and the means depend on the log's length.`,
    );
  }
  const measuredWork = users.reduce((sum, { work }) => sum + work, 0);
  return {
    processors: workload.processors,
    jobs: { replayed: workload.count, measured: all.jobs, skipped: workload.skipped, altered: workload.altered },
    wait: distribution(schedule, scratch, means.meanWait, (wait) => wait),
    slowdown: distribution(schedule, scratch, means.meanSlowdown, slowdownOf),
    boundedSlowdown: distribution(schedule, scratch, means.meanBoundedSlowdown, boundedSlowdownOf),
    utilisation: usage.work / usage.available,
    offeredLoad: load,
    makespan: usage.makespan,
    throughput: (usage.finished * DAY) / usage.makespan,
    shareBackfilled: backfilled / all.jobs,
    classes: classes.map((totals, at) => ({ above: bounds[at - 1] ?? 0, upTo: bounds[at] ?? null, ...totals.means() })),
    ...(workload.lowPriority && { priorities: { high: priorities[0].means(), low: priorities[1].means() } }),
    ...reservationsOf(schedule),
    ...trialsOf(schedule, usage.available),
    ...disruptionOf(schedule),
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

function groupTotals(
  schedule: Schedule,
  bounds: readonly number[],
): { all: GroupTotals; classes: GroupTotals[]; priorities: GroupTotals[]; users: UserTotals[]; backfilled: number } {
  const { count, warmUp, run, estimate, procs, lowPriority, record, added, trace } = schedule.workload;
  const { codes, names } = trace.records.user;
  const all = new GroupTotals();
  const classes = Array.from({ length: bounds.length + 1 }, () => new GroupTotals());
  const priorities = [new GroupTotals(), new GroupTotals()];
  // The unknown user comes first, so that a user's place is the code plus one.
  const everyone = [...new Set([null, ...names, ...added.map(({ user }) => user ?? null)])];
  const users = everyone.map((user) => ({ user, totals: new GroupTotals(), work: 0 }));
  let backfilled = 0;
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
  }
  return { all, classes, priorities, users, backfilled };
}

function distribution(
  schedule: Schedule,
  values: Float64Array,
  mean: number | null,
  valueFor: (wait: number, run: number) => number,
): Distribution {
  const { count, warmUp, run } = schedule.workload;
  let filled = 0;
  let max = -Infinity;
  for (let job = warmUp; job < count; job++) {
    const value = valueFor(waitOf(schedule, job), run[job]);
    if (Number.isNaN(value)) continue;
    values[filled++] = value;
    if (value > max) max = value;
  }
  return { mean: mean ?? NaN, median: quantile(values, 0.5), p95: quantile(values, 0.95), max };
}
