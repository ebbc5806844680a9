import { counted } from '../base/text.ts';

/** Why a record was skipped or altered. The keys appear in `--json`; the words complete "12 jobs: …". */
export const REASONS = {
  damaged: 'damaged line',
  partOfJob: 'part of a job that is counted on another line',
  inAnotherFile: 'also in another of the files',
  spiltText: "a line of text from another job's name or command",
  step: 'a step of a job',
  arraySummary: 'the summary of a job array',
  notJobEnd: "not the record of a job's end",
  pending: 'still pending',
  stillRunning: 'still running',
  neverStarted: 'never started',
  preemptedAttempt: 'an attempt that was preempted, joined to the next',
  noFixedRun: 'a profile with no fixed run time',
  otherPartition: 'in another partition',
  otherQueue: 'in another queue',
  outsideWindow: 'outside the time window',
  afterFirstJobs: 'beyond --first-jobs',
  negativeSubmit: 'no submit time',
  negativeRun: 'no run time',
  cancelledBeforeRun: 'cancelled before running',
  noWidth: 'no processor count',
  tooWide: 'wider than the machine',
  unknownPartition: 'in a partition that the machine lacks',
  partitionDown: 'in a partition that is down',
  emptyPartition: 'in a partition that has no nodes',
  overPartitionTime: "a limit over its partition's MaxTime",
  overMaxWall: 'a limit over the MaxWall of its QOS or association',
  overPartitionNodes: "a number of nodes outside its partition's limits",
  noSuchNodes: 'no node that it may use has its features',
  tooManyNodes: 'more nodes than it may use',
  tooManyCpus: 'more CPUs than its nodes can have',
  tooMuchMemory: 'more memory than its nodes can have',
  tooManyGpus: 'more GPUs than its nodes can have',

  partsJoined: 'joined from several lines',
  rowRecovered: 'read past a separator or line break in its text',
  startBeforeSubmit: 'logged as started before its submit, so taken not to have waited',
  zeroRun: 'run time of 0 made 1s',
  noEstimate: 'no estimate, so the run time stands in',
  killedAtEstimate: 'killed at the estimate',
  limitCut: "a limit cut to the site's, which it ran within",
  splitAtLimit: "run as a chain of pieces, being longer than the site's limit",
  killedAtLimit: "killed at the site's limit, with its work unfinished",
  overNewLimit: 'over a new limit all by itself, so run alone here, where Slurm would never start it',
  shapeFromColumns: 'shape inferred from the Req columns',
  shapeFromCounts: 'shape inferred from the recorded counts',
  constraintLoosened: 'a constraint or node list that is not followed in full',
  gpuTypesMixed: 'several types of GPU asked for, so given that many of any type',
  limitFromPartition: "no limit, so its partition's stands in",
  ranPastLimit: 'run for longer than the limit, as logged',
  unlimited: 'no limit, so planned for a year as in Slurm',
  countedFromSubmit: 'taken in at Submit, before becoming eligible',
  scriptRead: 'flags read from the batch script too',
  dependencyInferred: 'dependency inferred from Eligible',
  throttleInferred: 'array throttle inferred from Eligible',
  outOfOrder: 'submitted out of order, so sorted',
} as const;

export type Reason = keyof typeof REASONS;

/** Counts by reason. A reason that never applied is absent. */
export type Tally = Partial<Record<Reason, number>>;

export function tallyUp(tally: Tally, reason: Reason, count = 1): void {
  if (count > 0) tally[reason] = (tally[reason] ?? 0) + count;
}

export function totalOf(tally: Tally): number {
  return Object.values(tally).reduce((sum, count) => sum + count, 0);
}

/** "3 records: no run time; 1 record: wider than the machine". */
export function describeTally(tally: Tally): string {
  const parts = Object.entries(tally).map(
    ([reason, jobs]) => `${counted(jobs, 'record')}: ${REASONS[reason as Reason]}`,
  );
  return parts.join('; ');
}
