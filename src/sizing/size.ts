// Sweeps a machine's size, and finds the smallest from which every larger one meets the targets.

import { SchedsimError } from '../base/errors.ts';
import { grouped } from '../base/text.ts';
import type { Machine } from '../cluster/machine.ts';
import { gainOf } from '../experiment/interval.ts';
import { weaknessesOf } from '../experiment/judging/periods.ts';
import { isTooMuch, NOTHING } from '../experiment/judging/work.ts';
import { evidenceAt } from '../experiment/ratios.ts';
import { detailAt, type Results, type RunEntry } from '../experiment/results.ts';
import type { RunMeasures } from '../experiment/run.ts';
import { overloadOf } from '../metrics/overload.ts';
import { asChanged, changedMachine } from '../replay/machine.ts';
import type { PolicyRecord } from '../replay/policies.ts';
import { resolveSettings } from '../replay/settings.ts';
import { checked, checkPartitions, limitedValue } from '../tuning/limits.ts';
import { type Means, Runner } from '../tuning/runner.ts';
import type { Trace } from '../workload/trace.ts';
import type { Request } from './request.ts';
import type { Curve, SizeResult, Sizing } from './sizing.ts';

/** A machine that runs nothing gives no figures, but that is an answer and no failure. */
const RUNS_NOTHING = /every job was skipped|no job that is measured finished/;

export async function size(trace: Trace, request: Request, means: Means): Promise<Sizing> {
  const { policy, params = {}, scenario = [], settings, vary, sizes, loads, limits } = request;
  checkPartitions(limits, trace);
  const nodes = nodesToday(trace, request);
  const part = { settings, scenario };
  const runner = new Runner({ trace, policy, measure: undefined }, means, part, sizes.length * loads.length + 1);
  const present = await runner.run(part, [{ params }]);
  const { measures: today, error } = present.runs[0];
  if (!today) throw new SchedsimError(`today's machine cannot be replayed: ${error}`);
  const targets = checked(limits, today, today).map(({ allowed }, at) => ({ ...limits[at], allowed }));
  const axes = { [vary]: nodes === undefined ? sizes : sizes.map(String) };
  const sweeps: Results[] = [];
  for (const load of loads)
    sweeps.push(await runner.run({ settings: { ...settings, load }, scenario, axes }, [{ params }]));
  const logged = await runner.run({ settings: asLogged(request), scenario: [] }, [{ params }]);
  runner.checkInputs();

  const largest = sweeps[0].runs[sizes.length - 1].measures;
  const lost = ({ leftOut = NOTHING }: RunMeasures): number => leftOut.jobs + leftOut.cutShort;
  const resultOf = (size: number, { measures, error = '' }: RunEntry): SizeResult => {
    const values = limits.map((limit) => (measures ? limitedValue(limit, measures) : null));
    if (!measures) return { size, values, result: RUNS_NOTHING.test(error) ? 'jobs left out' : 'failed' };
    const meets = values.every((value, at) => value !== null && gainOf(targets[at].allowed, value) >= 0);
    const isWhole = lost(measures) <= Math.min(lost(today), lost(largest ?? today));
    const result = isWhole ? (meets ? 'passes' : 'misses a target') : 'jobs left out';
    return { size, values, leftOut: measures.leftOut, result };
  };
  // A few jobs that no machine of this site could run, as in a partition that it lacks, do not stand in the way.
  const runsTooLittle =
    largest !== undefined &&
    (lacksRoom(largest) ||
      isTooMuch(largest.leftOut ?? NOTHING) ||
      lost(largest) > lost(logged.runs[0].measures ?? today));
  const failures: string[] = [];
  const curves = sweeps.map(({ runs }, at): Curve => {
    const results = runs.map((run, cell) => resultOf(sizes[cell], run));
    const edge = results.findLastIndex(({ result }) => result !== 'passes');
    const failed = results.findLastIndex(({ result }) => result === 'failed');
    if (failed >= 0) {
      const failure = `${vary}=${sizes[failed]} at load ${loads[at]} failed: ${runs[failed].error}`;
      if (failed === edge) throw new SchedsimError(`the answer rests on a run that gave no figures. ${failure}`);
      failures.push(`Some sizes that are too small to be the answer gave no figures. ${failure}`);
    }
    const from = sizes[edge + 1] ?? null;
    return {
      ...{ load: loads[at], smallest: runsTooLittle ? null : from, from },
      lucky: sizes.filter((_, cell) => cell < edge && results[cell].result === 'passes'),
      overloaded: isOverloaded(runs[edge + 1]?.measures, request),
      sizes: results,
    };
  });

  const cell = sizes.indexOf(curves[0].from ?? sizes[sizes.length - 1]);
  const answer = sweeps[0].runs[cell].measures;
  const said = [
    ...today.warnings,
    ...(answer?.warnings ?? []).flatMap((one) =>
      today.warnings.includes(one) ? [] : `At ${grouped(sizes[cell])}: ${one}`,
    ),
  ];
  return {
    ...{ version: present.schedsim.version, smallest: curves[0].smallest, vary, targets },
    today: resultOf(nodes ?? today.processors, present.runs[0]),
    fits: fitsOf(logged, runner, request),
    tooShort: answer ? shortnessOf(sweeps[0], cell, runner, request) : undefined,
    ...{ loads: curves, trace: present.logs[0], policy: present.arms[0].policy as PolicyRecord, settings },
    ...{ scenario: present.scenario, warnings: said.concat(failures) },
  };
}

/** Undefined for a pool. */
function nodesToday(trace: Trace, { vary, settings }: Request): number | undefined {
  const machine = asChanged(trace, settings).cluster?.machine;
  if (vary !== 'processors' && machine) {
    const withOne = changedMachine(trace.cluster?.machine, { ...settings.set, [vary]: 1 }, trace) as Machine;
    return machine.nodes.length - withOne.nodes.length + 1;
  }
  if (vary !== 'processors') throw new SchedsimError(`--vary ${vary} needs --machine; a pool has only processors`);
  if (machine) throw new SchedsimError('with --machine, vary one kind of node, as in --vary nodes.gpu=1:16');
  return undefined;
}

/** Only a replay without the deliberate changes can be held against the record. */
function asLogged({ settings }: Request): Request['settings'] {
  const { set, overLimit, feedback, estimates, highPriority, reservations, speculate, classes, ...kept } = settings;
  return resolveSettings({ ...kept, ...(estimates === 'user' && { classes }) });
}

/** Whether a yet larger machine might run a job that this one leaves out. */
function lacksRoom({ jobs: { skipped }, disruption }: RunMeasures): boolean {
  return Boolean(skipped.tooWide || skipped.tooManyNodes || skipped.tooManyCpus || disruption?.stranded);
}

/** Whether work for the nodes that have a target arrives faster than their scarcest resource can do it. */
function isOverloaded(measures: RunMeasures | undefined, { limits }: Request): boolean {
  const hasTarget = (name: string): boolean => limits.some(({ partition = name }) => partition === name);
  return measures !== undefined && overloadOf(measures, hasTarget) !== undefined;
}

function fitsOf(logged: Results, { store }: Runner, { limits }: Request): Sizing['fits'] {
  const { fit, asLogged: isTrue } = logged.runs[0].measures ?? {};
  const own = detailAt(logged, store, 0, 0)?.partitionFits ?? [];
  return fit && isTrue
    ? [fit, ...own.filter((one) => limits.some(({ partition }) => partition === one.partition))]
    : [];
}

/** By the rule for an interval over periods. A target on one partition rests on its jobs alone. */
function shortnessOf(results: Results, cell: number, { store }: Runner, { limits }: Request): Sizing['tooShort'] {
  const breakdown = detailAt(results, store, cell, 0)?.breakdown;
  if (!breakdown) return undefined;
  const evidence = evidenceAt(results, { cell, arm: 0 }, breakdown);
  const own = results.runs[cell].measures?.partitions?.filter(({ name }) =>
    limits.some((one) => one.partition === name),
  );
  const jobs = Math.min(evidence.jobs, ...(own ?? []).map((group) => group.jobs));
  const isShort = weaknessesOf([{ ...evidence, jobs }]).some(({ doubt }) => doubt === 'too short');
  return isShort ? { jobs, seconds: breakdown.periodLength * breakdown.groups[0].within.length } : undefined;
}
