// Finished runs, by key.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { writeWhole } from '../base/files.ts';
import { sha256Of } from './plan.ts';
import type { RunResult } from './run.ts';

/** A `Map` is one, for a comparison that keeps nothing. */
export interface Store {
  get(key: string): RunResult | undefined;
  set(key: string, result: RunResult): void;
}

const RUN_VERSION = 1;

/** A file for each run, in the folder's runs/. */
export class FolderStore implements Store {
  private readonly folder: string;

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
    try {
      const { version, checksum, result } = JSON.parse(readFileSync(this.pathOf(key), 'utf8'));
      return version === RUN_VERSION && checksum === sha256Of(key + JSON.stringify(result)) ? result : undefined;
    } catch {
      return undefined;
    }
  }

  set(key: string, result: RunResult): void {
    const checksum = sha256Of(key + JSON.stringify(result));
    writeWhole(this.pathOf(key), `${JSON.stringify({ version: RUN_VERSION, checksum, result })}\n`);
  }

  private pathOf(key: string): string {
    return join(this.folder, `${key}.json`);
  }
}
