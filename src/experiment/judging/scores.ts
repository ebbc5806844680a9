// What a verdict needs of a schedule, as plain data whose size does not depend on the number of jobs.
import { type Term, termsOf } from '../../metrics/terms.ts';
import { type Schedule, waitOf } from '../../scheduler/schedule.ts';
import type { Pair } from '../interval.ts';
import {
  byClass,
  byPriority,
  byUser,
  byWidth,
  everyJob,
  fingerprintOf,
  inTerm,
  loggedTimes,
  measuredJobs,
  sharedJobs,
} from './jobs.ts';
import type { Measure } from './measure.ts';
import { type GroupValue, periodsOf, type Spread, spreader } from './spread.ts';

export interface Score {
  /** Tells whether two scores are of the same jobs. */
  readonly fingerprint: number;
  /** All jobs, then each class, then each priority if there are any. */
  readonly groups: readonly GroupValue[];
}

/** How many groups of a term keep their periods: those with the most jobs. */
export const MOST_JUDGED = 20;

/** `ran` counts the group's jobs that this side measures, whether or not the other does. */
export type TermValue = (GroupValue | Spread) & { readonly meanWait: number | null; readonly ran: number };

export interface TermBreakdown extends Pick<Term, 'key' | 'noun'> {
  /** Those of which either side ran a job, the one with the most first. */
  readonly groups: readonly TermValue[];
}

export interface Breakdown {
  /** In seconds of the log. */
  readonly periodLength: number;
  readonly longestWait: number;
  /** As in the score. */
  readonly groups: readonly Spread[];
  /** These two have only the groups with jobs. */
  readonly widths: readonly Spread[];
  readonly users: readonly GroupValue[];
  /** Runs of earlier releases lack them. */
  readonly terms?: readonly TermBreakdown[];
}

export interface Scored {
  readonly score: Score;
  /** Worked out when it is asked for, since a replication needs none. */
  breakdown(): Breakdown;
}

/** A schedule on its own jobs. It can be set against any other of the same jobs and classes. */
export function scoreOf(schedule: Schedule, measure: Measure, bounds: readonly number[]): Scored {
  return scoreSides([{ schedule, jobs: measuredJobs(schedule) }], measure, bounds)[0];
}

/** Two schedules of one log, on the jobs that both measure, in the baseline's periods and classes. */
export function sharedScores(schedules: Pair<Schedule>, measure: Measure, bounds: readonly number[]): Pair<Scored> {
  const sides = sharedJobs(...schedules).map((jobs, side) => ({ schedule: schedules[side], jobs }));
  const [baseline, arm] = scoreSides(sides, measure, bounds);
  return [baseline, arm];
}

function scoreSides(
  sides: readonly { schedule: Schedule; jobs: Int32Array }[],
  measure: Measure,
  bounds: readonly number[],
): Scored[] {
  const { workload } = sides[0].schedule;
  const [{ jobs: first }] = sides;
  const { period, length } = periodsOf(loggedTimes(workload, first));
  const priorities = byPriority(sides.map(({ schedule, jobs }) => ({ workload: schedule.workload, jobs })));
  const partitions = [everyJob(first.length), byClass(workload, first, bounds), ...priorities];
  const brief = ({ group, jobs, value }: Spread): GroupValue => ({ group, jobs, value });
  const filled = ({ jobs }: Spread): boolean => jobs > 0;
  return sides.map(({ schedule, jobs }, side) => {
    const spreadOver = spreader(measure.valuesOf(schedule, jobs, bounds), period, measure.statistic);
    const groups = partitions.flatMap(spreadOver);
    const termOf = (term: Term): TermBreakdown => {
      const partition = inTerm(term, workload, first);
      const [spreads, waits] = [spreadOver(partition), new Float64Array(term.names.length)];
      for (let at = 0; at < jobs.length; at++) waits[partition.codes[at]] += waitOf(schedule, jobs[at]);
      const ran = sides.map((one) => jobsRun(term, one.schedule));
      const most = (place: number): number => Math.max(...ran.map((counts) => counts[place]));
      const places = [...term.names.keys()].filter(most).sort((one, other) => most(other) - most(one));
      const values = places.map((place, rank) => ({
        ...(rank < MOST_JUDGED ? spreads[place] : brief(spreads[place])),
        meanWait: filled(spreads[place]) ? waits[place] / spreads[place].jobs : null,
        ran: ran[side][place],
      }));
      return { key: term.key, noun: term.noun, groups: values };
    };
    return {
      score: { fingerprint: fingerprintOf(workload, first), groups: groups.map(brief) },
      breakdown: () => ({
        periodLength: length,
        longestWait: longestWait(schedule, jobs),
        groups,
        widths: spreadOver(byWidth(workload, first)).filter(filled),
        users: spreadOver(byUser(workload, first)).filter(filled).map(brief),
        terms: termsOf(workload.trace).map(termOf),
      }),
    };
  });
}

function jobsRun(term: Term, schedule: Schedule): Int32Array {
  const counts = new Int32Array(term.names.length);
  for (const place of inTerm(term, schedule.workload, measuredJobs(schedule)).codes) counts[place]++;
  return counts;
}

function longestWait(schedule: Schedule, jobs: Int32Array): number {
  let longest = 0;
  for (let at = 0; at < jobs.length; at++) longest = Math.max(longest, waitOf(schedule, jobs[at]));
  return longest;
}
