import { choice, type Option, toggle, type ValuesOf } from '../base/options.ts';

/** One of a few words, with none as the default. */
export function optionalChoice<const Word extends string>(
  words: readonly [Word, ...Word[]],
  help: string,
): Option<Word | undefined> {
  return { ...choice(words, help), default: undefined };
}

/** The options that turn a file into a trace. */
export const readOptions = {
  format: optionalChoice(['swf'], "The log's format, if its content misleads"),
  skipBadLines: toggle('Count damaged lines and go on, instead of stopping at the first'),
};

export type ReadSettings = ValuesOf<typeof readOptions>;
export type ReadOptions = Partial<ReadSettings>;
