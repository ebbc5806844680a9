// A sweep over two things at once: two settings or parameters, or the logs and their cases.
import * as Plot from '@observablehq/plot';
import { flagName } from '../../base/options.ts';
import { FEWEST_PERIODS, hasNoRatio } from '../../experiment/judging/periods.ts';
import { isTooMuch } from '../../experiment/judging/work.ts';
import { settingsAt } from '../../experiment/plan.ts';
import { leftOutInCases } from '../../experiment/ranking.ts';
import { type Comparison, comparisonAt, scoreIn } from '../../experiment/ratios.ts';
import { type Results, runAt } from '../../experiment/results.ts';
import type { Markup } from '../html/markup.ts';
import { ratioText, valueText } from '../verdict.ts';
import { CHARACTER_WIDTH, chart, clipped, type Key, WIDTH } from './chart.ts';

export interface Tile {
  readonly x: string;
  readonly y: string;
  /** Null if a run gave none. */
  readonly value: number | null;
  /** An R that the periods do not tell from 0. */
  readonly unsure: boolean;
}

export interface Grid {
  /** The names of the axes; empty where their ticks say enough. */
  readonly x: string;
  readonly y: string;
  readonly subtitle: string;
  /** R against the baseline, or else the measure itself. */
  readonly ofRatios: boolean;
  readonly tiles: readonly Tile[];
}

interface Point {
  readonly cell: number;
  readonly arm: number;
  readonly values: ReadonlyMap<string, unknown>;
}

/** An arm's settings in a case, by their flags, and its parameters. */
export function valuesAt(results: Results, cell: number, arm: number): Map<string, unknown> {
  const { set, ...settings } = settingsAt(results, cell, arm);
  return new Map<string, unknown>([
    ...Object.entries({ ...settings, ...set }).map(([name, value]) => [flagName(name), value] as const),
    ...Object.entries(results.arms[arm].policy?.params ?? {}).map(
      ([name, value]) => [`parameter ${name}`, value] as const,
    ),
  ]);
}

/** A what-if stands alone, since its baseline does not follow the change. */
export function familyOf({ arms }: Results, arm: number): string {
  return arms[arm].whatIf ? arms[arm].label : arms[arm].family;
}

function groupsBy<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = JSON.stringify([keyOf(item)]);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(item);
  }
  return [...groups.values()];
}

/** A grid for each pair of the most finely swept values, the others standing still; and for each arm over several logs. */
export function gridsOf(results: Results, comparisons: readonly Comparison[]): Grid[] {
  const { arms, cells, logs } = results;
  const gridOf = (
    names: Pick<Grid, 'x' | 'y' | 'subtitle'>,
    placed: readonly (Point & Pick<Tile, 'x' | 'y'>)[],
  ): Grid => {
    const ofRatios = placed.some(({ arm }) => arm > 0);
    const tiles = placed.map(({ cell, arm, x, y }): Tile => {
      const { measures } = runAt(results, { cell, arm, replication: 0 });
      const isBehind = !ofRatios && isTooMuch(leftOutInCases(results)[cell]);
      if (!measures || isBehind) return { x, y, value: null, unsure: false };
      const against = comparisonAt(results, comparisons, cell, arm);
      if (!against) return { x, y, value: ofRatios ? 0 : scoreIn(measures).groups[0].value, unsure: false };
      const [{ ratio, periods }] = against.groups;
      return {
        x,
        y,
        value: hasNoRatio(periods) ? null : ratio,
        unsure: periods.count < FEWEST_PERIODS || periods.verdict === 'not distinguishable',
      };
    });
    return { ...names, ofRatios, tiles };
  };
  const points = cells.flatMap((_, cell) =>
    arms.map((_arm, arm) => ({ cell, arm, values: valuesAt(results, cell, arm) })),
  );
  const families = groupsBy(points, ({ cell, arm }) => [cells[cell].log, cells[cell].variant, familyOf(results, arm)]);
  const settings = families.flatMap((family) => {
    const names = [...family[0].values.keys()]
      .map((name) => ({ name, count: new Set(family.map(({ values }) => String(values.get(name)))).size }))
      .filter(({ count }) => count > 1)
      .sort((one, other) => other.count - one.count)
      .map(({ name }) => name);
    // A page has more room down than across.
    const [y, x, ...rest] = names;
    if (x === undefined) return [];
    const short = (name: string): string => name.replace('parameter ', '');
    return groupsBy(family, ({ values }) => rest.map((name) => values.get(name))).map((plane) => {
      const [{ cell, arm, values }] = plane;
      const { log, variant } = cells[cell];
      const held = rest.map((name) => `${short(name)} ${values.get(name)}`);
      const subtitle = [familyOf(results, arm), logs[log].label, variant ?? [], held].flat().join(', ');
      const placed = plane.map((one) => ({ ...one, x: String(one.values.get(x)), y: String(one.values.get(y)) }));
      return gridOf({ x: short(x), y: short(y), subtitle }, placed);
    });
  });
  const overLogs = (logs.length > 1 && cells.length > logs.length ? groupsBy(points, ({ arm }) => arm) : []).map(
    (own) =>
      gridOf(
        { x: '', y: '', subtitle: arms[own[0].arm].label },
        own.map((one) => {
          const { log, label } = cells[one.cell];
          return { ...one, x: logs[log].label, y: label.slice(logs[log].label.length + 2) || 'as it is' };
        }),
      ),
  );
  return [...settings, ...overLogs].sort((one, other) => Number(other.ofRatios) - Number(one.ofRatios));
}

const [BETTER, WORSE, NEUTRAL] = [
  [0, 114, 178],
  [213, 94, 0],
  [246, 247, 248],
];

/** Dark text can still be read on it. */
const DEEPEST = 0.75;

function tint(colour: readonly number[], strength: number): string {
  return `rgb(${NEUTRAL.map((from, at) => Math.round(from + (colour[at] - from) * strength))})`;
}

/** Both scales are logarithmic, so that halving and doubling are as strong as each other. */
function shading({ measure }: Results, { ofRatios, tiles }: Grid) {
  const values = tiles.flatMap(({ value }) => value ?? []).sort((one, other) => one - other);
  const [least, most] = [values[0], values[values.length - 1]];
  const size = (value: number): number =>
    ofRatios || least <= 0 ? Math.log1p(Math.abs(value)) : Math.log(value / least);
  // Differences of a few percent stay pale.
  const reach = Math.max(size(least), size(most), Math.log(1.25));
  const colour = (value: number): string =>
    tint(ofRatios && value > 0 ? BETTER : WORSE, (DEEPEST * size(value)) / reach);
  const text = (value: number): string => (ofRatios ? ratioText(value) : valueText(measure, value));
  const keys: Key[] = ofRatios
    ? [
        ...(most > 0 ? [{ label: `${text(most)}: better`, colour: colour(most) }] : []),
        ...(least < 0 ? [{ label: `${text(least)}: worse`, colour: colour(least) }] : []),
      ]
    : [
        { label: `lowest: ${text(least)}`, colour: colour(least) },
        { label: `highest: ${text(most)}`, colour: colour(most) },
      ];
  return { colour, text, keys };
}

/** Numbers go in order; other values stay as the sweep gave them. */
function domainOf(labels: readonly string[]): string[] {
  const distinct = [...new Set(labels)];
  return distinct.some((label) => Number.isNaN(Number(label)))
    ? distinct
    : distinct.sort((one, other) => Number(one) - Number(other));
}

export function heatMap(results: Results, grid: Grid): Markup[] {
  const { tiles, ofRatios } = grid;
  const known = tiles.flatMap(({ value, ...tile }) => (value === null ? [] : { ...tile, value }));
  if (known.length === 0) return [];
  const { colour, text, keys } = shading(results, grid);
  const [xs, ys] = [domainOf(tiles.map(({ x }) => x)), domainOf(tiles.map(({ y }) => y))];
  const longest = (labels: readonly string[]): number => labels.reduce((most, { length }) => Math.max(most, length), 0);
  const marginLeft = Math.round(14 + Math.min(30, longest(ys)) * (CHARACTER_WIDTH - 0.7) + (grid.y ? 20 : 0));
  const [width, height] = [(WIDTH - marginLeft - 4) / xs.length, Math.max(2, Math.min(26, 520 / ys.length))];
  const labelOf = ({ value, unsure }: (typeof known)[number]): string => (unsure ? `(${text(value)})` : text(value));
  const written = height >= 13 && longest(known.map(labelOf)) * 5.6 < width;
  const every = (labels: readonly string[], step: number): string[] =>
    labels.filter((_, at) => at % Math.ceil(step) === 0);
  const across = grid.x ? Math.min(12, longest(xs)) : Math.max(6, Math.floor(width / CHARACTER_WIDTH));
  const axis = { labelAnchor: 'center', tickSize: 0, padding: 0.04, round: false } as const;
  const what = ofRatios ? 'R' : results.measure.label[0].toUpperCase() + results.measure.label.slice(1);
  const unsure = known.filter((tile) => tile.unsure);
  const doubt = { label: `${written ? '( )' : '×'} no clear difference`, colour: 'none' };
  const gap = { label: '- not comparable, or no value', colour: 'none' };
  const baseline = { label: `against ${results.arms[0].label}`, colour: 'none' };
  const marginBottom = grid.x ? 38 : 22;
  return [
    chart(
      {
        title: `${what} by ${grid.x ? `${grid.y} and ${grid.x}` : 'case and log'}`,
        subtitle: `${grid.subtitle}${ofRatios ? `, by ${results.measure.label}` : ''}`,
      },
      [
        ...keys,
        ...(unsure.length > 0 ? [doubt] : []),
        ...(known.length < tiles.length ? [gap] : []),
        ...(ofRatios ? [baseline] : []),
      ],
      {
        ...{
          height: Math.round(4 + marginBottom + height * ys.length),
          marginLeft,
          marginRight: 4,
          marginTop: 4,
          marginBottom,
        },
        x: {
          ...{ ...axis, type: 'band', domain: xs, label: clipped(grid.x, 40) || null },
          ...{ ticks: every(xs, (across * CHARACTER_WIDTH) / width), tickFormat: (x: string) => clipped(x, across) },
        },
        y: {
          ...{ ...axis, type: 'band', domain: ys, label: clipped(grid.y, 40) || null },
          ...{ ticks: every(ys, 13 / height), tickFormat: (y: string) => clipped(y, 30) },
        },
        color: { type: 'identity' },
        marks: [
          Plot.cell(known, {
            ...{ x: 'x', y: 'y', fill: ({ value }) => colour(value) },
            title: (tile) => `${clipped(tile.y, 60)}, ${clipped(tile.x, 60)}: ${labelOf(tile)}`,
          }),
          written
            ? Plot.text(known, { x: 'x', y: 'y', text: labelOf, fontSize: 11 })
            : Plot.text(unsure, { x: 'x', y: 'y', text: () => '×', fontSize: Math.min(11, height + 2) }),
          Plot.text(
            tiles.filter(({ value }) => value === null),
            { x: 'x', y: 'y', text: () => '-' },
          ),
        ],
      },
    ),
  ];
}
