// What each of the pool's threads runs.
import { parentPort } from 'node:worker_threads';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { loadPolicy, sourceOf } from '../replay/policies.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import type { Trace } from '../workload/trace.ts';
import { execute, type Outcome, policiesIn, type RunSpec } from './run.ts';

export interface Task {
  /** Sent back when the run itself begins. */
  readonly ticket: number;
  readonly spec: RunSpec;
  readonly trace: Trace;
  /** The paths of policy files, by hash. */
  readonly policyFiles: Readonly<Record<string, string>>;
}

const loaded = new Map<string, Policy>();

export default async function runTask({ ticket, spec, trace, policyFiles }: Task): Promise<Outcome> {
  try {
    const files = new Map<string, Policy>();
    for (const { sha256 } of policiesIn(spec)) {
      const path = sha256 && policyFiles[sha256];
      if (!path) continue;
      const policy = loaded.get(path) ?? (await loadPolicy(path));
      if (sourceOf(policy)?.sha256 !== sha256) throw new SchedsimError(`${path} has changed since the sweep began`);
      loaded.set(path, policy);
      files.set(sha256, policy);
    }
    parentPort?.postMessage(ticket);
    return execute(spec, trace, files);
  } catch (error) {
    return { error: causeOf(error) };
  }
}
