import { closeSync, openSync, readSync, statSync } from 'node:fs';
import zlib from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { SchedsimError } from '../../base/errors.ts';
import { type Chunks, CutOff, type Member } from '../bytes.ts';
import { MAX_HELD_ZIP_BYTES } from '../limits.ts';

/** What Excel's and LibreOffice's files hold. */
const WORKBOOK = /^(\[Content_Types\]\.xml|xl\/workbook\.\w+|META-INF\/manifest\.xml)$/;
const [STORED, DEFLATED] = [0, 8];
/** The end record without its comment, and the two records that come before it in a large archive. */
const [END_BYTES, ZIP64_BYTES] = [22, 76];
const TAIL_BYTES = ZIP64_BYTES + END_BYTES + 2 ** 16;

/** A zip's list of files is at its end, so one that has no `path` to seek in is held in memory. */
export async function* membersOfZip(chunks: Chunks, label: string, path?: string): AsyncGenerator<Member> {
  const refusal = (cause: string): Error => new SchedsimError(`${label}: ${cause}`);
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  const seekable = path !== undefined && path !== '-' && statSync(path).isFile();
  const source = seekable ? path : await held(chunks, refusal);
  if (isJoined(source)) throw refusal('it is several zip archives that have been joined. Name each by itself');
  const opening =
    typeof source === 'string' ? yauzl.openPromise(source, options) : yauzl.fromBufferPromise(source, options);
  const zip = await opening.catch((error) => {
    throw /end of central directory record signature not found/i.test(String(error)) ? new CutOff() : error;
  });
  try {
    const entries: Entry[] = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    if (entries.some((entry) => WORKBOOK.test(nameOf(entry)))) {
      throw refusal('it is a binary file, a spreadsheet workbook. Save the sheet as CSV');
    }
    for (const entry of entries.filter((one) => !nameOf(one).endsWith('/'))) {
      if (entry.isEncrypted()) throw refusal('the zip file has a password. Unpack it first');
      if (entry.compressionMethod !== STORED && entry.compressionMethod !== DEFLATED) {
        throw refusal('the zip file is compressed with another method than deflate. Unpack it first');
      }
      yield { name: nameOf(entry), bytes: contentOf(zip, entry), packedBytes: entry.compressedSize };
    }
  } finally {
    zip.close();
  }
}

/** The last archive's end record gives that archive's length. If another begins there, it is not the only one. */
function isJoined(source: string | Buffer): boolean {
  const size = typeof source === 'string' ? statSync(source).size : source.length;
  const from = Math.max(0, size - TAIL_BYTES);
  const tail = bytesAt(source, from, size - from);
  const end = tail.lastIndexOf('PK\x05\x06', -END_BYTES, 'latin1');
  if (end < 0) return false;
  const large = end >= ZIP64_BYTES && tail.toString('latin1', end - 20, end - 16) === 'PK\x06\x07';
  const length = large
    ? Number(tail.readBigUInt64LE(end - 12)) + ZIP64_BYTES
    : tail.readUInt32LE(end + 12) + tail.readUInt32LE(end + 16);
  const start = from + end - length;
  return start > 0 && bytesAt(source, start, 2).toString('latin1') === 'PK';
}

function bytesAt(source: string | Buffer, from: number, length: number): Buffer {
  if (typeof source !== 'string') return source.subarray(from, from + length);
  const [file, bytes] = [openSync(source, 'r'), Buffer.alloc(length)];
  try {
    readSync(file, bytes, 0, length, from);
    return bytes;
  } finally {
    closeSync(file);
  }
}

/** Nothing is written under these names, so one that leads out of the archive does no harm. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  return yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
}

async function held(chunks: Chunks, refusal: (cause: string) => Error): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    if (length > MAX_HELD_ZIP_BYTES)
      throw refusal('a zip this large must be a file of its own. Save it, and give its name');
    pieces.push(chunk);
  }
  return Buffer.concat(pieces);
}

/** The library leaves the checksum to its user. */
async function* contentOf(zip: ZipFile, entry: Entry): Chunks {
  let crc = 0;
  for await (const chunk of await zip.openReadStreamPromise(entry)) {
    crc = zlib.crc32(chunk, crc);
    yield chunk;
  }
  if (crc !== entry.crc32) throw new Error('its data fails a check');
}
