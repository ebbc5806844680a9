// `schedsim/danfo`: results as data frames. danfojs-node is an optional peer, and nothing else here loads it.
import type { DataFrame } from 'danfojs-node';
import type { Cell } from './base/csv.ts';
import { codeOf, SchedsimError } from './base/errors.ts';
import { listed, quoted } from './base/text.ts';
import { mergeFolders } from './experiment/folder.ts';
import { TABLES } from './experiment/tables.ts';
import type { Replay } from './replay/result.ts';

/** A row for each job, and a column for each field of `result.jobs()`. */
export function scheduleFrame(result: Replay): Promise<DataFrame> {
  const [first] = result.jobs();
  return frameOf([Object.keys(first), ...Array.from(result.jobs(), (job) => Object.values(job))]);
}

/** One of the tables of a sweep's folder, with the columns of its CSV file. */
export async function sweepFrame(
  folder: string,
  table: 'results' | 'classes' | 'batches' | 'ratios' | 'groups' = 'results',
): Promise<DataFrame> {
  if (!Object.hasOwn(TABLES, table)) {
    throw new SchedsimError(`there is no table ${quoted(table)}; choose from ${listed(Object.keys(TABLES), 'and')}`);
  }
  const { results, store } = mergeFolders([folder]);
  return frameOf([...TABLES[table](results, store)]);
}

async function frameOf([heading, ...rows]: readonly (readonly Cell[])[]): Promise<DataFrame> {
  const danfo = await import('danfojs-node').catch((error) => {
    if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new SchedsimError(
      'schedsim/danfo needs danfojs-node; install it with: npm install danfojs-node@1.1.2 --ignore-scripts',
    );
  });
  const values = rows.map((row) => row.map((cell) => cell ?? NaN));
  // danfo would guess types from the first rows, and take an id such as "17" for a number.
  const dtypes = heading.map((_, column) => {
    const kind = typeof values.find((row) => !Number.isNaN(row[column]))?.[column];
    return kind === 'string' || kind === 'boolean' ? kind : 'float32';
  });
  return new danfo.DataFrame(values, { columns: heading.map(String), dtypes });
}
