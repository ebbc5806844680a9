import * as Plot from '@observablehq/plot';
import type { Sizing } from '../../sizing/sizing.ts';
import { figureOf } from '../../tuning/limits.ts';
import { chart, INK, lineKey, lines, valueAxis } from '../charts/chart.ts';
import { html, type Markup } from '../html/markup.ts';
import { htmlFacts, htmlTable, pageOf, warningBox } from '../html/page.ts';
import { across, capitalised, scaleFor } from '../tuning/charts.ts';
import { valueText } from '../verdict.ts';
import { CAVEAT, curveRows, factsOf, fairValue, findingOf, loadText, unitOf } from './words.ts';

/** Small machines can be a hundred times over the target, which would flatten all that matters. */
const HEADROOM = 4;

function curveChart(sizing: Sizing, at: number): Markup {
  const { loads, targets, today } = sizing;
  const [{ allowed }, shown, [{ sizes }]] = [targets[at], figureOf(targets[at]), loads];
  const curves = loads.map((curve) => curve.sizes.map((one) => [one.size, fairValue(one, at)] as const));
  const known = curves.map((points) => points.flatMap(([, value]) => value ?? []));
  const top = Math.max(
    allowed,
    Math.min(Math.max(0, ...known.flat()), HEADROOM * Math.max(allowed, ...known.map((values) => values.at(-1) ?? 0))),
  );
  const { unit, name } = scaleFor([top], shown.inSeconds);
  const series = curves.map((points, load) => ({
    ...lineKey(loadText(loads[load].load), load),
    points: points.map(([size, value]) => [size, value === null ? null : value / unit] as const),
  }));
  const answers = series.map(({ points, colour }, load) =>
    Plot.dot(
      points.filter(([size]) => size === loads[load].from),
      { fill: colour, r: 5 },
    ),
  );
  const target = { label: `target, ${valueText(shown, allowed)}`, colour: INK, dash: 'none' };
  const domain = [sizes[0].size, sizes[sizes.length - 1].size];
  const now = [today.size].filter((size) => size >= domain[0] && size <= domain[1]);
  return chart(
    { title: capitalised(shown.label), subtitle: 'A dot marks the smallest size that is enough' },
    [...series, target],
    {
      height: 300,
      x: across(`Number of ${unitOf(sizing)}s`, { domain, ticks: Math.min(6, domain[1] - domain[0]) || 1 }),
      y: valueAxis(capitalised(name.slice(2, -1) || shown.label), { domain: [0, top / unit] }),
      marks: [
        Plot.ruleX(now, { stroke: '#8a939e' }),
        Plot.text(now, { x: now, text: () => 'today', frameAnchor: 'top', dy: -12 }),
        Plot.ruleY([allowed / unit], { stroke: INK }),
        ...lines(series, { clip: true }),
        ...answers,
      ],
    },
  );
}

export function sizingPage(sizing: Sizing): string {
  const { headline, details } = findingOf(sizing);
  const charts = sizing.targets.map((_, at) => html`<figure>${curveChart(sizing, at)}</figure>`);
  const lead = html`<div class="box"><p class="verdict">${headline}</p>${details.map((text) => html`<p>${text}</p>`)}</div>
<div class="grid">${charts}</div><p class="note">A size that leaves jobs out is not drawn. ${CAVEAT}</p>${warningBox(sizing.warnings)}`;
  const sections = [
    ...sizing.loads.map((curve) => ({
      title: `Each size, with ${loadText(curve.load)}`,
      body: [htmlTable(curveRows(sizing, curve), 2)],
    })),
    { title: 'What was replayed', body: [htmlFacts(factsOf(sizing))] },
  ];
  const footer = html`schedsim ${sizing.version}${htmlFacts([[sizing.trace.name, `SHA-256 ${sizing.trace.sha256}`]])}`;
  return pageOf(`How many ${unitOf(sizing)}s ${sizing.trace.name} needs`, lead, sections, footer, true);
}
