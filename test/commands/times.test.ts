// Dates and durations stand for seconds.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadExperiment } from '../../src/experiment/file.ts';
import { readTrace, replay } from '../../src/index.ts';
import { schedsim } from '../support/cli.ts';
import { logText, storedRuns, workspace } from '../support/sweeps.ts';

// Second 0 is 25 March 2024, 00:00 in Stockholm, where the clocks go forward on the 31st.
const DATED = `; UnixStartTime: 1711321200\n; TimeZoneString: Europe/Stockholm\n${logText(1200)}`;
const printed = (cwd, ...args) => JSON.parse(schedsim([...args, '--json'], { cwd }).stdout);

test('flags and parameters in seconds take durations, and others do not', () => {
  const cwd = workspace();
  const flags = '--trial-length 2m --trial-above 1h --classes 10m,2h --reservation-lead 1d12h --param period=5m';
  expect(printed(cwd, 'replay', 'log.swf', '--policy', 'multifactor', ...flags.split(' '))).toMatchObject({
    settings: { trialLength: 120, trialAbove: 3600, classes: [600, 7200], reservationLead: 129_600 },
    policy: { params: { period: 300 } },
  });
  expect(schedsim(['replay', 'log.swf', '--processors', '2m'], { cwd }).stderr).toContain('not "2m"');
});

test('so do lists and ranges', { tags: 'slow' }, () => {
  const flags =
    '--policy multifactor --param halfLife=1d,1w --trial-length 1m:3m:2m --shake-seconds 1h --time-limit 1h';
  const { cases, design } = printed(workspace(), 'compare', 'log.swf', ...flags.split(' '));
  expect(cases.map(({ settings }) => settings.trialLength)).toEqual([60, 180]);
  expect(cases[0].policies.map(({ policy }) => policy.params.halfLife)).toEqual([86_400, 604_800]);
  expect(design.shakeSeconds).toBe(3600);
});

test('so do experiment files, and the library', async () => {
  const cwd = workspace({
    'e.yaml': `traces: [log.swf]
policies: [{ policy: multifactor, params: { period: [1m, 90] } }]
settings: { classes: [10m, 7200], trialLength: 2m, reservationLead: "1h:2h:30m" }`,
  });
  expect((await loadExperiment(join(cwd, 'e.yaml'))).experiment).toMatchObject({
    policies: [{ params: { period: [60, 90] } }],
    axes: { classes: [[600, 7200]], trialLength: [120], reservationLead: [3600, 5400, 7200] },
  });
  const { summary } = replay(await readTrace(join(cwd, 'log.swf')), { trialLength: '2m', classes: ['1h'] });
  expect(summary.settings).toMatchObject({ trialLength: 120, classes: [3600] });
});

test("a scenario's dates are on the log's own clock", () => {
  const outage = (at, start) => `- { at: ${at}, outage: { start: ${start}, duration: 2d, processors: 20 } }`;
  const cwd = workspace({
    'dated.swf': DATED,
    'dates.yaml': outage('2024-03-27', '2024-04-01 06:00'),
    'seconds.yaml': outage(2 * 86_400, 7 * 86_400 + 5 * 3600),
    'early.yaml': outage('2024-02-01', '2024-04-02'),
  });
  const [dates, seconds, none] = [['--scenario', 'dates.yaml'], ['--scenario', 'seconds.yaml'], []].map(
    (flags) => printed(cwd, 'replay', 'dated.swf', ...flags).wait,
  );
  expect(dates).toEqual(seconds);
  expect(dates).not.toEqual(none);
  const fault = (log, file) => schedsim(['replay', log, '--scenario', file], { cwd }).stderr;
  expect(fault('log.swf', 'dates.yaml')).toContain('at is the date "2024-03-27", but log.swf has no dates');
  expect(fault('dated.swf', 'early.yaml')).toContain('at (2024-02-01) is before dated.swf begins');
});

test('a Gantt chart may begin at a date', () => {
  const cwd = workspace({ 'dated.swf': DATED });
  schedsim(['sweep', 'dated.swf', '--policy', 'easy', '--gantt', '2024-03-27 06:00,12h', '--out', 'out'], { cwd });
  const [file] = storedRuns(join(cwd, 'out'));
  const { gantt } = JSON.parse(readFileSync(join(cwd, 'out/runs', file), 'utf8')).result.detail;
  expect([gantt.from, gantt.until]).toEqual([54 * 3600, 66 * 3600]);
});
