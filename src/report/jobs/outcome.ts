import { FATES, type Schedule } from '../../scheduler/schedule.ts';

export type Outcome = 'completed' | 'killed' | 'cancelled' | 'stranded';

/** A job is `killed` if it needed longer than its estimate. */
export function outcomeOf({ workload, fate }: Schedule, job: number): Outcome {
  const { trace, record, run } = workload;
  const ending = FATES[fate[job]];
  if (ending === 'cancelled' || ending === 'stranded') return ending;
  return job < record.length && run[job] < (trace.records.run[record[job]] || 1) ? 'killed' : 'completed';
}
