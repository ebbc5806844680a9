// Machines of nodes. All their code is loaded on demand, so a replay on a pool pays nothing for it.
import { SchedsimError } from '../base/errors.ts';
import type { ValuesOf } from '../base/options.ts';
import { printable } from '../base/text.ts';
import type { Changes, changeOptions } from '../cluster/changes/options.ts';
import type { Machine } from '../cluster/machine.ts';
import { legendOf, type Trace } from '../workload/trace.ts';
import { type Width, withWidth } from '../workload/width.ts';

/** @internal */
type NodeCode = typeof import('./node-code.ts');

let loaded: NodeCode | undefined;
/** A log is often replayed many times on one machine. */
const lastFitted = new WeakMap<Trace, Trace>();
const widened = new WeakMap<Trace, Partial<Record<Width, Trace>>>();
const lastChanged = new WeakMap<Trace, { key: string; changed: Trace }>();

/** For a machine that did not come from `readMachine` in this thread. */
export async function loadNodeCode(): Promise<void> {
  loaded ??= await import('./node-code.ts');
}

export function hasNodeCode(): boolean {
  return loaded !== undefined;
}

/** @internal */
export function nodeCode(): NodeCode {
  if (loaded === undefined) throw notAMachine();
  return loaded;
}

/**
 * Reads a machine from a slurm.conf, a file of NodeName lines or what `scontrol show` printed; or from a folder that
 * may also hold gres.conf, qos.txt, assoc.txt, reservations.txt and events.txt.
 */
export async function readMachine(path: string): Promise<Machine> {
  const [{ readSite }] = await Promise.all([import('../cluster/site.ts'), loadNodeCode()]);
  return readSite(path);
}

/** The log with each job's request on the machine. A log that is on a machine already is moved to this one. */
export function onMachine(trace: Trace, machine: Machine): Trace {
  if (!Array.isArray(machine?.nodes)) throw notAMachine();
  let fitted = lastFitted.get(trace);
  if (fitted?.cluster?.machine !== machine) fitted = nodeCode().fitTrace(trace, machine);
  lastFitted.set(trace, fitted);
  return fitted;
}

/** The log with the widths that `--width` chooses, on the machine that it was on. */
export function atWidth(trace: Trace, width: Width | undefined): Trace {
  if (width === undefined) return trace;
  const known = widened.get(trace) ?? {};
  const { cluster } = trace;
  known[width] ??= cluster ? onMachine(atWidth(cluster.logged, width), cluster.machine) : withWidth(trace, width);
  widened.set(trace, known);
  return known[width];
}

type ChangeSettings = Partial<ValuesOf<typeof changeOptions>>;

/** A QOS or an account that only the log names can be changed too. */
export function changedMachine(
  machine: Machine | undefined,
  set: Changes | undefined,
  log?: Trace,
): Machine | undefined {
  if (set === undefined) return machine;
  if (machine === undefined)
    throw new SchedsimError(`${printable(Object.keys(set)[0])} changes a site's files, so it needs --machine`);
  const { qos, account, group } = log?.records ?? {};
  return nodeCode().withChanges(machine, set, {
    partitions: new Map(legendOf(log?.header ?? [], 'partition').map(([number, name]) => [name, number])),
    qos: qos?.names ?? ['normal'],
    accounts: (account ?? group)?.names ?? [],
  });
}

/** Refuses a change that matches nothing, and puts no job on the machine. */
export function checkChanges(trace: Trace, { set }: ChangeSettings): void {
  changedMachine(trace.cluster?.machine, set, trace);
}

/** The log on its machine as the settings change that. */
export function asChanged(trace: Trace, { set, overLimit }: ChangeSettings): Trace {
  if ((set ?? (trace.cluster && overLimit)) === undefined) return trace;
  const key = JSON.stringify([set, overLimit]);
  const known = lastChanged.get(trace);
  if (known?.key === key) return known.changed;
  const machine = changedMachine(trace.cluster?.machine, set, trace) as Machine;
  const changed = nodeCode().fitTrace(trace, Object.freeze({ ...machine, overLimit }));
  lastChanged.set(trace, { key, changed });
  return changed;
}

function notAMachine(): Error {
  return new SchedsimError('machine must be what await readMachine(path) gives');
}
