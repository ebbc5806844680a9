// Which stream a seed and a draw stand for, and which seeds are a poor choice for independent runs.

import * as z from 'zod/mini';
import { hashedBelow } from '../base/hash.ts';
import { option } from '../base/options.ts';
import { grouped } from '../base/text.ts';
import { MAX_SEED } from './random.ts';

export const seedOptions = {
  seed: option({
    kind: 'number',
    schema: z.int().check(z.gte(1), z.lte(MAX_SEED)),
    expects: `a whole number from 1 to ${MAX_SEED}`,
    default: 123_456_789,
    placeholder: 'N',
    help: 'The seed of every random choice',
  }),
  draw: option({
    kind: 'number',
    schema: z.int().check(z.gte(0), z.lte(1e9)),
    expects: 'a whole number from 0 to 1,000,000,000',
    default: undefined,
    placeholder: 'K',
    help: 'Take the K-th independent draw from the seed. To repeat a run, vary this and not the seed',
  }),
};

export interface Seeded {
  readonly seed: number;
  /** Absent or 0 for the seed's own stream. */
  readonly draw?: number;
}

/** Where stream 0 starts. A hash, since numbers that are alike give Lehmer streams that are alike. */
export function seedOf({ seed = seedOptions.seed.default, draw }: Partial<Seeded>): number {
  return draw ? 1 + hashedBelow(MAX_SEED, `${seed} draw ${draw}`) : seed;
}

const SMALL = 1000;
const REMEDY = 'For independent runs, keep one seed and vary the draw: --draw 1, --draw 2 and so on.';

export function smallSeedWarning({ seed, draw }: Seeded): string[] {
  if (seed >= SMALL || draw) return [];
  return [`Seeds under ${grouped(SMALL)}, such as 1, 2 and 3, share many of their random choices. ${REMEDY}`];
}

let warned = false;

/** For what has no warnings among its results. A program may loop over a hundred small seeds. */
export function warnOnce(warnings: readonly string[]): void {
  if (!warned) for (const warning of warnings) process.emitWarning(warning);
  warned ||= warnings.length > 0;
}

/** The pairs among so many seeds are enough to show how a list was made. */
const MOST_COMPARED = 200;

/** For the seeds of runs that are set side by side. Those that are all small have their own warning. */
export function relatedSeedsWarning(runs: readonly Seeded[]): string[] {
  const own = new Set(runs.flatMap(({ seed, draw }) => (draw ? [] : seed)));
  const seeds = [...own].sort((one, other) => one - other).slice(0, MOST_COMPARED);
  for (const [at, high] of seeds.entries()) {
    for (const low of high < SMALL ? [] : seeds.slice(0, at)) {
      // Of three seeds in equal steps, any two fix every number that the third gives.
      const related = own.has(2 * high - low) ? `${low}, ${high} and ${2 * high - low}` : `${low} and ${high}`;
      if (own.has(2 * high - low) || areAlike(low, high)) {
        return [`The seeds ${related} give related random choices. ${REMEDY}`];
      }
    }
  }
  return [];
}

/** Near seeds begin alike, and seeds in the ratio p to q give numbers whose correlation is 1 / pq throughout. */
function areAlike(low: number, high: number): boolean {
  let [common, rest] = [low, high % low];
  while (rest > 0) [common, rest] = [rest, common % rest];
  return high - low < SMALL || common === low || (low / common) * (high / common) <= SMALL;
}
