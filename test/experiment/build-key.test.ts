import { expect, test, vi } from 'vitest';
import * as ownPackage from '../../src/base/package.ts';
import { swept } from '../figures/experiment.ts';
import { logOf } from '../figures/support.ts';

test('a stored run is served to the build that did it, and to no other', async () => {
  const [log, store] = [await logOf(1, 'submit,procs,run', [[0, 1, 10]]), new Map()];
  const reused = [];
  for (const build of ['old', 'old', 'new']) {
    vi.spyOn(ownPackage, 'buildId').mockReturnValue(build);
    reused.push((await swept([log], ['easy'], { store })).reused);
  }
  expect(reused).toEqual([0, 1, 0]);
});
