import * as z from 'zod/mini';
import { choice, numeric, option, type ValuesOf } from '../base/options.ts';
import { MAX_SEED } from '../kernel/random.ts';

/** The options that turn a trace into a workload. */
export const workloadOptions = {
  processors: option({
    ...numeric.count,
    default: undefined,
    placeholder: 'N',
    help: "The machine's size, instead of the one the log states",
  }),
  estimates: choice(['user', 'exact'], "Plan with the users' estimates, or with the run times"),
  load: option({
    kind: 'number',
    schema: z.number().check(z.gte(0.001), z.lte(1000)),
    expects: 'a number from 0.001 to 1000',
    default: 1,
    placeholder: 'F',
    help: 'Make jobs arrive F times as fast',
  }),
  highPriority: option({
    ...numeric.share,
    default: 1,
    placeholder: 'P',
    help: 'The share of jobs drawn as high priority; the rest are low',
  }),
  reservations: option({
    ...numeric.share,
    default: 0,
    placeholder: 'P',
    help: 'The share of jobs drawn to ask for an advance reservation',
  }),
  reservationLead: option({
    ...numeric.seconds,
    default: 86_400,
    placeholder: 'SECONDS',
    help: 'The mean time from a submit to its requested start',
  }),
  seed: option({
    kind: 'number',
    schema: z.int().check(z.gte(1), z.lte(MAX_SEED)),
    expects: `a whole number from 1 to ${MAX_SEED}`,
    default: 123_456_789,
    placeholder: 'N',
    help: 'The seed of every random choice',
  }),
};

export type WorkloadSettings = ValuesOf<typeof workloadOptions>;
