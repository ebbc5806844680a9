// What `compare --json` prints, and the library's `compare` and `sweep` give.
import type { Measures } from '../metrics/measures.ts';
import type { PolicyRecord } from '../replay/policies.ts';
import type { Settings } from '../replay/settings.ts';
import type { Verdict } from './interval.ts';
import type { Costs } from './judging/costs.ts';
import { type Doubt, NO_PERIODS, voided } from './judging/periods.ts';
import type { AgainstRecord, Fit, RecordedChange } from './judging/record.ts';
import { isTooMuch, type LeftOut } from './judging/work.ts';
import type { Log, Plan } from './plan.ts';
import { leftOutInCases } from './ranking.ts';
import { comparisonAt, comparisonsOf, fitAt, type GroupRatio } from './ratios.ts';
import { publishedPolicy } from './recorded.ts';
import { detailAt, type Results, runAt } from './results.ts';
import type { RunMeasures } from './run.ts';
import type { Store } from './store.ts';
import type { WhatIfRecord } from './what-if.ts';

/** One arm in one case: the measures of its own run, unless that failed, and how it stands against the baseline. */
export interface ArmData
  extends Partial<
    Omit<RunMeasures, 'score' | 'shared' | 'starts' | 'fit' | 'asLogged'> & Pick<Measures, 'users' | 'accounts'>
  > {
  readonly label: string;
  readonly policy: PolicyRecord;
  readonly whatIf?: WhatIfRecord;
  readonly error?: string;
  /** All jobs, then each class and priority. The baseline has neither these nor `costs`. */
  readonly ratios?: readonly GroupRatio[];
  readonly costs?: Costs | null;
  /** Those of the periods, for all jobs. With one arm, only a case that is `not comparable` with the others has them. */
  readonly verdict?: Verdict;
  readonly voided?: Doubt;
  readonly againstRecord?: AgainstRecord;
  readonly poorPartitions?: readonly RecordedChange[];
  /** The partitions of whose work it leaves out too much. */
  readonly partitionsLeftOut?: LeftOut['partitions'];
  /** The share of the baseline's work that it leaves out, and the share of its own that the baseline leaves out. */
  readonly workLeftOut?: number;
  readonly workOnlyHere?: number;
  /** Whether every job starts when it does under the baseline. */
  readonly unchanged?: boolean;
}

export interface ComparisonData extends Pick<Plan, 'design' | 'measure' | 'scenario'> {
  /** schedsim's version. */
  readonly version: string;
  readonly cases: readonly {
    readonly trace: Log;
    readonly settings: Settings;
    /** Present if the log records waits, and the baseline replays it as it was. */
    readonly baselineFit?: Fit;
    readonly policies: readonly ArmData[];
  }[];
}

export function comparisonData(results: Results, store: Store): ComparisonData {
  const { schedsim, design, measure, scenario, logs, cells, arms } = results;
  const comparisons = comparisonsOf(results, store);
  const armData = (cell: number, arm: number): ArmData => {
    const { label, policy, whatIf } = arms[arm];
    const { measures, error } = runAt(results, { cell, arm, replication: 0 });
    const { score: _score, shared: _shared, starts, fit, asLogged, warnings, ...figures } = measures ?? {};
    const detail = detailAt(results, store, cell, arm);
    const against = comparisonAt(results, comparisons, cell, arm);
    const behind = arms.length === 1 && measures ? leftOutInCases(results)[cell] : undefined;
    const periods =
      behind && isTooMuch(behind) ? voided(NO_PERIODS, 'other work') : measures && against?.groups[0].periods;
    return {
      ...{ label, policy: publishedPolicy(policy), whatIf, error, verdict: periods?.verdict, voided: periods?.voided },
      ...(behind && { workLeftOut: behind.share, partitionsLeftOut: behind.partitions }),
      ...(measures &&
        against && {
          againstRecord: against.againstRecord,
          workLeftOut: against.leftOut[1].share,
          partitionsLeftOut: against.leftOut[1].partitions,
          poorPartitions: against.poorPartitions,
          workOnlyHere: against.leftOut[0].share,
          unchanged: against.unchanged,
        }),
      ...{ ratios: against?.groups, costs: against?.costs },
      ...figures,
      warnings: warnings?.concat(against?.warnings ?? []),
      users: detail?.users,
      accounts: detail?.accounts,
    };
  };
  const cases = cells.map(({ log, settings }, cell) => ({
    trace: logs[log],
    settings,
    baselineFit: fitAt(results, cell),
    policies: arms.map((_, arm) => armData(cell, arm)),
  }));
  return { version: schedsim.version, design, measure, scenario, cases };
}
