// The file that Slurm's jobcomp/filetxt plugin writes: a line of Key=value for each job that ends.
import { quoted } from '../../base/text.ts';
import type { Reason } from '../../workload/reasons.ts';
import { badValue, Damage, type Format, type Log, type Times } from '../log.ts';
import { standsForNone } from '../placeholders.ts';
import { Notation } from '../table/notation.ts';
import { eachRecordLine } from '../text.ts';
import { checkedLength, checkedWidth, isBlank, required, statusOf, wholeNumberIn } from '../values.ts';
import { Clusters } from './common.ts';
import { gpusIn, resourcesIn, statedOf } from './resources.ts';

const START = /^\s*JobId=\d+\s+UserId=/;
const PAIR = /(?:^|\s)([A-Z][A-Za-z]+)=(\S*)/g;
/** These come before the job's name, which may hold anything; the others come after it. */
const LEADING = ['JobId', 'UserId', 'GroupId'];

type Value = (key: string) => string | undefined;

export const jobcomp: Format = {
  accounting: true,
  units: ['nodes', 'gpus'],
  recognises: (sample) => (sample.slice(0, 10).some((line) => START.test(line)) ? 'surely' : 'no'),

  async read(text, log, sample) {
    if (!log.settings.skipBadLines && !sample.some((line) => line.includes('SubmitTime='))) {
      throw log.refusal(
        'this jobcomp file has no SubmitTime, which older versions of Slurm leave out, so it cannot be replayed. ' +
          'Export the jobs with sacct',
      );
    }
    const notation = new Notation(log, { names: [], dates: [], numbers: [], separator: ' ' }, () => {});
    const clusters = new Clusters();
    await eachRecordLine(text, log, (line) => addJob(valuesIn(line), log, notation, clusters));
    notation.finish();
    clusters.warnIfSeveral(log);
    log.countFromFirstSubmit();
  },
};

function valuesIn(line: string): Value {
  if (!START.test(line)) throw new Damage(`${quoted(line)} does not begin with JobId= and UserId=`);
  if (/.JobId=\d+\s+UserId=/.test(line.trim())) throw new Damage('it holds two jobs, as if two lines had been joined');
  const values = new Map<string, string>();
  for (const [, key, value] of line.matchAll(PAIR))
    if (!values.has(key) || !LEADING.includes(key)) values.set(key, value);
  return (key) => values.get(key);
}

function lacks(key: string, value: Value, notation: Notation): boolean {
  const text = value(key) ?? '';
  return isBlank(text) || standsForNone(text, value('SubmitTime') ?? '', (date) => notation.date(date));
}

function timesOf(value: Value, notation: Notation, notBefore?: number): Times {
  const time = (key: string, after?: number): number => {
    const text = value(key) ?? '';
    const date = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.test(text) ? notation.date(text, after) : undefined;
    return required(key, value(key), date, 'a date such as 2024-03-25T14:30:00');
  };
  const submit = time('SubmitTime', notBefore);
  const start = time('StartTime', submit);
  const run = time('EndTime', start) - start;
  if (run < 0)
    throw badValue('EndTime', value('EndTime'), 'no earlier than the start (if the clock changed, give --timezone)');
  return {
    submit,
    start,
    run,
    eligible: lacks('EligibleTime', value, notation) ? undefined : time('EligibleTime', submit),
  };
}

/** Gives the reason, if the line is no job that ran. */
function addJob(value: Value, log: Log, notation: Notation, clusters: Clusters): Reason | undefined {
  const count = (key: string): number => checkedWidth(key, value(key), wholeNumberIn(value(key)));
  const text = (key: string): string | undefined => (isBlank(value(key) ?? '') ? undefined : value(key));
  const nodes = count('NodeCnt');
  if (nodes === 0 || value('NodeList') === '(null)' || (value('StartTime') && lacks('StartTime', value, notation)))
    return 'neverStarted';

  const asked = { ...resourcesIn(value('Tres') ?? '') };
  const { gpus, gpuType } = gpusIn(value('Gres') ?? '');
  if (gpus !== undefined) Object.assign(asked, { gpus: gpus * nodes, gpuType });
  const given = { cores: count('ProcCnt'), nodes };
  const limit = /^(unlimited|partition)/i.test(value('TimeLimit') ?? '') ? undefined : value('TimeLimit');
  const minutes = limit === undefined ? 0 : required('TimeLimit', limit, wholeNumberIn(limit), 'minutes, or UNLIMITED');
  const rawId = value('JobId') ?? '';
  const task = text('ArrayTaskId') && `${value('ArrayJobId')}_${value('ArrayTaskId')}`;
  const id = task ?? (text('HetJobOffset') && `${value('HetJobId')}+${value('HetJobOffset')}`) ?? rawId;
  // An attempt that is requeued is logged with the state that the job goes back to.
  const state = value('JobState') === 'PENDING' ? 'REQUEUED' : (value('JobState') ?? '');
  const [account, qos, partition] = ['Account', 'QOS', 'Partition'].map(text);
  const at = log.add({
    id,
    ...timesOf(value, notation),
    procs: { ...given, gpus: asked.gpus ?? -1 }[log.settings.countIn ?? 'cores'],
    // 4294967294 is Slurm's "not set".
    estimate: minutes > 0 && minutes < 2 ** 32 - 2 ? checkedLength('TimeLimit', limit, minutes * 60) : -1,
    status: statusOf(state),
    user: nameIn(value('UserId')),
    group: account ?? nameIn(value('GroupId')),
    queue: qos ?? partition,
    partition,
    stated: Object.assign(statedOf(asked, given), {
      ...{ account, qos, state },
      rawId: wholeNumberIn(rawId),
      nodeList: text('NodeList'),
      reservation: text('ReservationName'),
    }),
  });
  notation.noteSubmit(at, id, value('SubmitTime') ?? '', (notBefore) => timesOf(value, notation, notBefore));
  clusters.note(text('Cluster'));
  return undefined;
}

/** From `ann(1001)`. Slurm writes no name for an account that has gone. */
function nameIn(text = ''): string {
  const [, name = text, number = ''] = /^(.*)\((\d+)\)$/.exec(text) ?? [];
  return name === '' || name === '(null)' || name === 'nobody' ? number : name;
}
