// Reading results folders, and merging those of a sweep's shards.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { quoted } from '../base/text.ts';
import { RESULTS_VERSION, type Results } from './results.ts';
import { FolderStore, type Store } from './store.ts';
import { TABLES } from './tables.ts';

export const FOLDER_FILES = ['results.json', ...Object.keys(TABLES).map((name) => `${name}.csv`), 'report.html'];

const index = z.int().check(z.gte(0));
const labelled = z.array(z.object({ label: z.string() })).check(z.minLength(1));

/** Enough of the shape to tell a results file from any other. A key becomes a file's name, so it is checked in full. */
const outline = z.object({
  schedsim: z.object({ version: z.string(), build: z.string() }),
  design: z.object({ replications: index }),
  scenario: z.array(z.object({})),
  logs: z.array(z.object({ label: z.string(), options: z.object({}) })),
  cells: z.array(z.object({ label: z.string(), log: index, settings: z.object({ classes: z.array(z.number()) }) })),
  arms: labelled,
  workloads: z.array(z.object({ batches: z.array(z.unknown()) })),
  runs: z.array(
    z.object({ cell: index, arm: index, replication: index, key: z.string().check(z.regex(/^[\da-f]{32}$/)) }),
  ),
});

export function readResults(folder: string): Results {
  const path = join(folder, 'results.json');
  let content: Results;
  try {
    content = JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
  } catch (error) {
    throw new SchedsimError(`cannot read ${path}: ${causeOf(error)}`);
  }
  if (typeof content?.version === 'number' && content.version !== RESULTS_VERSION) {
    throw new SchedsimError(
      `${path}: this schedsim reads results of version ${RESULTS_VERSION}, not ${quoted(content.version)}`,
    );
  }
  const [issue] = outline.safeParse(content).error?.issues ?? [];
  if (issue)
    throw new SchedsimError(`${path} is not what a sweep writes, at ${z.core.toDotPath(issue.path) || 'its start'}`);
  if (content.runs.length !== content.cells.length * content.arms.length * (content.design.replications + 1)) {
    throw new SchedsimError(`${path} is damaged: it does not list every run of its grid`);
  }
  return content;
}

/** A shard that was stopped has runs but no results.json, so only one of the folders needs that. */
export function mergeFolders(folders: readonly string[]): { results: Results; store: Store } {
  const stray = folders.find(
    (folder) => !existsSync(join(folder, 'results.json')) && !existsSync(join(folder, 'runs')),
  );
  if (stray !== undefined) throw new SchedsimError(`${stray} is not the folder of a sweep: it has no results.json`);
  const finished = folders.filter((folder) => existsSync(join(folder, 'results.json')));
  if (finished.length === 0)
    throw new SchedsimError(`the sweep in ${folders[0]} did not finish; run it again, and it will resume`);
  const parts = finished.map(readResults);
  const [first] = parts;
  const keysOf = ({ runs }: Results): string => runs.map(({ key }) => key).join();
  const odd = parts.findIndex((part) => keysOf(part) !== keysOf(first));
  if (odd >= 0) {
    const cause =
      parts[odd].schedsim.build === first.schedsim.build ? 'logs, policies or settings' : 'versions of schedsim';
    throw new SchedsimError(`${finished[0]} and ${finished[odd]} are not shards of one sweep: their ${cause} differ`);
  }
  const stores = folders.map((folder) => new FolderStore(folder));
  const store: Store = {
    get: (key) => stores.reduce<ReturnType<Store['get']>>((found, one) => found ?? one.get(key), undefined),
    set: (key, result) => stores[0].set(key, result),
  };
  const runs = first.runs.map(({ measures: _measures, error: _error, ...run }, at) => {
    const measures = parts.find((part) => part.runs[at].measures)?.runs[at].measures ?? store.get(run.key)?.measures;
    return measures
      ? { ...run, measures }
      : { ...run, error: parts.find((part) => part.runs[at].error)?.runs[at].error };
  });
  return { results: { ...first, runs }, store };
}
