// A column such as time_limit is in seconds in some logs and in minutes in others. The run times tell which.
import { counted, quoted } from '../../base/text.ts';
import type { Log } from '../log.ts';
import { toMicroseconds } from '../seconds.ts';
import type { Layout } from './columns.ts';

/** More jobs than this share do not run this much longer than twice a real limit. */
const OVERRUN = { share: 0.05, seconds: 300 };
/** It is worth a warning if this share of the jobs run this many times their limit. */
const DOUBT = { share: 0.1, factor: 1.1 };
/** Slurm looks at limits only now and then, so it lets a job run on for about this long. */
const GRACE_SECONDS = 60;
/** Fewer do not show a unit. */
const FEWEST_JOBS = 3;

/** Whether people often ask for this many minutes, up to 30 days, and seldom for this many seconds. */
function isLikeMinutes(limit: number): boolean {
  return limit < 60 || (limit <= 43_200 && limit % 30 === 0 && limit % 300 !== 0);
}

/** For limits that are bare numbers. `runUnit` is the seconds in a unit of the run times, if that is known. */
export function checkLimits(log: Log, { names, keys, places }: Layout, runUnit = 1): void {
  const { count, run, estimate } = log.columns;
  const limits = estimate.subarray(0, count);
  const jobs = (test: (limit: number, ran: number) => boolean): number =>
    limits.reduce((sum, limit, at) => sum + Number(limit > 0 && test(limit, run[at])), 0);
  const fitIn = (unit: number): boolean =>
    jobs((limit, ran) => ran > 2 * limit * unit + OVERRUN.seconds) <= OVERRUN.share * count;
  const scale = (unit: number): void => {
    for (let at = 0; at < count; at++) if (limits[at] > 0) limits[at] = toMicroseconds(limits[at] * unit);
  };
  const name = quoted(names[places.estimate]);
  const rename = (unit: string): string => `rename it "estimate (${unit})", in the file or with --columns`;
  const stated = jobs(() => true);
  const outrunIn = (unit: number): number => jobs((limit, ran) => ran > DOUBT.factor * limit * unit);

  if (runUnit !== 1 && outrunIn(runUnit) <= DOUBT.share * stated) {
    scale(runUnit);
    log.warn(`${name} is taken to be in the same unit as the run times. If it is in seconds, ${rename('s')}.`);
    return;
  }
  if (/^(estimate|requestedtime)$|seconds/.test(keys[places.estimate])) return;
  const outrun = outrunIn(1);
  const doubtful = outrun > DOUBT.share * stated;
  // Slurm's database counts minutes under these names, but an export may have turned them into seconds.
  const slurms = keys[places.estimate] === 'timelimit' && keys[places.submit] === 'timesubmit';
  const doubled = jobs((limit, ran) => ran > 2 * limit + GRACE_SECONDS);
  // Where limits are seconds that nothing enforced, no job comes near to using them up as minutes.
  const minutes =
    doubled > stated / 2 || (!fitIn(1) && jobs((limit, ran) => ran > 30 * limit) > 0) || (slurms && doubled > 0);
  if (minutes && stated >= FEWEST_JOBS && fitIn(60)) {
    scale(60);
    log.warn(
      `${name} is read as minutes, since ${counted(outrun, 'job')} would have outrun it as seconds. If it is in seconds, ${rename('s')}.`,
    );
  } else if (!fitIn(1)) {
    limits.fill(-1);
    log.warn(
      `${name} is not used, since it cannot be a limit in seconds: ${counted(outrun, 'job')} ran longer. If it is in minutes, ${rename('min')}.`,
    );
  } else {
    const odd = /limit|req/.test(keys[places.estimate]) && jobs(isLikeMinutes) > stated / 2;
    const sign =
      (doubtful && `${counted(outrun, 'job')} ran longer than that`) ||
      (slurms && "Slurm's database counts it in minutes") ||
      (odd && `values such as ${limits.find((limit) => limit > 0 && isLikeMinutes(limit))} are more usual as minutes`);
    if (sign) log.warn(`${name} is read as seconds, but ${sign}. If it is in minutes, ${rename('min')}.`);
  }
}
