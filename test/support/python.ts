import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const works = (python, code) => spawnSync(python, ['-c', code]).status === 0;

export const hasPython = () => works('python3', 'import sys; assert sys.version_info >= (3, 9)');

/** A Python that has a package. Debian's packages are for its own, which need not be the first on the PATH. */
export const pythonWith = (name) =>
  ['python3', '/usr/bin/python3'].find((python) =>
    works(python, `from importlib.util import find_spec; assert find_spec('${name}')`),
  );

/** Runs a program that imports the package, and gives what it prints, as JSON. */
export function runPython(cwd, code, python = 'python3') {
  writeFileSync(join(cwd, 'program.py'), code);
  const env = { ...process.env, PYTHONPATH: fileURLToPath(new URL('../../python', import.meta.url)) };
  const { status, stdout, stderr } = spawnSync(python, ['-B', 'program.py'], { cwd, env, encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
