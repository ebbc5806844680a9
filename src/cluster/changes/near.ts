import { distance } from 'fastest-levenshtein';
import { SchedsimError } from '../../base/errors.ts';
import { counted, listed, printable } from '../../base/text.ts';

const MOST_NAMED = 8;

/** The refusal of a name that matches nothing, with the known names, the nearest first. */
export function unknown(cause: string, name: string, known: Iterable<string>): SchedsimError {
  const names = [...new Set(known)]
    .map((one) => ({ one, far: distance(name.toLowerCase().slice(0, 100), one.toLowerCase()) }))
    .sort((first, second) => first.far - second.far)
    .map(({ one }) => printable(one));
  if (names.length === 0) return new SchedsimError(`${cause}, nor any other`);
  if (names.length <= MOST_NAMED) return new SchedsimError(`${cause}; choose from ${listed(names, 'and')}`);
  const nearest = listed(names.slice(0, MOST_NAMED / 2), 'and');
  return new SchedsimError(`${cause}; of its ${counted(names.length, 'name')}, the nearest are ${nearest}`);
}
