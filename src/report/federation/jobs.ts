import { csvRow } from '../../base/csv.ts';
import type { Federated } from '../../federation/federate.ts';
import { waitOf } from '../../scheduler/schedule.ts';
import { idOf, userOf } from '../../workload/workload.ts';

/** A row for each job, by home site and then in replay order. Times are on the federation's clock. */
export function* federationCsv({ plan: { sites }, outcomes }: Federated): Generator<string> {
  yield 'home,job,ran_at,submit,start,end,procs,estimate,run,wait,wait_alone,user\n';
  for (const [home, { workload, alone, start, firstStart, ranAt }] of outcomes.entries()) {
    const { name, offset } = sites[home];
    const { submit, procs, estimate, run } = workload;
    const sharing = { ...alone.schedule, start };
    const rows: string[] = [];
    for (let job = 0; job < workload.count; job++) {
      const times = [submit[job], firstStart[job], start[job] + run[job]].map((time) => time - offset);
      const waits = [waitOf(sharing, job), waitOf(alone.schedule, job)];
      const figures = [...times, procs[job], estimate[job], run[job], ...waits];
      rows.push(csvRow([name, idOf(workload, job), sites[ranAt[job]].name, ...figures, userOf(workload, job)]));
      if (rows.length === 4096) yield rows.splice(0).join('');
    }
    yield rows.join('');
  }
}
