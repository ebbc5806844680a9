// Reads the priorities that sprio would print out of a paused replay.
import { simulate } from '../../src/index.ts';
import { dateAt, logOf, siteOf, table } from './support.ts';

const LATER = 'later';

/** The columns of a job that stays in the queue, and holds up nobody: it waits for a reservation a week away. */
export const waiting = (columns = {}) => ({ Reservation: LATER, ...columns });

/** The priority of each job in the queue at a time, in the log's order; once for each partition that it names. */
export async function prioritiesAt(time, conf, jobs, { files, ...options } = {}) {
  const [first] = siteOf(conf).nodes;
  const span = `${LATER}|${dateAt(7 * 86_400)}|${dateAt(8 * 86_400)}|${first.name}|`;
  const machine = siteOf(conf, { 'reservations.txt': table('Name|TimeStart|TimeEnd|NodeName|Flags', span), ...files });
  const run = simulate(await logOf(jobs), { policy: 'slurm', machine, ...options });
  run.runUntil(time + 1);
  const { queue } = run.engine.jobs.follower.controller.state;
  queue.rank(time);
  return queue.bids
    .toSorted((one, other) => one.ticket.job.index - other.ticket.job.index || one.choice - other.choice)
    .map(({ priority }) => priority);
}
