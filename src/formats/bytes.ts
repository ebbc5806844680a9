// Pieces of bytes, and what every way of unpacking them shares.
import { SchedsimError } from '../base/errors.ts';
import { MAX_BYTES } from './limits.ts';

export type Chunks = AsyncIterable<Buffer>;

export const CHUNK_BYTES = 2 ** 20;

/** A stream that is being decompressed. */
export interface Unpacked {
  readonly chunks: Chunks;
  /** How many of the stored bytes have gone into them so far. */
  consumed(): number;
  close?(): void;
}

/** A file inside an archive. */
export interface Member {
  readonly name: string;
  readonly bytes: Chunks;
  /** Its stored size, if the archive compresses it. */
  readonly packedBytes?: number;
}

/** Thrown by a decoder whose input ends too soon. */
export class CutOff extends Error {}

/** Thrown by a decoder for a sound file that uses what it lacks. */
export class Unsupported extends Error {}

/** At least the first `length` bytes, unless there are fewer, and all the chunks again. */
export async function peek(chunks: Chunks, length: number): Promise<[head: Buffer, chunks: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  const seen: Buffer[] = [];
  for (let size = 0; size < length; ) {
    const next = await iterator.next();
    if (next.done) break;
    seen.push(next.value);
    size += next.value.length;
  }
  const head = seen.length === 1 ? seen[0] : Buffer.concat(seen);
  return [head, new Resumed(head, iterator)];
}

/** `first` and then the rest of `input`, without the zeros that pad what came before; undefined if that is all. */
export async function afterZeros(first: Buffer, input: AsyncIterator<Buffer>): Promise<Chunks | undefined> {
  for (let next: IteratorResult<Buffer> = { value: first }; !next.done; next = await input.next()) {
    const chunk = next.value;
    const at = chunk.findIndex((byte) => byte !== 0);
    if (at >= 0) return new Resumed(chunk.subarray(at), input);
  }
  return undefined;
}

/** However often bytes are put back, each later chunk passes through only one of these. */
class Resumed implements AsyncIterableIterator<Buffer> {
  private readonly held: Buffer[];
  private readonly input: AsyncIterator<Buffer>;

  constructor(first: Buffer, input: AsyncIterator<Buffer>) {
    this.held = input instanceof Resumed ? [first, ...input.held] : [first];
    this.input = input instanceof Resumed ? input.input : input;
  }

  async next(): Promise<IteratorResult<Buffer>> {
    const value = this.held.shift();
    return value ? { value } : this.input.next();
  }

  async return(): Promise<IteratorResult<Buffer>> {
    return (await this.input.return?.()) ?? { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

export function tooLarge(label: string): SchedsimError {
  return new SchedsimError(`${label}: it is over the limit of ${MAX_BYTES / 2 ** 30} GB. Split it into periods`);
}
