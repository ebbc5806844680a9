import type { Group } from './measures.ts';

/** Adds up some jobs' measures. */
export class GroupTotals {
  jobs = 0;
  private wait = 0;
  private slowdown = 0;
  private boundedSlowdown = 0;

  add(wait: number, slowdown: number, boundedSlowdown: number): void {
    this.jobs++;
    this.wait += wait;
    this.slowdown += slowdown;
    this.boundedSlowdown += boundedSlowdown;
  }

  means(): Group {
    const mean = (total: number): number | null => (this.jobs > 0 ? total / this.jobs : null);
    return {
      jobs: this.jobs,
      meanWait: mean(this.wait),
      meanSlowdown: mean(this.slowdown),
      meanBoundedSlowdown: mean(this.boundedSlowdown),
    };
  }
}
