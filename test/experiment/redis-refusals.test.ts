import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Backoff } from '../../src/experiment/distributed/backoff.ts';
import { scratch } from '../support/cli.ts';
import { startRedis, startWorker } from '../support/redis.ts';
import { schedsimInBackground, until, workspace } from '../support/sweeps.ts';

/** Leaves a sweep of two runs in Redis, with no coordinator. */
async function abandoned(skip) {
  const redis = await startRedis(skip);
  const cwd = workspace();
  const sweep = () => schedsimInBackground(['sweep', 'log.swf', '--redis', redis.url], { cwd });
  const coordinator = sweep();
  await until(() => redis.cli('keys', 'schedsim:*:wait') !== '');
  await coordinator.kill();
  return { redis, sweep };
}

test.for(['info', 'eval', 'bzpopmin'])(
  'a worker that may not use %s says so and exits',
  { tags: 'slow' },
  async (command, { skip }) => {
    const { redis } = await abandoned(skip);
    redis.cli('acl', 'setuser', 'limited', 'on', '>word', '~*', '&*', '+@all', `-${command}`);
    const { ended, output } = startWorker({ url: `redis://limited:word@127.0.0.1:${redis.port}` });
    expect(await ended).toBe(1);
    expect(output.text).toMatch(new RegExp(`error: Redis at .* refused: NOPERM .*'${command}'.*\n$`));
  },
);

test('while Redis is full a worker says so, backs off and can be stopped; afterwards it works', {
  tags: 'slow',
}, async ({ skip }) => {
  const { redis, sweep } = await abandoned(skip);
  redis.cli('config', 'set', 'maxmemory', '1');
  const [stopped, patient] = [startWorker(redis), startWorker(redis)];
  await until(() => [stopped, patient].every(({ output }) => output.text.includes('memory. Trying again in 2 s')));
  expect(await stopped.kill('SIGTERM')).toBe(0);
  redis.cli('config', 'set', 'maxmemory', '0');
  expect(await sweep().ended).toBe(0);
});

test('a coordinator that finds Redis full says so, and takes its sweep away', { tags: 'slow' }, async ({ skip }) => {
  const { redis, sweep } = await abandoned(skip);
  redis.cli('config', 'set', 'maxmemory', '1');
  const { ended, output } = sweep();
  expect([await ended, output.text]).toEqual([1, expect.stringContaining('out of memory')]);
  expect(redis.cli('keys', '*')).toBe('');
});

test('a worker can be stopped while Redis is away', { tags: 'slow' }, async ({ skip }) => {
  const { redis } = await abandoned(skip);
  const worker = startWorker(redis);
  await until(() => redis.cli('keys', 'schedsim:*:completed') !== '');
  await redis.kill();
  expect(await worker.kill('SIGTERM'), worker.output.text).toBe(0);
});

test('the pauses double, and end after a minute', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const full = Object.assign(new Error('OOM command not allowed'), { name: 'ReplyError' });
  const backoff = new Backoff();
  for (const seconds of [1, 2, 4, 8, 16, 16, 16]) {
    expect([backoff.after(full), backoff.pausing]).toEqual([seconds, true]);
    vi.advanceTimersByTime(seconds * 1000);
    expect(backoff.pausing).toBe(false);
  }
  expect(() => backoff.after(full)).toThrow(full);
});

test('rediss:// names the host that it wants', { tags: 'slow' }, async ({ skip }) => {
  skip(spawnSync('openssl', ['version']).status !== 0, 'openssl is not installed');
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(scratch(), name));
  const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-subj', '/CN=localhost'];
  execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const names = [];
  const SNICallback = (name, done) => done(null, void names.push(name));
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert), SNICallback }).listen(0, 'localhost');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  await startWorker({ url: `rediss://localhost:${server.address().port}` }).ended;
  expect(names[0]).toBe('localhost');
});
