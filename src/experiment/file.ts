// Experiment files. One zod schema checks them, and becomes the JSON Schema that editors use.
import { readFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import * as z from 'zod/mini';
import { causeOf, located, SchedsimError, within } from '../base/errors.ts';
import { type Option, type OptionTable, takesSeconds } from '../base/options.ts';
import { quoted } from '../base/text.ts';
import { parseYaml } from '../base/yaml.ts';
import { isChange, withChangesInSet } from '../cluster/changes/options.ts';
import type { Machine } from '../cluster/machine.ts';
import { archiveLog } from '../formats/archive/catalogue.ts';
import { readOptions } from '../formats/options.ts';
import { readMachine } from '../replay/machine.ts';
import { isPolicyFile, loadPolicyIn } from '../replay/policies.ts';
import { loadScenario } from '../replay/scenario-file.ts';
import { replayOptions } from '../replay/settings.ts';
import { axesOf, parameterAxesOf } from './axes.ts';
import {
  type Axes,
  designOptions,
  type Experiment,
  type PolicyEntry,
  RECORDED,
  type WhatIfEntry,
} from './definition.ts';
import { loadMeasure, measureOptions } from './judging/load-measure.ts';
import { changeable } from './what-if.ts';

/** A file that states no version is version 1. */
const EXPERIMENT_VERSION = 1;

function described(schema: z.ZodMiniType, description: string): z.ZodMiniType {
  return z.optional(schema).register(z.globalRegistry, { description });
}

function fieldsOf(
  table: OptionTable,
  widen: (declared: Option) => z.ZodMiniType = writable,
): Record<string, z.ZodMiniType> {
  return Object.fromEntries(
    Object.entries(table).map(([name, declared]) => [name, described(widen(declared), declared.help)]),
  );
}

/** A duration is only recognised here; its seconds are checked once they are known. */
function writable(declared: Option): z.ZodMiniType {
  if (!takesSeconds(declared)) return declared.schema;
  const duration = z.string().check(z.regex(/^(\d+(\.\d+)?[smhdw] ?)+$/));
  if (declared.kind === 'number') return z.union([declared.schema, duration]);
  return z.array(z.union([z.number(), duration]));
}

function sweepable(declared: Option): z.ZodMiniType {
  if (declared.kind === 'pairs') return z.record(z.string(), z.unknown());
  const schema = writable(declared);
  const range = declared.kind === 'number' ? [z.string().check(z.regex(/^[-+\w.]+([:,] *[-+\w.]+)+$/))] : [];
  return z.union([schema, z.array(schema).check(z.minLength(1)), ...range]);
}

/** A trace or a policy may be just its name. Checking writes those out first, so that an error has one clear path. */
function schemaOf(shorthands: boolean) {
  const list = <Entry extends z.ZodMiniType>(entry: Entry): z.ZodMiniArray<Entry> =>
    z.array(shorthands ? (z.union([z.string(), entry]) as unknown as Entry) : entry).check(z.minLength(1));
  const label = z.optional(z.string().check(z.minLength(1)));
  const settings = z.optional(z.strictObject(fieldsOf(replayOptions, sweepable)));
  const params = z.optional(z.record(z.string(), z.unknown()));
  const path = z.optional(z.string());
  return z.strictObject({
    version: z.optional(z.literal(EXPERIMENT_VERSION)),
    title: label,
    traces: list(
      z.strictObject({
        trace: z.union([z.string(), z.array(z.string()).check(z.minLength(1))]),
        label,
        read: z.optional(z.strictObject(fieldsOf(readOptions))),
        machine: path,
        settings,
      }),
    ),
    policies: list(z.strictObject({ policy: z.string(), label, params })),
    settings,
    variants: z.optional(z.array(z.strictObject({ name: z.string().check(z.minLength(1)), settings }))),
    machine: path,
    scenario: path,
    whatIf: z.optional(
      z.array(z.strictObject({ label, ...fieldsOf(replayOptions, sweepable), params, scenario: path, machine: path })),
    ),
    measure: z
      .optional(measureOptions.measure.schema)
      .register(z.globalRegistry, { description: measureOptions.measure.help }),
    ...fieldsOf(designOptions),
  });
}

export function experimentJsonSchema(): object {
  return { title: 'A schedsim experiment', ...z.toJSONSchema(schemaOf(true), { target: 'draft-7' }) };
}

/** Paths in the file are relative to it. `files` are the scenarios that it names. */
export async function loadExperiment(path: string): Promise<{ experiment: Experiment; files: string[] }> {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new SchedsimError(`cannot read the experiment ${path}: ${causeOf(error)}`);
  }
  const beside = (file: string): string => (isAbsolute(file) ? file : join(dirname(path), file));
  const {
    version: _,
    title,
    traces,
    policies,
    settings,
    variants = [],
    machine: common,
    scenario,
    whatIf = [],
    measure,
    ...design
  } = within(path, () => checked(parseYaml(bytes)));
  const axesAt = (where: string, given: object = {}): Axes => within(path, () => axesOf(where, given));

  const entries: PolicyEntry[] = [];
  for (const [at, { policy: reference, label, params }] of policies.entries()) {
    const loading = reference === RECORDED ? RECORDED : loadPolicyIn(dirname(path), reference);
    const policy = await Promise.resolve<PolicyEntry['policy']>(loading).catch((error) => {
      throw located(`${path}: policies[${at}]`, error);
    });
    entries.push({
      policy,
      label,
      params: within(path, () => parameterAxesOf(`policies[${at}].params`, params ?? {}, policy)),
    });
  }
  const whatIfs: WhatIfEntry[] = [];
  for (const [at, { label, params, scenario: own, machine, ...changed }] of whatIf.entries()) {
    whatIfs.push({
      label,
      axes: axesAt(`whatIf[${at}]`, changed),
      params: within(path, () => parameterAxesOf(`whatIf[${at}].params`, params ?? {}, changeable(entries).policy)),
      scenario: own === undefined ? undefined : { name: basename(own), actions: await loadScenario(beside(own)) },
      machine:
        machine === undefined ? undefined : { name: basename(machine), machine: await readMachine(beside(machine)) },
    });
  }
  const machines = new Map<string | undefined, Machine>();
  for (const { machine = common } of traces)
    if (machine !== undefined && !machines.has(machine)) machines.set(machine, await readMachine(beside(machine)));
  const experiment: Experiment = {
    title,
    traces: traces.map(({ trace, label, read = {}, machine = common, settings: own }, at) => ({
      source: [trace].flat().map((path) => (archiveLog(path) ? path : beside(path))),
      label:
        label ?? (machines.size > 1 && machine ? `${basename([trace].flat()[0])} on ${basename(machine)}` : undefined),
      read,
      machine: machines.get(machine),
      axes: axesAt(`traces[${at}].settings`, own),
    })),
    policies: entries,
    axes: axesAt('settings', settings),
    variants: variants.map(({ name, settings: own }, at) => ({ name, axes: axesAt(`variants[${at}].settings`, own) })),
    scenario: scenario === undefined ? undefined : await loadScenario(beside(scenario)),
    whatIfs,
    measure: measure === undefined ? undefined : await loadMeasure(isPolicyFile(measure) ? beside(measure) : measure),
    design,
  };
  return {
    experiment,
    files: [scenario, ...whatIf.map((one) => one.scenario)].flatMap((file) => (file ? beside(file) : [])),
  };
}

function checked(content: unknown): z.infer<ReturnType<typeof schemaOf>> {
  if (typeof content !== 'object' || content === null || Array.isArray(content)) {
    throw new SchedsimError('an experiment must have the fields traces and policies');
  }
  const file: Record<string, unknown> = { ...content };
  if (file.version !== undefined && file.version !== EXPERIMENT_VERSION) {
    throw new SchedsimError(
      `this schedsim reads experiments of version ${EXPERIMENT_VERSION}, not ${quoted(file.version)}`,
    );
  }
  for (const [list, field] of Object.entries({ traces: 'trace', policies: 'policy' })) {
    if (Array.isArray(file[list]))
      file[list] = file[list].map((entry) => (typeof entry === 'string' ? { [field]: entry } : entry));
  }
  const gathered = (given: unknown): unknown =>
    typeof given === 'object' && given && !Array.isArray(given) ? withChangesInSet(given) : given;
  if (Array.isArray(file.whatIf)) file.whatIf = file.whatIf.map(gathered);
  const result = schemaOf(false).safeParse(file);
  if (result.success) return result.data;
  const issue = result.error.issues.find(({ code }) => code === 'unrecognized_keys') ?? result.error.issues[0];
  const where = z.core.toDotPath(issue.path);
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    const camel = key.replace(/[-_](.)/g, (_match, letter: string) => letter.toUpperCase());
    const inWhatIf = issue.path[0] === 'whatIf';
    const setting = `; write ${camel}${inWhatIf ? '' : ', under settings'}`;
    const other = inWhatIf ? '; write a parameter under params' : camel === 'whatIf' ? '; write whatIf' : '';
    const hint = Object.hasOwn(replayOptions, camel)
      ? setting
      : isChange(key)
        ? '; write it under set, in settings'
        : other;
    throw new SchedsimError(`${where || 'an experiment'} has no field ${quoted(key)}${hint}`);
  }
  const value = issue.path.reduce<unknown>((parent, key) => Object(parent)[key], file);
  const options: OptionTable = { ...replayOptions, ...readOptions, ...designOptions, ...measureOptions };
  const field = String(issue.path.findLast((key) => typeof key === 'string'));
  const shape = issue.code === 'invalid_type' ? issue.expected : field === 'trace' ? 'string' : '';
  const expects =
    options[field]?.expects ??
    { string: 'text', array: 'a list', object: 'a mapping', record: 'a mapping' }[shape as string];
  if (value === undefined) throw new SchedsimError(`${where} is missing`);
  throw new SchedsimError(expects ? `${where} must be ${expects}, not ${quoted(value)}` : `${where} must not be empty`);
}
