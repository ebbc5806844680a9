// The frame of every report: one file, which fetches nothing.
import { createHash } from 'node:crypto';
import { counted } from '../../base/text.ts';
import { html, Markup, type Part } from './markup.ts';

const STYLE = `
:root { color-scheme: light; }
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 68rem; margin: 0 auto; padding: 1.5rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.25; margin: 0 0 1rem; }
h2 { font-size: 1.25rem; margin: 2.5rem 0 .4rem; padding-top: 1rem; border-top: 1px solid #d5d9de; break-after: avoid; }
h3 { font-size: 1rem; margin: 1.5rem 0 .4rem; break-after: avoid; }
p { margin: .4rem 0; max-width: 52rem; }
h2 + p { break-after: avoid; break-inside: avoid; }
.note, dt, footer { color: #515a66; }
.note, footer { font-size: .9rem; }
.box { padding: .7rem 1rem; margin: 1rem 0; border-left: 4px solid #0072b2; background: #f1f6fa; }
.box.warning { border-color: #d55e00; background: #fdf4ec; }
.verdict { font-size: 1.15rem; font-weight: 600; max-width: none; }
nav { font-size: .9rem; display: flex; flex-wrap: wrap; gap: .1rem 1.1rem; }
a { color: #005c91; }
.glance { grid-template-columns: minmax(0, 1fr) 27.5rem; column-gap: 1.5rem; }
.ranking .text { min-width: 0; }
.ranking th { font-size: .8rem; }
.ranking th:not(:nth-child(2)) { width: 3em; }
.ranking :is(th, td) + * { padding-left: .6rem; }
.glance h3 { margin-top: 0; }
.contents { display: flex; justify-content: space-between; align-items: baseline; margin: 1.2rem 0 .3rem; font-size: 1rem; }
details { border-top: 1px solid #d5d9de; }
details[open] { padding-bottom: 1.5rem; }
summary { padding: .35rem 0; cursor: pointer; color: #005c91; }
summary h2 { display: inline; font-size: 1rem; margin: 0 .6rem 0 0; padding: 0; border: 0; }
details .verdict { font-size: 1rem; margin-top: 1rem; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 27rem), 1fr)); gap: 1rem 2.5rem; margin-top: 1rem; align-items: start; }
figure { margin: 0; break-inside: avoid; }
figure > svg { display: block; width: 100%; max-width: 34rem; height: auto; }
button { font: inherit; font-size: .8rem; color: #005c91; background: none; border: 0; padding: .25rem 0; cursor: pointer; text-decoration: underline; }
.beside { display: flex; flex-wrap: wrap; gap: 0 2.5rem; align-items: start; }
.scroll { overflow-x: auto; margin: .5rem 0; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: .2rem 0 .2rem 1rem; text-align: right; border-bottom: 1px solid #e6e9ec; }
td:not(.text) { white-space: nowrap; }
th { border-color: #8a939e; vertical-align: bottom; }
th:first-child, td:first-child { padding-left: 0; }
.text { text-align: left; min-width: 6rem; }
tr { break-inside: avoid; }
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 1rem; font-size: .9rem; margin: .5rem 0; }
dt { overflow-wrap: normal; }
dd { margin: 0; }
pre { font-size: .8rem; white-space: pre-wrap; }
footer { margin-top: 2.5rem; }
@media (max-width: 60rem) {
  .glance { grid-template-columns: minmax(0, 1fr); }
}
@media (max-width: 30rem) {
  h1 { font-size: 1.3rem; }
  .box { font-size: .9rem; padding: .4rem .7rem; }
  .verdict { font-size: 1rem; }
  .ranking table, .ranking th { font-size: .7rem; }
  table { font-size: .8rem; }
  th, td { padding-left: .6rem; }
}
@media print {
  body { font-size: 10pt; padding: 0; }
  nav, button { display: none; }
  summary { list-style: none; }
  .grid { grid-template-columns: 1fr 1fr; gap: .8rem 1.2rem; }
  .scroll { overflow: visible; }
  table, dl, .note, footer { font-size: 8pt; }
}
`;

const SCRIPT = `
for (const figure of document.querySelectorAll('figure')) {
  const button = figure.appendChild(document.createElement('button'));
  button.textContent = 'Save as SVG';
  button.addEventListener('click', () => {
    const svg = figure.querySelector('svg');
    const link = document.createElement('a');
    link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], { type: 'image/svg+xml' }));
    link.download = svg.getAttribute('aria-label').toLowerCase().replace(/[^a-z0-9]+/g, '-').slice(0, 80) + '.svg';
    link.click();
  });
}
const folds = [...document.querySelectorAll('details')];
const opener = document.querySelector('.contents button');
const openAll = (open) => {
  for (const fold of folds) fold.open = open;
  if (opener) opener.textContent = open ? 'Close all' : 'Open all';
};
const follow = () => document.getElementById(location.hash.slice(1))?.querySelector('details')?.setAttribute('open', '');
opener?.addEventListener('click', () => openAll(opener.textContent === 'Open all'));
addEventListener('beforeprint', () => openAll(true));
addEventListener('hashchange', follow);
follow();
`;

export interface Section {
  readonly title: string;
  readonly note?: string;
  /** A section with neither is left out. */
  readonly body?: readonly Markup[];
  readonly charts?: readonly Markup[];
}

export function htmlTable([heading, ...rows]: readonly (readonly string[])[], textColumns = 1): Markup {
  const kind = (column: number): Markup | false => column < textColumns && html` class="text"`;
  return html`<div class="scroll"><table>
<thead><tr>${heading.map((cell, column) => html`<th${kind(column)}>${cell}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map((cell, column) => html`<td${kind(column)}>${cell}</td>`)}</tr>\n`)}</tbody>
</table></div>\n`;
}

export function htmlFacts(rows: readonly (readonly [string, string])[]): Markup {
  return html`<dl>${rows.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>\n`;
}

export function warningBox(lines: readonly string[]): Part {
  return (
    lines.length > 0 && html`<div class="box warning">${lines.map((line) => html`<p class="note">${line}</p>`)}</div>`
  );
}

/** Folded, each section is one line until it is opened, and those lines are the table of contents. */
export function pageOf(title: string, lead: Part, all: readonly Section[], footer: Part, folded = false): string {
  const sections = all.filter(({ body = [], charts = [] }) => body.length + charts.length > 0);
  const script = createHash('sha256').update(SCRIPT).digest('base64');
  const section = ({ title: heading, note, body, charts = [] }: Section, at: number): Markup => {
    const content = html`${note && html`<p class="note">${note}</p>`}
${body}${charts.length > 0 && html`<div class="grid">${charts.map((chart) => html`<figure>${chart}</figure>\n`)}</div>`}`;
    const size = charts.length > 0 && html`<span class="note">${counted(charts.length, 'chart')}</span>`;
    return folded
      ? html`<section id="part-${at + 1}"><details><summary><h2>${heading}</h2>${size}</summary>\n${content}\n</details></section>\n`
      : html`<section id="part-${at + 1}">\n<h2>${heading}</h2>\n${content}\n</section>\n`;
  };
  const contents = folded
    ? html`<nav class="contents"><b>Contents</b><button type="button">Open all</button></nav>`
    : html`<nav>${sections.map(({ title: heading }, at) => html`<a href="#part-${at + 1}">${heading}</a>`)}</nav>`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${script}'">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
${lead}
${contents}
${sections.map(section)}
<footer>${footer}</footer>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.source;
}
