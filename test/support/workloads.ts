// Seeded, tie-heavy random workloads, and ways to write small ones by hand.
import fc from 'fast-check';
import { traceOf } from '../../src/authoring/cases.ts';
import { replay } from '../../src/index.ts';

export const BUILT_INS = ['fcfs', 'easy', 'sjbf', 'conservative', 'multiqueue', 'easy++', 'multifactor'];

/** Multiplies the number of cases of each property. .ci/run sets it to 1, and more makes a longer search. */
const RUNS = Number(process.env.PROPERTY_RUNS ?? 0.1);

/** What fast-check is told for a property of so many cases. PROPERTY_SEED gives other cases. */
export function search(cases) {
  return {
    numRuns: Math.max(Math.ceil(cases * RUNS), Math.min(cases, 5)),
    seed: Number(process.env.PROPERTY_SEED ?? 1),
  };
}

/** A count that all of a property's cases must reach. A part of them need reach half its share, as the first are small. */
export const inProportion = (count) => (RUNS < 1 ? (count * RUNS) / 2 : count);

/** For a property that must have all its cases. */
export const inFull = (cases) => cases / Math.min(RUNS, 1);

export function holds(cases, ...arbitrariesAndCheck) {
  fc.assert(fc.property(...arbitrariesAndCheck), search(cases));
}

/** Times are a few small multiples of a unit, which is sometimes a fraction that floating point cannot hold. */
export function workloads({ most = 30, units = [1, 1, 1, 0.1] } = {}) {
  const job = fc.record({
    gap: fc.constantFrom(0, 0, 1, 1, 2, 5),
    run: fc.integer({ min: 1, max: 8 }),
    slack: fc.constantFrom(0, 0, 1, 3, 10, -1),
    share: fc.integer({ min: 1, max: 8 }),
    user: fc.integer({ min: 1, max: 3 }),
  });
  return fc
    .tuple(
      fc.constantFrom(2, 4, 8),
      fc.constantFrom(...units),
      fc.array(job, { minLength: 1, maxLength: most, size: 'max' }),
    )
    .map(([processors, unit, drawn]) => {
      let time = 0;
      const jobs = drawn.map(({ gap, run, slack, share, user }) => {
        time += gap;
        const procs = Math.ceil((share * processors) / 8);
        return { submit: time * unit, run: run * unit, estimate: Math.max(1, run + slack) * unit, procs, user };
      });
      return {
        processors,
        jobs,
        scaled: { classes: [3 * unit, 7 * unit], trialAbove: 4 * unit, trialLength: 2 * unit },
      };
    });
}

export const eventOrders = fc.constantFrom('batch', 'pyss');

export const settings = fc.record({
  eventOrder: eventOrders,
  speculate: fc.boolean(),
  highPriority: fc.constantFrom(1, 1, 0.5),
  reservations: fc.constantFrom(0, 0, 0.25),
  reservationLead: fc.constantFrom(0, 5, 20),
  seed: fc.integer({ min: 1, max: 2_147_483_646 }),
});

export function scheduleOf(workload, options) {
  return replay(traceOf(workload), { ...workload.scaled, ...options }).schedule;
}

export function startsOf(workload, options) {
  return [...scheduleOf(workload, options).start];
}

/** A workload from rows of [submit, procs, run, estimate, user]. The estimate defaults to the run time. */
export function byHand(processors, ...rows) {
  return {
    processors,
    jobs: rows.map(([submit, procs, run, estimate = run, user = 1]) => ({ submit, procs, run, estimate, user })),
  };
}
