import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { TABLE_FORMATS } from '../../src/report/paper/formats.ts';
import { browserPath, launchBrowser } from '../support/chromium.ts';
import { schedsim } from '../support/cli.ts';
import { logText, workspace } from '../support/sweeps.ts';

const table = {
  name: 'table',
  caption: '5% of\n\\input{x}',
  textColumns: 1,
  rows: [
    ['Policy', '95%'],
    ['[a_b] & $c^2$ #~{x}--y', '-0.50 to +1.00'],
    ['*<b>|`\\', '-'],
  ],
};

test('a cell is text in LaTeX', () => {
  expect(TABLE_FORMATS.latex.lines(table)).toEqual([
    String.raw`% 5\% of\textbackslash{}${'u000a'}\textbackslash{}input\{x\}`,
    '% Needs \\usepackage{booktabs}.',
    '\\begin{tabular}{lr}',
    '\\toprule',
    String.raw`Policy & 95\% \\`,
    '\\midrule',
    String.raw`{[}a\_b] \& \$c\textasciicircum{}2\$ \#\textasciitilde{}\{x\}-{}-y & $-$0.50 to +1.00 \\`,
    String.raw`{*}\textless{}b\textgreater{}\textbar{}\textasciigrave{}\textbackslash{} & - \\`,
    '\\bottomrule',
    '\\end{tabular}',
  ]);
});

test('a cell is text in Markdown', () => {
  expect(TABLE_FORMATS.markdown.lines(table).slice(0, 4)).toEqual([
    '| Policy | 95% |',
    '| :-- | --: |',
    String.raw`| \[a\_b\] \& \$c\^2\$ \#\~\{x\}--y | -0.50 to +1.00 |`,
    '| \\*\\<b\\>\\|\\`\\\\ | - |',
  ]);
});

test('a folder of version 1 gives figures and tables, and no verdict that it lacks the periods for', {
  tags: 'slow',
}, () => {
  const cwd = workspace();
  cpSync(new URL('../fixtures/version-1/results', import.meta.url), join(cwd, 'old'), { recursive: true });
  expect(schedsim(['report', 'old', '--figures', 'paper/new', '--tables', 'latex'], { cwd }).status).toBe(0);
  expect(readdirSync(join(cwd, 'paper/new')).join()).toMatch(/gantt-chart.*\.svg.*overview\.tex/);
  expect(schedsim(['report', 'old', '--tables', 'markdown'], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, 'old/tables/ranking.md'), 'utf8')).toContain('there are no intervals');

  const refusal = (...flags) => schedsim(['report', 'old', ...flags], { cwd }).stderr;
  expect(refusal('--tables', 'html', '--figures', 'none')).toContain('--tables must be latex or markdown, not "html"');
  expect(existsSync(join(cwd, 'none'))).toBe(false);
  expect(refusal('--figures', 'old/results.csv')).toContain('cannot make the folder');
});

test("in a browser a sweep's page is one screen and its contents, and every figure stands alone", {
  tags: 'slow',
}, async ({ skip }) => {
  skip(!browserPath, 'Chromium is not installed');
  const name = '../a&b "<c>\u00a0é';
  const cwd = workspace({
    'log.swf': logText(300),
    'mine.js': `export default { name: ${JSON.stringify(name)}, backfillOrder: 'shortest' };`,
    'grid.yaml': JSON.stringify({
      traces: [
        { trace: 'log.swf', label: name },
        { trace: 'log.swf', label: 'other' },
      ],
      policies: ['easy', 'mine.js'],
      settings: { load: [1, 1.2], processors: [32, 40] },
    }),
  });
  expect(schedsim(['sweep', 'grid.yaml', '--out', 'out', '--workers', '1'], { cwd }).status).toBe(0);
  expect(schedsim(['report', 'out', '--figures', 'paper'], { cwd }).status).toBe(0);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  await page.goto(pathToFileURL(join(cwd, 'out/report.html')).href);

  expect((await page.getByText('Contents').boundingBox()).y).toBeLessThan(900);
  expect(await page.locator('figure > svg:visible').evaluateAll((all) => all.map((svg) => svg.ariaLabel))).toEqual([
    expect.stringMatching(/^R by (load and processors|processors and load)/),
  ]);
  await page.getByRole('button', { name: 'Open all' }).click();
  const files = readdirSync(join(cwd, 'paper'));
  expect(await page.locator('figure > svg:visible').count()).toBe(files.length);
  expect(files.filter((file) => !/^[a-z0-9-]+\.svg$/.test(file))).toEqual([]);
  const parsed = await page.evaluate(
    (texts) =>
      texts.map((text) => {
        const svg = new DOMParser().parseFromString(text, 'image/svg+xml');
        return svg.querySelector('parsererror') ? 'broken' : svg.documentElement.namespaceURI;
      }),
    files.map((file) => readFileSync(join(cwd, 'paper', file), 'utf8')),
  );
  expect(new Set(parsed)).toEqual(new Set(['http://www.w3.org/2000/svg']));
});
