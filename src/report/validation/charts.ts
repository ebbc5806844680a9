import * as Plot from '@observablehq/plot';
import { duration } from '../../base/text.ts';
import { type GroupFit, titleOf } from '../../validation/groups.ts';
import type { Sides, Validation } from '../../validation/validate.ts';
import { areaKey, chart, clipped, INK, lineKey, lines, type Series, timeAxis, valueAxis } from '../charts/chart.ts';
import { DURATION_TICKS } from '../charts/run-charts.ts';
import type { Markup } from '../html/markup.ts';

const MOST_BARS = 12;
const SIDES = ['recorded', 'simulated'] as const;
const IDLE = { label: 'idle while jobs waited', colour: INK, opacity: 0.15 };

function labelOf(side: (typeof SIDES)[number], { fitted }: Validation): string {
  return side === 'simulated' && fitted ? 'simulated (fitted)' : side;
}

function subtitleOf({ trace, policy }: Validation): string {
  return `${trace.name} under ${policy.name}`;
}

export function timeCharts(validation: Validation): Markup[] {
  const { timeline, processors, idle } = validation;
  const { from, step } = timeline;
  const span = step * timeline.queued.recorded.length;
  const { unit, x } = timeAxis(span, 'the first submit');
  // A span is drawn at least wide enough to be seen.
  const shades = idle.spans
    .filter(({ start }) => start >= from && start < from + span)
    .map(({ start, duration: length }) =>
      [start - from, start - from + Math.max(length, span / 400)].map((time) => time / unit),
    );
  const draw = (
    title: string,
    label: string,
    curves: Sides<readonly number[]>,
    scale: number,
    rules: number[],
  ): Markup => {
    const series = SIDES.map(
      (side, at): Series => ({
        ...lineKey(labelOf(side, validation), at),
        points: curves[side].map((value, place) => [((place + 0.5) * step) / unit, value * scale]),
      }),
    );
    return chart({ title, subtitle: subtitleOf(validation) }, shades.length > 0 ? [...series, IDLE] : series, {
      x: { ...x, domain: [0, span / unit] },
      y: valueAxis(`${label}, means over ${duration(step)}`),
      marks: [
        Plot.rectX(shades, {
          x1: ([first]) => first,
          x2: ([, last]) => last,
          fill: IDLE.colour,
          fillOpacity: IDLE.opacity,
        }),
        Plot.ruleY(rules, { strokeOpacity: 0.4 }),
        lines(series, { strokeWidth: 1.2 }),
      ],
    });
  };
  return [
    draw('Queue length', 'Waiting jobs', timeline.queued, 1, [0]),
    draw('Utilisation', 'Processors in use (%)', timeline.used, 100 / processors, [0, 100]),
  ];
}

/** The largest unit of which the longest wait has a few. */
function waitUnit(groups: readonly GroupFit[]): [name: string, seconds: number] {
  const most = groups.reduce((longest, { recorded, simulated }) => Math.max(longest, recorded, simulated), 0);
  return most > 3 * 86_400
    ? ['days', 86_400]
    : most > 3 * 3600
      ? ['hours', 3600]
      : most > 180
        ? ['minutes', 60]
        : ['seconds', 1];
}

function barChart(title: string, all: readonly GroupFit[], validation: Validation): Markup[] {
  if (all.length < 2) return [];
  const groups = all.slice(0, MOST_BARS);
  const [unitName, unit] = waitUnit(groups);
  const keys = SIDES.map((side, at) => areaKey(labelOf(side, validation), at));
  const names = groups.map((group) => clipped(titleOf(group), 18));
  const bars = SIDES.map((side, at) =>
    Plot.rect(groups, {
      x1: 0,
      x2: (group: GroupFit) => group[side] / unit,
      y1: (_, row) => row + 0.38 * (at - 1),
      y2: (_, row) => row + 0.38 * at,
      fill: keys[at].colour,
    }),
  );
  return [
    chart({ title, subtitle: subtitleOf(validation) }, keys, {
      height: 56 + 26 * groups.length,
      marginTop: 8,
      marginLeft: 16 + 7 * Math.max(...names.map(({ length }) => length)),
      x: valueAxis(`Mean wait (${unitName})`, { labelAnchor: 'center' }),
      y: { domain: [groups.length - 0.5, -0.5] },
      marks: [Plot.axisY([...names.keys()], { text: names, tickSize: 0, label: null }), bars, Plot.ruleX([0])],
    }),
  ];
}

function weekChart(validation: Validation): Markup[] {
  const { weeks } = validation.by;
  if (weeks.length <= MOST_BARS) return barChart('Mean wait by week', weeks, validation);
  // One bad week would flatten all the others on a linear scale.
  const series = SIDES.map(
    (side, at): Series => ({
      ...lineKey(labelOf(side, validation), at),
      points: weeks.map((week) => [Number(week.name), Math.max(1, week[side])]),
    }),
  );
  const waits = series.flatMap(({ points }) => points.map(([, wait]) => wait ?? 1));
  const least = [...DURATION_TICKS.keys()].findLast((tick) => waits.every((wait) => wait >= tick)) ?? 1;
  const most = waits.reduce((longest, wait) => Math.max(longest, wait), 60 * least);
  const ticks = new Map([...DURATION_TICKS].filter(([tick]) => tick >= least && tick <= most));
  return [
    chart({ title: 'Mean wait by week', subtitle: subtitleOf(validation) }, series, {
      x: { label: 'Week of submit', labelAnchor: 'center', labelArrow: 'none', ticks: 6, tickFormat: String },
      y: { type: 'log', domain: [least, most] },
      marks: [
        Plot.gridY([...ticks.keys()]),
        Plot.axisY([...ticks.keys()], {
          text: [...ticks.values()],
          label: 'Mean wait (log scale)',
          labelArrow: 'none',
        }),
        lines(series),
      ],
    }),
  ];
}

/** By the headings of the tables. */
export function groupCharts(validation: Validation): Record<string, Markup[]> {
  const { partitions, widths, users } = validation.by;
  const title = (noun: string, { length }: readonly GroupFit[]): string =>
    length > MOST_BARS ? `Mean wait of the ${MOST_BARS} ${noun}s with the widest gaps` : `Mean wait by ${noun}`;
  return {
    Partition: barChart(title('partition', partitions), partitions, validation),
    Processors: barChart('Mean wait by processors asked for', widths, validation),
    User: barChart(title('user', users), users, validation),
    Week: weekChart(validation),
  };
}
