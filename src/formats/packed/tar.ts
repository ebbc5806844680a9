import { Parser, type ReadEntry } from 'tar';
import { afterZeros, type Chunks, CutOff, type Member, peek } from '../bytes.ts';

/** A file's name, then its bytes, then null. */
type Event = string | Buffer | null;

const BLOCK = 512;
const ZEROS = Buffer.alloc(BLOCK);
/** The name of what has been joined to an archive's end, if that is no further archive. */
const REST = 'what follows the tar archive';

export async function* membersOfTar(chunks: Chunks): AsyncGenerator<Member> {
  const events = eventsOf(chunks);
  /** A decoder reads ahead, even in a member that has been passed over, so all readers take turns. */
  let turn: Promise<unknown> = Promise.resolve();
  let ahead: IteratorResult<Event> | undefined;
  /** The next event, which is taken only if it is wanted. */
  const next = (isWanted: (event: Event) => boolean): Promise<Event | undefined> => {
    const taken = turn.then(async () => {
      ahead ??= await events.next();
      const { done, value } = ahead;
      if (done || !isWanted(value)) return undefined;
      ahead = undefined;
      return value;
    });
    turn = taken;
    return taken;
  };
  let members = 0;
  async function* bytes(member: number): Chunks {
    const isOwn = (event: Event): boolean => member === members && Buffer.isBuffer(event);
    for (let data = await next(isOwn); data !== undefined; data = await next(isOwn)) yield data as Buffer;
  }
  const any = (): boolean => true;
  for (let event = await next(any); event !== undefined; event = await next(any)) {
    if (typeof event !== 'string') continue;
    yield { name: event, bytes: bytes(members) };
    members++;
  }
}

/** Archives that were joined with `cat` follow one another, with zeros between them. */
async function* eventsOf(chunks: Chunks): AsyncGenerator<Event, undefined> {
  for (let rest: Chunks | undefined = chunks; rest; ) {
    const [head, bytes]: [Buffer, Chunks] = await peek(rest, BLOCK);
    if (head.toString('latin1', 257, 262) !== 'ustar') {
      yield REST;
      yield* bytes;
      return;
    }
    const [archive, input] = [new Archive(), bytes[Symbol.asyncIterator]()];
    let left: Buffer = Buffer.alloc(0);
    while (!archive.whole) {
      if (left.length >= BLOCK) {
        left = left.subarray(archive.write(left));
        yield* archive.events.splice(0);
        continue;
      }
      const next = await input.next();
      if (next.done) throw new CutOff();
      left = left.length === 0 ? next.value : Buffer.concat([left, next.value]);
    }
    rest = await afterZeros(left, input);
  }
}

/** The parser calls back as it is written to, so no more than a chunk's events are ever held. */
class Archive {
  readonly events: Event[] = [];
  whole = false;
  private fault: unknown;
  private readonly parser = new Parser({ strict: true });

  constructor() {
    const { parser, events } = this;
    parser.on('error', (error) => {
      this.fault ??= error;
    });
    parser.on('eof', () => {
      this.whole = true;
    });
    parser.on('entry', (entry: ReadEntry) => {
      if (!['File', 'OldFile', 'ContiguousFile'].includes(entry.type)) {
        entry.resume();
        return;
      }
      events.push(entry.path);
      entry.on('end', () => events.push(null));
      entry.on('data', (data) => events.push(data));
    });
  }

  /** Gives how many bytes it took. It stops after a block of zeros, since the parser drops what follows its end. */
  write(bytes: Buffer): number {
    let end = BLOCK;
    const endsInZeros = (): boolean => bytes[end - 1] === 0 && ZEROS.equals(bytes.subarray(end - BLOCK, end));
    while (end + BLOCK <= bytes.length && !endsInZeros()) end += BLOCK;
    this.parser.write(bytes.subarray(0, end));
    if (this.fault) throw this.fault;
    return end;
  }
}
