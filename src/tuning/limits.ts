// What `tune` and `size` must keep to: figures that stay at most a value, or a multiple of the baseline's.
import { SchedsimError } from '../base/errors.ts';
import { flagName } from '../base/options.ts';
import { duration, listed, parseDuration, parseNumber, quoted } from '../base/text.ts';
import { gainOf } from '../experiment/interval.ts';
import { FIGURES, type Figure } from '../experiment/judging/measure.ts';
import type { RunMeasures } from '../experiment/run.ts';
import { termsOf } from '../metrics/terms.ts';
import type { Trace } from '../workload/trace.ts';

export interface Limit {
  readonly figure: Figure;
  /** Without one, the figure is of all the jobs. */
  readonly partition?: string;
  readonly atMost: number;
  /** Whether `atMost` is a multiple of the baseline's figure. */
  readonly relative: boolean;
}

/** A number, a duration, or a multiple of the baseline's figure such as `'1.2x'`. */
export type Bounds = { readonly [Name in Figure | `partition.${string}.${Figure}`]?: number | string };

/** A limit on one run. */
export interface LimitCheck extends Limit {
  readonly baseline: number;
  readonly allowed: number;
  readonly value: number;
  readonly kept: boolean;
}

/** A figure's name is in camel case, or as on the command line. `baseline` is whose figure a multiple is of. */
export function limitsOf(given: readonly (readonly [name: string, bound: unknown])[], baseline: string): Limit[] {
  const names = Object.keys(FIGURES) as Figure[];
  return given.map(([name, bound]) => {
    const [, partition, own = name] = /^partition\.(.+)\.([^.]+)$/s.exec(name) ?? [];
    const figure = names.find((one) => flagName(one) === flagName(own));
    if (figure === undefined)
      throw new SchedsimError(
        `there is no figure ${quoted(name)} to limit; give ${listed(names.map(flagName), 'or')}, alone or after partition.NAME.`,
      );
    const { inSeconds } = FIGURES[figure];
    const text = typeof bound === 'string' || typeof bound === 'number' ? String(bound).trim() : '';
    const relative = text.endsWith('x');
    const atMost = relative
      ? parseNumber(text.slice(0, -1))
      : (parseNumber(text) ?? (inSeconds ? parseDuration(text) : undefined));
    if (atMost !== undefined && atMost > 0 && atMost < Infinity)
      return { figure, ...(partition !== undefined && { partition }), atMost, relative };
    throw new SchedsimError(
      `the limit on ${name} must be a multiple of ${baseline}'s, such as 1.2x, or ${inSeconds ? 'a duration' : 'a number'} above 0, not ${quoted(bound)}`,
    );
  });
}

/** Refuses a limit on a partition that the log lacks, before any run. */
export function checkPartitions(limits: readonly Limit[], trace: Trace): void {
  const [, ...names] = termsOf(trace).find(({ key }) => key === 'partitions')?.names ?? [];
  const { partition } = limits.find((one) => one.partition !== undefined && !names.includes(one.partition)) ?? {};
  if (partition === undefined) return;
  throw new SchedsimError(
    names.length > 0
      ? `${trace.name} has no partition ${quoted(partition)} to limit; choose from ${listed(names.map(quoted), 'and')}`
      : `${trace.name} does not have several partitions, so give the limit without ${quoted(`partition.${partition}.`)}`,
  );
}

/** As a measure's record has them. */
export function figureOf({ figure, partition }: Limit): { label: string; inSeconds: boolean } {
  const { label, inSeconds } = FIGURES[figure];
  return { label: partition === undefined ? label : `${label} in partition ${partition}`, inSeconds };
}

export function limitText(limit: Limit, baseline: string): string {
  const { label, inSeconds } = figureOf(limit);
  const { atMost, relative } = limit;
  return `${label} at most ${relative ? `${atMost} times ${baseline}'s` : inSeconds ? duration(atMost) : atMost}`;
}

/** Null where no job of the partition was measured. */
export function limitedValue({ figure, partition }: Limit, measures: RunMeasures): number | null {
  const { ofAll, ofPartition } = FIGURES[figure];
  if (partition === undefined) return ofAll(measures);
  return measures.partitions?.find(({ name }) => name === partition)?.[ofPartition] ?? null;
}

export function checked(limits: readonly Limit[], untuned: RunMeasures, own: RunMeasures): LimitCheck[] {
  return limits.map((limit) => {
    const [baseline, value] = [untuned, own].map((measures) => limitedValue(limit, measures));
    if (baseline === null || value === null)
      throw new SchedsimError(`the ${figureOf(limit).label} cannot be limited, since a replay measures no job there`);
    const allowed = limit.relative ? limit.atMost * baseline : limit.atMost;
    return { ...limit, baseline, allowed, value, kept: gainOf(allowed, value) >= 0 };
  });
}
