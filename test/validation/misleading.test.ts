// Logs on which a diagnosis can go wrong. A job is [submit, recorded wait, run, procs], and figures are from paper.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readTrace, replay } from '../../src/index.ts';
import { styleFor } from '../../src/report/terminal/style.ts';
import { validationText, waitingLines } from '../../src/report/validation/text.ts';
import { cutOffOf, NEVER } from '../../src/validation/cut-off.ts';
import { validate } from '../../src/validation/validate.ts';
import { logOf as sacctLog } from '../slurm/support.ts';
import { schedsim, scratch } from '../support/cli.ts';
import { machineOf } from '../support/machines.ts';
import { logFile, logOf, logText } from './logs.js';

const under = (trace, options = {}) => validate(replay(trace, options), { idleFor: 900, idleUse: 0.05 });
const validated = async (processors, jobs, options = {}) => under(await logOf(processors, jobs), options);
const kindsOf = ({ causes }) => causes.map(({ kind }) => kind);
const textOf = (validation) => validationText(validation, styleFor({})).replace(/\s+/g, ' ');
const many = (length, jobAt) => Array.from({ length }, (_, at) => jobAt(at));

/** One user's jobs of 10 processors run in turn. Each starts at the pass 20 s after the last has ended. */
const IN_TURN = many(5, (at) => [0, 1000 * at, 980, 10, { partition: 1 }]);
const ONE_NODE = ['NodeName=a CPUs=10', 'PartitionName=1 Nodes=a Default=YES'];

test('an attempt that was preempted is no refused job', async () => {
  const attempts = [
    [0, 100, '-n 1', { JobID: 1, State: 'PREEMPTED' }],
    [100, 300, '-n 1', { JobID: 1, start: 230 }],
  ];
  const trace = await sacctLog([...attempts, [5, 50, '-n 1', { JobID: 2, start: 100 }]]);
  const result = replay(trace, { policy: 'slurm', machine: machineOf('NodeName=a CPUs=1') });
  expect(result.summary.jobs.skipped).toEqual({ preemptedAttempt: 1 });
  expect(kindsOf(validate(result, { idleFor: 900, idleUse: 0.05 }))).not.toContain('unfit');
});

describe('a full machine', () => {
  test('is not chained by the room between an end and the next pass', async () => {
    const [{ shares }] = (await validated(10, IN_TURN)).waiting;
    expect(shares).toMatchObject({ noRoom: expect.closeTo(0.98), chained: 0 });
  });

  test('that is replayed too large has its size blamed, with a doubt of the peak', async () => {
    const validation = await validated(15, IN_TURN, { processors: 19 });
    expect(validation.waiting).toMatchObject([{ processors: 10, isPeak: true, shares: { chained: 0 } }]);
    expect(textOf(validation)).toContain('a cap on users or the layout on nodes can look like a full machine');
    const narrow = IN_TURN.flatMap((job) => [job.with(3, 5), job.with(3, 5)]);
    expect(kindsOf(await validated(15, narrow))[0]).toBe('size');
  });

  test('is not inferred from two users who are each at a cap', async () => {
    const capped = [1, 2].flatMap((user) => many(5, (at) => [0, 1000 * at, 980, 5, { user }]));
    const validation = await validated(15, capped);
    expect(validation.waiting).toMatchObject([{ processors: 15, shares: { chained: 1 } }]);
    expect(kindsOf(validation)[0]).toBe('chained');
  });

  test('is foretold only where there is no replay', async () => {
    const validation = await validated(100, IN_TURN);
    expect(textOf(validation)).not.toContain('may miss');
    expect(waitingLines(validation.waiting, styleFor({})).join(' ')).toContain('may miss');
  });

  test('is as full in inspect, whatever --set adds', () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'log'), logText(10, IN_TURN));
    writeFileSync(join(cwd, 'slurm.conf'), ONE_NODE.join('\n'));
    const { stdout } = schedsim(['inspect', 'log', '--machine', 'slurm.conf', '--set', 'nodes.1=+4', '--json'], {
      cwd,
    });
    expect(JSON.parse(stdout)).toMatchObject({
      processors: 50,
      waiting: [{ processors: 10, shares: { noRoom: expect.closeTo(0.98) } }],
    });
  });

  test('that --set enlarges has the flag named in its causes', async () => {
    const { causes } = await validated(10, IN_TURN, { machine: machineOf(...ONE_NODE), set: { 'nodes.1': '+4' } });
    expect(causes.find(({ kind }) => kind === 'size').next).toContain('--set');
    expect(causes.find(({ kind }) => kind === 'set').finding).toContain('nodes.1');
  });
});

describe('refused jobs', () => {
  test('void a close match', async () => {
    // The last job has 49,000 of 98,000 processor-seconds, and 30,000 of 40,000 s of waiting.
    const validation = await validated(10, [...IN_TURN, [0, 30_000, 980, 50]]);
    expect(validation).toMatchObject({ match: 'partial', refused: { jobs: 1, work: 0.5, waiting: 0.75 } });
    expect(textOf(validation)).toContain('refuses 1 job that really ran, with 50.0% of the work and 75.0% of the');
    expect(kindsOf(validation)[0]).toBe('unfit');
  });

  test('are blamed for the room that they took, and are no neighbours', async () => {
    const jobs = [
      [0, 0, 1000, 20],
      [0, 1000, 10, 1, { user: 2 }],
      [2000, 0, 10, 1],
    ];
    const { causes } = await validated(10, jobs);
    expect(causes).toMatchObject([{ kind: 'unfit', explains: { share: expect.closeTo(1) } }]);
  });

  test('and missing ones count only within the chosen period', async () => {
    const later = [[9000, 0, 1000, 50], ...many(5, () => [9000, 0, -1, 1])];
    expect(await validated(10, [...IN_TURN, ...later], { until: 5000 })).toMatchObject({
      match: 'close',
      refused: null,
    });
    const { causes } = await validated(10, [[0, 500, 10, 1], [0, 0, -1, 1], ...later], { until: 5000 });
    expect(causes.find(({ kind }) => kind === 'missing').finding).toMatch(/^About 1 job /);
  });
});

describe('partitions', () => {
  test('one that a close match hides has its causes, under one name', async () => {
    const busy = many(60, (at) => [0, 100 * at, 100, 1, { partition: 1 }]);
    const held = many(30, (at) => [10_000 + 100 * at, 50, 10, 1, { partition: 2 }]);
    const validation = under(await readTrace(logFile(`; Partition: 2 gpu\n${logText(1, [...busy, ...held])}`)));
    expect(validation).toMatchObject({ match: 'close', farOff: [{ name: '2' }] });
    expect(validation.causes[0]).toMatchObject({ kind: 'held', partitions: ['2'], explains: { seconds: 1500 } });
    expect(textOf(validation)).toMatch(/far off in partition 2 \(gpu\)\..*Partition 2 \(gpu\): .* 2 \(gpu\) 30 50s/);
  });

  test('one that is given the whole machine has its size blamed before its widths', async () => {
    const text = logText(1000, [...IN_TURN, [0, 0, 10, 1, { partition: 2 }]]).replaceAll('10 -1 -1 10 ', '10 -1 -1 5 ');
    expect(kindsOf(under(await readTrace(logFile(text)), { partitions: ['1'] })).slice(0, 2)).toEqual([
      'size',
      'width',
    ]);
  });

  test('none is larger than the machine', async () => {
    const { waiting } = await validated(10, [IN_TURN[0], ...IN_TURN, [0, 0, 10, 1, { partition: 2 }]]);
    expect(waiting).toMatchObject([{ processors: 10 }]);
  });
});

describe('a log is not cut off', () => {
  /** Twenty run at a time, and the last ends 1,000 s after its submit. */
  const STEADY = many(400, (at) => [50 * at, 0, 1000, 1]);

  test('by one long job', async () => {
    expect(cutOffOf(await logOf(100, [[0, 0, 20_000, 50], ...STEADY])).after).toBe(NEVER);
  });

  test('by one job that is still running, as it is by many', async () => {
    const trace = await logOf(100, STEADY);
    const afterWith = (stillRunning) => cutOffOf({ ...trace, skipped: { stillRunning } }).after;
    expect([afterWith(1), afterWith(10)]).toEqual([NEVER, expect.closeTo(19_950)]);
  });
});
