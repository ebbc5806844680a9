// Cuts a JSON object into its members, and its large members into theirs, so that no more than one is held at a time.
import { quoted } from '../../base/text.ts';
import type { Chunks } from '../bytes.ts';
import { MAX_JSON_DEPTH, MAX_JSON_VALUE_BYTES } from '../limits.ts';
import type { Log } from '../log.ts';
import { decoded, LINE_FEED } from '../text.ts';

/** The text of one member or element, with the key of the list that it is in; undefined at the top level. */
export type TakeMember = (list: string | undefined, text: string, line: number) => void;

const [SPACE, QUOTE, COMMA, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from(' ",\\[]{}');

/** `lists` are the top-level keys whose values are handed over in parts. Only brackets and quotes are checked here. */
export async function eachMember(text: Chunks, log: Log, lists: readonly string[], take: TakeMember): Promise<void> {
  const cutter = new Cutter(log, lists, take);
  for await (const chunk of text) cutter.push(chunk);
  if (!cutter.closed) throw log.refusal('the JSON is cut off before its end. Copy or download it again');
}

class Cutter {
  closed = false;
  /** The bracket that each open one awaits. */
  private readonly awaited: number[] = [];
  private inString = false;
  private escaped = false;
  private list: string | undefined;
  /** The part of the current member that was in earlier chunks. */
  private held: Buffer[] = [];
  private heldBytes = 0;
  /** Where the current member begins; 0 until it does. */
  private firstLine = 0;
  private readonly log: Log;
  private readonly lists: readonly string[];
  private readonly take: TakeMember;

  constructor(log: Log, lists: readonly string[], take: TakeMember) {
    this.log = log;
    this.lists = lists;
    this.take = take;
    log.line = 1;
  }

  push(chunk: Buffer): void {
    const { log, awaited } = this;
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === LINE_FEED) log.line++;
      if (this.inString) {
        this.inString = this.escaped || byte !== QUOTE;
        this.escaped = !this.escaped && byte === BACKSLASH;
        continue;
      }
      if (byte <= SPACE) continue;
      const depth = awaited.length;
      if (depth === 0 && (this.closed || byte !== OPEN_OBJECT)) throw this.unexpected(byte);
      const betweenMembers = depth === (this.list === undefined ? 1 : 2);
      if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (depth === MAX_JSON_DEPTH)
          throw log.refusal(`the JSON is nested deeper than the limit of ${depth}`, log.line);
        awaited.push(byte === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT);
        if (depth === 0 || (depth === 1 && this.opensList(chunk.subarray(from, at)))) from = this.beginAfter(at);
        else this.firstLine ||= log.line;
      } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (awaited.pop() !== byte) throw this.unexpected(byte);
        if (!betweenMembers) continue;
        from = this.endMember(chunk, from, at);
        this.list = undefined;
        this.closed = depth === 1;
      } else if (byte === COMMA && betweenMembers) {
        from = this.endMember(chunk, from, at);
      } else {
        this.inString = byte === QUOTE;
        this.firstLine ||= log.line;
      }
    }
    this.held.push(chunk.subarray(from));
    this.heldBytes += chunk.length - from;
    if (this.heldBytes > MAX_JSON_VALUE_BYTES) {
      const limit = MAX_JSON_VALUE_BYTES / 2 ** 20;
      throw log.refusal(`one JSON value is longer than the limit of ${limit} MB`, this.firstLine || log.line);
    }
  }

  private textWith(rest: Buffer): string {
    return decoded(this.held.length === 0 ? rest : Buffer.concat([...this.held, rest]));
  }

  private opensList(rest: Buffer): boolean {
    const text = this.textWith(rest).trim();
    const key = /^"(\w+)"\s*:$/.exec(text)?.[1];
    if (!text.endsWith(':') || /[\]}]\s*"\w+"\s*:$/.test(text.slice(-200))) {
      throw this.log.refusal('the JSON lacks a comma or a key here. Correct it', this.log.line);
    }
    this.list = this.lists.find((list) => list === key);
    return this.list !== undefined;
  }

  private endMember(chunk: Buffer, from: number, end: number): number {
    if (this.firstLine > 0) this.take(this.list, this.textWith(chunk.subarray(from, end)), this.firstLine);
    return this.beginAfter(end);
  }

  private beginAfter(at: number): number {
    if (this.held.length > 0) this.held = [];
    this.heldBytes = this.firstLine = 0;
    return at + 1;
  }

  private unexpected(byte: number): Error {
    const found = quoted(String.fromCharCode(byte));
    return this.log.refusal(`${found} is out of place: a Batsim workload is one JSON object`, this.log.line);
  }
}
