import { writeWhole } from '../../base/files.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import { jobsAsCsv } from './csv.ts';

const WRITERS = { csv: jobsAsCsv };

export type JobsFormat = keyof typeof WRITERS;

/** Writes a row for each job, as it goes. */
export function writeJobsFile(
  path: string,
  schedule: Schedule,
  classBounds: readonly number[],
  format: JobsFormat = 'csv',
): void {
  writeWhole(path, WRITERS[format](schedule, classBounds));
}
