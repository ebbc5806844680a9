import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { browserPath, launchBrowser } from '../support/chromium.ts';
import { root, schedsim } from '../support/cli.ts';
import { schedsimInBackground, until, workspace } from '../support/sweeps.ts';

async function watch(cwd, ...args) {
  const { output } = schedsimInBackground(['watch', ...args], { cwd });
  await until(() => output.text.includes('Ctrl-C') || output.text.includes('error'));
  const [page, url, token] = /(http:\S+)\/\?token=(\w+)/.exec(output.text);
  const send = (method, path, body, headers = {}) =>
    new Promise((resolve, reject) => {
      const sent = request(
        `${url}${path}`,
        { method, headers: { authorization: `Bearer ${token}`, ...headers } },
        async (response) => {
          const text = (await response.toArray()).join('');
          resolve({ status: response.statusCode, text, ...(text.startsWith('{') && JSON.parse(text)) });
        },
      );
      sent.on('error', reject).end(typeof body === 'object' ? JSON.stringify(body) : body);
    });
  return { page, url, token, send, state: () => send('GET', '/api/v1/state') };
}

/** Replays a saved scenario by the command at its top. */
function replayed(cwd, name, text) {
  writeFileSync(join(cwd, name), text);
  return JSON.parse(schedsim([.../# +schedsim (.*)/.exec(text)[1].split(' '), '--json'], { cwd }).stdout);
}

test("the manual's example runs, and its observations stream as events", { tags: 'slow' }, async ({ skip }) => {
  skip(spawnSync('curl', ['--version']).status !== 0, 'curl is not installed');
  const cwd = workspace();
  const { url, token } = await watch(cwd, join(root, 'traces/sample.swf'));
  const [, script] = /```sh\n([^`]*)```/.exec(readFileSync(join(root, 'docs/api.md'), 'utf8'));
  const env = { ...process.env, API: `${url}/api/v1`, TOKEN: token, no_proxy: '*' };
  expect(spawnSync('bash', ['-ec', script], { cwd, env, encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
  expect(readFileSync(join(cwd, 'scenario-B.yaml'), 'utf8')).toMatch(/policy: multiqueue\n.*at: \d+\n.*resize: 160/);

  let events = '';
  for await (const chunk of (await fetch(`${url}/api/v1/events?token=${token}`)).body) {
    events += Buffer.from(chunk);
    if (events.includes('"time":864000')) break;
  }
  expect([events.match(/^event: observation/gm).length, events.match(/^event: action/gm).length]).toEqual([10, 1]);
});

test('the guards', { tags: 'slow' }, async () => {
  const cwd = workspace({
    'named.js': "export default { name: 'named' };",
    'other.js': "export default { name: 'other' };",
  });
  const { send, url, state } = await watch(cwd, 'log.swf', '--policy', 'easy', '--policy', 'named.js');
  const statusWith = async (path, headers) => (await send('GET', path, undefined, headers)).status;
  for (const path of ['/', '/api/v1/state', '/api/v1/branches/A/scenario']) {
    const tries = [
      {},
      { origin: url },
      { authorization: '' },
      { authorization: 'Bearer wrong' },
      { host: 'rebound.example' },
      { origin: 'null' },
    ];
    expect(await Promise.all(tries.map((headers) => statusWith(path, headers)))).toEqual([
      200, 200, 401, 401, 403, 403,
    ]);
  }
  expect([
    await statusWith('/api/v1/events', { authorization: '' }),
    await statusWith('/package.json'),
    await statusWith('/api/v1/branches/Z/view'),
  ]).toEqual([401, 404, 404]);

  const ask = (body) => send('POST', '/api/v1/branches/A/requests', body);
  expect((await ask(' '.repeat(70_000))).status).toBe(413);
  for (const [body, message] of [
    ['{', 'the body is not JSON'],
    [{ action: { policy: 'other.js' } }, 'a file must be named when schedsim watch starts'],
    [{ action: { policy: { name: 'inline' } } }, 'policy must be fcfs'],
    [{ action: { resize: 0 } }, 'resize must be a whole number'],
    [{ action: { policy: 'multifactor', params: { depth: -1 } }, queueOver: 3 }, 'the parameter depth must be'],
    [{ when: 5 }, 'has no field "when"'],
    [{ every: 0 }, 'every must be seconds above 0'],
  ]) {
    expect(await ask(body)).toMatchObject({ status: 400, error: expect.stringContaining(message) });
  }
  await ask({ action: { policy: 'named.js' } });
  await send('POST', '/api/v1/clock', { step: true });
  expect((await state()).branches).toMatchObject([{ policy: 'named', requests: [] }]);
  expect(schedsim(['watch', 'log.swf', '--port', new URL(url).port], { cwd }).stderr).toContain('it is in use');
});

test('in a browser: play, pause, fork, steer, explain, rewind and download', { tags: 'slow' }, async ({ skip }) => {
  skip(!browserPath, 'Chromium is not installed');
  const cwd = workspace();
  const { page: address, url, state, send } = await watch(cwd, 'log.swf', '--speculate', '--load', '1.2');
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1400, height: 1000 } });
  const noise = [];
  page.on('request', (sent) => sent.url().startsWith(url) || noise.push(sent.url()));
  page.on('console', (message) => noise.push(message.text()));
  page.on('pageerror', (error) => noise.push(error.message));
  await page.goto(address);
  const press = (name, within = page) => within.getByRole('button', { name, exact: true }).click();
  const jump = async (time, shown) => {
    await page.getByLabel('Jump to').fill(time);
    await press('Go');
    await page.locator('#clock', { hasText: shown }).waitFor();
  };

  await press('Play');
  await until(async () => (await state()).time > 0);
  await press('Pause');
  await until(async () => !(await state()).playing);
  await jump('5d', '5d 00h');
  expect(await page.locator('#lesson').textContent()).toContain('Fork with multiqueue');
  await press('Fork');
  const fork = page.locator('.branch', { hasText: 'B: multiqueue' });
  await fork.getByLabel('Action').selectOption('Announce an outage');
  await press('Apply', fork);
  await fork.getByText(/announce an outage of 16 processors at 5d 06h.*, for 3h/).waitFor();

  expect(await page.locator('#lesson').textContent()).toMatch(/^easy: .* multiqueue: .* run in step/);

  const id = '<img/src=x>';
  await send('POST', '/api/v1/branches/B/requests', {
    at: '5d 7h',
    action: { submit: { id, user: id, procs: 32, run: 77 } },
  });
  await jump('5d 7h 1s', '5d 07h');
  await fork.locator('.chip', { hasText: '32 × 1m 17s' }).getByText(id).click();
  await page.locator('#story', { hasText: `Job ${id} arrived from user ${id}` }).waitFor();
  await press('Rewind');
  await page.locator('#clock', { hasText: '5d 01h' }).waitFor();
  await page.keyboard.press('Escape');

  await page.getByLabel('Speed').selectOption('flat out');
  await press('Play');
  await page.locator('#clock', { hasText: 'Finished' }).waitFor();
  const [download] = await Promise.all([page.waitForEvent('download'), press('Download scenario', fork)]);
  const saved = replayed(cwd, download.suggestedFilename(), readFileSync(await download.path(), 'utf8'));
  const { branches } = await state();
  expect(saved.wait.mean).toBe(branches[1].meanWait);
  expect(saved.wait.mean).not.toBe(branches[0].meanWait);
  expect([saved.scenario.length, await page.locator('img').count(), noise]).toEqual([3, 0, []]);
});

test('in a browser, on a phone: steer a machine of nodes under slurm', { tags: 'slow' }, async ({ skip }) => {
  skip(!browserPath, 'Chromium is not installed');
  const [log, machine] = ['csv', 'conf'].map((type) =>
    fileURLToPath(new URL(`../../traces/sample-nodes.${type}`, import.meta.url)),
  );
  const { page: address, state, send } = await watch(workspace(), log, '--machine', machine);
  await send('POST', '/api/v1/branches/A/fork', { action: { policy: 'slurm' } });
  await send('POST', '/api/v1/clock', { time: '1h' });
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 360, height: 700 } });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(address);
  const fork = page.locator('.branch', { hasText: 'B: slurm' });
  await page.getByLabel('Show').selectOption('1 minute');
  await fork.getByLabel('Action').selectOption('Fail without warning');
  expect(await fork.getByLabel('Action').textContent()).not.toContain('Resize');
  await fork.getByLabel('hosts').fill('big[1-2],volta1');
  await fork.getByRole('button', { name: 'Apply' }).click();
  await fork.getByText('big[1-2],volta1 fail for 2h').waitFor();
  await until(async () => (await state()).time > 3600);
  expect((await state()).branches.map(({ processors }) => processors)).toEqual([2160, 2160 - 2 * 128 - 24]);
  expect(await fork.locator('.meters').textContent()).toMatch(/CPUs .* of 2,160Memory .* GBGPUs \d+ of 20/);
  expect([await page.evaluate(() => document.documentElement.scrollWidth), errors]).toEqual([360, []]);
});
