// Why the tasks of one array became eligible at different times. `lag` is how long Slurm may take to notice an end.
import { countUpTo } from '../../../kernel/ranks.ts';
import type { LoggedRun, Submission } from './submissions.ts';

/** The share of the tasks that must bear an explanation out. The others may have been held, or met a slow pass. */
const MOST = 0.8;

interface Peak {
  /** The most tasks that ran at once. */
  readonly tasks: number;
  /** When each stay at that many ended, if it had lasted for over `lag`. */
  readonly falls: readonly number[];
  readonly ends: Float64Array;
}

export function peakOf({ runs }: Submission, lag: number): Peak {
  const starts = Float64Array.from(runs, ({ start }) => start).sort();
  const ends = Float64Array.from(runs, ({ end }) => end).sort();
  let peak = { tasks: 1, falls: [] as number[], ends };
  for (let [started, ended] = [0, 0]; started < starts.length; started++) {
    while (ends[ended] <= starts[started]) ended++;
    const tasks = started + 1 - ended;
    if (tasks > peak.tasks) peak = { tasks, falls: [], ends };
    if (tasks === peak.tasks && ends[ended] - starts[started] > lag) peak.falls.push(ends[ended]);
  }
  return peak;
}

/**
 * Whenever a throttled array is full, Slurm takes back the Eligible of its waiting tasks, and gives it again when a task
 * has ended. So each late task became eligible as another ended, and no task waited through a stay at the peak.
 */
export function looksThrottled(
  late: ReadonlySet<LoggedRun>,
  tasks: readonly LoggedRun[],
  peak: Peak,
  lag: number,
): boolean {
  const lastOf = (times: ArrayLike<number>, until: number): number => times[countUpTo(times, until) - 1] ?? -Infinity;
  const waitedThrough = ({ eligible, start }: LoggedRun): boolean => lastOf(peak.falls, start) > eligible;
  const telling = tasks.filter((task) => late.has(task) || waitedThrough(task));
  const fitting = telling.filter(
    (task) => !waitedThrough(task) && task.eligible - lastOf(peak.ends, task.eligible) <= lag,
  );
  return fitting.length >= MOST * telling.length;
}

/** Whether each late task became eligible as the task of its number in another array ended, as under aftercorr. */
export function followsByTask(late: ReadonlySet<LoggedRun>, { runs }: Submission, lag: number): boolean {
  const ends = new Map(runs.map(({ task, end }) => [task, end]));
  const lags = Array.from(late, ({ task, eligible }) => eligible - (ends.get(task) ?? NaN));
  return lags.filter((seconds) => seconds >= 0 && seconds <= lag).length >= MOST * late.size;
}
