// A log's bytes, in pieces and unzipped.
import { createReadStream, statSync } from 'node:fs';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { causeOf, codeOf, SchedsimError } from '../base/errors.ts';
import { EXPANSION_ALLOWANCE, MAX_BYTES, MAX_EXPANSION } from './limits.ts';

export type Chunks = AsyncIterable<Buffer>;
/** `total` is 0 where the size is unknown. */
export type OnProgress = (done: number, total: number) => void;

const CHUNK_BYTES = 2 ** 20;

/** What messages call a source. */
export function labelOf(source: string): string {
  return source === '-' ? 'standard input' : source || '""';
}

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
  async function* again(): Chunks {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, again()];
}

/** The content of a file, or of standard input for `-`. The file is closed when the iteration ends. */
export async function* bytesOf(source: string, onProgress?: OnProgress): AsyncGenerator<Buffer> {
  const label = labelOf(source);
  let file: Readable | undefined;
  try {
    const size = source === '-' ? 0 : statSync(source).size;
    if (size > MAX_BYTES) throw tooLarge(label);
    file = source === '-' ? process.stdin : createReadStream(source, { highWaterMark: CHUNK_BYTES });
    const [head, stored] = await peek(file, 2);
    const gunzip = head[0] === 0x1f && head[1] === 0x8b ? gunzipping(stored) : undefined;
    let length = 0;
    for await (const chunk of gunzip ?? stored) {
      length += chunk.length;
      const consumed = gunzip?.bytesWritten ?? length;
      if (length > MAX_BYTES) throw tooLarge(label);
      if (length > EXPANSION_ALLOWANCE && length > MAX_EXPANSION * consumed) {
        throw new SchedsimError(
          `${label}: it grows more than ${MAX_EXPANSION} times when unzipped, which is the limit. If it really is a log, unzip it first`,
        );
      }
      onProgress?.(consumed, size);
      yield chunk;
    }
  } catch (error) {
    throw explained(error, label);
  } finally {
    file?.destroy();
  }
}

/** Unzips on libuv's pool, a few chunks ahead of the reader. */
function gunzipping(stored: Chunks): ReturnType<typeof createGunzip> {
  const options = { chunkSize: CHUNK_BYTES, readableHighWaterMark: 4 * CHUNK_BYTES };
  const gunzip = createGunzip(options);
  return Readable.from(stored, { highWaterMark: 1 })
    .on('error', (error) => gunzip.destroy(error))
    .pipe(gunzip);
}

function tooLarge(label: string): SchedsimError {
  return new SchedsimError(`${label}: it is over the limit of ${MAX_BYTES / 2 ** 30} GB. Split it into periods`);
}

function explained(error: unknown, label: string): unknown {
  const code = codeOf(error);
  if (code === undefined) return error;
  const again = 'Copy or download it again';
  if (code === 'Z_BUF_ERROR') return new SchedsimError(`${label}: the gzip file is cut off before its end. ${again}`);
  if (code.startsWith('Z_'))
    return new SchedsimError(`${label}: the gzip file is damaged (${causeOf(error)}). ${again}`);
  return new SchedsimError(`cannot read ${label}: ${causeOf(error)}`, { cause: error });
}
