// What `schedsim inspect` prints.
import { counted, duration, figure, grouped, percent } from '../../base/text.ts';
import type { Waiting } from '../../validation/waiting.ts';
import type { Profile } from '../../workload/profile.ts';
import { totalOf } from '../../workload/reasons.ts';
import { classLabel } from '../../workload/workload.ts';
import { waitingLines } from '../validation/text.ts';
import type { Style } from './style.ts';
import { tallyFacts } from './summary.ts';
import { facts, orDash, page, table, warningLines } from './table.ts';

export function profileFacts(profile: Profile): [string, string][] {
  const { trace, jobs, weeklyArrivals: weeks, crashed, offeredLoad } = profile;
  const busiest = weeks.reduce((most, arrivals) => Math.max(most, arrivals), 0);
  const whole = weeks.slice(0, -1);
  const mean = whole.reduce((sum, arrivals) => sum + arrivals, 0) / whole.length;
  const weekly =
    weeks.length === 1
      ? 'all within a week'
      : `${grouped(mean)} in a whole week on average, and ${grouped(busiest)} in the busiest`;
  return [
    ['Log', `${trace.name} (${trace.format})`],
    ['Machine', counted(profile.processors, 'processor')],
    [
      'Jobs',
      `${grouped(jobs.usable)} usable over ${duration(profile.span)}, ${grouped(totalOf(jobs.skipped))} skipped`,
    ],
    ...tallyFacts('Skipped', jobs.skipped),
    ...tallyFacts('In a replay', jobs.altered),
    ['Users', profile.users > 0 ? grouped(profile.users) : 'not logged'],
    ['Arrivals', weeks.length > 0 ? weekly : '-'],
    ['Offered load', orDash(offeredLoad, percent)],
    ['Crashed', `${counted(crashed, 'job')} with an estimate over 1,000s ran for under 180s`],
  ];
}

export function profileTables(profile: Profile): string[][][] {
  const rows = [
    ['Run time (s)', profile.run],
    ['Estimate (s)', profile.estimate],
    ['Recorded wait (s)', profile.wait],
    ['Processors', profile.procs],
  ] as const;
  const exact = (value: number): string => grouped(value, Number.isInteger(value) ? 0 : 2);
  return [
    [
      ['', 'jobs', 'mean', 'median', 'max', 'CV'],
      ...rows.map(([name, { jobs, mean, median, max, cv }]) => [
        name,
        ...[jobs, mean, median, max].map((value) => orDash(value, exact)),
        orDash(cv, figure),
      ]),
    ],
    [
      ['Class', 'jobs by run', 'by estimate', 'work by run'],
      ...profile.classes.map((jobClass) => [
        classLabel(jobClass),
        ...[jobClass.shareByRun, jobClass.shareByEstimate, jobClass.shareOfWork].map((share) => orDash(share, percent)),
      ]),
    ],
  ];
}

export function profileText(profile: Profile, style: Style, waiting: readonly Waiting[] = []): string {
  const header = profile.trace.header.filter((line) => line.trim() !== '').map((line) => [line.replaceAll('\t', ' ')]);
  return page(
    header.length > 0 ? table([['Header'], ...header], style) : [],
    facts(profileFacts(profile), style),
    ...profileTables(profile).map((rows) => table(rows, style)),
    waitingLines(waiting, style),
    warningLines(profile.warnings, style),
  );
}
