import { definePolicy } from '../policy/define.ts';

const MINUTE = 60;
const HOUR = 3600;

/** How far past its first prediction a job is extended, each time that it outlives one. */
const EXTENSIONS = [
  ...[1, 5, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 5, 10, 20, 50, 100].map((hours) => hours * HOUR),
];

/** Tsafrir, Etsion and Feitelson's EASY++. */
export const easyPlusPlus = definePolicy({
  name: 'easy++',
  description: "As sjbf, but on run times predicted from each user's last two jobs",
  memory: () => new Map<string | undefined, { last: number; before: number | undefined }>(),
  backfillOrder: 'shortest',
  predict(job, { memory }) {
    const runs = memory.get(job.user);
    return runs?.before === undefined ? job.estimate : (runs.last + runs.before) / 2;
  },
  extend: (job, count) => (count > EXTENSIONS.length ? job.estimate : job.prediction + EXTENSIONS[count - 1]),
  onEnd(job, { memory }) {
    // Jobs of unknown users have nothing to do with each other.
    if (job.user !== undefined) memory.set(job.user, { last: job.run, before: memory.get(job.user)?.last });
  },
});
