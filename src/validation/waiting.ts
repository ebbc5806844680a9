// Each partition's recorded waiting by what was going on, which foretells how much of it a replay will find.
import { SchedsimError } from '../base/errors.ts';
import { resolveOptions } from '../base/options.ts';
import { type SelectionSettings, workloadOptions } from '../workload/options.ts';
import { prepareWorkload } from '../workload/prepare.ts';
import { recordedStartOf } from '../workload/recorded-start.ts';
import type { Trace } from '../workload/trace.ts';
import type { Workload } from '../workload/workload.ts';
import { blindStretches, type CutOff, cutOffOf } from './cut-off.ts';
import { type IdleSettings, idleOptions } from './idle.ts';
import { PartHistory, type Split } from './part-history.ts';
import { groupedBy, type PartitionName, partitionAt, partitionTitle, partsOf } from './parts.ts';
import { readyAt, recordedWaits, sumOf } from './recorded-runs.ts';
import { secondsWithin } from './use.ts';

export interface Waiting {
  readonly partition: PartitionName;
  readonly title: string;
  /** Against which room is judged. */
  readonly processors: number;
  /** Whether that is only its peak use, which a cap on its users may have set. */
  readonly isPeak: boolean;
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
    const jobs = history.waited.filter((job) => job >= warmUp);
    const splits = history.split(jobs, ready);
    const blind = secondsWithin(blindStretches(cutOff), recordedWaits(workload, jobs, ready));
    const byPartition = groupedBy(jobs.keys(), (at) => partitionAt(trace, record[jobs[at]]));
    return [...byPartition].map(([partition, own]): Waiting => {
      const seconds = sumOf(own, (at) => waitOf(jobs[at]));
      const shares = totalOf(
        own.map((at) => splits[at]),
        seconds,
      );
      const outlook = shares.noRoom >= OUTLOOK.most ? 'most' : shares.noRoom >= OUTLOOK.part ? 'part' : 'little';
      const [title, { capacity, isPeak }] = [partitionTitle(trace.header, partition), history.poolOf(partition)];
      const unseen = sumOf(own, (at) => blind[at]) / seconds;
      return { partition, title, processors: capacity, isPeak, seconds, shares, cutOff: unseen, outlook };
    });
  });
  return { cutOff, parts, waiting: waiting.sort((one, other) => other.seconds - one.seconds) };
}

/** With no replay. There is none to split if the machine can run none of the chosen jobs. */
export function waitingIn(trace: Trace, selection: SelectionSettings): readonly Waiting[] {
  try {
    const workload = prepareWorkload(trace, resolveOptions(workloadOptions, selection));
    return historyOf(workload, selection, resolveOptions(idleOptions, {})).waiting;
  } catch (error) {
    if (error instanceof SchedsimError) return [];
    throw error;
  }
}
