import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { grid } from '../../examples/shared/picture.js';
import { deviation, mean } from '../../examples/shared/statistics.js';
import { root, scratch } from '../support/cli.ts';

const read = (...path) => readFileSync(join(...path), 'utf8');

function example(name, flags) {
  const cwd = scratch();
  const args = [join(root, 'examples', name, 'run.js'), ...flags.split(' ')];
  return { ...spawnSync(process.execPath, args, { cwd, encoding: 'utf8' }), cwd };
}

const COMMANDS = {
  agents: ['--steps 5', "Rollbacks in the paper's example: 1 of A, 0 of B"],
  dilemma: ['--steps 10', 'All at once: 9548 cooperators after 10 steps'],
  erosion: ['--seed 2', 'Stabilised again: developed share 1.00'],
  flockers: ['--steps 5 --birds 1', 'Step 5: no live neighbours'],
  heatbugs: ['--side 4 --bands 2 --bugs 2000 --steps 3 --executor barrier --threads 2', 'Step 3: mean heat 31776'],
  horizons: ['--steps 5 --birds 1', 'Foreign states fetched: 0% in all'],
  phold: ['--executor sequential', '101748 messages handled before time 100'],
  society: ['--steps 1 --list splay --sublists 4', 'Synchronous, at the end: mean share 0.16, deviation 0.000'],
  swarm: ['--agents 4', '64 of all 64 agents have gathered'],
};

test.each(readdirSync(join(root, 'examples')).filter((name) => existsSync(join(root, 'examples', name, 'model.js'))))(
  'the command of %s prints its figures and draws its picture',
  (name) => {
    const [flags, printed] = COMMANDS[name];
    const { status, stdout, stderr, cwd } = example(name, flags);
    expect(status, stderr).toBe(0);
    expect(stdout).toContain(printed);
    expect(read(cwd, `schedsim-${name}.svg`)).toMatch(/^<svg .*<path d="M\d.*<\/svg>\n$/s);
    expect(stdout + read(cwd, `schedsim-${name}.svg`)).not.toMatch(/NaN|undefined|Infinity/);
  },
);

test.each([
  ['--step 5', 'Each of these takes a value: --birds, --side, --strips, --steps, --executor'],
  ['--steps 0', '--steps must be a whole number from 1 up, not "0"'],
  ['--seed many', 'many'],
  ['--strips 15', 'a strip must be at least 10.7 wide'],
  ['--steps 1 --out nowhere/birds.svg', 'nowhere/birds.svg'],
])('%s is refused', (flags, message) => {
  const { status, stderr, cwd } = example('flockers', flags);
  expect(stderr).toMatch(/^flockers: /);
  expect(stderr).toContain(message);
  expect([status, readdirSync(cwd)]).toEqual([1, []]);
});

test('--help gives the sizes with their defaults', () => {
  expect(example('dilemma', '--help').stdout).toMatch(/^--side 99\n--steps 200\n--executor/);
});

test("the manual shows Flockers' own code and picture, and its program runs", { tags: 'slow' }, () => {
  const [shown, program] = [...read(root, 'docs/kernel.md').matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);
  expect(read(root, 'examples/flockers/model.js')).toContain(shown);
  const { cwd } = example('flockers', '--executor optimistic --threads 2');
  expect(read(cwd, 'schedsim-flockers.svg')).toBe(read(root, 'docs/flockers.svg'));
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/schedsim'));
  symlinkSync(join(root, 'examples'), join(cwd, 'examples'));
  writeFileSync(join(cwd, 'main.mjs'), program);
  const { stdout, stderr } = spawnSync(process.execPath, ['main.mjs'], { cwd, encoding: 'utf8' });
  expect(stripVTControlCharacters(stdout), stderr).toBe('500\n');
});

test('means, deviations and grids', () => {
  expect([mean, deviation].map((measure) => measure([2, 4, 4, 4, 5, 5, 7, 9]))).toEqual([5, 2]);
  expect(grid(2, (cell) => (cell === 2 ? 'red' : 'blue'))).toMatch(/"M0 0.5H2M1 1.5H2"[^>]*blue.*"M0 1.5H1"[^>]*red/);
});
