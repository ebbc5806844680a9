import {
  closeSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { causeOf, SchedsimError } from './errors.ts';

export type Content = string | Uint8Array | Iterable<string | Uint8Array>;

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Whether two paths lead to one file, through links too. */
function sameFile(first: string, second: string): boolean {
  const [one, other] = [statOf(first), statOf(second)];
  if (!one || !other) return resolve(first) === resolve(second);
  return one.isFile() && one.dev === other.dev && one.ino === other.ino;
}

/** Refuses, before any work is done, an output that cannot be written or that would replace one of `others`. */
export function checkOutput(path: string, others: readonly string[]): void {
  const refuse = (cause: string): never => {
    throw new SchedsimError(`cannot write ${path || '""'}: ${cause}`);
  };
  const clash = others.find((other) => sameFile(path, other === '-' ? '/dev/stdin' : other));
  if (path === '') refuse('the name is empty');
  if (path === '-') refuse('this output needs a file; for standard output, give /dev/stdout');
  if (clash !== undefined) refuse(`it is the same file as ${clash}; choose another name`);
  if (statOf(path)?.isDirectory()) refuse('it is a folder');
  if (!statOf(dirname(path))?.isDirectory()) refuse(`there is no folder ${dirname(path)}`);
}

/**
 * Writes a file that appears whole or not at all. Pieces are written as they come, so a generator streams.
 * A device or a pipe, such as /dev/stdout, cannot be replaced and is written in place.
 */
export function writeWhole(path: string, content: Content): void {
  const existing = statOf(path);
  const inPlace = existing !== undefined && !existing.isFile();
  const target = existing?.isFile() ? realpathSync(path) : path;
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const draft = inPlace ? path : join(dirname(target), `.${basename(target)}.${unique}.tmp`);
  try {
    const file = openSync(draft, 'w', existing?.mode);
    try {
      const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
      for (const piece of pieces) writeFileSync(file, piece);
      if (!inPlace) fsyncSync(file);
    } finally {
      closeSync(file);
    }
    if (!inPlace) renameSync(draft, target);
  } catch (error) {
    if (!inPlace && statOf(draft)) rmSync(draft);
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new SchedsimError(`cannot write ${path}: ${causeOf(error)}`, { cause: error });
  }
}
