// The parts of a machine: each is some partitions that share nodes with each other, and with no others.
import { listed } from '../base/text.ts';
import type { Node, Partition } from '../cluster/machine.ts';
import type { SelectionSettings } from '../workload/options.ts';
import { recordedStartOf } from '../workload/recorded-start.ts';
import { named } from '../workload/select.ts';
import { labelAt, legendOf, type Trace } from '../workload/trace.ts';
import type { Workload } from '../workload/workload.ts';
import { hasRun, sumOf } from './recorded-runs.ts';

/** Null stands for the jobs whose partition is not known. */
export type PartitionName = string | null;

export interface Part {
  /** Each with its processors, where the machine's files give them. */
  readonly partitions: ReadonlyMap<PartitionName, number | undefined>;
  /** In the replay. */
  readonly processors: number;
  /** False where a few of a log's partitions were given the size of the whole machine. */
  readonly isSized: boolean;
  /** True where neither the log nor a flag states a size. */
  readonly isGuessed?: boolean;
  /** None in a pool. */
  readonly nodes: readonly Node[];
  /** The records that ran on it. Those that the replay leaves out held their processors too. */
  readonly runs: readonly number[];
  /** The replay's jobs that have a recorded start. */
  readonly jobs: readonly number[];
}

/** As the log calls it, or else the machine. */
export function partitionAt(trace: Trace, at: number): PartitionName {
  return labelAt(trace.records.partition, at) ?? placedAt(trace, at)?.name ?? null;
}

/** A number with the name that the log's header gives it: "8 (hybrid)". */
export function partitionTitle(header: readonly string[], name: PartitionName): string {
  const word = legendOf(header, 'partition').find(([number]) => number === name)?.[1];
  return word === undefined || word === name ? (name ?? '(unknown)') : `${name} (${word})`;
}

/** "partitions 4 (large) and 8 (hybrid)". */
export function partitionsCalled(titles: readonly string[]): string {
  return `partition${titles.length > 1 ? 's' : ''} ${listed(titles, 'and')}`;
}

/** Tests whether a record is in the chosen partitions and queues. */
export function chosenBy(trace: Trace, { partitions, queues }: SelectionSettings): (at: number) => boolean {
  const inPartition = partitions && named(trace, ['partition'], partitions, '--partitions');
  const inQueue = queues && named(trace, ['queue'], queues, '--queues');
  return (at) => (!inPartition || inPartition(at)) && (!inQueue || inQueue(at));
}

function placedAt({ cluster }: Trace, at: number): Partition | undefined {
  return cluster?.machine.partitions[cluster.requests[cluster.request[at]]?.partition];
}

export function groupedBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Only those on which the replay has a job. Without a machine's partitions, all the chosen jobs share one. */
export function partsOf(workload: Workload, selection: SelectionSettings): Part[] {
  const { trace, record } = workload;
  const { nodes = [], partitions: described = [] } = trace.cluster?.machine ?? {};
  const nameAt = (at: number): PartitionName => partitionAt(trace, at);
  const ran = [...trace.records.submit.keys()].filter((at) => hasRun(trace, at));
  const jobs = [...record.keys()].filter((job) => recordedStartOf(workload, job) >= 0);
  const upAmong = (indexes: Iterable<number>): Node[] =>
    [...indexes].map((index) => nodes[index]).filter(({ state }) => state === 'up');
  if (described.length === 0) {
    const runs = ran.filter(chosenBy(trace, selection));
    const names = new Set(jobs.map((job) => nameAt(record[job])));
    const part = {
      partitions: new Map([...names].map((name) => [name, undefined])),
      processors: workload.processors,
      isSized: nodes.length > 0 || selection.processors !== undefined || runs.length === ran.length,
      isGuessed: (selection.processors ?? trace.processors) === undefined,
    };
    return jobs.length > 0 ? [{ ...part, nodes: upAmong(nodes.keys()), runs, jobs }] : [];
  }

  let sharing: { sizes: [PartitionName, number][]; members: Set<number> }[] = [];
  for (const [name, places] of groupedBy([...record, ...ran], nameAt)) {
    const placed = places.find((at) => placedAt(trace, at)) ?? -1;
    const own = (described.find((partition) => partition.name === name) ?? placedAt(trace, placed))?.nodes;
    if (own === undefined) continue;
    const touched = sharing.filter(({ members }) => own.some((node) => members.has(node)));
    sharing = sharing.filter((group) => !touched.includes(group));
    sharing.push({
      sizes: [...touched.flatMap(({ sizes }) => sizes), [name, sumOf(upAmong(own), ({ cpus }) => cpus)]],
      members: new Set([...touched.flatMap(({ members }) => [...members]), ...own]),
    });
  }
  const parts = sharing.map(({ sizes, members }): Part => {
    const [own, up] = [new Map(sizes), upAmong([...members].sort((one, other) => one - other))];
    return {
      ...{ partitions: own, processors: sumOf(up, ({ cpus }) => cpus), isSized: true, nodes: up },
      runs: ran.filter((at) => own.has(nameAt(at))),
      jobs: jobs.filter((job) => own.has(nameAt(record[job]))),
    };
  });
  return parts.filter((part) => part.jobs.length > 0);
}
