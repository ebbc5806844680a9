// A table as JSON: a list of records whose keys are CSV's names, or one such record on each line.
import { quoted } from '../../base/text.ts';
import { eachMember, type Json, objectIn } from '../json.ts';
import { MAX_LINE_BYTES } from '../limits.ts';
import type { Format, Log } from '../log.ts';
import { eachRecordLine } from '../text.ts';
import { isKnown, layoutOf } from './columns.ts';
import { SheetReader } from './sheet.ts';

/** The keys under which an object may hold the list. */
const LISTS = ['jobs', 'data', 'records'];
const WRAPPED = new RegExp(String.raw`"(?:${LISTS.join('|')})"\s*:\s*\[\s*(\{[^}]*)`);
/** A record may leave out the keys that it has no value for, so this many are seen before the columns are fixed. */
const RECORDS_SEEN = 10_000;
const MOST_KEYS = 1000;
/** A string; or what Python writes that JSON lacks, and whole numbers that a double would round. */
const UNSAFE = /"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity|(?<![\d.])-?\d{16,}(?![\d.e]))/g;

export const jsonRecords: Format = {
  units: ['nodes', 'gpus'],

  recognises(sample) {
    const text = sample.join('\n').trim();
    if (/^\[\s*[[\]{]/.test(text)) return 'surely';
    if (!text.startsWith('{') || /"(subtime|nb_res|profiles)"\s*:/.test(text)) return 'no';
    const first =
      WRAPPED.exec(text)?.[1] ?? (/^\{.*\}$/.test(text.split('\n', 1)[0].trim()) ? text.split('\n', 1)[0] : '');
    const keys = Array.from(first.matchAll(/"([^"]{1,99})"\s*:(?!\s*[[{])/g), ([, key]) => key);
    return layoutOf(keys).places.submit >= 0 ? 'surely' : 'no';
  },

  async read(text, log, sample) {
    const table = new RecordTable(log);
    const top = sample.join('\n').trim();
    if (/^\[\s*\[/.test(top)) throw log.refusal('its rows are lists, which name no columns. Save the table as CSV');
    if (top.startsWith('[') || WRAPPED.test(top)) {
      const shape = { name: 'a table in JSON', lists: LISTS, repeats: true, bare: true };
      await eachMember(text, log, shape, (list, member, line) => {
        if (list !== undefined) log.attempt(() => table.add(member, line), line);
      });
    } else {
      await eachRecordLine(text, log, (line) => void table.add(line, log.line));
    }
    table.finish();
  },
};

class RecordTable {
  private sheet: SheetReader | undefined;
  private readonly keys = new Set<string>();
  private readonly lateKeys = new Set<string>();
  private readonly waiting: (readonly [Json, number])[] = [];
  private readonly log: Log;

  constructor(log: Log) {
    this.log = log;
  }

  add(text: string, line: number): void {
    const odd = text.length < MAX_LINE_BYTES && /NaN|Infinity|\d{16}/.test(text);
    const safe = odd ? text.replace(UNSAFE, (all, bare) => (bare ? `"${bare}"` : all)) : text;
    const record = objectIn(safe, 'the record');
    for (const key in record) if (!this.keys.has(key)) this.noteKey(key, line);
    this.waiting.push([record, line]);
    if (this.sheet || this.waiting.length === RECORDS_SEEN) this.pass();
  }

  finish(): void {
    if (this.keys.size === 0) throw this.log.refusal('the JSON lists no records. Save the table as CSV');
    const sheet = this.pass();
    sheet.notation.finish();
    sheet.finish(this.lateKeys);
  }

  private noteKey(key: string, line: number): void {
    const { log, keys, lateKeys } = this;
    if (keys.size + lateKeys.size === MOST_KEYS)
      throw log.refusal('its records have too many different keys for a table. Save the table as CSV', line);
    if (this.sheet && isKnown(key))
      throw log.refusal(`no earlier record has the key ${quoted(key)}. Give it to the first record too, as null`, line);
    (this.sheet ? lateKeys : keys).add(key);
  }

  private pass(): SheetReader {
    const { log } = this;
    const keys = [...this.keys];
    const names = log.settings.columns ?? keys;
    if (names.length !== keys.length)
      throw log.refusal(`--columns names ${names.length} columns, but its records have ${keys.length} keys`);
    this.sheet ??= new SheetReader(log, { lines: 0, separator: ',', names, known: 0 });
    for (const [record, line] of this.waiting.splice(0)) {
      const cells = keys.map((key) => cellOf(Object.hasOwn(record, key) ? record[key] : null));
      this.sheet.notation.offer(cells, line);
    }
    return this.sheet;
  }
}

function cellOf(value: unknown): string {
  if (typeof value !== 'object') return String(value).trim();
  const flat = Array.isArray(value) && value.every((item) => typeof item !== 'object');
  return value === null ? '' : flat ? `[${value.join(' ')}]` : '{…}';
}
