// What the other process knows of a run, so that it is told only what has changed.
import type { EndedJob, Job, RunningJob, State } from '../scheduler/policy/contract.ts';

export interface Changes {
  readonly now: number;
  readonly processors: number;
  readonly free: number;
  readonly ended: readonly EndedJob[] | undefined;
  readonly left: readonly number[] | undefined;
  readonly joined: readonly Job[] | undefined;
  /** Where each of `joined` stands in the queue; absent when they stand at its end. */
  readonly places: readonly number[] | undefined;
}

const unlessEmpty = <Item>(items: Item[]): Item[] | undefined => (items.length > 0 ? items : undefined);

export class Mirror {
  /** The queue as it was last told. */
  queue: readonly Job[] = [];
  /** Its jobs by index, less those that the other side has started since. */
  readonly queued = new Map<number, Job>();
  private ended: EndedJob[] = [];
  /** The start of each running job that has been told, by its index. */
  private starts = new Map<number, number>();

  noteEnd(job: EndedJob): void {
    this.ended.push(job);
  }

  takeEnded(): EndedJob[] | undefined {
    const { ended } = this;
    this.ended = [];
    return unlessEmpty(ended);
  }

  /** Jobs that stay in `queue` must keep their order. */
  changes(queue: readonly Job[], { now, processors, free }: Pick<State, 'now' | 'processors' | 'free'>): Changes {
    const { queue: before, queued } = this;
    const left: number[] = [];
    const places: number[] = [];
    let next = 0;
    for (let place = 0; place < queue.length; place++) {
      const { index, submit } = queue[place];
      // A job's next piece has the index of the last, and a later submit.
      if (queued.get(index)?.submit === submit) {
        while (before[next].index !== index) left.push(before[next++].index);
        next++;
      } else {
        places.push(place);
      }
    }
    while (next < before.length) left.push(before[next++].index);
    const joined = places.map((place) => queue[place]);
    for (const index of left) queued.delete(index);
    for (const job of joined) queued.set(job.index, job);
    this.queue = queue;
    return {
      now,
      processors,
      free,
      ended: this.takeEnded(),
      left: unlessEmpty(left),
      joined: unlessEmpty(joined),
      places: places[0] < queue.length - places.length ? places : undefined,
    };
  }

  /** How the running jobs differ from when this was last asked. */
  runningChanges(running: readonly RunningJob[]): { stopped: number[]; started: RunningJob[] } {
    const before = this.starts;
    this.starts = new Map(running.map(({ job, start }) => [job.index, start]));
    return {
      stopped: [...before.keys()].filter((index) => this.starts.get(index) !== before.get(index)),
      started: running.filter(({ job, start }) => before.get(job.index) !== start),
    };
  }
}
