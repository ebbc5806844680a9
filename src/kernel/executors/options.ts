import * as z from 'zod/mini';
import { choice, numeric, option, type ValuesOf } from '../../base/options.ts';
import { listOptions } from '../lists/kinds.ts';
import { seedOptions } from '../seeds.ts';

const unbounded = {
  kind: 'number',
  schema: z.union([z.number().check(z.gte(0)), z.literal(Infinity)]),
  expects: 'a number from 0 up',
} as const;

/** Only `until`, `seed` and `draw` can change a run's records. */
export const runOptions = {
  until: option({ ...unbounded, default: Infinity, help: 'Handle only the times before this' }),
  ...seedOptions,
  executor: choice(['sequential', 'barrier', 'horizon', 'optimistic'], 'How to run it; the result is the same'),
  threads: option({
    ...numeric.count,
    default: undefined,
    placeholder: 'N',
    help: 'Worker threads for the last three executors (default: one for each core)',
  }),
  ...listOptions,
  window: option({ ...unbounded, default: undefined, help: 'How far beyond GVT to run (default: it adapts)' }),
  saveEvery: option({ ...numeric.count, default: 1, help: 'Copy a state before every so many of its instants' }),
};

export type Settings = ValuesOf<typeof runOptions>;
