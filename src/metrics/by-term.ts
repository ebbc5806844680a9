// A schedule's figures for each partition, account and queue.
import { quantiles } from '../kernel/quantile.ts';
import { type Schedule, waitOf } from '../scheduler/schedule.ts';
import { GroupTotals } from './group.ts';
import type { Measures, NamedGroup } from './measures.ts';
import { boundedSlowdownOf, slowdownOf } from './slowdown.ts';
import { placeIn, type Term, type TermKey, termsOf } from './terms.ts';

/** `work` is that of all the measured jobs. */
export function byTerm(schedule: Schedule, work: number): Pick<Measures, TermKey | 'terms'> {
  const terms = termsOf(schedule.workload.trace);
  if (terms.length === 0) return {};
  return {
    terms: Object.fromEntries(terms.map(({ key, noun }) => [key, noun])),
    ...Object.fromEntries(terms.map((term) => [term.key, groupsIn(term, schedule, work)])),
  };
}

function groupsIn(term: Term, schedule: Schedule, allWork: number): NamedGroup[] {
  const { workload } = schedule;
  const { count, warmUp, run, procs } = workload;
  const totals = term.names.map(() => new GroupTotals());
  const work = new Float64Array(totals.length);
  const responses = new Float64Array(totals.length);
  const waited = term.names.map((): number[] => []);
  for (let job = warmUp; job < count; job++) {
    const wait = waitOf(schedule, job);
    if (Number.isNaN(wait)) continue;
    const place = placeIn(term, workload, job);
    totals[place].add(wait, slowdownOf(wait, run[job]), boundedSlowdownOf(wait, run[job]));
    work[place] += procs[job] * run[job];
    responses[place] += wait + run[job];
    if (wait !== 0) waited[place].push(wait);
  }
  const groups = term.names.flatMap((name, place) => {
    const { jobs } = totals[place];
    if (jobs === 0) return [];
    const waits = new Float64Array(waited[place]);
    const [p95Wait, maxWait] = quantiles(waits, [0.95, 1], { value: 0, count: jobs - waits.length });
    return {
      name,
      ...totals[place].means(),
      p95Wait,
      maxWait,
      meanResponse: responses[place] / jobs,
      shareOfWork: work[place] / allWork,
    };
  });
  return groups.sort((one, other) => other.jobs - one.jobs);
}
