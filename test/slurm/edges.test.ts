// Ties and boundaries in when and where a job starts. Every start here was worked out from docs/slurm.md.
import { describe, expect, test } from 'vitest';
import { dateAt, nodesFor, play, startsOf, table } from './support.ts';

const nodes = (count) => `SchedulerType=sched/builtin; NodeName=n[1-${count}] CPUs=4`;
const DAY = 86_400;

describe('the main pass', () => {
  test('is not put off by a second end', async () => {
    const jobs = [100, 101, 10].map((run) => [0, run, '-n 4']);
    expect(await startsOf(nodes(2), jobs)).toEqual([0, 0, 101]);
  });

  test('that comes round anyway serves a request, and batch_sched_delay counts from it', async () => {
    const jobs = [0, 50, 55, 70].map((submit) => [submit, 500, '-n 1']);
    expect(await startsOf(nodes(1), jobs, { params: { batch_sched_delay: 40 } })).toEqual([0, 50, 60, 100]);
  });

  test('that comes round tries the whole queue, whatever default_queue_depth is', async () => {
    const jobs = Array.from({ length: 7 }, (_, at) => [at && 10, 500, '-n 1']);
    expect(await startsOf(nodes(2), jobs, { params: { default_queue_depth: 1 } })).toEqual([0, 10, 10, 60, 60, 60, 60]);
  });

  const split = `${nodes(2)}; PartitionName=a Nodes=n1; PartitionName=b Nodes=n2`;

  test('counts partition_job_depth for each partition', async () => {
    const jobs = ['a', 'a', 'b'].map((name) => [0, 500, `-p ${name} -n 1`]);
    expect(await startsOf(split, jobs, { params: { partition_job_depth: 1 } })).toEqual([0, 60, 0]);
  });

  test('tries equal partitions in the order named', async () => {
    const jobs = ['b,a', 'a,b'].map((names) => [0, 500, `-p ${names} -n 1`]);
    expect(await nodesFor(split, jobs)).toEqual(['n2', 'n1']);
  });
});

describe('reservations and drains', () => {
  const reserved = (start, end, names) => ({
    'reservations.txt': table('Name|TimeStart|TimeEnd|NodeName', `r|${dateAt(start)}|${dateAt(end)}|${names}`),
  });
  const inside = { Reservation: 'r' };

  test.each([
    [300, 0],
    [299, 400],
  ])('with a reservation from %d, a job of 5 minutes starts at %d', async (from, start) => {
    expect(await startsOf(nodes(1), [[0, 10, '-n 1 -t 5']], { files: reserved(from, 400, 'n1') })).toEqual([start]);
  });

  test.each([
    [364 * DAY, 366 * DAY],
    [365 * DAY + 60, 0],
  ])('a job with no limit is planned for a year', async (from, start) => {
    const jobs = [
      [0, 10, '-n 1 -t 1'],
      [0, 10, '-n 1', { TimelimitRaw: 'UNLIMITED' }],
    ];
    expect(await startsOf(nodes(1), jobs, { files: reserved(from, 366 * DAY, 'n1') })).toEqual([0, start]);
  });

  test('a job that waits in a reservation blocks that, and not its partition', async () => {
    const jobs = [
      [0, 100, '-n 3', inside],
      [10, 20, '-n 4', inside],
      [20, 20, '-n 4'],
      [30, 20, '-n 1', inside],
    ];
    expect(await play(nodes(2), jobs, { files: reserved(0, 2000, 'n2') })).toMatchObject({
      starts: [0, 101, 20, 122],
      nodes: ['n2', 'n2', 'n1', 'n2'],
    });
  });

  test('a job in a reservation is ahead of the others', async () => {
    const files = { ...reserved(0, 2000, 'n2'), 'qos.txt': table('Name|GrpJobs', 'normal|1') };
    const jobs = [{}, {}, inside].map((columns, at) => [10 * at, 100, '-n 1', columns]);
    expect(await startsOf(`${nodes(2)}; AccountingStorageEnforce=limits`, jobs, { files })).toEqual([0, 202, 101]);
  });

  test('a node that comes back asks for a pass', async () => {
    const events = table('NodeName|TimeStart|TimeEnd|State|Reason', `n1|${dateAt(0)}|${dateAt(100)}|DRAIN|fan`);
    expect(await startsOf(nodes(1), [[0, 10, '-n 1']], { files: { 'events.txt': events } })).toEqual([100]);
  });
});

describe('dependencies', () => {
  const lastStart = async (jobs, options = {}) => (await startsOf(nodes(2), jobs, options)).at(-1);

  // A begin time asks for no pass, so the job starts on the next minute.
  test.each([
    ['now+50', 101],
    ['now+200', 240],
    ['now+3minutes', 240],
    ['now+2hours', 7260],
    ['now+1day', DAY + 60],
    ['now+1week', 7 * DAY + 60],
  ])('a job waits both for another to end and for --begin=%s', async (begin, start) => {
    const jobs = [
      [0, 100, '-n 1'],
      [10, 10, `-n 1 -d afterok:1 --begin=${begin}`],
    ];
    expect(await lastStart(jobs)).toBe(start);
  });

  test('a job that is cancelled before it starts frees one that waits for its start', async () => {
    const jobs = [
      [0, 100, '-n 8'],
      [10, 10, '-n 8'],
      [20, 10, '-n 1 -d after:2'],
    ];
    expect(await lastStart(jobs, { scenario: [{ at: 50, cancel: '2' }] })).toBe(101);
  });

  test.each([
    ['ann', 101],
    ['bob', 10],
  ])("a singleton waits only for its own user's jobs", async (User, start) => {
    const jobs = [
      [0, 100, '-n 1 -J fit'],
      [10, 10, '-n 1 -J fit -d singleton', { User }],
    ];
    expect(await lastStart(jobs)).toBe(start);
  });

  test('a job that runs at a switch to slurm has started, and not ended', async () => {
    const jobs = [
      [0, 100, '-n 1'],
      [20, 10, '-n 1 -d after:1'],
      [30, 10, '-n 1 -d afterok:1'],
    ];
    const options = { policy: 'fcfs', scenario: [{ at: 10, policy: 'slurm' }] };
    expect(await startsOf(nodes(2), jobs, options)).toEqual([0, 20, 101]);
  });

  test('the delay of "after" counts from the first start of a job that a failure restarted', async () => {
    const jobs = [
      [0, 500, '-n 5'],
      [200, 10, '-n 1 -d after:1+5'],
    ];
    expect(await lastStart(jobs, { scenario: [{ at: 100, failure: { duration: 20, processors: 8 } }] })).toBe(300);
  });

  test("an array's task can be named by its raw id", async () => {
    const jobs = [
      [0, 100, '-n 1', { JobID: '7_1', JobIDRaw: 8 }],
      [0, 200, '-n 1', { JobID: '7_2', JobIDRaw: 7 }],
      [10, 10, '-n 1 -d afterok:8', { JobID: 9, JobIDRaw: 9 }],
    ];
    expect(await lastStart(jobs)).toBe(101);
  });
});

describe('node choice', () => {
  const lastNodes = async (conf, ...asks) =>
    (
      await nodesFor(
        conf,
        asks.map((flags, at) => [10 * at, 500, flags]),
      )
    ).at(-1);

  test('takes the first of equal runs, and of equally tight nodes', async () => {
    expect(await lastNodes(nodes(5), '-n 4 -w n3', '-n 1')).toBe('n1');
  });

  test.each(['n1', 'n2', 'n3'])('finds the tightest node anywhere in its run: %s', async (name) => {
    expect(await lastNodes(nodes(3), `-n 2 -w ${name}`, '-n 1')).toBe(name);
  });

  test('a run suffices only if it has the nodes as well as the CPUs', async () => {
    expect(await lastNodes(nodes(4), '-n 4 -w n2', '-N 2 -n 2')).toBe('n3 n4');
  });

  test('leaves a task for each node of -N', async () => {
    // The first job has 3 CPUs on n1 and 1 on n2.
    expect(await lastNodes(nodes(2), '-N 2 -n 4', '-c 2')).toBe('n2');
    expect(await lastNodes(nodes(2), '-N 2 -n 4', '-c 1')).toBe('n1');
  });

  test('for the last node of -N, goes on in the run to one that holds the rest', async () => {
    // 4, 1, 2 and 4 CPUs are free.
    expect(await lastNodes(nodes(4), '-n 3 -w n2', '-n 2 -w n3', '-N 2 -n 6')).toBe('n1 n3');
  });

  test('under --ntasks-per-node, all nodes that can take that many are equally tight', async () => {
    const asks = ['-n 5 -w n2', '-n 2 --ntasks-per-node=2', '-n 2'].map((flags, at) => [10 * at, 500, flags]);
    expect(await nodesFor('NodeName=n[1-2] CPUs=8', asks)).toEqual(['n2', 'n1', 'n2']);
  });

  test('with -N, the largest offers must hold the job', async () => {
    // 4, 2 and 2 CPUs are free.
    const jobs = (tasks) => ['-n 2 -w n2', '-n 2 -w n3', `-N 2 -n ${tasks}`].map((flags) => [0, 100, flags]);
    expect([(await startsOf(nodes(3), jobs(6)))[2], (await startsOf(nodes(3), jobs(7)))[2]]).toEqual([0, 101]);
  });

  test('LLN goes by weight, and then by the share of CPUs that is free', async () => {
    const conf = (weight) =>
      `SelectTypeParameters=CR_Core,CR_LLN; NodeName=a CPUs=16; NodeName=b CPUs=4 Weight=${weight}`;
    // Node a has 12 of 16 free, and b 4 of 4.
    expect(await lastNodes(conf(1), '-n 4 -w a', '-n 1')).toBe('b');
    expect(await lastNodes(conf(2), '-n 4 -w a', '-n 1')).toBe('a');
  });
});
