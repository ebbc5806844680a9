// What a policy has learnt from outside itself, in a form that can be looked at again.

import { createHash } from 'node:crypto';
import { closeSync, lstatSync, openSync, readdirSync, readlinkSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../base/errors.ts';
import { sha256Of } from '../base/hash.ts';

export interface Read {
  readonly kind: keyof typeof VIEWS;
  /** An absolute path, or the name of a variable or a program. */
  readonly name: string;
  /** What was there: a hash, a word, or the code of an error. Null if looking again could not show it to be the same. */
  readonly saw: string | null;
}

const PIECE_BYTES = 2 ** 20;

const hashOf = (value: unknown): string => sha256Of(JSON.stringify(value));

/** The hashes of files of more than one piece, which a sweep would otherwise read twice more for each run. */
const large = new Map<string, { stamp: string; hash: string }>();

/** By command, what the policy that it runs last said of its installation. A policy is loaded before its runs are sought. */
export const runtimes = new Map<string, string | undefined>();

function contentOf(path: string): string | null {
  const stats = statSync(path);
  if (!stats.isFile()) return stats.isDirectory() ? 'folder' : null;
  const stamp = `${stats.ino} ${stats.size} ${stats.ctimeMs}`;
  const known = large.get(path);
  if (known?.stamp === stamp) return known.hash;
  const hashing = createHash('sha256');
  const piece = Buffer.allocUnsafe(PIECE_BYTES);
  const file = openSync(path, 'r');
  try {
    for (let bytes = readSync(file, piece); bytes > 0; bytes = readSync(file, piece))
      hashing.update(piece.subarray(0, bytes));
  } finally {
    closeSync(file);
  }
  const hash = hashing.digest('hex');
  if (stats.size > PIECE_BYTES) large.set(path, { stamp, hash });
  return hash;
}

/** The names in a folder, in order. Those of folders end in a slash. */
export function namesIn(folder: string, deep: boolean): string[] {
  const names = readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (!entry.isDirectory()) return entry.name;
    const below = deep ? namesIn(join(folder, entry.name), true) : [];
    return ['', ...below].map((name) => `${entry.name}/${name}`);
  });
  return names.sort();
}

function packageContent(folder: string): string {
  // Any program that imports a Python package may add to its caches.
  const names = namesIn(folder, true).filter((name) => !name.includes('__pycache__/'));
  return hashOf(names.map((name) => [name, look('content', join(folder, name)).saw]));
}

/** Each kind of read, and what of the world it shows. */
const VIEWS = {
  content: contentOf,
  presence: (path: string) => (statSync(path).isDirectory() ? 'folder' : 'file'),
  link: (path: string) => (lstatSync(path).isSymbolicLink() ? hashOf(readlinkSync(path)) : 'no link'),
  folder: (path: string) => hashOf(namesIn(path, false)),
  tree: (path: string) => hashOf(namesIn(path, true)),
  package: packageContent,
  variable: (name: string) => hashOf(process.env[name] ?? null),
  variables: () => hashOf(Object.keys(process.env).sort()),
  runtime: (command: string) => hashOf(runtimes.get(command) ?? null),
  program: () => null,
} satisfies Record<string, (name: string) => string | null>;

export function look(kind: Read['kind'], name: string): Read {
  try {
    return { kind, name, saw: VIEWS[kind](name) };
  } catch (error) {
    return { kind, name, saw: codeOf(error) ?? null };
  }
}

/** Whether the same read would give the same now. */
export function holds({ kind, name, saw }: Read): boolean {
  return saw !== null && look(kind, name).saw === saw;
}

export function isOfPath({ kind }: Read): boolean {
  return kind !== 'variable' && kind !== 'variables' && kind !== 'runtime' && kind !== 'program';
}

export function readText({ kind, name }: Read): string {
  if (kind === 'variables') return 'the list of environment variables';
  return kind === 'variable' ? `the environment variable ${name}` : name;
}
