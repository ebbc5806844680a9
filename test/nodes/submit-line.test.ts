import { expect, test } from 'vitest';
import { parseSubmitLine } from '../../src/workload/requests/submit-line.ts';
import { lines, read } from '../formats/support.ts';

test('a quoted value runs to the word that closes it, however far away that is', () => {
  const open = ' --wrap="a'.repeat(80_000);
  const flags = parseSubmitLine(`sbatch${open} b" -N 3`);
  expect([flags?.get('wrap'), flags?.get('nodes')]).toEqual([`${open.slice(9)} b`, '3']);
  expect(parseSubmitLine('sbatch -J " a " --comment="b c')).toEqual(
    new Map(Object.entries({ 'job-name': ' a ', comment: 'b c' })),
  );
});

test("a long list of dependencies does not make sacct's output look like Grid Engine's", async () => {
  const row = `1|2024-03-20T08:00:00|5|1|sbatch -d afterok${':101'.repeat(20)} run.sh`;
  expect((await read(lines('JobID|Submit|ElapsedRaw|NCPUS|SubmitLine', row))).format).toBe('sacct');
});
