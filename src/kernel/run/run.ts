import { availableParallelism } from 'node:os';
import { workerData } from 'node:worker_threads';
import { causeOf, SchedsimError } from '../../base/errors.ts';
import { resolveOptions } from '../../base/options.ts';
import { runOptions, type Settings } from '../executors/options.ts';
import type { Counts } from '../executors/part.ts';
import { sequential } from '../executors/sequential.ts';
import type { Emitted, Model, ModelDefinition } from '../model/contract.ts';
import { checkedModel } from '../model/define.ts';
import { smallSeedWarning, warnOnce } from '../seeds.ts';
import { Gathering } from './gathering.ts';
import { placementOf, runShare } from './share.ts';
import { runTeam } from './team.ts';

export interface RunOptions<Params = unknown, Output = unknown> extends Partial<Settings> {
  /** For the model's function. Each thread gets a copy, in which shared memory is still shared. The default is `{}`. */
  readonly params?: Params;
  /** Takes the records in order as the run goes, instead of their being kept. */
  readonly onRecord?: (record: Emitted<Output>) => void;
}

export interface RunResult<Output = unknown, Result = unknown> {
  /** By time, then by process, then as emitted. */
  readonly records: Emitted<Output>[];
  /** By process, what `finish` gave. */
  readonly results: Result[];
  readonly counts: Counts;
  /** How many worker threads ran: none for `sequential`, and never more than there are processes. */
  readonly threads: number;
}

/** Unless there are more cores. Each pair of threads has a channel, and no result depends on their number. */
const MOST_THREADS = 64;

/** Runs a model until no message is left before `until`. */
export async function run<Params, Output, Result>(
  definition: ModelDefinition<Params, Output, Result>,
  options: RunOptions<Params, Output> = {},
): Promise<RunResult<Output, Result>> {
  if (typeof definition?.build !== 'function') throw new SchedsimError('run takes a model, as from defineModel');
  if (workerData?.kernelThread !== undefined) {
    throw new SchedsimError("a model's file is imported by every thread, so it must not call run; do that in another");
  }
  const { params = {} as Params, onRecord, ...given } = options;
  const settings = resolveOptions(runOptions, given);
  warnOnce(smallSeedWarning(settings));
  const model = checkedModel(await definition.build(copyOfParams(params)));
  if (settings.executor === 'optimistic' && model.copy === undefined) {
    throw new SchedsimError('the optimistic executor needs a model with copy, to save the states that it may restore');
  }

  const cores = availableParallelism();
  const alone = settings.executor === 'sequential';
  const threads = alone ? 0 : Math.min(settings.threads ?? cores, Math.max(cores, MOST_THREADS), model.processes);
  const records: Emitted<Output>[] = [];
  const take = onRecord ?? ((record) => void records.push(record));
  const gathering = new Gathering(model.processes, threads || 1, take as (record: Emitted) => void);
  if (alone) runHere(model, settings, gathering);
  else
    await runTeam(
      { url: definition.url, params, settings, placement: placementOf(model, threads) },
      threads,
      gathering,
    );
  return { records, results: gathering.results as Result[], counts: gathering.counts, threads };
}

/** The caller's thread gets what a worker would, so that a model cannot work under one executor alone. */
function copyOfParams<Params>(params: Params): Params {
  try {
    return structuredClone(params);
  } catch (error) {
    throw new SchedsimError(`params must be plain data: ${causeOf(error)}`);
  }
}

function runHere(model: Model, settings: Settings, gathering: Gathering): void {
  // Here a model that ends its thread ends the program, which must not look like success.
  const onExit = (): void => {
    process.stderr.write('schedsim/kernel: the program was made to exit before the run was over\n');
    process.exitCode ||= 1;
  };
  process.once('exit', onExit);
  try {
    const ids = Array.from({ length: model.processes }, (_, id) => id);
    runShare({ model, settings, ids }, sequential, (report) => gathering.take(0, report));
  } finally {
    process.off('exit', onExit);
  }
}
