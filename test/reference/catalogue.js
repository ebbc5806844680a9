// Fetches every log in the catalogue from a server on loopback that holds the real files, then replays one by name.
//   node test/reference/catalogue.js FOLDER
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { readTrace } from '../../dist/index.js';

const [folder] = process.argv.slice(2);
const requests = [];
const server = createServer(({ url }, response) => {
  requests.push(url);
  response.end(readFileSync(join(folder, basename(url))));
}).listen(0, '127.0.0.1');
await once(server, 'listening');

const cache = mkdtempSync(join(tmpdir(), 'schedsim-'));
const env = {
  ...process.env,
  SCHEDSIM_ARCHIVE: `http://127.0.0.1:${server.address().port}`,
  SCHEDSIM_TRACES: '',
  XDG_CACHE_HOME: cache,
};
const bin = fileURLToPath(new URL('../../bin/run.js', import.meta.url));
const schedsim = (...args) => promisify(execFile)(process.execPath, [bin, ...args], { env, cwd: cache });

try {
  const { stdout, stderr } = await schedsim('replay', 'kth', '--json');
  assert.equal(JSON.parse(stdout).jobs.replayed, 28_489);
  assert.match(stderr, /Lars Malinowsky/);
  await schedsim('traces', 'fetch', '--all');
  const { logs } = JSON.parse((await schedsim('traces', 'list', '--json')).stdout);
  assert.deepEqual(requests.sort(), logs.map((log) => `/${log.folder}/${log.file}`).sort());
  for (const { path, records, processors, sha256 } of logs) {
    const trace = await readTrace(path);
    assert.deepEqual([trace.count, trace.processors, trace.sha256], [records, processors, sha256]);
  }
  console.log(`catalogue: ${logs.length} passed, 0 failed`);
} finally {
  server.close();
  rmSync(cache, { recursive: true });
}
