import * as z from 'zod/mini';
import { choice, numeric, type Option, option, type ValuesOf } from '../base/options.ts';
import { seedOptions } from '../kernel/seeds.ts';
import type { Width } from './width.ts';
import { isMoment } from './window.ts';

const moment = {
  kind: 'text',
  schema: z.union([z.number(), z.string()]).check(z.refine(isMoment)),
  expects: "seconds on the log's clock, a duration from its start such as 30d, or a date such as 2024-03-01",
  default: undefined,
  placeholder: 'TIME',
} as const;

const names = {
  kind: 'texts',
  schema: z.array(z.union([z.string(), z.int()])).check(z.minLength(1)),
  expects: 'one or more names',
  default: undefined,
  placeholder: 'A,B',
} as const;

/** The options that choose a trace's jobs, and the machine that they must fit. */
export const selectionOptions = {
  processors: option({
    ...numeric.count,
    default: undefined,
    placeholder: 'N',
    help: "The machine's size, instead of the one the log states",
  }),
  from: option({ ...moment, help: 'Take the jobs submitted from then on: seconds, a duration such as 30d, or a date' }),
  until: option({ ...moment, help: 'Take the jobs submitted before then' }),
  firstJobs: option({ ...numeric.count, default: undefined, placeholder: 'N', help: 'Take only the first N jobs' }),
  partitions: option({ ...names, help: 'Take only the jobs of these partitions' }),
  queues: option({ ...names, help: "Take only the jobs of these queues (Slurm's QOS)" }),
};

/** The options that turn a trace into a workload. */
export const workloadOptions = {
  ...selectionOptions,
  warmUp: option({
    kind: 'number',
    schema: z.number().check(z.gte(0), z.lt(1)),
    expects: 'a share from 0 to below 1',
    default: 0,
    placeholder: 'P',
    help: 'Replay this share of the jobs, from the first, but leave it out of the measures',
  }),
  width: {
    ...choice(['requested', 'allocated'], 'Give jobs the processors that they asked for, or those that they held'),
    default: undefined as Width | undefined,
  },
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
  lowPriorityQueues: option({ ...names, help: 'The queues or partitions whose jobs are low priority' }),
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
  ...seedOptions,
  dependencies: {
    ...choice(
      ['inferred', 'stated'],
      'Under slurm: also infer dependencies and array throttles from Eligible (the default), or follow only those stated',
    ),
    default: undefined,
  } as Option<'inferred' | 'stated' | undefined>,
};

export type SelectionSettings = ValuesOf<typeof selectionOptions>;
export type WorkloadSettings = ValuesOf<typeof workloadOptions>;
