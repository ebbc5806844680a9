// Cuts a JSON object into its members, and its large members into theirs, so that no more than one is held at a time.
import { quoted } from '../base/text.ts';
import type { Chunks } from './bytes.ts';
import { MAX_JSON_DEPTH, MAX_JSON_VALUE_BYTES } from './limits.ts';
import { Damage, type Log } from './log.ts';
import { decoded, LINE_FEED } from './text.ts';

export type Json = Readonly<Record<string, unknown>>;

export interface JsonShape {
  /** What messages call such a file. */
  readonly name: string;
  /** The top-level keys whose values are handed over in parts. */
  readonly lists: readonly string[];
  /** A key of those parts whose list, which may be of any length, is handed over empty. */
  readonly dropped?: string;
  /** Whether another object may follow the first, as where files were joined. */
  readonly repeats?: boolean;
  /** Whether the first of the lists may stand by itself, with no object around it. */
  readonly bare?: boolean;
}

export function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** `what` begins the message of the Damage, if the text is no object. */
export function objectIn(text: string, what: string): Json {
  try {
    const value: unknown = JSON.parse(text);
    if (isObject(value)) return value;
  } catch {
    // Node's own message differs from version to version.
  }
  throw new Damage(
    `${what} that begins ${quoted(text.trim().slice(0, 200).replace(/\s+/g, ' '))} is not a valid JSON object`,
  );
}

/** The text of one member or element, with the key of the list that it is in; undefined at the top level. */
export type TakeMember = (list: string | undefined, text: string, line: number) => void;

/** The open brackets around the members of a part: the file's, the list's and its own. */
const PART_DEPTH = 3;
/** Awaited in place of the object around a bare list. */
const NO_BRACKET = 0;
const KEY_BYTES = 32;
const [SPACE, QUOTE, COMMA, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from(' ",\\[]{}');

/** Only brackets and quotes are checked here. */
export async function eachMember(text: Chunks, log: Log, shape: JsonShape, take: TakeMember): Promise<void> {
  const cutter = new Cutter(log, shape, take);
  for await (const chunk of text) cutter.push(chunk);
  if (!cutter.closed) throw log.refusal('the JSON is cut off before its end. Copy or download it again');
}

class Cutter {
  closed = false;
  /** The bracket that each open one awaits. */
  private readonly awaited: number[] = [];
  private inString = false;
  private escaped = false;
  private dropping = false;
  /** Whether the current top-level member has already had a list or an object. */
  private valued = false;
  private list: string | undefined;
  /** The part of the current member that was in earlier chunks. */
  private held: Buffer[] = [];
  private heldBytes = 0;
  /** Where the current member begins; 0 until it does. */
  private firstLine = 0;
  private readonly log: Log;
  private readonly shape: JsonShape;
  private readonly take: TakeMember;

  constructor(log: Log, shape: JsonShape, take: TakeMember) {
    this.log = log;
    this.shape = shape;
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
      if (awaited.length === 0 && byte === OPEN_LIST && this.shape.bare) {
        awaited.push(NO_BRACKET, CLOSE_LIST);
        [this.list, this.closed, from] = [this.shape.lists[0], false, this.beginAfter(at)];
        continue;
      }
      const depth = awaited.length;
      if (depth === 0 && ((this.closed && !this.shape.repeats) || byte !== OPEN_OBJECT)) throw this.unexpected(byte);
      this.closed = false;
      const betweenMembers = depth === (this.list === undefined ? 1 : 2);
      if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (depth === MAX_JSON_DEPTH)
          throw log.refusal(`the JSON is nested deeper than the limit of ${depth}`, log.line);
        awaited.push(byte === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT);
        if (depth === 0 || (depth === 1 && this.opensList(chunk.subarray(from, at)))) from = this.beginAfter(at);
        else this.firstLine ||= log.line;
        if (depth === PART_DEPTH && byte === OPEN_LIST && this.opensDropped(chunk.subarray(from, at))) {
          this.hold(chunk.subarray(from, at + 1));
          this.dropping = true;
        }
      } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (awaited.pop() !== byte) throw this.unexpected(byte);
        if (this.dropping && awaited.length === PART_DEPTH) [this.dropping, from] = [false, at];
        if (!betweenMembers) continue;
        from = this.endMember(chunk, from, at);
        this.list = undefined;
        if (awaited[0] === NO_BRACKET) awaited.pop();
        this.closed = awaited.length === 0;
      } else if (byte === COMMA && betweenMembers) {
        from = this.endMember(chunk, from, at);
      } else {
        this.inString = byte === QUOTE;
        this.firstLine ||= log.line;
      }
    }
    if (!this.dropping) this.hold(chunk.subarray(from));
  }

  private hold(piece: Buffer): void {
    const { log } = this;
    this.held.push(piece);
    this.heldBytes += piece.length;
    if (this.heldBytes > MAX_JSON_VALUE_BYTES) {
      const limit = MAX_JSON_VALUE_BYTES / 2 ** 20;
      throw log.refusal(`one JSON value is longer than the limit of ${limit} MB`, this.firstLine || log.line);
    }
  }

  private textWith(rest: Buffer): string {
    return decoded(this.held.length === 0 ? rest : Buffer.concat([...this.held, rest]));
  }

  private opensDropped(rest: Buffer): boolean {
    if (this.shape.dropped === undefined) return false;
    const before = `${this.held.at(-1)?.subarray(-KEY_BYTES) ?? ''}${rest.subarray(-KEY_BYTES)}`;
    return /"(\w+)"\s*:\s*$/.exec(before)?.[1] === this.shape.dropped;
  }

  private opensList(rest: Buffer): boolean {
    const text = this.textWith(rest).trim();
    const key = /^"(\w+)"\s*:$/.exec(text)?.[1];
    if (!text.endsWith(':') || this.valued) {
      throw this.log.refusal('the JSON lacks a comma or a key here. Correct it', this.log.line);
    }
    this.valued = true;
    this.list = this.shape.lists.find((list) => list === key);
    return this.list !== undefined;
  }

  private endMember(chunk: Buffer, from: number, end: number): number {
    if (this.firstLine > 0) this.take(this.list, this.textWith(chunk.subarray(from, end)), this.firstLine);
    return this.beginAfter(end);
  }

  private beginAfter(at: number): number {
    if (this.held.length > 0) this.held = [];
    this.heldBytes = this.firstLine = 0;
    this.valued = false;
    return at + 1;
  }

  private unexpected(byte: number): Error {
    const found = quoted(String.fromCharCode(byte));
    const { name, bare } = this.shape;
    const rule = bare ? `${name} is a list of records` : `${name} is one JSON object`;
    return this.log.refusal(`${found} is out of place: ${rule}`, this.log.line);
  }
}
