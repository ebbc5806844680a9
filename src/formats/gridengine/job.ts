// What a record of Grid Engine says beyond its times, in the accounting file and in qacct's output alike.
import type { Stated } from '../details.ts';
import type { LoggedJob, Times } from '../log.ts';
import { checkedLength, checkedWidth, required, wholeNumberIn } from '../values.ts';

/** A record's value under the name that the manual gives it. */
export type Value = (key: string) => string | undefined;

const SECONDS = [1, 60, 3600, 86_400];
const BYTES = { k: 1e3, K: 2 ** 10, m: 1e6, M: 2 ** 20, g: 1e9, G: 2 ** 30, t: 1e12, T: 2 ** 40, '': 1 };

export function textOf(value: Value, key: string): string | undefined {
  return value(key) === 'NONE' ? undefined : value(key) || undefined;
}

export function jobOf(value: Value, { submit, start, run }: Times): LoggedJob {
  const whole = (key: string): number => required(key, value(key), wholeNumberIn(value(key)), 'a whole number');
  const text = (key: string): string | undefined => textOf(value, key);
  const [id, task] = [whole('job_number'), wholeNumberIn(value('task_number'))];
  const slots = checkedWidth('slots', value('slots'), whole('slots'));
  const needs = needsIn(value('category') ?? '');
  return {
    id: task ? `${id}.${task}` : String(id),
    submit,
    start,
    run,
    procs: slots,
    estimate: limitIn(needs.get('h_rt')),
    status: Number((value('failed') ?? '0') === '0' && (value('exit_status') ?? '0') === '0'),
    user: text('owner'),
    group: text('group'),
    queue: text('qname'),
    stated: {
      ...statedBy(needs),
      allocatedCores: slots,
      ...(!text('granted_pe') && { nodes: 1, nodeList: text('hostname') }),
    },
  };
}

/** The hard requests in a category such as `-u ann -l h_rt=3600,h_vmem=2G -soft -l ib=TRUE -pe mpi 16`. */
function needsIn(category: string): Map<string, string> {
  const needs = new Map<string, string>();
  const words = category.split(/\s+/);
  let soft = false;
  for (const [at, word] of words.entries()) {
    if (word === '-soft' || word === '-hard') soft = word === '-soft';
    if (word !== '-l' || soft) continue;
    for (const [name, amount = 'true'] of (words[at + 1] ?? '').split(',').map((need) => need.split('=')))
      needs.set(name, amount);
  }
  return needs;
}

/** Seconds, or [D:]H:M:S with any part empty. Univa writes a byte outside ASCII for each colon. */
function limitIn(text: string | undefined): number {
  if (text === undefined || /^infinity$/i.test(text)) return -1;
  const parts = text.split(/[:?]|[^ -~]+?/);
  const readable = [1, 3, 4].includes(parts.length) && parts.every((part) => /^(\d+(\.\d+)?)?$/.test(part));
  const seconds = readable ? parts.reverse().reduce((sum, part, at) => sum + Number(part) * SECONDS[at], 0) : undefined;
  return checkedLength('h_rt', text, required('h_rt', text, seconds, 'seconds, or a duration such as 1:30:00')) || -1;
}

/** Sites name their own resources. These are the usual names, and memory is counted for each slot. */
function statedBy(needs: ReadonlyMap<string, string>): Stated {
  const first = (...names: string[]): string => names.map((name) => needs.get(name)).find(Boolean) ?? '';
  const [, bytes, unit] =
    /^([\d.]+)([kmgt]?)$/i.exec(first('m_mem_free', 'mem_free', 'h_rss', 'h_vmem', 'h_data', 'mem')) ?? [];
  const flags = [...needs].flatMap(([name, amount]) => (/^true$/i.test(amount) ? [name] : []));
  const isExclusive = (name: string): boolean => /^excl(usive)?$/.test(name);
  return {
    memoryPerCore: (Number(bytes) * BYTES[unit as keyof typeof BYTES]) / 2 ** 20,
    gpus: wholeNumberIn(first('gpu', 'gpus', 'ngpus', 'gpu_card')),
    exclusive: flags.some(isExclusive) ? 1 : undefined,
    features: flags.filter((name) => !isExclusive(name)).join('&'),
  };
}
