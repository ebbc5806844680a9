// The accounting logs of PBS and Torque.
import { parseNumber, quoted } from '../../base/text.ts';
import type { Reason } from '../../workload/reasons.ts';
import { badValue, Damage, type Format, type Log } from '../log.ts';
import { toMicroseconds } from '../seconds.ts';
import { eachRecordLine } from '../text.ts';
import { checkedLength, epochTime, parseClockDuration, required } from '../values.ts';
import { type Attributes, statedIn, Widths } from './resources.ts';

/** The stamp is local time and is not used: a record's own times are seconds since 1970. */
const RECORD = /^\s*\d[\d/.-]{7,9}[ T]\d\d?:\d\d:\d\d(?:\.\d+)?;([A-Za-z]);([^;]*)(?:;(.*))?$/s;
const ATTRIBUTE = /(?:^|\s)([\w.]+)=("[^"]*"(?!\S)|\S*)/g;
/** The start of a duration would read as a shorter one. */
const CUT_DURATION = /walltime=(?!\d+(:\d\d){2,})[\d:]*$/;

export const pbs: Format = {
  accounting: true,
  units: ['nodes'],
  recognises: (sample) => (sample.slice(0, 10).some((line) => RECORD.test(line)) ? 'surely' : 'no'),

  async read(text, log) {
    const widths = new Widths(log);
    await eachRecordLine(text, log, (line) => addJob(line, log, widths));
    widths.warn();
    log.countFromFirstSubmit();
  },
};

/** Gives the reason, if the record is no job. */
function addJob(line: string, log: Log, widths: Widths): Reason | undefined {
  const [, type, id, message = ''] = RECORD.exec(line) ?? [];
  if (type === undefined) throw new Damage(`${quoted(line)} is not of the form "date time;type;id;key=value …"`);
  if (type !== 'E') return 'notJobEnd';
  if (id.includes('[]')) return 'arraySummary';
  if (id === '') throw badValue('the job id', id, 'a number or a name');
  if (log.line === log.openLine && CUT_DURATION.test(message))
    throw new Damage('the file is cut off within a walltime');

  const attributes = attributesOf(message);
  const time = (key: string): number => epochTime(key, attributes.get(key));
  // qtime is when the job entered its last queue, which a move or a routing queue makes later.
  const [submit, end] = [(attributes.has('ctime') && time('ctime')) || time('qtime'), time('end')];
  const start = attributes.has('start') ? time('start') : 0;
  if (start === 0) return 'neverStarted';
  if (end < start) throw badValue('end', end, `no earlier than start, ${start}`);
  const exitStatus = attributes.get('Exit_status');
  log.add({
    id,
    submit,
    eligible: (attributes.has('etime') && time('etime')) || undefined,
    run: runOf(attributes, toMicroseconds(end - start)),
    procs: widths.of(attributes),
    estimate: durationOf(attributes, 'Resource_List.walltime'),
    start,
    status: exitStatus === undefined ? -1 : exitStatus === '0' ? 1 : 0,
    user: attributes.get('user'),
    group: attributes.get('group'),
    queue: attributes.get('queue'),
    stated: statedIn(attributes),
  });
  return undefined;
}

function attributesOf(message: string): Attributes {
  const attributes = new Map<string, string>();
  for (const [, key, value] of message.matchAll(ATTRIBUTE)) {
    if ((key === 'qtime' || key === 'ctime') && attributes.has(key))
      throw new Damage(`${key} is given twice, as if two lines had been joined`);
    attributes.set(key, value.length > 1 && value.startsWith('"') ? value.slice(1, -1) : value);
  }
  return attributes;
}

/** The walltime used leaves out suspensions. It is 0 if the node never reported, and may include earlier attempts. */
function runOf(attributes: Attributes, span: number): number {
  const used = durationOf(attributes, 'resources_used.walltime');
  return used > 0 && used <= span - 1 ? used : span;
}

function durationOf(attributes: Attributes, key: string): number {
  const text = attributes.get(key);
  if (text === undefined) return -1;
  const seconds = parseClockDuration(text) ?? parseNumber(text);
  return checkedLength(key, text, required(key, text, seconds, 'a duration such as 48:00:00'));
}
