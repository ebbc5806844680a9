// Finished runs, by key.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { writeWhole } from '../base/files.ts';
import { sha256Of } from '../base/hash.ts';
import type { RunResult } from './run.ts';

/** A `Map` is one, for a comparison that keeps nothing. */
export interface Store {
  get(key: string): RunResult | undefined;
  set(key: string, result: RunResult): void;
}

const RUN_VERSION = 1;
const RESULTS_KEPT = 400;

/** A file for each run, in the folder's runs/. */
export class FolderStore implements Store {
  private readonly folder: string;
  /** The latest to be written or read, since the tables and the charts ask for each several times. */
  private readonly recent = new Map<string, RunResult>();

  constructor(resultsFolder: string) {
    this.folder = join(resultsFolder, 'runs');
  }

  create(): this {
    try {
      mkdirSync(this.folder, { recursive: true });
    } catch (error) {
      throw new SchedsimError(`cannot make the folder ${this.folder}: ${causeOf(error)}`);
    }
    return this;
  }

  /** A file that is damaged, or that belongs to another run, counts as missing, so the run is done again. */
  get(key: string): RunResult | undefined {
    if (this.recent.has(key)) return this.recent.get(key);
    try {
      const { version, checksum, result } = JSON.parse(readFileSync(this.pathOf(key), 'utf8'));
      if (version === RUN_VERSION && checksum === sha256Of(key + JSON.stringify(result))) this.remember(key, result);
      return this.recent.get(key);
    } catch {
      return undefined;
    }
  }

  set(key: string, result: RunResult): void {
    const text = JSON.stringify(result);
    writeWhole(this.pathOf(key), `{"version":${RUN_VERSION},"checksum":"${sha256Of(key + text)}","result":${text}}\n`);
    this.remember(key, result);
  }

  private remember(key: string, result: RunResult): void {
    const [oldest] = this.recent.set(key, result).keys();
    if (this.recent.size > RESULTS_KEPT) this.recent.delete(oldest);
  }

  private pathOf(key: string): string {
    return join(this.folder, `${key}.json`);
  }
}
