// What a replay's summary says of how true it is.
import { duration } from '../base/text.ts';
import type { Machine } from '../cluster/machine.ts';
import { areFarApart, fidelityOf, meanOf, pairedWaits } from '../metrics/fidelity.ts';
import type { Trace } from '../workload/trace.ts';
import { configurePolicy, SLURM } from './policies.ts';
import type { Replay } from './result.ts';
import type { Settings } from './settings.ts';

/** The first flag that makes the jobs other than they were in the log. */
export function changeToLog({ load, feedback, estimates, highPriority, reservations }: Settings): string | undefined {
  if (load !== 1) return '--load';
  if (feedback) return '--feedback';
  if (estimates !== 'user') return '--estimates';
  if (highPriority !== 1) return '--high-priority';
  return reservations > 0 ? '--reservations' : undefined;
}

/** A part of a log needs a size of its own, so that is no change. */
function isResized({ processors, partitions, queues }: Settings, trace: Trace): boolean {
  return !partitions && !queues && (processors ?? trace.processors) !== (trace.processors ?? processors);
}

/** Of two mean waits. Some tools write 0 for a wait that they do not know. */
export function gapWarning(simulated: number, recorded: number): string | undefined {
  if (recorded === 0 || !areFarApart(simulated, recorded)) return undefined;
  return `The simulated mean wait, ${duration(simulated)}, is far from the recorded one, ${duration(recorded)}, so this replay does not show what happened. schedsim validate gives the likely causes.`;
}

function keepsJobsAndSize({ summary: { settings, scenario }, schedule }: Replay): boolean {
  return !scenario && !changeToLog(settings) && !isResized(settings, schedule.workload.trace);
}

/** A sweep of a site's values often has today's among them. */
function isChanged(machine: Machine | undefined): boolean {
  const parts = ['nodes', 'partitions', 'qos', 'associations'] as const;
  return parts.some((part) => JSON.stringify(machine?.[part]) !== JSON.stringify(machine?.before?.[part]));
}

/** A parameter of `slurm` is a change if the site's files say otherwise. Any other policy's may be a model of the site. */
function changesRules({ summary: { settings, policy }, schedule }: Replay): boolean {
  // A what-if's baseline has its --over-limit too, but that changes nothing until a job is over a limit.
  const { limitCut, splitAtLimit, killedAtLimit } = schedule.workload.altered;
  if (
    settings.speculate ||
    (settings.set && isChanged(schedule.workload.trace.cluster?.machine)) ||
    limitCut ||
    splitAtLimit ||
    killedAtLimit
  )
    return true;
  if (policy.name !== SLURM || policy.sha256 !== undefined || !schedule.placements) return false;
  const { params } = configurePolicy(SLURM, { version: policy.params.version }, schedule.workload.trace);
  return Object.entries(params).some(([name, value]) => policy.params[name] !== value);
}

/** Whether a replay is meant to show what happened, so that a gap from the record is a fault and not an answer. */
export function isAsLogged(result: Replay): boolean {
  return keepsJobsAndSize(result) && !changesRules(result);
}

/** Adds the fidelity, if the log has recorded waits and the replay is of its jobs on a machine of its size. */
export function withFidelity(result: Replay): Replay {
  if (!keepsJobsAndSize(result)) return result;
  const { summary, schedule } = result;
  const waits = pairedWaits(schedule);
  if (waits.job.length === 0) return result;
  const gap = gapWarning(meanOf(waits.simulated), meanOf(waits.recorded));
  const warnings = summary.warnings.concat(gap && !changesRules(result) ? gap : []);
  return { ...result, summary: { ...summary, warnings, fidelity: fidelityOf(waits) } };
}
