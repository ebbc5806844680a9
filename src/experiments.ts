// The library's experiments. Their code loads when one is first run, so that a replay pays nothing for it.
import { SchedsimError } from './base/errors.ts';
import type { ComparisonData } from './experiment/comparison-data.ts';
import type { CompareOptions, SweepOptions } from './experiment/request.ts';
import type { SizeOptions, Sizing } from './sizing/sizing.ts';
import type { TuneOptions } from './tuning/options.ts';
import type { Tuning } from './tuning/tuning.ts';
import type { Trace } from './workload/trace.ts';

/** Judges each policy and what-if against the first, and gives what `schedsim compare --json` prints. */
export async function compare(traces: Trace | readonly Trace[], options: CompareOptions = {}): Promise<ComparisonData> {
  if ('out' in options) throw new SchedsimError('compare keeps nothing; give out to sweep');
  return sweep(traces, options);
}

/** The same, and with `out` it keeps its runs in a results folder, and resumes from them. */
export async function sweep(traces: Trace | readonly Trace[], options: SweepOptions = {}): Promise<ComparisonData> {
  const { runExperiment } = await import('./report/run-experiment.ts');
  return runExperiment(traces, options);
}

/** Searches on the first part of a log, tests the winner on the rest, and gives what `schedsim tune --json` prints. */
export async function tune(trace: Trace, options: TuneOptions): Promise<Tuning> {
  const { runTuning } = await import('./report/tuning/run.ts');
  return runTuning(trace, options);
}

/** Finds the smallest machine that meets some targets, and gives what `schedsim size --json` prints. */
export async function size(trace: Trace, options: SizeOptions): Promise<Sizing> {
  const { runSizing } = await import('./sizing/run.ts');
  return runSizing(trace, options);
}
