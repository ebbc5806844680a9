import { expect, test } from 'vitest';
import { parseSubmitLine } from '../../src/workload/requests/submit-line.ts';

test('a quoted value runs to the word that closes it, however far away that is', () => {
  const open = ' --wrap="a'.repeat(80_000);
  const flags = parseSubmitLine(`sbatch${open} b" -N 3`);
  expect([flags?.get('wrap'), flags?.get('nodes')]).toEqual([`${open.slice(9)} b`, '3']);
  expect(parseSubmitLine('sbatch -J " a " --comment="b c')).toEqual(
    new Map(Object.entries({ 'job-name': ' a ', comment: 'b c' })),
  );
});
