// Reservations, which the passes foresee, and drains, which they do not.
import type { Request } from '../../cluster/request.ts';
import { Heap } from '../../kernel/heap.ts';
import type { Horizon } from './horizon.ts';
import {
  assignDifference,
  clear,
  emptySet,
  intersect,
  type NodeSet,
  overlaps,
  sizeOf,
  subtract,
  unite,
} from './node-set.ts';
import type { Application, Bid, Reserved } from './ticket.ts';

export interface Drain {
  readonly start: number;
  readonly end: number;
  readonly nodes: NodeSet;
}

export class Closures {
  /** The nodes that take no job now. */
  readonly drained: NodeSet;
  /** Those that have not ended, by start. */
  reservations: readonly Reserved[];
  /** The site's own. The others are schedsim's: scenarios' outages, and the slots of advance reservations. */
  private stated: readonly Reserved[];
  private held: readonly Reserved[] = [];
  private readonly coming = new Heap<Drain>();
  private readonly current = new Heap<Drain>();
  /** The first end of a reservation, and the first start of one of the site's after the last change. */
  private nextEnd = Infinity;
  private nextStart = Infinity;
  private lastChange = -Infinity;

  constructor(nodes: number, reservations: readonly Reserved[], drains: readonly Drain[]) {
    this.drained = emptySet(nodes);
    this.stated = reservations.toSorted((one, other) => one.start - other.start);
    this.reservations = [];
    for (const drain of drains) if (drain.end > drain.start) this.coming.add(drain.start, drain);
    this.list();
  }

  /** When a drain or a reservation next begins or ends. */
  get nextTime(): number {
    return Math.min(this.coming.nextTime, this.current.nextTime, this.nextEnd, this.nextStart);
  }

  /** Applies what is due at `nextTime`. Returns whether any node has opened. */
  advance(): boolean {
    const { coming, current, nextTime: now } = this;
    const opened = current.nextTime === now || this.nextEnd === now;
    this.lastChange = now;
    if (this.nextEnd === now || this.nextStart === now) {
      this.stated = this.stated.filter(({ end }) => end > now);
      this.held = this.held.filter(({ end }) => end > now);
      this.list();
    }
    while (coming.nextTime === now) current.add(coming.peek().end, coming.take());
    while (current.nextTime === now) current.take();
    this.drained.fill(0);
    for (const { nodes } of current.values()) unite(this.drained, nodes);
    return opened;
  }

  hold(spans: readonly Reserved[]): void {
    this.held = spans;
    this.list();
  }

  /** The reservation that a job is for at a time. One that comes round, or was changed, has a span for each time. */
  named({ reservation: name }: Application, time: number): Reserved | undefined {
    return name === undefined ? undefined : this.stated.find((span) => span.name === name && span.end > time);
  }

  /**
   * Makes `open` the nodes that a job may use if it starts at `from`. Returns the first time at which a reservation that
   * is in its way ends. With `horizon`, `from` is the clock.
   */
  openTo({ ticket, request }: Bid, from: number, open: NodeSet, horizon?: Horizon): number {
    assignDifference(open, request.allowed, this.drained);
    const { job } = ticket;
    const own = this.named(job, from);
    if (own !== undefined && own.start > from) {
      clear(open);
      return own.start;
    }
    if (own !== undefined) intersect(open, own.nodes);
    let opens = own?.end ?? Infinity;
    for (const span of this.reservations) {
      if (span.end <= from || (span.kind === 'site' && span.name === own?.name)) continue;
      const limit = reachOf(job, request, span, own);
      if (span.start < from + limit) {
        if (overlaps(request.allowed, span.nodes)) opens = Math.min(opens, span.end);
        subtract(open, span.nodes);
      } else if (span.start - job.clearance >= Math.max(from, horizon?.time ?? from)) {
        break;
      } else if (overlaps(request.allowed, span.nodes)) {
        horizon?.note(span.start - limit);
      }
    }
    return opens;
  }

  /** The first reservation that keeps a job from some of its nodes now. */
  inTheWayOf({ ticket, request }: Bid, now: number): Reserved | undefined {
    const { job } = ticket;
    const own = this.named(job, now);
    return this.reservations.find(
      (span) =>
        span.start < now + reachOf(job, request, span, own) &&
        span.name !== job.reservation &&
        overlaps(request.allowed, span.nodes),
    );
  }

  private list(): void {
    this.reservations = this.stated.concat(this.held).sort((one, other) => one.start - other.start);
    this.nextEnd = this.reservations.reduce((first, { end }) => Math.min(first, end), Infinity);
    this.nextStart = this.stated.find(({ start }) => start > this.lastChange)?.start ?? Infinity;
  }
}

/**
 * How long before a reservation a job must start. `--load` shrinks the gaps between reservations and not jobs' limits,
 * so a job could find no gap for weeks. For a gap that held it in the log and is now too short, its limit shrinks too.
 */
function reachOf({ limit, clearance }: Application, { allowed }: Request, span: Reserved, own?: Reserved): number {
  if (span.squeezed === undefined) return span.kind === 'site' ? limit : clearance;
  const { load, after } = span.squeezed;
  const hasClosed = (from: number): boolean => span.start - from < limit && limit < (span.start - from + 1) * load;
  const closed = own
    ? hasClosed(own.start)
    : after.some(({ end, nodes }) => hasClosed(end) && overlaps(allowed, nodes));
  return closed ? Math.floor(limit / load) : limit;
}

/** Tells each of a site's reservations of the gaps before it, if the load has shrunk them. */
export function squeezed(spans: readonly Reserved[], load: number): readonly Reserved[] {
  if (load <= 1) return spans;
  const latestFirst = spans.toSorted((one, other) => other.end - one.end);
  return spans.map((span) => {
    const rest = span.nodes.slice();
    const after = [];
    for (const before of latestFirst) {
      if (before.end > span.start || !overlaps(before.nodes, rest)) continue;
      const nodes = rest.slice();
      intersect(nodes, before.nodes);
      subtract(rest, nodes);
      after.push({ end: before.end, nodes });
      if (sizeOf(rest) === 0) break;
    }
    return { ...span, squeezed: { load, after } };
  });
}
