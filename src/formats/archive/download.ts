import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { causeOf, codeOf, SchedsimError } from '../../base/errors.ts';
import { writeWhole } from '../../base/files.ts';
import { sha256Of } from '../../base/hash.ts';
import { ADDRESS_SPACE } from '../limits.ts';
import type { OnProgress } from '../read.ts';
import { type ArchiveLog, CATALOGUE, cacheFolder } from './catalogue.ts';

/** Several times the largest log in the catalogue, unzipped. */
const MOST_BYTES = 256 * 2 ** 20;
const PATIENCE_MS = 30_000;

/** Downloads a log into the cache, where it appears only once its hash is right. Gives its path. */
export async function download(log: ArchiveLog, onProgress?: OnProgress, patienceMs = PATIENCE_MS): Promise<string> {
  const mirror = process.env.SCHEDSIM_ARCHIVE;
  const base = mirror && mirror !== 'off' ? mirror.replace(/\/?$/, '/') : CATALOGUE.address;
  const address = `${base}${log.folder}/${log.file}`;
  const path = join(cacheFolder(), log.file);
  try {
    if (mirror === 'off') throw new Error('SCHEDSIM_ARCHIVE is off');
    checkAddressSpace();
    const zipped = checked(await bodyOf(address, onProgress, patienceMs), log);
    mkdirSync(cacheFolder(), { recursive: true });
    writeWhole(path, zipped);
    return path;
  } catch (error) {
    throw new SchedsimError(
      `cannot download ${log.name}: ${causeOf(error)}.\nOpen this address in a browser:\n  ${address}\n` +
        `and save the file as\n  ${path}\nor in the folder that SCHEDSIM_TRACES names.`,
    );
  }
}

/** Node's `fetch` runs WebAssembly, and ends the process if it cannot. */
function checkAddressSpace(): void {
  try {
    new WebAssembly.Memory({ initial: 0 });
  } catch {
    throw new Error(`Node's downloader needs ${ADDRESS_SPACE}`);
  }
}

async function bodyOf(address: string, onProgress: OnProgress | undefined, patienceMs: number): Promise<Buffer> {
  const controller = new AbortController();
  const silence = setTimeout(() => controller.abort(), patienceMs);
  let answered = false;
  try {
    const response = await fetch(address, { signal: controller.signal, headers: { 'user-agent': 'schedsim' } });
    answered = true;
    if (!response.ok || !response.body)
      throw new SchedsimError(`the server answered ${response.status} ${response.statusText}`);
    const pieces: Uint8Array[] = [];
    let length = 0;
    const body = response.body.getReader();
    for (let next = await body.read(); !next.done; next = await body.read()) {
      silence.refresh();
      pieces.push(next.value);
      length += next.value.length;
      if (length > MOST_BYTES) throw new SchedsimError('the server sent far more than the log holds');
      onProgress?.(length, Number(response.headers.get('content-length')));
    }
    return Buffer.concat(pieces);
  } catch (error) {
    if (error instanceof SchedsimError) throw error;
    if (controller.signal.aborted) throw new Error(`the server was silent for ${patienceMs / 1000}s`);
    const reason = (error instanceof Error && error.cause) || error;
    throw new Error(
      answered ? 'the download was cut off' : `the server cannot be reached (${codeOf(reason) ?? causeOf(reason)})`,
    );
  } finally {
    clearTimeout(silence);
    controller.abort();
  }
}

/** The log, gzipped. A server that calls the gzip a transfer encoding has had it undone by now. */
function checked(body: Buffer, { sha256 }: ArchiveLog): Buffer {
  const zipped = body[0] === 0x1f && body[1] === 0x8b;
  let text: Buffer;
  try {
    text = zipped ? gunzipSync(body, { maxOutputLength: MOST_BYTES }) : body;
  } catch {
    throw new Error('the download is cut off or damaged');
  }
  if (/^\s*</.test(text.toString('latin1', 0, 100))) throw new Error('the server sent an HTML page instead of the log');
  const found = sha256Of(text);
  if (found !== sha256) throw new Error(`its SHA-256 hash is ${found}, but the catalogue's is ${sha256}`);
  return zipped ? body : gzipSync(text);
}
