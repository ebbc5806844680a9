// The manual's examples. A code block with a file's name is written to that file, and each `sh` block is run.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { traceOf } from '../src/authoring/cases.ts';
import { replay } from '../src/index.ts';
import { bin, root, schedsim, scratch } from './support/cli.ts';
import { hasPython, pythonWith, runPython } from './support/python.ts';
import { testEach } from './support/slow.ts';
import { rowsOf } from './support/sweeps.ts';
import { byHand } from './support/workloads.ts';

const read = (path) => readFileSync(join(root, path), 'utf8');

function runExamples(name) {
  const folder = scratch();
  const commands = scratch();
  symlinkSync(bin, join(commands, 'schedsim'));
  if (name === 'library' || name === 'python') {
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(root, join(folder, 'node_modules/schedsim'));
  }
  const env = { ...process.env, PATH: [commands, dirname(process.execPath), process.env.PATH].join(delimiter) };
  const blocks = [...read(`docs/${name}.md`).matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)^```/gm)];
  for (const [, language, file, code] of blocks) {
    if (file) writeFileSync(join(folder, file), code);
    if (language !== 'sh') continue;
    const { status, stderr } = spawnSync('sh', ['-ec', code], { cwd: folder, env, encoding: 'utf8' });
    expect(status, `${code}\n${stderr}`).toBe(0);
  }
  expect(readdirSync(folder).some((file) => file.startsWith('log.'))).toBe(true);
  return folder;
}

testEach(
  ['writing-policies', 'scenarios', 'comparing', 'sweeps', 'tuning', 'library', 'nodes', 'federations'],
  (name) => name !== 'scenarios',
)('the examples of docs/%s.md run', (name) => {
  runExamples(name);
});

test.skipIf(!hasPython())(
  'the examples of docs/python.md run, and pandas reads their results',
  { tags: 'slow' },
  ({ skip }) => {
    const folder = runExamples('python');
    skip(!pythonWith('pandas'), 'pandas is not installed');
    const shown =
      'import json\nfrom frame import runs\nprint(json.dumps([list(runs.policy), list(runs.slowdown_ratio)]))';
    const ratios = rowsOf(join(folder, 'results/results.csv')).map((row) => row.slowdown_ratio);
    expect(runPython(folder, shown, pythonWith('pandas'))).toEqual([['easy', 'patient', 'patient'], ratios]);
  },
);

test('the worked picture of multiple queues is what the engine gives', () => {
  const hours = [
    [0, 2, 4],
    [0, 4, 6],
    [0, 4, 5],
    [1, 3, 1],
    [1, 2, 2],
  ];
  const trace = traceOf(byHand(4, ...hours.map(([submit, procs, run]) => [submit * 3600, procs, run * 3600])));
  const results = ['easy', 'multiqueue'].map((policy) => replay(trace, { policy }));
  const letterAt = (result, processor, time) =>
    [...result.jobs()].flatMap(({ start, end, procs }, at) =>
      start <= time && time < end ? Array(procs).fill('ABCde'[at]) : [],
    )[processor] ?? '.';
  const row = (result, processor) =>
    Array.from({ length: 16 }, (_, hour) => letterAt(result, processor, hour * 3600)).join('');
  const picture = [0, 1, 2, 3]
    .map((processor) => results.map((result) => row(result, processor)).join('    '))
    .join('\n');
  const [easy, multiqueue] = results.map(({ summary }) => summary.slowdown.mean.toFixed(2));
  expect(read('docs/policies.md')).toContain(picture);
  expect(read('docs/policies.md')).toContain(`from ${easy} to ${multiqueue}`);
});

test('the examples of docs/sizing.md print what it shows', { tags: 'slow' }, () => {
  const blocks = [...read('docs/sizing.md').matchAll(/^```sh\nschedsim (.*)\n```\n\n```text\n([\s\S]*?)^```/gm)];
  expect(blocks).toHaveLength(2);
  for (const [, command, shown] of blocks) {
    const { stdout, stderr } = schedsim(command.split(' '), { cwd: root });
    const joined = (text) => text.replace(/\s+/g, ' ');
    expect(joined(stdout), stderr).toContain(joined(shown));
  }
});

test('every link between the pages leads somewhere', () => {
  const pages = [
    'README.md',
    ...readdirSync(join(root, 'docs'))
      .filter((file) => file.endsWith('.md'))
      .map((file) => `docs/${file}`),
  ];
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .filter(([, target]) => !existsSync(join(root, dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
});
