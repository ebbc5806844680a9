// Recorded and simulated waits by partition, width, user and week.
import { grouped } from '../base/text.ts';
import { type PairedWaits, ratioOf } from '../metrics/fidelity.ts';
import { userOf, type Workload } from '../workload/workload.ts';
import { partitionAt, partitionTitle } from './parts.ts';

/** Waits are means, in seconds. */
export interface GroupFit {
  /** Null for the jobs whose partition or user is not known. */
  readonly name: string | null;
  /** Present where the log's header names a partition's number: "8 (hybrid)". */
  readonly title?: string;
  readonly jobs: number;
  readonly recorded: number;
  readonly simulated: number;
  readonly meanRatio: number | null;
}

export interface Groups {
  /** These two have the largest difference in total wait first. */
  readonly partitions: readonly GroupFit[];
  readonly users: readonly GroupFit[];
  readonly widths: readonly GroupFit[];
  /** By submit, from the first replayed job's. A week without jobs is left out. */
  readonly weeks: readonly GroupFit[];
}

const WEEK = 7 * 86_400;

/** The seconds by which a group's jobs waited longer in the log, all together. */
export function gapOf({ jobs, recorded, simulated }: GroupFit): number {
  return jobs * (recorded - simulated);
}

export const titleOf = ({ name, title }: GroupFit): string => title ?? name ?? '(unknown)';

function fitsBy<Key>(
  waits: PairedWaits,
  keyOf: (job: number) => Key,
  nameOf: (key: Key) => string | null,
): [Key, GroupFit][] {
  const totals = new Map<Key, { jobs: number; recorded: number; simulated: number }>();
  for (const [at, job] of waits.job.entries()) {
    const key = keyOf(job);
    const total = totals.get(key) ?? { jobs: 0, recorded: 0, simulated: 0 };
    if (total.jobs++ === 0) totals.set(key, total);
    total.recorded += waits.recorded[at];
    total.simulated += waits.simulated[at];
  }
  return [...totals].map(([key, { jobs, recorded, simulated }]) => [
    key,
    {
      name: nameOf(key),
      jobs,
      recorded: recorded / jobs,
      simulated: simulated / jobs,
      meanRatio: ratioOf(simulated, recorded),
    },
  ]);
}

/** Each class ends at a power of 4. */
function widthClass(procs: number): number {
  return Math.ceil((32 - Math.clz32(procs - 1)) / 2);
}

export function groupsOf(workload: Workload, waits: PairedWaits): Groups {
  const { trace, record, submit } = workload;
  const byGap = (keyOf: (job: number) => string | undefined): GroupFit[] =>
    fitsBy(waits, keyOf, (name) => name ?? null)
      .map(([, fit]) => fit)
      .sort((one, other) => Math.abs(gapOf(other)) - Math.abs(gapOf(one)));
  const inOrder = (keyOf: (job: number) => number, nameOf: (key: number) => string): GroupFit[] =>
    fitsBy(waits, keyOf, nameOf)
      .sort(([one], [other]) => one - other)
      .map(([, fit]) => fit);
  return {
    partitions: byGap((job) => partitionAt(trace, record[job]) ?? undefined).map((fit) => {
      const title = partitionTitle(trace.header, fit.name);
      return title === titleOf(fit) ? fit : { ...fit, title };
    }),
    users: byGap((job) => userOf(workload, job)),
    widths: inOrder(
      (job) => widthClass(workload.procs[job]),
      (power) => (power === 0 ? '1' : `${grouped(4 ** (power - 1) + 1)} to ${grouped(4 ** power)}`),
    ),
    weeks: inOrder((job) => Math.floor((submit[job] - submit[0]) / WEEK) + 1, String),
  };
}
