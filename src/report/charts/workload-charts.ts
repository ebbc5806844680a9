// Charts of a log's own jobs.
import * as Plot from '@observablehq/plot';
import type { Profile } from '../../workload/profile.ts';
import { classLabel } from '../../workload/workload.ts';
import type { Markup } from '../html/markup.ts';
import {
  areaKey,
  chart,
  INK,
  type Key,
  lineKey,
  lines,
  numberTick,
  type Series,
  stacked,
  timeAxis,
  valueAxis,
} from './chart.ts';

type Batch = Profile['batches'][number];

export function workloadCharts(
  subtitle: string,
  { weeklyArrivals, batches, classes, span, estimate }: Profile,
): Markup[] {
  const weekly = areaKey('jobs submitted', 0);
  const arrivals = chart({ title: 'Arrivals', subtitle }, [weekly], {
    x: {
      label: 'Weeks since the first submit',
      labelAnchor: 'center',
      labelArrow: 'none',
      ticks: 6,
      tickFormat: numberTick,
    },
    y: valueAxis('Jobs a week'),
    marks: [
      Plot.rectY(weeklyArrivals, {
        x1: (_, week) => week,
        x2: (_, week) => week + 1,
        y: (jobs) => jobs,
        fill: weekly.colour,
      }),
      Plot.ruleY([0]),
    ],
  });
  if (batches.length < 2) return [arrivals];

  const { unit, x } = timeAxis(span, 'the first submit');
  const track = (key: Key, read: (batch: Batch) => number | null): Series => ({
    ...key,
    points: batches.map((batch) => [(batch.submit - batches[0].submit) / unit, read(batch)]),
  });
  const byClass = (field: 'mean' | 'cv'): Series[] => [
    track({ label: 'all jobs', colour: INK, dash: 'none' }, ({ run }) => run[field] || null),
    ...classes.map((bounds, at) =>
      track(lineKey(`run ${classLabel(bounds)}`, at), (batch) => batch.classes[at][field] || null),
    ),
  ];
  const lineChart = (title: string, series: Series[], y: Plot.ScaleOptions): Markup =>
    chart({ title: `${title}, for each 1,000 jobs`, subtitle }, series, {
      x,
      y,
      marks: lines(series, { strokeWidth: 1.2 }),
    });
  const shares = classes.map((bounds, at) =>
    track(areaKey(`run ${classLabel(bounds)}`, at), (batch) => (100 * batch.classes[at].jobs) / batch.run.jobs),
  );
  const toTheEnd = ({ points, ...key }: Series): Series => ({
    ...key,
    points: [...points, [span / unit, points[points.length - 1][1]]],
  });
  const means = byClass('mean');
  const exponents = means.flatMap(({ points }) =>
    points.flatMap(([, mean]) => (mean ? Math.floor(Math.log10(mean)) : [])),
  );
  const present = [...new Set(exponents.length > 0 ? exponents : [0])];
  const ticks = Array.from({ length: Math.max(...present) - Math.min(...present) + 2 }, (_, at) =>
    Number(`1e${Math.min(...present) + at}`),
  );
  const decades = {
    type: 'log',
    zero: false,
    nice: false,
    domain: [ticks[0], ticks[ticks.length - 1]],
    ticks,
  } as const;
  const asked = [
    track(lineKey('mean run time', 0), ({ run }) => run.mean),
    track(lineKey('mean estimate', 1), ({ meanEstimate }) => meanEstimate),
  ];
  return [
    arrivals,
    chart({ title: 'Share of each class, for each 1,000 jobs', subtitle }, shares, {
      x,
      y: valueAxis('Jobs (%)', { domain: [0, 100] }),
      marks: stacked(shares.map(toTheEnd)),
    }),
    lineChart('Mean run time', means, valueAxis('Seconds (log scale)', decades)),
    lineChart('Variation of run time', byClass('cv'), valueAxis('Standard deviation over mean')),
    ...(estimate.jobs > 0 ? [lineChart('Estimates and run times', asked, valueAxis('Seconds'))] : []),
  ];
}
