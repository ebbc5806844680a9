// The accounting file of Grid Engine and its heirs: a line for each job, parted by colons or, from version 9, as JSON.
import { counted } from '../../base/text.ts';
import type { Reason } from '../../workload/reasons.ts';
import { objectIn } from '../json.ts';
import { badValue, Damage, type Format, type Log } from '../log.ts';
import { toMicroseconds } from '../seconds.ts';
import { eachRecordLine } from '../text.ts';
import { checkedLength, checkedTime, required, wholeNumberIn } from '../values.ts';
import { jobOf, textOf, type Value } from './job.ts';
import { isQacct, readQacct } from './qacct.ts';

/** Places from 0, by the names that the manual and the JSON give them. */
const PLACES = {
  ...{ qname: 0, hostname: 1, group: 2, owner: 3, job_number: 5, account: 6 },
  ...{ submission_time: 8, start_time: 9, end_time: 10, failed: 11, exit_status: 12 },
  ...{ granted_pe: 33, slots: 34, task_number: 35, category: 39, pe_taskid: 41 },
};
const FEWEST_FIELDS = 43;
/** It begins with a queue's name, unlike a row of another log that holds a list such as afterok:1:2:3. */
const COLONS = /^\s*[^\s:|,;{]*:([^:]*:){4}\d+:[^:]*:(-?\d+:){4}\d+:/;

type Key = keyof typeof PLACES;

export const gridengine: Format = {
  accounting: true,

  recognises(sample) {
    const isRecord = (line: string): boolean =>
      COLONS.test(line) || (/^\s*\{/.test(line) && line.includes('"job_number"') && line.includes('"submission_time"'));
    return sample.slice(0, 20).some(isRecord) || isQacct(sample) ? 'surely' : 'no';
  },

  async read(text, log, sample) {
    if (isQacct(sample)) return readQacct(text, log);
    await eachRecordLine(text, log, (line) => {
      const record = line.trim();
      // The manual has readers pass over lines of one character.
      if (record.startsWith('#') || record.length === 1) return undefined;
      return addJob(record.startsWith('{') ? valuesInJson(record) : valuesBetweenColons(record), log);
    });
    log.countFromFirstSubmit();
  },
};

function valuesInJson(line: string): Value {
  const record = objectIn(line, 'the line');
  return (key) =>
    typeof record[key] === 'string' || typeof record[key] === 'number' ? String(record[key]) : undefined;
}

function valuesBetweenColons(line: string): Value {
  const fields = line.split(':');
  // Some versions leave colons in the category. It ends before the time of waiting for I/O, which has a point.
  const after = fields.findIndex((field, at) => at > PLACES.category && /^-?\d+\.\d+$/.test(field));
  if (after > PLACES.category + 1 && fields[PLACES.pe_taskid] !== 'NONE') {
    fields.splice(PLACES.category, after - PLACES.category, fields.slice(PLACES.category, after).join(':'));
  }
  if (fields.length < FEWEST_FIELDS) {
    throw new Damage(`it has ${counted(fields.length, 'field')}, but Grid Engine writes at least ${FEWEST_FIELDS}`);
  }
  if (fields.length >= 2 * FEWEST_FIELDS - 1 && /:\d{9,}:\d{9,}:\d+:\d+:/.test(fields.slice(FEWEST_FIELDS).join(':'))) {
    throw new Damage('it holds two jobs, as if two lines had been joined');
  }
  return (key) => fields[PLACES[key as Key]];
}

/** Gives the reason, if the line is no job that ran. */
function addJob(value: Value, log: Log): Reason | undefined {
  const whole = (key: Key): number => required(key, value(key), wholeNumberIn(value(key)), 'a whole number');
  const time = (key: Key): number => (value(key) === '-1' ? 0 : whole(key));
  const [submit, start, end] = (['submission_time', 'start_time', 'end_time'] as const).map(time);
  if (textOf(value, 'pe_taskid') !== undefined) return 'partOfJob';
  if (start === 0) return 'neverStarted';
  if (end < start) throw badValue('end_time', end, `no earlier than start_time, ${start}`);
  // Univa counts milliseconds, and Open Cluster Scheduler microseconds. No log is from before 1973 or after 5000.
  const ticks = start > 1e14 ? 1e6 : start > 1e11 ? 1e3 : 1;
  if (submit === 0 || submit > start * 10 || submit < start / 10) {
    throw badValue('submission_time', value('submission_time'), `a time in the unit of start_time, ${start}`);
  }
  const times = {
    submit: checkedTime('submission_time', submit, submit / ticks),
    start: checkedTime('start_time', start, start / ticks),
    run: checkedLength('end_time', end, toMicroseconds((end - start) / ticks)),
  };
  log.add(jobOf(value, times));
  return undefined;
}
