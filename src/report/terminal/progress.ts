import { duration, printable } from '../../base/text.ts';

const QUIET_MS = 700;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;

/** A progress bar on stderr. It shows only on a terminal, and only once the work has proved slow. */
export class Progress {
  private readonly label: string;
  private readonly began = performance.now();
  private drawnAt: number | undefined;
  private note: string | undefined;

  constructor(label: string) {
    this.label = printable(label);
  }

  /** Shows a bar while `work` goes on, and clears it however that ends. */
  static async during<Result>(
    label: string,
    work: (update: Progress['update']) => Result | Promise<Result>,
  ): Promise<Result> {
    const progress = new Progress(label);
    try {
      return await work((...news) => progress.update(...news));
    } finally {
      progress.finish();
    }
  }

  /** A `note` is for someone who may not wait for the end. It is printed once, above the bar. */
  update(done: number, total: number, note?: string): void {
    const now = performance.now();
    if (!process.stderr.isTTY || now - this.began < QUIET_MS || now - (this.drawnAt ?? 0) < REDRAW_MS) return;
    this.drawnAt = now;
    if (note !== undefined && note !== this.note) process.stderr.write(`\r\u001b[Knote: ${printable(note)}\n`);
    this.note = note;
    const share = total > 0 ? Math.min(1, done / total) : 0;
    const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const left = share > 0 ? `, ${duration(Math.ceil(((now - this.began) / 1000) * (1 / share - 1)))} left` : '';
    const line = `${this.label} ${bar} ${Math.floor(share * 100)}%${left}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\u001b[K`);
  }

  /** Clears the bar. */
  finish(): void {
    if (this.drawnAt !== undefined) process.stderr.write('\r\u001b[K');
    this.drawnAt = undefined;
  }
}
