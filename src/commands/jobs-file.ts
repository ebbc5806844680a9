// The --jobs-out flag, for the commands that end with one schedule.
import * as z from 'zod/mini';
import { SchedsimError } from '../base/errors.ts';
import { checkOutput } from '../base/files.ts';
import { option } from '../base/options.ts';
import { optionalChoice } from '../formats/options.ts';
import type { Schedule } from '../scheduler/schedule.ts';
import { flagsOf, valuesFrom } from './flags.ts';

const jobsFileOptions = {
  jobsOut: option({
    kind: 'text',
    schema: z.string(),
    expects: "a file's name",
    default: undefined,
    placeholder: 'FILE',
    help: 'Write a row for each job',
  }),
  jobsFormat: optionalChoice(
    ['csv', 'swf', 'batsim'],
    'The form of --jobs-out (default swf for a .swf file, else csv)',
  ),
};

export const jobsFileFlags = flagsOf(jobsFileOptions, 'OUTPUT');

/** Refuses, before the replay, a --jobs-out that cannot be written or that is one of the `others` files. */
export function checkJobsFile(flags: object, others: readonly string[]): void {
  const { jobsOut, jobsFormat } = valuesFrom(jobsFileOptions, flags);
  if (jobsOut !== undefined) checkOutput(jobsOut, others);
  else if (jobsFormat !== undefined) throw new SchedsimError('--jobs-format needs --jobs-out FILE');
}

/** Writes the file that the flags ask for, if any. */
export async function saveJobsFile(flags: object, schedule: Schedule, classBounds: readonly number[]): Promise<void> {
  const { jobsOut, jobsFormat } = valuesFrom(jobsFileOptions, flags);
  if (jobsOut === undefined) return;
  const { writeJobsFile } = await import('../report/jobs/write.ts');
  writeJobsFile(jobsOut, schedule, classBounds, jobsFormat);
}
