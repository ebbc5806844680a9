// A what-if is one more arm: the baseline with something changed.
import { SchedsimError } from '../base/errors.ts';
import { flagName, type OptionTable } from '../base/options.ts';
import { laidOver } from '../cluster/changes/options.ts';
import { nodeCode, onMachine } from '../replay/machine.ts';
import type { ActionRecord } from '../replay/scenario.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import { parameterOptions } from '../scheduler/policy/parameters.ts';
import type { Trace } from '../workload/trace.ts';
import { combinations } from './axes.ts';
import { type Experiment, RECORDED, type WhatIfEntry } from './definition.ts';

/** What an arm changes, as results record it. */
export interface WhatIfRecord {
  readonly settings?: Readonly<Record<string, unknown>>;
  readonly params?: Readonly<Record<string, unknown>>;
  /** It takes the place of the experiment's. */
  readonly scenario?: readonly ActionRecord[];
  /** The machine's name. */
  readonly machine?: string;
}

/** One combination of an entry's values. */
export interface Change {
  readonly entry: WhatIfEntry;
  readonly settings: Record<string, unknown>;
  readonly params: Record<string, unknown>;
  /** Gives the arm's label, from the baseline's. */
  label(baseline: string): string;
}

/** The policy that what-ifs change, and the parameters that it has. */
export function changeable([{ policy }]: Experiment['policies']): { policy: Policy; parameters: OptionTable } {
  if (policy !== RECORDED) return { policy, parameters: parameterOptions(policy) };
  throw new SchedsimError(
    'a what-if changes the first policy, and recorded is what really happened; put a policy first',
  );
}

export function changesOf({ whatIfs = [] }: Experiment): Change[] {
  return whatIfs.flatMap((entry) => {
    const grid = combinations(entry.axes).flatMap((settings) =>
      combinations(entry.params).map((params) => ({ settings, params })),
    );
    return grid.map(({ settings, params }) => {
      const words = [
        ...Object.entries(settings).map(([name, value]) => `${flagName(name)}=${value}`),
        ...Object.entries(params).map(([name, value]) => `${name}=${value}`),
        ...(['scenario', 'machine'] as const).flatMap((field) => (entry[field] ? `${field}=${entry[field].name}` : [])),
      ].join(' ');
      if (words === '')
        throw new SchedsimError('a what-if must change a setting, a parameter, the scenario or the machine');
      const label = (baseline: string): string =>
        entry.label === undefined ? `${baseline} with ${words}` : `${entry.label}${grid.length > 1 ? ` ${words}` : ''}`;
      return { entry, settings, params, label };
    });
  });
}

/** The values of a case under a change. A machine states its own size. */
export function changedValues(values: Record<string, unknown>, { entry, settings }: Change): Record<string, unknown> {
  return laidOver({ ...values, ...(entry.machine && { processors: undefined }) }, settings);
}

export function changedTrace(trace: Trace, { entry }: Change): Trace {
  return entry.machine ? onMachine(trace, nodeCode().insteadOf(trace.cluster?.machine, entry.machine.machine)) : trace;
}
