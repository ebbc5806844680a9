// A made-up site at which jobs end in most seconds, with the truth of why each waited. It shares no code with schedsim.
// Eligible and Reason are set as in Slurm's job_independent, job_array_start_test and build_job_queue.

export const HOURS = 3;
const [CPUS, MOST_JOBS_A_USER] = [300, 120];
const [BUSY_USERS, OTHER_USERS] = [8, 32];

/**
 * `gap` is the least time between passes. With `accruing`, only so many waiting jobs of a busy user are eligible.
 * Each run has `id`, `user`, its times and `reason`, and the `call` of sbatch, whose `after` and `throttle` are the truth.
 */
export function denseSite({ seed = 1, gap = 3, accruing = Infinity } = {}) {
  let state = seed;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const between = (low, high) => Math.floor(low * ((high + 1) / low) ** uniform());
  const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
  let [now, lastId, waiting, running, lastPass, asked] = [0, 0, [], [], -gap, false];
  const runs = [];
  const unfinished = times(BUSY_USERS + OTHER_USERS, () => new Set());

  function submit(user, { tasks, ...flags } = {}) {
    const call = { id: ++lastId, user, after: [], throttle: Infinity, running: 0, left: tasks ?? 1, ...flags };
    const usual = between(10, user < BUSY_USERS ? 120 : 600);
    call.jobs = times(tasks ?? 1, (task) => {
      const eligible = flags.begin ?? (tasks || flags.after || flags.hold ? undefined : now);
      const length = Math.ceil(usual * (0.5 + uniform()));
      return { call, task, id: tasks ? `${call.id}_${task}` : call.id, user, submit: now, eligible, length };
    });
    waiting.push(...call.jobs);
    unfinished[user].add(call);
    asked = true;
    return call;
  }

  const later = () => now + between(30, 3600);
  const batch = (user, most, flags) => times(between(1, most), () => submit(user, flags));
  const array = (user, flags) => submit(user, { tasks: between(8, 60), ...flags });
  const KINDS = [
    (user) => times(between(1, 4), () => {}).reduce((last) => submit(user, { after: [last] }), submit(user)),
    (user) => batch(user, 10, { after: [submit(user)] }),
    (user) => submit(user, { after: batch(user, 50) }),
    (user) => batch(user, 50).map((first) => submit(user, { after: [first] })),
    (user) => submit(user, { after: [array(user)] }),
    // By hand, on any job of the user's that has not ended.
    (user) =>
      submit(user, { after: [[...unfinished[user]][Math.floor(uniform() * unfinished[user].size)] ?? submit(user)] }),
    (user) => array(user, { throttle: between(2, 10) }),
    (user) => array(user, { throttle: between(2, 10), after: [submit(user)] }),
    (user) => submit(user, { tasks: 12, after: [submit(user, { tasks: 12 })], byTask: true }),
    (user) => batch(user, 5, { begin: later() }),
    (user) => [batch(user, 50), submit(user, { begin: later() })],
    (user) => batch(user, 20, { hold: [now, later()] }),
    (user) => submit(user, { hold: [now, later()] }),
    (user) => submit(user, { tasks: between(20, 150), hold: [now + between(5, 20), now + between(30, 200)] }),
  ];

  function obstacle({ call, task }) {
    if (call.hold?.[0] <= now && now < call.hold[1]) return 'JobHeldUser';
    if (call.after.some((other) => (call.byTask ? !other.jobs[task].done : other.left > 0))) return 'Dependency';
    return call.running >= call.throttle ? 'JobArrayTaskLimit' : undefined;
  }

  function pass() {
    const [started, accrued] = [0, 1].map(() => unfinished.map(() => 0));
    for (const { user } of running) started[user]++;
    waiting = waiting.filter((job) => {
      const { call, user } = job;
      const reason = job.eligible > now ? 'BeginTime' : obstacle(job);
      job.reason = reason ?? job.reason;
      if (reason !== undefined && reason !== 'BeginTime') job.eligible = undefined;
      if (reason !== undefined) return true;
      if (user < BUSY_USERS && accrued[user] >= accruing) {
        job.eligible = undefined;
        return true;
      }
      job.eligible ??= now;
      const isCapped = started[user] >= MOST_JOBS_A_USER;
      if (isCapped) job.reason = 'QOSMaxJobsPerUserLimit';
      if (isCapped || running.length === CPUS) return ++accrued[user];
      const fails = uniform() < 0.01;
      running.push({ ...job, job, fails, start: now, end: now + (fails ? Math.ceil(job.length / 2) : job.length) });
      started[user]++;
      call.running++;
      return false;
    });
  }

  function end(run) {
    const { job, call, fails } = run;
    runs.push(run);
    call.running--;
    asked = true;
    if (fails) waiting.push(Object.assign(job, { submit: now, eligible: now + 121, reason: undefined }));
    else job.done = true;
    if (!fails && --call.left === 0) unfinished[call.user].delete(call);
  }

  for (; now < HOURS * 3600 || waiting.length + running.length > 0; now++) {
    if ((asked && now >= lastPass + gap) || now % 60 === 0) {
      [lastPass, asked] = [now, false];
      pass();
    }
    running = running.filter((run) => run.end > now || end(run));
    for (let user = 0; user < unfinished.length && now < HOURS * 3600; user++) {
      if (user < BUSY_USERS && uniform() < 1 / 100) batch(user, 300);
      if (uniform() < 1 / (user < BUSY_USERS ? 150 : 1200)) KINDS[Math.floor(uniform() * KINDS.length)](user);
    }
  }
  return runs;
}
