// --at-most, for `tune` and `size`.
import { string } from '@oclif/core/flags';
import { SchedsimError } from '../base/errors.ts';
import { flagName } from '../base/options.ts';
import { listed, quoted } from '../base/text.ts';
import { FIGURES } from '../experiment/judging/measure.ts';
import { type Limit, limitsOf } from '../tuning/limits.ts';

/** `baseline` is whose figure a multiple is of. */
export function limitFlag(baseline: string) {
  return string({
    description: `A limit on ${listed(Object.keys(FIGURES).map(flagName), 'or')}, of all jobs or as in partition.gpu.wait: a value such as 4h, or a multiple of ${baseline}'s such as 1.2x; may be repeated`,
    helpValue: 'FIGURE=LIMIT',
    multiple: true,
    multipleNonGreedy: true,
  });
}

export function limitsFrom(texts: readonly string[] | undefined, baseline: string): Limit[] {
  const pairs = (texts ?? []).map((text): [string, string] => {
    const [, name, bound] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (name !== undefined) return [name, bound];
    throw new SchedsimError(`--at-most must be FIGURE=LIMIT, such as longest-wait=1.2x, not ${quoted(text)}`);
  });
  return limitsOf(pairs, baseline);
}
