import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compare, readTrace, replay } from '../../src/index.ts';
import { schedsim } from '../support/cli.ts';
import { workspace } from '../support/sweeps.ts';

const JOB = '1 0 0 10 1 -1 -1 1 10 -1 1 1 1 -1 1 1 -1 -1\n';
const HOUR = 3600;
/** Second 0 is noon of 30 March 2024 in Berlin, whose clocks go forward that night. */
const HEADER = '; MaxProcs: 1\n; UnixStartTime: 1711796400\n; TimeZoneString: Europe/Berlin\n';

/** The one job waits until `opens`, so its wait is that parameter's value. */
const dated = () =>
  workspace({
    'log.swf': HEADER + JOB,
    'undated.swf': `; MaxProcs: 1\n${JOB}`,
    'gate.mjs': `export default { name: 'gate', params: { opens: { default: 0, min: 0 } },
      schedule(context) { for (const job of context.queue) context.hold(job, context.params.opens); } };`,
    'switch.yaml': '- { at: 0, policy: ./gate.mjs, params: { opens: 2024-03-31 } }',
  });
const json = (cwd, ...words) => JSON.parse(schedsim([...words, '--json'], { cwd }).stdout);

test("a date for a parameter is seconds on the log's clock, in a flag and in a scenario", () => {
  const cwd = dated();
  expect(json(cwd, 'replay', 'log.swf', '--policy', './gate.mjs', '--param', 'opens=2024-03-30 14:30')).toMatchObject({
    policy: { params: { opens: 2.5 * HOUR } },
    wait: { max: 2.5 * HOUR },
  });
  expect(json(cwd, 'replay', 'log.swf', '--scenario', 'switch.yaml').wait.max).toBe(12 * HOUR);
});

test('an experiment takes lists and ranges of dates, beside numbers and durations', { tags: 'slow' }, async () => {
  const cwd = dated();
  const flags = ['--param', 'opens=1h,2024-03-31:2024-04-02:2d,2024-03-30 14:30', '--what-if', 'opens=2024-04-01'];
  const { cases } = json(cwd, 'compare', 'log.swf', '--policy', './gate.mjs', ...flags);
  expect(cases[0].policies.map(({ label, wait }) => [label, wait.max / HOUR])).toEqual([
    ['gate opens=3600', 1],
    ['gate opens=2024-03-31', 12],
    ['gate opens=2024-04-02', 59],
    ['gate opens=2024-03-30 14:30', 2.5],
    ['gate opens=3600 with opens=2024-04-01', 35],
  ]);
  const options = { policies: [join(cwd, 'gate.mjs')], params: { opens: ['2024-03-31', '2024-04-01'] }, workers: 1 };
  const compared = await compare(await readTrace(join(cwd, 'log.swf')), options);
  expect(compared.cases[0].policies.map(({ wait }) => wait.max / HOUR)).toEqual([12, 35]);
});

test('a date that cannot be meant is refused', async () => {
  const cwd = dated();
  const [trace, undated] = await Promise.all(['log.swf', 'undated.swf'].map((name) => readTrace(join(cwd, name))));
  const policy = { name: 'mine', params: { opens: { default: 0, min: 0 } } };
  expect(() => replay(undated, { policy, params: { opens: '2024-03-31' } })).toThrow('has no dates');
  expect(() => replay(trace, { policy, params: { opens: '2024-03-01' } })).toThrow('at least 0');
  expect(() => replay(trace, { policy: 'multifactor', params: { maxAge: '2024-03-31' } })).toThrow('takes no date');
  await expect(compare(trace, { load: '2024-03-31' })).rejects.toThrow('load must be');
  await expect(compare(trace, { policies: [policy], params: { opens: '2024-03-31:2024-04-02:5h' } })).rejects.toThrow(
    'whole days',
  );
});
