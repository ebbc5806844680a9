import { extensionOf, writePieces } from '../../formats/output.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import { jobsAsBatsim } from './batsim.ts';
import { jobsAsCsv } from './csv.ts';
import { jobsAsSwf } from './swf.ts';

const WRITERS = { csv: jobsAsCsv, swf: jobsAsSwf, batsim: jobsAsBatsim };

export type JobsFormat = keyof typeof WRITERS;

/** Writes a row for each job, as it goes. */
export function writeJobsFile(
  path: string,
  schedule: Schedule,
  classBounds: readonly number[],
  format: JobsFormat = extensionOf(path) === 'swf' ? 'swf' : 'csv',
): void {
  writePieces(path, WRITERS[format](schedule, classBounds));
}
