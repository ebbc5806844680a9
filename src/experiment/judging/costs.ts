// Who pays for an arm: the jobs and users that fare worse under it than under the baseline.
import { gainOf, type Pair, ratioOf } from '../interval.ts';
import { type Doubt, type Periods, periodsBetween, voided } from './periods.ts';
import type { Breakdown } from './scores.ts';

/** Some jobs' value of the measure under the baseline and under the arm, and the R between them. */
export interface Contrast {
  readonly group: string;
  readonly jobs: number;
  readonly baseline: number | null;
  readonly value: number | null;
  readonly ratio: number | null;
}

export interface Costs {
  readonly widths: readonly (Contrast & { readonly periods: Periods })[];
  /** A user has too few jobs for an interval, so these say what happened on this log only. */
  readonly users: {
    readonly count: number;
    /** Those whose value is over a tenth higher. */
    readonly paying: number;
    /** Of them, the one whose rise times their number of jobs is the greatest. */
    readonly hardestHit: Contrast | null;
  };
  readonly longestWait: { readonly baseline: number; readonly value: number };
}

const NOTICEABLE = 1.1;

export function costsOf([baseline, arm]: Pair<Breakdown>, doubt?: Doubt): Costs {
  const widths = matched(baseline.widths, arm.widths).map((pair) => ({
    ...contrastOf(pair),
    periods: voided(periodsBetween(...pair), doubt),
  }));
  const users = matched(baseline.users, arm.users).map(contrastOf);
  const loss = ({ jobs, baseline: before, value }: Contrast): number => -jobs * gainOf(before ?? 0, value ?? 0);
  const paying = users
    .filter((user) => (user.value ?? 0) > NOTICEABLE * (user.baseline ?? 0))
    .sort((one, other) => loss(other) - loss(one));
  return {
    widths,
    users: { count: users.length, paying: paying.length, hardestHit: paying[0] ?? null },
    longestWait: { baseline: baseline.longestWait, value: arm.longestWait },
  };
}

function matched<Group extends { group: string }>(baseline: readonly Group[], arm: readonly Group[]): Pair<Group>[] {
  const byName = new Map(baseline.map((one) => [one.group, one]));
  return arm.flatMap((own) => {
    const against = byName.get(own.group);
    return against ? [[against, own] as const] : [];
  });
}

function contrastOf([{ value: baseline }, { group, jobs, value }]: Pair<Breakdown['users'][number]>): Contrast {
  return { group, jobs, baseline, value, ratio: ratioOf(baseline, value) };
}
