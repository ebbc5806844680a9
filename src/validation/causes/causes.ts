// The likely causes of a gap between a replay and its log. Each rests on something that the log or the files show.
import { listed } from '../../base/text.ts';
import { groupedBy, type PartitionName, partitionAt, partitionTitle } from '../parts.ts';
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
   * The waiting that it could explain, and that over the sum of every job's difference between its two waits. Causes
   * overlap, so the shares need not add up to 1. Null where the log cannot tell.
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

/** Wrong widths come first, since they distort all else. The rest go by the waiting that they could explain. */
export function causesOf(given: Case): Cause[] {
  const { workload, start } = given.schedule;
  const { trace, record, warmUp } = workload;
  const nameOf = (job: number): PartitionName => partitionAt(trace, record[job]);
  const parts = given.history.parts.map((own) => {
    const jobs = own.part.jobs.filter((job) => job >= warmUp && !Number.isNaN(start[job]));
    return { ...evidenceOf(given, jobs, lacksIn(own, given)), own };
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

  function detect<Given extends Evidence>(detectors: Detectors<Given>, evidence: Given): Cause[] {
    const names = evidence.jobs.length < whole.jobs.length ? [...new Set(evidence.jobs.map(nameOf))] : [];
    const titles = names.map((name) => partitionTitle(trace.header, name));
    const place = names.length > 0 ? `Partition${names.length > 1 ? 's' : ''} ${listed(titles, 'and')}: ` : '';
    return Object.entries(detectors).flatMap(([kind, detector]) => {
      const [finding, next = '', seconds] = detector(evidence) || [];
      const explains = seconds === undefined ? null : { seconds, share: seconds / (whole.lacked.all + whole.added) };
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
  const weightOf = ({ kind, explains }: Cause): number => (kind === 'width' ? 2 : (explains?.share ?? -1));
  const causes = [...detect(OF_THE_RULES, whole), ...detect(OF_THE_LOG, whole)]
    .concat(local.filter(({ explains }) => explains === null || explains.share >= NOTABLE))
    .sort((one, other) => weightOf(other) - weightOf(one));
  return causes.length > 0 ? causes : [UNKNOWN];
}
