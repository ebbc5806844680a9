// A scenario's actions as users write them, and their translation into the engine's changes.
import * as z from 'zod/mini';
import { SchedsimError } from '../base/errors.ts';
import { checkOption, choice, numeric, type Option } from '../base/options.ts';
import { listed, parseDuration, quoted } from '../base/text.ts';
import type { Machine } from '../cluster/machine.ts';
import type { ParameterValue, Policy } from '../scheduler/policy/contract.ts';
import type { Loss } from '../scheduler/resources/resources.ts';
import type { Change, TimedChange } from '../scheduler/steering/action.ts';
import { parseDate } from '../workload/dates.ts';
import { timeOfDate } from '../workload/window.ts';
import type { Workload } from '../workload/workload.ts';
import { nodeCode } from './machine.ts';
import { configurePolicy, type PolicyRecord } from './policies.ts';

/** Seconds, or text such as `90d` or `1h30m`. As a time, that counts from the first job's submit, and a date may stand for it. */
export type Seconds = number | string;

/** So many processors, or on a machine of nodes, a list of those such as `n[1-4],g1`. */
export type Lost =
  | { readonly processors: number; readonly nodes?: undefined }
  | { readonly nodes: string | readonly string[]; readonly processors?: undefined };

/** What an action does. Processors lost with no `duration` never come back. */
export type Effect =
  | { readonly policy: string | Policy; readonly params?: Readonly<Record<string, ParameterValue>> }
  | { readonly outage: { readonly start: Seconds; readonly duration?: Seconds } & Lost }
  | { readonly failure: { readonly duration?: Seconds } & Lost }
  | { readonly resize: number }
  | {
      readonly submit: {
        readonly procs: number;
        readonly run: Seconds;
        readonly estimate?: Seconds;
        readonly requestedStart?: Seconds;
        readonly priority?: 'high' | 'low';
        readonly id?: string | number;
        readonly user?: string | number;
        /** These four need a machine of nodes. `memory`, in MB, and `gpus` are for each of the nodes. */
        readonly nodes?: number;
        readonly memory?: number;
        readonly gpus?: number;
        readonly partition?: string;
      };
    }
  | { readonly cancel: string | number };

export type Action = Effect & { readonly at: Seconds };

/** An action as results record it. */
export type ActionRecord =
  Exclude<Action, { policy: unknown }> | { readonly at: Seconds; readonly policy: PolicyRecord };

export type Field = Pick<Option, 'schema' | 'expects'>;

export const secondsIn = (value: Seconds): number =>
  typeof value === 'number' ? value : (parseDuration(value) ?? NaN);

/** A time on a run's clock. `field` is for the error. */
export function timeIn({ trace, submit }: Workload, time: Seconds, field: string): number {
  if (typeof time === 'number') return time;
  return timeOfDate(time, trace, field) ?? submit[0] + secondsIn(time);
}

/** Made on demand, since most replays have no scenario. */
export function scenarioFields(): Record<'time' | 'span' | 'count' | 'name' | 'priority', Field> {
  const seconds = (least: number): Field['schema'] =>
    z.union([z.number(), z.string()]).check(z.refine((value) => secondsIn(value) >= least && secondsIn(value) <= 1e15));
  return {
    time: {
      schema: z.union([seconds(0), z.string().check(z.refine((text) => parseDate(text) !== undefined))]),
      expects: "the log's seconds, or a time from its start such as 90d, or a date such as 2024-03-01",
    },
    span: { schema: seconds(0.001), expects: 'seconds above 0, or a duration such as 2h' },
    count: numeric.count,
    name: { schema: z.union([z.number(), z.string()]), expects: 'a number or text' },
    priority: choice(['high', 'low'], ''),
  };
}

export function checkFields(
  path: string,
  given: unknown,
  required: Record<string, Field>,
  optional: Record<string, Field>,
): void {
  const known = { ...required, ...optional };
  const names = listed(Object.keys(known), 'and');
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new SchedsimError(`${path} must have the fields ${names}`);
  const values = new Map(Object.entries(given).filter(([, value]) => value !== undefined));
  for (const [name, value] of values) {
    if (!Object.hasOwn(known, name)) throw new SchedsimError(`${path} has no field ${quoted(name)}; it has ${names}`);
    checkOption(`${path}.${name}`, known[name], value);
  }
  const missing = Object.keys(required).find((name) => !values.has(name));
  if (missing) throw new SchedsimError(`${path}.${missing} is missing; it must be ${required[missing].expects}`);
}

const EFFECTS = ['policy', 'outage', 'failure', 'resize', 'submit', 'cancel'];

/** Checks all that can be checked without a log. */
export function checkAction(given: unknown): asserts given is Action {
  const { time, span, count, name, priority } = scenarioFields();
  const action: Record<string, unknown> = typeof given === 'object' ? { ...given } : {};
  const effects = EFFECTS.filter((effect) => effect in action);
  const allowed = ['at', ...EFFECTS, ...('policy' in action ? ['params'] : [])];
  const stray = Object.keys(action).find((key) => !allowed.includes(key));
  if (stray !== undefined || effects.length !== 1) {
    const found = stray === undefined ? '' : `, not ${quoted(stray)}`;
    throw new SchedsimError(`an action must have at, and just one of ${listed(EFFECTS, 'or')}${found}`);
  }
  checkOption('at', time, action.at);
  const hosts = { schema: z.union([z.string(), z.array(z.string())]), expects: 'names such as n[1-4],g1' };
  const lost = (loss: unknown): Record<string, Field> => {
    const { nodes, processors } = Object(loss);
    if (nodes === undefined) return { processors: count };
    if (processors !== undefined) throw new SchedsimError(`${effects[0]} takes processors or nodes, but not both`);
    return { nodes: hosts };
  };
  if ('outage' in action)
    checkFields('outage', action.outage, { start: time, ...lost(action.outage) }, { duration: span });
  if ('failure' in action) checkFields('failure', action.failure, lost(action.failure), { duration: span });
  if ('resize' in action) checkOption('resize', count, action.resize);
  if ('cancel' in action) checkOption('cancel', name, action.cancel);
  if ('submit' in action) {
    const optional = { estimate: span, requestedStart: time, priority, id: name, user: name };
    const needs = { nodes: count, memory: count, gpus: count, partition: { schema: z.string(), expects: 'a name' } };
    checkFields('submit', action.submit, { procs: count, run: span }, { ...optional, ...needs });
  }
  if (action.params !== undefined && (typeof action.params !== 'object' || Array.isArray(action.params))) {
    throw new SchedsimError(`params must map names to values, not ${quoted(action.params)}`);
  }
}

export function recordOf(action: Action): ActionRecord {
  if (!('policy' in action)) return structuredClone(action);
  return { at: action.at, policy: configurePolicy(action.policy, action.params ?? undefined).record };
}

/** Times written as text are placed by the workload's first submit, or by its log's calendar. */
export function translateAction(action: Action, workload: Workload): { change: TimedChange; record: ActionRecord } {
  checkAction(action);
  const at = timeIn(workload, action.at, 'at');
  if (at < 0)
    throw new SchedsimError(`at (${action.at}) is before ${workload.trace.name} begins; give 0 for its start`);
  if ('policy' in action) {
    const { record, ...policy } = configurePolicy(action.policy, action.params ?? undefined, workload.trace);
    return { change: { at, kind: 'policy', policy }, record: { at: action.at, policy: record } };
  }
  const later = (field: string, value: Seconds): number => {
    const time = timeIn(workload, value, field);
    if (time >= at) return time;
    throw new SchedsimError(`${field} (${time}) must not be before at (${at})`);
  };
  return { change: { at, ...changeFor(action, later, workload.trace.cluster?.machine) }, record: recordOf(action) };
}

/** A switch gives all its policy's parameters anew, which is easily taken for a change of only those that it names. */
export function droppedParameters(last: PolicyRecord, action: Effect, record: ActionRecord): string[] {
  if (!('policy' in action && 'policy' in record) || record.policy.name !== last.name) return [];
  const dropped = Object.entries(last.params).flatMap(([name, value]) =>
    Object.hasOwn(action.params ?? {}, name) || record.policy.params[name] === value ? [] : `${name}=${value}`,
  );
  if (dropped.length === 0) return [];
  return [
    `The switch to ${last.name} at ${record.at} does not keep ${listed(dropped, 'and')}. A parameter that its params do not name goes back to its default.`,
  ];
}

function changeFor(
  effect: Exclude<Effect, { policy: unknown }>,
  later: (field: string, time: Seconds) => number,
  machine: Machine | undefined,
): Change {
  const machineFor = (field: string): Machine => {
    if (machine === undefined) throw new SchedsimError(`${field} needs --machine: a pool has only processors`);
    return machine;
  };
  if ('resize' in effect && machine)
    throw new SchedsimError('resize cannot be used with --machine; to take nodes away, name them in an outage');
  if ('resize' in effect) return { kind: 'resize', processors: effect.resize };
  if ('cancel' in effect) return { kind: 'cancel', id: String(effect.cancel) };
  if ('submit' in effect) {
    const { id, user, procs, run, estimate = run, priority, requestedStart } = effect.submit;
    if (secondsIn(run) > secondsIn(estimate)) {
      throw new SchedsimError(
        `submit.run (${run}) must not exceed submit.estimate (${estimate}), at which a job is killed`,
      );
    }
    const need = (['nodes', 'memory', 'gpus', 'partition'] as const).find((name) => effect.submit[name] !== undefined);
    const on = need ? machineFor(`submit.${need}`) : machine;
    const job = {
      ...(on && { request: nodeCode().requestFor(on, effect.submit), partition: effect.submit.partition }),
      id: id?.toString(),
      user: user?.toString(),
      procs,
      run: secondsIn(run),
      estimate: secondsIn(estimate),
      low: priority === 'low' ? 1 : 0,
      requestedStart: requestedStart === undefined ? NaN : later('submit.requestedStart', requestedStart),
    };
    return { kind: 'submit', job };
  }
  const [field, given] = 'outage' in effect ? ['outage.nodes', effect.outage] : ['failure.nodes', effect.failure];
  const lossOf = (on: Machine, hosts: NonNullable<Lost['nodes']>): Loss => nodeCode().lossOf(on, hosts, field);
  const lost = given.nodes === undefined ? { processors: given.processors } : lossOf(machineFor(field), given.nodes);
  const loss = { ...lost, duration: secondsIn(given.duration ?? Infinity) };
  if ('failure' in effect) return { kind: 'failure', ...loss };
  return { kind: 'outage', start: later('outage.start', effect.outage.start), ...loss };
}
