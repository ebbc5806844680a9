/** Shorter runs count as this long in a bounded slowdown, so that they cannot swamp a mean. */
const SHORTEST_RUN = 10;

export function slowdownOf(wait: number, run: number): number {
  return 1 + wait / run;
}

export function boundedSlowdownOf(wait: number, run: number): number {
  return Math.max(1, (wait + run) / Math.max(run, SHORTEST_RUN));
}
