// What the policy makes of a site's settings and tables, and what it says where they do not fit the log.
import { describe, expect, test } from 'vitest';
import { replay } from '../../src/index.ts';
import { traceFrom } from '../support/machines.ts';
import { dateAt, play, siteOf, startsOf, table } from './support.ts';

const BASE = 'SLURM_VERSION=24.05.1; SelectTypeParameters=CR_Core_Memory';
const PLAIN = `${BASE}; NodeName=n[1-2] CPUs=4 RealMemory=4000`;
const ONE = [[0, 100, '-n 1']];

describe('SchedulerParameters', () => {
  const read = async (words) => (await play(`${PLAIN}; SchedulerParameters=${words}`, ONE)).summary;

  test.each([
    ['bf_window', 43201, 1440],
    ['bf_window', 0, 1440],
    ['bf_window', 'week', 1440],
    ['bf_resolution', 3601, 60],
    ['bf_interval', 0, 30],
    ['bf_interval', -2, 30],
    ['bf_interval', 10801, 30],
    ['bf_max_job_test', 0, 500],
    ['bf_max_job_test', 1000001, 500],
    ['bf_node_space_size', 1, 0],
    ['bf_max_job_user', -1, 0],
    ['bf_max_job_start', 10001, 0],
    ['bf_max_job_array_resv', 1001, 20],
    ['bf_job_part_count_reserve', 100001, 0],
    ['bf_min_age_reserve', 2592001, 0],
    ['sched_interval', -2, 60],
    ['batch_sched_delay', -1, 3],
    ['default_queue_depth', -1, 100],
    ['default_queue_depth', '', 100],
    ['bf_window', '7-00:00:00', 7],
    ['bf_max_job_test', '2k', 2],
  ])('%s=%s is %i, with a warning', async (name, written, value) => {
    const { policy, warnings } = await read(`${name}=${written}`);
    expect(policy.params[name]).toBe(value);
    expect(warnings).toEqual([expect.stringMatching(new RegExp(`^${name} .*slurm.conf:4.* ${value}\\.$`))]);
  });

  test('the ends of a range are within it, and quotes are of no account', async () => {
    const { policy, warnings } = await read('"bf_window=43200","bf_resolution=1",sched_interval=-1');
    expect(policy.params).toMatchObject({ bf_window: 43200, bf_resolution: 1, sched_interval: -1 });
    expect(warnings).toEqual([]);
  });

  test('the first of one name counts', async () => {
    const { policy, warnings } = await read('bf_window=100,BF_WINDOW=200');
    expect(policy.params.bf_window).toBe(100);
    expect(warnings).toEqual([expect.stringContaining('twice')]);
  });

  test('bf_max_job_assoc turns bf_max_job_user off', async () => {
    const jobs = [
      [0, 100, '-n 4 -t 10'],
      [1, 10, '-n 8 -t 10'],
      [2, 10, '-n 1 -t 1'],
    ];
    expect((await startsOf(`${PLAIN}; SchedulerParameters=bf_max_job_user=1`, jobs))[2]).toBe(112);
    const { starts, summary } = await play(`${PLAIN}; SchedulerParameters=bf_max_job_user=1,bf_max_job_assoc=5`, jobs);
    expect(starts[2]).toBe(30);
    expect(summary.warnings).toContainEqual(expect.stringContaining('bf_max_job_user has no effect'));
  });
});

test.each([
  ['cpu=1000', [0, 21, 32]],
  ['cpu=-1000', [0, 32, 21]],
  ['CPU=-1e3,Mem=0.', [0, 32, 21]],
])('PriorityWeightTRES=%s', async (weights, starts) => {
  const conf = `${PLAIN}; PartitionName=p Nodes=n1 Default=YES; PriorityWeightPartition=5000; PriorityWeightTRES=${weights}`;
  const jobs = [
    [0, 20, '-n 4'],
    [1, 10, '-n 4'],
    [2, 10, '-n 3'],
  ];
  expect(await startsOf(conf, jobs)).toEqual(starts);
});

describe('limits', () => {
  const CONF = `${BASE}; AccountingStorageEnforce=limits; NodeName=n[1-5] CPUs=4 RealMemory=4000 Gres=gpu:2`;
  /** How many of twenty like jobs start at once. */
  const atOnce = async (partitions, qos, flags = '-n 1') => {
    const jobs = Array.from({ length: 20 }, () => [0, 100, `-p p ${flags}`]);
    const files = { 'qos.txt': table('Name|Flags|GrpTRES|MaxTRESPU|MaxTRESPA|MaxJobsPU', ...qos) };
    const { starts, summary } = await play(`${CONF}; ${partitions}`, jobs, { files });
    expect(summary.warnings.filter((warning) => /not modelled/.test(warning))).toEqual([]);
    return starts.filter((start) => start === 0).length;
  };
  const ALL = 'PartitionName=p Nodes=ALL';

  test.each([
    ['||cpu=14||', '-n 1', 14],
    ['Relative||cpu=14||', '-n 1', 2],
    ['Relative|cpu=50|||', '-n 1', 10],
    ['Relative|||cpu=25|', '-n 1', 5],
    ['Relative|node=40|||', '-n 1', 8],
    ['Relative|mem=15M|||', '-n 1 --mem=1000', 3],
    ['Relative|gres/gpu=45|||', '-n 1 --gres=gpu:1', 4],
    ['Relative|billing=30|||', '-n 1', 6],
    ['Relative||||7', '-n 1', 7],
    ['|billing=9|||', '-n 2', 4],
  ])('%s lets jobs of %s run %i at a time', async (row, flags, count) => {
    expect(await atOnce(ALL, [`normal|${row}`], flags)).toBe(count);
  });

  test("a partition's relative QOS is a share of that partition", async () => {
    const partition = 'PartitionName=p Nodes=n[1-3] QOS=own';
    expect(await atOnce(partition, ['normal|||||', 'own|Relative|cpu=50|||'])).toBe(6);
    // It bills 12 × 2 + 6 × 4 = 48, and a job 2.
    const weighted = `${partition} TRESBillingWeights=CPU=2,GRES/gpu=4`;
    expect(await atOnce(weighted, ['normal|||||', 'own|Relative|billing=40|||'])).toBe(9);
  });

  test("the cluster's billing counts each node in its dearest partition", async () => {
    // 2 nodes at 4 × 5 and 3 at 4 make 52.
    const partitions = `${ALL}; PartitionName=q Nodes=n[1-2] TRESBillingWeights=CPU=5`;
    expect(await atOnce(partitions, ['normal|Relative|billing=25|||'])).toBe(13);
  });

  // A job's terms are 1 for its CPU, 2 for its memory and 3 for its GPU.
  test.each([
    ['', 3],
    ['MAX_TRES', 7],
    ['MAX_TRES_GRES', 4],
  ])('with PriorityFlags=%s, a limit of 22 on billing admits %i', async (flags, count) => {
    const partition = `PriorityFlags=${flags}; ${ALL} TRESBillingWeights=CPU=1,Mem=4G,GRES/gpu=3`;
    expect(await atOnce(partition, ['normal||billing=22|||'], '-n 1 --mem=512 --gres=gpu:1')).toBe(count);
  });
});

describe('a table that does not fit the log', () => {
  const warningsOf = async (files, jobs = ONE, conf = PLAIN) => (await play(conf, jobs, { files })).summary.warnings;
  const events = (from, to) => ({ 'events.txt': table('NodeName|TimeStart|TimeEnd', `n2|${from}|${to}`) });
  const reservations = (from, to) => ({
    'reservations.txt': table('Name|TimeStart|TimeEnd|NodeName', `class|${from}|${to}|n2`),
  });

  test.each([
    ['events.txt', events],
    ['reservations.txt', reservations],
  ])('%s of another period is named', async (name, rows) => {
    const warning = `No row of ${name} falls in the log's period, 2024-03-01 to 2024-03-01. Export it for that period.`;
    expect(await warningsOf(rows(dateAt(-900), dateAt(-1)))).toEqual([warning]);
    expect(await warningsOf(rows(dateAt(101), 'Unknown'))).toEqual([warning]);
    expect(await warningsOf(rows(dateAt(-900), 'Unknown'))).toEqual([]);
    expect(await warningsOf(rows(dateAt(50), dateAt(60)))).toEqual([]);
  });

  // 09:00 UTC, when a clock in Oslo shows 10:00.
  test.each([
    ['sacct', ['JobID|Submit|ElapsedRaw|TimelimitRaw|NCPUS', '1|1709283600|7200|180|8']],
    ['a CSV', ['id,submit,runtime,procs', '1,2024-03-01T09:00:00Z,7200,8']],
    ['SWF', ['; UnixStartTime: 1709283600', '1 0 0 7200 8 -1 -1 8 7200 -1 1 1 1 1 1 1 -1 -1']],
  ])("local times need the zone of %s that isn't in them", async (_, lines) => {
    const machine = siteOf(PLAIN, events(dateAt(3500), dateAt(4200)));
    const run = async (options) => replay(await traceFrom(lines, options), { policy: 'slurm', machine });
    const [blind, placed] = [await run({}), await run({ timezone: 'Europe/Oslo' })];
    expect([blind.summary.wait.max, placed.summary.wait.max]).toEqual([0, 600]);
    expect(blind.summary.warnings.join()).toMatch(/events\.txt have no time zone.*--timezone/);
    expect(placed.summary.warnings.join()).not.toMatch(/events\.txt/);
  });

  const job = (columns) => [0, 100, '-n 1', columns];
  const ASSOC = { 'assoc.txt': table('Account|ParentName|User', 'lab|root|', 'lab||ann', 'art|root|', 'art||bo') };

  test('names that a table lacks are counted', async () => {
    const qos = { 'qos.txt': table('Name', 'normal') };
    expect(
      await warningsOf(
        qos,
        ['Normal', 'a', 'a', 'b', 'c', 'd', 'e'].map((QOS) => job({ QOS })),
      ),
    ).toEqual([expect.stringContaining('qos.txt lacks the QOS of 6 jobs: "a", "b", "c" and others.')]);
    expect(await warningsOf(ASSOC, [job({ Account: 'LAB' }), job({ Account: 'zoo' }), job({ User: 'bo' })])).toEqual([
      expect.stringContaining('assoc.txt lacks the account of 1 job: "zoo".'),
      expect.stringContaining('assoc.txt lacks the user of 1 job: "bo".'),
    ]);
    const booked = [job({ Reservation: 'class' }), job({ Reservation: 'demo' })];
    expect(await warningsOf(reservations(dateAt(0), dateAt(900)), booked)).toEqual([
      expect.stringContaining('reservations.txt lacks the reservation of 1 job: "demo".'),
    ]);
    expect(await warningsOf(qos, ONE, `${PLAIN}; PartitionName=p Nodes=ALL QOS=own`)).toEqual([
      expect.stringContaining('qos.txt lacks "own", the QOS of the partition p'),
    ]);
  });

  test('a table that is absent is named only if the settings need it', async () => {
    expect(await warningsOf({})).toEqual([]);
    expect(await warningsOf({}, ONE, `${PLAIN}; PriorityWeightQOS=1`)).toEqual([expect.stringMatching(/^qos\.txt/)]);
    expect(await warningsOf({}, ONE, `${PLAIN}; PriorityWeightFairshare=1`)).toEqual([
      expect.stringMatching(/^assoc\.txt/),
    ]);
  });

  test("another cluster's table is named", async () => {
    const files = { 'assoc.txt': table('Cluster|Account|ParentName|User', 'fir|lab|root|', 'fir|lab||ann') };
    expect(await warningsOf(files, ONE, `${PLAIN}; ClusterName=FIR`)).toEqual([]);
    expect(await warningsOf(files, ONE, `${PLAIN}; ClusterName=yew`)).toEqual([
      expect.stringContaining('assoc.txt is of the cluster "fir", but ClusterName is "yew"'),
    ]);
  });

  test.each([
    ['-n 1', {}, [/no job in the log asks for one.*AccountingStorageTRES/]],
    ['-n 1 --gres=gpu:1', {}, [/only in SubmitLine.*AccountingStorageTRES/]],
    ['-n 1', { AllocTRES: 'cpu=1,gres/gpu=1' }, []],
  ])('on nodes with GPUs, a job of %s with %o', async (flags, columns, warnings) => {
    const got = await warningsOf({}, [[0, 10, flags, columns]], `${PLAIN} Gres=gpu:2`);
    expect(got).toEqual(warnings.map((pattern) => expect.stringMatching(pattern)));
  });
});
