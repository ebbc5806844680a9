import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { schedsim, scratch } from '../support/cli.ts';

/** Each hour busy's third job goes to calm and waits 998 s instead of 1,998, and calm's second then waits 500 s. */
function federated(hours, calmHours = hours, { wait = -1, busy = [0, 1, 2], calm = [0, 1500] } = {}) {
  const cwd = scratch();
  const write = (name, length, submits) => {
    const times = Array.from({ length }, (_, hour) => submits.map((at) => 3600 * hour + at)).flat();
    const lines = times.map((time, at) => `${at + 1} ${time} ${wait} 1000 4 -1 -1 4 1000 -1 1 1 1 -1 -1 -1 -1 -1\n`);
    writeFileSync(join(cwd, name), `; MaxProcs: 4\n${lines.join('')}`);
  };
  writeFileSync(join(cwd, 'cancel.yaml'), "- { at: 2700, cancel: '2' }");
  write('busy.swf', hours, busy);
  write('calm.swf', calmHours, calm);
  return (...flags) => schedsim(['federate', 'busy.swf', 'calm.swf', '--transfer', '1', ...flags], { cwd }).stdout;
}

test('on a few hundred jobs no site is said to gain, and the headline counts the jobs that wait longer', () => {
  const print = federated(100);
  const { sites, overall } = JSON.parse(print('--json'));
  for (const { periods } of [...sites, overall])
    expect(periods).toMatchObject({ verdict: 'not distinguishable', voided: 'too short' });
  expect(sites.map(({ waitLonger }) => waitLonger)).toEqual([0, 100]);
  const text = print();
  expect(text).toMatch(
    /busy \(33% lower\).* The log is too short to tell .* Of 500 jobs, 100 wait longer with sharing/,
  );
  expect(text).not.toMatch(/\b(gains|pays)\b/);
});

test("a gain that may come from another site's idle machine is void, and that site's loss stands", () => {
  const { sites } = JSON.parse(federated(800, 600)('--json'));
  expect(sites.map(({ periods }) => periods.voided ?? periods.verdict)).toEqual(['unequal logs', 'worse']);
});

test('no site is comparable where one finishes a job only when it is alone', () => {
  // Alone, the second of calm's four jobs ends at 2,500 s. With sharing it still runs when it is cancelled.
  const print = federated(2);
  const flags = ['--scenario', 'calm=cancel.yaml'];
  const { sites } = JSON.parse(print(...flags, '--json'));
  expect(sites.map(({ periods }) => periods.verdict)).toEqual(['not comparable', 'not comparable']);
  expect(print(...flags)).toMatch(/^Sharing leaves out 25\.0% of the work that calm runs alone\./m);
});

test("the headline says whose replay is far from its log's record", () => {
  // Alone, busy's jobs wait 0, 999 and 1,998 s, and calm's not at all.
  const [headline] = federated(2, 2, { wait: 1000 })().split('\n');
  expect(headline).toContain('The replay of calm alone holds only part of the waiting: 0.00 times the recorded mean.');
  expect(headline).not.toContain('replay of busy');
});

test('a site whose overload sharing lifts gains, by an amount that is left open', () => {
  const { sites } = JSON.parse(federated(500, 500, { busy: [0, 1, 2, 3], calm: [2500] })('--json'));
  expect(sites[0].periods).toMatchObject({ verdict: 'better', despite: 'overloaded', low: null });
});
