// Causes in the rules by which the real scheduler ordered jobs and held them back.
import { counted, figure, listed, percent } from '../../base/text.ts';
import { settingsText } from '../../cluster/findings.ts';
import { userOf } from '../../workload/workload.ts';
import { RANK_CORRELATION } from '../match.ts';
import { groupedBy } from '../parts.ts';
import { sumOf } from '../recorded-runs.ts';
import { type Detectors, type Evidence, NOTABLE } from './evidence.ts';

/** Another order on a full machine takes waiting from some jobs, and gives it to others. */
function reordered({ lacked, added }: Pick<Evidence, 'lacked' | 'added'>): number {
  return 2 * Math.min(lacked.noRoom - lacked.unseen, added);
}

export const OF_THE_RULES: Detectors = {
  policy({ summary: { policy }, schedule, rankCorrelation, lacked, added }) {
    const { cluster, records } = schedule.workload.trace;
    const { settings = {}, qos = [], associations = [], reservations = [] } = cluster?.machine ?? {};
    const knowsHolds = qos.length + associations.length + reservations.length > 0 || records.submitLine !== undefined;
    const seconds = reordered({ lacked, added });
    if (policy.name !== 'slurm' && Object.keys(settings).length > 0)
      return [
        `The machine's files hold Slurm's settings, which ${policy.name} does not follow.`,
        'Use --policy slurm.',
        seconds + (knowsHolds ? lacked.chained + lacked.other : 0),
      ];
    return (
      !settings.prioritytype &&
      (rankCorrelation ?? 1) < RANK_CORRELATION.close &&
      seconds >= NOTABLE * (lacked.all + added) && [
        `The jobs that wait longest are not those that did in the log (rank correlation ${figure(rankCorrelation ?? 0)}), so the real scheduler probably had other priorities than ${policy.name}.`,
        policy.name === 'slurm'
          ? "Add the site's PriorityType and its weights to slurm.conf."
          : 'With Slurm, give slurm.conf with --machine and use --policy slurm. Otherwise try --policy multifactor, or a policy of your own.',
        seconds,
      ]
    );
  },
  scenario({ summary: { scenario = [] }, tooLong, added }) {
    const outages = scenario.filter((action) => 'outage' in action).length;
    return (
      tooLong &&
      outages > 0 && [
        `The replay drains for ${counted(outages, 'outage')}, and a long job that misses one gap between them waits for another.`,
        'Keep only those that were planned maintenance, or write fewer with a longer --idle-for.',
        added,
      ]
    );
  },
  set({ summary: { settings }, tooLong, added }) {
    const names = Object.keys(settings.set ?? {});
    return (
      names.length > 0 && [
        `--set changes ${listed(names, 'and')}, so the replay is not of the site that the files describe.`,
        "Keep it only if the site was so in the log's period. To try a change, use compare with --what-if.",
        tooLong ? added : undefined,
      ]
    );
  },
  accounts({ summary: { policy }, schedule, lacked, added }) {
    const machine = schedule.workload.trace.cluster?.machine;
    if (!machine || policy.name !== 'slurm') return false;
    const {
      accountingstorageenforce: enforce,
      priorityweightfairshare: share,
      priorityweightqos: qos,
    } = machine.settings;
    const limits = /limits|safe|all/i.test(enforce?.value ?? '');
    const missing = [
      (limits || Number(qos?.value) > 0) && machine.qos.length === 0 && 'qos.txt',
      (limits || Number(share?.value) > 0) && machine.associations.length === 0 && 'assoc.txt',
    ].filter((name) => name !== false);
    return (
      missing.length > 0 && [
        `slurm.conf uses limits or priorities from ${listed(missing, 'and')}, which the machine lacks.`,
        "Export with sacctmgr into the machine's folder; docs/administrators.md has the commands.",
        (limits ? lacked.chained + lacked.other : 0) + reordered({ lacked, added }),
      ]
    );
  },
  settings({ schedule }) {
    const unmodelled = schedule.workload.trace.cluster?.machine.unmodelled ?? [];
    return (
      unmodelled.length > 0 && [
        `Some settings are not modelled: ${settingsText(unmodelled, 5)}.`,
        'Look in the tables for a gap among the jobs that they bear on, and trust no change that hangs on them.',
      ]
    );
  },
};

/** Some waiting beside free processors is what any order of the queue leaves. */
const BESIDE_ROOM = 0.15;

function remedyFor({ summary, schedule }: Evidence): string {
  const { format, records, cluster } = schedule.workload.trace;
  if (format.startsWith('sacct') && !records.eligible)
    return "Add Eligible and SubmitLine to sacct's --format, so that holds and dependencies are known.";
  if (summary.policy.name !== 'slurm')
    return "Replay with the site's limits: --machine with --policy slurm, or a policy of your own.";
  return cluster?.machine.qos.length
    ? 'Look for holds, licences, and limits or reservations that have changed since.'
    : "Put the site's qos.txt, assoc.txt and reservations.txt in the machine's folder.";
}

export const OF_A_PARTITION: Detectors = {
  chained(evidence) {
    const { lacks, lacked } = evidence;
    const jobs = lacks.filter(({ chained }) => chained > 0).length;
    return (
      lacked.chained >= BESIDE_ROOM * lacked.all && [
        `${counted(jobs, 'job')} had room, but waited and then started just as another job of the same user ended, as under a dependency or a cap on each user.`,
        remedyFor(evidence),
        lacked.chained,
      ]
    );
  },
  held(evidence) {
    const { lacked } = evidence;
    return (
      lacked.other >= BESIDE_ROOM * lacked.all && [
        `For ${percent(lacked.other / lacked.all)} of the waiting that the replay lacks, the real machine was working and had room for the job. Limits, holds, reservations, another resource or the layout on nodes kept jobs back.`,
        remedyFor(evidence),
        lacked.other,
      ]
    );
  },
  /** A user who waited on a full machine is not the cause of it, so only waiting beside room counts. */
  users({ schedule: { workload }, jobs, lacks, lacked }) {
    const jobsBy = groupedBy(jobs, (job) => userOf(workload, job));
    const few = [...groupedBy(lacks, ({ job }) => userOf(workload, job))]
      .map(([name, own]) => ({ name, seconds: sumOf(own, ({ chained, other }) => chained + other) }))
      .filter(({ name, seconds }) => name !== undefined && seconds > 0)
      .sort((one, other) => other.seconds - one.seconds)
      .slice(0, 3);
    const seconds = sumOf(few, (user) => user.seconds);
    const [gap, share] = [seconds / lacked.all, sumOf(few, ({ name }) => jobsBy.get(name)?.length ?? 0) / jobs.length];
    const names = few.map(({ name }) => name ?? '');
    return (
      jobsBy.size >= 10 &&
      gap >= Math.max(0.5, 2 * share) && [
        `${percent(gap)} of the waiting that the replay lacks belongs to ${listed(names, 'and')}, with ${percent(share)} of the jobs.`,
        'Their jobs had room. Look at their limits, reservations and chains of dependent jobs.',
        seconds,
      ]
    );
  },
};
