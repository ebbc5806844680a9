// What `qacct -j` prints: for each job, a row of equals signs and then a line for each value. Its times are local.
import { counted } from '../../base/text.ts';
import type { Reason } from '../../workload/reasons.ts';
import type { Chunks } from '../bytes.ts';
import { badValue, Damage, type Log, type Times } from '../log.ts';
import { standsForNone } from '../placeholders.ts';
import { eachRepeat } from '../repeats.ts';
import { toMicroseconds } from '../seconds.ts';
import { Notation } from '../table/notation.ts';
import { eachLine } from '../text.ts';
import { required } from '../values.ts';
import { jobOf, textOf, type Value } from './job.ts';

/** The values that are used, and qacct's names for those that the manual names otherwise. */
const KEYS = new Map<string, string>([
  ...'qname hostname group owner qsub_time start_time end_time granted_pe slots failed exit_status category pe_taskid'
    .split(' ')
    .map((key) => [key, key] as const),
  ['jobnumber', 'job_number'],
  ['taskid', 'task_number'],
]);

export function isQacct(sample: readonly string[]): boolean {
  const top = sample.slice(0, 100);
  return [/^\s*jobnumber\s+\d+\s*$/, /^\s*qsub_time\s/].every((sign) => top.some((line) => sign.test(line)));
}

export async function readQacct(text: Chunks, log: Log): Promise<void> {
  const notation = new Notation(log, { names: [], dates: [], numbers: [], separator: ' ' }, () => {});
  const values = new Map<string, string>();
  let firstLine = 0;
  let repeated: string | undefined;
  const endRecord = (): void => {
    const record = new Map(values);
    const take = (): void => {
      if (repeated) throw new Damage(`${repeated} is given twice, as if two jobs had been joined`);
      log.skip(addJob((key) => record.get(key), log, notation));
    };
    if (record.size > 0) log.attempt(take, firstLine);
    values.clear();
    repeated = undefined;
  };
  await eachLine(text, log, (written) => {
    const line = written.trim();
    if (/^={20}/.test(line)) endRecord();
    const [name] = line.split(/\s/, 1);
    const key = KEYS.get(name);
    if (key === undefined) return;
    if (values.size === 0) firstLine = log.line;
    if (values.has(key)) repeated ??= name;
    values.set(key, line.slice(name.length).trim());
  });
  endRecord();
  notation.finish();
  log.countFromFirstSubmit();
  warnOfTasks(log);
}

/** Gives the reason, if the record is no job that ran. */
function addJob(value: Value, log: Log, notation: Notation): Reason | undefined {
  // Univa always writes the month first.
  const date = (key: string): string => (value(key) ?? '').replace(/^(\d\d)\/(\d\d)\/(\d{4})/, '$3-$1-$2');
  const lacks = (key: string, other: string): boolean =>
    date(key) === '-/-' || standsForNone(date(key), date(other), (text) => notation.date(text));
  const time = (key: string, notBefore?: number): number =>
    required(key, value(key), notation.date(date(key), notBefore), 'a date such as Mon Mar 25 14:30:00 2024');
  const timesAfter = (notBefore?: number): Times => {
    const submit = time('qsub_time', notBefore);
    const start = time('start_time', submit);
    const run = toMicroseconds(time('end_time', start) - start);
    if (run >= 0) return { submit, start, run };
    throw badValue('end_time', value('end_time'), 'no earlier than the start (if the clock changed, give --timezone)');
  };

  if (textOf(value, 'pe_taskid') !== undefined) return 'partOfJob';
  if (lacks('start_time', 'qsub_time')) return 'neverStarted';
  if (lacks('qsub_time', 'start_time')) return 'negativeSubmit';
  const job = jobOf(value, timesAfter());
  notation.noteSubmit(log.add(job), job.id, date('qsub_time'), timesAfter);
  return undefined;
}

/** Older versions print each task of a parallel job as if it were a job. */
function warnOfTasks(log: Log): void {
  const { submit, wait, run } = log.columns;
  let tasks = 0;
  eachRepeat(log, (earlier, later) => {
    if (submit[later] + wait[later] < submit[earlier] + wait[earlier] + run[earlier]) tasks++;
  });
  if (tasks === 0) return;
  log.warn(
    `${counted(tasks, 'record')} ran beside another of the same job, and may be its parallel tasks. qacct does not mark ` +
      'them, so each is replayed as a job. Give the accounting file instead.',
  );
}
