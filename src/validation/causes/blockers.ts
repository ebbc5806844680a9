// A few wide jobs that start late in the replay, which drains for them and keeps the others waiting meanwhile.
import { counted, duration, grouped, listed } from '../../base/text.ts';
import { quantiles } from '../../kernel/quantile.ts';
import { recordedStartOf } from '../../workload/recorded-start.ts';
import { idOf } from '../../workload/workload.ts';
import type { Part } from '../parts.ts';
import { spansOf, sumOf } from '../recorded-runs.ts';
import { secondsWithin, Use } from '../use.ts';
import { type Evidence, type Finding, NOTABLE } from './evidence.ts';

/** The shares of the machine above which a job may be taken for a blocker, from the fewest jobs to the most. */
const WIDE = [0.9, 0.75, 0.5, 0.25];
/** Fewer jobs are blamed if they explain this much of what more would. */
const NEARLY_ALL = 0.8;
const MOST_NAMED = 3;

export function blockers({ schedule: { workload, start }, jobs }: Evidence, part: Part): Finding | false {
  const { run, procs, submit } = workload;
  const recorded = (job: number): number => recordedStartOf(workload, job);
  const [startOf, endOf] = [(job: number) => start[job], (job: number) => start[job] + run[job]];
  const widthOf = (job: number): number => procs[job];
  const delayOf = (job: number): number => start[job] - recorded(job);

  /** The waiting that the replay adds to other jobs while one of these is overdue, and they would fit but for it. */
  function blockedBy(wide: readonly number[]): number {
    const isWide = new Set(wide);
    const others = part.jobs.filter((job) => !isWide.has(job) && start[job] >= 0);
    const delayed = jobs.filter((job) => !isWide.has(job) && delayOf(job) > 0);
    const delays = spansOf(delayed, recorded, startOf, widthOf);
    const overdue = spansOf(wide, recorded, endOf);
    const within = secondsWithin(overdue, delays);
    const full = new Use(spansOf(others, startOf, endOf, widthOf)).secondsWithoutRoom(delays, part.processors);
    return sumOf([...delayed.keys()], (at) => Math.max(0, Math.min(within[at], delayOf(delayed[at]) - full[at])));
  }

  const suspects = WIDE.map((share) =>
    part.jobs.filter((job) => procs[job] > share * part.processors && delayOf(job) > 0),
  )
    .filter((wide) => wide.length > 0 && wide.length <= Math.max(1, NOTABLE * part.jobs.length))
    .map((wide) => ({ wide, seconds: blockedBy(wide) }));
  const most = Math.max(...suspects.map(({ seconds }) => seconds));
  const { wide, seconds } = suspects.find((suspect) => suspect.seconds >= NEARLY_ALL * most) ?? {};
  if (!wide) return false;
  const medianWait = (startAt: (job: number) => number): string =>
    duration(
      quantiles(
        Float64Array.from(wide, (job) => startAt(job) - submit[job]),
        [0.5],
      )[0],
    );
  const narrowest = wide.reduce((least, job) => Math.min(least, procs[job]), Infinity);
  const latest = wide.toSorted((one, other) => delayOf(other) - delayOf(one)).slice(0, MOST_NAMED);
  const ids = latest.map((job) => idOf(workload, job));
  return [
    `${counted(wide.length, 'job')} of ${grouped(narrowest)} processors or more (${wide.length > ids.length ? 'such as ' : ''}${listed(ids, 'and')}) kept other jobs waiting while the replay drained the machine. Their median wait is ${medianWait(startOf)} in the replay, and was ${medianWait(recorded)}.`,
    'If the site made room for them ahead of time, add that reservation. Otherwise judge a period without them, with --from and --until.',
    seconds,
  ];
}
