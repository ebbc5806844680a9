// The administrators' page, on the bundled sample. The fixtures are two more runs of its jobs on the real Slurm.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readMachine, readTrace, replay } from '../../src/index.ts';
import { validate } from '../../src/validation/validate.ts';
import { bin, root, scratch } from '../support/cli.ts';

const SAMPLE = join(root, 'traces/slurm');
const IDLE = { idleFor: 900, idleUse: 0.05 };

test(
  'the examples run, and print what the page shows',
  { tags: 'slow' },
  () => {
    const [cwd, commands] = [scratch(), scratch()];
    cpSync(SAMPLE, cwd, { recursive: true });
    symlinkSync(bin, join(commands, 'schedsim'));
    const env = { ...process.env, PATH: [commands, dirname(process.execPath), process.env.PATH].join(delimiter) };
    const page = readFileSync(join(root, 'docs/administrators.md'), 'utf8');
    const printed = [];
    for (const [, language, file, code] of page.matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)^```/gm)) {
      if (file) writeFileSync(join(cwd, file), code);
      if (language === 'text') expect(printed.at(-1)).toContain(code.trim());
      if (language !== 'sh') continue;
      const { status, stdout, stderr } = spawnSync('sh', ['-ec', code], { cwd, env, encoding: 'utf8' });
      expect(status, `${code}\n${stderr}`).toBe(0);
      printed.push(stdout);
    }
    expect(printed.length).toBeGreaterThan(5);
  },
  240_000,
);

/** Straight from the export's Submit and Start. */
function meanWaitIn(text) {
  const waits = text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('|'))
    .map((cells) => (Date.parse(`${cells[8]}Z`) - Date.parse(`${cells[6]}Z`)) / 1000);
  return waits.reduce((sum, wait) => sum + wait) / waits.length;
}

test('the replay of one recording foretells what a change did to the real Slurm', async () => {
  const before = meanWaitIn(readFileSync(join(SAMPLE, 'jobs.txt'), 'utf8'));
  const after = meanWaitIn(String(gunzipSync(readFileSync(join(root, 'test/fixtures/slurm/deeper.txt.gz')))));
  expect(after / before).toBeCloseTo(0.55, 2);
  const [trace, machine] = [await readTrace(join(SAMPLE, 'jobs.txt')), await readMachine(join(SAMPLE, 'site'))];
  const [kept, changed] = [{}, { bf_max_job_test: 1000 }].map(
    (params) => replay(trace, { machine, policy: 'slurm', params }).summary,
  );
  expect(kept.fidelity.meanRatio).toBeCloseTo(kept.wait.mean / before, 10);
  expect(Math.abs(changed.wait.mean / kept.wait.mean - after / before)).toBeLessThan(0.1);
});

test('the causes of a gap on a Slurm site: another policy, missing accounts, and what is not modelled', async () => {
  const folder = scratch();
  const conf = readFileSync(join(SAMPLE, 'site/slurm.conf'), 'utf8').replaceAll('cpu[1-6]', 'cpu[1-4]');
  writeFileSync(join(folder, 'slurm.conf'), `${conf}Licenses=solver:2\n`);
  const log = readFileSync(join(SAMPLE, 'jobs.txt'), 'utf8');
  writeFileSync(join(folder, 'jobs.txt'), log.replace(/\|[^|\n]*$/gm, ''));
  const [trace, machine] = [await readTrace(join(folder, 'jobs.txt')), await readMachine(folder)];
  const kindsUnder = (policy) => validate(replay(trace, { machine, policy }), IDLE).causes.map(({ kind }) => kind);
  expect(kindsUnder('slurm')).toEqual(['size', 'accounts', 'settings', 'shapes', 'overload']);
  expect(kindsUnder('fcfs')).toEqual(['size', 'policy', 'settings', 'shapes', 'overload']);
});
