// What each of the pool's threads runs.
import { parentPort } from 'node:worker_threads';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { loadNodeCode } from '../replay/machine.ts';
import { loadPolicyIn, sendPolicyPrintingToStderr, sourceOf } from '../replay/policies.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import { loadMeasure, measureSource } from './judging/load-measure.ts';
import type { Measure } from './judging/measure.ts';
import type { PolicyFiles } from './policy-files.ts';
import { execute, type Outcome, type Supplies } from './run.ts';
import { fileIdOf, fileIdsIn, type RunSpec } from './spec.ts';

export interface Task extends Pick<Supplies, 'trace' | 'besideTrace'> {
  /** Sent back when the run itself begins. */
  readonly ticket: number;
  readonly spec: RunSpec;
  readonly policyFiles: PolicyFiles;
  /** The folder that policies are to take for the current one, if it is another. */
  readonly cwd?: string;
}

const loaded = { policies: new Map<string, Policy>(), measures: new Map<string, Measure>() };

sendPolicyPrintingToStderr();

export default async function runTask(task: Task): Promise<Outcome> {
  const { ticket, spec, trace, besideTrace, policyFiles, cwd } = task;
  if (trace.cluster ?? besideTrace?.cluster) await loadNodeCode();
  const ids = fileIdsIn(spec);
  const attempt = (policies: ReadonlyMap<string, Policy>, measure?: Measure): Outcome => {
    parentPort?.postMessage(ticket);
    try {
      return execute(spec, { trace, besideTrace, policies, measure });
    } catch (error) {
      return { error: causeOf(error) };
    }
  };
  if (ids.length === 0) return attempt(new Map());

  const [{ Watch, setCurrentFolder }, { originOf }] = await Promise.all([
    import('../replay/watch-reads.ts'),
    import('./inputs.ts'),
  ]);
  setCurrentFolder(cwd);
  const from = originOf(spec, policyFiles, cwd);
  const files = new Map<string, Policy>();
  let measure: Measure | undefined;
  const openPolicy = (path: string, command?: string): Promise<Policy> =>
    loadPolicyIn(command && path, command ?? path, cwd);
  for (const id of ids) {
    try {
      if (id === fileIdOf(spec.measure))
        measure = await load(policyFiles[id], loaded.measures, loadMeasure, measureSource);
      else files.set(id, await load(policyFiles[id], loaded.policies, openPolicy, sourceOf));
    } catch (error) {
      // It did load where the sweep began, so something that it needs is different here.
      return { error: causeOf(error), inputs: { from, reads: [{ kind: 'program', name: causeOf(error), saw: null }] } };
    }
  }
  const watch = new Watch({ policies: from.slice(1) });
  const outcome = watch.during(() => attempt(files, measure));
  const reads = [...watch.reads, ...[...files.values()].flatMap((policy) => sourceOf(policy)?.takeReads?.() ?? [])];
  return reads.length > 0 ? { ...outcome, inputs: { from, reads } } : outcome;
}

async function load<Loaded>(
  { path, code, command }: PolicyFiles[string],
  kept: Map<string, Loaded>,
  open: (path: string, command?: string) => Promise<Loaded>,
  sourceOf: (loaded: Loaded) => { readonly code: string } | undefined,
): Promise<Loaded> {
  const key = JSON.stringify([path, command]);
  const found = kept.get(key) ?? (await open(path, command));
  if (sourceOf(found)?.code !== code) throw new SchedsimError(`${command ?? path} has changed since the sweep began`);
  kept.set(key, found);
  return found;
}
