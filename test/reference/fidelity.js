// Holds replays against real clusters, through `schedsim validate`. With --write, it redoes the manual's table.
//   node test/reference/fidelity.js SHARED [--write]
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { run, runChecks, showTable } from '../support/checks.js';

const [clusters, cases] = ['clusters', 'slurm/cases'].map((folder) => join(process.argv[2], folder));
const { outcomes, scores } = await import(pathToFileURL(resolve(cases, '../sacct.mjs')));
const read = (path) => String(path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path));
const validate = (...args) => JSON.parse(run(process.execPath, ['bin/run.js', 'validate', ...args, '--json']));

const rows = [
  ['Recording', 'Jobs', 'Mean wait', '95th pct', 'Rank correlation', 'Slurm again: mean wait', 'Rank correlation'],
];

/** `again` scores a second run of the real Slurm against the first. */
function addRow(name, { jobs, fidelity }, again) {
  const figures = [...Object.values(fidelity), again?.ratio, again?.spearman].map((value) => value?.toFixed(2) ?? '');
  rows.push([name, jobs.compared.toLocaleString('en'), ...figures]);
}

function assertWithin(name, value, least, most = 1) {
  assert(value >= least && value <= most, `${name} is ${value}, and not from ${least} to ${most}`);
}

function recordedTwice(name, log, machine, second) {
  const [first, again] = [log, second].map((path) => outcomes(read(path)));
  const paired = first.map(({ key }) => again.find((job) => job.key === key));
  const validation = validate(log, '--machine', machine, '--policy', 'slurm');
  addRow(name, validation, scores(paired, first));
  assert.equal(validation.jobs.compared, first.length);
  assert.notEqual(validation.match, 'far');
}

function theta(folder, ...machine) {
  const [log, outages] = [join(clusters, 'theta/data_theta.csv.gz'), join(folder, 'outages.yaml')];
  const plain = validate(log, ...machine, '--outages-out', outages);
  assert(plain.causes.some(({ kind }) => kind === 'outages') && !plain.fitted);
  const fitted = validate(log, ...machine, '--scenario', outages);
  assert(fitted.fitted && fitted.jobs.compared === plain.jobs.compared);
  assertWithin('the mean wait', fitted.fidelity.meanRatio, 0.7, 1.25);
  return [plain, fitted];
}

await runChecks('fidelity', {
  'the bundled sample': () =>
    recordedTwice('The sample', 'traces/slurm/jobs.txt', 'traces/slurm/site', 'test/fixtures/slurm/again.txt.gz'),
  'the random workloads'() {
    for (const name of readdirSync(cases)
      .filter((found) => found.startsWith('random-'))
      .sort()) {
      const folder = join(cases, name);
      recordedTwice(
        `Random: ${name.slice(7).replaceAll('-', ' ')}`,
        join(folder, 'sacct.txt'),
        folder,
        join(folder, 'again.txt'),
      );
    }
  },
  micro() {
    const folder = join(clusters, 'micro');
    const validation = validate(join(folder, 'sacct.txt'), '--machine', folder, '--policy', 'slurm');
    const reruns = read(join(folder, 'reruns.csv')).trim().split('\n').slice(1);
    const [first, second] = [1, 2].map((column) => reruns.map((line) => ({ wait: Number(line.split(',')[column]) })));
    addRow('micro', validation, scores(second, first));
    assertWithin('the mean wait', validation.fidelity.meanRatio, 0.75, 1.25);
    assertWithin('the rank correlation', validation.fidelity.rankCorrelation, 0.65);
  },
  'Theta as a pool, with the outages that are found'(folder) {
    const [plain, fitted] = theta(folder);
    addRow('Theta, under `easy`', plain);
    addRow('Theta, with its outages (fitted)', fitted);
    addRow('ThetaGPU, under `easy`', validate(join(clusters, 'thetagpu/data_thetagpu.csv.gz'), '--processors', '24'));
  },
  'Theta on its nodes, with the outages that are found': (folder) =>
    theta(folder, '--machine', join(clusters, 'theta/machine.conf')),
});

showTable(rows, 'docs/administrators.md');
