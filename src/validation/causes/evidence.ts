// What a cause is found from: each job's difference between the two schedules, by what was going on meanwhile.
import type { Summary } from '../../replay/result.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import { recordedStartOf } from '../../workload/recorded-start.ts';
import type { LeftOut } from '../left-out.ts';
import type { PartHistory, Split } from '../part-history.ts';
import { readyAt, recordedRuns, recordedWaits, type Spans, spansOf, sumOf } from '../recorded-runs.ts';
import { Use } from '../use.ts';
import { type History, totalOf } from '../waiting.ts';

/** The waiting that the replay lacks, from a job's start there to its recorded start. */
export interface Lack extends Split {
  readonly job: number;
  readonly from: number;
  /** The part of `noRoom` in which the job does fit, as the replay counts processors, widths and jobs. */
  readonly unseen: number;
}

export interface Case {
  readonly summary: Summary;
  readonly schedule: Schedule;
  readonly history: History;
  readonly leftOut: LeftOut;
  readonly rankCorrelation: number | null;
}

/** Of the compared jobs of a partition, of a part of the machine or of the whole log. Totals are in seconds. */
export interface Evidence extends Case {
  readonly jobs: readonly number[];
  readonly lacks: readonly Lack[];
  readonly lacked: Split & { readonly unseen: number; readonly all: number };
  /** The waiting that the replay adds. */
  readonly added: number;
  /** Both are true where errors cancel. */
  readonly tooShort: boolean;
  readonly tooLong: boolean;
}

export type OfPart = Evidence & { readonly own: PartHistory };

/** `seconds` is the waiting that the cause could explain, where that can be told. */
type Finding = [finding: string, next: string, seconds?: number];
export type Detectors<Given = Evidence> = Record<string, (evidence: Given) => Finding | false>;

/** Less than this share of the jobs, or of the waiting, is not worth a line. */
export const NOTABLE = 0.02;
/** Work that is off by this share changes the waits of a busy machine by far more. */
export const OTHER_WORK = 0.05;

export function lacksIn(history: PartHistory, { summary, schedule: { workload, start } }: Case): Lack[] {
  const { trace, record, procs, warmUp } = workload;
  const { part } = history;
  // Only slurm can start a job before it was eligible, and then because the jobs that it depends on ended sooner.
  const fromOf = (job: number): number =>
    Math.max(start[job], summary.policy.name === 'slurm' ? readyAt(workload, job) : 0);
  const jobs = part.jobs.filter((job) => job >= warmUp && recordedStartOf(workload, job) > fromOf(job));
  const widthAt = new Map(part.jobs.map((job) => [record[job], procs[job]]));
  const counted = new Use(recordedRuns(trace, [...widthAt.keys()], (at) => widthAt.get(at) ?? 0));
  const spans = { ...recordedWaits(workload, jobs, fromOf), amount: Float64Array.from(jobs, (job) => procs[job]) };
  const seen = counted.secondsWithoutRoom(spans, part.processors);
  return history.split(jobs, fromOf).map((split, at) => ({
    ...split,
    job: jobs[at],
    from: spans.from[at],
    unseen: Math.max(0, split.noRoom - seen[at]),
  }));
}

export function evidenceOf(given: Case, jobs: readonly number[], lacks: readonly Lack[]): Evidence {
  const { workload, start } = given.schedule;
  const [all, added] = [1, -1].map((sign) =>
    sumOf(jobs, (job) => Math.max(0, sign * (recordedStartOf(workload, job) - start[job]))),
  );
  const lacked = { ...totalOf(lacks), unseen: sumOf(lacks, ({ unseen }) => unseen), all };
  return { ...given, jobs, lacks, lacked, added, tooShort: all > added / 2, tooLong: added > all / 2 };
}

export function lackedSpans({ schedule: { workload }, lacks }: Evidence, amountOf?: (lack: Lack) => number): Spans {
  const until = ({ job }: Lack): number => recordedStartOf(workload, job);
  return spansOf(lacks, ({ from }) => from, until, amountOf);
}
