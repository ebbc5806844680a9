import { definePolicy } from 'schedsim';

// Multiple queues in which short jobs go first, until waiting lifts the others past them.
export default definePolicy({
  name: 'ageing',
  steady: true, // No hook changes a variable.
  params: { rate: { default: 1, min: 0, description: 'The seconds of estimate that a second of waiting cancels' } },
  classOf: (job, state) => state.classes.filter((bound) => job.estimate > bound).length,
  priority: (job, { now, params }) => params.rate * (now - job.submit) - job.estimate,
});
