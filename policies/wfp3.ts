import { definePolicy } from 'schedsim';

// WFP3 (Tang, Lan, Desai and Buettner, 2009): favours jobs that are wide, and that have waited long for their length.
export default definePolicy({
  name: 'wfp3',
  steady: true, // No hook changes a variable.
  priority(job, { now }) {
    const patience = (now - job.submit) / job.estimate;
    return patience * patience * patience * job.procs;
  },
});
