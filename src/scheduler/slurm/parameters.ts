// The policy's parameters, under Slurm's names and in Slurm's units, so that a value can go straight into slurm.conf.
import { SchedsimError } from '../../base/errors.ts';
import { quoted } from '../../base/text.ts';
import { shortPlace } from '../../cluster/findings.ts';
import type { Machine, Setting } from '../../cluster/machine.ts';
import { SETTINGS as SCOPE } from '../../cluster/modelled.ts';
import { isUnset, slurmCount, slurmDuration, slurmYes } from '../../cluster/values.ts';
import type { ParameterValue, ParameterValues } from '../policy/contract.ts';
import { isBefore, versionWarnings } from './version.ts';

const WEEK_IN_MINUTES = 10_080;
const LARGEST = 2 ** 32 - 1;

function whole(value: number, description: string, min = 0, max = LARGEST) {
  return { default: value, min, max, integer: true, description };
}

/** Those that slurm.conf lists in SchedulerParameters. */
const SCHEDULER_PARAMETERS = {
  sched_interval: whole(60, 'The seconds between main passes over the whole queue; -1 for no main pass at all', -1),
  batch_sched_delay: whole(3, 'The least seconds from one main pass to the next that an event asks for'),
  default_queue_depth: whole(100, 'How many jobs past the first a main pass tries, if an event asked for it'),
  partition_job_depth: whole(0, 'How many jobs of each partition a main pass tries; 0 for any number'),
  sched_max_job_start: whole(0, 'How many jobs a main pass may start; 0 for any number'),
  bf_interval: whole(30, 'The seconds between backfill passes; -1 for none', -1, 10_800),
  bf_window: whole(1440, 'The minutes ahead for which a backfill pass plans', 1, 43_200),
  bf_resolution: whole(60, 'The seconds to which plans are rounded', 1, 3600),
  bf_window_linear: whole(0, 'The seconds by which batches of ends grow; 0 to double them'),
  bf_max_job_test: whole(500, 'How many jobs a backfill pass tries', 1, 1_000_000),
  bf_node_space_size: whole(0, 'How many spans of time its plan may have; 0 for bf_max_job_test', 0, 2_000_000),
  bf_max_job_user: whole(0, 'How many jobs of each user it tries; 0 for any number'),
  bf_max_job_part: whole(0, 'How many jobs of each partition it tries; 0 for any number'),
  bf_max_job_user_part: whole(0, 'How many jobs of each user in each partition it tries; 0 for any number'),
  bf_max_job_assoc: whole(0, 'How many jobs of each association it tries; 0 for any number'),
  bf_max_job_start: whole(0, 'How many jobs it may start; 0 for any number', 0, 10_000),
  bf_max_job_array_resv: whole(20, 'How many tasks of each array it plans', 0, 1000),
  bf_job_part_count_reserve: whole(0, 'How many jobs of each partition it plans; 0 for any number', 0, 100_000),
  bf_min_age_reserve: whole(0, 'The seconds that a job must have waited before nodes are kept for it'),
  bf_min_prio_reserve: whole(0, 'The priority that a job must have before nodes are kept for it'),
  requeue_delay: whole(120, 'The seconds that an evicted job must wait; it is eligible again one second later'),
} as const;

/** Those that have a line of their own. */
const SETTINGS = {
  SchedulerType: {
    default: 'sched/backfill',
    choices: ['sched/backfill', 'sched/builtin'],
    description: 'Whether there is a backfill pass',
  },
  PriorityType: {
    default: 'priority/multifactor',
    choices: ['priority/multifactor', 'priority/basic'],
    description: 'Whether the weights count, or the order of submits alone',
  },
  PriorityWeightAge: whole(0, 'The weight of the time since a job became eligible'),
  PriorityWeightFairshare: whole(0, "The weight of its association's rank under Fair Tree"),
  PriorityWeightJobSize: whole(0, 'The weight of its nodes and CPUs'),
  PriorityWeightPartition: whole(0, "The weight of its partition's PriorityJobFactor"),
  PriorityWeightQOS: whole(0, "The weight of its QOS's priority"),
  PriorityWeightAssoc: whole(0, "The weight of its association's priority"),
  PriorityWeightTRES: { default: '', description: 'The weights of what it asks for, such as cpu=1000,gres/gpu=3000' },
  PriorityFavorSmall: { default: false, description: 'Whether the size factor favours small jobs' },
  PriorityFlags: { default: '', description: 'Such as SMALL_RELATIVE_TO_TIME,MAX_TRES' },
  PriorityMaxAge: whole(WEEK_IN_MINUTES, 'The minutes after which age stops counting'),
  PriorityDecayHalfLife: whole(WEEK_IN_MINUTES, 'The minutes in which usage loses half its weight; 0 for never'),
  PriorityCalcPeriod: whole(5, 'The minutes between recalculations of priority', 1),
  AccountingStorageEnforce: { default: '', description: "With limits, QOS's and associations' limits hold jobs back" },
  PreemptType: {
    default: 'preempt/none',
    choices: ['preempt/none', 'preempt/partition_prio', 'preempt/qos'],
    description: 'What decides which jobs a job may evict',
  },
  PreemptMode: { default: 'OFF', choices: ['OFF', 'REQUEUE'], description: 'Unless a partition or a QOS has its own' },
  PreemptExemptTime: whole(0, 'The minutes for which a job runs before it can be evicted'),
} as const;

const DURATIONS = ['PriorityMaxAge', 'PriorityDecayHalfLife', 'PriorityCalcPeriod', 'PreemptExemptTime'];

export const IN_MINUTES = ['bf_window', ...DURATIONS];
export const SLURM_PARAMETERS = {
  version: { default: '', description: 'The version of Slurm whose rules hold, such as 24.11; with none, 22.05' },
  ...SCHEDULER_PARAMETERS,
  ...SETTINGS,
};
export type SlurmParameters = ParameterValues<typeof SLURM_PARAMETERS>;
type Declared = (typeof SETTINGS)[keyof typeof SETTINGS];
type Site = Pick<Machine, 'name' | 'settings'>;

/** Where Slurm's own range is narrower than the parameter's. */
const REFUSED: Readonly<Record<string, (value: number) => boolean>> = {
  bf_interval: (seconds) => seconds === 0,
  bf_node_space_size: (spans) => spans < 2,
  bf_min_age_reserve: (seconds) => seconds > 30 * 86_400,
};
const SHORTEST_CREDENTIAL = 5;

/**
 * The site's SchedulerParameters as Slurm reads them. It takes the digits that a value begins with, and the default in
 * place of a number that is out of range.
 */
function schedulerValues({ settings }: Site, version: string): [values: Record<string, number>, warnings: string[]] {
  const values: Record<string, number> = {};
  const warnings: string[] = [];
  const read = (name: string, setting: Setting, usual: number, isValid: (value: number) => boolean) => {
    const number = Number.parseInt(setting.value, 10) || 0;
    const isTaken = setting.value !== '' && isValid(number);
    if (!isTaken || !/^[+-]?\d+$/.test(setting.value)) {
      const said = `${setting.name} cannot be ${quoted(setting.value)} (${shortPlace(setting)})`;
      warnings.push(`${said}. As in Slurm, it is ${isTaken ? `read as ${number}` : `left at its default, ${usual}`}.`);
    }
    if (isTaken) values[name] = number;
  };
  const { cred_expire: lifetime } = settings;
  const usualDelay = SCHEDULER_PARAMETERS.requeue_delay.default;
  if (lifetime) read('requeue_delay', lifetime, usualDelay, (seconds) => seconds >= SHORTEST_CREDENTIAL);
  for (const [name, { default: usual, min, max }] of Object.entries(SCHEDULER_PARAMETERS)) {
    if (!settings[name] || (name === 'requeue_delay' && isBefore(version, '25.11.0'))) continue;
    const isValid = (value: number): boolean => value >= min && value <= max && !REFUSED[name]?.(value);
    read(name, settings[name], values[name] ?? usual, isValid);
  }
  return [values, warnings];
}

/** The values that a site's files state. One that is not modelled, which the reader has named, is left out. */
export function statedParameters(site: Site, version = ''): Record<string, ParameterValue> {
  const stated = Object.entries(SETTINGS).flatMap(([name, declared]) => {
    const setting = site.settings[name.toLowerCase()];
    const value = setting && statedValue(name, declared, setting);
    return value === undefined ? [] : [[name, value] as const];
  });
  return {
    version,
    ...(isBefore(version, '23.11.0') && { PriorityType: 'priority/basic' }),
    ...schedulerValues(site, version)[0],
    ...Object.fromEntries(stated),
  };
}

function statedValue(name: string, declared: Declared, { value, file, line }: Setting): ParameterValue | undefined {
  if ('choices' in declared) {
    const words = value.toLowerCase().split(',');
    return declared.choices.find((choice) => words.includes(choice.toLowerCase()));
  }
  if (!('min' in declared)) return declared.default === false ? slurmYes(value) : isUnset(value) ? '' : value;
  const amount = DURATIONS.includes(name) ? slurmDuration(value) : slurmCount(value);
  if (amount === undefined) return undefined;
  // Slurm keeps these in whole minutes, rounded up.
  const number = DURATIONS.includes(name) ? Math.ceil(amount / 60) : amount;
  if (number >= declared.min && number <= declared.max) return number;
  throw new SchedsimError(
    `${file}, line ${line}: ${name} must be from ${declared.min} to ${declared.max}, not ${quoted(value)}`,
  );
}

/**
 * The lines of slurm.conf that set these values. A SchedulerParameters line replaces the site's whole line, so with
 * `machine` it repeats what the site has there.
 */
export function slurmConfLines(
  values: Readonly<Record<string, ParameterValue>>,
  machine?: Pick<Machine, 'settings'>,
): string[] {
  const given = Object.entries(values);
  const lines = given
    .filter(([name]) => Object.hasOwn(SETTINGS, name))
    .map(([name, value]) => `${name}=${typeof value === 'boolean' ? (value ? 'YES' : 'NO') : value}`);
  const changed = given.filter(([name]) => Object.hasOwn(SCHEDULER_PARAMETERS, name));
  if (changed.length === 0) return lines;
  // The reader files each of SchedulerParameters as a setting, and only those and cred_expire have no capital.
  const site = Object.values(machine?.settings ?? {}).filter(({ name }) => /^(?!cred_expire$)[a-z]/.test(name));
  const all = new Map<string, ParameterValue>(site.map(({ name, value }) => [name, value]));
  for (const [name, value] of changed) all.set(name, value);
  if (all.get('bf_node_space_size') === 0) all.delete('bf_node_space_size');
  const words = [...all].map(([name, value]) => (value === '' ? name : `${name}=${value}`));
  return [`SchedulerParameters=${words.join(',')}`, ...lines];
}

/** Refuses values that cannot work together, and warns of those that are assumed, or were changed to no effect. */
export function checkParameters(params: SlurmParameters, machine: Site): string[] {
  const backfills = params.SchedulerType === 'sched/backfill' && params.bf_interval >= 0;
  if (!backfills && params.sched_interval < 0) {
    throw new SchedsimError('policy "slurm": with sched_interval=-1 and no backfill pass, no job would ever start');
  }
  if (params.bf_interval === 0) throw new SchedsimError('policy "slurm": bf_interval must be -1, or at least 1');
  const site = statedParameters(machine, params.version);
  const changed = Object.entries(SLURM_PARAMETERS)
    .filter(([name, declared]) => params[name as keyof SlurmParameters] !== (site[name] ?? declared.default))
    .map(([name]) => name);
  const preempts = params.PreemptType !== 'preempt/none' && params.PreemptMode !== 'OFF';
  const needs: [isMet: boolean, names: RegExp, what: string][] = [
    [params.SchedulerType === 'sched/backfill', /^bf_(?!min_)/, 'SchedulerType=sched/backfill'],
    [params.PriorityType === 'priority/multifactor', /^Priority(?!Type)/, 'PriorityType=priority/multifactor'],
    [
      preempts || Object.hasOwn(site, 'PreemptType'),
      /^(Preempt|requeue_delay)/,
      'both a PreemptType and PreemptMode=REQUEUE',
    ],
  ];
  const idle = needs.flatMap(([isMet, names, what]) =>
    isMet ? [] : changed.filter((name) => names.test(name)).map((name) => `${name} has no effect without ${what}.`),
  );
  const modelled = SCOPE.modelled.PriorityFlags as RegExp;
  const flags = params.PriorityFlags.split(',').filter((flag) => flag !== '' && !modelled.test(flag));
  if (changed.includes('PriorityFlags')) idle.push(...flags.map((flag) => `PriorityFlags=${flag} is not modelled.`));
  if (params.bf_max_job_user > 0 && params.bf_max_job_assoc > 0)
    idle.push('bf_max_job_user has no effect beside bf_max_job_assoc, as in Slurm.');
  return [...versionWarnings(params.version, machine), ...schedulerValues(machine, params.version)[1], ...idle];
}
