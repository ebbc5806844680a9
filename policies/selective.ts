import { definePolicy } from 'schedsim';

// Selective reservations: any job that fits may start, and only one that has waited too long is given a slot.
export default definePolicy({
  name: 'selective',
  params: { patience: { default: 14_400, min: 1, description: 'The seconds that a job waits before it gets a slot' } },
  schedule(context) {
    let wakeUp = Infinity;
    for (const job of context.queue) {
      const overdueAt = job.submit + context.params.patience;
      // Holding a slot again moves it up if there is room, and never back.
      if (context.now >= overdueAt) context.hold(job);
      else if (context.fits(job)) context.start(job);
      else wakeUp = Math.min(wakeUp, overdueAt);
    }
    if (wakeUp < Infinity) context.wakeAt(wakeUp);
  },
});
