// The benchmark. It prints Markdown tables of ratios, each measured within one run. Keep the machine idle.
//   npm run bench -- [--parts replay,hooks,…] [--rounds N] [--floor SCRIPT] [LOG…]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { federation } from './federation.js';
import { heatbugs, hold, phold } from './kernel.js';
import { heading, here, medians, row, schedsim, timed, withPeak } from './measure.js';
import { onManyNodes, onNodes } from './nodes.js';
import { python } from './python.js';
import { tuning } from './tuning.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    parts: { type: 'string', default: 'replay,hooks' },
    rounds: { type: 'string', default: '7' },
    floor: { type: 'string', default: here('floor.js') },
    cases: { type: 'string', default: 'easy,easy --load 1.5,sjbf,multiqueue,multiqueue --speculate,conservative' },
  },
});
const rounds = Number(values.rounds);
const folder = mkdtempSync(join(tmpdir(), 'schedsim-bench-'));
const SLOW_SECONDS = 20;

function generated(name, ...flags) {
  timed(schedsim('generate', ...flags, '--out', join(folder, name)));
  return join(folder, name);
}

function policyFile(name, hooks, helpers = '') {
  writeFileSync(
    join(folder, `${name}.ts`),
    `import { definePolicy } from 'schedsim';\n${helpers}\nexport default definePolicy({ name: '${name}', ${hooks} });`,
  );
  return join(folder, `${name}.ts`);
}

const wall = (args) => () => timed(args).seconds;
const floorOf = (log) => wall([values.floor, log]);
const replay = (log, flags) => schedsim('replay', log, '--policy', ...flags.split(' '));
const nameOf = (log) => basename(log).replace(/\.swf(\.gz)?$/, '');

function sweeping(...args) {
  return () => {
    const { seconds } = timed(schedsim('sweep', ...args, '--out', join(folder, 'results')));
    rmSync(join(folder, 'results'), { recursive: true });
    return seconds;
  };
}

const PARTS = {
  python: (logs) => python(logs, { floorOf, nameOf, rounds }),
  tune: (logs) => tuning(logs, { folder, nameOf, rounds }),

  replay(logs) {
    heading('One replay, whole process', 'Log and policy', 'Floor', 'Replay', 'Ratio', 'Peak memory');
    for (const log of logs) {
      for (const flags of values.cases.split(',')) {
        const once = withPeak(replay(log, flags));
        const [floor, seconds] = medians([floorOf(log), wall(replay(log, flags))], once.seconds > 10 ? 1 : rounds);
        row(
          `${nameOf(log)}, \`${flags}\``,
          `${floor.toFixed(2)} s`,
          `${seconds.toFixed(2)} s`,
          (seconds / floor).toFixed(1),
          `${once.megabytes} MB`,
        );
      }
    }
  },

  hooks(logs) {
    const threeHooks =
      'classOf: (job) => (job.estimate > 3600 ? 1 : 0), backfillOrder: (a, b) => a.estimate - b.estimate, mayBackfill: (job, state) => job.procs <= state.processors / 2';
    const bare =
      'backfillOrder: (a, b) => a.procs * a.estimate - b.procs * b.estimate, mayBackfill: (job) => job.estimate <= 86400';
    const named = 'backfillOrder: (a, b) => area(a) - area(b), mayBackfill({ estimate }) { return isShort(estimate); }';
    const helpers =
      'const DAY = 86400; const isShort = (time) => time <= DAY; const area = ({ procs, estimate }) => procs * estimate;';
    const counting = ', steady: true, memory: () => ({ ends: 0 }), onEnd: (_, { memory }) => memory.ends++';
    const pairs = [
      [
        'A rule with constants, helpers and destructuring',
        policyFile('bare', bare),
        policyFile('named', named, helpers),
      ],
      [
        'The bare rule beside `onEnd`, declared steady',
        policyFile('bare', bare),
        policyFile('counting', bare + counting),
      ],
      [
        '`classOf` as in `multiqueue`',
        'multiqueue',
        policyFile('classes', 'classOf: (job) => (job.estimate > 10000 ? 2 : job.estimate > 1000 ? 1 : 0)'),
      ],
      [
        '`backfillOrder` as in `sjbf`',
        'sjbf',
        policyFile('shortest', 'backfillOrder: (a, b) => a.estimate - b.estimate'),
      ],
      [
        '`backfillOrder` that reads `state.now`',
        'sjbf',
        policyFile(
          'ageing',
          'backfillOrder: (a, b, { now }) => (now - b.submit) / b.estimate - (now - a.submit) / a.estimate',
        ),
      ],
      [
        '`classOf`, `backfillOrder` and `mayBackfill`, declared steady',
        'easy',
        policyFile('three', `steady: true, ${threeHooks}`),
      ],
      ['The same three, not declared', 'easy', policyFile('undeclared', threeHooks)],
      [
        '`predict` and `onEnd`',
        'easy',
        policyFile(
          'predicting',
          'memory: () => new Map(), onEnd: (job, { memory }) => memory.set(job.user, job.run), predict: (job, { memory }) => memory.get(job.user) ?? job.estimate',
        ),
      ],
      ['`mayBackfill: () => false`', 'fcfs', policyFile('refusing', 'mayBackfill: () => false')],
      ['`priority`, in policies/wfp3.ts', 'easy', here('../policies/wfp3.ts')],
      ['`schedule`, in policies/selective.ts', 'easy', here('../policies/selective.ts')],
    ];
    heading("A policy file's simulation", 'Log and hooks', 'Against', 'Ratio');
    for (const log of logs) {
      const simulation = (policy) => () => Number(timed([here('simulation.js'), log, policy], SLOW_SECONDS)?.stdout);
      for (const [hooks, ...policies] of pairs) {
        const first = policies.map((policy) => simulation(policy)());
        const [builtIn, file] = first[1] < 3 ? medians(policies.map(simulation), rounds) : first;
        row(
          `${nameOf(log)}, ${hooks}`,
          `\`${basename(policies[0])}\``,
          file ? (file / builtIn).toFixed(1) : `over ${Math.floor(SLOW_SECONDS / builtIn)}`,
        );
      }
    }
  },

  cliffs(logs) {
    const extras = ['', ' --speculate', ' --reservations 0.05', ' --speculate --reservations 0.05'];
    for (const log of logs) {
      const [floor] = medians([floorOf(log)], rounds);
      for (const load of [1, 1.5]) {
        heading(`${nameOf(log)} at load ${load}, in floors`, 'Policy', 'Plain', 'Trials', '5% reserving', 'Both');
        for (const policy of ['fcfs', 'easy', 'sjbf', 'multiqueue', 'easy++', 'multifactor', 'conservative']) {
          const times = extras.map(
            (extra) => timed(replay(log, `${policy} --load ${load}${extra}`), SLOW_SECONDS)?.seconds,
          );
          row(
            `\`${policy}\``,
            ...times.map((seconds) =>
              seconds ? Math.round(seconds / floor) : `over ${Math.round(SLOW_SECONDS / floor)}`,
            ),
          );
        }
      }
    }
  },

  growth() {
    const large = generated('large.swf', '--jobs', '10000000', '--processors', '100000');
    const million = join(folder, 'million.swf');
    timed(schedsim('convert', large, million, '--first-jobs', '1000000'));
    heading(
      'Ten million generated jobs on 100,000 processors',
      'Policy',
      'First million',
      'All',
      'Ratio',
      'Peak memory',
    );
    for (const flags of ['easy', 'multiqueue', `easy --jobs-out ${join(folder, 'jobs.csv')}`]) {
      const [first] = medians([wall(replay(million, flags))], 3);
      const { seconds, megabytes } = withPeak(replay(large, flags));
      row(
        `\`${flags.replace(`${folder}/`, '')}\``,
        `${first.toFixed(1)} s`,
        `${seconds.toFixed(1)} s`,
        (seconds / first).toFixed(1),
        `${megabytes} MB`,
      );
    }
  },

  sweep(logs) {
    const grids = { '32 loads': ['--load', '0.85:1.16:0.01'], '31 replications': ['--replications', '31'] };
    heading('A sweep of 64 runs, report included', 'Log and grid', 'One worker', 'Two', 'Speed-up');
    for (const log of logs) {
      for (const [name, grid] of Object.entries(grids)) {
        const [one, two] = medians(
          ['1', '2'].map((workers) => sweeping(log, ...grid, '--workers', workers)),
          Math.min(rounds, 3),
        );
        row(`${nameOf(log)}, ${name}`, `${one.toFixed(1)} s`, `${two.toFixed(1)} s`, (one / two).toFixed(2));
      }
    }
    heading("A thread's memory", 'Log', 'After 100 runs', 'After 500', 'After 1,000');
    const held = timed([
      '--expose-gc',
      here('thread-memory.js'),
      here('../traces/sample.swf'),
      here('../policies/by-width.ts'),
    ]);
    row('sample', ...held.stdout.trim().split('\n'));
  },

  nodes(logs) {
    onNodes(logs, { folder, rounds, floorOf });
  },

  manyNodes() {
    onManyNodes(folder);
  },

  federation(logs) {
    const made = (seed) => generated(`site-${seed}.swf.gz`, '--jobs', '60000', '--processors', '256', '--seed', seed);
    federation(logs.length >= 3 ? logs.slice(0, 3) : ['1', '2', '3'].map(made), rounds);
  },

  hold: () => hold(rounds),
  phold: () => phold(rounds),
  heatbugs: () => heatbugs(rounds),

  readers() {
    process.stdout.write(`\n## Each reader, in CPU time\n\n${timed([here('readers.js')]).stdout}`);
  },

  study([log]) {
    const [floor, seconds] = medians([floorOf(log), sweeping(here('../reports/study.yaml'))], Math.min(rounds, 3));
    heading('The study, report included', 'Floor of', 'Floor', 'Study', 'Ratio');
    row(nameOf(log), `${floor.toFixed(2)} s`, `${seconds.toFixed(1)} s`, (seconds / floor).toFixed(1));
  },
};

try {
  const parts = values.parts.split(',');
  const unknown = parts.find((part) => !Object.hasOwn(PARTS, part));
  if (unknown) throw new Error(`there is no part "${unknown}"; choose from ${Object.keys(PARTS).join(', ')}`);
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
  const logs =
    positionals.length > 0 ? positionals : [generated('generated.swf.gz', '--jobs', '250000', '--processors', '1024')];
  for (const part of parts) PARTS[part](logs);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
