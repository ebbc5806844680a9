// Parcels of bytes go through Redis, so that workers need no shared file system. A log travels already parsed.
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { Redis } from 'ioredis';
import { sha256Of } from '../../base/hash.ts';
import type { Machine } from '../../cluster/machine.ts';
import { loadNodeCode, onMachine } from '../../replay/machine.ts';
import type { Trace } from '../../workload/trace.ts';
import { keyIn } from './connection.ts';

type Content = Trace & { readonly machine?: Machine };

const COLUMN_TYPES = { Float64Array, Int32Array, Uint8Array };
/** Well under the largest value that Redis takes, and small enough not to hold it up. */
const PIECE_BYTES = 4 * 2 ** 20;

/**
 * The trace as JSON in which each column is only its type and length, then a line feed, then the columns' bytes.
 * One that is on a machine travels as it was read, with the machine, since JSON cannot hold its requests.
 */
export function packTrace(trace: Trace): Promise<Buffer> {
  const columns: Uint8Array[] = [];
  const { cluster } = trace;
  const content: Content = cluster ? { ...cluster.logged, machine: cluster.machine } : trace;
  const outline = JSON.stringify(content, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    columns.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    return { column: value.constructor.name, bytes: value.byteLength };
  });
  return promisify(gzip)(Buffer.concat([Buffer.from(`${outline}\n`), ...columns]), { level: 1 });
}

export async function unpackTrace(parcel: Buffer): Promise<Trace> {
  const bytes = await promisify(gunzip)(parcel, { chunkSize: 2 ** 20 });
  let offset = bytes.indexOf('\n') + 1;
  const { machine, ...trace }: Content = JSON.parse(bytes.toString('utf8', 0, offset), (_, value) => {
    if (!Object.hasOwn(COLUMN_TYPES, value?.column)) return value;
    const shared = new SharedArrayBuffer(value.bytes);
    offset += bytes.copy(new Uint8Array(shared), 0, offset, offset + value.bytes);
    const Column = COLUMN_TYPES[value.column as keyof typeof COLUMN_TYPES] as new (
      buffer: SharedArrayBuffer,
    ) => unknown;
    return new Column(shared);
  });
  if (machine === undefined) return trace;
  await loadNodeCode();
  return onMachine(trace, machine);
}

export async function send(redis: Redis, sweep: string, parcel: Buffer): Promise<void> {
  const key = keyIn(sweep, `parcel:${sha256Of(parcel)}`);
  for (let piece = 0; piece * PIECE_BYTES < parcel.length; piece++) {
    if (!(await redis.hexists(key, String(piece))))
      await redis.hset(key, piece, parcel.subarray(piece * PIECE_BYTES, (piece + 1) * PIECE_BYTES));
  }
}

export async function receive(redis: Redis, sweep: string, hash: string): Promise<Buffer> {
  const key = keyIn(sweep, `parcel:${hash}`);
  const pieces: Buffer[] = [];
  for (let piece = await redis.hgetBuffer(key, '0'); piece; piece = await redis.hgetBuffer(key, String(pieces.length)))
    pieces.push(piece);
  const parcel = Buffer.concat(pieces);
  if (sha256Of(parcel) !== hash) throw new Error('a log or a policy file in Redis is missing or damaged');
  return parcel;
}
