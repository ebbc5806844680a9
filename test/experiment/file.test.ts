import { join } from 'node:path';
import { expect, test } from 'vitest';
import { experimentJsonSchema, loadExperiment } from '../../src/experiment/file.ts';
import { planFor } from '../../src/experiment/plan.ts';
import { schedsim } from '../support/cli.ts';
import { workspace } from '../support/sweeps.ts';

const load = (text) => loadExperiment(join(workspace({ 'e.yaml': text }), 'e.yaml'));
const BASE = 'traces: [log.swf]\npolicies: [easy]\n';

test('the published JSON Schema is the one that files are checked by', async () => {
  await expect(`${JSON.stringify(experimentJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../schemas/experiment.schema.json',
  );
});

test('a variant overrides a trace, which overrides the rest, and lists are crossed', async () => {
  const { experiment } = await load(`
traces: [a.swf, { trace: b.swf, label: B, settings: { processors: 8, seed: 2 } }]
policies: [easy, { policy: multifactor, params: { depth: "1:2", size: 5 } }, multifactor]
settings: { seed: 1, classes: [10, 20] }
variants:
  - { name: plain }
  - { name: more, settings: { seed: 3, classes: [[5], [6, 7]] } }`);
  const { cells, arms } = planFor(experiment)([{}, {}]);
  expect(cells.map(({ label, settings }) => [label, settings.seed, settings.processors])).toEqual([
    ['a.swf, plain', 1, undefined],
    ['a.swf, more, classes 5', 3, undefined],
    ['a.swf, more, classes 6,7', 3, undefined],
    ['B, plain', 2, 8],
    ['B, more, classes 5', 3, 8],
    ['B, more, classes 6,7', 3, 8],
  ]);
  expect(arms.map(({ label }) => label)).toEqual([
    'easy',
    'multifactor (1) depth=1',
    'multifactor (1) depth=2',
    'multifactor (2)',
  ]);
});

test.each([
  ['- easy', 'an experiment must have the fields traces and policies'],
  ['traces: [log.swf]', 'policies is missing'],
  ['traces: log.swf\npolicies: [easy]', 'traces must be a list, not "log.swf"'],
  ['traces: []\npolicies: [easy]', 'traces must not be empty'],
  [`${BASE}version: 2`, 'reads experiments of version 1, not 2'],
  [`${BASE}load: 2`, 'an experiment has no field "load"; write load, under settings'],
  [`${BASE}settings: { high-priority: 1 }`, 'settings has no field "high-priority"; write highPriority'],
  [`${BASE}settings: { load: [1, 0] }`, 'settings.load[1] must be a number from 0.001 to 1000, not 0'],
  [
    `${BASE}variants: [{ name: a, settings: { load: "0:2" } }]`,
    'variants[0].settings.load must be a number from 0.001',
  ],
  [`${BASE}replications: 1`, 'replications must be 0, or a whole number'],
  ['traces: [{ trace: a, read: { format: xml } }]\npolicies: [easy]', 'traces[0].read.format must be swf, sacct'],
  ['traces: [a]\npolicies: [easy, best]', 'policies[1]: there is no policy "best"'],
  ['traces: [a]\npolicies: [{ policy: easy, params: { depth: 1 } }]', 'policies[0].params has no field "depth"'],
])('%j is refused with its path', async (text, message) => {
  await expect(load(text)).rejects.toThrow(message);
});

test('a flag that the file would override is refused', () => {
  expect(schedsim(['sweep', 'e.yaml', '--load', '2'], { cwd: workspace({ 'e.yaml': BASE }) }).stderr).toContain(
    '--load cannot be given with an experiment file',
  );
});
