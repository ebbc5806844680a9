// From a trial's runs to what the search is told of it.

import { percent } from '../base/text.ts';
import { excessOf, leftOutBeyond } from '../experiment/judging/work.ts';
import { scoreIn } from '../experiment/ratios.ts';
import { type Results, type RunEntry, runAt } from '../experiment/results.ts';
import type { RunMeasures } from '../experiment/run.ts';
import { checked, type Limit } from './limits.ts';
import type { Reading } from './search/model.ts';
import type { TrialResult } from './tuning.ts';

const valueIn = (measures: RunMeasures): number => scoreIn(measures).groups[0].value ?? 0;

/** Gains are judged as quotients, so the search sees logarithms. A value of 0 counts as this share of the untuned one. */
const LEAST_SHARE = 1e-6;

function logOver(value: number, base: number): number {
  return Math.log(Math.max(value / (base || 1), LEAST_SHARE));
}

/** Reads runs on the training part against the untuned policy's. */
export class Yardstick {
  private readonly untuned: RunMeasures;
  private readonly limits: readonly Limit[];

  constructor(untuned: RunMeasures, limits: readonly Limit[]) {
    [this.untuned, this.limits] = [untuned, limits];
  }

  /** Values that leave jobs out would win by dropping the awkward ones, so they count as a failure. */
  resultOf({ measures, error }: RunEntry): Omit<TrialResult, 'params'> {
    if (!measures) return { error };
    const lost = measures.leftOut && excessOf(leftOutBeyond(measures, this.untuned));
    const where = lost?.partition === undefined ? '' : ` in partition ${lost.partition}`;
    if (lost)
      return {
        error: `it leaves out ${percent(lost.share)} of the untuned policy's work${where}, so it is not comparable`,
      };
    if (scoreIn(measures).fingerprint !== scoreIn(this.untuned).fingerprint)
      return { error: 'it did not finish the same jobs as the untuned policy' };
    const checks = checked(this.limits, this.untuned, measures);
    return {
      value: valueIn(measures),
      limited: checks.map(({ value }) => value),
      kept: checks.every(({ kept }) => kept),
    };
  }

  readingOf(run: RunEntry): Reading | undefined {
    return run.measures && this.resultOf(run).error === undefined ? this.read(run.measures) : undefined;
  }

  /**
   * The mean over an arm's replications, if all finished. Shaking moves the untuned policy's figures too, so a limit
   * that is a multiple is of those that the arm `untuned` has on the same copy.
   */
  meanReading(results: Results, arm: number, untuned: number | undefined): Reading | undefined {
    const copies = results.design.replications;
    const readings = Array.from({ length: copies }, (_, at) => at + 1).flatMap((replication) => {
      const measuresOf = (side: number) => runAt(results, { cell: 0, arm: side, replication }).measures;
      const [own, against] = [measuresOf(arm), untuned === undefined ? this.untuned : measuresOf(untuned)];
      return own && against ? this.read(own, against) : [];
    });
    const mean = (part: keyof Reading): number => readings.reduce((sum, reading) => sum + reading[part], 0) / copies;
    return readings.length === copies ? { loss: mean('loss'), excess: mean('excess') } : undefined;
  }

  /** The measure's value that a loss stands for. */
  valueAt(loss: number): number {
    return loss <= logOver(0, 1) + 1e-9 ? 0 : Math.exp(loss) * (valueIn(this.untuned) || 1);
  }

  private read(measures: RunMeasures, against = this.untuned): Reading {
    const excesses = checked(this.limits, against, measures).map(({ value, allowed, kept }) =>
      kept ? Math.min(0, logOver(value, allowed)) : Math.max(LEAST_SHARE, logOver(value, allowed)),
    );
    return {
      loss: logOver(valueIn(measures), valueIn(this.untuned)),
      excess: excesses.length > 0 ? Math.max(...excesses) : 0,
    };
  }
}
