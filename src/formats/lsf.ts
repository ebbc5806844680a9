// LSF's lsb.acct: a line for each event, of numbers and quoted texts, some of them in counted lists.
import { counted, quoted } from '../base/text.ts';
import type { Reason } from '../workload/reasons.ts';
import type { Stated } from './details.ts';
import { badValue, Damage, type Format, type Log } from './log.ts';
import { eachRecordLine } from './text.ts';
import { checkedLength, checkedWidth, epochTime, parseMegabytes, required, wholeNumberIn } from './values.ts';

const RECORD = /^\s*"[A-Z]+(_[A-Z\d]+)+"\s+"\d[\d.]*"\s+\d/;
/** Places from 0. The other two tables count from the end of the counted list before them. */
const HEAD = {
  version: 1,
  end: 2,
  id: 3,
  options: 5,
  cores: 6,
  submit: 7,
  begin: 8,
  start: 10,
  user: 11,
  queue: 12,
  needs: 13,
  askedHosts: 22,
};
const MIDDLE = { status: 0, project: 24, task: 29, reservation: 34, pairs: 53 };
const TAIL = { runLimit: 0, needs: 3, runTime: 13 };
const HOST_USAGE_FIELDS = 6;
const DONE = '64';
const EXCLUSIVE = 0x40;
/** LSF counts the time in the run state at its polls, so a smaller difference from end − start is no suspension. */
const POLL_SECONDS = 60;

export const lsf: Format = {
  accounting: true,
  units: ['nodes'],
  recognises(sample) {
    const top = sample.slice(0, 10);
    return top.some((line) => RECORD.test(line))
      ? 'surely'
      : top.some((line) => line.includes('JOB_FINISH'))
        ? 'perhaps'
        : 'no';
  },

  async read(text, log) {
    await eachRecordLine(text, log, (line) => {
      if (line.startsWith('#')) return undefined;
      if (!RECORD.test(line))
        throw new Damage(`${quoted(line)} does not begin as LSF's "JOB_FINISH" "10.1" 1711377000 does`);
      const fields = fieldsOf(line);
      return fields[0] === 'JOB_FINISH' ? addJob(fields, log) : 'notJobEnd';
    });
    log.countFromFirstSubmit();
  },
};

/** A quote inside a text is doubled. */
function fieldsOf(line: string): string[] {
  const fields: string[] = [];
  const isSpace = (at: number): boolean => at >= line.length || line.charCodeAt(at) <= 32;
  for (let from = 0; from < line.length; from++) {
    if (isSpace(from)) continue;
    let end = from;
    if (line[from] === '"') {
      for (end = line.indexOf('"', from + 1); end >= 0 && line[end + 1] === '"'; ) end = line.indexOf('"', end + 2);
      if (end < 0 || !isSpace(end + 1))
        throw new Damage(`the quote (") of field ${fields.length + 1} is not closed where it ends`);
      fields.push(line.slice(from + 1, end));
    } else {
      while (!isSpace(end)) end++;
      fields.push(line.slice(from, end));
      if (fields[fields.length - 1].includes('"')) throw new Damage(`field ${fields.length} has a stray quote (")`);
    }
    from = end;
  }
  if (fields.indexOf('JOB_FINISH', HEAD.askedHosts + MIDDLE.task) > 0)
    throw new Damage('it holds two jobs, as if two lines had been joined');
  return fields;
}

/** Gives the reason, if the job never ran. */
function addJob(fields: readonly string[], log: Log): Reason | undefined {
  const cutOff = (): Damage =>
    new Damage(`it ends after ${counted(fields.length, 'field')}, too soon for a JOB_FINISH`);
  const whole = (name: string, at: number): number => {
    if (at >= fields.length) throw cutOff();
    return required(`${name} (field ${at + 1})`, fields[at], wholeNumberIn(fields[at]), 'a whole number');
  };
  const time = (name: string, at: number): number => epochTime(`${name} (field ${at + 1})`, fields[at]);
  const hostsAt = HEAD.askedHosts + 1 + whole('numAskedHosts', HEAD.askedHosts);
  const middle = hostsAt + 1 + whole('numExHosts', hostsAt);
  // The rest of an array, cancelled while it was pending, has one record with no index.
  const task = fields[middle + MIDDLE.task] === '-1' ? 0 : whole('idx', middle + MIDDLE.task);
  const id = whole('jobId', HEAD.id);
  const [submit, start, end] = [
    time('submitTime', HEAD.submit),
    time('startTime', HEAD.start),
    time('eventTime', HEAD.end),
  ];
  whole('jStatus', middle + MIDDLE.status);
  if (start === 0) return 'neverStarted';
  if (end < start) throw badValue('eventTime (field 3)', end, `no earlier than startTime, ${start}`);

  // Versions before 9.1 end before the run limit.
  let tail: readonly string[] = [];
  if (Number.parseFloat(fields[HEAD.version]) >= 9.1) {
    const usagesAt = middle + MIDDLE.pairs + 1 + 2 * whole('the number of pairs', middle + MIDDLE.pairs);
    tail = fields.slice(usagesAt + 1 + HOST_USAGE_FIELDS * whole('numHostRusage', usagesAt));
    if (tail.length <= TAIL.runLimit + 1) throw cutOff();
  }
  const limit = tail[TAIL.runLimit] ?? '-1';
  const runTime = tail.length > TAIL.runTime + 1 ? wholeNumberIn(tail[TAIL.runTime]) : undefined;
  const cores = whole('numProcessors', HEAD.cores);
  const { slots, hosts } = allocationOf(fields.slice(hostsAt + 1, middle));
  const width = log.settings.countIn === 'nodes' ? hosts.length : slots || cores;
  log.add({
    id: task > 0 ? `${id}[${task}]` : String(id),
    ...{ submit, start },
    eligible: time('beginTime', HEAD.begin) || undefined,
    run: runTime && runTime < end - start - POLL_SECONDS ? runTime : end - start,
    procs: checkedWidth('the number of slots', width, width),
    estimate: checkedLength('runLimit', limit, limit === '-1' ? -1 : wholeNumberIn(limit)) || -1,
    status: fields[middle + MIDDLE.status] === DONE ? 1 : 0,
    user: fields[HEAD.user],
    group: fields[middle + MIDDLE.project],
    queue: fields[HEAD.queue],
    stated: Object.assign(needsIn(`${tail[TAIL.needs] ?? ''} ${fields[HEAD.needs]}`, cores, hosts.length), {
      cores,
      exclusive: Number(fields[HEAD.options]) & EXCLUSIVE ? 1 : undefined,
      allocatedCores: slots || undefined,
      allocatedNodes: hosts.length || undefined,
      nodeList: hosts.join(' '),
      reservation: fields[middle + MIDDLE.reservation],
    }),
  });
  return undefined;
}

/** A host is listed once for each slot, or as `8*host`. */
function allocationOf(entries: readonly string[]): { slots: number; hosts: string[] } {
  const hosts = new Set<string>();
  let slots = 0;
  for (const entry of entries) {
    const [prefix = '', count = '1'] = /^(\d+)\*/.exec(entry) ?? [];
    slots += Number(count);
    hosts.add(entry.slice(prefix.length));
  }
  return { slots, hosts: [...hosts] };
}

/** From a requirement such as `select[ib && amd] rusage[mem=4000:ngpus_physical=2] span[ptile=8]`. */
function needsIn(requirement: string, cores: number, hosts: number): Stated {
  const section = (name: string): string => {
    const from = requirement.indexOf(`${name}[`);
    return from < 0 ? '' : requirement.slice(from + name.length + 1, requirement.indexOf(']', from));
  };
  const [usage, span, select] = [section('rusage'), section('span'), section('select')];
  const [, amount = '', memoryPer] = /\bmem=([\d.]+[a-z]*)(?:\/(task|host))?/i.exec(usage) ?? [];
  const [, gpus, gpusPer] = /\bngpus(?:_physical|_excl_[pt]|_shared)?=([\d.]+)(?:\/(task|job))?/.exec(usage) ?? [];
  const perHost = Number(/\bptile=(\d+)/.exec(span)?.[1]);
  const terms = /[|!]/.test(select) ? [] : select.split('&&').map((term) => term.replace(/[()]/g, '').trim());
  const memoryKey = memoryPer === 'task' ? 'memoryPerCore' : memoryPer === 'host' ? 'memoryPerNode' : 'memory';
  return {
    nodes: /\bhosts=1\b/.test(span) ? 1 : perHost > 0 ? Math.ceil(cores / perHost) : undefined,
    [memoryKey]: parseMegabytes(amount),
    gpus: Number(gpus) * (gpusPer === 'job' ? 1 : gpusPer === 'task' ? cores : hosts),
    features: terms.filter((term) => /^[a-z]\w*$/i.test(term)).join('&'),
  };
}
