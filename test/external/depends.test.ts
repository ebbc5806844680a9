// A stored run of a Python policy is served only while all the code and variables that it used are the same.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { schedsim } from '../support/cli.ts';
import { hasPython } from '../support/python.ts';
import { logText, rowsOf, workspace } from '../support/sweeps.ts';

const POLICY = `import os, runpy, sys
variable = int(os.environ.get("PLACE", 0))
import schedsim
project = os.path.dirname(os.path.dirname(__file__))
sys.path += [os.path.join(project, "lib"), os.path.join(project, "venv", "site-packages")]
import helper, installed
by_path = runpy.run_path(os.path.join(project, "lib", "by_path.py"))["place"]

def pick(view):
    import late
    try:
        from optional import place
    except ImportError:
        place = 0
    return view.choices[-((helper.place + installed.place + by_path + variable + late.place + place) % 2)]

schedsim.serve(pick=pick, files=[])`;

const MODULES = ['lib/helper.py', 'lib/late.py', 'lib/by_path.py', 'venv/site-packages/installed/__init__.py'];

test.skipIf(!hasPython())('a change in any of them makes a new run', async () => {
  const cwd = workspace({ 'log.swf': logText(100) });
  const write = (path, text) => {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  };
  const swept = async (more = {}) => {
    const args = [
      'sweep',
      'log.swf',
      '--policy',
      'easy',
      '--policy',
      'policies/mine.py',
      '--out',
      'results',
      '--workers',
      '1',
    ];
    const { status, stdout, stderr } = await schedsim(args, { cwd, env: { ...process.env, ...more } });
    expect(status, stderr).toBe(0);
    // Picking the first job is EASY.
    const isEasy = rowsOf(join(cwd, 'results/results.csv'))[1].slowdown_ratio === 0;
    return [Number(/(\d+) runs? done/.exec(stdout)?.[1] ?? 0), isEasy];
  };
  write('policies/mine.py', POLICY);
  for (const path of MODULES) write(path, 'place = 0');
  expect(await swept()).toEqual([2, true]);
  expect(await swept({ UNREAD: '1' })).toEqual([0, true]);
  for (const [at, path] of MODULES.entries()) {
    write(path, 'place = 1');
    expect(await swept(), path).toEqual([1, at % 2 === 1]);
  }
  expect(await swept({ PLACE: '1' })).toEqual([1, false]);
  write('venv/site-packages/optional.py', 'place = 1');
  expect(await swept({ PLACE: '1' })).toEqual([1, true]);
  write('other/late.py', 'place = 0');
  expect(await swept({ PLACE: '1', PYTHONPATH: join(cwd, 'other') })).toEqual([1, false]);
});

test.skipIf(!hasPython())('so does a new variable, if the policy has copied them all', async () => {
  const policy = `import os, sys, schedsim
sys.path.append(None)
try:
    import not_installed
except ImportError:
    place = int(dict(os.environ).get("PLACE", 0))
schedsim.serve(pick=lambda view: view.choices[place], files=[])`;
  const cwd = workspace({ 'log.swf': logText(100), 'mine.py': policy });
  const swept = (more) => {
    const args = ['sweep', 'log.swf', '--policy', 'easy', '--policy', 'mine.py', '--out', 'results'];
    expect(schedsim(args, { cwd, env: { ...process.env, ...more } }).status).toBe(0);
    return rowsOf(join(cwd, 'results/results.csv'))[1].slowdown_ratio === 0;
  };
  expect([swept({}), swept({ PLACE: '-1' })]).toEqual([true, false]);
});
