import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { readTrace, tune } from '../../src/index.ts';
import { TUNING_FILES } from '../../src/report/tuning/folder.ts';
import { browserPath, launchBrowser } from '../support/chromium.ts';
import { schedsim } from '../support/cli.ts';
import { startRedis, startWorker } from '../support/redis.ts';
import { gatedWorkspace, logText, schedsimInBackground, storedRuns, until, workspace } from '../support/sweeps.ts';

const words = (text) => text.split(' ');
const filesIn = (...path) => TUNING_FILES.map((name) => readFileSync(join(...path, name), 'utf8'));
const SEARCH = words(
  'tune log.swf --policy multifactor --param size=-3000:3000 --param depth=1:8 --at-most longest-wait=1.2x --budget 20',
);

test('any number of workers, and the library, give the same bytes', { tags: 'slow' }, async () => {
  const cwd = workspace();
  const [one, three] = ['1', '3'].map((workers) =>
    schedsim([...SEARCH, '--json', '--workers', workers, '--out', workers], { cwd }),
  );
  expect(one).toMatchObject({ status: 0, stderr: '' });
  expect(three).toEqual(one);
  expect(filesIn(cwd, '3')).toEqual(filesIn(cwd, '1'));
  expect(filesIn(cwd, '1')[0]).toBe(one.stdout);
  const options = { params: { depth: '1:8', size: '-3000:3000' }, atMost: { longestWait: '1.2x' }, budget: 20 };
  const found = await tune(await readTrace(join(cwd, 'log.swf')), { policy: 'multifactor', ...options, workers: 1 });
  expect({ ...JSON.parse(JSON.stringify(found)), schedsim: 0 }).toEqual({ ...JSON.parse(one.stdout), schedsim: 0 });
});

test('workers through Redis give them too, and leave nothing there', { tags: 'slow' }, async ({ skip }) => {
  const redis = await startRedis(skip);
  const { cwd } = gatedWorkspace();
  const search = words('tune log.swf --policy ./gated.mjs --param turn=0:40:1 --budget 9');
  schedsim([...search, '--out', 'local'], { cwd });
  startWorker(redis);
  const remote = schedsimInBackground([...search, '--out', 'remote', '--redis', redis.url], { cwd });
  expect(await remote.ended, remote.output.text).toBe(0);
  expect(filesIn(cwd, 'remote')).toEqual(filesIn(cwd, 'local'));
  await until(() => redis.cli('keys', '*') === '');
});

test('a search that was stopped resumes from its runs', { tags: 'slow' }, async () => {
  const { cwd, gate } = gatedWorkspace();
  const search = words('tune log.swf --policy ./gated.mjs --param turn=0:4:1 --budget 5 --workers 1');
  schedsim([...search, '--out', 'whole'], { cwd });
  writeFileSync(gate, '');
  const stopped = schedsimInBackground(search, { cwd });
  await until(() => existsSync(`${gate}.reached`) && storedRuns(join(cwd, 'schedsim-tuning')).length === 3);
  expect(await stopped.kill('SIGINT')).toBe('SIGINT');
  expect(stopped.output.text).toContain('the same command resumes');
  rmSync(gate);
  expect(schedsim(search, { cwd }).stdout).toMatch(/\n[34] runs done, and 3 found already done\./);
  expect(filesIn(cwd, 'schedsim-tuning')).toEqual(filesIn(cwd, 'whole'));
});

test("slurm starts from the site's values, counts minutes, and ends with lines of slurm.conf", { tags: 'slow' }, () => {
  const conf = 'NodeName=n[1-4] CPUs=8\nSchedulerParameters=bf_interval=9000,bf_max_job_test=77\n';
  const cwd = workspace({ 'log.swf': logText(200), 'slurm.conf': conf });
  const flags = '--machine slurm.conf --policy slurm --param bf_interval=1m,9000 --param bf_window=2d --measure wait';
  const { stdout, stderr } = schedsim(words(`tune log.swf ${flags} --budget 2`), { cwd });
  expect(stderr).toBe('');
  expect(stdout).toMatch(/\nbf_interval +60, 9000 +9000 +60 /);
  expect(stdout).toContain('--policy slurm --param bf_window=2880 --param bf_interval=60\n');
  expect(stdout).toContain('In slurm.conf:\n  SchedulerParameters=bf_interval=60,bf_max_job_test=77,bf_window=2880\n');
});

/** Every job waits for `delay` seconds. */
const DELAYING = `export default { name: '<b>late', params: { delay: 1000, word: { default: 'a', choices: ['a', '<i>'] } },
  schedule(context) {
    for (const job of context.queue) if (context.slotOf(job) === undefined) context.hold(job, job.submit + context.params.delay);
  } };`;
const DELAYED = words(
  'tune log.swf --policy ./late.mjs --param delay=250,500,750 --param word=a,<i> --measure wait --processors 10000 --at-most longest-wait=0.6x --budget 14',
);

test('it prints the figures worked out on paper', { tags: 'slow' }, () => {
  const cwd = workspace({ 'log.swf': logText(1200), 'late.mjs': DELAYING });
  const lines = schedsim([...DELAYED, ...words('--hold-out 0.9 --load 0.25')], { cwd })
    .stdout.split('\n')
    .map((line) => line.replace(/ +/g, ' '));
  expect(lines).toEqual(
    expect.arrayContaining([
      'Search 6 trials, then 4 finalists on 2 shaken copies',
      expect.stringMatching(/^delay 250, 500, 750 1000 250 (9\d|100)%$/),
      'word a, <i> a a 0%',
      'Jobs 120 1,080',
      'Untuned mean wait 16m 40s 16m 40s',
      'Tuned mean wait 4m 10s 4m 10s',
      'R +3.00 +3.00',
      '95% over periods - +3.00 to +3.00',
      'Its limit 10m 00s, kept 10m 00s, kept',
      expect.stringMatching(/^Proven gain\. On the held-out jobs, tuned <b>late is better .* mean wait is 75% lower/),
      'The flags to use:',
      ' --policy ./late.mjs --param delay=250 --param word=a',
    ]),
  );
});

test.skipIf(!browserPath)(
  "its page fits a desktop and a phone, and users' text stays text",
  { tags: 'slow' },
  async () => {
    const cwd = workspace({ 'log.swf': logText(400), 'late.mjs': DELAYING });
    schedsim(DELAYED, { cwd });
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    for (const width of [1280, 360]) {
      const page = await browser.newPage({ viewport: { width, height: 800 } });
      await page.goto(pathToFileURL(join(cwd, 'schedsim-tuning/report.html')).href);
      const shown = await page.evaluate(() => ({
        width: document.documentElement.scrollWidth,
        injected: document.querySelectorAll('b, i').length,
        charts: [...document.querySelectorAll('figure > svg')].map(
          (svg) => svg.getAttribute('aria-label').split(':')[0],
        ),
      }));
      const trials = [
        'Each trial in turn',
        'Trials by longest wait',
        'Which parameters matter',
        'Trials by delay',
        'Trials by word',
      ];
      expect(shown).toEqual({ width, injected: 0, charts: ['Training against held-out gain', ...trials] });
    }
  },
);

test("it leaves a sweep's folder alone", () => {
  const cwd = workspace({ 'results.json': '{}' });
  expect(schedsim([...SEARCH, '--out', '.'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('holds a sweep'),
  });
});

test('report says what the folder of a search is', () => {
  const cwd = workspace({ 'log.swf': logText(100) });
  schedsim([...SEARCH.slice(0, -1), '2'], { cwd });
  expect(schedsim(['report', 'schedsim-tuning'], { cwd }).stderr).toContain('is the folder of a search');
});
