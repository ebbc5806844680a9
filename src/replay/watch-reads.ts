// Follows what a policy reads, by standing in for Node's functions while its code may run. This is for honest results
// and not for safety: a native addon goes unseen.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { createRequire, syncBuiltinESMExports } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { callerOf, isSchedsim, packageOf } from './caller.ts';
import { holds, look, type Read } from './reads.ts';

interface WatchSetup {
  /** The policies' own files. */
  readonly policies: readonly string[];
  /** Set while a policy is being loaded, which gives the same reads every time. Otherwise it is a whole run. */
  readonly loading?: boolean;
}

type Call = (...values: unknown[]) => unknown;
type Kind = Read['kind'];

const { cache: loadedModules } = createRequire(import.meta.url);
const environment = process.env;
const { cwd: trueCwd } = process;

/** A package is loaded only once, and may keep what it has read, so this counts towards every later run. */
const byPackages = new Map<string, Read>();
/** The packages that policies have loaded. Only a watched run hashes them, so `replay` never does. */
const packages = new Set<string>();
let current: Watch | undefined;
/** Set inside a stand-in, since Node's functions call each other and `look` calls them too. */
let inside = false;
let currentFolder: string | undefined;

/** Gives policies another current folder than the process's, which a thread cannot change. */
export function setCurrentFolder(folder: string | undefined): void {
  currentFolder = folder;
}

export class Watch {
  /** The user's own modules that were loaded. They are then forgotten, so that the next run loads them afresh. */
  modules: string[] = [];
  private readonly outer = current;
  private readonly loading: boolean;
  private readonly ownPackages: Set<string>;
  private readonly seen = new Map<string, Read>();

  constructor({ policies, loading = false }: WatchSetup) {
    this.ownPackages = new Set(['', ...policies.map(packageOf)]);
    this.loading = loading;
  }

  /** In the order in which they were first made. */
  get reads(): Read[] {
    return [...(this.loading ? this.seen : new Map([...this.seen, ...byPackages])).values()];
  }

  during<Result>(work: () => Result): Result {
    const before = new Set(Object.keys(loadedModules));
    if (!this.outer) install('standIn');
    current = this;
    try {
      return work();
    } finally {
      current = undefined;
      if (!this.outer) install('original');
      this.conclude(Object.keys(loadedModules).filter((file) => !before.has(file)));
      current = this.outer;
    }
  }

  note(kind: Kind, name: string, standIn: (...values: never[]) => unknown): void {
    const key = `${kind} ${name}`;
    if (this.seen.has(key) || (!this.loading && byPackages.has(key))) return;
    const caller = callerOf(standIn);
    const owner = packageOf(caller);
    if (caller.startsWith('node:') || isSchedsim(caller)) return;
    if (/[/\\]jiti$/.test(owner)) {
      // What the loader finds is among the modules. A package, or a hook's module, that it looks for in vain may appear.
      if (kind === 'variable' || fs.existsSync(name)) return;
      if (!this.ownPackages.has(packageOf(name))) byPackages.set(key, look(kind, name));
      else if (!this.loading) this.seen.set(key, look(kind, name));
    } else if (this.ownPackages.has(owner)) this.seen.set(key, look(kind, name));
    else if (!byPackages.has(key)) byPackages.set(key, look(kind, name));
  }

  private conclude(loaded: readonly string[]): void {
    this.modules = loaded.filter((file) => this.ownPackages.has(packageOf(file)) && !file.endsWith('.node'));
    for (const file of loaded) {
      const owner = packageOf(file);
      if (this.modules.includes(file)) {
        delete loadedModules[file];
        if (!this.loading) this.seen.set(`content ${file}`, look('content', file));
      } else if (this.ownPackages.has(owner)) byPackages.set(`content ${file}`, look('content', file));
      else packages.add(owner);
    }
    // A package is loaded once in a thread's life, so what counts is what it held then.
    for (const owner of this.loading ? [] : packages) {
      if (!byPackages.has(`package ${owner}`)) byPackages.set(`package ${owner}`, look('package', owner));
    }
    for (const [key, read] of this.seen) {
      const settled = holds(read) ? read : { ...read, saw: null };
      this.seen.set(key, settled);
      const earlier = this.outer?.seen.get(key);
      this.outer?.seen.set(key, earlier && earlier.saw !== settled.saw ? { ...read, saw: null } : settled);
    }
  }
}

function pathIn(value: unknown): string | undefined {
  if (value instanceof URL) return fileURLToPath(value);
  if (value === 0) return '/dev/stdin';
  return typeof value === 'string' || Buffer.isBuffer(value) ? String(value) : undefined;
}

function opens(flags: unknown): Kind | undefined {
  const onlyWrites =
    typeof flags === 'number' ? flags & fs.constants.O_WRONLY : typeof flags === 'string' && /w|^[axs]+$/.test(flags);
  return onlyWrites ? undefined : 'content';
}

const lists = (options: unknown): Kind => (Object(options).recursive ? 'tree' : 'folder');

/** Each function that reads a path, less its Sync, and the kind of read that it is, which its options may decide. */
const READERS: Record<string, Kind | ((options: unknown) => Kind | undefined)> = {
  ...{ readFile: 'content', createReadStream: 'content', openAsBlob: 'content', open: opens },
  ...{ stat: 'content', lstat: 'content', copyFile: 'content', exists: 'presence', access: 'presence' },
  ...{ readlink: 'link', realpath: 'link', readdir: lists, opendir: lists, cp: 'program', glob: 'program' },
};
const RUNNERS = ['exec', 'execFile', 'spawn', 'fork'];

/** `observe` may change the arguments. */
function standInFor(original: Call, observe: (watch: Watch, values: unknown[], standIn: Call) => void): Call {
  function standIn(this: unknown, ...values: unknown[]): unknown {
    if (!current || inside) return original.apply(this, values);
    inside = true;
    try {
      observe(current, values, standIn);
      return original.apply(this, values);
    } finally {
      inside = false;
    }
  }
  const { prototype: _, ...properties } = Object.getOwnPropertyDescriptors(original);
  return Object.defineProperties(standIn, properties);
}

function readerFor(original: Call, reads: (typeof READERS)[string]): Call {
  return standInFor(original, (watch, values, standIn) => {
    const path = pathIn(values[0]);
    const kind = typeof reads === 'string' ? reads : reads(values[1]);
    if (path === undefined || kind === undefined) return;
    const name = resolve(currentFolder ?? trueCwd(), path);
    if (currentFolder !== undefined && !isAbsolute(path)) values[0] = name;
    watch.note(kind, name, standIn);
  });
}

function runnerFor(original: Call): Call {
  return standInFor(original, (watch, [command], standIn) => watch.note('program', String(command), standIn));
}

/** A trap that notes a read of the environment. */
function trap<Result>(kind: Kind, original: (target: object, name: string | symbol) => Result): typeof original {
  return standInFor(original as Call, (watch, [, name = ''], standIn) => {
    if (typeof name === 'string') watch.note(kind, name, standIn);
  }) as typeof original;
}

const watchedEnvironment = new Proxy(environment, {
  get: trap('variable', (target, name) => Reflect.get(target, name)),
  has: trap('variable', Reflect.has),
  getOwnPropertyDescriptor: trap('variable', Reflect.getOwnPropertyDescriptor),
  ownKeys: trap('variables', Reflect.ownKeys) as typeof Reflect.ownKeys,
  set: (target, name, value) => Reflect.set(target, name, value),
});

interface Swap {
  readonly owner: object;
  readonly name: string;
  readonly original: unknown;
  readonly standIn: unknown;
}

function swapsIn(owner: object, base: string, make: (original: Call) => Call): Swap[] {
  return [base, `${base}Sync`].flatMap((name) => {
    const original: Call | undefined = Reflect.get(owner, name);
    return original ? { owner, name, original, standIn: make(original) } : [];
  });
}

/** Made once, since a policy or a package may keep one from an earlier watch. */
const SWAPS: Swap[] = [
  ...Object.entries(READERS).flatMap(([base, reads]) =>
    [fs, fs.promises].flatMap((owner) => swapsIn(owner, base, (original) => readerFor(original, reads))),
  ),
  ...RUNNERS.flatMap((base) => swapsIn(childProcess, base, runnerFor)),
  { owner: process, name: 'env', original: environment, standIn: watchedEnvironment },
  { owner: process, name: 'cwd', original: trueCwd, standIn: () => (current && currentFolder) ?? trueCwd() },
];

function install(which: 'original' | 'standIn'): void {
  for (const swap of SWAPS) Reflect.set(swap.owner, swap.name, swap[which]);
  syncBuiltinESMExports();
}
