import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

// This module runs from dist/ when bundled, and from src/base/ under the tests.
const parent = dirname(dirname(fileURLToPath(import.meta.url)));
const root = existsSync(join(parent, 'package.json')) ? parent : dirname(parent);

/** The path of a file that ships with the package, such as `traces/sample.swf.gz`. */
export function packageFile(path: string): string {
  return join(root, path);
}

export const VERSION: string = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version;

let build: string | undefined;

/** The hash of the source that this was built from. Two builds of one version may give different results. */
export function buildId(): string {
  build ??= readFileSync(packageFile('dist/build-id'), 'utf8').trim();
  return build;
}
