// The verdict on a replay. A near mean can be luck, so the same jobs and the same groups must wait too.
import { areAlike, areFarApart } from '../metrics/fidelity.ts';
import type { Distribution } from '../metrics/measures.ts';
import { type GroupFit, type Groups, gapOf } from './groups.ts';
import type { Refused } from './left-out.ts';
import { sumOf } from './recorded-runs.ts';

/** Errors of opposite signs that hide each other in the mean. */
export interface Cancelling {
  readonly by: (typeof GROUPINGS)[number];
  /** The lesser of what some groups lack and others gain, over all the recorded waiting. */
  readonly share: number;
  /** The groups that gain and lack the most. */
  readonly over: GroupFit;
  readonly under: GroupFit;
}

export interface Verdict {
  /** `mean` is a match of the mean wait, but not of which jobs wait. `partial` is of too few of the jobs to tell. */
  readonly match: 'close' | 'mean' | 'rough' | 'partial' | 'far';
  readonly cancelling: Cancelling | null;
  /** The partitions whose own means are far off, which a good match of the whole can hide. */
  readonly farOff: readonly GroupFit[];
  /** Null unless they are enough to void a match. */
  readonly refused: Refused | null;
}

/** Two runs of one workload on a real Slurm agree no better than about the first, at worst. */
export const RANK_CORRELATION = { close: 0.65, rough: 0.4 };
const MOST_REFUSED = { work: 0.01, waiting: 0.05 };
/** The mean of fewer is chance. */
const FEW_JOBS = 30;
const GROUPINGS = ['partitions', 'widths', 'users', 'weeks'] as const;

function cancellingIn(groups: Groups, meanWait: number): Cancelling | null {
  for (const by of GROUPINGS) {
    const sorted = groups[by].toSorted((one, other) => gapOf(one) - gapOf(other));
    const [lacked, gained] = [1, -1].map((sign) => sumOf(sorted, (group) => Math.max(0, sign * gapOf(group))));
    const hidden = Math.min(lacked, gained) / sumOf(sorted, ({ jobs }) => jobs);
    if (!areAlike(meanWait + hidden, meanWait))
      return { by, share: hidden / meanWait, over: sorted[0], under: sorted[sorted.length - 1] };
  }
  return null;
}

export function verdictOn(
  { simulated, recorded }: Record<'simulated' | 'recorded', Distribution>,
  rankCorrelation: number | null,
  groups: Groups,
  lost: Refused,
): Verdict {
  const refused = lost.work > MOST_REFUSED.work || lost.waiting > MOST_REFUSED.waiting ? lost : null;
  const farOff = groups.partitions.filter((own) => own.jobs >= FEW_JOBS && areFarApart(own.simulated, own.recorded));
  if (areFarApart(simulated.mean, recorded.mean)) return { match: 'far', cancelling: null, farOff, refused };
  const cancelling = cancellingIn(groups, recorded.mean);
  // Waits of a few seconds are in no order that a replay could find, and nor are waits that are all the same.
  const isOrderless = areAlike(0, Math.max(recorded.mean, recorded.p95));
  const order = isOrderless ? 1 : (rankCorrelation ?? Number(areAlike(simulated.max, recorded.max)));
  const holdsTo = (least: number): boolean => order >= least && cancelling === null;
  const alike = holdsTo(RANK_CORRELATION.close) ? 'close' : 'mean';
  const match = areAlike(simulated.mean, recorded.mean) ? alike : holdsTo(RANK_CORRELATION.rough) ? 'rough' : 'far';
  return { match: refused && match !== 'far' ? 'partial' : match, cancelling, farOff, refused };
}
