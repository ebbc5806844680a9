// Who gains and who pays. docs/federations.md defines each figure.
import { VERSION } from '../base/package.ts';
import { counted, duration, percent } from '../base/text.ts';
import { ratioOf } from '../experiment/interval.ts';
import { everyJob, measuredJobs } from '../experiment/judging/jobs.ts';
import { FEWEST_PERIODS, type Periods, periodsBetween } from '../experiment/judging/periods.ts';
import { PERIODS, periodsOf, spreader } from '../experiment/judging/spread.ts';
import { measure } from '../metrics/measure.ts';
import type { Measures } from '../metrics/measures.ts';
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
  readonly alone: Figures & Pick<Measures, 'offeredLoad'>;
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

export function summaryOf({ plan, outcomes }: Federated): FederationSummary {
  const paired = outcomes.map((outcome, site) => pairedOf(outcome, plan.sites[site]));
  const sites = outcomes.map((outcome, site) => siteSummary(plan, site, outcome, paired[site]));
  const all = joined(paired);
  const { transfer, users, routing } = plan;
  return {
    version: VERSION,
    transfer,
    users,
    routing: { name: routing.name, sha256: routing.sha256 },
    moved: sites.reduce((sum, { jobs, ranAt }, home) => sum + jobs.replayed - ranAt[home].jobs, 0),
    sites,
    overall: { jobs: all.time.length, ...totalsOf(all, 'sharing'), alone: totalsOf(all, 'alone'), ...gainOf(all) },
    warnings: sites.flatMap((site, at) =>
      warningsOf(plan, at, site, outcomes[at]).map((text) => `${site.name}: ${text}`),
    ),
  };
}

function siteSummary(
  { sites }: Plan,
  site: number,
  { workload, alone, start, ranAt }: Outcome,
  paired: Paired,
): SiteSummary {
  const { trace, policy, settings, scenario, processors, offeredLoad } = alone.summary;
  const { procs, run } = workload;
  const sharing = measure({ ...alone.schedule, start, placements: undefined }, settings.classes);
  const figures = ({ wait, slowdown, boundedSlowdown }: Measures): Figures => ({ wait, slowdown, boundedSlowdown });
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
    ...{ alone: { ...figures(alone.summary), offeredLoad }, ...gainOf(paired), ranAt: flows },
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

function gainOf(paired: Paired): Gain {
  const { period, length } = periodsOf(paired.time);
  const [alone, sharing] = [paired.alone, paired.sharing].map(
    (waits) => spreader(waits, period, 'mean')(everyJob(waits.length))[0],
  );
  return {
    ratio: ratioOf(alone.value, sharing.value),
    periods: periodsBetween(alone, sharing),
    overTime: { seconds: length, sharing: sharing.within, alone: alone.within },
  };
}

function warningsOf({ sites }: Plan, at: number, site: SiteSummary, { alone, start }: Outcome): string[] {
  const spans = sites.map(({ workload: { submit, count } }) => submit[count - 1] - submit[0]);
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
