// Runs each site alone, and then all of them together.
import { isDeepStrictEqual } from 'node:util';
import { causeOf, SchedsimError, within } from '../base/errors.ts';
import { listed, quoted } from '../base/text.ts';
import { copyMemory } from '../kernel/copy.ts';
import type { Emitted, Model } from '../kernel/model/contract.ts';
import { ModelError } from '../kernel/run/gathering.ts';
import { run } from '../kernel/run/run.ts';
import { sourceOf } from '../replay/policies.ts';
import type { Replay } from '../replay/result.ts';
import { recordOf } from '../replay/scenario.ts';
import type { ReplayOptions } from '../replay/settings.ts';
import { Run } from '../replay/simulation.ts';
import { partsOf } from '../scheduler/policy/built-in-parts.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import type { Trace } from '../workload/trace.ts';
import type { Workload } from '../workload/workload.ts';
import type { Execution, PolicyReference, Sharing } from './definition.ts';
import definition, { sitesModel } from './model.ts';
import { FIRST_SUBMIT, type Plan, reportTimesOf, type SitePlan } from './plan.ts';
import type { LoadedRouting } from './routing-file.ts';
import type { SiteResult } from './site.ts';
import { visitsOf } from './visits.ts';

export interface OpenedSite {
  readonly name: string;
  readonly trace: Trace;
  readonly policyReference: PolicyReference;
  /** The path of the scenario in `options`. */
  readonly scenarioFile?: string;
  readonly options: ReplayOptions & { readonly policy: Policy };
}

export interface Federation extends Sharing {
  readonly sites: readonly OpenedSite[];
  readonly routing: LoadedRouting;
}

/** What became of one site's own jobs. Columns are indexed like `workload`'s. */
export interface Outcome {
  /** The log's jobs, and then those that its scenario submits. */
  readonly workload: Workload;
  readonly alone: Replay;
  /** With sharing, on its own log's clock; NaN for a job that never ran. */
  readonly start: Float64Array;
  readonly firstStart: Float64Array;
  readonly ranAt: Int32Array;
}

export interface Federated {
  readonly plan: Plan;
  /** By site. */
  readonly outcomes: readonly Outcome[];
}

/** A fork costs far more than an instant, so `optimistic` reruns a few instants rather than save before each. */
const SAVE_EVERY = 64;

/** `onProgress` counts each site's run alone as 1, and the run together as much as all of those. */
export async function federate(
  federation: Federation,
  execution: Execution,
  onProgress: (done: number, total: number) => void,
): Promise<Federated> {
  const { sites, routing } = federation;
  checkUnits(sites);
  const runs = sites.map(({ name, trace, options }) => within(`site ${name}`, () => Run.start(trace, options)));
  if (execution.executor === 'optimistic') checkCopies(federation, runs);
  const plan = planOf(federation, runs);
  const alone = runs.map((one, at) =>
    within(`site ${sites[at].name}`, () =>
      one.finish((done, total) => onProgress(at + done / total, 2 * sites.length)),
    ),
  );
  const loaded = sites.map(({ options: { policy, scenario } }) => ({ policy, scenario }));

  const together = async ({ executor = 'sequential', threads }: Execution): Promise<SiteResult[]> => {
    const started: Run[] = [];
    const build = (): Model<unknown, unknown, number, SiteResult> => sitesModel(plan, loaded, routing, started);
    const params = executor === 'sequential' ? undefined : plan;
    const onRecord = ({ data }: Emitted<number>): void => onProgress(1 + data / plan.reportTimes.length, 2);
    const options = { params, executor, threads, saveEvery: SAVE_EVERY, onRecord };
    try {
      return (await run({ url: definition.url, build }, options)).results;
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      throw new SchedsimError(`site ${sites[error.process].name}: ${causeOf(error.cause)}`, { cause: error });
    } finally {
      for (const one of started) one.close();
    }
  };

  const files = sites.flatMap(({ options, policyReference }) => [
    ...(sourceOf(options.policy) ? [policyReference.given] : []),
    ...switchedTo(options).flatMap((policy) => sourceOf(policy)?.files[0] ?? []),
  ]);
  if (routing.path !== undefined) files.push(routing.path);
  if (execution.executor !== 'optimistic' || files.length === 0) {
    return { plan, outcomes: outcomesOf(plan, alone, await together(execution)) };
  }
  // No copy can reach a file's own variables, and nothing shows whether it has any but a run that makes no copies.
  const results = await together({});
  const rolledBack = await together(execution).catch((error: unknown) => error);
  if (isDeepStrictEqual(rolledBack, results)) return { plan, outcomes: outcomesOf(plan, alone, results) };
  if (rolledBack instanceof Error) throw uncopyable(`it failed where a sequential run does not: ${rolledBack.message}`);
  const names = listed([...new Set(files)], 'or');
  throw uncopyable(
    `rollbacks changed the result, so ${names} keeps state outside its memory, such as in a variable of the file`,
  );
}

/** The policies to which a loaded scenario changes. */
export function switchedTo({ scenario = [] }: ReplayOptions): Policy[] {
  return scenario.flatMap((action) => ('policy' in action && typeof action.policy !== 'string' ? [action.policy] : []));
}

function uncopyable(why: string): SchedsimError {
  return new SchedsimError(`--executor optimistic cannot copy every site: ${why}. Any other executor can run it`);
}

function checkCopies({ sites, routing }: Federation, runs: readonly Run[]): void {
  try {
    for (const [at, one] of runs.entries()) within(`site ${sites[at].name}`, () => one.fork());
    within(`the memory of routing ${quoted(routing.name)}`, () => copyMemory(routing.fresh().memory?.()));
  } catch (error) {
    throw uncopyable(causeOf(error));
  }
}

/** A job keeps its width when it moves to a pool, so that must mean the same there. */
function checkUnits(sites: readonly OpenedSite[]): void {
  const unitOf = ({ trace }: OpenedSite): string => trace.unit ?? 'cores';
  const pool = sites.find(({ trace }) => trace.cluster === undefined);
  const other = pool && sites.find((site) => unitOf(site) !== unitOf(pool));
  if (!pool || !other) return;
  throw new SchedsimError(
    `site ${pool.name} counts its processors in ${unitOf(pool)} and site ${other.name} in ${unitOf(other)}, so jobs cannot move between them; read both with one --count-in, or give every site a machine`,
  );
}

function planOf({ sites: opened, routing, transfer, users }: Federation, runs: readonly Run[]): Plan {
  const workloads = runs.map(({ setup }) => setup.workload);
  const sites = runs.map(({ setup: { workload, settings, policy } }, home): SitePlan => {
    const { name, trace, policyReference, scenarioFile: path, options } = opened[home];
    const actions = (options.scenario ?? []).map(recordOf);
    const underSlurm = [options.policy, ...switchedTo(options)].some((one) => partsOf(one).site !== undefined);
    const { roster } = runs[home].engine.jobs;
    const cancelled = actions.flatMap((action) => ('cancel' in action ? roster.indicesOf(String(action.cancel)) : []));
    return {
      name,
      trace,
      workload,
      settings,
      policyReference,
      policy,
      ...(path !== undefined && { scenario: { path, actions } }),
      offset: workload.submit[0] - FIRST_SUBMIT,
      visits: visitsOf(workload, workloads, underSlurm, cancelled),
    };
  });
  const { name, path, sha256 } = routing;
  return { transfer, users, sites, routing: { name, path, sha256 }, reportTimes: reportTimesOf(sites, transfer) };
}

function outcomesOf({ sites }: Plan, alone: readonly Replay[], results: readonly SiteResult[]): Outcome[] {
  const outcomes = sites.map(({ workload: logged }, site) => {
    const { workload } = alone[site].schedule;
    // On nodes a schedule's widths are what was held, which sharing may change.
    const procs = workload.procs.map((held, job) => logged.procs[job] ?? held);
    return {
      workload: { ...workload, procs },
      alone: alone[site],
      start: results[site].start.slice(0, workload.count),
      firstStart: results[site].firstStart.slice(0, workload.count),
      ranAt: new Int32Array(workload.count).fill(site),
    };
  });
  for (const [host, { start, guests }] of results.entries()) {
    for (let at = 0; at < guests.length; at += 3) {
      const [index, home, job] = [guests[at], guests[at + 1], guests[at + 2]];
      outcomes[home].start[job] = start[index] - sites[host].offset + sites[home].offset;
      outcomes[home].firstStart[job] = outcomes[home].start[job];
      outcomes[home].ranAt[job] = host;
    }
  }
  return outcomes;
}
