// A chart is one SVG that holds its own title and legend, so that it stands alone when saved for a paper.

import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { sha256Of } from '../../base/hash.ts';
import { grouped, printable } from '../../base/text.ts';
import { html, Markup } from '../html/markup.ts';
import { COLOURS } from './colours.ts';

const DASHES = ['none', '5 2', '1.5 2', '7 2 1.5 2'];

export const MOST_SERIES = COLOURS.length;
export const INK = '#1c2128';

/** Narrow enough for its text to be read on a phone, or in one column of a paper. */
export const WIDTH = 440;
const FONT_SIZE = 12;
const LINE_HEIGHT = 17;
/** There is no layout engine here, so text is measured by a generous mean. */
export const CHARACTER_WIDTH = 6.7;

export interface Key {
  readonly label: string;
  readonly colour: string;
  /** Present for a line; an area has none. */
  readonly dash?: string;
  readonly opacity?: number;
}

export interface Series extends Key {
  /** A null breaks the line. */
  readonly points: readonly (readonly [x: number, y: number | null])[];
}

export interface Heading {
  readonly title: string;
  readonly subtitle: string;
}

export class Chart extends Markup {
  /** Its title and subtitle. */
  readonly name: string;

  constructor({ source }: Markup, name: string) {
    super(source);
    this.name = name;
  }
}

/** Lines differ in their dashes too, for printing in grey. */
export function lineKey(label: string, at: number): Key {
  return { label, colour: COLOURS[at % COLOURS.length], dash: DASHES[at % DASHES.length] };
}

export function areaKey(label: string, at: number): Key {
  return { label, colour: COLOURS[at % COLOURS.length] };
}

const { document } = parseHTML('<!doctype html><html><body></body></html>');

/** Fits users' text on a line. A saved chart is XML, which cannot hold every character. */
export function clipped(text: string, most: number): string {
  const characters = [...printable(text).replace(/[\ufffe\uffff\p{Cs}]/gu, '\ufffd')];
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : characters.join('');
}

export function chart({ title, subtitle }: Heading, keys: readonly Key[], options: Plot.PlotOptions): Markup {
  let [left, baseline] = [0, 2 * LINE_HEIGHT + FONT_SIZE + 3];
  const legend = keys.map(({ label, colour, dash, opacity = 1 }) => {
    const text = clipped(label, 56);
    const width = 34 + text.length * CHARACTER_WIDTH;
    if (left > 0 && left + width > WIDTH) [left, baseline] = [0, baseline + LINE_HEIGHT];
    const mark = dash
      ? html`<path d="M0,-4h20" stroke="${colour}" stroke-width="2" stroke-dasharray="${dash}"/>`
      : html`<rect x="8" y="-10" width="12" height="12" fill="${colour}" fill-opacity="${opacity}"/>`;
    const item = html`<g transform="translate(${Math.round(left)},${baseline})">${mark}<text x="24">${text}</text></g>`;
    left += width;
    return item;
  });
  const height = options.height ?? 240;
  const margins = { marginLeft: 56, marginRight: 18, marginTop: 26, marginBottom: 38 };
  const plot = Plot.plot({ document: document as unknown as Document, width: WIDTH, height, ...margins, ...options });
  // Plot's own style sheet would shrink the text, and is no use in a drawing program.
  plot.querySelector('style')?.remove();
  const top = baseline + 6;
  const svg = html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${top + height}" width="${WIDTH}" height="${top + height}" role="img" aria-label="${clipped(`${title}: ${subtitle}`, 200)}" font-family="Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" fill="${INK}" color="${INK}">
<text y="14" font-size="14" font-weight="bold">${clipped(title, 56)}</text><text y="${14 + LINE_HEIGHT}" fill="#515a66">${clipped(subtitle, 72)}</text>${legend}
<g transform="translate(0,${top})" text-anchor="middle">${new Markup(withOwnIds(compact(plot.innerHTML), title + subtitle))}</g></svg>`;
  return new Chart(svg, `${title} ${subtitle}`);
}

/** Plot numbers its markers through the life of the process, so a program's second page would differ from its first. */
function withOwnIds(svg: string, heading: string): string {
  const ids = /(?<=<marker [^>]*\bid="| marker(?:-\w+)?="url\(#)plot-marker-\d+/g;
  const found = [...new Set(svg.match(ids))];
  if (found.length === 0) return svg;
  const hash = sha256Of(heading + svg.replace(ids, '')).slice(0, 8);
  return svg.replace(ids, (id) => `marker-${hash}-${found.indexOf(id)}`);
}

/** A tenth of a pixel is fine enough, and halves the file. */
function compact(svg: string): string {
  return svg.replace(/ (d|transform|[xy][12]?|c[xy]|width|height)="[^"]*"/g, (attribute) =>
    attribute.replace(/-?\d+\.\d{2,}(e-\d+)?/g, (number) => String(Math.round(Number(number) * 10) / 10)),
  );
}

export function lines(series: readonly Series[], options: Plot.LineOptions = {}): Plot.Markish[] {
  return series.map(({ points, colour, dash }) =>
    Plot.line(points, {
      stroke: colour,
      strokeDasharray: dash,
      strokeWidth: 1.5,
      marker: points.length === 1 ? 'dot' : undefined,
      ...options,
    }),
  );
}

/** Areas, each on top of the one before. They must share their x values. */
export function stacked(series: readonly Series[]): Plot.Markish[] {
  let floor = series[0].points.map(() => 0);
  return series.map(({ points, colour }) => {
    const [below, above] = [floor, floor.map((level, at) => level + (points[at][1] ?? 0))];
    floor = above;
    return Plot.areaY(points, { x: ([x]) => x, y1: below, y2: above, fill: colour, curve: 'step-after' });
  });
}

export function numberTick(value: number): string {
  return Math.abs(value) >= 1e6
    ? `${Number((value / 1e6).toPrecision(3))}M`
    : Math.abs(value) >= 1000
      ? grouped(value)
      : String(Number(value.toPrecision(6)));
}

/** An axis of simulated time, in the largest unit of which the span has a few. */
export function timeAxis(span: number, origin: string): { unit: number; x: Plot.ScaleOptions } {
  const [name, unit] = span > 3 * 86_400 ? ['Days', 86_400] : span > 3 * 3600 ? ['Hours', 3600] : ['Minutes', 60];
  return {
    unit,
    x: {
      label: `${name} since ${origin}`,
      labelAnchor: 'center',
      labelArrow: 'none',
      ticks: 6,
      tickFormat: numberTick,
    },
  };
}

export function valueAxis(label: string, more: Plot.ScaleOptions = {}): Plot.ScaleOptions {
  return { label, labelArrow: 'none', grid: true, zero: true, nice: true, ticks: 5, tickFormat: numberTick, ...more };
}
