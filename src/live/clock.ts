// Moves the branches of a session together, in slices, so that the server goes on answering.
import { type Branch, SLICE_MS } from './branch.ts';
import type { Requests, Standing } from './requests.ts';

/** The clock shows whole seconds. Every instant before `now` has been simulated, and none at it. */
export class Clock {
  now: number;
  private readonly branches: readonly Branch[];
  private readonly requests: Requests;
  private readonly fire: (request: Standing) => void;

  constructor(origin: number, branches: readonly Branch[], requests: Requests, fire: (request: Standing) => void) {
    this.now = origin;
    this.branches = branches;
    this.requests = requests;
    this.fire = fire;
  }

  get done(): boolean {
    return this.afterNextInstant === Infinity;
  }

  /** The first second by which something more has happened. */
  get afterNextInstant(): number {
    let time = Infinity;
    for (const { run } of this.branches) time = Math.min(time, Math.floor(run.engine.nextTime) + 1);
    return time;
  }

  fireDue(): void {
    for (const request of this.requests.takeDue(this.now, this.branches)) this.fire(request);
  }

  /** Goes towards a time for one slice. Returns whether there is further to go. */
  slice(target: number): boolean {
    const deadline = performance.now() + SLICE_MS;
    for (let stops = 1; this.now < target; stops++) {
      if (stops % 16 === 0 && performance.now() > deadline) return true;
      let next = this.afterNextInstant;
      if (next === Infinity) break;
      for (const branch of this.branches) next = Math.min(next, branch.nextSample);
      next = Math.min(next, target, this.requests.nextTime);
      for (const branch of this.branches) branch.advanceTo(next);
      this.now = next;
      this.fireDue();
    }
    return false;
  }
}
