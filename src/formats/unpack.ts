// A file's bytes, out of whatever compression and archives are around them.
import { createReadStream, statSync } from 'node:fs';
import { causeOf, codeOf, SchedsimError } from '../base/errors.ts';
import { CHUNK_BYTES, type Chunks, CutOff, type Member, peek, tooLarge, type Unpacked, Unsupported } from './bytes.ts';
import { ADDRESS_SPACE, EXPANSION_ALLOWANCE, MAX_BYTES, MAX_EXPANSION, MAX_WRAPPINGS } from './limits.ts';
import { gunzipping } from './packed/gzip.ts';
import { isHidden, labelOf } from './source.ts';

/** One file's content. It must be read, as far as it ever will be, before the next is asked for. */
export interface Part {
  readonly label: string;
  readonly bytes: Chunks;
  /** Whether it came out of an archive. */
  readonly archived: boolean;
}

type Wrapping = keyof typeof SIGNATURES;

/** How each begins, as Latin-1. zstd may begin with a frame that is to be skipped. */
const SIGNATURES = {
  gzip: /^\p{Cc}\x8b/u,
  bzip2: /^BZh[1-9](1AY&SY|\cWrE8P)/,
  xz: /^\xfd7zXZ\0/,
  zstd: /^(\(\xb5\/\xfd|[P-_]\*M\cX)/,
  zip: /^PK(\cC\cD|\cE\cF)/,
  tar: /^.{257}ustar[\0 ]/s,
};
const SIGNATURE_BYTES = 263;

const DECODERS: Record<Exclude<Wrapping, 'zip' | 'tar'>, (stored: Chunks) => Unpacked | Promise<Unpacked>> = {
  gzip: gunzipping,
  bzip2: async (stored) => (await import('./packed/bzip2.ts')).bunzipping(stored),
  xz: async (stored) => (await import('./packed/xz.ts')).unxzing(stored),
  zstd: async (stored) => (await import('./packed/zstd.ts')).unzstding(stored),
};

/** The files in a file, or in standard input for `-`: most often just itself. `onRead` is told of stored bytes. */
export async function* partsOf(path: string, onRead: (bytes: number) => void): AsyncGenerator<Part> {
  const label = labelOf(path);
  const unpacker = new Unpacker();
  async function* stored(): Chunks {
    try {
      if (path !== '-' && statSync(path).size > MAX_BYTES) throw tooLarge(label);
      const file = path === '-' ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
      unpacker.closers.push(() => file.destroy());
      let length = 0;
      for await (const chunk of file) {
        length += chunk.length;
        if (length > MAX_BYTES) throw tooLarge(label);
        onRead(chunk.length);
        yield chunk;
      }
    } catch (error) {
      if (codeOf(error) === undefined) throw error;
      throw new SchedsimError(`cannot read ${label}: ${causeOf(error)}`, { cause: error });
    }
  }
  try {
    yield* unpacker.partsIn(stored(), label, [], path);
  } finally {
    for (const close of unpacker.closers.splice(0)) close();
  }
}

class Unpacker {
  readonly closers: (() => void)[] = [];
  /** The bytes that have gone into the outermost compression, and those that have come out of each layer. */
  private packed = 0;
  private readonly unpacked: number[] = [];

  /** `around` is what has been taken off so far, and `path` is the file's if that is nothing. */
  async *partsIn(bytes: Chunks, label: string, around: readonly Wrapping[], path?: string): AsyncGenerator<Part> {
    const [head, chunks] = await peek(bytes, SIGNATURE_BYTES);
    const start = head.toString('latin1', 0, SIGNATURE_BYTES);
    const kind = (Object.keys(SIGNATURES) as Wrapping[]).find((name) => SIGNATURES[name].test(start));
    if (kind === undefined) {
      yield { label, bytes: chunks, archived: around.includes('tar') || around.includes('zip') };
      return;
    }
    // The xz decoder does one file at a time.
    if (around.length === MAX_WRAPPINGS || (kind === 'xz' && around.includes(kind))) {
      throw new SchedsimError(
        `${label}: it is packed too many times over (${[...around, kind].join(', ')}). Unpack it first`,
      );
    }
    const within = [...around, kind];
    if (kind !== 'tar' && kind !== 'zip') {
      const unpacked = await DECODERS[kind](chunks);
      try {
        yield* this.partsIn(this.limited(unpacked, label, within), label, within);
      } finally {
        // A member that is passed over must not keep its decoder from the next.
        unpacked.close?.();
      }
      return;
    }
    const members: AsyncIterable<Member> =
      kind === 'tar'
        ? (await import('./packed/tar.ts')).membersOfTar(chunks)
        : (await import('./packed/zip.ts')).membersOfZip(chunks, label, path);
    for await (const { name, bytes, packedBytes } of explained(members, label, kind)) {
      if (isHidden(name)) continue;
      const content =
        packedBytes === undefined
          ? explained(bytes, label, kind)
          : this.limited({ chunks: bytes, consumed: () => packedBytes }, label, within);
      yield* this.partsIn(content, `${label}/${name.replace(/^\.\//, '')}`, within);
    }
  }

  private async *limited({ chunks, consumed }: Unpacked, label: string, within: readonly Wrapping[]): Chunks {
    const layer = within.filter((kind) => kind !== 'tar').length - 1;
    let counted = 0;
    for await (const chunk of explained(chunks, label, within[within.length - 1])) {
      if (layer === 0) this.packed += consumed() - counted;
      counted = consumed();
      const length = (this.unpacked[layer] ?? 0) + chunk.length;
      this.unpacked[layer] = length;
      if (length > MAX_BYTES) throw tooLarge(label);
      if (length > EXPANSION_ALLOWANCE && length > MAX_EXPANSION * this.packed) {
        throw new SchedsimError(
          `${label}: it grows more than ${MAX_EXPANSION} times when unzipped, which is the limit. If it really is a log, unzip it first`,
        );
      }
      yield chunk;
    }
  }
}

/** The same items, with a decoder's errors put in the user's terms. */
async function* explained<Item>(items: AsyncIterable<Item>, label: string, kind: Wrapping): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    if (error instanceof SchedsimError) throw error;
    if (error instanceof Unsupported)
      throw new SchedsimError(`${label}: the ${kind} file needs ${error.message}. Unpack it first`);
    if (/out of memory.*wasm|could not allocate memory/i.test(String(error))) {
      throw new SchedsimError(`${label}: the ${kind} decoder needs ${ADDRESS_SPACE}, or unpack the file first`);
    }
    const cut = error instanceof CutOff || codeOf(error) === 'Z_BUF_ERROR';
    const fault = cut ? 'is cut off before its end' : `is damaged (${causeOf(error)})`;
    throw new SchedsimError(`${label}: the ${kind} file ${fault}. Copy or download it again`);
  }
}
