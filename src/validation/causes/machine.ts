// Causes in one part of the machine: its size, its downtime, and the jobs that took it up.
import { counted, duration, grouped, percent } from '../../base/text.ts';
import { recordedStartOf } from '../../workload/recorded-start.ts';
import { idleStretches } from '../idle.ts';
import { NEARLY_FULL } from '../part-history.ts';
import { heldAt, readyAt, recordedRuns, spansOf, sumOf, total } from '../recorded-runs.ts';
import { secondsWithin, Use } from '../use.ts';
import { BLOCKERS } from './blockers.ts';
import { type Detectors, lackedSpans, NOTABLE, type OfPart, OTHER_WORK } from './evidence.ts';

/** Use above the size for less than this share of the time is a fault in the log. */
const BRIEF = 0.05;
const OVERLOADED = 0.95;

function loadOf({ own: { part }, schedule }: OfPart): number {
  const { submit, run, procs } = schedule.workload;
  const span = submit[part.jobs[part.jobs.length - 1]] - submit[part.jobs[0]];
  return span > 0 ? sumOf(part.jobs, (job) => run[job] * procs[job]) / (part.processors * span) : 0;
}

type Idling = Record<'times' | 'length' | 'share', string> & { seconds: number };

/** Of the idle spans before the log's first start, or of the others; but not of those that the replay has too. */
function idling(evidence: OfPart, beforeLog: boolean): Idling {
  const [{ own }, { workload }] = [evidence, evidence.schedule];
  const lacked = lackedSpans(evidence);
  const missed = secondsWithin(lacked, idleStretches(own.idle));
  const spans = own.idle.filter((span, at) => span.beforeLog === beforeLog && missed[at] > span.duration / 2);
  const waited = sumOf(own.waited, (job) => recordedStartOf(workload, job) - readyAt(workload, job));
  // A machine drains for about as long as it is down. The work that piles up clears at the rate of its spare capacity.
  const load = Math.min(OVERLOADED, loadOf(evidence));
  return {
    times: counted(spans.length, 'time'),
    length: duration(sumOf(spans, (span) => span.duration)),
    share: percent(sumOf(spans, (span) => span.waited) / waited),
    seconds: total(secondsWithin(idleStretches(spans, 1, load / (1 - load)), lacked)),
  };
}

export const OF_A_PART: Detectors<OfPart> = {
  size(evidence) {
    const { own, summary, schedule, tooLong, added } = evidence;
    const { trace, record } = schedule.workload;
    const [{ processors }, { use }] = [own.part, own.pool];
    const isTooSmall = tooLong && use.timeAbove(processors * (1 + NOTABLE)) > BRIEF * use.timeAbove(0);
    if (!isTooSmall && use.peak >= NEARLY_FULL * processors) return false;
    const spans = lackedSpans(evidence, ({ job }) => heldAt(trace, record[job]));
    const blockedAt = (size: number): number => total(use.secondsWithoutRoom(spans, size));
    const changesNodes = Object.keys(summary.settings.set ?? {}).some((name) => /\bnodes\b/i.test(name));
    const nodes = changesNodes ? '--set gives' : "the machine's files list";
    const source = trace.cluster ? `that ${nodes} the nodes of the log's period` : 'the size that --processors gives';
    return [
      `The replay has ${counted(processors, 'processor')}, but the recorded use peaks at ${grouped(use.peak)}.`,
      own.part.isSized
        ? `Check ${source}, and that the log has every user's jobs.`
        : 'The chosen jobs have the whole machine to themselves. Give their part of it with --processors or --machine.',
      isTooSmall ? added : blockedAt(use.peak) - blockedAt(processors),
    ];
  },
  neighbours({ own: { part, pool }, schedule: { workload }, leftOut, lacked }) {
    const { trace, record, submit } = workload;
    const chosen = new Set([...record, ...leftOut.unfit]);
    const period = spansOf(
      [part.jobs],
      (jobs) => submit[jobs[0]],
      (jobs) => submit[jobs[jobs.length - 1]],
    );
    const [absent, all] = [part.runs.filter((at) => !chosen.has(at)), part.runs].map((places) =>
      total(new Use(recordedRuns(trace, places, pool.amountAt)).totalsDuring(period)),
    );
    return (
      absent > OTHER_WORK * all && [
        `Jobs that are not replayed did ${percent(absent / all)} of the work on these processors meanwhile.`,
        'Replay all the partitions that share the nodes. To measure from a later time, use --warm-up rather than --from.',
        lacked.unseen,
      ]
    );
  },
  beginning(evidence) {
    const { length, share, seconds } = idling(evidence, true);
    return [
      `The first jobs waited for ${length} before any job of the log ran, which is ${share} of all recorded waiting. The machine probably ran jobs that the log lacks.`,
      'Leave those jobs out with --from or --warm-up.',
      seconds,
    ];
  },
  outages(evidence) {
    const { times, length, share, seconds } = idling(evidence, false);
    const exported = evidence.schedule.workload.trace.cluster
      ? " With Slurm, put reservations.txt and events.txt in the machine's folder instead."
      : '';
    return [
      `The real machine stood idle while jobs waited: ${times}, for ${length} in all. ${share} of the recorded waiting falls in those spans, and draining and the backlog add more.`,
      `Write them with --outages-out FILE, review it, and validate with --scenario FILE.${exported}`,
      seconds,
    ];
  },
  ...BLOCKERS,
  overload(evidence) {
    const load = loadOf(evidence);
    return (
      evidence.tooLong &&
      load > OVERLOADED && [
        `The offered load is ${percent(load)}, at which a small loss in packing makes the queue grow.`,
        "Check the machine's size, and whether jobs shared processors.",
      ]
    );
  },
};
