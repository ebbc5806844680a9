import type { Job, State } from '../policy/contract.ts';
import { definePolicy } from '../policy/define.ts';

const DAY = 86_400;

/** Each user's decayed processor-seconds, and their sum, as of `settledAt`. */
interface Accounts {
  readonly usage: Map<string | undefined, number>;
  total: number;
  settledAt: number;
}

type Timing = State<{ readonly halfLife: number; readonly period: number }, Accounts>;

/** Charges the work since `from`, each moment of it decayed by its own age. */
function charge({ now, params, memory: accounts }: Timing, job: Job, from: number): void {
  const rate = Math.LN2 / params.halfLife;
  const work = (job.procs * -Math.expm1(-rate * (now - from))) / rate;
  accounts.usage.set(job.user, (accounts.usage.get(job.user) ?? 0) + work);
  accounts.total += work;
}

/** Once a period, decays the accounts and charges the running jobs for their work since the last time. */
function settle(state: Timing): void {
  const { now, params, memory: accounts } = state;
  if (Math.floor(now / params.period) === Math.floor(accounts.settledAt / params.period)) return;
  const decay = Math.exp((-Math.LN2 * (now - accounts.settledAt)) / params.halfLife);
  for (const [user, usage] of accounts.usage) accounts.usage.set(user, usage * decay);
  accounts.total *= decay;
  for (const { job, start } of state.running()) charge(state, job, Math.max(start, accounts.settledAt));
  accounts.settledAt = now;
}

/** Slurm's classic formula, 2^(-usage / shares), with equal shares for the users who have run a job. */
function fairShare({ usage, total }: Accounts, user: string | undefined): number {
  return total > 0 ? Math.exp((-Math.LN2 * (usage.get(user) ?? 0) * usage.size) / total) : 1;
}

export const multifactor = definePolicy({
  name: 'multifactor',
  description: "Priority from age, size and fair share, after Slurm's multifactor plugin",
  params: {
    age: { default: 1000, min: 0, description: 'The weight of the time waited' },
    size: { default: 0, description: "The weight of a job's width; below 0 it favours narrow jobs" },
    fairShare: { default: 1000, min: 0, description: "The weight of a user's fair share" },
    maxAge: { default: 7 * DAY, min: 1, description: 'The wait, in seconds, at which age stops counting' },
    halfLife: { default: 7 * DAY, min: 1, description: 'The seconds in which past use loses half its weight' },
    period: { default: 300, min: 1, description: 'The seconds between recalculations of priority' },
    depth: { default: 1, min: 0, integer: true, description: 'How many jobs hold slots' },
    testDepth: { default: 500, min: 0, integer: true, description: 'How many more are tried for backfilling' },
    userCap: {
      default: 0,
      min: 0,
      integer: true,
      description: 'The most processors that a user may run on; 0 for any',
    },
  },
  memory: (): Accounts => ({ usage: new Map(), total: 0, settledAt: 0 }),
  depth: (params) => params.depth,
  backfillDepth: (params) => params.testDepth,
  priorityPeriod: (params) => params.period,
  priority(job, state) {
    settle(state);
    const { now, params, processors, memory } = state;
    return (
      params.age * Math.min(1, (now - job.submit) / params.maxAge) +
      params.size * Math.min(1, job.procs / processors) +
      params.fairShare * fairShare(memory, job.user)
    );
  },
  mayStart(job, { params, usedBy }) {
    if (params.userCap === 0 || job.user === undefined) return true;
    // A job wider than the cap runs alone, rather than never.
    return usedBy(job.user) === 0 || usedBy(job.user) + job.procs <= params.userCap;
  },
  onEnd(job, state) {
    const from = Math.max(job.start, state.memory.settledAt);
    settle(state);
    charge(state, job, from);
  },
});
