// Calls the built command's `main` for one request after another, so that Node starts and compiles it only once.
// Each command must find the process as a new one would be. What cannot be put back ends the process.
import { openSync, readdirSync, readSync, realpathSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

// The pipes are opened first, so that the tests hear of any failure to load.
const [replies, requests] = [openSync(process.argv[3], 'w'), openSync(process.argv[2], 'r')];
const reply = (message) => writeSync(replies, `${JSON.stringify(message)}\n`);

const dist = new URL('../../dist/', import.meta.url);
const { main } = await import(new URL('cli.js', dist));
const library = await import(
  new URL(
    readdirSync(dist).find((file) => file.startsWith('library-')),
    dist,
  )
);
const nodeCode = Object.values(library).find((value) => value?.name === 'nodeCode');
if (!nodeCode) throw new Error('the build no longer exports nodeCode from its library chunk');
const packages = realpathSync(fileURLToPath(new URL('../node_modules', dist)));
const { cache } = createRequire(import.meta.url);

/** A command that forgot to load the code for nodes would work after one that did, and a machine is read only once. */
function hasNodeCode() {
  try {
    return Boolean(nodeCode());
  } catch {
    return false;
  }
}

const hasUsersPackage = () => Object.keys(cache).some((file) => !file.startsWith(packages));

function receive() {
  const buffer = Buffer.alloc(2 ** 16);
  const pieces = [];
  while (pieces.at(-1)?.at(-1) !== 10) {
    const length = readSync(requests, buffer);
    if (length === 0) return undefined;
    pieces.push(Buffer.from(buffer.subarray(0, length)));
  }
  return JSON.parse(Buffer.concat(pieces));
}

/**
 * Starting a thread takes far longer than a small run. So unless the command says how to use threads, a run is done
 * here, by the threads' own code. Runs that would leave a user's file or the code for nodes loaded take turns on one.
 */
async function spareThreads() {
  const [{ Piscina }, { default: runTask }] = await Promise.all([
    import('piscina'),
    import(new URL('thread.js', dist)),
  ]);
  const { run } = Piscina.prototype;
  let last = Promise.resolve();
  Piscina.prototype.run = async function (task, options) {
    const { policyFiles, trace, besideTrace } = task;
    const isAboutThreads = request.args.some((arg) => /^--(workers|time-limit)/.test(arg));
    if (isAboutThreads) return run.call(this, task, options);
    if (Object.keys(policyFiles).length === 0 && !trace.cluster && !besideTrace?.cluster)
      return structuredClone(await runTask(structuredClone(task)));
    const turn = () => run.call(this, task, options);
    last = last.then(turn, turn);
    return last;
  };
}

let request;
let sparing;
let busy = false;
let settled = true;
process.on('exit', (status) => busy && reply({ status }));

/** Node is out of work just when a process of the command's own would have exited. */
function next() {
  // Node gives this status to a program that awaits what can never come.
  if (!settled) process.exit(13);
  if (busy && (hasNodeCode() || hasUsersPackage())) return;
  if (busy) reply({ status: process.exitCode ?? 0, usable: true });
  request = receive();
  busy = request !== undefined;
  if (!busy) return;
  for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal);
  for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners();
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, request.env);
  process.chdir(request.cwd);
  process.once('beforeExit', next);
  setImmediate(execute);
}

async function execute() {
  if (['compare', 'sweep', 'tune', 'size'].includes(request.args[0])) sparing ??= spareThreads();
  await sparing;
  process.exitCode = undefined;
  settled = false;
  await main(request.args);
  settled = true;
}

next();
