// Who gains and who pays. docs/federations.md defines each figure.
import { VERSION } from '../base/package.ts';
import { counted, duration, percent } from '../base/text.ts';
import { ratioOf } from '../experiment/interval.ts';
import { everyJob, measuredJobs } from '../experiment/judging/jobs.ts';
import {
  FEWEST_PERIODS,
  footingOf,
  type Periods,
  periodsBetween,
  voided,
  weaknessesOf,
} from '../experiment/judging/periods.ts';
import { type Fit, fitOf } from '../experiment/judging/record.ts';
import { PERIODS, periodsOf, spreader } from '../experiment/judging/spread.ts';
import { isTooMuch, leftOutBetween } from '../experiment/judging/work.ts';
import { measure } from '../metrics/measure.ts';
import type { Measures } from '../metrics/measures.ts';
import { overloadOf } from '../metrics/overload.ts';
import { isAsLogged } from '../replay/fidelity.ts';
import type { Summary } from '../replay/result.ts';
import { waitOf } from '../scheduler/schedule.ts';
import type { Sharing } from './definition.ts';
import type { Federated, Outcome } from './federate.ts';
import type { Plan, SitePlan } from './plan.ts';

type Figures = Pick<Measures, 'wait' | 'slowdown' | 'boundedSlowdown'>;

/** Mean wait with sharing, against running alone. */
export interface Gain {
  /** R, which is above 0 if sharing is better. */
  readonly ratio: number | null;
  readonly periods: Periods;
  /** Sentences on why the periods are too weak for a verdict. */
  readonly weaknesses?: readonly string[];
  /** How many jobs wait longer with sharing, and how many less. */
  readonly waitLonger: number;
  readonly waitLess: number;
  /** Each period's mean wait; null if it has no jobs. */
  readonly overTime: {
    readonly seconds: number;
    readonly sharing: readonly (number | null)[];
    readonly alone: readonly (number | null)[];
  };
}

/** Every figure is of the site's own jobs, wherever they ran. */
export interface SiteSummary
  extends Figures,
    Gain,
    Pick<Summary, 'trace' | 'policy' | 'settings' | 'scenario' | 'processors' | 'jobs'> {
  readonly name: string;
  /** The share of its work alone that sharing leaves out, and the share of its work with sharing that is left out alone. */
  readonly workLeftOut: number;
  readonly workOnlyHere: number;
  /** Present if its log records waits, and alone it is replayed as it was. */
  readonly baselineFit?: Fit;
  readonly alone: Figures & Pick<Measures, 'offeredLoad' | 'overloads'>;
  /** By site: how many of its jobs ran there, and their processor-seconds. */
  readonly ranAt: readonly { readonly jobs: number; readonly work: number }[];
}

export interface Totals {
  readonly meanWait: number;
  /** The mean response time, weighted by width × run. */
  readonly weightedResponse: number;
}

/** What `schedsim federate --json` prints. */
export interface FederationSummary extends Sharing {
  readonly version: string;
  readonly routing: { readonly name: string; readonly sha256?: string };
  /** How many jobs went to another site. */
  readonly moved: number;
  readonly sites: readonly SiteSummary[];
  readonly overall: Totals & Gain & { readonly jobs: number; readonly alone: Totals };
  readonly warnings: readonly string[];
}

/** The measured jobs that ran both alone and with sharing, as columns. `time` is the submit on the federation's clock. */
type Paired = Record<'time' | 'alone' | 'sharing' | 'run' | 'work', Float64Array>;

/** Below this share of the longest log, a site's idle machine flatters the rest. */
const SHORT_LOG = 0.9;
/** Moving a time from one site's clock to another's can change its last digits. */
const ROUNDING = 1e-3;

export function summaryOf({ plan, outcomes }: Federated): FederationSummary {
  const paired = outcomes.map((outcome, site) => pairedOf(outcome, plan.sites[site]));
  const own = outcomes.map((outcome, site) => siteSummary(plan, site, outcome));
  const spans = plan.sites.map(({ workload: { submit, count } }) => submit[count - 1] - submit[0]);
  const all = joined(paired);
  const judge = (jobs: Paired, places: readonly number[]): Gain =>
    gainOf(
      jobs,
      places.map((at) => own[at]),
      {
        // Work that one side never ran leaves room at every site.
        unlike: own.some(({ workLeftOut, workOnlyHere }) => isTooMuch({ share: Math.max(workLeftOut, workOnlyHere) })),
        flattered: places.some((at) => Math.min(...spans) < SHORT_LOG * spans[at]),
        full: own.reduce((sum, { alone, processors }) => sum + ((alone.offeredLoad ?? 0) - 1) * processors, 0) > 0,
      },
    );
  const sites = own.map((site, at) => ({ ...site, ...judge(paired[at], [at]) }));
  const { transfer, users, routing } = plan;
  return {
    version: VERSION,
    transfer,
    users,
    routing: { name: routing.name, sha256: routing.sha256 },
    moved: sites.reduce((sum, { jobs, ranAt }, home) => sum + jobs.replayed - ranAt[home].jobs, 0),
    sites,
    overall: {
      jobs: all.time.length,
      ...totalsOf(all, 'sharing'),
      alone: totalsOf(all, 'alone'),
      ...judge(all, [...own.keys()]),
    },
    warnings: sites.flatMap((site, at) =>
      warningsOf(spans, at, site, outcomes[at]).map((text) => `${site.name}: ${text}`),
    ),
  };
}

type SiteFigures = Omit<SiteSummary, keyof Gain>;

function siteSummary({ sites }: Plan, site: number, { workload, alone, start, ranAt }: Outcome): SiteFigures {
  const { trace, policy, settings, scenario, processors, offeredLoad, overloads } = alone.summary;
  const { procs, run } = workload;
  const sharing = measure({ ...alone.schedule, start, placements: undefined }, settings.classes);
  const figures = ({ wait, slowdown, boundedSlowdown }: Measures): Figures => ({ wait, slowdown, boundedSlowdown });
  const [onlyHere, leftOut] = leftOutBetween([alone.schedule, { ...alone.schedule, start }]);
  const flows = sites.map(() => ({ jobs: 0, work: 0 }));
  for (let job = 0; job < ranAt.length; job++) {
    flows[ranAt[job]].jobs++;
    flows[ranAt[job]].work += procs[job] * run[job];
  }
  return {
    ...{
      name: sites[site].name,
      trace,
      policy,
      settings,
      scenario,
      processors,
      jobs: sharing.jobs,
      ...figures(sharing),
    },
    ...{ alone: { ...figures(alone.summary), offeredLoad, overloads }, ranAt: flows },
    ...{ workLeftOut: leftOut.share, workOnlyHere: onlyHere.share },
    baselineFit: isAsLogged(alone) ? fitOf(alone.schedule) : undefined,
  };
}

function pairedOf({ workload, alone: { schedule }, start }: Outcome, { offset }: SitePlan): Paired {
  const { submit, run, procs } = workload;
  const sharing = { ...schedule, start };
  const jobs = measuredJobs(schedule).filter((job) => !Number.isNaN(start[job]));
  const paired = columns(jobs.length);
  for (let at = 0; at < jobs.length; at++) {
    const job = jobs[at];
    paired.time[at] = submit[job] - offset;
    paired.alone[at] = waitOf(schedule, job);
    paired.sharing[at] = waitOf(sharing, job);
    paired.run[at] = run[job];
    paired.work[at] = procs[job] * run[job];
  }
  return paired;
}

function columns(count: number): Paired {
  const [time, alone, sharing, run, work] = Array.from({ length: 5 }, () => new Float64Array(count));
  return { time, alone, sharing, run, work };
}

function joined(parts: readonly Paired[]): Paired {
  const all = columns(parts.reduce((sum, { time }) => sum + time.length, 0));
  let at = 0;
  for (const part of parts) {
    for (const name of Object.keys(all) as (keyof Paired)[]) all[name].set(part[name], at);
    at += part.time.length;
  }
  return all;
}

function totalsOf({ run, work, ...waits }: Paired, side: 'alone' | 'sharing'): Totals {
  const wait = waits[side];
  let [waited, weighted, weight] = [0, 0, 0];
  for (let job = 0; job < wait.length; job++) {
    waited += wait[job];
    weighted += work[job] * (wait[job] + run[job]);
    weight += work[job];
  }
  return { meanWait: waited / wait.length, weightedResponse: weighted / weight };
}

/**
 * `sites` are those whose jobs the gain is of. It is `flattered` if they outlast another's log, and get its machine. The
 * federation is `full` if its machines together are overloaded.
 */
function gainOf(
  paired: Paired,
  sites: readonly SiteFigures[],
  { unlike, flattered, full }: Record<'unlike' | 'flattered' | 'full', boolean>,
): Gain {
  const { period, length } = periodsOf(paired.time);
  const [alone, sharing] = [paired.alone, paired.sharing].map(
    (waits) => spreader(waits, period, 'mean')(everyJob(waits.length))[0],
  );
  const [before, after] = [sites.map((site) => site.alone), sites].map((side) => ({
    ...{ periods: alone.within.filter((wait) => wait !== null).length, jobs: alone.jobs, lasts: length },
    p95Wait: Math.max(...side.map(({ wait }) => wait.p95)),
    overloaded: sites.some((site) => overloadOf(site.alone) !== undefined),
  }));
  // Sharing lifts an overload only if there is room elsewhere, and the waits show that the work found it.
  const sides = [before, { ...after, overloaded: after.overloaded && (full || length < 2 * after.p95Wait) }] as const;
  const periods = periodsBetween(alone, sharing, unlike ? { doubt: 'other work' } : footingOf(sides));
  return {
    ratio: ratioOf(alone.value, sharing.value),
    periods: voided(periods, flattered && periods.verdict === 'better' ? 'unequal logs' : undefined),
    weaknesses: weaknessesOf(sides).map(({ warning }) => warning),
    waitLonger: paired.sharing.filter((wait, job) => wait > paired.alone[job] + ROUNDING).length,
    waitLess: paired.sharing.filter((wait, job) => wait < paired.alone[job] - ROUNDING).length,
    overTime: { seconds: length, sharing: sharing.within, alone: alone.within },
  };
}

function warningsOf(spans: readonly number[], at: number, site: SiteSummary, { alone, start }: Outcome): string[] {
  const longest = Math.max(...spans);
  const unpaired = start.filter((time, job) => Number.isNaN(time) !== Number.isNaN(alone.schedule.start[job])).length;
  return [
    alone.summary.warnings,
    spans[at] < SHORT_LOG * longest &&
      `The log ends after ${duration(spans[at])}, ${percent(spans[at] / longest)} of the longest. From then on the others have its machine for nothing, which overstates their gain. Cut all to one length with --until.`,
    unpaired > 0 &&
      `${counted(unpaired, 'job')} ran only alone or only with sharing. The change and its interval leave those out.`,
    site.periods.count < FEWEST_PERIODS &&
      `Its jobs fall in only ${counted(site.periods.count, 'period')} of ${PERIODS}, too few for an interval.`,
  ].flatMap((warnings) => warnings || []);
}
