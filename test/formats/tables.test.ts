// Tables as databases, pandas and published data sets write them, and the like tables that must be read as before.
import { readTrace, replay } from 'schedsim';
import { describe, expect, test } from 'vitest';
import { fileOf, lines, read, refusal, rows, stated } from './support.ts';

/** 2024-03-20T00:00:00Z. */
const T = 1_710_892_800;
const table = (header, ...body) => lines(header, ...body.map(String));
const column = (trace, name) => rows(trace, name).flat();
const warned = (trace) => trace.warnings.join('\n');

describe('ids', () => {
  test('rows without ids are numbered from 1, skipped ones included', async () => {
    const trace = await read(table('name,submit,start,end,ncpus', 'a,0,5,9,1', 'a,1,,,1', 'a,2,5,9,1'));
    expect([trace.format, column(trace, 'id'), trace.skipped]).toEqual(['csv', [1, 3], { neverStarted: 1 }]);
  });

  test("sacct's own output still needs them, since its steps are rows too", async () => {
    expect(await refusal(table('Submit,Start,End,NCPUS', [T, T, T + 9, 1]))).toContain('no JobID column');
  });

  test('the numbers go on from file to file, unless the files overlap', async () => {
    const file = (...submits) => fileOf(table('submit,run,procs', ...submits.map((submit) => [submit, 5, 1])));
    expect(column(await readTrace([file(0, 10), file(10, 20)]), 'id')).toEqual([1, 2, 3, 4]);
    await expect(readTrace([file(0, 15), file(10, 20)])).rejects.toThrow('no ids show which jobs are in both');
  });
});

describe('a run time beside a start and an end', () => {
  const HEADER = 'submit,start,end,duration,procs';
  const withDurations = (...durations) =>
    read(table(HEADER, ...['0,100,3700', '10,10,7210', '20,50,10850'].map((times, at) => [times, durations[at], 1])));

  test.each([
    [[3700, 7200, 10_830], 'with the wait'],
    [[3_600_000, 7_200_000, 10_800_000], 'is in milliseconds'],
    [[3.6e12, 7.2e12, 10.8e12].map((ns) => ns / 1e3), 'is in microseconds'],
    [[60, 120, 180], 'is in minutes'],
    [[1, 2, 3], 'is in hours'],
  ])('%j gives way to them', async (durations, warning) => {
    const trace = await withDurations(...durations);
    expect([column(trace, 'run'), trace.warnings]).toEqual([[3600, 7200, 10_800], [expect.stringContaining(warning)]]);
  });

  test('stands if it is rounded, or shorter for a suspension, or if nobody waited', async () => {
    for (const durations of [
      [3601, 7199, 10_800],
      [3000, 7200, 9000],
      [3600, 120, 10_800],
    ]) {
      const trace = await withDurations(...durations);
      expect([column(trace, 'run'), trace.warnings]).toEqual([durations, []]);
    }
    const prompt = await read(table(HEADER, '0,0,50,49,1', '5,5,75,70,1'));
    expect([column(prompt, 'run'), prompt.warnings]).toEqual([[49, 70], []]);
  });

  test('gets a warning if it is too long in another way, or if nothing shows the waits', async () => {
    const trace = await withDurations(5000, 7200, 10_800);
    expect([column(trace, 'run')[0], warned(trace)]).toEqual([5000, expect.stringContaining('longer than from start')]);
    expect(warned(await read(table('submit,end,duration,procs', '5,50,45,1')))).toContain('includes their wait');
  });

  test('a job with no start has only waited, where the column holds the wait too', async () => {
    const trace = await read(table(`${HEADER},queue`, '0,20,50,50,1,20', '5,,35,30,1,30', '9,19,49,40,1,10'));
    expect([column(trace, 'run'), trace.skipped]).toEqual([[30, 30], { neverStarted: 1 }]);
    expect(trace.records.queue.names).toEqual([]);
  });

  test('a wait stands in for the start', async () => {
    expect(column(await read(table('submit,wait,end,duration,procs', '5,20,75,70,1')), 'run')).toEqual([50]);
  });
});

describe('a start and an end that say less than the run time', () => {
  test('do not make it nanoseconds by being equal', async () => {
    const jobs = [50, 700, 200].map((run) => ['2024-03-20 00:00,2024-03-20,2024-03-20', run, 1]);
    expect(column(await read(table('submit,start_date,end_date,run,procs', ...jobs)), 'run')).toEqual([50, 700, 200]);
  });

  test('show the right unit for a job of one second', async () => {
    const trace = await read(table('submit,start,end,run,time_limit,procs', '0,5,6,1000,3600000,1'));
    expect(rows(trace, 'run', 'estimate')).toEqual([[1, 3600]]);
  });

  test('cost no job where every start is 0', async () => {
    const trace = await read(table('submit,start,run,procs', '0,0,10,1', '100,0,20,1', '200,0,30,1'));
    expect([column(trace, 'run'), trace.skipped]).toEqual([[10, 20, 30], {}]);
  });
});

describe('a run time under a rarer name', () => {
  test.each([
    ['runtime_days', 0, 0],
    ['duration_min', 2, 120],
    ['wallclock_used', 0.03, 0.03],
  ])('%s counts only without a start and an end', async (name, written, seconds) => {
    expect(column(await read(table(`submit,start,end,${name},procs`, [0, 10, 110, written, 1])), 'run')).toEqual([100]);
    expect(column(await read(table(`submit,${name},procs`, [0, written, 1])), 'run')).toEqual([seconds]);
  });
});

describe('nodes that are no plain count', () => {
  test('more nodes than cores get a warning, whose advice works', async () => {
    const jobs = ['0,10,227,8', '0,10,112 207,16', '0,10,2,16'];
    expect(warned(await read(table('submit,run,nodes,cores', ...jobs)))).toContain('2 jobs more nodes than cores');
    const renamed = await read(table('submit,run,node_list,cores', ...jobs));
    expect([column(renamed, 'procs'), renamed.records.nodes]).toEqual([[8, 16, 16], undefined]);
  });

  test("Slurm's 2K is a count, and its None assigned names no node", async () => {
    expect(column(await read(table('submit,run,nodes', '0,10,2K', '0,10,2')), 'procs')).toEqual([2048, 2]);
    const { records } = await read(table('submit,run,nodes,cores', '0,10,None assigned,8', '0,10,n[1-3],8'));
    expect([...records.allocatedNodes]).toEqual([-1, 3]);
  });

  test("Torque's request is a count", async () => {
    expect(column(await read(table('submit,run,nodes', '0,10,4:ppn=8', '0,10,2')), 'procs')).toEqual([4, 2]);
  });
});

describe('a limit whose name has no unit', () => {
  const limits = (header, ...jobs) => read(table(`${header},run,procs`, ...jobs.map((job) => [T, ...job, 1])));

  test.each([
    ['most jobs would outrun it', 'submit', [150, 400, 500]],
    ['one job uses it up', 'submit', [5, 5, 5400]],
    ["one job would outrun it, under the names of Slurm's database", 'time_submit', [5, 5, 300]],
  ])('is in minutes if %s', async (_, submit, runs) => {
    const trace = await limits(`${submit},timelimit`, ...[20, 45, 90].map((limit, at) => [limit, runs[at]]));
    expect([column(trace, 'estimate'), warned(trace)]).toEqual([
      [1200, 2700, 5400],
      expect.stringContaining('"timelimit" is read as minutes'),
    ]);
  });

  test('stays in seconds if jobs only just outrun it, and says so if they do by more', async () => {
    const killed = await limits('submit,time_limit', [600, 630], [900, 925], [1800, 1829]);
    expect([column(killed, 'estimate'), killed.warnings]).toEqual([[600, 900, 1800], []]);
    const loose = await limits('submit,time_limit', [60, 100], [90, 120], [30, 10]);
    expect([column(loose, 'estimate'), warned(loose)]).toEqual([[60, 90, 30], expect.stringContaining('(min)')]);
  });

  test('gets a warning if its values are more usual as minutes, though jobs keep to them as seconds', async () => {
    const trace = await limits('submit,time_limit', [600, 20], [1440, 900], [120, 100]);
    expect([column(trace, 'estimate'), warned(trace)]).toEqual([
      [600, 1440, 120],
      expect.stringContaining('values such as 1440 are more usual as minutes'),
    ]);
    expect((await limits('submit,time_limit', [600, 20], [3600, 900], [120, 100])).warnings).toEqual([]);
    expect((await limits('submit,estimate', [1440, 20])).warnings).toEqual([]);
  });

  test('is not taken for minutes because nothing enforced it', async () => {
    const trace = await limits('submit,time_limit', [600, 3000], [600, 50], [600, 70]);
    expect([column(trace, 'estimate'), warned(trace)]).toEqual([[-1, -1, -1], expect.stringContaining('is not used')]);
  });

  test.each(['wallclock_req', 'req_walltime'])('may be named %s, and may be infinite', async (name) => {
    const trace = await limits(`submit,${name}`, ['7200.0', 50], [4_294_967_295, 50], ['INFINITE', 50]);
    expect([column(trace, 'estimate'), trace.warnings]).toEqual([[7200, -1, -1], []]);
  });
});

describe('units', () => {
  test.each(['250', '250000', '250000000'])('times since 1970 that end in %s are scaled', async (part) => {
    const times = [T, T + 20, T + 50].map((time) => `${time}${part}`);
    const trace = await read(table('submit_time,start_time,end_time,cores', [...times, 1], [times[0], 0, 0, 1]));
    expect([rows(trace, 'submit', 'wait', 'run'), trace.startTime]).toEqual([[[T + 0.25, 20, 30]], 0]);
    const slurms = await read(table('JobID,Submit,Start,End,NCPUS', [7, ...times, 1]));
    expect([slurms.format, rows(slurms, 'wait', 'run')]).toEqual(['sacct', [[20, 30]]]);
  });

  test('a length beside them is in their unit if the start and the end show it, and otherwise gets a warning', async () => {
    const times = [T, T + 20, T + 50].map((time) => time * 1000);
    const header = 'submit,start,end,duration,time_limit,procs';
    expect(rows(await read(table(header, [...times, 30_000, 60_000, 1])), 'run', 'estimate')).toEqual([[30, 60]]);
    const mixed = await read(table(header, [...times, 30, 600, 1]));
    expect([rows(mixed, 'run', 'estimate'), mixed.warnings]).toEqual([[[30, 600]], []]);
    expect(warned(await read(table('submit,duration,procs', [times[0], 30, 1])))).toMatch(/"duration".*\(ms\)/);
  });

  test('so is one in nanoseconds, which is too large to be seconds', async () => {
    const times = [T, T + 20, T + 3620].map((time) => `${time}000000000`);
    const trace = await read(table('submit,start,end,duration,time_limit,procs', [...times, 3.6e12, 7.2e12, 1]));
    expect(rows(trace, 'run', 'estimate')).toEqual([[3600, 7200]]);
    expect(await refusal(table('submit,duration,procs', [times[0], 3.6e12, 1]))).toMatch(/"duration".*\(ns\)/);
  });

  test('a time in another unit than the rest is refused by name', async () => {
    expect(await refusal(table('submit,run,procs', [T * 1000, 1, 1], [T, 1, 1]))).toContain('must be milliseconds');
    expect(await refusal(table('submit,run,procs', [T, 1, 1], [T * 1e6, 1, 1]))).toContain('like microseconds');
  });

  test('a name may end in its unit, but a derived column displaces nothing', async () => {
    const named = await read(table('submit_time_ms,run (us),time_limit_min,procs', '1500,2500000,3,1'));
    expect(rows(named, 'submit', 'run', 'estimate')).toEqual([[1.5, 2.5, 180]]);
    const derived = await read(table('submit,run_time_hours,run_time,start_hour,procs', '5,0.5,1801,14,1'));
    expect(rows(derived, 'run', 'wait')).toEqual([[1801, -1]]);
  });

  test.each([
    ['2 days 01:02:03', 176_523],
    ['0 days 00:00:01.500000', 1.5],
    ['"1 day, 1:02:03"', 90_123],
    ['3 days', 259_200],
    ['P1DT1H2M3S', 90_123],
    ['PT90M', 5400],
    ['P0DT0H0M0.25S', 0.25],
  ])("%s is a length, under sacct's names too", async (text, seconds) => {
    const own = await read(table('submit,run,time_limit,procs', [0, text, text, 1], [0, text, 'NaT', 1]));
    const slurms = await read(
      table(',JobID,Submit,Elapsed,Timelimit,NCPUS', [0, 1, T, text, text, 1], [1, 2, T, text, 'NaT', 1]),
    );
    for (const trace of [own, slurms])
      expect(rows(trace, 'run', 'estimate').flat()).toEqual([seconds, seconds, seconds, -1]);
  });

  test('other tools have other forms, but a month has no length', async () => {
    const run = (text) => table('submit,run,procs', [0, text, 1]);
    const forms = { '1.01:02:03': 90_123, '1 01:02:03': 90_123, '2 hours 5 mins': 7500, '1500ms': 1.5, P2W: 1_209_600 };
    for (const [text, seconds] of Object.entries({ ...forms, '-1 days +23:59:58': -2 }))
      expect(column(await read(run(text)), 'run')).toEqual([seconds]);
    for (const text of ['P1M', 'P', 'PT', '1 month', '2 days 1:30', '1 days 01:75:00', '5 min x'])
      expect(await refusal(run(text))).toContain(`run is "${text}"`);
  });
});

test("a scheduler's own priorities are left unused", async () => {
  const trace = await read(table('submit,run,procs,priority', '0,1,1,', '0,1,1,4021', '0,1,1,0.5', '0,1,1,-3'));
  expect([trace.count, trace.records.lowPriority]).toEqual([4, undefined]);
  expect(warned(trace)).toContain('"priority" holds numbers');
  expect(await refusal(table('submit,run,procs,priority', '0,1,1,low', '0,1,1,7'))).toContain('must be high or low');
  expect(await refusal(table('submit,run,procs,priority', '0,1,1,7', '0,1,1,low'))).toContain('must be a number');
});

test('a last row that seems to be a total gets a warning', async () => {
  expect(warned(await read(table('job,submit,run,procs', 'a,1,5,1', 'b,2,5,1', 'Total,3,10,2')))).toContain('"Total"');
});

describe('nodes', () => {
  const widths = async (...cells) =>
    column(await read(table('submit,run,nodes', ...cells.map((cell) => `0,9,"${cell}"`))), 'procs');

  test.each([
    ['[ 12 7 301]', '[44]'],
    ['[12, 7,\n 301]', '[44]'],
    ["['a1', 'a2', 'b1']", "['a4']"],
    ['{12,7,301}', '{44}'],
    ['(12, 7, 301)', '(44,)'],
    ['12 7 301', '44'],
    ['112,107,301', '4'],
    ['12,107,3', '4'],
    ['12;7;301', '4'],
    ['0-1 8', '44'],
    ['r[01-02,07]', 'r[44]'],
    ['a/0+a/1+b/0+c/0', 'd'],
  ])('%j lists three, and %j one', async (three, one) => {
    expect(await widths(one, three)).toEqual([1, 3]);
  });

  test("counts stay counts, and Slurm's range of counts is not guessed at", async () => {
    expect(await widths('44', '2.0', '1 024', 'n1 n2')).toEqual([44, 2, 1024, 2]);
    await expect(widths('2-4')).rejects.toThrow('nodes is "2-4", but must be a whole number');
  });

  test('a list leaves the counts to the other columns, and shares out what is for each node', async () => {
    const header = 'submit,run,cores,nodes,num_nodes_req,num_nodes_alloc,gpus';
    expect(stated(await read(table(header, '0,9,8,[5 9],,,3', '0,9,8,[1 2 ... 9],1000,1200,1')))).toEqual([
      { allocatedNodes: 2, nodeList: '5 9', gpus: 6 },
      { nodes: 1000, allocatedNodes: 1200, gpus: 1000 },
    ]);
  });

  test('lone numbers are not counts where they exceed the count beside them', async () => {
    const asked = async (...jobs) =>
      stated(await read(table('nodes,nodes_alloc,submit,run', ...jobs.map((job) => [job, 0, 9])))).map(
        ({ nodes }) => nodes,
      );
    expect(await asked('313,1', '0,1', '169,1')).toEqual([undefined, undefined, undefined]);
    expect(await asked('4,4', '2,1', '1,2')).toEqual([4, 2, 1]);
  });

  test('a list that NumPy has wrapped over many lines is one cell', async () => {
    expect(await widths(`[${Array.from({ length: 120 }, (_, at) => at).join('\n ')}]`)).toEqual([120]);
  });
});

test('parts of cores and GPUs are rounded up, and counted', async () => {
  const text = table('submit;run;num_cpu;num_gpu', '0;9;0,5;0,25', '0;9;1500m;2', '0;9;3;1,5');
  const trace = await read(text);
  expect(rows(trace, 'procs', 'gpus').flat()).toEqual([1, 1, 2, 2, 3, 2]);
  expect(warned(trace)).toMatch(/"num_cpu" gives a part of a core for 2 jobs.*\n"num_gpu" gives a part of a GPU for 2/);
  expect(await refusal(table('submit,run,procs', '0,9,1.5'))).toContain('must be a whole number');
});

describe('Kubernetes', () => {
  test('pods are jobs', async () => {
    const header = 'name,cpu_milli,memory_mib,num_gpu,gpu_milli,creation_time,deletion_time,scheduled_time';
    const trace = await read(
      table(header, 'web,2500,512,1,300,0,90,0', 'db,1000,64,0,0,7,20,', 'ml,8000,99,2,1000,9,70,30'),
    );
    expect(rows(trace, 'id', 'submit', 'wait', 'run', 'procs', 'memory', 'gpus')).toEqual([
      ['web', 0, 0, 90, 3, 512, 1],
      ['ml', 9, 21, 40, 8, 99, 2],
    ]);
    expect(warned(trace)).toContain('"gpu_milli" gives a part of a GPU for 1 job');
  });

  test('its names mean nothing in another table', async () => {
    const trace = await read(table('name,submit,run,procs,creation_time,scheduled_time', 'a,5,9,1,0,80'));
    expect(rows(trace, 'id', 'submit', 'wait')).toEqual([[1, 5, -1]]);
  });
});

test('the size is the peak recorded use, if the table records starts and states no size', async () => {
  const size = async (header, ...jobs) => replay(await read(table(header, ...jobs))).summary.processors;
  expect(await size('submit,start,run,procs', '0,0,10,4', '0,5,10,3', '0,10,10,2')).toBe(7);
  expect(await size('submit,wait,run,procs', '0,0,10,4', '0,10,10,3', '0,10,10,2')).toBe(5);
  expect(await size('submit,run,procs', '0,10,4', '0,10,3')).toBe(4);
  expect(await size('submit,start,run,procs,machine_procs', '0,0,10,4,6', '0,5,10,3,6')).toBe(6);
});

describe('JSON records', () => {
  const RECORDS = [
    { id: 'a', submit_time: 0, cores: 2, nodes: [4, 9], tags: { x: 1 } },
    { cores: 4, id: 'b', submit_time: 5, start_time: 8, end_time: 20, user: null, nodes: ['n1'] },
    { id: 'c', submit_time: 6, start_time: 6, end_time: 9, cores: 1, user: 'ann', nodes: [4, 9] },
  ];

  test.each([
    JSON.stringify(RECORDS),
    JSON.stringify(RECORDS, null, 2),
    JSON.stringify(RECORDS.slice(0, 2)) + JSON.stringify(RECORDS.slice(2)),
    JSON.stringify({ schema: { fields: [{ name: 'id' }] }, data: RECORDS }),
    JSON.stringify({ jobs: RECORDS }, null, 1),
    lines(...RECORDS.map((record) => JSON.stringify(record))),
  ])('are a table (%#)', async (text) => {
    const trace = await read(text);
    expect([trace.format, trace.skipped]).toEqual(['json-records', { neverStarted: 1 }]);
    expect(rows(trace, 'id', 'wait', 'run', 'procs', 'user', 'allocatedNodes')).toEqual([
      ['b', 3, 12, 4, undefined, 1],
      ['c', 0, 3, 1, 'ann', 2],
    ]);
  });

  test("a long id keeps its digits, and Python's NaN is no value", async () => {
    const trace = await read(
      '[{"id": 12345678901234567891, "user": "NaN", "submit": 0, "run": 1, "procs": 1, "wait": NaN}]',
    );
    expect(rows(trace, 'id', 'user', 'wait')).toEqual([['12345678901234567891', 'NaN', -1]]);
  });

  test('a key that first comes very late is not lost in silence', async () => {
    const record = (more) => JSON.stringify({ submit: 0, run: 1, procs: 1, ...more });
    const early = `${record({})}\n`.repeat(10_000);
    expect(warned(await read(early + record({ note: 1 })))).toContain('not used: "note"');
    expect(await refusal(early + record({ user: 'ann' }))).toContain(
      'line 10001: no earlier record has the key "user"',
    );
  });

  test.each([
    ['[{"submit": 0, "run": 1, "procs": 1},\n{"submit": 0', 'cut off'],
    ['[{"submit": 0, "run": 1, "procs": 1},\n{"submit": 0, "run": "x", "procs": 1}]', 'line 2: run is "x"'],
    ['[{"when": 0, "run": 1, "procs": 1}]', 'it has no column submit'],
    ['{"submit": {"0": 5}, "run": {"0": 1}, "procs": {"0": 1}}', 'Save any other table as CSV'],
    ['[[1, 0, 5, 4]]', 'as CSV'],
    ['{"notes": []:[]:[]}', 'lacks a comma or a key'],
  ])('refuses %s', async (text, cause) => {
    expect(await refusal(text)).toContain(cause);
  });
});
