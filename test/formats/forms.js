// One set of jobs in every form that a reader takes, written without any of the product's writers.
// A job is { id, submit, wait, run, procs, estimate, user }: whole seconds, with an estimate of whole minutes or -1.
import { gridEngineJob, gridEngineLine, jobcompLine, lsfLine, qacctRecord, slurmJob } from './records.js';

/** 2024-03-20T00:00:00Z. The day settles which way round a date is written. */
export const EPOCH = 1_710_892_800;

const iso = (seconds) => new Date((EPOCH + seconds) * 1000).toISOString().slice(0, 19);
const two = (number) => String(Math.floor(number)).padStart(2, '0');
const clock = (seconds) => `${two(seconds / 3600)}:${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
const slurmClock = (seconds) => (seconds < 86_400 ? '' : `${Math.floor(seconds / 86_400)}-`) + clock(seconds % 86_400);

const SACCT_NAMES = ['JobID', 'JobName', 'User', 'Submit', 'Start', 'End', 'Elapsed', 'Timelimit', 'NCPUS', 'State'];
const SACCT_WIDTHS = [-12, 10, 9, 19, 19, 19, 12, 12, 10, 10];

function sacctCells({ id, submit, wait, run, procs, estimate, user }, name = 'solve') {
  const times = [submit, submit + wait, submit + wait + run].map(iso);
  return [
    id,
    name,
    user,
    ...times,
    slurmClock(run),
    estimate > 0 ? slurmClock(estimate) : 'UNLIMITED',
    procs,
    'COMPLETED',
  ];
}

function fixed(cells) {
  const padded = (cell, at) => `${cell}`[SACCT_WIDTHS[at] < 0 ? 'padEnd' : 'padStart'](Math.abs(SACCT_WIDTHS[at]));
  return `${cells.map(padded).join(' ')} \n`;
}

function swfFields({ id, submit, wait, run, procs, estimate }, user) {
  return [id, submit, wait, run, procs, -1, -1, procs, estimate, -1, 1, user, -1, -1, -1, -1, -1, -1];
}

/** A job with the times that accounting gives. */
export function dated(job) {
  const start = EPOCH + job.submit + job.wait;
  return { ...job, submit: EPOCH + job.submit, start, end: start + job.run };
}

const accounting = (format, header, lineOf) => ({
  format,
  write: (jobs) => table(header, jobs, (job) => `${lineOf(dated(job))}\n`),
});

function* table(header, jobs, lineOf) {
  yield header;
  for (const job of jobs) yield lineOf(job);
}

/** Each takes the jobs, and gives the file's text in pieces. `format` is what the reader should call it. */
export const FORMS = {
  swf: {
    format: 'swf',
    write: (jobs) => table('; Version: 2.2\n', jobs, (job) => `${swfFields(job, 7).join('  ')}\n`),
  },
  'untidy swf': {
    format: 'swf',
    write: (jobs) => table('', jobs, (job) => `${swfFields(job, job.user).join(';')};\r\n`),
  },
  sacct: {
    format: 'sacct',
    write: (jobs) => table(`${SACCT_NAMES.join('|')}\n`, jobs, (job) => `${sacctCells(job).join('|')}\n`),
  },
  'untidy sacct': {
    format: 'sacct',
    write: (jobs) =>
      table(`${SACCT_NAMES.join('|')}|\n`, jobs, (job) => {
        const step = sacctCells({ ...job, id: `${job.id}.batch`, user: '' }, 'batch');
        return `${sacctCells(job, job.id % 2 ? 'a|b' : 'two\nlines').join('|')}|\n${step.join('|')}|\n`;
      }),
  },
  'fixed-width sacct': {
    format: 'sacct',
    write: (jobs) =>
      table(fixed(SACCT_NAMES) + fixed(SACCT_WIDTHS.map((width) => '-'.repeat(Math.abs(width)))), jobs, (job) =>
        fixed(sacctCells(job)),
      ),
  },
  pbs: {
    format: 'pbs',
    write: (jobs) =>
      table('', jobs, ({ id, submit, wait, run, procs, estimate, user }) => {
        const width = procs % 2 ? `ncpus=${procs}` : `nodes=2:ppn=${procs / 2}`;
        const start = EPOCH + submit + wait;
        return (
          `03/20/2024 10:00:00;Q;${id};queue=batch\n03/20/2024 11:00:00;E;${id};user=${user} qtime=${EPOCH + submit} ` +
          `start=${start} Resource_List.${width} ${estimate > 0 ? `Resource_List.walltime=${clock(estimate)} ` : ''}end=${start + run}\n`
        );
      }),
  },
  'xdmod sacct': {
    format: 'sacct',
    write: (jobs) =>
      table('', jobs, (job) => {
        const [id, name, user, submit, start, end, elapsed, limit, procs, state] = sacctCells(job);
        const whose = ['wren', 'cpu', 'normal', 'lab', 'staff', 8, user, 7];
        const size = [1, procs, procs, '1Gc', `cpu=${procs}`, `cpu=${procs},node=1`];
        return `${[id, id, ...whose, submit, submit, start, end, elapsed, '0:0', state, ...size, limit, 'n1', name].join('|')}\n`;
      }),
  },
  'sacct json': {
    format: 'sacct-json',
    *write(jobs) {
      let comma = '';
      yield '{"jobs": [';
      for (const job of jobs) {
        yield `${comma}\n${JSON.stringify(slurmJob(dated(job)))}`;
        comma = ',';
      }
      yield '],\n"errors": []}\n';
    },
  },
  jobcomp: accounting('jobcomp', '', jobcompLine),
  lsf: accounting('lsf', '', lsfLine),
  'grid engine': accounting('gridengine', '# Version: 8.1.9\n', gridEngineLine),
  'grid engine json': accounting('gridengine', '', (job) => JSON.stringify(gridEngineJob(job, 1e6))),
  gwf: accounting('gwf', '# A grid\n', (job) =>
    [...swfFields(job, job.user).slice(0, 16), 'east', 'west', ...Array(11).fill(-1)].join('\t'),
  ),
  owf: {
    format: 'owf',
    write: (jobs) =>
      table('; OWF Format: 1.0\n', jobs, ({ id, submit, wait, run, procs, estimate }) => {
        const times = [submit, submit + wait, submit + wait + run, Math.max(0, estimate)];
        return `${[id, ...times, procs, 0, 1, 7, 1, 1, 1, id, 0, 0, 0].join(' ')}\n`;
      }),
  },
  batsim: {
    format: 'batsim',
    *write(jobs) {
      const delays = new Set();
      let comma = '';
      yield '{"jobs": [';
      for (const { id, submit, run, procs, estimate } of jobs) {
        yield `${comma}\n${JSON.stringify({ id, subtime: submit, res: procs, profile: `p${run}`, walltime: estimate })}`;
        delays.add(run);
        comma = ',';
      }
      const profiles = Object.fromEntries([...delays].map((delay) => [`p${delay}`, { type: 'delay', delay }]));
      yield `],\n"profiles": ${JSON.stringify(profiles, null, 1)}}\n`;
    },
  },
  'batsim jobs': {
    format: 'batsim-jobs',
    write: (jobs) =>
      table(
        'job_id,submission_time,requested_number_of_resources,requested_time,execution_time,waiting_time\n',
        jobs,
        ({ id, submit, wait, run, procs, estimate }) =>
          `${id},${submit}.000000,${procs},${estimate},${run}.000000,${wait}\n`,
      ),
  },
  csv: {
    format: 'csv',
    write: (jobs) =>
      table(
        'job,submit,run,procs,estimate,user\n',
        jobs,
        ({ id, submit, run, procs, estimate, user }) =>
          `${[id, submit, run, procs, estimate > 0 ? estimate : '', user]}\n`,
      ),
  },
  'dated csv': {
    format: 'csv',
    write: (jobs) =>
      table(
        'Jobs in March;;;;\n\nUser;Procs;Run;Estimate;Submit;Job\n',
        jobs,
        ({ id, submit, run, procs, estimate, user }) => {
          const date = iso(submit).replace(/(\d+)-(\d+)-(\d+)T/, '$3/$2/$1 ');
          return `"${user}";${procs};${run},0;${estimate};${date};${id}\n`;
        },
      ),
  },
  'pandas csv': {
    format: 'csv',
    write: (jobs) =>
      table('job_id,user,priority,nodes,num_cores,submit_time,start_time,run_time,time_limit\n', jobs, (job) => {
        const length = (seconds) => `${Math.floor(seconds / 86_400)} days ${clock(seconds % 86_400)}`;
        const { id, user, procs, submit, wait, run, estimate } = job;
        const limit = estimate > 0 ? length(estimate) : 'NaT';
        return `${[id, user, 900 + id, `[3 ${id + 3}]`, procs, iso(submit), iso(submit + wait), length(run), limit]}\n`;
      }),
  },
  qacct: accounting('gridengine', '', qacctRecord),
  'json list': {
    format: 'json-records',
    *write(jobs) {
      let before = '[';
      for (const job of jobs) {
        yield `${before}${JSON.stringify(flatRecord(job))}`;
        before = ',\n';
      }
      yield ']\n';
    },
  },
  'json lines': {
    format: 'json-records',
    write: (jobs) => table('', jobs, (job) => `${JSON.stringify(flatRecord(job))}\n`),
  },
};

function flatRecord({ id, user, procs, submit, wait, run, estimate }) {
  const times = { submit_time: iso(submit), start_time: iso(submit + wait), end_time: iso(submit + wait + run) };
  return { job_id: id, user, cores: procs, ...times, ...(estimate > 0 && { estimate }) };
}

export function textIn(form, jobs) {
  return [...FORMS[form].write(jobs)].join('');
}

/** Jobs that keep 64 processors busy, the same on every call. */
export function* steadyJobs(count) {
  for (let at = 0; at < count; at++) {
    const run = 30 + ((at * 7919) % 5000);
    const estimate = at % 7 === 3 ? -1 : 60 * (1 + ((at * 31) % 120));
    yield {
      id: at + 1,
      submit: at * 400,
      wait: (at * 13) % 900,
      run,
      procs: 1 + ((at * 11) % 32),
      estimate,
      user: `user${at % 5}`,
    };
  }
}
