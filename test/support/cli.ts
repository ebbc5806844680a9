import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { Host } from './host.ts';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const bin = join(root, 'bin/run.js');

/** Node reads these variables only as it starts. */
const startUpOf = (env) =>
  JSON.stringify(Object.entries(env).filter(([name]) => /^(NODE_(?!ENV)|TZ$|LANG|LC_)/.test(name)));
const USUAL_START_UP = startUpOf(process.env);

let host: Host | undefined;

/**
 * Runs the built command, by calling its `main` in a process that has it loaded already. `options` are those of
 * spawnSync, such as cwd, env and input. A command that needs streams or a start-up of its own gets a new process.
 */
export function schedsim(args, options = {}) {
  const { cwd = process.cwd(), env = process.env, ...others } = options;
  const namesStream = args.some((arg) => /^-$|\/dev\//.test(arg));
  if (namesStream || Object.keys(others).length > 0 || startUpOf(env) !== USUAL_START_UP)
    return schedsimInNewProcess(args, options);
  if (!host?.usable) host = new Host();
  return host.run(args.map(String), cwd, env);
}

/** For a test of the process itself, such as of its pipes, or of two processes giving the same bytes. */
export function schedsimInNewProcess(args, options = {}) {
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
