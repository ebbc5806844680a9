// The ways in which a chart can colour jobs besides their classes: by each of the log's terms.

import type { Workload } from '../workload/workload.ts';
import { countedIn, placeIn, type TermKey, termsOf } from './terms.ts';

export interface Colouring {
  readonly key: TermKey;
  readonly noun: string;
  /** For each colour. If the log has more names than there are colours, the last is for all the rest. */
  readonly labels: readonly string[];
  /** Whether only a job that was added by a scenario can have the last colour. */
  readonly lastIsSpare: boolean;
  /** Whether the names with colours of their own have most of the work, so that the chart is not all one colour. */
  readonly isTelling: boolean;
  colourOf(job: number): number;
}

/** Charts have one colour more. */
const OWN_COLOURS = 7;

const known = new WeakMap<Workload, Colouring[]>();

/** The names with the most work, which fill most of the chart, get the first colours. */
export function colouringsOf(workload: Workload): Colouring[] {
  const colourings =
    known.get(workload) ??
    termsOf(workload.trace).flatMap((term) => {
      const { key, noun, names } = term;
      const work = new Float64Array(names.length);
      for (let job = 0; job < workload.count; job++)
        work[placeIn(term, workload, job)] += workload.procs[job] * workload.run[job];
      const filled = [...names.keys()].filter((place) => work[place] > 0).sort((one, other) => work[other] - work[one]);
      if (filled.length < 2) return [];
      const own = filled.slice(0, OWN_COLOURS);
      const rest = filled.length - own.length;
      const colours = names.map((_, place) => (own.includes(place) ? own.indexOf(place) : own.length));
      const lastIsSpare = rest === 0 && !own.includes(0);
      const last = rest > 0 ? countedIn(noun, rest, 'other') : lastIsSpare ? names[0] : [];
      const workOf = (places: number[]): number => places.reduce((sum, place) => sum + work[place], 0);
      return {
        ...{ key, noun, lastIsSpare, isTelling: workOf(own) > workOf(filled) / 2 },
        labels: own.map((place) => names[place]).concat(last),
        colourOf: (job: number) => colours[placeIn(term, workload, job)],
      };
    });
  known.set(workload, colourings);
  return colourings;
}
