import { createGunzip, type Gunzip } from 'node:zlib';
import { afterZeros, CHUNK_BYTES, type Chunks, type Unpacked } from '../bytes.ts';

const OPTIONS = { chunkSize: CHUNK_BYTES, readableHighWaterMark: 4 * CHUNK_BYTES };

/** Unzips on libuv's pool, a few chunks ahead of the reader. */
export function gunzipping(stored: Chunks): Unpacked {
  let gunzip: Gunzip | undefined;
  let earlier = 0;

  // Node stops at zeros after a member. BSD's tar pads with them, and another file may have been joined to that.
  async function* chunks(): Chunks {
    for (let rest: Chunks | undefined = stored; rest; ) {
      earlier += gunzip?.bytesWritten ?? 0;
      const stream = createGunzip(OPTIONS);
      gunzip = stream;
      const feeding = feed(stream, rest[Symbol.asyncIterator]());
      feeding.catch((error) => stream.destroy(error));
      yield* stream;
      rest = await feeding;
    }
  }
  return { chunks: chunks(), consumed: () => earlier + (gunzip?.bytesWritten ?? 0), close: () => gunzip?.destroy() };
}

/** Gives what is left where the stream stops taking bytes. */
async function feed(gunzip: Gunzip, input: AsyncIterator<Buffer>): Promise<Chunks | undefined> {
  for (let next = await input.next(); !next.done; next = await input.next()) {
    const [chunk, before] = [next.value, gunzip.bytesWritten];
    await new Promise((written) => gunzip.write(chunk, written));
    if (gunzip.destroyed && !gunzip.readableEnded) return undefined;
    const taken = gunzip.bytesWritten - before;
    if (taken < chunk.length) return afterZeros(chunk.subarray(taken), input);
  }
  gunzip.end();
  return undefined;
}
