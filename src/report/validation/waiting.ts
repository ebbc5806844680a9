// What `validate` and `inspect` say of the recorded waiting.
import { counted, grouped, listed, percent } from '../../base/text.ts';
import type { Waiting } from '../../validation/waiting.ts';

export const WAITING_TITLE = 'Why jobs waited in the log';

const WAITING_KEY =
  "A chained job had room, but started just as another of its user's jobs ended. Other waiting was also beside free processors, as under a limit or a hold.";

const DOUBTFUL = 0.25;

const OUTLOOKS: Record<Waiting['outlook'], string> = {
  most: 'jobs mostly waited because there was no room for them, so a replay on the right machine should find most of the waiting.',
  part: "jobs often waited although there was room for them. A replay may find only part of the waiting, unless it is given the site's own rules.",
  little:
    "jobs mostly waited although there was room for them. A replay will miss much of that waiting, unless it is given the site's limits, dependencies and downtime.",
};

/** For the `most` partitions with the most waiting: what it foretells, the table, and what the table leaves out. */
export function waitingReport(
  all: readonly Waiting[],
  most: number,
): { outlook: string; rows: string[][]; key: string } {
  const shown = all.slice(0, most);
  const total = all.reduce((sum, { seconds }) => sum + seconds, 0);
  const isWhole = all.length === 1 && all[0].partition === null;
  const sentences = [...new Set(shown.map(({ outlook }) => outlook))].map((outlook) => {
    const titles = shown.filter((row) => row.outlook === outlook).map(({ title }) => title);
    const place = isWhole ? 'this log' : `partition${titles.length > 1 ? 's' : ''} ${listed(titles, 'and')}`;
    return `In ${place}, ${OUTLOOKS[outlook]}`;
  });
  const cutOff = all.reduce((sum, row) => sum + row.cutOff * row.seconds, 0) / total;
  if (cutOff >= DOUBTFUL) {
    sentences.push(
      `But ${percent(cutOff)} of the waiting falls where the export seems to lack some jobs, so there may have been less room than the log shows.`,
    );
  }
  const rows = shown.map(({ title, processors, seconds, shares: { noRoom, chained, idle, other } }) => [
    isWhole ? '(all jobs)' : title,
    grouped(processors),
    ...[seconds / total, noRoom, chained, idle, other].map(percent),
  ]);
  const rest =
    all.length > most ? ` The table leaves out ${counted(all.length - most, 'partition')} with less waiting.` : '';
  return {
    outlook: sentences.join(' '),
    rows: [['Partition', 'processors', 'of all waiting', 'no room', 'chained', 'machine idle', 'other'], ...rows],
    key: WAITING_KEY + rest,
  };
}
