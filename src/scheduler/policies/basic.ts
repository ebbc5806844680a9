import { classOfEstimate } from '../../workload/workload.ts';
import { definePolicy } from '../policy/define.ts';

export const fcfs = definePolicy({
  name: 'fcfs',
  description: 'First come, first served, with no backfilling',
  mayBackfill: false,
});

export const easy = definePolicy({
  name: 'easy',
  description: 'One queue; any job may start early if it does not delay the first (also called singlequeue)',
});

export const sjbf = definePolicy({
  name: 'sjbf',
  description: 'As easy, but the shortest job is backfilled first',
  backfillOrder: 'shortest',
});

export const conservative = definePolicy({
  name: 'conservative',
  description: 'Every job holds a slot, so none is delayed by a later one',
  depth: Infinity,
});

export const multiqueue = definePolicy({
  name: 'multiqueue',
  description: 'A queue for each class of estimates (--classes), each with its own pivot',
  classOf: (job, state) => classOfEstimate(job.estimate, state.classes),
});
