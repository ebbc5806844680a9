import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { holds, look } from '../../src/replay/reads.ts';
import { scratch } from '../support/cli.ts';

test("a program's second sweep sees that a package has changed since its first", () => {
  const folder = scratch();
  writeFileSync(join(folder, 'index.js'), 'module.exports = 30');
  const read = look('package', folder);
  expect(holds(read)).toBe(true);
  writeFileSync(join(folder, 'index.js'), 'module.exports = 60');
  expect(holds(read)).toBe(false);
});
