// Holds the generator against real output of the Lublin–Feitelson model, by Kolmogorov–Smirnov distances.
//   node test/reference/lublin.js lublin_256.swf.gz
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

const jobsIn = (text) =>
  text
    .split('\n')
    .filter((line) => /^\s*\d/.test(line))
    .map((line) => line.trim().split(/\s+/).map(Number))
    .map(([, submit, , run, procs]) => ({ submit, run, procs }));

function distance(first, second) {
  const steps = [
    ...first.map((value) => [value, 1 / first.length]),
    ...second.map((value) => [value, -1 / second.length]),
  ];
  steps.sort(([one], [other]) => one - other);
  let [gap, widest] = [0, 0];
  for (const [at, [value, step]] of steps.entries()) {
    gap += step;
    if (steps[at + 1]?.[0] !== value) widest = Math.max(widest, Math.abs(gap));
  }
  return widest;
}

const real = jobsIn(gunzipSync(readFileSync(process.argv[2])).toString());
const load = real.reduce((sum, { run, procs }) => sum + run * procs, 0) / (256 * (real.at(-1).submit - real[0].submit));
const flags = ['--jobs', '200000', '--processors', '256', '--load', String(load)];
const ours = jobsIn(
  execFileSync(process.execPath, ['bin/run.js', 'generate', ...flags], { encoding: 'utf8', maxBuffer: 2 ** 28 }),
);

const MEASURES = {
  width: (jobs) => jobs.map(({ procs }) => procs),
  'run time': (jobs) => jobs.map(({ run }) => run),
  'width × run time': (jobs) => jobs.map(({ run, procs }) => run * procs),
  // A few very long gaps decide a log's load, and so the stretch that matches it. Only the shape is the model's.
  'gap between submits, over its median': (jobs) => {
    const gaps = jobs.slice(1).map(({ submit }, at) => submit - jobs[at].submit);
    const median = gaps.toSorted((one, other) => one - other)[gaps.length >> 1];
    return gaps.map((gap) => gap / median);
  },
  // The model's own program rounds each gap down, so its clock falls behind its daily cycle by half a second a job.
  'time of day': (jobs) => jobs.map(({ submit }, at) => (submit + (jobs === real ? at / 2 : 0)) % 86_400),
};
// 10,000 independent draws stay within this of their distribution in 99 samples of 100.
const LIMIT = 0.017;
let failed = 0;
for (const [name, of] of Object.entries(MEASURES)) {
  const found = distance(of(real), of(ours));
  const good = found <= LIMIT;
  if (!good) failed++;
  console.log(`${good ? 'ok  ' : 'FAIL'} ${name}: ${found.toFixed(3)}`);
}
console.log(`lublin: ${Object.keys(MEASURES).length - failed} passed, ${failed} failed`);
process.exitCode = failed ? 1 : 0;
