// Sizes a machine for a program.
import { SchedsimError } from '../base/errors.ts';
import { resolveOptions } from '../base/options.ts';
import { poolOptions } from '../experiment/pool-options.ts';
import { FolderStore } from '../experiment/store.ts';
import { withPool } from '../experiment/sweep.ts';
import { onMachine } from '../replay/machine.ts';
import { loadPolicy } from '../replay/policies.ts';
import { checkedDefinition } from '../scheduler/policy/define.ts';
import { limitsOf } from '../tuning/limits.ts';
import type { Trace } from '../workload/trace.ts';
import { requestOf } from './request.ts';
import { size } from './size.ts';
import { type SizeOptions, type Sizing, TODAY } from './sizing.ts';

export async function runSizing(log: Trace, options: SizeOptions): Promise<Sizing> {
  if (log?.records === undefined) throw new SchedsimError('size needs one trace, as from await readTrace(path)');
  const { policy: given = 'easy', vary, atMost, load, workers, out, machine, ...rest } = options ?? {};
  if (out !== undefined && (typeof out !== 'string' || out === ''))
    throw new SchedsimError('out must be the path of a folder');
  resolveOptions(poolOptions, { workers });
  const policy = typeof given === 'string' ? await loadPolicy(given) : checkedDefinition(given);
  const request = requestOf({ ...rest, policy }, { vary, load }, limitsOf(Object.entries(atMost ?? {}), TODAY));
  const store = out === undefined ? new Map() : new FolderStore(out).create();
  return withPool(workers, (executor) =>
    size(machine === undefined ? log : onMachine(log, machine), request, { store, executor }),
  );
}
