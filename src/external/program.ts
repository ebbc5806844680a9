// From `./mine.py` or `exec:COMMAND` to a policy.

import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { causeOf, SchedsimError, within } from '../base/errors.ts';
import { sha256Of } from '../base/hash.ts';
import { quoted } from '../base/text.ts';
import type { Policy } from '../scheduler/policy/contract.ts';
import { checkedDefinition } from '../scheduler/policy/define.ts';
import { Child, type Program } from './child.ts';
import { ProgramRun } from './program-run.ts';
import { type Hello, helloIn, type Used } from './protocol.ts';

export interface OpenedProgram {
  /** Absolute paths: a Python policy's own file first, and then those that it declares. */
  readonly files: readonly string[];
  readonly declaresFiles: boolean;
  readonly runtime: string | undefined;
  /** Of the command and those files. It stays the same when their folder moves. */
  readonly hash: string;
  /** The policy for one run. */
  fresh(onUsed?: (used: Used) => void): Policy;
}

/** `folder` is where it runs. */
export function openPython(path: string, folder: string): OpenedProgram {
  let file: string;
  try {
    file = realpathSync(path);
    readFileSync(file);
  } catch (error) {
    throw new SchedsimError(`cannot read the policy ${path}: ${causeOf(error)}`);
  }
  return open({ label: path, argv: ['python3', file], folder }, '', [file]);
}

export function openCommand(command: string, folder: string): OpenedProgram {
  if (command.trim() === '') throw new SchedsimError('exec: needs a command, as in --policy "exec:julia mine.jl"');
  return open({ label: `the command ${quoted(command)}`, argv: ['/bin/sh', '-c', command], folder }, command, []);
}

function open(program: Program, command: string, own: readonly string[]): OpenedProgram {
  const hello = greet(program);
  const files = [...new Set([...own, ...(hello.files ?? []).map((file) => resolve(program.folder, file))])];
  const eachFile = <Result>(look: (file: string) => Result): Result[] =>
    files.map((file) => {
      try {
        return look(file);
      } catch (error) {
        throw new SchedsimError(`cannot read ${file}, on which ${program.label} depends: ${causeOf(error)}`);
      }
    });
  const hashNow = (): string =>
    sha256Of(
      JSON.stringify([
        command,
        eachFile((file) => [own.includes(file) || basename(file), sha256Of(readFileSync(file))]),
      ]),
    );
  const stampNow = (): string => eachFile((file) => statSync(file, { bigint: true }).ctimeNs).join();
  const [stamp, hash] = [stampNow(), hashNow()];
  const fresh: OpenedProgram['fresh'] = (onUsed = () => {}) => {
    // A model may be large, and a sweep asks once for each run.
    if (stampNow() === stamp || hashNow() === hash) return new ProgramRun(program, hello, onUsed).policy;
    throw new SchedsimError(`${program.label} or one of its files has changed since it was loaded; start again`);
  };
  within(program.label, () => checkedDefinition(fresh()));
  return { files, declaresFiles: hello.files !== undefined, runtime: hello.runtime, hash, fresh };
}

/** Runs the program as far as its hello. */
function greet(program: Program): Hello {
  let child: Child | undefined;
  try {
    child = new Child(program);
    return helloIn(child.expect(['hello']));
  } catch (error) {
    if (!(error instanceof SchedsimError)) throw error;
    const silent = program.argv[0] === 'python3' && error.message.includes('status 0');
    const advice = silent ? '. A Python policy must call schedsim.serve(…)' : '';
    throw new SchedsimError(`as the policy was loaded, ${program.label} ${error.message}${advice}`, { cause: error });
  } finally {
    child?.kill();
  }
}
