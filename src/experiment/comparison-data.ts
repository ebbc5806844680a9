// What `compare --json` prints, and the library's `compare` and `sweep` give.
import type { Measures } from '../metrics/measures.ts';
import type { PolicyRecord } from '../replay/policies.ts';
import type { Settings } from '../replay/settings.ts';
import type { Costs } from './judging/costs.ts';
import type { Log, Plan } from './plan.ts';
import { comparisonsOf, type GroupRatio } from './ratios.ts';
import { publishedPolicy } from './recorded.ts';
import { detailAt, type Results, runAt } from './results.ts';
import type { RunMeasures } from './run.ts';
import type { Store } from './store.ts';
import type { WhatIfRecord } from './what-if.ts';

/** One arm in one case: the measures of its own run, unless that failed, and how it stands against the baseline. */
export interface ArmData extends Partial<Omit<RunMeasures, 'score' | 'shared'> & Pick<Measures, 'users' | 'accounts'>> {
  readonly label: string;
  readonly policy: PolicyRecord;
  readonly whatIf?: WhatIfRecord;
  readonly error?: string;
  /** All jobs, then each class and priority. The baseline has neither these nor `costs`. */
  readonly ratios?: readonly GroupRatio[];
  readonly costs?: Costs | null;
}

export interface ComparisonData extends Pick<Plan, 'design' | 'measure' | 'scenario'> {
  /** schedsim's version. */
  readonly version: string;
  readonly cases: readonly {
    readonly trace: Log;
    readonly settings: Settings;
    readonly policies: readonly ArmData[];
  }[];
}

export function comparisonData(results: Results, store: Store): ComparisonData {
  const { schedsim, design, measure, scenario, logs, cells, arms } = results;
  const comparisons = comparisonsOf(results, store);
  const armData = (cell: number, arm: number): ArmData => {
    const { label, policy, whatIf } = arms[arm];
    const { measures, error } = runAt(results, { cell, arm, replication: 0 });
    const { score: _score, shared: _shared, warnings, ...figures } = measures ?? {};
    const detail = detailAt(results, store, cell, arm);
    const against = arm > 0 ? comparisons[cell * (arms.length - 1) + arm - 1] : undefined;
    return {
      ...{ label, policy: publishedPolicy(policy), whatIf, error, ratios: against?.groups, costs: against?.costs },
      ...figures,
      warnings: warnings?.concat(against?.warnings ?? []),
      users: detail?.users,
      accounts: detail?.accounts,
    };
  };
  const cases = cells.map(({ log, settings }, cell) => ({
    trace: logs[log],
    settings,
    policies: arms.map((_, arm) => armData(cell, arm)),
  }));
  return { version: schedsim.version, design, measure, scenario, cases };
}
