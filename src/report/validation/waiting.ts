// What `validate` and `inspect` say of the recorded waiting.
import { counted, grouped, percent } from '../../base/text.ts';
import { partitionsCalled } from '../../validation/parts.ts';
import type { Waiting } from '../../validation/waiting.ts';

export const WAITING_TITLE = 'Why jobs waited in the log';

const WAITING_KEY =
  "A chained job had room for some time, but started just as another of its user's jobs ended. Room is summed over nodes, so other waiting may be for the layout of processors, memory or GPUs on them, as well as under a limit or a hold.";

const DOUBTFUL = 0.25;

const OUTLOOKS: Record<Waiting['outlook'], [finding: string, forecast: string]> = {
  most: ['mostly waited because there was no room', 'A replay on the right machine should find most of that waiting.'],
  part: [
    'often waited although there was room',
    "Without the site's nodes and rules, a replay may find only part of that waiting.",
  ],
  little: [
    'mostly waited although there was room',
    "Without the site's nodes, limits, dependencies and downtime, a replay may miss much of that waiting.",
  ],
};

/** For the `most` partitions with the most waiting. A forecast is for where no replay has given the answer. */
export function waitingReport(
  all: readonly Waiting[],
  most: number,
  forecasts: boolean,
): { outlook: string; rows: string[][]; key: string } {
  const shown = all.slice(0, most);
  const total = all.reduce((sum, { seconds }) => sum + seconds, 0);
  const isWhole = all.length === 1 && all[0].partition === null;
  const sentences = [...new Set(shown.map(({ outlook }) => outlook))].map((outlook) => {
    const titles = shown.filter((row) => row.outlook === outlook).map(({ title }) => title);
    const [finding, forecast] = OUTLOOKS[outlook];
    return `In ${isWhole ? 'this log' : partitionsCalled(titles)}, jobs ${finding} for them.${forecasts ? ` ${forecast}` : ''}`;
  });
  const cutOff = all.reduce((sum, row) => sum + row.cutOff * row.seconds, 0) / total;
  if (cutOff >= DOUBTFUL) {
    sentences.push(
      `But ${percent(cutOff)} of the waiting falls where the export seems to lack some jobs, so there may have been less room than the log shows.`,
    );
  }
  if (shown.some(({ isPeak, outlook }) => isPeak && outlook !== 'little'))
    sentences.push(
      'Room is judged by the peak use here, so a cap on users or the layout on nodes can look like a full machine.',
    );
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
