// The tests' side of host-main.js. Commands run there and not in the test's own process, because threads and policies
// write straight to descriptors 1 and 2, which a process cannot capture for itself.
import { execFileSync, spawn } from 'node:child_process';
import { closeSync, fstatSync, ftruncateSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Lines } from '../../src/external/lines.ts';

const MAIN = fileURLToPath(new URL('host-main.js', import.meta.url));

function takeText(descriptor) {
  const bytes = Buffer.alloc(fstatSync(descriptor).size);
  readSync(descriptor, bytes, 0, bytes.length, 0);
  ftruncateSync(descriptor);
  return bytes.toString();
}

export class Host {
  usable = true;

  constructor() {
    const folder = mkdtempSync(join(tmpdir(), 'schedsim-host-'));
    const [requests, replies] = ['requests', 'replies'].map((name) => join(folder, name));
    execFileSync('mkfifo', [requests, replies]);
    this.outputs = ['stdout', 'stderr'].map((name) => openSync(join(folder, name), 'a+'));
    spawn(process.execPath, [MAIN, requests, replies], { stdio: ['ignore', ...this.outputs] }).unref();
    this.pipes = [openSync(replies, 'r'), openSync(requests, 'w')];
    this.lines = new Lines(...this.pipes);
    rmSync(folder, { recursive: true });
  }

  /** Gives what spawnSync would: the status is null if a signal ended the process. */
  run(args, cwd, env) {
    this.lines.send({ args, cwd: resolve(cwd), env });
    const { status = null, usable = false } = JSON.parse(this.lines.receive() ?? '{}');
    // The last words of a process that is ending may follow its reply.
    if (!usable) this.lines.receive();
    const [stdout, stderr] = this.outputs.map(takeText);
    this.usable = usable;
    if (!usable) for (const descriptor of [...this.pipes, ...this.outputs]) closeSync(descriptor);
    return { status, stdout, stderr };
  }
}
