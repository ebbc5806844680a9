import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SACCT_COMMAND } from '../../src/formats/sacct/fields.ts';
import { root } from '../support/cli.ts';
import { lines, read, refusal, rows } from './support.ts';

const DAY = '2024-05-02T';
const HEADER = 'JobID|Submit|Start|End|Elapsed|Timelimit|NCPUS|NNodes|State';

function row(changes = {}) {
  const usual = {
    id: 7,
    submit: `${DAY}10:00:00`,
    start: `${DAY}10:01:00`,
    end: `${DAY}10:31:00`,
    elapsed: '30:00',
    limit: '1-02:00:00',
    cores: 8,
    nodes: 2,
    state: 'COMPLETED',
  };
  return Object.values({ ...usual, ...changes }).join('|');
}

test('reads times, durations and counts as Slurm writes them', async () => {
  const trace = await read(
    lines(
      HEADER,
      row(),
      row({ id: '8_4', cores: '1.50K', limit: 'Partition_Limit', state: 'CANCELLED by 12' }),
      row({ id: '9+1', limit: '', state: 'OUT_OF_MEMORY' }),
    ),
  );
  expect(rows(trace, 'id', 'submit', 'wait', 'run', 'estimate', 'procs', 'status')).toEqual([
    ['7', 0, 60, 1800, 93_600, 8, 1],
    ['8_4', 0, 60, 1800, -1, 1536, 5],
    ['9+1', 0, 60, 1800, -1, 8, 0],
  ]);
  expect(trace.startTime).toBe(Date.parse(`${DAY}10:00:00Z`) / 1000);
});

test('ElapsedRaw is seconds, TimelimitRaw is minutes, and a width may come from AllocTRES', async () => {
  const text = lines(
    'alloctres|timelimitraw|ELAPSEDRAW|submit|jobid',
    'billing=9,cpu=6,gres/gpu=1,node=3|90|90|1714644000|1',
  );
  expect(rows(await read(text), 'run', 'estimate', 'procs')).toEqual([[90, 5400, 6]]);
  expect(rows(await read(text, { countIn: 'nodes' }), 'procs')).toEqual([[3]]);
});

test('counts each row that is no finished job, and keeps each attempt of a requeued one', async () => {
  const trace = await read(
    lines(
      HEADER,
      row({ state: 'REQUEUED' }),
      row({ start: `${DAY}12:00:00`, end: `${DAY}12:30:00` }),
      ...['7.batch', '7.extern', '7_1.0'].map((id) => row({ id })),
      row({ id: '8_[5-9%2]', start: 'Unknown', end: 'Unknown', state: 'PENDING' }),
      row({ id: 9, end: 'Unknown', state: 'RUNNING' }),
      row({ id: 10, start: 'None', state: 'CANCELLED by 0' }),
      row({ id: 11, elapsed: '00:00:00', state: 'CANCELLED+' }),
      HEADER,
    ),
  );
  expect(rows(trace, 'id', 'wait')).toEqual([
    [7, 60],
    [7, 7200],
  ]);
  expect([trace.skipped, trace.warnings]).toEqual([{ step: 3, pending: 1, stillRunning: 1, neverStarted: 2 }, []]);
});

test('warns of the rows that overlapping exports repeat', async () => {
  expect((await read(lines(HEADER, row(), row({ id: 8 }), row()))).warnings).toEqual([
    expect.stringMatching(/^1 row with the id/),
  ]);
});

test.each(['|', ';', ',', '\t', '^', '|#|'])(
  'takes %j as the delimiter, at the end of rows too, with or without a header',
  async (delimiter) => {
    for (const ending of ['', delimiter]) {
      const [header, line] = [HEADER, row()].map((text) => text.replaceAll('|', delimiter) + ending);
      for (const trace of [await read(lines(header, line)), await read(lines(line), { columns: HEADER.split('|') })]) {
        expect(rows(trace, 'id', 'run', 'procs', 'status')).toEqual([[7, 1800, 8, 1]]);
      }
    }
  },
);

test('asks for --columns without a header, and gives the command when columns are missing', async () => {
  expect(await refusal(lines(row()))).toMatch(/without a header.*--columns/);
  const usual = lines(
    'JobID           JobName  AllocCPUS      State ',
    '------------ ---------- ---------- ---------- ',
    '7                  wrap          1  COMPLETED ',
  );
  expect(await refusal(usual)).toMatch(/no Submit or Elapsed column.*\n {2}sacct --allusers .*--format JobID,/);
});

test('reads fixed width, where text is cut short and long durations push the row along', async () => {
  const trace = await read(
    lines(
      'JobID             User              Submit    Elapsed  Timelimit      NCPUS      State ',
      '------------ --------- ------------------- ---------- ---------- ---------- ---------- ',
      `7            longname+ ${DAY}10:00:00 10-00:00:05 14-00:00:+          4 CANCELLED+ `,
      `12345678_12+           ${DAY}10:00:00   00:00:05                     4  COMPLETED `,
      `8                 åsa ${DAY}10:00:09   00:00:05 Partition+          2  COMPLETED`,
    ),
  );
  expect(rows(trace, 'user', 'run', 'estimate', 'procs')).toEqual([
    ['longname+', 864_005, 1_209_600, 4],
    ['åsa', 5, -1, 2],
  ]);
  expect([trace.skipped, trace.warnings]).toEqual([{ step: 1 }, [expect.stringContaining('"longname+"')]]);
});

describe('across a change of the clock', () => {
  const night = '2024-10-27T';
  const text = lines(
    HEADER,
    row({ submit: `${night}01:00:00`, start: `${night}01:30:00`, end: `${night}03:30:00`, elapsed: '03:00:00' }),
    row({ id: 8, submit: `${night}01:50:00`, start: `${night}02:40:00`, end: `${night}03:10:00` }),
    row({ id: 9, submit: `${night}04:00:00`, start: `${night}04:00:00`, end: `${night}04:30:00` }),
  );

  test('Elapsed gives the run time, and a missing zone is pointed out', async () => {
    const trace = await read(text);
    expect([rows(trace, 'run').flat(), trace.warnings]).toEqual([
      [10_800, 1800, 1800],
      [expect.stringContaining('--timezone')],
    ]);
  });

  test('--timezone places the other times, in the repeated hour too', async () => {
    expect(rows(await read(text, { timezone: 'Europe/Stockholm' }), 'submit', 'wait')).toEqual([
      [0, 1800],
      [3000, 6600],
      [14_400, 0],
    ]);
  });

  test('without Elapsed, --timezone gives the run time', async () => {
    const spring = lines(
      'JobID|Submit|Start|End|NCPUS',
      '1|2024-03-10T01:00:00|2024-03-10T01:30:00|2024-03-10T03:30:00|1',
    );
    expect(rows(await read(spring, { timezone: 'America/New_York' }), 'run')).toEqual([[3600]]);
  });
});

describe('text that holds the delimiter or a line break', () => {
  const TIMES = `${DAY}10:00:00|05:00`;
  const NAMED = 'JobID|JobName|User|Submit|Elapsed|NCPUS|SubmitLine';

  test('is read where the typed columns leave one reading', async () => {
    const trace = await read(
      lines(
        NAMED,
        `1|a|b|c|ann|${TIMES}|2|x | y`,
        '2|two',
        '',
        `lines|bo|${TIMES}|3|x`,
        `3|"q|cy|${TIMES}|4|sbatch --wrap=a`,
        'b | c',
      ),
    );
    expect(rows(trace, 'id', 'user', 'procs')).toEqual([
      [1, 'ann', 2],
      [2, 'bo', 3],
      [3, 'cy', 4],
    ]);
    expect([trace.altered, trace.skipped]).toEqual([{ rowRecovered: 2 }, { spiltText: 1 }]);
  });

  test('is refused where they leave two', async () => {
    const text = lines('JobID|JobName|User|Comment|Submit|Elapsed|NCPUS', `1|a|b|c|d|${TIMES}|2`);
    expect(await refusal(text)).toMatch(
      /^log, line 2: it has 8 fields, but the header has 7, and there is more than one way/,
    );
  });

  test.each([
    ['a row that is cut off', ['1|cut', `2|b|bo|${TIMES}|3|x`]],
    ['two rows on one line', [`1|a|ann|${TIMES}|2|x3|c|cy|${TIMES}|4|x`, `2|b|bo|${TIMES}|3|x`]],
  ])('never makes one job of %s', async (_, damaged) => {
    expect(await refusal(lines(NAMED, ...damaged))).toMatch(/^log, line 2: it has \d+ fields/);
    const trace = await read(lines(NAMED, ...damaged), { skipBadLines: true });
    expect([rows(trace, 'id', 'user'), trace.skipped]).toEqual([[[2, 'bo']], { damaged: 1 }]);
  });
});

test('names the column and the value of a bad cell', async () => {
  expect(await refusal(lines(HEADER, row(), row({ elapsed: '1:75' })))).toMatch(
    /^log, line 3: Elapsed is "1:75", but must be a duration/,
  );
  expect(await refusal(lines(HEADER, row({ submit: '2024-02-30T00:00:00' })))).toMatch(
    /^log, line 2: Submit is "2024-02-30T00:00:00"/,
  );
});

test("the administrators' page gives the command that the error gives, and its columns are enough", async () => {
  expect(readFileSync(join(root, 'docs/administrators.md'), 'utf8')).toContain(SACCT_COMMAND);
  const header = SACCT_COMMAND.split(' ').at(-1).replaceAll(',', '|');
  const trace = await read(
    lines(
      header,
      `7|7|ann|lab|cpu|high|${DAY}10:00:00|${DAY}10:00:00|${DAY}10:01:00|${DAY}10:02:00|60|5|FAILED|None|8|1|8M|cpu=8|cpu=8|1|8|n1|||sbatch x`,
    ),
  );
  expect(rows(trace, 'user', 'group', 'partition', 'queue', 'wait', 'run', 'estimate', 'procs', 'status')).toEqual([
    ['ann', 'lab', 'cpu', 'high', 60, 60, 300, 8, 0],
  ]);
});

test('steps stay steps when a spreadsheet has taken their ids for numbers', async () => {
  const trace = await read(
    lines(
      HEADER,
      row(),
      row({ limit: '' }),
      row({ id: '7,1', limit: '' }),
      row({ id: 8, limit: '' }),
      row({ id: '1,000' }),
    ),
  );
  expect([rows(trace, 'id').flat(), trace.skipped]).toEqual([['7', '8', '1,000'], { step: 2 }]);
});

test('a job that left the queue without running never started, whatever its Start', async () => {
  const instant = (changes, nodes) => `${row({ elapsed: '00:00', ...changes })}|${nodes}`;
  const trace = await read(
    lines(
      `${HEADER}|NodeList`,
      instant({ id: 1, state: 'DEADLINE' }, ''),
      instant({ id: 2, state: 'FAILED' }, 'None assigned'),
      instant({ id: 3, state: 'FAILED', start: '' }, ''),
      instant({ id: 4, state: 'FAILED' }, 'n1'),
    ),
  );
  expect([rows(trace, 'id').flat(), trace.skipped]).toEqual([[4], { neverStarted: 3 }]);
});

test.each(['^|^', ';|;', '\x1f'])('reads the delimiter %j', async (delimiter) => {
  expect(rows(await read(lines(HEADER, row()).replaceAll('|', delimiter)), 'run', 'procs')).toEqual([[1800, 8]]);
});

test("a spreadsheet's points in whole numbers are named, not misread", async () => {
  const raw = HEADER.replace('Elapsed', 'ElapsedRaw');
  expect(await refusal(lines(raw, row({ elapsed: '1.015' })))).toContain('"1.015", but must be whole seconds');
  expect(await refusal(lines(HEADER, row({ id: '7.0' })))).toContain('turned the id 7 into 7.0');
});
