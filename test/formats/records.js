// One job as each batch system's accounting writes it. Times are seconds since 1970, and `more` changes or adds fields.

export const isoOf = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 19);

const tres = (counts) =>
  Object.entries(counts).map(([key, count]) => ({ type: key.split('/')[0], name: key.split('/')[1] ?? '', count }));

export function slurmJob({ id, submit, start, end, procs, estimate, user }, { time, asked, given, ...more } = {}) {
  const limit = { set: estimate > 0, infinite: estimate < 0, number: Math.max(0, estimate / 60) };
  return {
    allocation_nodes: 1,
    job_id: id,
    user,
    nodes: 'n1',
    state: { current: ['COMPLETED'] },
    time: { submission: submit, eligible: submit, start, end, elapsed: end - start, suspended: 0, limit, ...time },
    steps: [{ step: { id: `${id}.batch`, name: ']"steps":[' }, nodes: { list: ['n1'] } }],
    tres: { allocated: tres({ cpu: procs, node: 1, ...given }), requested: tres({ cpu: procs, ...asked }) },
    ...more,
  };
}

export function jobcompLine({ id, submit, start, end, procs, estimate, user }, more = {}) {
  const values = {
    ...{ JobId: id, UserId: `${user}(7)`, GroupId: 'staff(8)', Name: 'two words', JobState: 'COMPLETED' },
    ...{ Partition: 'cpu', TimeLimit: estimate > 0 ? estimate / 60 : 'UNLIMITED' },
    ...{ StartTime: isoOf(start), EndTime: isoOf(end), NodeList: 'n1', NodeCnt: 1, ProcCnt: procs, WorkDir: '/tmp' },
    ...{ SubmitTime: isoOf(submit), EligibleTime: isoOf(submit), ...more, ExitCode: '0:0' },
  };
  return Object.entries(values)
    .flatMap(([key, value]) => (value === undefined ? [] : `${key}=${value}`))
    .join(' ');
}

export function lsfLine({ id, submit, start, end, procs, estimate, user }, more = {}) {
  const { version = '10.1', options = 2, begin = 0, needs = '', asked = [], task = 0, runTime = end - start } = more;
  const { hosts = [`${procs}*n1`], status = 64, usages = [] } = more;
  const blank = (count) => Array(count).fill('');
  const fields = [
    ...['JOB_FINISH', version, end, id, 7, options, procs, submit, begin, 0, start, user, 'short', needs, ...blank(8)],
    ...[asked.length, ...asked, hosts.length, ...hosts, status, 1.5, 'a "b" c', 'run', ...Array(19).fill(0)],
    ...['', 'lab', 0, procs, '', '', task, ...blank(23)],
  ];
  const tail = [1, 1032, '0', usages.length, ...usages.flatMap((host) => [host, 1, 2, 3, 4, 5]), estimate, 0, 0];
  if (version === '10.1') fields.push(...tail, ...blank(10), runTime, '/tmp', 0);
  return fields.map((field) => (typeof field === 'string' ? `"${field.replaceAll('"', '""')}"` : field)).join(' ');
}

export function gridEngineJob({ id, submit, start, end, procs, estimate, user }, ticks, more = {}) {
  return {
    ...{ qname: 'all.q', hostname: 'n1', group: 'staff', owner: user, job_number: id },
    ...{ submission_time: submit * ticks, start_time: start * ticks, end_time: end * ticks, failed: 0, exit_status: 0 },
    ...{ granted_pe: 'mpi', slots: procs, task_number: 0, category: estimate > 0 ? `-l h_rt=${estimate}` : '-U all' },
    ...more,
  };
}

export function gridEngineLine(job, ticks = 1, more = {}) {
  const one = gridEngineJob(job, ticks, more);
  return [
    ...[one.qname, one.hostname, one.group, one.owner, 'run', one.job_number, 'sge', 0],
    ...[one.submission_time, one.start_time, one.end_time, one.failed, one.exit_status, ...Array(18).fill(0)],
    ...['NONE', 'all', one.granted_pe, one.slots, one.task_number, '0.5', '0.1', '0.1', one.category],
    ...['0.000000', one.pe_taskid ?? 'NONE', '0.000000', 0, 0],
  ].join(':');
}

/** With the dates of Open Cluster Scheduler. */
export function qacctRecord({ id, submit, start, end, procs, estimate, user }, more = {}) {
  const date = (seconds) => `${isoOf(seconds).replace('T', ' ')}.000000`;
  const values = {
    ...{ qname: 'all.q', hostname: 'n1', group: 'staff', owner: user, jobnumber: id, taskid: 'undefined' },
    ...{ qsub_time: date(submit), start_time: date(start), end_time: date(end), granted_pe: 'mpi', slots: procs },
    ...{ failed: 0, exit_status: 0, category: estimate > 0 ? `-l h_rt=${estimate}` : '-U all', ...more },
  };
  return ['='.repeat(62), ...Object.entries(values).map(([key, value]) => `${key.padEnd(12)} ${value}`)].join('\n');
}
