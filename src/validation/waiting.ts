// Each partition's recorded waiting by what was going on, which foretells how much of it a replay will find.
import type { SelectionSettings } from '../workload/options.ts';
import { recordedStartOf } from '../workload/recorded-start.ts';
import type { Workload } from '../workload/workload.ts';
import { blindStretches, type CutOff, cutOffOf } from './cut-off.ts';
import type { IdleSettings } from './idle.ts';
import { PartHistory, type Split } from './part-history.ts';
import { groupedBy, type PartitionName, partitionAt, partitionTitle, partsOf } from './parts.ts';
import { readyAt, recordedWaits, sumOf } from './recorded-runs.ts';
import { secondsWithin } from './use.ts';

export interface Waiting {
  readonly partition: PartitionName;
  readonly title: string;
  /** Against which room is judged. */
  readonly processors: number;
  /** Of all its measured jobs together, each from when it became eligible. */
  readonly seconds: number;
  readonly shares: Split;
  /** The share that falls where an export lacks some of the jobs, so that there seems to be more room than there was. */
  readonly cutOff: number;
  /** How much of this waiting a replay that knows only the machine can be expected to find. */
  readonly outlook: 'most' | 'part' | 'little';
}

export interface History {
  readonly cutOff: CutOff;
  readonly parts: readonly PartHistory[];
  /** The partitions in which some job waited, most waiting first. */
  readonly waiting: readonly Waiting[];
}

/** The least shares of waiting with no room. docs/validating.md gives the logs that they rest on. */
const OUTLOOK = { most: 0.6, part: 0.25 };

export function totalOf(splits: readonly Split[], unit = 1): Split {
  const sum = (kind: keyof Split): number => sumOf(splits, (split) => split[kind]) / unit;
  return { noRoom: sum('noRoom'), chained: sum('chained'), idle: sum('idle'), other: sum('other') };
}

export function historyOf(workload: Workload, selection: SelectionSettings, idle: IdleSettings): History {
  const { trace, record, warmUp } = workload;
  const cutOff = cutOffOf(trace);
  const parts = partsOf(workload, selection).map((part) => new PartHistory(workload, part, cutOff, idle));
  const ready = (job: number): number => readyAt(workload, job);
  const waitOf = (job: number): number => recordedStartOf(workload, job) - ready(job);
  const waiting = parts.flatMap((history) => {
    const jobs = history.part.jobs.filter((job) => job >= warmUp && waitOf(job) > 0);
    const splits = history.split(jobs, ready);
    const blind = secondsWithin(blindStretches(cutOff), recordedWaits(workload, jobs, ready));
    return [...groupedBy(jobs.keys(), (at) => partitionAt(trace, record[jobs[at]]))].map(
      ([partition, own]): Waiting => {
        const seconds = sumOf(own, (at) => waitOf(jobs[at]));
        const shares = totalOf(
          own.map((at) => splits[at]),
          seconds,
        );
        const outlook = shares.noRoom >= OUTLOOK.most ? 'most' : shares.noRoom >= OUTLOOK.part ? 'part' : 'little';
        const title = partitionTitle(trace.header, partition);
        return {
          partition,
          title,
          processors: history.capacityOf(partition),
          seconds,
          shares,
          cutOff: sumOf(own, (at) => blind[at]) / seconds,
          outlook,
        };
      },
    );
  });
  return { cutOff, parts, waiting: waiting.sort((one, other) => other.seconds - one.seconds) };
}
