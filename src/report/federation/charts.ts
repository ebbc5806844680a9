import * as Plot from '@observablehq/plot';
import { quotientAt } from '../../experiment/interval.ts';
import type { FederationSummary, Gain } from '../../federation/summary.ts';
import { areaKey, chart, clipped, INK, lineKey, lines, timeAxis, valueAxis } from '../charts/chart.ts';
import type { Markup } from '../html/markup.ts';
import { trustedEnds } from '../verdict.ts';
import { ALL_SITES } from './words.ts';

const NAME_LENGTH = 14;
const NAME_MARGIN = 104;
const VERDICT_KEYS = {
  better: areaKey('Gains', 0),
  worse: areaKey('Pays', 5),
  'not distinguishable': { label: 'Unclear', colour: '#8a939e' },
};

/** On a logarithmic scale, on which halving and doubling look alike. */
export function gainChart({ sites, overall }: FederationSummary): Markup[] {
  const rows = [...sites, { ...overall, name: ALL_SITES }].flatMap(({ name, ratio, periods }) => {
    if (ratio === null || periods.verdict === 'not comparable') return [];
    const { low, high } = trustedEnds(periods);
    const [value, from, to] = [ratio, low ?? ratio, high ?? ratio].map(quotientAt);
    return [{ name, value, from, to, colour: VERDICT_KEYS[periods.verdict].colour }];
  });
  if (rows.length === 0) return [];
  const reach = Math.max(1.2, ...rows.flatMap(({ from, to }) => [from, 1 / to])) ** 1.08;
  const steps = [1.1, 1.25, 1.5, 2, 4, 10, 100, 1000].filter((step) => step <= reach);
  const outer = steps[steps.length - 1];
  const inner = steps.findLast((step) => step ** 1.6 <= outer && step ** 4 >= reach);
  const ticks = [outer, ...(inner ? [inner] : [])].flatMap((step) => [1 / step, step]).concat(1);
  const y = (_: unknown, at: number): number => at;
  const heading = {
    title: 'Mean wait with sharing',
    subtitle: 'As a multiple of the wait alone, with its 95% interval',
  };
  return [
    chart(heading, Object.values(VERDICT_KEYS), {
      height: 50 + 30 * rows.length,
      marginLeft: NAME_MARGIN,
      marginTop: 8,
      x: {
        type: 'log',
        domain: [1 / reach, reach],
        ticks,
        grid: true,
        tickFormat: (tick) => `${+tick.toPrecision(2)}×`,
      },
      y: { type: 'point', label: null, tickSize: 0, tickFormat: (at) => clipped(rows[at].name, NAME_LENGTH) },
      color: { type: 'identity' },
      marks: [
        Plot.ruleX([1], { stroke: INK }),
        Plot.ruleY(rows, { y, x1: 'from', x2: 'to', stroke: 'colour', strokeWidth: 2.5 }),
        Plot.dot(rows, { y, x: 'value', fill: 'colour', r: 5 }),
      ],
    }),
  ];
}

/** Ribbons from each home to the sites at which its jobs ran, as wide as their share of the whole. */
export function flowChart({ sites }: FederationSummary, amount: 'jobs' | 'work'): Markup {
  const flows = sites.map(({ ranAt }) => ranAt.map((flow) => flow[amount]));
  const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
  const gap = sum(flows.flat()) / 14;
  const sizes = [flows.map(sum), sites.map((_, host) => sum(flows.map((flow) => flow[host])))];
  const tops = sizes.map((side) => side.map((_, site) => sum(side.slice(0, site)) + site * gap));
  const colourOf = (site: number): string => areaKey('', site).colour;
  const ribbons = flows.flatMap((flow, home) =>
    flow.flatMap((size, host) => {
      const left = tops[0][home] + sum(flow.slice(0, host));
      const right = tops[1][host] + sum(flows.slice(0, home).map((earlier) => earlier[host]));
      const style = { fill: colourOf(home), fillOpacity: home === host ? 0.2 : 0.6, curve: 'bump-x' } as const;
      return size > 0
        ? Plot.areaY([left, right], { x: [0, 1], y1: (top) => top, y2: (top) => top + size, ...style })
        : [];
    }),
  );
  const ends = [0, 1].flatMap((x) =>
    sites.flatMap(({ name }, site) => {
      const [top, size] = [tops[x][site], sizes[x][site]];
      const label = `${clipped(name, NAME_LENGTH)}\n${Math.round((100 * size) / sum(sizes[x]))}%`;
      return [
        Plot.ruleX([x], { y1: top, y2: top + size, stroke: colourOf(site), strokeWidth: 6 }),
        Plot.text([label], { x, y: top + size / 2, dx: x ? 8 : -8, textAnchor: x ? 'start' : 'end' }),
      ];
    }),
  );
  const title = amount === 'jobs' ? 'The flow of jobs' : 'The flow of work, in processor-seconds';
  return chart({ title, subtitle: 'From the home site, on the left, to where it ran; pale stayed at home' }, [], {
    height: Math.max(240, 60 * sites.length),
    ...{ marginLeft: NAME_MARGIN, marginRight: NAME_MARGIN, marginTop: 14, marginBottom: 14 },
    x: { axis: null, domain: [0, 1] },
    y: { axis: null, reverse: true },
    marks: [...ribbons, ...ends],
  });
}

export function periodChart(name: string, { overTime: { seconds, alone, sharing } }: Gain): Markup[] {
  if (seconds === 0) return [];
  const { unit, x } = timeAxis(seconds * alone.length, 'the first measured submit');
  const series = Object.entries({ Alone: alone, Sharing: sharing }).map(([label, waits], at) => ({
    ...lineKey(label, 1 - at),
    points: waits.map(
      (wait, period) => [((period + 0.5) * seconds) / unit, wait === null ? null : wait / 3600] as const,
    ),
  }));
  const marks = lines(series, { marker: 'dot' });
  const heading = { title: name, subtitle: 'Mean wait of the jobs submitted in each period' };
  return [chart(heading, series, { x: { ...x, zero: true }, y: valueAxis('Hours'), marks })];
}
