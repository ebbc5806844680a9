// Data flows one way, and imports follow it: a layer may import only the layers before it.
const layers = [
  'base',
  'kernel',
  'cluster',
  'workload',
  'formats',
  'scheduler',
  'metrics',
  'external',
  'replay',
  'authoring',
  'validation',
  'experiment',
  'tuning',
  'sizing',
  'environment',
  'federation',
  'report',
  'live',
  'commands',
];

module.exports = {
  forbidden: [
    ...layers.slice(0, -1).map((layer, at) => ({
      name: `${layer}-imports-a-later-layer`,
      from: { path: `^src/${layer}/` },
      to: { path: `^src/((${layers.slice(at + 1).join('|')})/|[^/]+$)` },
    })),
    { name: 'unlisted-layer', from: { path: `^src/(?!(${layers.join('|')})/)[^/]+/` }, to: {} },
    { name: 'cycle', from: {}, to: { circular: true } },
    {
      name: 'pool-is-private',
      from: { pathNot: '^src/scheduler/(resources/|engine\\.ts$)' },
      to: { path: '^src/scheduler/resources/pool/' },
    },
    // Only src/kernel/run knows of threads.
    {
      name: 'simulation-does-io',
      from: { path: '^src/(kernel/(?!run/)|scheduler/)' },
      to: { dependencyTypes: ['core'] },
    },
    {
      name: 'simulation-starts-threads',
      from: { path: '^src/(kernel/(?!run/)|scheduler/)' },
      to: { path: '^src/kernel/run/' },
    },
    { name: 'scheduler-reads-files', from: { path: '^src/scheduler/' }, to: { path: '^src/(formats/|base/files)' } },
    {
      name: 'audit-shares-code',
      from: { path: '^src/metrics/audit' },
      to: { path: '^src/(kernel|scheduler)/', dependencyTypesNot: ['type-only'] },
    },
    { name: 'example-imports-internals', from: { path: '^policies/' }, to: { pathNot: '^src/index\\.ts$' } },
    {
      name: 'model-imports-internals',
      from: { path: '^examples/' },
      to: { pathNot: '^(examples/|src/kernel\\.ts$)', dependencyTypesNot: ['core'] },
    },
  ].map((rule) => ({ severity: 'error', ...rule })),
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
