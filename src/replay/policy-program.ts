// The source of a policy that runs in another process.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { openCommand, openPython } from '../external/program.ts';
import type { Used } from '../external/protocol.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import { EXEC, type PolicySource } from './policy-source.ts';
import { look, type Read, runtimes } from './reads.ts';

/** `reference` is a path that ends in .py, or `exec:COMMAND`. It runs in `folder`. */
export function openPolicyProgram(reference: string, folder: string): { policy: Policy; source: PolicySource<Policy> } {
  const isCommand = reference.startsWith(EXEC);
  const { files, declaresFiles, runtime, hash, fresh } = isCommand
    ? openCommand(reference.slice(EXEC.length), folder)
    : openPython(reference, folder);
  // What another process reads cannot be followed, so no stored run is known to hold, nor any worker's.
  const unseen: Read[] = declaresFiles ? [] : [{ kind: 'program', name: 'files that it does not declare', saw: null }];
  /** By path, the earliest start of a run that used it. */
  const paths = new Map<string, number>();
  const [absent, variables] = [new Set<string>(), new Set<string>()];
  /** One may be large, so it is hashed once for all the runs. The sweep looks at it again when they are over. */
  const packages = new Map<string, Read>();
  const command = isCommand ? reference : 'python3';
  runtimes.set(command, runtime);
  const noteFrom = (began: number) => (used: Used) => {
    for (const path of used.paths.map((given) => resolve(folder, given))) {
      if (!files.includes(path) && !paths.has(path)) paths.set(path, began);
    }
    for (const path of used.absent) absent.add(resolve(folder, path));
    for (const name of used.variables) variables.add(name);
  };
  const source: PolicySource<Policy> = {
    files,
    code: hash,
    sha256: hash,
    reads: isCommand ? [look('presence', folder)] : [],
    takeReads() {
      const reads = [...paths].map(([path, began]) => packages.get(path) ?? readOf(path, began));
      for (const read of reads) if (read.kind === 'package') packages.set(read.name, read);
      reads.push(...[...absent].map((path) => look('presence', path)));
      // With another installation or search path, the same imports could find other files.
      if (reads.length > 0) reads.push(look('runtime', command), look('variable', 'PYTHONPATH'));
      reads.push(
        ...[...variables].map((name) => (name === '*' ? look('variables', '') : look('variable', name))),
        ...unseen,
      );
      for (const noted of [paths, absent, variables]) noted.clear();
      return reads;
    },
    ...(isCommand && { command: { reference, folder } }),
    fresh: () => ({ policy: fresh(noteFrom(Date.now())), sha256: hash }),
  };
  return { policy: fresh(), source };
}

/** It is looked at only after the run, so one that has changed since the run `began` may have been another. */
function readOf(path: string, began: number): Read {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return look('package', path);
  return stats && stats.ctimeMs < began ? look('content', path) : { kind: 'content', name: path, saw: null };
}
