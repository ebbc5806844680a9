// The flags in sacct's SubmitLine. Slurm joins the command's words with spaces and no quotes, so a value that had
// spaces in it cannot be told from the script's name, and ends the reading.

/** Values as written, by the flag's long name without dashes; "" for a flag that has none. The last of a name counts. */
export type SubmitFlags = ReadonlyMap<string, string>;

const words = (text: string): string[] => text.trim().split(/\s+/);

/** The options of sbatch, salloc and srun that need a value, each with its letter if it has one. */
const VALUED = words(`
  account:A acctg-freq array:a batch bb bbf bcast-exclude begin:b chdir:D cluster-constraint clusters:M comment
  constraint:C container container-id core-spec:S cores-per-socket cpu-bind cpu-freq cpus-per-gpu cpus-per-task:c
  deadline delay-boot dependency:d distribution:m epilog error:e exclude:x export export-file extra extra-node-info:B
  gid gpu-bind gpu-freq gpus:G gpus-per-node gpus-per-socket gpus-per-task gres gres-flags het-group hint input:i
  job-name:J jobid kill-on-invalid-dep licenses:L mail-type mail-user mcs-label mem mem-bind mem-per-cpu mem-per-gpu
  mincpus mpi network nodefile:F nodelist:w nodes:N ntasks:n ntasks-per-core ntasks-per-gpu ntasks-per-node
  ntasks-per-socket open-mode output:o partition:p power prefer priority profile prolog qos:q relative:r reservation
  segment signal slurmd-debug sockets-per-node switches task-epilog task-prolog tasks-per-node thread-spec threads:T
  threads-per-core time:t time-min tmp tres-bind tres-per-task uid wait-all-nodes wckey wrap
`).map((entry) => entry.split(':'));

/** Those that take none, or only after "=", and that matter or begin like one that needs a value. */
const BARE = words('bcast contiguous exclusive hold:H nice no-requeue overcommit:O oversubscribe:s requeue wait').map(
  (entry) => entry.split(':'),
);

const NAMES = [...VALUED, ...BARE].map(([name]) => name);
const NEEDS_VALUE = new Set(VALUED.map(([name]) => name));
const LETTERS = new Map([...VALUED, ...BARE].map(([name, letter]) => [letter, name]));
const SYNONYMS = new Map([['tasks-per-node', 'ntasks-per-node']]);
/** Letters whose value, if any, is joined to them. */
const OPTIONAL_LETTERS = 'IKk';

/** As getopt does, it takes any beginning of a name that fits no other. */
function longName(written: string): string {
  if (NEEDS_VALUE.has(written) || NAMES.includes(written)) return written;
  const candidates = NAMES.filter((name) => name.startsWith(written));
  return candidates.length === 1 ? candidates[0] : written;
}

/** Undefined unless the line is a call of sbatch, salloc or srun. Of a heterogeneous job, the first part is read. */
export function parseSubmitLine(line: string): SubmitFlags | undefined {
  const [path, ...rest] = words(line);
  const command = /(?:^|\/)(sbatch|salloc|srun)$/.exec(path)?.[1];
  if (command === undefined) return undefined;
  const flags = new Map<string, string>();
  let next = 0;
  // `--wait` is a switch to sbatch, and a number of seconds to srun.
  const needsValue = (name: string): boolean => NEEDS_VALUE.has(name) || (name === 'wait' && command === 'srun');
  const set = (name: string, joined: string | undefined): void => {
    let value = joined ?? (needsValue(name) ? (rest[next++] ?? '') : '');
    // Some sites' wrappers and later versions of Slurm keep the quotes.
    const quote = /^["']/.exec(value)?.[0];
    if (quote !== undefined) {
      const first = next;
      let closed = value.length > 1 && value.endsWith(quote);
      while (!closed && next < rest.length) closed = rest[next++].endsWith(quote);
      value = [value, ...rest.slice(first, next)].join(' ');
      value = value.slice(1, value.endsWith(quote) ? -1 : undefined);
    }
    flags.set(SYNONYMS.get(name) ?? name, value);
  };
  while (next < rest.length && /^--?[^-]/.test(rest[next])) {
    const word = rest[next++];
    const [, written, value] = /^--([^=]+)(?:=(.*))?$/.exec(word) ?? [];
    if (written !== undefined) {
      set(longName(written), value);
      continue;
    }
    for (let at = 1; at < word.length && !OPTIONAL_LETTERS.includes(word[at]); at++) {
      const name = word[at] === 'W' ? 'wait' : LETTERS.get(word[at]);
      if (name === undefined) continue;
      set(name, needsValue(name) ? word.slice(at + 1) || undefined : undefined);
      if (needsValue(name)) break;
    }
  }
  return flags;
}

const MEMORY_FLAGS = ['mem', 'mem-per-cpu', 'mem-per-gpu'];

/** A line that gives these flags. Of one name the later counts, and so does the later way to ask for memory. */
export function submitLineOf(earlier: SubmitFlags, later: SubmitFlags = new Map()): string {
  const hasMemory = MEMORY_FLAGS.some((name) => later.has(name));
  const kept = [...earlier].filter(([name]) => !(hasMemory && MEMORY_FLAGS.includes(name)));
  const flags = Array.from(
    new Map([...kept, ...later]),
    ([name, value]) => `--${name}=${value.replace(/[\s"']/g, '')}`,
  );
  return ['sbatch', ...flags].join(' ');
}
