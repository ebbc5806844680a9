// Searches a policy's parameters on the first part of a log, and tests the winner once on the rest.

import { SchedsimError } from '../base/errors.ts';
import { counted, grouped } from '../base/text.ts';
import { isChange } from '../cluster/changes/options.ts';
import { type Comparison, comparisonsOf, fitAt } from '../experiment/ratios.ts';
import { type Results, type RunEntry, warningsOf } from '../experiment/results.ts';
import type { RunMeasures } from '../experiment/run.ts';
import { seedOf } from '../kernel/seeds.ts';
import { checkChanges, nodeCode } from '../replay/machine.ts';
import { configurePolicy, type PolicyRecord } from '../replay/policies.ts';
import type { Action } from '../replay/scenario.ts';
import { resolveSettings, type Settings } from '../replay/settings.ts';
import type { ParameterSettings } from '../scheduler/policy/parameters.ts';
import { checked, checkPartitions, type Limit } from './limits.ts';
import type { SearchSettings } from './options.ts';
import { partsOf } from './parts.ts';
import { Yardstick } from './readings.ts';
import { type Means, type Part, Runner, type Subject } from './runner.ts';
import { sharesOf, unreached } from './scenario.ts';
import type { Point } from './search/grid.ts';
import { allotted, search } from './search/search.ts';
import { paramsAndSet, pointOf, type Space, valuesAt } from './space.ts';
import { type PartResult, type TrialResult, TUNING_VERSION, type Tuning } from './tuning.ts';

export interface Request extends Subject {
  readonly space: Space;
  readonly limits: readonly Limit[];
  readonly settings: Settings;
  readonly scenario?: readonly Action[];
  readonly design: SearchSettings;
}

/** The untuned policy and the winner on one part, as an experiment like any other. */
export interface Duel {
  readonly results: Results;
  readonly comparison: Comparison;
}

export interface Tuned {
  readonly tuning: Tuning;
  readonly heldOut: Duel;
  /** The runs done now, and those that the store had. */
  readonly ran: number;
  readonly reused: number;
}

export async function tune(request: Request, means: Means): Promise<Tuned> {
  const { trace, policy, space, limits, design, scenario = [] } = request;
  const settings = resolveSettings({ ...request.settings, set: space.set });
  for (const { searched, levels } of space.dimensions)
    for (const level of isChange(searched.name) ? levels : [])
      checkChanges(trace, { set: { ...space.set, [searched.name]: String(level) } });
  const { params: usual } = configurePolicy(policy, space.fixed, trace);
  checkPartitions(limits, trace);
  const parts = partsOf(trace, settings, design.holdOut);
  const shares = sharesOf(trace, { ...settings, policy, params: space.fixed, scenario }, parts);
  const [early, late] = [parts.training, parts.test].map((own, at) => ({
    settings: own,
    scenario: [...shares[at].actions.values()],
  }));
  const grid = space.dimensions.map(({ axis }) => axis);
  const outline = { grid, method: design.search, budget: design.budget, start: pointOf(space, usual) };
  const planned = allotted(outline);
  const alongside = limits.some(({ relative }) => relative) ? [{ params: space.fixed }] : [];
  const total = planned.trials + (planned.finalists + alongside.length) * planned.copies + (outline.start ? 2 : 3);
  const runner = new Runner(request, means, early, total);

  const isUntuned = (point: Point): boolean => point.join() === outline.start?.join();
  const entrant = (point: Point) => paramsAndSet({ ...space.fixed, ...(!isUntuned(point) && valuesAt(space, point)) });
  const [untuned] = (await runner.run(early, [{ params: space.fixed }])).runs;
  const yardstick = new Yardstick(measuresOf(untuned, 'the untuned policy failed on the training part'), limits);
  const tried = new Map<string, RunEntry>();
  const found = await search({
    ...outline,
    seed: seedOf(settings),
    async read(points) {
      const { runs } = await runner.run(early, points.map(entrant));
      for (const [at, point] of points.entries()) tried.set(point.join(), runs[at]);
      return runs.map((run) => yardstick.readingOf(run));
    },
    async reread(points, copies) {
      const results = await runner.run(early, [...points.map(entrant), ...alongside], copies);
      return points.map((_, arm) =>
        yardstick.meanReading(results, arm, alongside.length > 0 ? points.length : undefined),
      );
    },
  });
  const trials = found.trials.map(
    ({ point }): TrialResult => ({
      params: valuesAt(space, point),
      ...yardstick.resultOf(tried.get(point.join()) as RunEntry),
    }),
  );
  if (found.best === undefined) throw new SchedsimError(`every trial failed. ${failureIn(trials[0])}`);

  const entrants = [
    { label: `untuned ${policy.name}`, params: space.fixed },
    { label: `tuned ${policy.name}`, ...entrant(found.trials[found.best].point) },
  ];
  const duel = async (on: Part, part: string): Promise<Duel & { result: PartResult }> => {
    const results = await runner.run(on, entrants, 0, true);
    const [before, after] = results.runs.map((run, arm) =>
      measuresOf(run, `${entrants[arm].label} failed on the ${part} part`),
    );
    const [comparison] = comparisonsOf(results, runner.store);
    const [{ jobs, baseline, value, ratio, periods }] = comparison.groups;
    const checks = checked(limits, before, after);
    const baselineFit = fitAt(results, 0);
    const result = {
      jobs,
      baseline,
      value,
      ratio,
      periods,
      limits: checks,
      costs: comparison.costs,
      ...(baselineFit && { baselineFit, againstRecord: comparison.againstRecord }),
      settings: on.settings,
      ...(scenario.length > 0 && { scenario: results.scenario }),
    };
    return { results, comparison, result };
  };
  const training = await duel(early, 'training');
  const test = await duel(late, 'held-out');
  runner.checkInputs();

  const { params, set } = paramsAndSet({ ...space.fixed, ...space.set, ...trials[found.best].params });
  const { schedsim, logs, arms, measure } = test.results;
  const { effects, finalists, copies } = found;
  const kept = [training, test].every(({ result }) => result.limits.every((limit) => limit.kept));
  const tuning: Tuning = {
    version: TUNING_VERSION,
    schedsim,
    trace: logs[0],
    policy: { ...(arms[0].policy as PolicyRecord), params: usual },
    measure,
    design: { ...design, space: space.dimensions.map(({ searched }) => searched) },
    cut: parts.cut,
    best: { params, ...(Object.keys(set).length > 0 && { set }), trial: found.best, ...slurmConfOf(request, params) },
    proven:
      kept &&
      test.comparison.pairing === 'same' &&
      test.comparison.leftOut[1].cutShort === 0 &&
      test.result.periods.verdict === 'better',
    test: test.result,
    training: training.result,
    importance: effects
      ? {
          params: Object.fromEntries(
            space.dimensions.map(({ searched }, at) => [searched.name, rounded(effects.axes[at])]),
          ),
          noise: rounded(effects.noise),
        }
      : null,
    final: {
      copies,
      finalists: finalists.map(({ trial, reading }) => ({
        trial,
        value: yardstick.valueAt(reading.loss),
        kept: reading.excess <= 0,
      })),
    },
    trials,
    warnings: [
      ...parts.warnings,
      ...unreached(scenario.length, shares, [training.results, test.results]),
      ...partWarnings(training, test),
      ...failureWarning(trials),
    ],
  };
  return { tuning, heldOut: test, ran: runner.ran, reused: runner.runs - runner.ran };
}

function measuresOf({ measures, error }: RunEntry, failure: string): RunMeasures {
  if (measures) return measures;
  throw new SchedsimError(`${failure}: ${error}`);
}

function rounded(share: number): number {
  return Number(share.toFixed(2));
}

function slurmConfOf({ policy, trace: { cluster } }: Request, params: ParameterSettings): { slurmConf?: string[] } {
  return cluster && policy === nodeCode().slurm
    ? { slurmConf: nodeCode().slurmConfLines(params, cluster.machine) }
    : {};
}

/**
 * No verdict rests on the training part, so what would weaken one there goes unsaid. An action that misses
 * one part may be meant for the other.
 */
function partWarnings(training: Duel, test: Duel): string[] {
  const [early, late] = [warningsOf(training.results, []), warningsOf(test.results, [test.comparison])].map(
    (warnings) => warnings.filter((warning) => !warning.startsWith('The scenario has')),
  );
  const tooWide = test.results.runs[0].measures?.jobs.skipped.tooWide;
  return [
    ...early.map((warning) => (late.includes(warning) ? warning : `Training part: ${warning}`)),
    ...late.flatMap((warning) => (early.includes(warning) ? [] : `Held-out part: ${warning}`)),
    ...(tooWide ? [`Left out ${counted(tooWide, 'job')} wider than the machine.`] : []),
  ];
}

function failureIn({ params, error }: TrialResult): string {
  const values = Object.entries(params).map(([name, value]) => `${name}=${value}`);
  const fractional = Object.values(params).some((value) => typeof value === 'number' && !Number.isInteger(value));
  const hint = fractional ? ' (FROM:TO:1 searches whole numbers only)' : '';
  return `The first had ${values.join(' ')}${hint}: ${error}`;
}

function failureWarning(trials: readonly TrialResult[]): string[] {
  const failed = trials.filter(({ error }) => error !== undefined);
  if (failed.length === 0) return [];
  return [
    `${grouped(failed.length)} of ${counted(trials.length, 'trial')} failed, and could not win. ${failureIn(failed[0])}`,
  ];
}
