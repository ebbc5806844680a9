import { definePolicy } from 'schedsim';

// A queue each for serial, narrow and wide jobs, so that a wide pivot holds up only its like.
export default definePolicy({
  name: 'by-width',
  params: { wideAbove: { default: 0.25, min: 0, max: 1, description: 'A wide job needs more than this share' } },
  classOf(job, { processors, params }) {
    if (job.procs === 1) return 'serial';
    return job.procs > params.wideAbove * processors ? 'wide' : 'narrow';
  },
});
