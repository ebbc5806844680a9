// Whether work arrives faster than it can be done. On nodes, one partition or one resource may be the bottleneck.
import { percent, printable } from '../base/text.ts';
import type { Measures } from './measures.ts';

type Figures = Pick<Measures, 'offeredLoad' | 'utilisation' | 'scarcest' | 'partitionUse' | 'drift'>;

const NAMES = { cpus: 'CPUs', memory: 'memory', gpus: 'GPUs' };

/**
 * The load that is over 100%, as in "120.0% of the GPUs of partition gpu": the machine's, or else the greatest. Users who
 * react set their own pace, so they overload nothing. `counts` picks the partitions that matter.
 */
export function overloadOf(figures: Figures, counts?: (partition: string) => boolean): string | undefined {
  const { offeredLoad, utilisation, scarcest, partitionUse, drift } = figures;
  if (offeredLoad === null || drift !== undefined) return undefined;
  if (offeredLoad > 1 && !(counts && partitionUse)) return `${percent(offeredLoad)} of the machine`;
  const parts = partitionUse
    ?.filter(({ name }) => counts?.(name) ?? true)
    .map((use) => ({ ...use.scarcest, of: `partition ${printable(use.name)}` }));
  const [most] = (parts ?? (scarcest ? [{ ...scarcest, of: 'the machine' }] : [])).sort(
    (one, other) => other.utilisation - one.utilisation,
  );
  // Utilisation is over the makespan, and the offered load over the time in which jobs arrive.
  const load = most && (most.utilisation / utilisation) * offeredLoad;
  return load > 1 ? `${percent(load)} of the ${NAMES[most.resource]} of ${most.of}` : undefined;
}
