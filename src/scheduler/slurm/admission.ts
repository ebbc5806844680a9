// What a job waits for before it enters the queue: its dependency, its begin time, and its array's throttle.
import { Heap } from '../../kernel/heap.ts';
import { Dependencies } from './dependencies.ts';
import type { Queue } from './queue.ts';
import type { Ticket } from './ticket.ts';

/** The tasks of an array with a throttle. Only as many as may run are ever in the queue, the first ones. */
interface Throttled {
  admitted: number;
  readonly held: Heap<Ticket>;
}

export class Admission {
  readonly dependencies: Dependencies;
  /** New parameters bring a new one. */
  queue: Queue;
  private readonly beginning = new Heap<Ticket>();
  private readonly arrays = new Map<string, Throttled>();

  constructor(queue: Queue, awaited: ReadonlySet<number>) {
    this.queue = queue;
    this.dependencies = new Dependencies(awaited);
  }

  /** When the next job becomes eligible. */
  get nextTime(): number {
    return this.beginning.nextTime;
  }

  submit(ticket: Ticket): void {
    this.dependencies.add(ticket);
    this.takeFreed();
  }

  /** Holds a job until its `eligible`. */
  defer(ticket: Ticket): void {
    ticket.stage = 'BeginTime';
    this.beginning.add(ticket.eligible, ticket, ticket.job.arrival);
  }

  happened(job: number, event: 'start' | 'end', now: number): void {
    this.dependencies.happened(job, event, now);
    this.takeFreed();
  }

  /** Lets the jobs that are eligible into the queue. Returns whether there were any. */
  admit(now: number): boolean {
    const { beginning } = this;
    if (beginning.nextTime > now) return false;
    while (beginning.nextTime <= now) {
      const ticket = beginning.take();
      const array = this.arrayOf(ticket);
      if (array !== undefined && array.admitted >= (ticket.job.array?.throttle ?? 0)) {
        ticket.stage = 'JobArrayTaskLimit';
        array.held.add(ticket.job.arrival, ticket);
        continue;
      }
      if (array !== undefined) array.admitted++;
      ticket.stage = 'queued';
      this.queue.add(ticket, now);
    }
    return true;
  }

  /** Counts a job that was running before this policy began. */
  adopt(ticket: Ticket): void {
    const array = this.arrayOf(ticket);
    if (array !== undefined) array.admitted++;
    ticket.stage = 'running';
  }

  /** Takes a job from wherever it waits or runs. If it leaves room in its array, the next task takes that. */
  release(ticket: Ticket): void {
    const { stage } = ticket;
    const array = this.arrayOf(ticket);
    ticket.stage = 'gone';
    if (stage === 'BeginTime') this.beginning.remove(ticket);
    if (stage === 'JobArrayTaskLimit') array?.held.remove(ticket);
    if (stage === 'queued') this.queue.remove(ticket);
    if (array === undefined || stage === 'Dependency' || stage === 'JobArrayTaskLimit') return;
    if (stage !== 'BeginTime') array.admitted--;
    if (array.held.size > 0) this.defer(array.held.take());
  }

  private takeFreed(): void {
    const { freed } = this.dependencies;
    for (let ticket = freed.pop(); ticket !== undefined; ticket = freed.pop()) this.defer(ticket);
  }

  private arrayOf({ job: { array } }: Ticket): Throttled | undefined {
    if (array === undefined || array.throttle === Infinity) return undefined;
    const known = this.arrays.get(array.id) ?? { admitted: 0, held: new Heap<Ticket>() };
    this.arrays.set(array.id, known);
    return known;
  }
}
