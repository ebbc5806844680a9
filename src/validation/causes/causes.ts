// The likely causes of a gap between a replay and its log. Each rests on something that the log or the files show.
import type { PartHistory } from '../part-history.ts';
import { groupedBy, type PartitionName, partitionAt, partitionsCalled, partitionTitle } from '../parts.ts';
import { sumOf } from '../recorded-runs.ts';
import { type Case, type Detectors, type Evidence, evidenceOf, lacksIn, NOTABLE } from './evidence.ts';
import { OF_THE_LOG } from './log.ts';
import { OF_A_PART } from './machine.ts';
import { OF_A_PARTITION, OF_THE_RULES } from './rules.ts';

export interface Cause {
  /** A word for programs to go by. */
  readonly kind: string;
  readonly finding: string;
  readonly next: string;
  /** Those that it is about; none if it is about all the jobs. */
  readonly partitions: readonly PartitionName[];
  /**
   * The waiting that it could explain, and that over the sum of every job's difference between its two waits, in which
   * a refused job counts its recorded wait. Causes overlap, so shares need not add up to 1. Null if the log cannot tell.
   */
  readonly explains: { readonly seconds: number; readonly share: number } | null;
}

/** A cause that is found in more partitions than this is given once, for all the jobs. */
const MOST_PLACES = 3;

const UNKNOWN: Cause = {
  kind: 'unknown',
  finding: 'Nothing in the log or the files points to a cause.',
  next: 'Find the partition, width, user or week with the widest gap, and ask schedsim explain about one of its jobs.',
  partitions: [],
  explains: null,
};

/** A size that was never given comes first, and then wrong widths, since they distort all else. */
export function causesOf(given: Case, suspects: readonly PartitionName[]): Cause[] {
  const { workload, start } = given.schedule;
  const { trace, record, warmUp } = workload;
  const nameOf = (job: number): PartitionName => partitionAt(trace, record[job]);
  const isSuspect = (job: number): boolean => suspects.includes(nameOf(job));
  const compared = ({ part }: PartHistory): number[] => part.jobs.filter((job) => job >= warmUp && start[job] >= 0);
  const everyone = sumOf(given.history.parts, (own) => compared(own).length);
  const parts = given.history.parts.flatMap((own) => {
    const jobs = compared(own).filter(isSuspect);
    if (jobs.length === 0) return [];
    const lacks = lacksIn(own, given).filter(({ job }) => isSuspect(job));
    return { ...evidenceOf(given, jobs, lacks), own };
  });
  const whole = evidenceOf(
    given,
    parts.flatMap(({ jobs }) => jobs),
    parts.flatMap(({ lacks }) => lacks),
  );
  const lacks = groupedBy(whole.lacks, ({ job }) => nameOf(job));
  const partitions = [...groupedBy(whole.jobs, nameOf)].map(([name, jobs]) =>
    evidenceOf(given, jobs, lacks.get(name) ?? []),
  );
  const difference = whole.lacked.all + whole.added + given.leftOut.refused.seconds;

  function detect<Given extends Evidence>(detectors: Detectors<Given>, evidence: Given): Cause[] {
    const names = evidence !== whole && evidence.jobs.length < everyone ? [...new Set(evidence.jobs.map(nameOf))] : [];
    const titles = names.map((name) => partitionTitle(trace.header, name));
    const place = names.length > 0 ? `P${partitionsCalled(titles).slice(1)}: ` : '';
    return Object.entries(detectors).flatMap(([kind, detector]) => {
      const [finding, next = '', seconds] = detector(evidence) || [];
      const explains = seconds === undefined ? null : { seconds, share: seconds / difference || 0 };
      return finding === undefined ? [] : { kind, finding: place + finding, next, partitions: names, explains };
    });
  }

  const local = [
    ...parts.flatMap((evidence) => detect(OF_A_PART, evidence)),
    ...Object.entries(OF_A_PARTITION).flatMap(([kind, detector]) => {
      const found = partitions.flatMap((evidence) => detect({ [kind]: detector }, evidence));
      const isWidespread = found.filter(({ explains }) => (explains?.share ?? 0) >= NOTABLE / 4).length > MOST_PLACES;
      return isWidespread ? detect({ [kind]: detector }, whole) : found;
    }),
  ];
  const first = parts.every(({ own }) => own.part.isSized) ? ['width'] : ['width', 'size'];
  const weightOf = ({ kind, explains }: Cause): number =>
    first.includes(kind) ? 2 + first.indexOf(kind) : (explains?.share ?? -1);
  const causes = [...detect(OF_THE_RULES, whole), ...detect(OF_THE_LOG, whole)]
    .concat(local.filter((cause) => cause.explains === null || weightOf(cause) >= NOTABLE))
    .sort((one, other) => weightOf(other) - weightOf(one));
  return causes.length > 0 ? causes : [UNKNOWN];
}
