// What `scontrol show config`, `nodes` and `partitions` print, as the statements of a slurm.conf.
import { quoted } from '../base/text.ts';
import { pairsOf, refusal, type Source, type Statement } from './conf.ts';
import type { Place, Setting } from './machine.ts';

const NODE_KEYS = new Map([
  ['nodename', 'NodeName'],
  ['cputot', 'CPUs'],
  ['availablefeatures', 'Features'],
  ...'Sockets CoresPerSocket ThreadsPerCore CoreSpecCount CPUSpecList RealMemory MemSpecLimit Features Gres Weight State Partitions Version'
    .split(' ')
    .map((name) => [name.toLowerCase(), name] as const),
]);

/** Without these, a record was cut off. */
const NEEDED = { nodename: ['CPUs', 'RealMemory', 'Weight'], partitionname: ['Nodes', 'State'] };

/** What `scontrol --version` prints. Debian calls its package slurm-wlm. */
const VERSION = /^slurm(?:-wlm)? (\d\d\.\d\d\S*)$/i;

export function isVersionOutput(text: string): boolean {
  return VERSION.test(text.trim());
}

export function isScontrolOutput(text: string): boolean {
  return (
    isVersionOutput(text) ||
    /^Configuration data as of |^SLURM_VERSION += |^[^#\n]*\b(CPUTot|TotalNodes)=\d/im.test(text)
  );
}

/** Every Key=value among the words. Text that an administrator typed comes last on its line, and may hold anything. */
function shownPairs(text: string, place: Place): Setting[] {
  return text
    .replace(/(^|\s)(Reason|Comment|Extra)=.*/is, '')
    .split(/\s+/)
    .flatMap((word) => {
      const [, name, value] = /^([\w.]+)=(.*)$/.exec(word) ?? [];
      return name === undefined ? [] : { ...place, name, value };
    });
}

/** JobDefaults holds settings that slurm.conf gives one by one. */
function unpacked(pair: Setting): Setting[] {
  return /^jobdefaults$/i.test(pair.name) ? shownPairs(pair.value.replaceAll(',', ' '), pair) : [pair];
}

function recordOf([head, ...rest]: readonly Setting[]): Statement {
  const isNode = /^nodename$/i.test(head.name);
  const pairs = rest.flatMap((pair) => {
    if (!isNode) return unpacked(pair);
    const name = NODE_KEYS.get(pair.name.toLowerCase());
    return name === undefined ? [] : { ...pair, name };
  });
  const has = (name: string): boolean => pairs.some((pair) => pair.name.toLowerCase() === name.toLowerCase());
  const missing = NEEDED[isNode ? 'nodename' : 'partitionname'].find((name) => !has(name));
  if (missing) throw refusal(head, `what scontrol printed for ${quoted(head.value)} is cut off: it has no ${missing}`);
  return { pairs: [head, ...pairs], shown: true };
}

export function* statementsOfScontrol({ file, text }: Source): Generator<Statement> {
  let record: Setting[] = [];
  /** After slurm.conf's settings come those of plugins, under headings. */
  let ofPlugin = false;
  for (const [at, raw] of [...text.split('\n'), ''].entries()) {
    const [words, place] = [raw.trim(), { file, line: at + 1 }];
    const begins = /^(NodeName|PartitionName)=/i.test(words);
    const isHeading = /^Configuration data as of /i.test(words);
    if (record.length > 0 && (begins || isHeading || words === '')) {
      yield recordOf(record);
      record = [];
    }
    const [, name, value] = /^([\w.[\]]+)\s+=(.*)$/s.exec(words.replace(VERSION, 'SLURM_VERSION = $1')) ?? [];
    if (begins || record.length > 0) record = record.concat(shownPairs(words, place));
    else if (isHeading || /^[\w ]+ Configuration:$/i.test(words)) ofPlugin = !isHeading;
    else if (ofPlugin || /^($|#|Slurmctld\(|-+$)/i.test(words)) continue;
    else if (name === undefined) yield* pairsOf(words, place).map((pair): Statement => ({ pairs: [pair] }));
    else {
      const setting = { name, value: value.trim().replace(/^(\d+) (sec|min)$/, '$1'), ...place };
      yield* unpacked(setting).map((pair): Statement => ({ pairs: [pair], shown: true }));
    }
  }
}
