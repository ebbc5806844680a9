// What release ab6c43b wrote and said. Later releases may add keys and columns, and must keep those that are here.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root, schedsim, scratch } from './support/cli.ts';
import { rowsOf } from './support/sweeps.ts';

const fixture = (...path) => join(root, 'test/fixtures', ...path);
const textOf = (...path) => readFileSync(join(...path), 'utf8');
const messagesIn = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

function copyOf(...path) {
  const folder = scratch();
  cpSync(fixture(...path), folder, { recursive: true });
  return folder;
}

/** Without the key that names the release that wrote it. */
function figuresIn(text, key) {
  const { [key]: _, ...figures } = JSON.parse(text);
  return figures;
}

function expectSameRows(now, then, corrected = {}) {
  const [rows, earlier] = [rowsOf(now), rowsOf(then).map((row) => ({ ...row, ...corrected }))];
  const columns = Object.keys(earlier[0]);
  expect(rows).toMatchObject(earlier);
  expect(Object.keys(rows[0]).slice(0, columns.length)).toEqual(columns);
}

test('a results folder of version 2 opens whole, without its log', () => {
  const out = scratch();
  const { status, stdout, stderr } = schedsim(['report', copyOf('version-2/results'), '--out', out]);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain('larger');
  for (const table of ['results.csv', 'classes.csv', 'batches.csv'])
    expectSameRows(join(out, table), fixture('version-2/results', table));
  // That release gave verdicts on these 240 jobs, which are too few for any.
  const corrected = { periods_verdict: 'not distinguishable' };
  expectSameRows(join(out, 'ratios.csv'), fixture('version-2/results/ratios.csv'), corrected);
  const stored = textOf(fixture('version-2/results/results.json'));
  expect(JSON.parse(textOf(out, 'results.json'))).toMatchObject(figuresIn(stored, 'version'));
  expect(textOf(out, 'report.html')).toContain('Gantt chart under larger');
});

// Only users' programs read the file. The runs beside it serve only the build that did them.
test('the search that wrote a tuning.json of version 1 writes all its keys and figures again', () => {
  const out = scratch();
  const flags = '--policy multifactor --param size=-3000:3000 --param depth=1,2 --at-most longest-wait=1.2x --budget 4';
  const { status, stdout } = schedsim([
    'tune',
    fixture('version-2/log.swf'),
    ...flags.split(' '),
    '--json',
    '--out',
    out,
  ]);
  expect([status, textOf(out, 'tuning.json')]).toEqual([0, stdout]);
  expect(JSON.parse(stdout)).toMatchObject(figuresIn(textOf(fixture('tuning-1/tuning.json')), 'schedsim'));
});

test('a federation file of version 1 gives the figures that it gave', () => {
  const { stdout } = schedsim(['federate', fixture('federation-1/federation.yaml'), '--json']);
  expect(JSON.parse(stdout)).toMatchObject(figuresIn(textOf(fixture('federation-1/summary.json')), 'version'));
});

describe('in a dialogue of protocol 1, a program that says the same hears the same', () => {
  const said = (name, side) => textOf(fixture('protocol-1', `${name}.${side}.jsonl`));

  test.each(['schedule', 'score', 'pick'])('as a policy that decides by %s', (name) => {
    const cwd = copyOf('protocol-1');
    const policy = ['--policy', `exec:cat ${name}.program.jsonl; cat > heard.jsonl`, '--param', 'pause=7'];
    const ran = schedsim(['replay', 'log.swf', '--high-priority', '0.6', ...policy, '--jobs-out', 'jobs.csv'], { cwd });
    expect(ran.status, ran.stderr).toBe(0);
    expect(messagesIn(textOf(cwd, 'heard.jsonl'))).toMatchObject(messagesIn(said(name, 'schedsim')));
    expectSameRows(join(cwd, 'jobs.csv'), join(cwd, `${name}.csv`));
  });

  test('as an agent in the environment', () => {
    const { stdout } = schedsim(['env', fixture('protocol-1/log.swf')], { input: said('env', 'program') });
    const recorded = messagesIn(said('env', 'schedsim'));
    recorded.at(-1).summary.version = expect.any(String);
    expect(messagesIn(stdout)).toMatchObject(recorded);
  });
});
