import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { causeOf } from '../base/errors.ts';
import { packageFile } from '../base/package.ts';
import { duration } from '../base/text.ts';
import type { Outcome } from './run.ts';
import type { Task } from './thread.ts';

/** Threads that do runs. Whatever goes wrong in one is that run's outcome, and the rest go on. */
export class Pool {
  readonly size: number;
  private readonly threads: Piscina<Task, Outcome>;
  /** Runs wait here rather than in piscina, so that a time limit does not count the waiting. */
  private readonly turns: (() => void)[] = [];
  private busy = 0;

  constructor(size = availableParallelism()) {
    this.size = size;
    const filename = packageFile('dist/thread.js');
    this.threads = new Piscina({ filename, minThreads: 0, maxThreads: size, idleTimeout: 60_000 });
    // A thread that dies between runs is replaced.
    this.threads.on('error', () => {});
  }

  async run(task: Task, timeLimit: number | undefined): Promise<Outcome> {
    if (this.busy < this.size) this.busy++;
    else await new Promise<void>((resolve) => this.turns.push(resolve));
    const limit = new AbortController();
    const timer = timeLimit === undefined ? undefined : setTimeout(() => limit.abort(), timeLimit * 1000);
    try {
      return await this.threads.run(task, timer && { signal: limit.signal });
    } catch (error) {
      if (limit.signal.aborted) return { error: `it passed the time limit of ${duration(timeLimit ?? 0)}` };
      return { error: `its thread died: ${causeOf(error)}` };
    } finally {
      clearTimeout(timer);
      const next = this.turns.shift();
      if (next) next();
      else this.busy--;
    }
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }
}
