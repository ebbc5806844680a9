// Runs a user's policy file, in TypeScript or JavaScript, wherever it lies and however schedsim was installed.

import { createHash } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createJiti, type TransformOptions, type TransformResult } from 'jiti';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { sha256Of } from '../base/hash.ts';
import { packageFile } from '../base/package.ts';
import { packageOf } from './caller.ts';
import type { FileKind, PolicySource } from './policy-source.ts';
import type { Read } from './reads.ts';
import { Watch } from './watch-reads.ts';

export async function openPolicyFile<Export>(
  path: string,
  kind: FileKind<Export>,
): Promise<{ policy: Export; source: PolicySource<Export> }> {
  const schedsim: unknown = await import(pathToFileURL(packageFile('dist/index.js')).href);
  let file: string;
  try {
    file = realpathSync(path);
    readFileSync(file);
  } catch (error) {
    throw new SchedsimError(`cannot read the ${kind.noun} ${path}: ${causeOf(error)}`);
  }
  if (!/\.[cm]?[jt]s$/.test(file)) {
    const others = kind.noun === 'policy' ? '; or in .py. For another language, give exec:COMMAND' : '';
    throw new SchedsimError(`${path}: a ${kind.noun} file must end in .ts, .js or .mjs${others}`);
  }

  const transform = rememberingTransform(file);
  // Without interopDefault, imports are plain objects rather than proxies, which are ten times slower to call.
  const options = { fsCache: false, interopDefault: false, tryNative: false, virtualModules: { schedsim }, transform };
  const evaluate = (): { policy: Export } & Omit<PolicySource, 'fresh'> => {
    const watch = new Watch({ policies: [file], loading: true });
    try {
      const exported: { default?: unknown } = watch.during(() => createJiti(file, options)(file));
      if (exported.default === undefined)
        throw new Error(`it has no default export; add export default ${kind.example}`);
      const files = [file, ...watch.modules.filter((other) => other !== file).sort()];
      const [code, reads] = [hashOf(files), watch.reads];
      return { policy: kind.checked(exported.default), files, code, reads, sha256: hashWith(code, reads) };
    } catch (error) {
      throw loadingFault(path, file, error);
    }
  };

  const { policy, ...source } = evaluate();
  const fresh: PolicySource<Export>['fresh'] = () => {
    const again = evaluate();
    if (again.code !== source.code) throw new SchedsimError(`${path} has changed since it was loaded; start again`);
    return again;
  };
  return { policy, source: { ...source, fresh } };
}

/** Compiling takes far longer than evaluating, and a sweep evaluates a file once for each run. */
function rememberingTransform(file: string): (options: TransformOptions) => TransformResult {
  const compiler = createJiti(file, { fsCache: false, interopDefault: false });
  // The compiler is loaded on its first use, and must not pass for a package of the policy's.
  compiler.transform({ source: '' });
  const compiled = new Map<string, TransformResult>();
  return (options) => {
    const key = `${options.filename}\0${options.source}`;
    // Here interopDefault makes no proxy: it lets `import fs from 'node:fs'` mean what it does in Node.
    if (!compiled.has(key)) compiled.set(key, { code: compiler.transform({ ...options, interopDefault: true }) });
    return compiled.get(key) as TransformResult;
  };
}

function hashOf(files: readonly string[]): string {
  const hash = createHash('sha256');
  for (const [at, file] of files.entries()) {
    if (at > 0) hash.update(`\0${relative(dirname(files[0]), file).replaceAll(sep, '/')}\0`);
    hash.update(readFileSync(file));
  }
  return hash.digest('hex');
}

/** The same code that is given the same answers asks the same questions, so the paths can be left out. */
function hashWith(code: string, reads: readonly Read[]): string {
  if (reads.length === 0) return code;
  return sha256Of(JSON.stringify([code, reads.map(({ saw }) => saw)]));
}

/** Names the file and the line, which jiti puts in the message of a syntax error, and Node in the stack of any other. */
function loadingFault(path: string, file: string, error: unknown): SchedsimError {
  const [cause, ...rest] = (error instanceof Error ? error.message : String(error)).split('\n');
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const places = [...`${rest.join('\n')}\n${stack}`.matchAll(/(?:^ |\(|at )((?:[A-Z]:)?[/\\][^\n()]*?):(\d+):\d+/gm)];
  const place = places.find(([, name]) => packageOf(name) === packageOf(file) && !name.startsWith(packageFile('dist')));
  const plain = cause
    .replace(/^ParseError:/, 'syntax error:')
    .replace(/^await is only valid.*/, 'a policy cannot use await');
  const isOwn = place !== undefined && !place[1].startsWith(packageFile('src'));
  const where = isOwn ? `${place[1] === file ? path : place[1]}, line ${place[2]}` : path;
  return new SchedsimError(`${where}: ${plain.trim()}`, { cause: error });
}
