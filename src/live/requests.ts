// Requests to observe or to steer that wait for a time or a condition.
import type { Effect } from '../replay/scenario.ts';
import type { Branch } from './branch.ts';

/** With no action, a request observes. */
export interface Standing {
  readonly id: number;
  readonly branch: string;
  /** When it was made. A rewind to before then does not make it act earlier. */
  readonly since: number;
  readonly action?: Effect;
  /** Its first time, and the seconds between that and each next one. */
  readonly at?: number;
  readonly every?: number;
  readonly queueOver?: number;
  readonly once?: boolean;
}

export class Requests {
  /** With the next time of each, or whether its condition held when last looked at. */
  private readonly waiting = new Map<Standing, { due: number; held: boolean }>();

  get all(): Standing[] {
    return [...this.waiting.keys()];
  }

  get nextTime(): number {
    let time = Infinity;
    for (const { due } of this.waiting.values()) time = Math.min(time, due);
    return time;
  }

  add(request: Standing): void {
    this.waiting.set(request, { due: request.at ?? Infinity, held: false });
  }

  remove(isRemoved: (request: Standing) => boolean): void {
    for (const request of this.waiting.keys()) if (isRemoved(request)) this.waiting.delete(request);
  }

  /** After a rewind, each goes on as if the run had only come this far. */
  rearm(now: number, branches: readonly Branch[]): void {
    for (const [request, progress] of this.waiting) {
      const { at, every } = request;
      if (at !== undefined && every !== undefined)
        progress.due = at > now ? at : at + (Math.floor((now - at) / every) + 1) * every;
      progress.held = conditionHolds(request, now, branches);
    }
  }

  /** Those whose time has come, or whose condition has just become true. */
  takeDue(now: number, branches: readonly Branch[]): Standing[] {
    const due: Standing[] = [];
    for (const [request, progress] of this.waiting) {
      const { every, queueOver, once } = request;
      const holds = conditionHolds(request, now, branches);
      const fires = progress.due <= now || (holds && !progress.held);
      progress.held = holds;
      if (!fires) continue;
      due.push(request);
      progress.due += every ?? Infinity;
      if (once || (every === undefined && queueOver === undefined)) this.waiting.delete(request);
    }
    return due;
  }
}

function conditionHolds({ branch, since, queueOver }: Standing, now: number, branches: readonly Branch[]): boolean {
  return (
    queueOver !== undefined &&
    now >= since &&
    branches.some(({ name, run }) => name === branch && run.queued > queueOver)
  );
}
