import { swfText } from '../../formats/swf/write.ts';
import type { Schedule } from '../../scheduler/schedule.ts';
import { outcomeOf } from './outcome.ts';

const STATUS = { completed: 1, killed: 0, cancelled: 5, stranded: 5 };

/** The log that the machine would have kept. A wait counts from the submit, also for a reservation. */
export function jobsAsSwf(schedule: Schedule): Iterable<string> {
  const { workload, start } = schedule;
  const { submit, run, procs, estimate } = workload;
  return swfText(workload, 'The waits were simulated by schedsim', (job) => ({
    submit: submit[job],
    wait: Number.isNaN(start[job]) ? -1 : start[job] - submit[job],
    run: Number.isNaN(start[job]) ? 0 : run[job],
    procs: procs[job],
    estimate: estimate[job],
    status: STATUS[outcomeOf(schedule, job)],
  }));
}
