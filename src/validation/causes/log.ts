// Causes in how the log was exported, read and put on the machine.
import { counted, duration, figure, listed } from '../../base/text.ts';
import { partitionsText, pooledPartitions } from '../../workload/pooling.ts';
import { hasTwoWidths } from '../../workload/width.ts';
import { requestOf } from '../../workload/workload.ts';
import { blindStretches, NEVER } from '../cut-off.ts';
import { groupedBy, partitionAt, partitionsCalled, partitionTitle } from '../parts.ts';
import { hasRun, heldAt, recordedRuns, sumOf } from '../recorded-runs.ts';
import { secondsWithin } from '../use.ts';
import { type Detectors, lackedSpans, NOTABLE, OTHER_WORK } from './evidence.ts';

export const OF_THE_LOG: Detectors = {
  width({ summary, schedule: { workload }, jobs, lacked, added }) {
    const { trace, record, run, procs } = workload;
    if (summary.settings.width === 'allocated') return false;
    const asReplayed = (job: number): number => run[job] * procs[job];
    // What a job of whole nodes holds hangs on the nodes that it is given.
    const asHeld = (job: number): number =>
      requestOf(workload, job)?.exclusive ? asReplayed(job) : run[job] * heldAt(trace, record[job]);
    // A partition with a trifle of the jobs is no reason to name this first.
    const off = [...groupedBy(jobs, (job) => partitionAt(trace, record[job])).values()]
      .filter((own) => own.length >= NOTABLE * jobs.length)
      .filter((own) => Math.abs(sumOf(own, asReplayed) / sumOf(own, asHeld) - 1) > OTHER_WORK)
      .flat();
    if (off.length === 0 || !hasTwoWidths(trace.cluster?.logged ?? trace)) return false;
    const ratio = sumOf(off, asHeld) / sumOf(off, asReplayed);
    const names = [...new Set(off.map((job) => partitionAt(trace, record[job])))];
    const titles = names.map((name) => partitionTitle(trace.header, name));
    const whose = off.length < jobs.length ? `The jobs of ${partitionsCalled(titles)}` : 'Jobs';
    return [
      `${whose} held ${ratio > 1 ? 'more' : 'fewer'} processors than they asked for, so their real work was ${figure(ratio)} times the replay's.`,
      'Use --width allocated, and validate again before you look at the other causes.',
      ratio > 1 ? lacked.unseen : added,
    ];
  },
  cutOff(evidence) {
    const { before, after } = evidence.history.cutOff;
    const { lacks, lacked, added, schedule } = evidence;
    const within = secondsWithin(blindStretches(evidence.history.cutOff), lackedSpans(evidence));
    const seconds = sumOf([...lacks.keys()], (at) => Math.min(lacks[at].chained + lacks[at].other, within[at]));
    const lead = before - schedule.workload.submit[0];
    const missing = [
      lead > 0 && `had ended within its first ${duration(lead)}`,
      after < NEVER && 'were still running at its end',
    ].filter((text) => text !== false);
    return (
      (lead > 0 || seconds >= 5 * NOTABLE * (lacked.all + added)) && [
        `The log looks like an export of one period, without the jobs that ${listed(missing, 'or')}. The machine then seems emptier than it was, which is no outage.`,
        'Export a longer period, and judge its middle with --from and --until.',
        seconds,
      ]
    );
  },
  partitions({ schedule: { workload }, lacked }) {
    const pooled = pooledPartitions(workload.trace, workload.record);
    return (
      pooled.length > 0 && [
        `${partitionsText(pooled.map((name) => partitionTitle(workload.trace.header, name)))} are pooled, so a job may use processors that it could not.`,
        'Give your slurm.conf with --machine, or take one partition with --partitions and its size with --processors.',
        lacked.unseen,
      ]
    );
  },
  unfit(evidence) {
    const { leftOut, summary, lacks } = evidence;
    const { trace } = evidence.schedule.workload;
    if (leftOut.unfit.length === 0) return false;
    const ran = leftOut.unfit.filter((at) => hasRun(trace, at));
    const beside = secondsWithin(
      recordedRuns(trace, ran, () => 1),
      lackedSpans(evidence),
    );
    return [
      `${counted(leftOut.unfit.length, 'job')} really ran, but could not on the replay's machine.`,
      `The Skipped lines say what they lacked. ${summary.settings.set ? 'Check that --set leaves' : 'Describe'} the machine as it was at the time.`,
      leftOut.refused.seconds + sumOf([...lacks.keys()], (at) => Math.min(lacks[at].unseen, beside[at])),
    ];
  },
  resources({ schedule, tooShort, lacked }) {
    const { trace } = schedule.workload;
    const { memory, memoryPerNode, memoryPerCore, gpus, features, nodes, allocatedNodes } = trace.records;
    const asked = [
      trace.unit === undefined && (nodes ?? allocatedNodes) && 'nodes',
      (memory ?? memoryPerNode ?? memoryPerCore) && 'memory',
      trace.unit === undefined && gpus && 'GPUs',
      features && 'features',
    ].filter((name) => typeof name === 'string');
    return (
      tooShort &&
      !trace.cluster &&
      asked.length > 0 && [
        `Jobs ask for ${listed(asked, 'and')}, but the replay counts only processors.`,
        'Describe the nodes with --machine.',
        lacked.other,
      ]
    );
  },
  shapes({ summary: { jobs }, schedule }) {
    const inferred = (jobs.altered.shapeFromColumns ?? 0) + (jobs.altered.shapeFromCounts ?? 0);
    return (
      schedule.workload.trace.format.startsWith('sacct') &&
      inferred >= NOTABLE * jobs.replayed && [
        `The shapes of ${counted(inferred, 'job')} are inferred, so they may pack onto nodes better or worse than they did.`,
        'Export SubmitLine, ReqCPUS, ReqNodes, ReqMem, ReqTRES and AllocTRES. Flags in #SBATCH lines are in none of them.',
      ]
    );
  },
  estimates({ summary: { jobs }, tooShort }) {
    const unestimated = jobs.altered.noEstimate ?? 0;
    return (
      tooShort &&
      unestimated >= 5 * NOTABLE * jobs.replayed && [
        `${counted(unestimated, 'job')} without a limit got their run times as estimates, which flatters backfilling.`,
        "Export the limits, or give the partitions' DefaultTime and MaxTime with --machine.",
      ]
    );
  },
  missing({ summary: { jobs }, leftOut: { missing }, tooShort }) {
    return (
      tooShort &&
      missing >= 5 * NOTABLE * jobs.replayed && [
        `About ${counted(missing, 'job')} stood in the real queue or ran, but are not replayed.`,
        'The Skipped lines say why. End the period with --until, before the jobs that had not finished.',
      ]
    );
  },
};
