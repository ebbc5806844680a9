// Bundles src/ into dist/. What every command loads (oclif's parser and zod) is bundled, which more than halves
// start-up; the other packages stay external and load only when a command needs them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: {
    index: 'src/index.ts',
    cli: 'src/commands/main.ts',
    thread: 'src/experiment/thread.ts',
    danfo: 'src/danfo.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: [...Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => name !== 'zod'), 'typescript'],
  // oclif is CommonJS.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module';\nconst require = __createRequire(import.meta.url);",
  },
  metafile: true,
  logLevel: 'warning',
});
await build({
  entryPoints: ['ts', 'css', 'html'].map((kind) => `src/live/page/page.${kind}`),
  outdir: 'dist/page',
  loader: { '.html': 'copy' },
  bundle: true,
  format: 'esm',
  logLevel: 'warning',
});
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(Object.keys(metafile.inputs)));
writeFileSync('dist/build-id', `${hashOf(Object.keys(metafile.inputs))}\n`);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], { stdio: 'inherit' });

/** Of schedsim's own source, whatever line ends the checkout has. */
function hashOf(inputs) {
  const hash = createHash('sha256');
  for (const path of inputs.filter((input) => input.startsWith('src/')).sort()) {
    hash.update(`${path}\0${readFileSync(path, 'utf8').replaceAll('\r\n', '\n')}\0`);
  }
  return hash.digest('hex').slice(0, 16);
}

function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  return [...folders]
    .sort()
    .map((folder) => {
      const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
      const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
      return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
    })
    .join('\n\n');
}
