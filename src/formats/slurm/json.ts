// The JSON of `sacct --json` and of slurmrestd's /slurmdb/…/jobs, from Slurm 21.08 on.
import { quoted } from '../../base/text.ts';
import type { Reason } from '../../workload/reasons.ts';
import { eachMember, isObject, type Json, objectIn } from '../json.ts';
import { badValue, Damage, type Format, type Log } from '../log.ts';
import { checkedLength, checkedTime, checkedWidth, required, statusOf } from '../values.ts';
import { Clusters, WITHDRAWN } from './common.ts';
import { type Resources, resourcesIn, statedOf } from './resources.ts';

const SIGNS = /"(allocation_nodes|derived_exit_code|submission|data_parser)"\s*:|"openapi\\?\//;
const RELEASE = /^\s*"meta"\s*:.*?"release"\s*:\s*"(\d\d\.(?:02|05|08|11)(?:\.\d\d?)?)\b/s;
/** From here up, Slurm's numbers stand for "not set" and "infinite". */
const NO_VALUE = 2 ** 32 - 2;
/** In a list of states these follow the state that they qualify, and are what sacct prints. */
const QUALIFIERS = ['REQUEUED', 'RESIZING', 'REVOKED'];

export const sacctJson: Format = {
  accounting: true,
  units: ['nodes', 'gpus'],

  recognises(sample) {
    const text = sample.join('\n');
    if (!SIGNS.test(text) || /"(subtime|nb_res)"\s*:/.test(text)) return 'no';
    return /^\s*\{/.test(text) ? 'surely' : 'perhaps';
  },

  async read(text, log) {
    const clusters = new Clusters();
    const shape = { name: "sacct's JSON", lists: ['jobs', 'errors'], dropped: 'steps', repeats: true };
    await eachMember(text, log, shape, (list, member, line) => {
      if (list === 'jobs') log.attempt(() => log.skip(addJob(objectIn(member, 'the job'), log, clusters)), line);
      else if (list === 'errors') log.warn('Slurm reported errors while it wrote this file, so jobs may be missing.');
      else log.slurmVersion = RELEASE.exec(member)?.[1] ?? log.slurmVersion;
    });
    clusters.warnIfSeveral(log);
    log.countFromFirstSubmit();
  },
};

function partOf(parent: Json, key: string): Json {
  const value = parent[key];
  return isObject(value) ? value : {};
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** A number, bare or as `{set, infinite, number}`. Undefined if it is not set, or is infinite. */
function numberOf(field: string, value: unknown): number | undefined {
  if (isObject(value))
    return value.set === false || value.infinite === true ? undefined : numberOf(field, value.number);
  if (value === undefined || value === null) return undefined;
  if (typeof value !== 'number') throw badValue(field, value, 'a number');
  return value < 0 || value === NO_VALUE || value === NO_VALUE + 1 ? undefined : value;
}

function stateOf(job: Json): string {
  const states = [partOf(job, 'state').current].flat().filter((state) => typeof state === 'string');
  return states.find((state) => QUALIFIERS.includes(state)) ?? states[0] ?? '';
}

function idOf(job: Json, rawId: number): string {
  const [array, het] = [partOf(job, 'array'), partOf(job, 'het')];
  const [arrayId, task] = [numberOf('array.job_id', array.job_id), numberOf('array.task_id', array.task_id)];
  const [hetId, offset] = [numberOf('het.job_id', het.job_id), numberOf('het.job_offset', het.job_offset)];
  if (arrayId && task !== undefined) return `${arrayId}_${task}`;
  return hetId && offset !== undefined ? `${hetId}+${offset}` : String(rawId);
}

function resourcesOf(list: unknown): Resources {
  const entries = (Array.isArray(list) ? list : []).filter(isObject);
  const named = entries.map(({ type, name, count }) => {
    const amount = numberOf('a count in tres', count) ?? '';
    return `${textOf(type)}${textOf(name) ? `/${name}` : ''}=${amount}`;
  });
  return resourcesIn(named.join(','));
}

/** Gives the reason, if the record is no job that ran. */
function addJob(job: Json, log: Log, clusters: Clusters): Reason | undefined {
  if (job.time === undefined && job.submit_time !== undefined) {
    throw log.refusal('it is the queue, as squeue and scontrol write it, and not a history. Export with sacct --json');
  }
  const rawId = required('job_id', job.job_id, numberOf('job_id', job.job_id), 'a number');
  if (!isObject(job.time)) throw new Damage(`job ${quoted(rawId)} has no "time"`);
  const times = job.time;
  const time = (key: string): number =>
    checkedTime(`time.${key}`, times[key], numberOf(`time.${key}`, times[key]) ?? 0);
  for (const key of ['submission', 'end', 'elapsed']) required(`time.${key}`, undefined, times[key], 'a number');
  const state = stateOf(job);
  const [submit, eligible, end] = [time('submission'), time('eligible'), time('end')];
  const run = checkedLength('time.elapsed', times.elapsed, time('elapsed'));
  if (state === 'PENDING') return 'pending';
  const nodeList = textOf(job.nodes)?.replace(/^none assigned$/i, '');
  if (time('start') === 0 && run === end) return 'neverStarted';
  if (run === 0 && (WITHDRAWN.test(state) || nodeList === '' || time('start') === 0)) return 'neverStarted';
  if (end === 0 || state === 'RUNNING' || state === 'SUSPENDED') return 'stillRunning';
  if (submit === 0) throw badValue('time.submission', times.submission, 'seconds since 1970');
  // Slurm 21.08 and the first releases of 22.05 write the eligible time in the start's place.
  const repeated = time('start') === eligible || time('start') === 0;
  const start = repeated ? Math.max(eligible, end - run - time('suspended')) : time('start');

  const [tres, needs] = [partOf(job, 'tres'), partOf(job, 'required')];
  const [asked, given] = [resourcesOf(tres.requested), resourcesOf(tres.allocated)];
  const unit = log.settings.countIn ?? 'cores';
  const width = given[unit] ?? asked[unit] ?? -1;
  const limit = numberOf('time.limit', times.limit);
  const memoryPerCore = numberOf('required.memory_per_cpu', needs.memory_per_cpu) || undefined;
  const memoryPerNode = numberOf('required.memory_per_node', needs.memory_per_node) || undefined;
  const [account, qos, partition] = [job.account, job.qos, job.partition].map(textOf);
  log.add({
    id: idOf(job, rawId),
    ...{ submit, start, run, partition },
    eligible: eligible || undefined,
    procs: checkedWidth('a count in tres', width, width),
    estimate: limit ? checkedLength('time.limit', limit, limit * 60) : -1,
    status: statusOf(state),
    user: textOf(job.user) ?? textOf(partOf(job, 'association').user),
    group: account ?? textOf(job.group),
    queue: qos ?? partition,
    stated: Object.assign(statedOf(asked, given, memoryPerCore ? { memoryPerCore } : { memoryPerNode }), {
      ...{ rawId, account, qos, state, nodeList },
      features: textOf(job.constraints),
      reservation: textOf(partOf(job, 'reservation').name),
      reason: textOf(partOf(job, 'state').reason),
      submitLine: textOf(job.submit_line),
    }),
  });
  clusters.note(textOf(job.cluster));
  return undefined;
}
