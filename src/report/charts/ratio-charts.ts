// Charts of the ratio R.
import * as Plot from '@observablehq/plot';
import { grouped } from '../../base/text.ts';
import { ratioOf } from '../../experiment/interval.ts';
import { ALL_JOBS } from '../../experiment/judging/jobs.ts';
import { hasNoRatio } from '../../experiment/judging/periods.ts';
import { batchesAlign, type Comparison, type GroupRatio, groupsOf } from '../../experiment/ratios.ts';
import { detailAt, type Results, runAt } from '../../experiment/results.ts';
import type { Store } from '../../experiment/store.ts';
import type { Markup } from '../html/markup.ts';
import { ratioText, trustedEnds } from '../verdict.ts';
import {
  areaKey,
  chart,
  clipped,
  INK,
  type Key,
  lineKey,
  lines,
  MOST_SERIES,
  numberTick,
  type Series,
  timeAxis,
  valueAxis,
} from './chart.ts';
import { familyOf, valuesAt } from './heat-maps.ts';

const AXIS_LABELS: Record<string, string> = {
  load: "Load, as a multiple of the log's arrival rate",
  'high-priority': 'Share of jobs at high priority',
  reservations: 'Share of jobs that reserve',
  'reservation-lead': 'Mean lead of a reservation (s)',
  'trial-above': 'Estimate above which a job gets a trial (s)',
  'trial-length': 'Length of a trial (s)',
};

/** A smaller last batch would be mostly noise, and could set the scale. */
const FEWEST_IN_BATCH = 100;

/** Runs that were stored without periods show their replications' R, which is what that interval is around. */
function shown({ ratio, interval, periods }: GroupRatio): number | null {
  if (hasNoRatio(periods)) return null;
  return periods.count > 0 ? ratio : (interval?.ratio ?? ratio);
}

function bandOf({ interval, periods }: GroupRatio): { low?: number; high?: number } {
  const { low, high } = periods.count > 0 || periods.voided ? trustedEnds(periods) : (interval ?? periods);
  return low === null || high === null ? {} : { low, high };
}

/** What the legend calls the intervals, if there are any. */
function bandLabel(groups: readonly GroupRatio[]): string | undefined {
  const banded = groups.find((group) => bandOf(group).low !== undefined);
  return banded && `95% interval over ${banded.periods.count > 0 ? 'periods' : 'replications'}`;
}

/** R has a long tail, so beyond a few it is drawn on a scale that is linear near 0 and logarithmic further out. */
function ratioAxis({ arms }: Results, values: readonly (number | null | undefined)[]): Plot.ScaleOptions {
  const known = values.filter((value) => typeof value === 'number');
  const [low, high] = [
    known.reduce((one, other) => Math.min(one, other), 0),
    known.reduce((one, other) => Math.max(one, other), 0),
  ];
  const label = `R, above 0 if better than ${arms[0].label.length > 24 ? 'the baseline' : arms[0].label}`;
  if (high - low < 6) return valueAxis(label, { domain: high > low ? [low, high] : [-1, 1] });
  const marks = high - low > 300 ? [10, 100, 1000, 10_000] : [1, 3, 10, 30, 100];
  const ticks = [0, ...marks, ...marks.map((mark) => -mark)].filter((tick) => tick >= low && tick <= high);
  return valueAxis(`${label} (log-like scale)`, { type: 'symlog', domain: [low, high], nice: false, ticks });
}

function extremes(groups: readonly GroupRatio[]): (number | null | undefined)[] {
  return groups.flatMap((group) => [shown(group), bandOf(group).low, bandOf(group).high]);
}

/** A line of R against each setting or parameter that takes several numbers while everything else stands still. */
export function sweptCharts(results: Results, comparisons: readonly Comparison[]): Markup[] {
  const { cells, logs } = results;
  const points = comparisons.map(({ cell, arm, groups }) => ({
    log: cells[cell].log,
    family: familyOf(results, arm),
    arm,
    groups,
    values: valuesAt(results, cell, arm),
  }));
  const names = [...new Set(['load', ...points.flatMap(({ values }) => [...values.keys()])])];
  return names.flatMap((name) =>
    logs.flatMap(({ label }, log) => {
      const tracks = new Map<string, typeof points>();
      for (const point of points.filter((one) => one.log === log && typeof one.values.get(name) === 'number')) {
        const key = JSON.stringify([
          point.family,
          [...point.values].filter(([other, value]) => other !== name && value !== undefined),
        ]);
        tracks.set(key, [...(tracks.get(key) ?? []), point]);
      }
      const varied = [...tracks.values()].filter(
        (track) => new Set(track.map(({ values }) => values.get(name))).size > 1,
      );
      if (varied.length === 0) return [];
      const differing = names.filter(
        (other) => other !== name && new Set(varied.map(([{ values }]) => String(values.get(other)))).size > 1,
      );
      // A single line leaves room for its classes.
      const wanted =
        varied.length === 1
          ? varied[0][0].groups.map(({ group }) => ({ track: varied[0], group, label: group }))
          : varied.map((track) => {
              const [{ family, values }] = track;
              const rest = differing
                .filter((other) => values.has(other))
                .map((other) => `${other.replace('parameter ', '')} ${values.get(other)}`);
              return { track, group: ALL_JOBS, label: [family, ...rest].join(', ') };
            });
      // A policy keeps the colour that it has in the other charts, if it has only one line here.
      const armsDrawn = varied.map(([{ arm }]) => arm);
      const byArm = new Set(armsDrawn.map((arm) => arm % MOST_SERIES)).size === varied.length;
      const drawn = wanted.slice(0, MOST_SERIES).map(({ track, group, label: key }, at) => ({
        key:
          varied.length > 1
            ? lineKey(key, byArm ? armsDrawn[at] : at)
            : at === 0
              ? { label: key, colour: INK, dash: 'none' }
              : lineKey(key, at - 1),
        samples: track
          .flatMap(({ values, groups }) =>
            groups.filter((one) => one.group === group).map((one) => ({ x: Number(values.get(name)), ...one })),
          )
          .sort((one, other) => one.x - other.x),
      }));
      const subtitle = `${label}${varied.length === 1 ? `, ${varied[0][0].family}` : ''}${wanted.length > MOST_SERIES ? ` (${MOST_SERIES} of ${wanted.length} lines)` : ''}`;
      return sweptChart(results, name, subtitle, drawn);
    }),
  );
}

function sweptChart(
  results: Results,
  name: string,
  subtitle: string,
  drawn: { key: Key; samples: (GroupRatio & { x: number })[] }[],
): Markup {
  const series = drawn.map(
    ({ key, samples }): Series => ({ ...key, points: samples.map((sample) => [sample.x, shown(sample)]) }),
  );
  const bands = drawn.map(({ key, samples }) =>
    Plot.areaY(samples, {
      x: 'x',
      y1: (sample) => bandOf(sample).low,
      y2: (sample) => bandOf(sample).high,
      fill: key.colour,
      fillOpacity: 0.15,
    }),
  );
  const tried = [...new Set(drawn.flatMap(({ samples }) => samples.map(({ x }) => x)))].sort(
    (one, other) => one - other,
  );
  const room = (tried[tried.length - 1] - tried[0]) / 9;
  const apart = tried.every((x, at) => at === 0 || x - tried[at - 1] >= room);
  const band = bandLabel(drawn.flatMap(({ samples }) => samples));
  return chart(
    { title: `R against ${name}`, subtitle: `${subtitle}, by ${results.measure.label}` },
    [...series, ...(band ? [{ label: band, colour: INK, opacity: 0.15 }] : [])],
    {
      x: {
        label: AXIS_LABELS[name] ?? name,
        ...{
          labelAnchor: 'center',
          labelArrow: 'none',
          inset: 10,
          ticks: tried.length <= 4 && apart ? tried : 5,
          tickFormat: numberTick,
        },
      },
      y: ratioAxis(results, extremes(drawn.flatMap(({ samples }) => samples))),
      marks: [Plot.ruleY([0]), band ? bands : [], lines(series, { marker: 'circle' })],
    },
  );
}

const MOST_TERM_BARS = 8;

/** A chart for each of the site's terms. The comparisons are those of one cell. */
export function termCharts(results: Results, comparisons: readonly Comparison[]): Markup[] {
  const terms = new Map(comparisons.flatMap(({ costs }) => costs?.terms ?? []).map((term) => [term.key, term]));
  return [...terms.values()].map(({ key, noun, count, groups: largest }) => {
    const names = largest.slice(0, MOST_TERM_BARS).map(({ group }) => group);
    const narrowed = comparisons.map((one) => {
      const own = one.costs?.terms.find((term) => term.key === key)?.groups ?? [];
      return {
        ...one,
        groups: own.flatMap((group) => (names.includes(group.group) ? { ...group, interval: null } : [])),
      };
    });
    return groupChart(
      results,
      narrowed,
      `${noun}${count > names.length ? ` (the ${names.length} of ${grouped(count)} with most jobs)` : ''}`,
    );
  });
}

/** The comparisons are those of one cell. */
export function groupChart(
  results: Results,
  comparisons: readonly Comparison[],
  by = 'class of estimate and by priority',
): Markup {
  const names = [
    ...new Set(comparisons.flatMap(({ groups }) => groups.flatMap(({ group, jobs }) => (jobs > 0 ? group : [])))),
  ];
  const thickness = 0.76 / comparisons.length;
  const keys = comparisons.map(({ arm }) => areaKey(results.arms[arm].label, arm));
  const bars = comparisons.flatMap(({ groups }, at) =>
    groups.flatMap((group) => {
      const value = shown(group);
      return value === null || group.jobs === 0
        ? []
        : { ...group, value, colour: keys[at].colour, y: names.indexOf(group.group) - 0.38 + thickness * (at + 0.5) };
    }),
  );
  const { label, ...x } = ratioAxis(results, extremes(bars));
  const band = bandLabel(bars);
  return chart(
    {
      title: `R by ${by}`,
      subtitle: `${results.cells[comparisons[0].cell].label}, by ${results.measure.label}`,
    },
    [...keys, ...(band ? [{ label: band, colour: INK, dash: 'none' }] : [])],
    {
      ...{ height: 46 + names.length * (10 + 15 * comparisons.length), marginLeft: 122, marginRight: 52, marginTop: 6 },
      x: { ...x, label, labelAnchor: 'center' },
      y: {
        domain: [names.length - 0.5, -0.5],
        ticks: [...names.keys()],
        tickFormat: (at: number) => clipped(names[at], 17),
        tickSize: 0,
        label: null,
      },
      color: { type: 'identity' },
      marks: [
        Plot.rect(bars, {
          x1: 0,
          x2: 'value',
          y1: ({ y }) => y - thickness * 0.45,
          y2: ({ y }) => y + thickness * 0.45,
          fill: 'colour',
        }),
        band
          ? Plot.ruleY(bars, {
              y: 'y',
              x1: (bar) => bandOf(bar).low,
              x2: (bar) => bandOf(bar).high,
              strokeWidth: 1.5,
            })
          : null,
        Plot.text(bars, {
          y: 'y',
          text: ({ value }) => ratioText(value),
          frameAnchor: 'right',
          textAnchor: 'end',
          dx: 50,
        }),
        Plot.ruleX([0]),
      ],
    },
  );
}

/** A strip for all jobs, for each class and for each priority. The comparisons are those of one cell. */
export function batchChart(results: Results, store: Store, comparisons: readonly Comparison[]): Markup[] {
  const [{ cell }] = comparisons;
  const baseline = (detailAt(results, store, cell, 0)?.batches ?? []).filter(
    ({ jobs: [all] }, at, { length }) => at < length - 1 || all >= FEWEST_IN_BATCH,
  );
  const { measures } = runAt(results, { cell, arm: 0, replication: 0 });
  const aligned = comparisons.filter(
    ({ arm, groups: [all] }) => shown(all) !== null && batchesAlign(results, cell, arm),
  );
  if (!measures || baseline.length < 2 || aligned.length === 0) return [];
  const groups = [...groupsOf(measures).keys()];
  const origin = baseline[0].submit;
  const { unit, x } = timeAxis(baseline[baseline.length - 1].submit - origin, 'the first measured submit');
  const tracks = aligned.map(({ arm }) => {
    const own = detailAt(results, store, cell, arm)?.batches ?? [];
    const samples = groups.flatMap((group, at) =>
      baseline.map(({ submit, meanSlowdown }, batch) => ({
        group,
        x: (submit - origin) / unit,
        y: ratioOf(meanSlowdown[at], own[batch]?.meanSlowdown[at]),
      })),
    );
    return { key: { ...lineKey(results.arms[arm].label, arm), dash: 'none' }, samples };
  });
  const y = ratioAxis(
    results,
    tracks.flatMap(({ samples }) => samples.map((sample) => sample.y)),
  );
  // A strip has room for 0 and for one round tick on the side that reaches further.
  const [low, high] = y.domain as [number, number];
  const reach = high >= -low ? high : low;
  const power = 10 ** Math.floor(Math.log10(Math.abs(reach)));
  const ticks = [0, Math.trunc(reach / power) * power];
  return [
    chart(
      { title: 'R for each 1,000 jobs', subtitle: `${results.cells[cell].label}, by mean slowdown` },
      tracks.map(({ key }) => key),
      {
        height: 64 + groups.length * 62,
        x,
        y: { ...y, ticks },
        fy: { domain: groups, axis: null, padding: 0.22 },
        marks: [
          Plot.ruleY([0], { strokeOpacity: 0.6 }),
          tracks.map(({ key, samples }) =>
            Plot.line(samples, { x: 'x', y: 'y', fy: 'group', stroke: key.colour, strokeWidth: 1.2 }),
          ),
          Plot.text(groups, { fy: (group) => group, frameAnchor: 'top-right', dy: -9, fill: '#515a66' }),
        ],
      },
    ),
  ];
}
