// A search as it is asked for, by flags or by a program.
import * as z from 'zod/mini';
import { choice, option, type ValuesOf } from '../base/options.ts';
import type { CompareOptions } from '../experiment/request.ts';
import type { ReplayOptions } from '../replay/settings.ts';
import type { ParameterValue } from '../scheduler/policy/contract.ts';
import { parseDate } from '../workload/dates.ts';
import type { Bounds } from './limits.ts';

/** Whose figure a limit such as `1.2x` is a multiple of. */
export const UNTUNED = 'the untuned policy';

export const searchOptions = {
  budget: option({
    kind: 'number',
    schema: z.int().check(z.gte(2), z.lte(10_000)),
    expects: 'a whole number from 2 to 10,000',
    default: 100,
    placeholder: 'N',
    help: "The most runs that the search may do, besides the untuned policy's",
  }),
  holdOut: option({
    kind: 'number',
    schema: z.union([
      z.number().check(z.gt(0), z.lt(1)),
      z.string().check(z.refine((text) => parseDate(text) !== undefined)),
    ]),
    expects: 'a share between 0 and 1, or a date such as 2024-03-01',
    default: 0.5,
    placeholder: 'P|DATE',
    help: 'Keep this last share of the jobs, or those from this date, out of the search, to test its winner on',
  }),
  search: choice(['bayesian', 'random'], 'Choose each trial from a model of those before, or at random'),
};

export type SearchSettings = ValuesOf<typeof searchOptions>;

/** Each flag of `schedsim tune`, in camel case. */
export interface TuneOptions
  extends Omit<ReplayOptions, 'policy' | 'params' | 'set'>,
    Partial<SearchSettings>,
    Pick<CompareOptions, 'measure' | 'workers' | 'set'> {
  /** A name, a file or a policy. */
  readonly policy: NonNullable<ReplayOptions['policy']>;
  /** A range such as `'1:8'` or a list is searched. A single value holds for the untuned policy too. */
  readonly params?: Readonly<Record<string, ParameterValue | readonly ParameterValue[]>>;
  readonly atMost?: Bounds;
  /** The folder for the page and the runs, from which a search resumes. Without it, nothing is kept. */
  readonly out?: string;
}
