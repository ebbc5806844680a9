import { counted } from '../base/text.ts';
import type { Log } from './log.ts';

/** For accounting, in which no two records of jobs share an id, a submit and a start. */
export function warnOfRepeats(log: Log): void {
  const { columns } = log;
  const { count, submit, wait } = columns;
  const compare = (one: number, other: number): number => {
    const byTime = submit[one] - submit[other] || wait[one] - wait[other];
    if (byTime !== 0) return byTime;
    const [first, second] = [String(columns.idAt(one)), String(columns.idAt(other))];
    return first < second ? -1 : first > second ? 1 : 0;
  };
  const sorted = new Int32Array(count).map((_, at) => at).sort(compare);
  const repeats = sorted.filter((at, place) => place > 0 && compare(sorted[place - 1], at) === 0).length;
  if (repeats === 0) return;
  log.warn(
    `${counted(repeats, 'row')} with the id, submit and start of another ${repeats === 1 ? 'is' : 'are'} replayed too. ` +
      'If you joined files that overlap, remove the repeats.',
  );
}
