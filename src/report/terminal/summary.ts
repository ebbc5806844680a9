// What `schedsim replay` prints.

import { flagName } from '../../base/options.ts';
import { counted, duration, figure, grouped, listed, percent, shellWord } from '../../base/text.ts';
import type { Distribution, Group } from '../../metrics/measures.ts';
import { notableParameters, type PolicyRecord } from '../../replay/policies.ts';
import type { Summary } from '../../replay/result.ts';
import type { ActionRecord } from '../../replay/scenario.ts';
import { changeTexts, replayOptions, type Settings } from '../../replay/settings.ts';
import { classBounds } from '../../scheduler/options.ts';
import { REASONS, type Reason, type Tally, totalOf } from '../../workload/reasons.ts';
import type { Trace } from '../../workload/trace.ts';
import { classLabel } from '../../workload/workload.ts';
import { FAIRNESS, fullestFirst, RESOURCES, scarcestText, termTables, useTables } from '../term-rows.ts';
import type { Style } from './style.ts';
import { facts, page, table, warningLines } from './table.ts';

type Fact = [name: string, value: string];

const MOST_GROUPS = 8;

/** `users` is how many users get a row. */
export function summaryText(summary: Summary, style: Style, users: number): string {
  const { priorities, classes } = summary;
  const classRows = classes.filter(({ jobs }) => jobs > 0).map((group): [string, Group] => [classLabel(group), group]);
  const terms = termTables(summary, MOST_GROUPS);
  return page(
    facts(setUp(summary), style),
    table(
      [
        ['', 'mean', 'median', '95th pct', 'max'],
        ['Wait', ...spread(summary.wait, duration)],
        ['Slowdown', ...spread(summary.slowdown, figure)],
        ['Bounded slowdown', ...spread(summary.boundedSlowdown, figure)],
      ],
      style,
    ),
    ...terms.map((rows) => table(rows, style)),
    // A lone class only repeats the totals.
    terms.length === 0 || classRows.length > 1 ? groupTable('Estimate', classRows, style) : [],
    priorities ? groupTable('Priority', Object.entries(priorities), style) : [],
    users > 0 ? userTable(summary, users, style) : [],
    ...useTables(summary, MOST_GROUPS).map((rows) => table(rows, style)),
    facts(outcomes(summary), style),
    warningLines(summary.warnings, style),
  );
}

/** The flags that give these settings. */
export function changedFlags(settings: Settings): string[] {
  return Object.entries(replayOptions).flatMap(([name, declared]) => {
    const value: unknown = settings[name as keyof Settings];
    const usual = name === 'classes' ? classBounds({ estimates: settings.estimates }) : declared.default;
    if (value === undefined || String(value) === String(usual)) return [];
    if (declared.kind === 'pairs') return changeTexts(settings).map((text) => `--${name} ${shellWord(text)}`);
    return declared.kind === 'switch' ? `--${flagName(name)}` : `--${flagName(name)} ${shellWord(String(value))}`;
  });
}

export function policyText(policy: PolicyRecord): string {
  const values = notableParameters(policy).map(([key, value]) => `${key}=${value}`);
  return values.length > 0 ? `${policy.name} (${values.join(' ')})` : policy.name;
}

export function tallyFacts(name: string, tally: Tally): Fact[] {
  const width = grouped(Math.max(0, ...Object.values(tally))).length;
  return Object.entries(tally).map(([reason, jobs], at) => [
    at === 0 ? name : '',
    `${grouped(jobs).padStart(width)} ${REASONS[reason as Reason]}`,
  ]);
}

export function scenarioSummary(scenario: readonly ActionRecord[]): string {
  const switches = scenario.flatMap((action) => ('policy' in action ? `${action.policy.name} at ${action.at}` : []));
  const named = switches.length > 3 ? counted(switches.length, 'time') : `to ${listed(switches, 'and')}`;
  return `${counted(scenario.length, 'action')}${switches.length > 0 ? `, changing the policy ${named}` : ''}`;
}

type SetUp = Pick<
  Summary,
  'trace' | 'policy' | 'settings' | 'scenario' | 'processors' | 'resources' | 'jobs' | 'makespan'
>;

export function machineText(
  { options }: Pick<Trace, 'options'>,
  { processors, resources }: Pick<Summary, 'processors' | 'resources'>,
): string {
  if (resources === undefined) return counted(processors, 'processor');
  const { nodes, memory, gpus } = resources;
  const amounts = [
    counted(processors, 'CPU'),
    ...(memory ? [`${grouped(memory.total / 1024)} GB`] : []),
    ...(gpus ? [counted(gpus.total, 'GPU')] : []),
  ];
  return `${options.machine}: ${counted(nodes, 'node')} with ${listed(amounts, 'and')}`;
}

export function setUp(summary: SetUp): Fact[] {
  const { trace, policy, settings, scenario, jobs, makespan } = summary;
  const flags = changedFlags(settings);
  const measured = jobs.measured < jobs.replayed ? ` (${grouped(jobs.measured)} measured)` : '';
  const rows: (Fact | false)[] = [
    ['Log', trace.name],
    ['Policy', policyText(policy)],
    flags.length > 0 && ['Settings', flags.join(' ')],
    scenario !== undefined && ['Scenario', scenarioSummary(scenario)],
    ['Machine', machineText(trace, summary)],
    [
      'Jobs',
      `${grouped(jobs.replayed)} replayed${measured} over ${duration(makespan)}, ${grouped(totalOf(jobs.skipped))} skipped`,
    ],
    ...tallyFacts('Skipped', jobs.skipped),
    ...tallyFacts('Altered', jobs.altered),
  ];
  return rows.filter((row) => row !== false);
}

function spread({ mean, median, p95, max }: Distribution, show: (value: number) => string): string[] {
  return [mean, median, p95, max].map(show);
}

const GROUP_HEADINGS = ['jobs', 'mean wait', 'slowdown', 'bounded'];

function groupCells({ jobs, meanWait, meanSlowdown, meanBoundedSlowdown }: Group): string[] {
  if (meanWait === null || meanSlowdown === null || meanBoundedSlowdown === null) return ['0', '-', '-', '-'];
  return [grouped(jobs), duration(meanWait), figure(meanSlowdown), figure(meanBoundedSlowdown)];
}

function groupTable(heading: string, groups: readonly [string, Group][], style: Style): string[] {
  return table([[heading, ...GROUP_HEADINGS], ...groups.map(([name, group]) => [name, ...groupCells(group)])], style);
}

function userTable({ users }: Summary, most: number, style: Style): string[] {
  const rows = users
    .slice(0, most)
    .map((group) => [group.user ?? '(unknown)', ...groupCells(group), percent(group.shareOfWork)]);
  const rest =
    users.length > most ? [style.dim(`and ${counted(users.length - most, 'lighter user')}; --by-user lists all`)] : [];
  return [...table([['User', ...GROUP_HEADINGS, 'of all work'], ...rows], style), ...rest];
}

export function processorTime(work: number): string {
  return `${figure(work / 3600)} processor-hours`;
}

function outcomes(summary: Summary): Fact[] {
  const { utilisation, offeredLoad, shareBackfilled, reservations, trials, disruption, drift, throughput } = summary;
  const rows: Fact[] = [
    [
      'Utilisation',
      `${percent(utilisation)}${offeredLoad === null ? '' : `, of an offered load of ${percent(offeredLoad)}`}`,
    ],
    ['Backfilled', `${percent(shareBackfilled)} of jobs`],
  ];
  const { scarcest, fairness } = summary;
  const [fullest] = fullestFirst(summary);
  const fuller = fullest ? `; the fullest partition, ${fullest.name}, uses ${scarcestText(fullest.scarcest)}` : '';
  const { cpus, memory, gpus } = summary.resources ?? {};
  const uses = Object.entries({ CPUs: cpus, memory, GPUs: gpus }).flatMap(([name, use]) =>
    use ? `${percent(use.utilisation)} of ${name}` : [],
  );
  if (uses.length > 1 && scarcest)
    rows.splice(1, 0, ['Resources', uses.join(', ')], ['Scarcest', RESOURCES[scarcest.resource] + fuller]);
  if (fairness !== undefined) rows.push(['Fairness', `${figure(fairness)}, by ${FAIRNESS}`]);
  const ratio = summary.fidelity?.meanRatio;
  if (typeof ratio === 'number') rows.push(['Fidelity', `the mean wait is ${figure(ratio)} times the recorded one`]);
  if (reservations) {
    const { missed, requested, meanDelay, maxDelay } = reservations;
    const delays =
      meanDelay === null ? '' : `, by ${duration(meanDelay)} on average and ${duration(maxDelay ?? 0)} at most`;
    rows.push(['Reservations', `${grouped(missed)} of ${grouped(requested)} missed${delays}`]);
  }
  if (trials) {
    const lost = `${processorTime(trials.lostWork)} (${percent(trials.lostShare)} of the machine)`;
    rows.push([
      'Trials',
      `${grouped(trials.finished)} of ${grouped(trials.tried)} finished their job; the rest lost ${lost}`,
    ]);
  }
  if (disruption) {
    const { killed, cancelled, lostWork, preempted } = disruption;
    const evicted = preempted === undefined ? '' : `${counted(preempted, 'run')} preempted, `;
    rows.push([
      'Disruption',
      `${evicted}${counted(killed, 'run')} killed and ${counted(cancelled, 'job')} cancelled, losing ${processorTime(lostWork)}`,
    ]);
  }
  if (drift) {
    const way = drift.mean < 0 ? 'earlier' : 'later';
    const range = `from ${duration(drift.earliest)} to ${duration(drift.latest)}`;
    rows.push(
      ['Throughput', `${figure(throughput)} jobs a day`],
      ['Drift', `submitted ${duration(Math.abs(drift.mean))} ${way} than logged on average, ${range}`],
    );
  }
  return rows;
}
