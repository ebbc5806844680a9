// The terms in which a site sorts its jobs: partitions, accounts and queues, under the names that its log has for them.
import { counted } from '../base/text.ts';
import { isFromSlurm, type Labels, legendOf, type Trace } from '../workload/trace.ts';
import type { Workload } from '../workload/workload.ts';

export const TERM_KEYS = ['partitions', 'accounts', 'queues'] as const;
export type TermKey = (typeof TERM_KEYS)[number];

/** It rests on the log alone, so a job is in one group under every policy and machine, wherever they let it run. */
export interface Term {
  readonly key: TermKey;
  /** What the log calls one: "partition", "account", "group", "project", "QOS" or "queue". */
  readonly noun: string;
  /** No two are alike. The first is for the jobs that have none. */
  readonly names: readonly string[];
  readonly codes: Int32Array;
  /** A record's code plus one gives its place in `names`. */
  readonly places: Int32Array;
}

const UNKNOWN = '(unknown)';
/** Beyond these, the names with the fewest records become one group. */
const MOST_NAMES = 1000;

/** Those of which the log has more than one. */
export function termsOf(trace: Trace): Term[] {
  const { partition, account, group, qos, queue } = trace.records;
  const columns: [TermKey, string, Labels | undefined][] = [
    ['partitions', 'partition', partition],
    ['accounts', 'account', account],
    ['accounts', trace.format === 'lsf' ? 'project' : 'group', group],
    ['queues', 'QOS', qos],
    // Slurm's readers fill this column with the QOS, or else the partition.
    ['queues', 'queue', isFromSlurm(trace) ? undefined : queue],
  ];
  const terms: Term[] = [];
  for (const [key, noun, labels] of columns) {
    if (labels === undefined || labels.names.length < 2 || terms.at(-1)?.key === key) continue;
    const called = pooled(namesInHeader(labels.names, trace.header, noun), labels.codes);
    const names = [...new Set([UNKNOWN, ...called])];
    const places = new Map(names.map((name, place) => [name, place]));
    const placeOf = (name: string): number => places.get(name) as number;
    terms.push({ key, noun, names, codes: labels.codes, places: Int32Array.from([UNKNOWN, ...called], placeOf) });
  }
  return terms;
}

/** An index into the term's names. A job that a scenario added has no name. */
export function placeIn({ codes, places }: Term, { record }: Workload, job: number): number {
  return job < record.length ? places[codes[record[job]] + 1] : 0;
}

/** "1 account", "3 QOS". */
export function countedIn(noun: string, count: number, adjective = ''): string {
  return counted(count, `${adjective} ${noun}`.trim(), `${adjective} ${noun}${noun === 'QOS' ? '' : 's'}`.trim());
}

/** SWF has numbers, which its header may name. A number stays if its name would mislead. */
function namesInHeader(numbers: readonly string[], header: readonly string[], noun: string): string[] {
  const words = new Map(legendOf(header, noun));
  const uses = new Map<string, number>();
  for (const name of [...numbers, ...words.values()]) uses.set(name, (uses.get(name) ?? 0) + 1);
  return numbers.map((number) => {
    const word = words.get(number);
    return word !== undefined && uses.get(word) === 1 && Number.isNaN(Number(word)) ? word : number;
  });
}

function pooled(names: readonly string[], codes: Int32Array): readonly string[] {
  if (names.length <= MOST_NAMES) return names;
  const records = new Int32Array(names.length);
  for (const code of codes) if (code >= 0) records[code]++;
  const kept = new Set([...names.keys()].sort((one, other) => records[other] - records[one]).slice(0, MOST_NAMES - 1));
  const rest = `(${counted(names.length - kept.size, 'other')})`;
  return names.map((name, code) => (kept.has(code) ? name : rest));
}
