import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { onTestFinished, vi } from 'vitest';
import { FOLDER_FILES } from '../../src/experiment/folder.ts';
import { plainSwf } from '../../src/formats/swf/plain.ts';
import { generateJobs } from '../../src/workload/generator/generate.ts';
import { bin, scratch } from './cli.ts';

export function logText(jobs = 1200, seed = 5) {
  return [...plainSwf(['MaxProcs: 32'], generateJobs({ jobs, processors: 32, load: 0.7, users: 6, seed }))].join('');
}

/** A scratch folder with log.swf and the other files in it. */
export function workspace(files = {}) {
  const cwd = scratch();
  for (const [name, text] of Object.entries({ 'log.swf': logText(), ...files })) writeFileSync(join(cwd, name), text);
  return cwd;
}

/**
 * A policy like sjbf, whose runs with `turn` over 2 stand still for as long as the file `gate` exists, having first made
 * the file `gate.reached`. That lets a test stop a sweep midway without timing anything.
 */
export function gatedPolicy(gate) {
  return `import { existsSync, writeFileSync } from 'node:fs';
import { order } from './order.mjs';
export default { name: 'gated', params: { turn: 0 }, backfillOrder: order, depth({ turn }) {
  if (turn > 2 && existsSync(${JSON.stringify(gate)})) writeFileSync(${JSON.stringify(`${gate}.reached`)}, '');
  while (turn > 2 && existsSync(${JSON.stringify(gate)})) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  return turn;
} };`;
}

export function gatedWorkspace() {
  const gate = join(scratch(), 'gate');
  const cwd = workspace({
    'gated.mjs': gatedPolicy(gate),
    'order.mjs': 'export const order = (a, b) => a.estimate - b.estimate;',
  });
  const grid = [
    'sweep',
    'log.swf',
    '--policy',
    'easy',
    '--policy',
    './gated.mjs',
    '--param',
    'turn=1:4',
    '--load',
    '1,1.2',
  ];
  return { cwd, gate, grid };
}

/** Starts a process that ends with the test, if not before. */
export function background(command, args, options = {}) {
  const child = spawn(command, args, options);
  const output = { text: '' };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => Object.assign(output, { text: output.text + chunk }));
  const ended = once(child, 'close').then(([status, signal]) => status ?? signal);
  const kill = (signal = 'SIGKILL') => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(() => kill());
  return { output, ended, kill };
}

export const schedsimInBackground = (args, options) => background(process.execPath, [bin, ...args], options);

export const until = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 25 });

export const storedRuns = (folder) =>
  existsSync(join(folder, 'runs')) ? readdirSync(join(folder, 'runs')).filter((file) => file.endsWith('.json')) : [];

export const outputsOf = (folder) =>
  Object.fromEntries(FOLDER_FILES.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

export const rowsOf = (path) =>
  Papa.parse(readFileSync(path, 'utf8'), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
