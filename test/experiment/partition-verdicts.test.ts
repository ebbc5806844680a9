// Verdicts and headlines where partitions fare unlike. Every figure was worked out on paper.
import { describe, expect, test } from 'vitest';
import { TABLES } from '../../src/experiment/tables.ts';
import { siteOf } from '../slurm/support.ts';
import { traceFrom } from '../support/machines.ts';
import { compared } from './in-process.ts';

/** A row is partition, width, run and recorded wait. They are submitted at once, again every 10,000 s. */
const parted = (rows, count = 1) =>
  traceFrom([
    '; MaxProcs: 4',
    ...Array.from({ length: count * rows.length }, (_, at) => {
      const [partition, procs, run, wait = -1] = rows[at % rows.length];
      const submit = 10_000 * Math.floor(at / rows.length);
      return `${at + 1} ${submit} ${wait} ${run} ${procs} -1 -1 ${procs} ${run} -1 1 1 1 -1 -1 ${partition} -1 -1`;
    }),
  ]);
const machine = siteOf(
  'SelectType=select/cons_tres; NodeName=b CPUs=1; NodeName=s[1-2] CPUs=1; PartitionName=1 Nodes=b Default=YES; PartitionName=2 Nodes=s[1-2]',
);
const changed = (set) => ({ machine, whatIf: [{ label: 'new', set }] });
const LONG = [1, 1, 100_000];

describe('beside an overloaded partition', () => {
  // Partition 1 has a load of 120%. The jobs of 2 wait 0, 0 and 90 s, and on one node 0, 90 and 180 s.
  const ROWS = [[1, 1, 12_000], ...Array(3).fill([2, 1, 90])];
  const verdictsOf = ({ results, store }) =>
    [...TABLES.groups(results, store)].slice(-2).map((row) => row.at(-1) ?? row.at(-2));

  test('another has its own verdict, and the headline names the overloaded one', async () => {
    const found = await compared(await parted(ROWS, 400), changed({ 'nodes.2': '-1' }));
    expect(found.headline).toContain('More work arrives than partition 1 can do');
    expect(found.details).toContain('Who pays: partition 2 (mean wait 3.00 times as high, from 30s to 1m 30s).');
    expect(found.details.join()).not.toContain('on this log');
    expect(verdictsOf(found).sort()).toEqual(['overloaded', 'worse']);
  });

  test('it needs 1,000 jobs of its own', async () => {
    const found = await compared(await parted(ROWS, 300), changed({ 'nodes.2': '-1' }));
    expect(verdictsOf(found).sort()).toEqual(['overloaded', 'too short']);
  });

  test('it has none on a pool, where all share one queue', async () => {
    const whatIf = [{ label: 'new', load: 1.1 }];
    const found = await compared(await parted(ROWS, 400), { processors: 1, whatIf });
    expect(verdictsOf(found)).toEqual(['overloaded', 'overloaded']);
  });
});

describe("a ranking's first line says that its leader drops a small partition's work", () => {
  // The wide job is 200 of partition 2's 210 processor-seconds. The other waits 100 s for it.
  const log = () => parted([[2, 2, 100], [2, 1, 10], LONG, LONG]);
  const LOSS = 'leaves out 95.2% of the work of partition 2 that another runs, so it is not comparable in that';

  test('of cases, and the fullest has no mark', async () => {
    const options = { machine, policies: ['easy'], measure: 'slowdown', set: { 'nodes.2': ['1', '2'] } };
    const { text } = await compared(await log(), options);
    expect(text.startsWith(`nodes.2 1 ${LOSS}`)).toBe(true);
    expect(text).toMatch(/\n1 +nodes\.2 1 \* .*\n2 +nodes\.2 2 +3\.75/);
  });

  test('of arms', async () => {
    const whatIf = [
      { label: 'new', set: { 'nodes.2': '-1', 'nodes.1': '+1' } },
      { label: 'more', set: { 'nodes.2': '+1' } },
    ];
    const { text } = await compared(await log(), { machine, whatIf });
    expect(text.startsWith(`new ${LOSS}`)).toBe(true);
  });
});

describe('killed jobs are in the headline', () => {
  // A limit of a minute takes 2 of partition 2's 381 processor-seconds, so the job behind waits 60 s and not 61.
  const ROWS = [
    [2, 2, 61],
    [2, 1, 59],
    [2, 2, 50],
    [2, 2, 50],
  ];
  const options = { ...changed({ 'partition.2.MaxTime': '1m' }), overLimit: 'kill' };

  test('of a comparison, which does not say that nobody pays', async () => {
    const { headline, details, arm } = await compared(await parted(ROWS, 300), options);
    expect(arm.voided).toBeUndefined();
    expect(headline).toMatch(/^new kills 300 jobs that easy runs for longer\. new is /);
    expect(details.join()).not.toContain('clearly pays');
  });

  test('of a ranking', async () => {
    const whatIf = [...options.whatIf, { label: 'more', set: { 'nodes.1': '+1' } }];
    const { text } = await compared(await parted(ROWS), { ...options, whatIf });
    expect(text).toMatch(/^new kills 1 job that another runs for longer\. new ranks first/);
  });
});

test('a headline has the whole machine and one partition against the record, and the rest follow', async () => {
  // A node more saves 1,000 s in partition 1 and 90 s in partition 2. The log records far longer waits in both.
  const log = await parted([...Array(2).fill([1, 1, 1000, 9000]), ...Array(3).fill([2, 1, 90, 300])]);
  const { headline, details } = await compared(log, changed({ 'nodes.2': '+1', 'nodes.1': '+1' }));
  expect(headline).toMatch(/^new lowers the mean wait by 3m 38s, .* of partition 1 by 8m 20s/);
  expect(headline).not.toContain('partition 2');
  expect(details.join()).toContain('new lowers the mean wait of partition 2 by 30s');
});
