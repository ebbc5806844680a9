// Lays an experiment out as a grid: each cell is a log with its settings, and each arm a policy with its parameters.

import { basename } from 'node:path';
import { hashedBelow, sha256Of } from '../base/hash.ts';
import { flagName, resolveOptions } from '../base/options.ts';
import { buildId } from '../base/package.ts';
import { nameOf } from '../formats/source.ts';
import { MAX_SEED } from '../kernel/random.ts';
import { checkChanges } from '../replay/machine.ts';
import { configurePolicy, type PolicyRecord, sourceOf } from '../replay/policies.ts';
import { type Action, type ActionRecord, recordOf } from '../replay/scenario.ts';
import { resolveSettings, type Settings } from '../replay/settings.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import type { Trace } from '../workload/trace.ts';
import { checkSize, combinations } from './axes.ts';
import { type Axes, type Design, designOptions, type Experiment, type PolicyEntry, RECORDED } from './definition.ts';
import { type MeasureRecord, SLOWDOWN } from './judging/measure.ts';
import { identityOf } from './policy-files.ts';
import { checkRecordable, publishedPolicy } from './recorded.ts';
import { fileIdOf, type RunSpec, type ScheduleSpec } from './spec.ts';
import { type Change, changeable, changedTrace, changedValues, changesOf, type WhatIfRecord } from './what-if.ts';

export interface Log extends Pick<Trace, 'name' | 'format' | 'sha256' | 'options'> {
  readonly label: string;
}

export interface Cell {
  /** Unique, and only as long as it must be to tell the cells apart. */
  readonly label: string;
  readonly log: number;
  readonly variant: string | null;
  readonly settings: Settings;
  /** What stands for those two under each what-if, by its arm's index. The log is named by its `logKey`. */
  readonly changed?: Readonly<Record<number, { readonly log: string; readonly settings: Settings }>>;
}

export interface Arm {
  /** Unique: `family`, with the parameters that are swept. */
  readonly label: string;
  readonly family: string;
  /** Null for the schedule that the log records. */
  readonly policy: PolicyRecord | null;
  readonly whatIf?: WhatIfRecord;
}

/** Plain data. Every arm is run in every cell, once as logged and once for each replication. */
export interface Plan {
  readonly title: string | null;
  readonly design: Design;
  readonly measure: MeasureRecord;
  readonly scenario: readonly ActionRecord[];
  readonly logs: readonly Log[];
  readonly cells: readonly Cell[];
  /** The first is the baseline. */
  readonly arms: readonly Arm[];
}

/** Replication 0 is the log as it is, with the seed as given. */
export interface Place {
  readonly cell: number;
  readonly arm: number;
  readonly replication: number;
}

function swept(axes: Axes, values: Record<string, unknown>): [name: string, value: unknown][] {
  return Object.entries(values).filter(([name]) => axes[name].length > 1);
}

/** Numbers the labels that occur more than once. */
function distinguished(labels: readonly string[]): string[] {
  return labels.map((label, at) => {
    const before = labels.slice(0, at).filter((other) => other === label).length;
    return labels.indexOf(label) === labels.lastIndexOf(label) ? label : `${label} (${before + 1})`;
  });
}

function policyRecord(experiment: Experiment, policy: Policy, params: Record<string, unknown>): PolicyRecord {
  return { ...configurePolicy(policy, params).record, ...identityOf(policy, experiment) };
}

function actionRecords(experiment: Experiment, actions: readonly Action[]): ActionRecord[] {
  return actions.map((action) => {
    const record = recordOf(action);
    if (!('policy' in record && 'policy' in action)) return record;
    return { ...record, policy: { ...record.policy, ...identityOf(action.policy, experiment) } };
  });
}

function armsOf(experiment: Experiment): Arm[] {
  const { policies } = experiment;
  const nameOf = ({ policy }: PolicyEntry): string => (policy === RECORDED ? RECORDED : policy.name);
  const families = policies.map((entry) => {
    const file = entry.policy === RECORDED ? undefined : sourceOf(entry.policy)?.files[0];
    const shared = policies.some((other) => other !== entry && nameOf(other) === nameOf(entry));
    return entry.label ?? (shared && file ? basename(file) : nameOf(entry));
  });
  return distinguished(families).flatMap((family, at) => {
    const { policy, params } = policies[at];
    return combinations(params).map((values) => ({
      label: [family, ...swept(params, values).map(([name, value]) => `${name}=${value}`)].join(' '),
      family,
      policy: policy === RECORDED ? null : policyRecord(experiment, policy, values),
    }));
  });
}

function whatIfArms(experiment: Experiment, baseline: Arm, changes: readonly Change[]): Arm[] {
  const labels = distinguished(changes.map((change) => change.label(baseline.label)));
  return changes.map(({ entry, settings, params }, at) => ({
    label: labels[at],
    family: baseline.family,
    policy: policyRecord(experiment, changeable(experiment.policies).policy, { ...baseline.policy?.params, ...params }),
    whatIf: {
      ...(Object.keys(settings).length > 0 && { settings }),
      ...(Object.keys(params).length > 0 && { params }),
      ...(entry.scenario && { scenario: actionRecords(experiment, entry.scenario.actions) }),
      ...(entry.machine && { machine: entry.machine.name }),
    },
  }));
}

/** Checks every combination, which needs no log. The result finishes the plan once the logs have been read. */
export function planFor(experiment: Experiment): (traces: readonly Trace[]) => Plan {
  const design = resolveOptions(designOptions, experiment.design);
  const measure = (experiment.measure ?? SLOWDOWN).record;
  const [policies, changes] = [armsOf(experiment), changesOf(experiment)];
  const arms = [...policies, ...whatIfArms(experiment, policies[0], changes)];
  const scenario = actionRecords(experiment, experiment.scenario ?? []);
  const names = distinguished(experiment.variants.map(({ name }) => name));
  const variants =
    names.length > 0
      ? experiment.variants.map(({ axes }, at) => ({ name: names[at], axes }))
      : [{ name: null, axes: {} }];
  // Other policies keep each job's recorded Eligible, so slurm would win by its inferred dependencies alone. But a what-if
  // of slurm needs them, or it understates its gain.
  const isMixed = new Set(arms.flatMap(({ policy }) => (policy ? readsJobsItsOwnWay(policy) : []))).size > 1;
  const needsThem = changes.length > 0 && readsJobsItsOwnWay(arms[0].policy);
  const common: Axes = { ...(isMixed && !needsThem && { dependencies: ['stated'] }), ...experiment.axes };
  const grid = experiment.traces.flatMap((entry, log) =>
    variants.flatMap((variant) => {
      const axes = { ...common, ...entry.axes, ...variant.axes };
      return combinations(axes).map((values) => ({
        words: [variant.name ?? [], swept(axes, values).map(([name, value]) => `${flagName(name)} ${value}`)].flat(),
        cell: { log, variant: variant.name, settings: resolveSettings(values) },
        changed: changes.map((change) => resolveSettings(changedValues(values, change))),
      }));
    }),
  );
  checkSize(grid.length * arms.length * (design.replications + 1));
  if (experiment.policies.some(({ policy }) => policy === RECORDED)) {
    for (const { cell } of grid) checkRecordable(cell.settings, scenario);
  }
  return (traces) => {
    const labels = distinguished(experiment.traces.map(({ label, source }) => label ?? nameOf(source)));
    const logs = traces.map(({ name, format, sha256, options }, at) => ({
      label: labels[at],
      name,
      format,
      sha256,
      options,
    }));
    const moved = traces.map((trace) => changes.map((change) => changedTrace(trace, change)));
    for (const { cell, changed } of grid) {
      checkChanges(traces[cell.log], cell.settings);
      for (const [at, settings] of changed.entries()) checkChanges(moved[cell.log][at], settings);
    }
    const changedLogs = moved.map((own) => own.map(logKey));
    const cells = grid.map(({ words, cell, changed }) => ({
      label: [...(logs.length > 1 || words.length === 0 ? [labels[cell.log]] : []), ...words].join(', '),
      ...cell,
      ...(changes.length > 0 && {
        changed: Object.fromEntries(
          changed.map((settings, at) => [policies.length + at, { log: changedLogs[cell.log][at], settings }]),
        ),
      }),
    }));
    return { title: experiment.title ?? null, design, measure, scenario, logs, cells, arms };
  };
}

/** What a sweep is to be given: the experiment's logs, and then each on the machines of its what-ifs. */
export function tracesFor(experiment: Experiment, traces: readonly Trace[]): Trace[] {
  const moved = changesOf(experiment).filter(({ entry }) => entry.machine);
  return [...traces, ...moved.flatMap((change) => traces.map((trace) => changedTrace(trace, change)))];
}

/** As results.json has them. */
export function publishedArms({ arms }: Pick<Plan, 'arms'>): (Arm & { policy: PolicyRecord })[] {
  return arms.map((arm) => ({ ...arm, policy: publishedPolicy(arm.policy) }));
}

export function settingsAt({ cells }: Plan, cell: number, arm: number): Settings {
  return (cells[cell].changed?.[arm] ?? cells[cell]).settings;
}

export function placesOf({ cells, arms, design }: Plan): Place[] {
  const replications = Array.from({ length: design.replications + 1 }, (_, replication) => replication);
  return cells.flatMap((_, cell) =>
    replications.flatMap((replication) => arms.map((_arm, arm) => ({ cell, arm, replication }))),
  );
}

/** Names a log's content together with the way that it was read. */
export function logKey({ sha256, options }: Pick<Log, 'sha256' | 'options'>): string {
  return sha256Of(JSON.stringify([sha256, options]));
}

/** Another hash than that of a draw, so that no replication repeats one. */
function replicationSeed(seed: number, replication: number): number {
  return replication === 0 ? seed : 1 + hashedBelow(MAX_SEED, `${seed}:${replication}`);
}

function scheduleSpecOf(plan: Plan, { cell, arm, replication: asked }: Place): ScheduleSpec {
  const { cells, arms, logs, design } = plan;
  const { policy, whatIf } = arms[arm];
  const settings = settingsAt(plan, cell, arm);
  // What happened cannot be shaken, but its jobs must draw the priorities that they have under the other arms.
  const replication = policy === null && settings.highPriority === 1 ? 0 : asked;
  return {
    log: cells[cell].changed?.[arm]?.log ?? logKey(logs[cells[cell].log]),
    policy,
    scenario: whatIf?.scenario ?? plan.scenario,
    settings: { ...settings, seed: replicationSeed(settings.seed, replication) },
    ...(replication > 0 && { shake: { share: design.shakeShare, seconds: design.shakeSeconds } }),
  };
}

/** Whether an action can keep a job from finishing, which it may do under one policy and not under another. */
function canLoseJobs(action: ActionRecord): boolean {
  const loss = 'outage' in action ? action.outage : 'failure' in action && action.failure;
  return loss ? loss.duration === undefined : 'cancel' in action || 'resize' in action;
}

/** `slurm` joins a job's attempts, and leaves out the jobs that the site's limits would never let run. */
export function readsJobsItsOwnWay(policy: PolicyRecord | null): boolean {
  return policy?.name === 'slurm' && fileIdOf(policy) === undefined;
}

/** Whether an arm may measure other jobs than the baseline does, or sort them into other groups. */
function mayDiffer({ arms, scenario }: Plan, arm: number): boolean {
  const { policy, whatIf = {} } = arms[arm];
  if ((whatIf.settings ?? whatIf.scenario ?? whatIf.machine) !== undefined) return true;
  return scenario.some(canLoseJobs) || readsJobsItsOwnWay(policy) !== readsJobsItsOwnWay(arms[0].policy);
}

export function specOf(plan: Plan, place: Place): RunSpec {
  const own = scheduleSpecOf(plan, place);
  return {
    ...own,
    measure: plan.measure,
    ...(!own.shake && { gantt: plan.design.gantt }),
    ...(plan.arms.some(({ policy }) => policy === null) && { besideRecorded: true }),
    ...(place.arm > 0 && mayDiffer(plan, place.arm) && { beside: scheduleSpecOf(plan, { ...place, arm: 0 }) }),
  };
}

/** Changes with anything that could change the result of a run or of a list of them, schedsim's own code included. */
export function keyOf(runs: RunSpec | readonly string[]): string {
  return sha256Of(JSON.stringify([buildId(), runs])).slice(0, 32);
}
