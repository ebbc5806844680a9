// Bundles src/ into dist/. What every command loads (oclif's parser and zod) is bundled, which more than halves
// start-up; the other packages stay external and load only when a command needs them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const external = [
  ...Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => name !== 'zod'),
  'typescript',
];

rmSync('dist', { recursive: true, force: true });
const { output } = await build({
  input: {
    index: 'src/index.ts',
    cli: 'src/commands/main.ts',
    thread: 'src/experiment/thread.ts',
    danfo: 'src/danfo.ts',
    federation: 'src/federation/model.ts',
    kernel: 'src/kernel.ts',
    'kernel-thread': 'src/kernel/run/thread.ts',
  },
  platform: 'node',
  external,
  // oclif is CommonJS, and expects a folder of its own only to look up its version.
  transform: { target: 'node20', define: { __dirname: '"."' } },
  preserveEntrySignatures: 'allow-extension',
  output: {
    dir: 'dist',
    comments: false,
    // Node takes about a millisecond for each file, so what `replay` needs is kept in two.
    codeSplitting: {
      groups: [
        {
          name: 'library',
          tags: ['$initial'],
          // The folders in src/kernel are the parallel kernel, which `replay` does not use.
          test: /src.(base|kernel(?!.\w+[/\\])|cluster|workload|formats|scheduler|metrics|replay)[/\\]/,
          priority: 1,
        },
        { name: 'command-line', tags: ['$initial'], test: /src.commands[/\\]/ },
      ],
    },
  },
  logLevel: 'warn',
});
const page = await build({ input: 'src/live/page/page.ts', output: { dir: 'dist/page' } });
for (const file of ['page.html', 'page.css']) copyFileSync(`src/live/page/${file}`, `dist/page/${file}`);

const inputs = [...output, ...page.output].flatMap(({ moduleIds = [] }) =>
  moduleIds.map((id) => relative('.', id).replaceAll(sep, '/')),
);
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(inputs));
writeFileSync('dist/build-id', `${hashOf(inputs)}\n`);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], { stdio: 'inherit' });

/** Of schedsim's own source, whatever line ends the checkout has. */
function hashOf(inputs) {
  const hash = createHash('sha256');
  const python = readdirSync('python/schedsim', { recursive: true }).flatMap((file) =>
    file.endsWith('.py') ? `python/schedsim/${file.replaceAll(sep, '/')}` : [],
  );
  for (const path of [...inputs.filter((input) => input.startsWith('src/')), ...python].sort()) {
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
