// Runs a search for a program, and writes its folder if it has one.
import { SchedsimError } from '../../base/errors.ts';
import { resolveOptions } from '../../base/options.ts';
import { quoted } from '../../base/text.ts';
import { poolOptions } from '../../experiment/pool-options.ts';
import { measureOf } from '../../experiment/request.ts';
import { withPool } from '../../experiment/sweep.ts';
import { onMachine } from '../../replay/machine.ts';
import { loadPolicy } from '../../replay/policies.ts';
import { resolveSettings } from '../../replay/settings.ts';
import { checkedDefinition } from '../../scheduler/policy/define.ts';
import { limitsOf } from '../../tuning/limits.ts';
import { searchOptions, type TuneOptions, UNTUNED } from '../../tuning/options.ts';
import { spaceOf } from '../../tuning/space.ts';
import { tune } from '../../tuning/tune.ts';
import type { Tuning } from '../../tuning/tuning.ts';
import type { Trace } from '../../workload/trace.ts';
import { openTuningFolder, writeTuningFolder } from './folder.ts';

export async function runTuning(log: Trace, options: TuneOptions): Promise<Tuning> {
  if (log?.records === undefined) throw new SchedsimError('tune needs one trace, as from await readTrace(path)');
  if (!options?.policy)
    throw new SchedsimError("tune needs a policy, as in { policy: 'multifactor', params: { depth: '1:8' } }");
  const {
    policy: given,
    params = {},
    set = {},
    atMost = {},
    measure,
    budget,
    holdOut,
    search,
    workers,
    out,
    machine,
    scenario,
    ...rest
  } = options;
  for (const [name, value] of Object.entries({ params, set, atMost })) {
    if (typeof value !== 'object' || value === null || Array.isArray(value))
      throw new SchedsimError(`${name} must be an object, not ${quoted(value)}`);
  }
  if (out !== undefined && (typeof out !== 'string' || out === ''))
    throw new SchedsimError('out must be the path of a folder');
  resolveOptions(poolOptions, { workers });
  const policy = typeof given === 'string' ? await loadPolicy(given) : checkedDefinition(given);
  const trace = machine === undefined ? log : onMachine(log, machine);
  const request = {
    trace,
    policy,
    measure: await measureOf(measure),
    space: spaceOf(policy, params, set),
    limits: limitsOf(
      Object.entries(atMost).filter(([, bound]) => bound !== undefined),
      UNTUNED,
    ),
    settings: resolveSettings(rest),
    scenario,
    design: resolveOptions(searchOptions, { budget, holdOut, search }),
  };
  const store = out === undefined ? new Map() : openTuningFolder(out, []);
  const tuned = await withPool(workers, (executor) => tune(request, { store, executor }));
  const reference = typeof given === 'string' ? given : policy.name;
  if (out !== undefined) await writeTuningFolder(out, { ...tuned, trace, reference });
  return tuned.tuning;
}
