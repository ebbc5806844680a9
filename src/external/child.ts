// A policy's process: it is waited for no longer than a time-out, and does not outlive the thread that started it.
import { spawn, spawnSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { constants as system, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { causeOf, SchedsimError } from '../base/errors.ts';
import { packageFile } from '../base/package.ts';
import { duration, parseNumber, quoted } from '../base/text.ts';
import { Lines, type Message, messageIn } from './lines.ts';
import { PROTOCOL } from './protocol.ts';

export interface Program {
  /** What errors call it. */
  readonly label: string;
  readonly argv: readonly string[];
  /** Where it runs. */
  readonly folder: string;
}

const DEFAULT_TIMEOUT = 30;
const BEAT_MS = 250;
const [BEAT, EXIT] = ['\0', '\x04'];

/**
 * Runs the program in a process group of its own, and does for it what a thread that is blocked in a read cannot.
 * 1. Descriptor 3 is a pipe that nothing writes to. It closes however schedsim ends, and then the group is killed.
 * 2. A beat in the program's output wakes the reader, to count the time and to let its thread be stopped.
 * 3. The exit status follows the last output. Neither mark can occur in JSON.
 */
const KEEPER = `
(read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 &
(while sleep ${BEAT_MS / 1000}; do printf '\\000'; done) 2>/dev/null 3<&- &
"$@" 3<&-
printf '\\004%d\\n' $?`;

const alive = new Set<Child>();
process.once('exit', () => {
  for (const child of alive) child.kill();
});

/** Its errors lack a subject, as in "exited with status 3". */
export class Child extends Lines {
  private readonly group: number | undefined;
  private readonly descriptors: readonly number[];
  private readonly timeout: number;
  private waitedMs = 0;
  private inputClosed = false;

  constructor({ argv, folder }: Program) {
    const timeout = timeoutSeconds();
    const [input, output, lifeline] = pipes();
    super(output.reader, input.writer);
    this.timeout = timeout;
    this.descriptors = [output.reader, lifeline.writer, input.writer];
    const stdio = [input.reader, output.writer, 2, lifeline.reader];
    const keeper = spawn('/bin/sh', ['-c', KEEPER, 'sh', ...argv], {
      cwd: folder,
      env: environment(),
      stdio,
      detached: true,
    });
    // A keeper that could not start leaves its pipes closed, which the first read reports.
    keeper.on('error', () => {}).unref();
    for (const descriptor of [input.reader, output.writer, lifeline.reader]) closeSync(descriptor);
    this.group = keeper.pid;
    alive.add(this);
  }

  /** Starts the time-out afresh. */
  beginTurn(): void {
    this.waitedMs = 0;
  }

  expect(types: readonly string[]): Message {
    const { line, status } = this.next();
    if (line !== '') return messageIn(line, types);
    throw new SchedsimError(`${endingOf(status)} without an answer`);
  }

  /** Closes its input, and waits until it has exited, which it must do cleanly. Gives what it says that it `used`. */
  finish(): Message | undefined {
    closeSync(this.descriptors[2]);
    this.inputClosed = true;
    let { line, status } = this.next();
    const used = line.includes('"used"') ? messageIn(line, ['used']) : undefined;
    if (used !== undefined && status === undefined) ({ line, status } = this.next());
    if (line !== '') messageIn(line, []);
    if (status !== 0) throw new SchedsimError(endingOf(status));
    return used;
  }

  /** Ends it, and whatever it has started. */
  kill(): void {
    if (!alive.delete(this)) return;
    try {
      if (this.group !== undefined) process.kill(-this.group, 'SIGKILL');
    } catch {
      // Something else has ended them all already.
    }
    for (const descriptor of this.descriptors.slice(0, this.inputClosed ? 2 : 3)) closeSync(descriptor);
  }

  protected override read(): string | undefined {
    const text = super.read();
    if (!text?.includes(BEAT)) return text;
    // Beats pile up while a run is paused, so those of one read count as one.
    this.waited(BEAT_MS);
    return text.replaceAll(BEAT, '');
  }

  protected override waited(milliseconds: number): void {
    this.waitedMs += milliseconds;
    if (this.waitedMs <= this.timeout * 1000 + BEAT_MS) return;
    throw new SchedsimError(
      `hung for ${duration(this.timeout)}. It must flush each line; if it needs longer, set SCHEDSIM_POLICY_TIMEOUT to more seconds`,
    );
  }

  /** The next line, which is empty if the program has ended instead. */
  private next(): { line: string; status?: number } {
    const line = this.receive() ?? '';
    const mark = line.indexOf(EXIT);
    return mark < 0 ? { line } : { line: line.slice(0, mark), status: Number(line.slice(mark + 1)) };
  }
}

function endingOf(status: number | undefined): string {
  if (status === undefined) return 'was killed, or could not be started,';
  const signal = Object.entries(system.signals).find(([, number]) => number === status - 128)?.[0];
  const meaning = signal ?? { 126: 'the command cannot be run', 127: 'the command was not found' }[status];
  return `exited with status ${status}${meaning ? ` (${meaning})` : ''}`;
}

function timeoutSeconds(): number {
  const text = process.env.SCHEDSIM_POLICY_TIMEOUT;
  const seconds = text ? parseNumber(text) : DEFAULT_TIMEOUT;
  if (seconds !== undefined && seconds > 0) return seconds;
  throw new SchedsimError(`cannot start: SCHEDSIM_POLICY_TIMEOUT must be seconds above 0, not ${quoted(text)}`);
}

/** Python finds our package, leaves no cache in it, and iterates over a set of strings in the same order each time. */
function environment(): NodeJS.ProcessEnv {
  const { PYTHONPATH } = process.env;
  return {
    PYTHONHASHSEED: '0',
    PYTHONDONTWRITEBYTECODE: '1',
    ...process.env,
    PYTHONPATH: [packageFile('python'), packageFile('python/schedsim/_startup'), PYTHONPATH || []]
      .flat()
      .join(delimiter),
    SCHEDSIM_PROTOCOL: String(PROTOCOL),
  };
}

/** The child's input, its output, and the keeper's lifeline. Node's own pipes can be read only by the event loop. */
function pipes(): { reader: number; writer: number }[] {
  if (process.platform === 'win32') throw new SchedsimError('cannot start: it needs Linux, macOS or WSL');
  const { O_RDONLY, O_WRONLY, O_NONBLOCK } = constants;
  let folder: string | undefined;
  try {
    const made = mkdtempSync(join(tmpdir(), 'schedsim-pipes-'));
    folder = made;
    const paths = ['input', 'output', 'lifeline'].map((name) => join(made, name));
    const { error, status, stderr } = spawnSync('mkfifo', paths, { encoding: 'utf8' });
    if (status !== 0) throw new Error(`mkfifo: ${error ? causeOf(error) : stderr.trim()}`);
    return paths.map((path, at) => {
      // Opening one end waits for the other, unless it is a reader that does not block.
      const opener = openSync(path, O_RDONLY | O_NONBLOCK);
      // A child that has stopped reading must not block a write for ever.
      const writer = openSync(path, at === 0 ? O_WRONLY | O_NONBLOCK : O_WRONLY);
      const reader = openSync(path, O_RDONLY);
      closeSync(opener);
      return { reader, writer };
    });
  } catch (error) {
    throw new SchedsimError(`cannot start: no pipes could be made in ${tmpdir()}: ${causeOf(error)}`);
  } finally {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
}
