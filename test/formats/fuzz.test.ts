// A damaged file ends in a result or in a clear error. FUZZ_RUNS and FUZZ_SEED make a longer or another run.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readTrace, replay, SchedsimError } from 'schedsim';
import { expect, test } from 'vitest';
import { RandomStream } from '../../src/kernel/random.ts';
import { scratch } from '../support/cli.ts';
import { inProportion } from '../support/workloads.ts';
import { FORMS, steadyJobs, textIn } from './forms.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? Math.max(40, inProportion(150)));
const SEED = Number(process.env.FUZZ_SEED ?? 2024);
const TOKENS = [
  ...'|,;\t\n\r "\\{}[]:=.-+#\0é',
  ...[
    '-1',
    '0',
    '1e309',
    '1e-300',
    '999999999999',
    '99999999999999999999',
    'NaN',
    'null',
    'Unknown',
    '__proto__',
    '1,234',
    '01/02/2024',
  ],
  ...['\n; Preemption: Yes\n', '\n; MaxProcs: 1\n', '\xff\xfe', '"jobs":[', '"":'],
];

/** Works on Latin-1 text, in which a character is a byte. */
function mutated(text, below) {
  const [from, other] = [below(text.length), below(text.length)];
  const to = from + 1 + below(below(4) === 0 ? 120 : 6);
  const token = TOKENS[below(TOKENS.length)];
  const words = text.split(/([\w.]+)/);
  return [
    () => text.slice(0, from),
    () => text.slice(0, from) + text.slice(to),
    () => text.slice(0, from) + token + text.slice(from),
    () => text.slice(0, from) + String.fromCharCode(below(256)) + text.slice(from + 1),
    () => text.slice(0, other) + text.slice(from, to) + text.slice(other),
    () => words.with(below(words.length), token).join(''),
  ][below(6)]();
}

test.each(Object.keys(FORMS))('%s', { timeout: 180_000 + RUNS * 100 }, async (form) => {
  const path = join(scratch(), 'log');
  const random = new RandomStream(SEED, Object.keys(FORMS).indexOf(form));
  const below = (bound) => Math.floor(random.uniform() * bound);
  const sound = textIn(form, steadyJobs(8));
  const endings = { result: 0, error: 0 };
  for (let run = 0; run < RUNS; run++) {
    let text = below(12) === 0 ? gzipSync(sound).toString('latin1') : sound;
    for (let changes = 1 + below(4); changes > 0; changes--) text = mutated(text, below);
    writeFileSync(path, text, 'latin1');
    const options = { skipBadLines: below(2) === 0, format: below(3) === 0 ? FORMS[form].format : undefined };
    const shown = JSON.stringify([options, text]);
    try {
      const { wait, slowdown, utilisation } = replay(await readTrace(path, options)).summary;
      expect(
        [wait.mean, slowdown.mean, utilisation].every((figure) => figure >= 0 && figure < Infinity),
        shown,
      ).toBe(true);
      endings.result++;
    } catch (error) {
      if (!(error instanceof SchedsimError)) throw new Error(shown, { cause: error });
      expect(error.message, shown).toMatch(/^\S*log[:,] .{10,900}$/s);
      endings.error++;
    }
  }
  expect(Math.min(endings.result, endings.error)).toBeGreaterThan(RUNS / 20);
});
