// Reading results folders, and merging those of a sweep's shards.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { writeWhole } from '../base/files.ts';
import { sha256Of } from '../base/hash.ts';
import { buildId } from '../base/package.ts';
import { quoted } from '../base/text.ts';
import { disagreementIn } from './inputs.ts';
import { SLOWDOWN } from './judging/measure.ts';
import { type Plan, publishedArms } from './plan.ts';
import { storedPolicy } from './recorded.ts';
import { RESULTS_VERSION, type Results } from './results.ts';
import { FolderStore, type Store } from './store.ts';
import { TABLES } from './tables.ts';

export const FOLDER_FILES = ['results.json', ...Object.keys(TABLES).map((name) => `${name}.csv`), 'report.html'];

/** Names the sweep that is under way in a folder, whose other files may still be an earlier sweep's. */
const UNFINISHED = 'unfinished';

const index = z.int().check(z.gte(0));

/** Enough of the shape to tell a results file from any other. A key becomes a file's name, so it is checked in full. */
const outline = z.object({
  schedsim: z.object({ version: z.string(), build: z.string() }),
  design: z.object({ replications: index }),
  scenario: z.array(z.object({})),
  logs: z.array(z.object({ label: z.string(), options: z.object({}) })),
  cells: z.array(z.object({ label: z.string(), log: index, settings: z.object({ classes: z.array(z.number()) }) })),
  measure: z.optional(z.object({ name: z.string(), label: z.string().check(z.minLength(1)) })),
  arms: z.array(z.object({ label: z.string(), policy: z.object({}) })).check(z.minLength(1)),
  workloads: z.array(z.object({ batches: z.array(z.unknown()) })),
  runs: z.array(
    z.object({ cell: index, arm: index, replication: index, key: z.string().check(z.regex(/^[\da-f]{32}$/)) }),
  ),
});

/** Version 1 names no measure, and its runs have no scores; nothing else tells it from version 2. */
interface Stored extends Omit<Results, 'version' | 'measure' | 'arms'>, Partial<Pick<Results, 'measure'>> {
  readonly version: number;
  readonly arms: ReturnType<typeof publishedArms>;
}

export function readResults(folder: string): Results {
  const path = join(folder, 'results.json');
  let content: Stored;
  try {
    content = JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
  } catch (error) {
    throw new SchedsimError(`cannot read ${path}: ${causeOf(error)}`);
  }
  if (typeof content?.version === 'number' && content.version !== 1 && content.version !== RESULTS_VERSION) {
    throw new SchedsimError(
      `${path}: this schedsim reads results of versions 1 and ${RESULTS_VERSION}, not ${quoted(content.version)}`,
    );
  }
  const [issue] = outline.safeParse(content).error?.issues ?? [];
  if (issue)
    throw new SchedsimError(`${path} is not what a sweep writes, at ${z.core.toDotPath(issue.path) || 'its start'}`);
  if (content.runs.length !== content.cells.length * content.arms.length * (content.design.replications + 1)) {
    throw new SchedsimError(`${path} is damaged: it does not list every run of its grid`);
  }
  const arms = content.arms.map((arm) => ({ ...arm, policy: storedPolicy(arm.policy) }));
  return { ...content, version: RESULTS_VERSION, measure: content.measure ?? SLOWDOWN.record, arms };
}

/** By mean slowdown, a sweep has the name that version 1 gave it. */
function nameOf({ design, measure, scenario, logs, cells, arms }: Plan, build: string): string {
  const other = measure.name === SLOWDOWN.record.name && measure.sha256 === undefined ? [] : [measure];
  return sha256Of(JSON.stringify([build, design, scenario, logs, cells, publishedArms({ arms }), ...other]));
}

/** Notes that a sweep has begun in a folder. Call the result once its files are written. */
export function markUnfinished(folder: string, plan: Plan): () => void {
  writeWhole(join(folder, UNFINISHED), nameOf(plan, buildId()));
  return () => rmSync(join(folder, UNFINISHED), { force: true });
}

/** Undefined unless the folder has results, and they are those of the last sweep that began there. */
function currentResults(folder: string): Results | undefined {
  if (!existsSync(join(folder, 'results.json'))) return undefined;
  const results = readResults(folder);
  const mark = join(folder, UNFINISHED);
  return !existsSync(mark) || readFileSync(mark, 'utf8') === nameOf(results, results.schedsim.build)
    ? results
    : undefined;
}

/** A shard that was stopped has runs but no results.json, so only one of the folders needs that. */
export function mergeFolders(folders: readonly string[]): { results: Results; store: Store } {
  const stray = folders.find(
    (folder) => !existsSync(join(folder, 'results.json')) && !existsSync(join(folder, 'runs')),
  );
  if (stray !== undefined) throw new SchedsimError(`${stray} is not the folder of a sweep: it has no results.json`);
  const search = folders.find(
    (folder) => existsSync(join(folder, 'tuning.json')) && !existsSync(join(folder, 'results.json')),
  );
  if (search !== undefined)
    throw new SchedsimError(`${search} is the folder of a search; the same tune command draws its page again`);
  const current = folders.map(currentResults);
  const finished = folders.filter((_, at) => current[at]);
  if (finished.length === 0)
    throw new SchedsimError(`the sweep in ${folders[0]} did not finish; run it again, and it will resume`);
  const parts = current.filter((results) => results !== undefined);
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
  const differing = folders.length > 1 ? disagreementIn({ ...first, runs }, store) : undefined;
  if (differing !== undefined) {
    throw new SchedsimError(
      `these are not shards of one sweep: a policy read ${differing}, which was not the same for all; sweep again into new folders`,
    );
  }
  return { results: { ...first, runs }, store };
}
