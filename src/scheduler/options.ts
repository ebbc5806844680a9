import * as z from 'zod/mini';
import { SchedsimError } from '../base/errors.ts';
import { choice, numeric, type Option, option, toggle, type ValuesOf } from '../base/options.ts';
import type { Seeded } from '../kernel/seeds.ts';

const ascending = (bounds: number[]): boolean => bounds.every((bound, at) => at === 0 || bounds[at - 1] < bound);

/** The options of the scheduler, whatever its policy. */
export const schedulerOptions = {
  classes: option<readonly number[], undefined>({
    kind: 'numbers',
    schema: z.array(numeric.positive.schema).check(z.refine(ascending)),
    expects: 'ascending seconds above 0, such as 1000,10000',
    default: undefined,
    placeholder: 'BOUNDS',
    help: 'The estimates that divide the classes (default 1000,10000; with exact estimates 100,1000,10000)',
  }),
  speculate: toggle('Give long jobs a short trial first, which finishes those that crash early'),
  trialAbove: option({
    ...numeric.positive,
    default: 1000,
    placeholder: 'SECONDS',
    help: 'Jobs with an estimate over this get a trial',
  }),
  trialLength: option({ ...numeric.positive, default: 180, placeholder: 'SECONDS', help: 'How long a trial lasts' }),
  eventOrder: choice(['batch', 'pyss'], 'One pass for each instant, or one after each event as in the pyss simulator'),
  placement: {
    ...choice(
      ['first-fit', 'best-fit'],
      'With --machine: take the first nodes with room (the default), or the fullest',
    ),
    default: undefined,
  } as Option<'first-fit' | 'best-fit' | undefined>,
};

export type SchedulerSettings = ValuesOf<typeof schedulerOptions> &
  Seeded & { readonly classes: readonly number[]; readonly feedback?: boolean };

export function classBounds(settings: {
  classes?: readonly number[];
  estimates?: 'user' | 'exact';
}): readonly number[] {
  return settings.classes ?? (settings.estimates === 'exact' ? [100, 1000, 10_000] : [1000, 10_000]);
}

export function checkTrials({ trialLength, trialAbove }: ValuesOf<typeof schedulerOptions>): void {
  if (trialLength <= trialAbove) return;
  throw new SchedsimError(
    `--trial-length (${trialLength}) must not exceed --trial-above (${trialAbove}), or a trial could outlast its job's estimate`,
  );
}
