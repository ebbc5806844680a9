// Cuts a log into the part that a search sees and the part that is held out from it.
import { SchedsimError, within } from '../base/errors.ts';
import { grouped } from '../base/text.ts';
import { atWidth } from '../replay/machine.ts';
import type { Settings } from '../replay/settings.ts';
import { named, selectJobs } from '../workload/select.ts';
import type { Trace } from '../workload/trace.ts';
import { timeOf } from '../workload/window.ts';

export interface Parts {
  /** On the log's clock. Jobs submitted from then on are held out. */
  readonly cut: number;
  readonly training: Settings;
  readonly test: Settings;
  readonly warnings: readonly string[];
}

/** `holdOut` is a share of the records, or the date of the cut. */
export function partsOf(log: Trace, settings: Settings, holdOut: number | string): Parts {
  const trace = atWidth(log, settings.width);
  const cut = typeof holdOut === 'number' ? cutAt(trace, settings, holdOut) : timeOf(holdOut, trace, '--hold-out');
  const { from, until, firstJobs } = settings;
  const early = from !== undefined && cut <= timeOf(from, trace, '--from');
  if (early || (until !== undefined && cut >= timeOf(until, trace, '--until')))
    throw new SchedsimError('--hold-out must cut the log between --from and --until');

  // A log that states no size is given one from its jobs, so the held-out ones must be gone by then.
  const submit = trace.records.submit.map((time) => (time < cut ? time : -1));
  if (!submit.some((time) => time >= 0))
    throw new SchedsimError(`--hold-out leaves no job of ${trace.name} to search on; hold out less`);
  const stated = settings.processors ?? trace.processors;
  const seen = within('the training part', () =>
    stated === undefined
      ? selectJobs({ ...trace, records: { ...trace.records, submit } }, settings)
      : selectJobs(trace, { ...settings, until: cut }),
  );
  const processors = stated === undefined ? seen.processors : settings.processors;
  const rest = firstJobs && firstJobs - seen.record.length;
  if (rest === 0) throw new SchedsimError('--first-jobs ends before the cut, so no job is held out');
  const test = { ...settings, processors, from: cut, firstJobs: rest };
  within('the held-out part', () => selectJobs(trace, test));
  const guess = `The log does not state the machine's size, so ${grouped(seen.processors)}, from the training part alone, is used. Set it with --processors.`;
  const training = { ...settings, processors, until: cut };
  return { cut, training, test, warnings: stated === undefined ? [guess] : [] };
}

/** Counts the records that a replay would skip too: whether it does hangs on their run times and widths. */
function cutAt(trace: Trace, { from, until, partitions, queues, firstJobs }: Settings, share: number): number {
  const first = Math.max(0, from === undefined ? 0 : timeOf(from, trace, '--from'));
  const end = until === undefined ? Infinity : timeOf(until, trace, '--until');
  const tests = [
    partitions && named(trace, ['partition'], partitions, '--partitions'),
    queues && named(trace, ['queue'], queues, '--queues'),
  ];
  const times = trace.records.submit
    .filter((time, at) => time >= first && time < end && tests.every((test) => !test || test(at)))
    .sort()
    .subarray(0, firstJobs);
  if (times.length < 2) throw new SchedsimError(`${trace.name} has too few jobs to cut in two`);
  return times[times.length - Math.max(1, Math.round(times.length * share))];
}
