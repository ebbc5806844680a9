/** The text of a new policy file. It has no types written out, so it serves as TypeScript and as JavaScript. */
export function starter(name: string): string {
  return `import { definePolicy } from 'schedsim';

// Every hook is optional, and with none this is EASY backfilling. Times are seconds.
// A job has id, submit, procs, estimate, priority, user, group, queue and partition, but no run time.
// The state has now, processors, free, queued, params, memory, random(), usedBy(user) and running().
export default definePolicy({
  name: '${name.replace(/[^\p{L}\p{N}_.+-]+/gu, '-') || 'mine'}',

  // If no hook changes a variable outside state.memory, say so, and long queues become much faster.
  // steady: true,

  // Set one with --param longAbove=7200, or sweep it with --param longAbove=600,3600,14400.
  params: {
    longAbove: { default: 3600, min: 0, description: 'Jobs with a longer estimate queue apart' },
  },

  // Each class has a queue of its own, whose first job, the pivot, holds a slot that no other job may delay.
  classOf: (job, state) => (job.estimate > state.params.longAbove ? 'long' : 'short'),

  // The order in which the other jobs may fill the gaps, as for Array.sort. Without it, queue order.
  backfillOrder: (a, b) => a.estimate - b.estimate,

  // Whether a job that fits a gap may take it. Like backfillOrder, it must change nothing.
  // mayBackfill: (job, state) => job.procs <= state.processors / 2,

  // Queue order: higher goes first. It is asked again at every pass, so it can change with time.
  // priority: (job, state) => (state.now - job.submit) / job.estimate,

  // How many jobs at the head of each class hold slots. Infinity is conservative backfilling.
  // depth: 2,

  // Learn from ended jobs, and plan with a prediction. Only the estimate kills.
  // memory: () => new Map(),
  // onEnd: (job, state) => state.memory.set(job.user, job.run),
  // predict: (job, state) => state.memory.get(job.user) ?? job.estimate,

  // For a rule that fits none of these, see schedule(context) in docs/writing-policies.md.
});
`;
}
