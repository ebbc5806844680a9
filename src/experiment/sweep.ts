// Does the runs of a plan that its store lacks.
import { buildId, VERSION } from '../base/package.ts';
import { atWidth } from '../replay/machine.ts';
import type { PolicySource } from '../replay/policy-source.ts';
import { classBounds } from '../scheduler/options.ts';
import { profileOf } from '../workload/profile.ts';
import type { Trace } from '../workload/trace.ts';
import { InputCheck } from './inputs.ts';
import { keyOf, logKey, type Plan, placesOf, specOf } from './plan.ts';
import { policyFilesOf } from './policy-files.ts';
import { RESULTS_VERSION, type Results, type RunEntry } from './results.ts';
import type { Outcome, Supplies } from './run.ts';
import { shareOf } from './shards.ts';
import type { RunSpec } from './spec.ts';
import type { Store } from './store.ts';

/** Runs to do, and all that they need. */
export interface Work {
  /** The same for the same sweep, however much of it is left. */
  readonly id: string;
  /** By key, the longest first as far as that can be guessed. */
  readonly runs: ReadonlyMap<string, RunSpec>;
  readonly traces: ReadonlyMap<string, Trace>;
  readonly policies: readonly PolicySource[];
  /** In seconds, for each run. */
  readonly timeLimit: number | undefined;
}

/** Does the work somewhere, and reports each run exactly once. */
export type Executor = (work: Work, report: (key: string, outcome: Outcome) => void) => Promise<void>;

export interface SweepSetup {
  readonly plan: Plan;
  /** As from `tracesFor`. */
  readonly traces: readonly Trace[];
  readonly policies: readonly PolicySource[];
  readonly store: Store;
  readonly executor: Executor;
  readonly timeLimit?: number;
  /** Does only part `index` of `count`, counted from 1. */
  readonly shard?: { readonly index: number; readonly count: number };
  readonly onProgress?: (done: number, total: number) => void;
}

export function tracesOf({ log, beside }: RunSpec, traces: Work['traces']): Pick<Supplies, 'trace' | 'besideTrace'> {
  return {
    trace: traces.get(log) as Trace,
    besideTrace: beside && beside.log !== log ? traces.get(beside.log) : undefined,
  };
}

/** Keeps one pool's threads, and what they have compiled, for all the work that `use` gives its executor. */
export async function withPool<Result>(
  workers: number | undefined,
  use: (executor: Executor) => Promise<Result>,
): Promise<Result> {
  const { Pool } = await import('./pool.ts');
  const pool = new Pool(workers);
  const executor: Executor = async ({ runs, traces, policies, timeLimit }, report) => {
    const policyFiles = policyFilesOf(policies);
    const waiting = runs.entries();
    const work = async (): Promise<void> => {
      for (const [key, spec] of waiting)
        report(key, await pool.run({ spec, ...tracesOf(spec, traces), policyFiles }, timeLimit));
    };
    // Twice as many as threads, so that a thread has its next run while its last is being stored.
    await Promise.all(Array.from({ length: 2 * pool.size }, work));
  };
  try {
    return await use(executor);
  } finally {
    await pool.close();
  }
}

export function onLocalPool(workers: number | undefined): Executor {
  return (work, report) => withPool(workers, (executor) => executor(work, report));
}

/** `reused` counts the runs that the store already had. */
export async function sweep(setup: SweepSetup): Promise<{ results: Results; ran: number; reused: number }> {
  const workloads = workloadsOf(setup.plan, setup.traces);
  const { runs, ...counts } = await runPlan(setup);
  return { results: resultsOf(setup.plan, workloads, runs), ...counts };
}

/** A sweep without the profiles of its logs. */
export async function runPlan(setup: SweepSetup): Promise<{ runs: RunEntry[]; ran: number; reused: number }> {
  const { plan, store, shard, policies, timeLimit } = setup;
  const traces = new Map(setup.traces.map((trace) => [logKey(trace), trace]));
  const specs = new Map<string, RunSpec>();
  const entries = placesOf(plan).map((place): RunEntry => {
    const spec = specOf(plan, place);
    const key = keyOf(spec);
    specs.set(key, spec);
    return { ...place, seed: spec.settings.seed, key };
  });
  const effort = ({ log, settings }: RunSpec): number => (traces.get(log) as Trace).count * settings.load;
  const ordered = [...specs].sort(([, one], [, other]) => effort(other) - effort(one));
  const share = shard && shareOf(ordered, effort, shard);
  const own = ordered.filter(([key]) => !share || share.has(key));

  const outcomes = new Map<string, Pick<RunEntry, 'measures' | 'error'>>();
  const check = new InputCheck(policyFilesOf(policies));
  const recall = (key: string): boolean => {
    const result = store.get(key);
    if (!result || !check.allows(specs.get(key) as RunSpec, result.inputs)) return false;
    check.keep(key, result.inputs);
    outcomes.set(key, { measures: result.measures });
    return true;
  };
  const runs = new Map(own.filter(([key]) => !recall(key)));
  const reused = outcomes.size;
  const id = keyOf(own.map(([key]) => key));
  const report = (key: string, outcome: Outcome): void => {
    if ('measures' in outcome) store.set(key, outcome);
    check.keep(key, outcome.inputs);
    outcomes.set(key, 'measures' in outcome ? { measures: outcome.measures } : { error: outcome.error });
    setup.onProgress?.(outcomes.size - reused, runs.size);
  };
  await setup.executor({ id, runs, traces, policies, timeLimit }, report);
  // Shards may share a folder.
  for (const [key] of ordered) if (!outcomes.has(key)) recall(key);
  for (const [key, error] of check.outdated()) outcomes.set(key, { error });
  return { runs: entries.map((entry) => ({ ...entry, ...outcomes.get(entry.key) })), ran: runs.size, reused };
}

export function workloadsOf({ logs, cells }: Plan, traces: readonly Trace[]): Results['workloads'] {
  const firstCells = logs.map((_, log) => cells[cells.findIndex((cell) => cell.log === log)]);
  return firstCells.map(({ settings }, log) =>
    profileOf(atWidth(traces[log], settings.width), settings, classBounds({ estimates: 'exact' })),
  );
}

export function resultsOf(plan: Plan, workloads: Results['workloads'], runs: readonly RunEntry[]): Results {
  return { version: RESULTS_VERSION, schedsim: { version: VERSION, build: buildId() }, ...plan, workloads, runs };
}
