import * as z from 'zod/mini';
import { choice, type Option, option, toggle, type ValuesOf } from '../base/options.ts';
import { isTimeZone } from '../workload/dates.ts';

/** One of a few words, with none as the default. */
export function optionalChoice<const Word extends string>(
  words: readonly [Word, ...Word[]],
  help: string,
): Option<Word | undefined> {
  return { ...choice(words, help), default: undefined };
}

/** The options that turn a file into a trace. */
export const readOptions = {
  format: optionalChoice(
    [
      'swf',
      'sacct',
      'sacct-json',
      'jobcomp',
      'pbs',
      'lsf',
      'gridengine',
      'gwf',
      'owf',
      'batsim',
      'batsim-jobs',
      'csv',
      'json-records',
    ],
    "The log's format, if its content misleads",
  ),
  skipBadLines: toggle('Count damaged lines and go on, instead of stopping at the first'),
  columns: option({
    kind: 'texts',
    schema: z.array(z.string()).check(z.minLength(1)),
    expects: "the columns' names",
    default: undefined,
    placeholder: 'A,B',
    help: 'The columns, in order, of sacct output or a CSV file that has no header',
  }),
  timezone: option({
    kind: 'text',
    schema: z.string().check(z.refine(isTimeZone)),
    expects: 'a time zone such as Europe/Stockholm',
    default: undefined,
    placeholder: 'ZONE',
    help: "The zone of the log's local times, such as Europe/Stockholm",
  }),
  countIn: optionalChoice(
    ['cores', 'nodes', 'gpus'],
    'What a processor is, in a log that counts several (default cores)',
  ),
  arrival: optionalChoice(['eligible', 'submit'], 'When a held job arrives, if the log gives both (default eligible)'),
  dateOrder: optionalChoice(['day-first', 'month-first'], 'How to read 04/03/2024, if the log does not settle it'),
  decimalMark: optionalChoice(['point', 'comma'], 'How to read 1,234 and 1.234, if the log does not settle it'),
};

export type ReadSettings = ValuesOf<typeof readOptions>;
export type ReadOptions = Partial<ReadSettings>;
