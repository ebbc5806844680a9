import * as Plot from '@observablehq/plot';
import { duration } from '../../base/text.ts';
import { figureOf } from '../../tuning/limits.ts';
import type { Searched } from '../../tuning/space.ts';
import type { TrialResult, Tuning } from '../../tuning/tuning.ts';
import { areaKey, chart, clipped, INK, type Key, lineKey, lines, numberTick, valueAxis } from '../charts/chart.ts';
import { COLOURS } from '../charts/colours.ts';
import type { Markup } from '../html/markup.ts';
import { trustedEnds } from '../verdict.ts';
import { partsIn, shareText } from './words.ts';

const KEPT = { ...areaKey('trial', 0), opacity: 0.55 };
const BROKEN = { label: 'breaks a limit (×)', colour: '#8a939e', opacity: 0.55 };
const WINNER = { label: 'winner', colour: COLOURS[5] };
const UNTUNED = { label: 'untuned', colour: INK, dash: '5 2' };
const MOST_LABELS = 6;

interface Dot extends TrialResult {
  readonly value: number;
  readonly number: number;
}

function dotsOf({ trials }: Tuning): Dot[] {
  return trials.flatMap(({ value, ...trial }, at) => (value === undefined ? [] : { ...trial, value, number: at + 1 }));
}

function subtitleOf({ trace, policy }: Tuning): string {
  return `${policy.name} on ${trace.name}`;
}

export function capitalised(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}

export function across(label: string, more: Plot.ScaleOptions = {}): Plot.ScaleOptions {
  return {
    label: clipped(label, 60),
    labelAnchor: 'center',
    labelArrow: 'none',
    ticks: 6,
    tickFormat: numberTick,
    ...more,
  };
}

/** Logarithmic where the values span over a tenfold, as those of bad trials may. */
export function scaleFor(
  values: readonly number[],
  inSeconds: boolean,
): { unit: number; name: string; scale: Plot.ScaleOptions } {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const units = [['days', 86_400] as const, ['hours', 3600] as const, ['minutes', 60] as const];
  const [name, unit] = inSeconds ? (units.find(([, size]) => most > 3 * size) ?? ['seconds', 1]) : ['', 1];
  const scale = least > 0 && most > 10 * least ? logScale(least / unit, most / unit) : { zero: least === most };
  return { unit, name: name && ` (${name})`, scale };
}

function logScale(least: number, most: number): Plot.ScaleOptions {
  const ticks: number[] = [];
  const decades = Math.log10(most / least);
  for (let power = Math.floor(Math.log10(least)); power <= Math.log10(most); power += Math.ceil(decades / 6))
    ticks.push(...(decades < 2.5 ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)));
  return { type: 'log', zero: false, nice: false, ticks: ticks.filter((tick) => tick >= least && tick <= most) };
}

/** The trials' values against something else of theirs. `more` may add marks, given the unit of the values. */
function trialChart(
  tuning: Tuning,
  title: string,
  x: Plot.ScaleOptions & { of: (dot: Dot) => number | string },
  more?: { key: Key; marks: (unit: number) => Plot.Markish },
): Markup {
  const { measure, training, best } = tuning;
  const dots = dotsOf(tuning);
  const baseline = training.baseline ?? 0;
  const { unit, name, scale } = scaleFor([baseline, ...dots.map(({ value }) => value)], measure.inSeconds);
  const { of, ...axis } = x;
  const place = { x: of, y: ({ value }: Dot) => value / unit };
  const broken = dots.filter(({ kept }) => !kept);
  const keys = [KEPT, ...(broken.length > 0 ? [BROKEN] : []), WINNER, UNTUNED, ...(more ? [more.key] : [])];
  return chart({ title, subtitle: `${subtitleOf(tuning)}, training part` }, keys, {
    x: { inset: 8, ...axis },
    y: valueAxis(clipped(`${capitalised(measure.label)}${name}`, 60), { ...scale, inset: 6 }),
    marks: [
      Plot.dot(broken, { ...place, symbol: 'times', r: 2.5, stroke: BROKEN.colour }),
      Plot.dot(
        dots.filter(({ kept }) => kept),
        { ...place, r: 2.5, fill: KEPT.colour, fillOpacity: KEPT.opacity },
      ),
      Plot.ruleY([baseline / unit], { stroke: UNTUNED.colour, strokeDasharray: UNTUNED.dash }),
      more?.marks(unit),
      Plot.dot(
        dots.filter(({ number }) => number === best.trial + 1),
        { ...place, r: 5.5, fill: WINNER.colour, stroke: 'white' },
      ),
    ],
  });
}

export function searchChart(tuning: Tuning): Markup {
  const key = { ...lineKey('best so far', 2), dash: 'none' };
  let lowest = Infinity;
  const steps = dotsOf(tuning).flatMap(({ number, value, kept }) => {
    if (kept) lowest = Math.min(lowest, value);
    return lowest < Infinity ? [[number, lowest]] : [];
  });
  const marks = (unit: number): Plot.Markish =>
    lines([{ ...key, points: steps.map(([number, value]) => [number, value / unit]) }], { curve: 'step-after' });
  const x = across('Trial', { ticks: Math.min(6, tuning.trials.length - 1) });
  return trialChart(tuning, 'Each trial in turn', { ...x, of: ({ number }) => number }, { key, marks });
}

export function limitCharts(tuning: Tuning): Markup[] {
  return tuning.training.limits.map((limit, at) => {
    const { allowed } = limit;
    const { label, inSeconds } = figureOf(limit);
    const own = ({ limited = [] }: Dot): number => limited[at];
    const { unit, name, scale } = scaleFor([allowed, ...dotsOf(tuning).map(own)], inSeconds);
    const key = {
      label: `limit, ${inSeconds ? duration(allowed) : numberTick(allowed)}`,
      colour: COLOURS[3],
      dash: 'none',
    };
    const marks = (): Plot.Markish => Plot.ruleX([allowed / unit], { stroke: key.colour, strokeWidth: 2 });
    const x = { ...across(`${capitalised(label)}${name}`, scale), of: (dot: Dot) => own(dot) / unit };
    return trialChart(tuning, `Trials by ${label}`, x, { key, marks });
  });
}

export function parameterChart(tuning: Tuning, searched: Searched): Markup {
  const { name } = searched;
  const title = `Trials by ${name}`;
  const own = ({ params }: Dot): number => Number(params[name]);
  if ('from' in searched) {
    const { from, to, scale } = searched;
    const whole = dotsOf(tuning).every((dot) => Number.isInteger(own(dot)));
    const ticks = scale === 'log' ? logScale(from, to) : { ticks: whole ? Math.min(6, to - from) : 6 };
    return trialChart(tuning, title, { ...across(name, { ...ticks, domain: [from, to] }), of: own });
  }
  const domain = searched.values.map(String);
  const every = Math.ceil(domain.length / MOST_LABELS);
  const ticks = domain.filter((_, at) => at % every === 0);
  const tickFormat = (text: string): string => clipped(text, Math.floor(54 / ticks.length));
  const axis = across(name, { type: 'point', domain, ticks, tickFormat });
  return trialChart(tuning, title, { ...axis, of: ({ params }) => String(params[name]) });
}

export function importanceChart(tuning: Tuning): Markup[] {
  const { importance } = tuning;
  if (!importance) return [];
  const bars = Object.entries(importance.params)
    .sort(([, one], [, other]) => other - one)
    .map(([name, share]) => ({ name, share, colour: COLOURS[0] }))
    .concat({ name: '(noise)', share: importance.noise, colour: BROKEN.colour });
  const longest = Math.min(24, Math.max(...bars.map(({ name }) => name.length)));
  const options: Plot.PlotOptions = {
    height: 50 + 26 * bars.length,
    marginTop: 6,
    marginLeft: 14 + 7 * longest,
    marginRight: 40,
    x: across('Share of the variance', { domain: [0, 1], ticks: 4, grid: true, tickFormat: shareText }),
    y: { label: null, domain: bars.map(({ name }) => name), tickSize: 0, tickFormat: (name) => clipped(name, 24) },
    color: { type: 'identity' },
    marks: [
      Plot.barX(bars, { x: 'share', y: 'name', fill: 'colour' }),
      Plot.text(bars, { x: 'share', y: 'name', text: ({ share }) => shareText(share), textAnchor: 'start', dx: 4 }),
    ],
  };
  return [chart({ title: 'Which parameters matter', subtitle: `${subtitleOf(tuning)}, training part` }, [], options)];
}

/** How much lower the tuned value is, in percent, for an R. */
function lowerBy(ratio: number): number {
  return 100 * (ratio > 0 ? ratio / (1 + ratio) : ratio);
}

export function gainChart(tuning: Tuning): Markup[] {
  const colours = [BROKEN.colour, COLOURS[0]];
  const bars = partsIn(tuning).flatMap(([name, { ratio }], at) =>
    ratio === null ? [] : { name, gain: lowerBy(ratio), colour: colours[at] },
  );
  if (bars.length === 0) return [];
  const { low, high } = trustedEnds(tuning.test.periods);
  const ends = low === null || high === null ? [] : [low, high].map(lowerBy);
  const reach = [0, ...ends, ...bars.map(({ gain }) => gain)];
  const keys = ends.length > 0 ? [{ label: '95% interval over periods', colour: INK, dash: 'none' }] : [];
  const label = `Gain: by how much the ${tuning.measure.label} is lower (%)`;
  const options: Plot.PlotOptions = {
    height: 130,
    marginTop: 6,
    marginLeft: 64,
    x: across(label, { domain: [Math.min(...reach), Math.max(1, ...reach)], nice: true, grid: true }),
    y: { label: null, domain: partsIn(tuning).map(([name]) => name), tickSize: 0, padding: 0.3 },
    color: { type: 'identity' },
    marks: [
      Plot.barX(bars, { x: 'gain', y: 'name', fill: 'colour', fillOpacity: 0.7 }),
      Plot.ruleY(ends.slice(0, 1), { y: () => 'held-out', x1: ends[0], x2: ends[1], strokeWidth: 2, marker: 'tick' }),
      Plot.ruleX([0]),
    ],
  };
  return [chart({ title: 'Training against held-out gain', subtitle: subtitleOf(tuning) }, keys, options)];
}
