// Each test starts a Redis of its own on loopback. Without redis-server they are skipped, and say so.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { unpackPolicies } from '../../src/experiment/distributed/policy-parcel.ts';
import { schedsim, scratch } from '../support/cli.ts';
import { freePort, installed, listen, PASSWORD, startRedis, startWorker } from '../support/redis.ts';
import { gatedWorkspace, outputsOf, schedsimInBackground, storedRuns, until, workspace } from '../support/sweeps.ts';

/** A sweep whose two workers are both stuck at the gate, with some runs done. */
async function midway(skip) {
  const redis = await startRedis(skip);
  const { cwd, gate, grid } = gatedWorkspace();
  schedsim([...grid, '--out', 'local'], { cwd });
  writeFileSync(gate, '');
  const workers = [startWorker(redis), startWorker(redis)];
  await until(() => workers.every(({ output }) => output.text.includes('Ready')));
  const coordinate = () => schedsimInBackground([...grid, '--out', 'remote', '--redis', redis.url], { cwd });
  const coordinator = coordinate();
  const active = () => redis.cli('llen', redis.cli('keys', 'schedsim:*:active'));
  await until(() => existsSync(`${gate}.reached`) && storedRuns(join(cwd, 'remote')).length === 3 && active() === '2');
  const finishes = async (sweep) => {
    rmSync(gate);
    expect(await sweep.ended, sweep.output.text).toBe(0);
    const outputs = outputsOf(join(cwd, 'remote'));
    expect(outputs).toEqual(outputsOf(join(cwd, 'local')));
    await until(() => redis.cli('keys', '*') === '');
    expect(JSON.stringify([outputs, sweep.output, workers.map(({ output }) => output)])).not.toMatch(/se(\/|%2F)cr/);
  };
  return { redis, workers, coordinator, coordinate, finishes };
}

describe('the bytes of the local pool, and nothing left in Redis, when', { tags: 'slow' }, () => {
  test('one of two workers is killed, and a third joins late', async ({ skip }) => {
    const { redis, workers, coordinator, finishes } = await midway(skip);
    await workers[0].kill();
    const late = startWorker(redis);
    await until(() => late.output.text.includes('Working on sweep'));
    await finishes(coordinator);
    expect(await late.kill('SIGTERM')).toBe(0);
  });

  test('Redis restarts and forgets everything, so that runs are done twice', async ({ skip }) => {
    const { redis, coordinator, finishes } = await midway(skip);
    await redis.kill();
    await startRedis(skip, redis.port);
    await finishes(coordinator);
  });

  test('the coordinator is killed and started again', async ({ skip }) => {
    const { coordinator, coordinate, finishes } = await midway(skip);
    await coordinator.kill();
    const again = coordinate();
    await finishes(again);
    expect(again.output.text).toContain('7 runs done, and 3 found already done');
  });
});

test('a worker refuses policy files unless allowed, and a sweep from another build', { tags: 'slow' }, async ({
  skip,
}) => {
  const redis = await startRedis(skip);
  const { cwd, grid } = gatedWorkspace();
  const worker = startWorker(redis, []);
  const sweep = schedsimInBackground([...grid, '--out', 'remote', '--redis', redis.url], { cwd });
  await until(() => sweep.output.text.includes('without --allow-policy-files'));
  redis.cli(
    'hset',
    'schedsim:sweeps',
    'a'.repeat(32),
    JSON.stringify({ version: '0.0.1', build: 'other', logs: {}, policies: {} }),
  );
  await until(() => worker.output.text.includes('the sweep comes from 0.0.1 (build other)'));
  expect([storedRuns(join(cwd, 'remote')), worker.output.text.includes('Working')]).toEqual([[], false]);
});

test('a sweep that never ends holds up no other for good, and its old time limit does not outlive it', {
  tags: 'slow',
}, async ({ skip }) => {
  const redis = await startRedis(skip);
  const { cwd, gate } = gatedWorkspace();
  const sweep = (...flags) => schedsimInBackground(['sweep', 'log.swf', '--redis', redis.url, ...flags], { cwd });
  const stuck = ['--policy', './gated.mjs', '--param', 'turn=3', '--out', 'stuck'];
  writeFileSync(gate, '');
  startWorker(redis);
  const abandoned = sweep(...stuck);
  await until(() => existsSync(`${gate}.reached`));
  await abandoned.kill();
  const next = sweep('--out', 'next');
  await until(() => next.output.text.includes('Waiting for workers'));
  redis.cli('del', 'schedsim:sweeps');
  expect(await next.ended, next.output.text).toBe(0);
  await until(() => redis.cli('keys', '*') === '');

  rmSync(`${gate}.reached`);
  const limited = sweep(...stuck, '--time-limit', '3');
  await until(() => existsSync(`${gate}.reached`));
  await limited.kill();
  await until(() => redis.cli('keys', 'schedsim:*:completed') !== '');
  rmSync(gate);
  const resumed = sweep(...stuck);
  expect(await resumed.ended, resumed.output.text).toBe(0);
});

test('TLS works through the URL, and an unknown certificate is refused', { tags: 'slow' }, async ({ skip }) => {
  skip(!installed || spawnSync('openssl', ['version']).status !== 0, 'redis-server or openssl is not installed');
  const cwd = workspace();
  const [key, certificate] = ['key.pem', 'certificate.pem'].map((name) => join(cwd, name));
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', certificate, ...subject],
    { stdio: 'ignore' },
  );
  const port = await freePort();
  await startRedis(skip, undefined, [
    '--tls-port',
    port,
    '--tls-cert-file',
    certificate,
    '--tls-key-file',
    key,
    '--tls-auth-clients',
    'no',
  ]);
  const url = `rediss://127.0.0.1:${port}/2`;
  const trusting = { NODE_EXTRA_CA_CERTS: certificate, REDISCLI_AUTH: PASSWORD };
  expect(schedsim(['sweep', 'log.swf', '--redis', url], { cwd }).stderr).toContain('self-signed certificate');
  startWorker({ url }, [], trusting);
  expect(
    schedsim(['sweep', 'log.swf', '--redis', url], { cwd, env: { ...process.env, ...trusting } }).stdout,
  ).toContain('2 runs done');
});

test('a wrong password is named but not shown, and an idle worker can leave', { tags: 'slow' }, async ({ skip }) => {
  const { port, url } = await startRedis(skip);
  const { status, stderr } = schedsim(['worker', '--redis', `redis://:hunter2@127.0.0.1:${port}`]);
  expect([status, /^error: .*WRONGPASS.*\n$/.test(stderr), stderr.includes('hunter2')]).toEqual([1, true, false]);
  expect(schedsim(['worker', '--redis', url, '--idle-exit', '0.5']).status).toBe(0);
});

test('a Redis that is not there, or that never answers, is an error and not a hang', { tags: 'slow' }, async () => {
  const silent = await listen();
  onTestFinished(() => silent.close());
  for (const [port, cause] of [
    [await freePort(), 'ECONNREFUSED'],
    [silent.address().port, 'it did not answer'],
  ]) {
    const sweep = schedsimInBackground(['sweep', 'log.swf', '--redis', `redis://:hunter2@127.0.0.1:${port}`], {
      cwd: workspace(),
    });
    expect(await sweep.ended).toBe(1);
    expect(sweep.output.text).toMatch(new RegExp(`^error: cannot reach Redis at 127.0.0.1:${port}: .*${cause}.*\n$`));
  }
});

test("a policy's files cannot be unpacked outside their folder", () => {
  const folder = join(scratch(), 'inner');
  for (const parts of [['..', 'mine.js'], ['../mine.js']]) {
    expect(() => unpackPolicies(Buffer.from(JSON.stringify({ entries: [[parts, '']] })), folder)).toThrow(
      'outside its folder',
    );
  }
});
