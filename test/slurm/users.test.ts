import { expect, test } from 'vitest';
import { play, table } from './support.ts';

test("a user's limits hold however the log spells the name", async () => {
  const files = {
    'assoc.txt': table('Account|User|ParentName|Share|MaxJobs', 'root|||1|', 'lab||root|1|', 'lab|ann||1|1'),
  };
  const jobs = [0, 0].map((submit) => [submit, 100, '-t 2', { User: 'Ann' }]);
  const { starts, summary } = await play('AccountingStorageEnforce=limits; NodeName=n1 CPUs=2', jobs, { files });
  expect(starts).toEqual([0, 101]);
  expect(summary.warnings.join()).not.toContain('lacks the user');
});
