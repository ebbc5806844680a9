import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { browserPath, launchBrowser } from '../support/chromium.ts';
import { schedsim } from '../support/cli.ts';
import { logText, rowsOf, workspace } from '../support/sweeps.ts';

const HOSTILE = '=1+1</text></svg><img src=x onerror="document.title=1"><script>';

function hostileSweep() {
  const jobs = logText(2200)
    .split('\n')
    .slice(1, -1)
    .map((line) => line.split(' '));
  const cell = `"${HOSTILE.replaceAll('"', '""')}"`;
  const cwd = workspace({
    'jobs.csv': `job,submit,run,procs,estimate,user\n${jobs.map((job) => [cell, job[1], job[3], job[4], job[8], job[11] === '1' ? cell : job[11]].join()).join('\n')}`,
    'mine.js': `export default { name: ${JSON.stringify(HOSTILE)}, backfillOrder: 'shortest' };`,
  });
  const flags = [
    '--load',
    '1,1.2',
    '--high-priority',
    '0.8',
    '--reservations',
    '0.2',
    '--replications',
    '2',
    '--out',
    'out',
  ];
  expect(schedsim(['sweep', 'jobs.csv', '--policy', 'easy', '--policy', 'mine.js', ...flags], { cwd }).status).toBe(0);
  return join(cwd, 'out');
}

test("users' text stays text in the page and the tables, and the page is drawn again alike", { tags: 'slow' }, () => {
  const out = hostileSweep();
  const page = readFileSync(join(out, 'report.html'), 'utf8');
  expect([page.includes('<img'), page.match(/<script/g).length, /NaN|undefined|Infinity/.test(page)]).toEqual([
    false,
    1,
    false,
  ]);
  expect(rowsOf(join(out, 'results.csv'))[1].policy).toBe(`'${HOSTILE}`);
  schedsim(['report', out]);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toBe(page);
});

test.each(['replay', 'compare', 'inspect'])(
  '%s --report copes with a log of one job, and never overwrites it',
  (command) => {
    const cwd = workspace({ 'log.swf': logText(1) });
    expect(schedsim([command, 'log.swf', '--report', 'page.html'], { cwd })).toMatchObject({ status: 0, stderr: '' });
    const page = readFileSync(join(cwd, 'page.html'), 'utf8');
    expect([page.includes('<svg'), /NaN|undefined|Infinity/.test(page)]).toEqual([true, false]);
    expect(schedsim([command, 'log.swf', '--report', 'log.swf'], { cwd }).stderr).toContain('the same file');
  },
);

test('in a browser the page fetches nothing, fits a phone, and saves its charts', { tags: 'slow' }, async ({
  skip,
}) => {
  skip(!browserPath, 'Chromium is not installed');
  const url = pathToFileURL(join(hostileSweep(), 'report.html')).href;
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 360, height: 700 } });
  const noise = [];
  page.on('request', (request) => request.url() === url || noise.push(request.url()));
  page.on('console', (message) => noise.push(message.text()));
  page.on('pageerror', (error) => noise.push(error.message));
  await page.goto(url);

  expect(await page.locator('h1 + div .verdict').textContent()).toContain(`${HOSTILE} has `);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  const titles = await page
    .locator('figure > svg')
    .evaluateAll((charts) => charts.map((svg) => svg.getAttribute('aria-label')));
  const wanted = [
    'R against load',
    'R by class',
    'R for each 1,000',
    'of waits',
    'of slowdowns',
    'Utilisation',
    'Queue length',
    'Processors by class',
    'Delay of reservations',
    'Gantt',
    'Arrivals',
  ];
  expect(wanted.filter((title) => !titles.some((found) => found.includes(title)))).toEqual([]);

  await page.locator('summary', { hasText: 'Gantt chart' }).click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.locator('figure:has([aria-label^="Gantt"]) button').last().click(),
  ]);
  const saved = readFileSync(await download.path(), 'utf8');
  const parsed = await page.evaluate(
    (text) => new DOMParser().parseFromString(text, 'image/svg+xml').querySelectorAll('parsererror, img').length,
    saved,
  );
  expect([parsed, saved.includes('over 10,000s'), noise]).toEqual([0, true, []]);
});
