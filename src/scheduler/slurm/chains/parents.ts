// Which of its user's earlier jobs a late job waited for. docs/slurm.md gives the rule, and how often it errs.
import { countUpTo } from '../../../kernel/ranks.ts';
import type { Submission } from './submissions.ts';

/** Under Slurm's defaults, a pass notices an end within this many seconds; at any site, within the other. */
export const USUAL_LAG = 5;
const LONGEST_LAG = 65;
/** The share of one user's distant matches that may be expected to be false. */
const FALSE_SHARE = 0.1;
const LEAST_EVIDENCE = 20;
/** A script is taken to submit a pipeline of up to this many jobs, with at most this many seconds for each. */
const [SCRIPT_JOBS, SCRIPT_PACE] = [20, 0.5];

export interface Match {
  readonly parent: Submission;
  /** 1 if the job was its user's next submission, and so on. Those that were freed with the job do not count. */
  readonly distance: number;
  /** Whether it was the next, or came soon after from one script. */
  readonly isNear: boolean;
  /** How likely so near a match would be, had the job become eligible at any other moment of its wait. */
  readonly chance: number;
}

/** A site that defers its passes shows it in the time from the end of a user's job to the Eligible of the next. */
export function lagOf(users: readonly (readonly Submission[])[]): number {
  const lags = users
    .flatMap((own) =>
      own.flatMap(({ submit, eligible }, at) => (own[at - 1]?.end > submit ? eligible - own[at - 1].end : [])),
    )
    .filter((lag) => lag >= 0 && lag <= 2 * LONGEST_LAG)
    .sort((one, other) => one - other);
  const near = countUpTo(lags, LONGEST_LAG);
  // Those that are mere chance are as common in the second half of that range as in the first.
  const excess = near - (lags.length - near);
  if (excess < Math.max(LEAST_EVIDENCE, near / 2)) return USUAL_LAG;
  // An end falls anywhere between two passes, so the longest lag is four thirds of the third quartile.
  return Math.max(USUAL_LAG, Math.min(LONGEST_LAG, Math.ceil((4 / 3) * lags[Math.floor(0.75 * excess)]) + 2));
}

/** For each of `late`, the nearest earlier submission of `own` that ended in the `lag` up to its Eligible, if any did. */
export function matchesOf(
  late: ReadonlySet<Submission>,
  own: readonly Submission[],
  lag: number,
): Map<Submission, Match> {
  const byEnd = Array.from(own.keys()).sort((one, other) => own[one].end - own[other].end);
  const ends = byEnd.map((place) => own[place].end);
  /** By Eligible: the places of the submissions so far that have it, and of those that ended just before it. */
  const moments = new Map<number, { freed: number[]; ended: number[] }>();
  const matches = new Map<Submission, Match>();
  for (const [place, job] of own.entries()) {
    if (!late.has(job)) continue;
    const last = countUpTo(ends, job.eligible);
    const { freed, ended } = moments.get(job.eligible) ?? {
      freed: [],
      ended: byEnd.slice(countUpTo(ends, job.eligible - lag - 1), last).sort((one, other) => one - other),
    };
    moments.set(job.eligible, { freed, ended });
    const found = ended[countUpTo(ended, place - 1) - 1];
    const parent = own[found];
    if (parent !== undefined && parent.end > job.submit && parent.id < job.id) {
      const distance = place - found - (freed.length - countUpTo(freed, found));
      const rivals = Math.min(distance, last - countUpTo(ends, job.submit));
      const chance = (rivals * lag) / (job.eligible - job.submit);
      const isNear =
        distance === 1 || (distance <= SCRIPT_JOBS && job.submit - parent.submit <= (place - found) * SCRIPT_PACE);
      matches.set(job, { parent, distance, isNear, chance });
    }
    freed.push(place);
  }
  return matches;
}

/**
 * The greatest chance that is still believed among one user's late jobs. Those that match nothing so good show how many
 * were held for other reasons, and so how many of the rest match by chance. Jobs that were freed together count as one.
 */
export function believedChance(jobs: readonly Submission[], matches: ReadonlyMap<Submission, Match>): number {
  const together = new Map<number, number>();
  for (const { eligible } of jobs) together.set(eligible, (together.get(eligible) ?? 0) + 1);
  const chanceOf = (job: Submission): number => matches.get(job)?.chance ?? 1;
  let [believed, matched] = [0, 0];
  for (const job of jobs.filter((one) => chanceOf(one) <= 0.5).sort((one, other) => chanceOf(one) - chanceOf(other))) {
    const chance = chanceOf(job);
    matched += 1 / (together.get(job.eligible) as number);
    // The half stands for the next hold of a user who has shown none.
    const expected = ((together.size - matched + 0.5) * chance) / (1 - chance);
    if (expected <= FALSE_SHARE * matched) believed = chance;
  }
  return believed;
}
