// The times at which the real machine stood idle while jobs waited. docs/validating.md states the rule.

import { numeric, option, type ValuesOf } from '../base/options.ts';
import { countUpTo } from '../kernel/ranks.ts';
import { type Spans, spansOf } from './recorded-runs.ts';
import { Edges, sweep, Widths } from './sweep.ts';

export const idleOptions = {
  // Several times as long as a scheduler's slowest pass, or a node's reboot.
  idleFor: option({
    ...numeric.seconds,
    default: 900,
    placeholder: 'SECONDS',
    help: 'The shortest idle span that is taken for an outage',
  }),
  // Staff run small tests during maintenance.
  idleUse: option({
    ...numeric.share,
    default: 0.05,
    placeholder: 'P',
    help: 'The share of the machine that may be in use while it counts as idle',
  }),
};

export type IdleSettings = ValuesOf<typeof idleOptions>;

/** Times are whole seconds on the log's clock. */
export interface IdleSpan {
  readonly start: number;
  readonly duration: number;
  /** Those that stayed idle throughout. */
  readonly processors: number;
  /**
   * So far ahead that no job can be running at its start. A job that the real outage killed is already cut short in
   * the log, so killing runs in the replay would lose their work twice.
   */
  readonly announced: number;
  /** The jobs that waited at its end, and the seconds that all jobs waited within it. */
  readonly waiting: number;
  readonly waited: number;
  /** It comes before every recorded start, when the machine probably ran jobs that the log lacks. */
  readonly beforeLog: boolean;
  /** Present where only a part of the machine is meant: its partitions, its size, and as many nodes as stayed idle. */
  readonly part?: {
    readonly partitions: readonly (string | null)[];
    readonly processors: number;
    readonly nodes: string;
  };
}

/** Within this many seconds of a job's end, a scheduler has started what waited for it. */
export const PASS = 60;

interface Stretch {
  from: number;
  until: number;
  /** The most in use, and the seconds for which nothing was. */
  used: number;
  empty: number;
  waiting: number;
  waited: number;
}

/** Every waiting job must fit. Otherwise the machine may be draining for a wide one, as a replay's would. */
function* stretchesOf(runs: Spans, waits: Spans, usable: number, idleUse: number): Generator<Stretch> {
  const queue = new Widths(waits.amount);
  let used = 0;
  const edges = (['from', 'until'] as const).flatMap((edge) => {
    const sign = edge === 'from' ? 1 : -1;
    const hold = (span: number): void => {
      used += sign * runs.amount[span];
    };
    return [new Edges(runs[edge], hold), new Edges(waits[edge], (span) => queue.add(waits.amount[span], sign))];
  });
  let open: Stretch | undefined;
  for (const [from, until] of sweep(edges)) {
    const waiting = queue.upTo(Infinity);
    if (used <= idleUse * usable && waiting > 0 && queue.upTo(usable - used) === waiting) {
      open ??= { from, until, used, empty: 0, waiting, waited: 0 };
      Object.assign(open, { until, waiting, used: Math.max(used, open.used) });
      if (used === 0) open.empty += until - from;
      open.waited += waiting * (until - from);
    } else if (open) {
      yield open;
      open = undefined;
    }
  }
  if (open) yield open;
}

interface Idling {
  readonly processors: number;
  /** Those that jobs could really have. */
  readonly usable: number;
  /** The longest limit or run of any job. */
  readonly longest: number;
}

export function idleSpans(
  runs: Spans,
  waits: Spans,
  { processors, usable, longest }: Idling,
  { idleFor, idleUse }: IdleSettings,
): IdleSpan[] {
  const starts = runs.from.slice().sort();
  const ends = runs.until.slice().sort();

  /** The queue was moving; or what little ran was what the jobs waited for, as in a small partition of its own. */
  function wasWorking({ from, until, waiting, empty }: Stretch): boolean {
    const started = countUpTo(starts, until - 1) - countUpTo(starts, from);
    return started > waiting || (empty <= PASS && countUpTo(ends, until) > countUpTo(ends, until - PASS));
  }

  const spans: IdleSpan[] = [];
  for (const stretch of stretchesOf(runs, waits, usable, idleUse)) {
    const start = Math.ceil(stretch.from);
    const duration = Math.floor(stretch.until) - start;
    if (duration < Math.max(1, idleFor) || wasWorking(stretch)) continue;
    const announced = Math.max(0, Math.floor(start - longest));
    const { used, waiting, waited, from } = stretch;
    spans.push({
      start,
      duration,
      processors: processors - used,
      announced,
      waiting,
      waited,
      beforeLog: from < starts[0],
    });
  }
  return spans;
}

/** Each may be widened, by multiples of its length. */
export function idleStretches(spans: readonly IdleSpan[], before = 0, after = 0): Spans {
  return spansOf(
    spans,
    ({ start, duration }) => start - before * duration,
    ({ start, duration }) => start + (1 + after) * duration,
  );
}
