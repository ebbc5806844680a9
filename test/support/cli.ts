import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const bin = join(root, 'bin/run.js');

/** Runs the built command. `options` are those of spawnSync, such as cwd, env and input. */
export function schedsim(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    ...options,
  });
  return { status, stdout, stderr };
}

/** A folder outside the checkout that lasts as long as the current test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'schedsim-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
