// What Slurm's exports state beyond times and widths, and the forms other than sacct's tables.
import { describe, expect, test } from 'vitest';
import { packTrace, unpackTrace } from '../../src/experiment/distributed/parcel.ts';
import { jobcompLine, slurmJob } from './records.js';
import { lines, read, refusal, rows, stated } from './support.ts';

const T = 1_714_644_000;
const JOB = { id: 7, submit: T, start: T + 60, end: T + 660, procs: 8, estimate: 1800, user: 'ann' };
const at = (time) => `2024-05-02T${time}:00`;

describe("sacct's tables", () => {
  const table = (names, ...cells) =>
    lines(`JobID|Submit|Elapsed|NCPUS|${names}`, ...cells.map((text, row) => `${row + 1}|${T}|01:00|8|${text}`));

  test.each([
    ['ReqMem', '2Gc', { memoryPerCore: 2048 }],
    ['ReqMem', '500Mn', { memoryPerNode: 500 }],
    ['ReqMem', '2147484148Mn', { memoryPerCore: 500 }],
    ['ReqMem', '1.50G', { memory: 1536 }],
    ['ReqMem', '0?', {}],
    [
      'ReqTRES',
      'cpu=6,gres/gpu:a100=4,mem=1T,node=2',
      { cores: 6, gpus: 4, gpuType: 'a100', memory: 2 ** 20, nodes: 2 },
    ],
    ['AllocTRES', 'gres/gpu=3,gres/gpumem=8G,mem=2G', { allocatedGpus: 3, allocatedMemory: 2048 }],
    ['ReqNodes|ReqGRES', '3|gpu:v100:2', { nodes: 3, gpus: 6, gpuType: 'v100' }],
    [
      'JobIDRaw|QOS|Reservation|State',
      '90|high|demo|CANCELLED by 5',
      { rawId: 90, qos: 'high', reservation: 'demo', state: 'CANCELLED' },
    ],
    [
      'Constraints|Reservation|Flags|Priority|SubmitLine',
      'a|b||||sbatch -C a|b x',
      { features: 'a|b', submitLine: 'sbatch -C a|b x' },
    ],
  ])('keep %s of %s', async (names, cells, expected) => {
    expect(stated(await read(table(names, cells)))).toEqual([{ allocatedCores: 8, ...expected }]);
  });

  test('leave out, and say so, a request whose ends are unclear', async () => {
    const trace = await read(table('Constraints|Reservation|Comment', 'a|b|c|d'));
    expect([stated(trace), trace.warnings]).toEqual([[{ allocatedCores: 8 }], [expect.stringContaining('On line 2')]]);
  });

  test('keep their details in a parcel for workers, and in shared memory', async () => {
    const trace = await read(table('ReqMem|Constraints', '|', '1G|ib', '|'));
    expect(stated(await unpackTrace(await packTrace(trace))).map(({ memory, features }) => [memory, features])).toEqual(
      [
        [undefined, undefined],
        [1024, 'ib'],
        [undefined, undefined],
      ],
    );
    expect([trace.records.memory.buffer, trace.records.gpus]).toEqual([expect.any(SharedArrayBuffer), undefined]);
  });

  const history = (...cells) =>
    lines(
      'JobID|Submit|Eligible|Start|End|Suspended|NCPUS|State',
      ...cells.map(([id, submit, eligible, start, end, ...rest]) =>
        [id, ...[submit, eligible, start, end].map((time) => (time ? at(time) : 'Unknown')), ...rest].join('|'),
      ),
    );

  test('a held job arrives when it became eligible, but never after its start', async () => {
    const text = history(
      [1, '10:00', '10:30', '10:40', '10:50', '00:00:00', 1, 'COMPLETED'],
      [2, '10:01', '', '10:05', '10:50', '00:15:00', 1, 'COMPLETED'],
      [3, '10:02', '10:09', '10:04', '10:05', '00:00:00', 1, 'COMPLETED'],
    );
    expect(rows(await read(text), 'submit', 'wait', 'run', 'submitted', 'eligible')).toEqual([
      [1800, 600, 600, 0, 1800],
      [60, 240, 1800, -1, -1],
      [240, 0, 60, 120, 540],
    ]);
    expect(rows(await read(text, { arrival: 'submit' }), 'submit', 'wait', 'eligible')[0]).toEqual([0, 2400, 1800]);
  });

  test('a resized job is one job that does the same work, in whatever order its rows come', async () => {
    const trace = await read(
      history(
        [5, '10:30', '10:30', '10:30', '11:00', '00:00:00', 2, 'TIMEOUT'],
        [5, '10:00', '10:00', '10:10', '10:20', '00:00:00', 16, 'RESIZING'],
        [5, '10:20', '10:20', '10:20', '10:30', '00:00:00', 8, 'RESIZING'],
      ),
    );
    // 16 × 10 + 8 × 10 + 2 × 30 = 6 × 50 minutes.
    expect(rows(trace, 'submit', 'wait', 'run', 'procs', 'state')).toEqual([[0, 600, 3000, 6, 'TIMEOUT']]);
    expect([trace.skipped, trace.altered]).toEqual([{ partOfJob: 2 }, { partsJoined: 1 }]);
  });

  test('attempts point to the first, but a job whose id has come round again does not', async () => {
    const trace = await read(
      history(
        [4, '10:00', '10:00', '10:00', '10:10', '00:00:00', 1, 'COMPLETED'],
        [5, '10:00', '10:00', '10:00', '10:10', '00:00:00', 1, 'PREEMPTED'],
        [5, '10:10', '10:12', '10:20', '10:30', '00:00:00', 1, 'NODE_FAIL'],
        [5, '10:30', '10:32', '10:40', '10:50', '00:00:00', 1, 'COMPLETED'],
        [4, '20:00', '20:00', '20:00', '20:10', '00:00:00', 1, 'COMPLETED'],
      ),
    );
    expect(rows(trace, 'firstAttempt').flat()).toEqual([-1, 1, 1, 1, -1]);
  });

  test('an Elapsed that fixed width cut short gives way to End − Start', async () => {
    const trace = await read(
      lines(
        'JobID              Submit               Start                 End    Elapsed NCPUS',
        '----- ------------------- ------------------- ------------------- ---------- -----',
        `1     ${at('10:00')} ${at('10:00')} 2024-05-12T10:00:09 10-00:00:+     1`,
      ),
    );
    expect(rows(trace, 'run')).toEqual([[864_009]]);
  });
});

describe('the hour that a clock shows twice', () => {
  // Ids 2 and 3 are in the first pass, and 4 in the second; each job waits a minute and runs for one.
  const night = (...times) =>
    times.map((time, row) => ({ id: row + 1, clock: Date.parse(`2024-11-03T${time}Z`) / 1000 }));
  const FORMS = {
    sacct: (jobs) => ['JobID|Submit|Start|End|NCPUS', ...jobs.map(({ id, times }) => `${id}|${times.join('|')}|1`)],
    csv: (jobs) => ['job,submit,start,end,procs', ...jobs.map(({ id, times }) => `${id},${times},1`)],
    jobcomp: (jobs) =>
      jobs.map(({ id, clock }) => jobcompLine({ ...JOB, id, submit: clock, start: clock + 60, end: clock + 120 })),
  };
  const readNight = (form, ...times) => {
    const iso = (time) => new Date(time * 1000).toISOString().slice(0, 19);
    const jobs = night(...times).map((job) => ({ ...job, times: [0, 60, 120].map((later) => iso(job.clock + later)) }));
    return read(lines(...FORMS[form](jobs.reverse())), { timezone: 'America/Chicago' });
  };

  test.each(Object.keys(FORMS))('is settled by the ids in %s', async (form) => {
    const trace = await readNight(form, '00:50', '01:20', '01:40', '01:10', '02:05');
    expect(rows(trace, 'submit', 'wait', 'run').reverse()).toEqual(
      [0, 30, 50, 80, 135].map((minutes) => [minutes * 60, 60, 60]),
    );
    expect(trace.warnings).toEqual([]);
  });

  test('gets a warning where they do not settle it', async () => {
    expect((await readNight('sacct', '00:50', '01:20', '02:05')).warnings).toEqual([
      expect.stringMatching(/an hour twice.* 1 job /),
    ]);
  });
});

describe('sacct --json', () => {
  const json = (...jobs) => JSON.stringify({ jobs, errors: [] }, null, 2);

  test('gives times, ids and requests, and counts the jobs that did not run', async () => {
    const more = {
      time: { eligible: T + 20 },
      array: { job_id: 5, task_id: { set: true, infinite: false, number: 0 } },
      asked: { cpu: 6, node: 1, mem: 3000, 'gres/gpu': 2, 'gres/gpu:a40': 2 },
      required: { memory_per_cpu: { set: true, number: 500 }, memory_per_node: { set: false, number: 0 } },
      ...{ account: 'lab', qos: 'high', partition: 'gpu', constraints: 'ib', submit_line: 'sbatch x' },
    };
    const trace = await read(
      json(
        slurmJob(JOB, more),
        slurmJob(
          { ...JOB, id: 9, estimate: -1 },
          { het: { job_id: 8, job_offset: 1 }, state: { current: ['PENDING', 'REQUEUED'] } },
        ),
        slurmJob(JOB, { time: { end: 0 }, state: { current: 'RUNNING' } }),
        slurmJob(JOB, { time: { start: 0, end: 0, elapsed: 0 }, state: { current: ['PENDING'] } }),
        slurmJob({ ...JOB, start: JOB.end }, { nodes: 'None assigned', state: { current: ['FAILED'] } }),
      ),
    );
    expect(rows(trace, 'id', 'submit', 'wait', 'run', 'procs', 'estimate', 'group', 'queue', 'state')).toEqual([
      ['5_0', 20, 40, 600, 8, 1800, 'lab', 'high', 'COMPLETED'],
      ['8+1', 0, 60, 600, 8, -1, undefined, undefined, 'REQUEUED'],
    ]);
    expect(stated(trace)[0]).toMatchObject({
      rawId: 7,
      cores: 6,
      memoryPerCore: 500,
      gpus: 2,
      gpuType: 'a40',
      features: 'ib',
    });
    expect([trace.skipped, trace.startTime]).toEqual([{ stillRunning: 1, pending: 1, neverStarted: 1 }, T]);
  });

  test('takes the start from the end where an old version repeats the eligible time', async () => {
    const old = slurmJob(JOB, { time: { start: T, elapsed: 500, suspended: 100, limit: null } });
    expect(rows(await read(json(old)), 'wait', 'run', 'estimate')).toEqual([[60, 500, -1]]);
  });

  test('reads joined exports, and a job with more steps than a value may hold', { tags: 'slow' }, async () => {
    const steps = Array(20_000).fill({ name: 'x'.repeat(1000) });
    expect(rows(await read(json(slurmJob(JOB, { steps })) + json(slurmJob({ ...JOB, id: 8 }))), 'id').flat()).toEqual([
      7, 8,
    ]);
  });

  test.each([
    [json(slurmJob(JOB, { time: { elapsed: '10:00' } })), 'line 3: time.elapsed is "10:00", but must be a number'],
    [json(slurmJob(JOB)).slice(0, -30), 'the JSON is cut off'],
    [json({ job_id: 1, submit_time: T, derived_exit_code: 0 }), 'it is the queue'],
  ])('refuses with the cause %#', async (text, cause) => {
    expect(await refusal(text)).toContain(cause);
  });
});

describe('jobcomp', () => {
  test('gives times, ids and requests, whatever the name holds', async () => {
    const more = { Name: 'x JobId=1 ProcCnt=99', Tres: 'cpu=6,mem=2G', Gres: 'gpu:2', NodeCnt: 2, Account: 'lab' };
    const trace = await read(
      lines(
        jobcompLine(JOB, { ...more, ArrayJobId: 5, ArrayTaskId: 2, EligibleTime: '2024-05-02T10:00:45' }),
        jobcompLine(
          { ...JOB, id: 8, estimate: -1 },
          { JobState: 'PENDING', EligibleTime: 'unknown', UserId: '(null)(12)' },
        ),
        jobcompLine(JOB, { NodeCnt: 0 }),
        jobcompLine(JOB, { NodeList: '(null)', StartTime: 'Unknown' }),
      ),
    );
    expect(rows(trace, 'id', 'submit', 'wait', 'run', 'procs', 'estimate', 'user', 'group', 'state')).toEqual([
      ['5_2', 45, 15, 600, 8, 1800, 'ann', 'lab', 'COMPLETED'],
      ['8', 0, 60, 600, 8, -1, '12', 'staff', 'REQUEUED'],
    ]);
    expect(stated(trace)[0]).toMatchObject({ cores: 6, memory: 2048, gpus: 4, allocatedNodes: 2 });
    expect(trace.skipped).toEqual({ neverStarted: 2 });
  });

  test.each([
    [[jobcompLine(JOB, { SubmitTime: undefined })], 'log: this jobcomp file has no SubmitTime'],
    [
      [jobcompLine(JOB), jobcompLine(JOB).replace(/(SubmitTime=.{10}).*/, '$1')],
      'line 2: SubmitTime is "2024-05-02", but',
    ],
    [[jobcompLine(JOB) + jobcompLine(JOB)], 'line 1: it holds two jobs'],
    [[jobcompLine(JOB, { TimeLimit: '30:00' })], 'line 1: TimeLimit is "30:00", but must be minutes'],
  ])('refuses with the cause %#', async (text, cause) => {
    expect(await refusal(lines(...text))).toContain(cause);
  });
});
