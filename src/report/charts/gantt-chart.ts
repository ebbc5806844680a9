// Which jobs ran where, in a window of one run.
import * as Plot from '@observablehq/plot';
import { counted, duration } from '../../base/text.ts';
import { classLabel } from '../../workload/workload.ts';
import type { Markup } from '../html/markup.ts';
import { FreeProcessors, type Ranges } from '../jobs/processor-ids.ts';
import { areaKey, CHARACTER_WIDTH, chart, clipped, timeAxis, valueAxis } from './chart.ts';
import { NodeLanes } from './lanes.ts';
import type { Drawn } from './run-charts.ts';

const OUT_OF_USE = { label: 'out of use', colour: '#c9cfd6' };
const LONGEST_NAME = 18;
const NODES_HEIGHT = 340;

/** The lines between nodes, and the names of their bands in place of an axis of numbers. */
function nodeAxis(lanes: NodeLanes): Plot.PlotOptions {
  const named = lanes.labelled(NODES_HEIGHT, 13);
  const names = named.map(({ label }) => clipped(label, LONGEST_NAME));
  const edges = lanes.marks.filter(({ from, until }) => ((until - from) * NODES_HEIGHT) / lanes.size > 3);
  return {
    height: NODES_HEIGHT + 64,
    marginLeft: Math.round(12 + Math.max(...names.map(({ length }) => length)) * CHARACTER_WIDTH),
    y: { domain: [0, lanes.size] },
    marks: [
      Plot.ruleY(lanes.seams(NODES_HEIGHT, 4), { strokeOpacity: 0.15, strokeWidth: 0.5 }),
      Plot.ruleY([0, ...edges.map(({ until }) => until)], { strokeOpacity: 0.7, strokeWidth: 0.7, insetLeft: -5 }),
      Plot.axisY(
        named.map(({ from, until }) => (from + until) / 2),
        { text: names, tickSize: 0, tickPadding: 7, label: 'CPUs by node', labelArrow: 'none' },
      ),
    ],
  };
}

/** Processors are interchangeable, in a pool or in a node, so each run is drawn on the lowest that are free. */
export function ganttChart(subtitle: string, { label, measures, detail: { gantt, timeline } }: Drawn): Markup {
  const { from, until, runs, leftOut, bands, outages = [], legend } = gantt;
  const { unit, x } = timeAxis(until - from, `${duration(from - timeline.from)} after the first submit`);
  const keys = (legend?.labels.map((name) => clipped(name, LONGEST_NAME)) ?? measures.classes.map(classLabel)).map(
    (name, at) => areaKey(name, at),
  );
  const drawn = legend ? keys.filter((_, at) => runs.some(({ colour }) => colour === at)) : keys;
  const lanes = bands && new NodeLanes(bands);
  const placed = ({ start, end }: { start: number; end: number }, ranges: Ranges) => {
    const [x1, x2] = [Math.max(from, start), Math.min(until, end)].map((time) => (time - from) / unit);
    return ranges.map(([y1, y2]) => ({ x1, x2, y1, y2 }));
  };
  const free = new FreeProcessors(Infinity);
  let running: { end: number; ranges: Ranges }[] = [];
  const boxes = runs.flatMap((run) => {
    for (const { end, ranges } of running) if (end <= run.start) free.release(ranges);
    const ranges = lanes ? lanes.take(free, run.shares ?? []) : free.take(run.procs);
    running = [...running.filter(({ end }) => end > run.start), { end: run.end, ranges }];
    const where = run.nodes ? ` on ${clipped(run.nodes, 100)}` : '';
    const title = `Job ${clipped(run.job, 40)}: ${counted(run.procs, 'processor')}${where} for ${duration(run.end - run.start)} (${run.fate})`;
    const look = { title, fill: keys[run.colour ?? run.class].colour, pale: run.fate === 'backfill' };
    return placed(run, ranges).map((box) => ({ ...box, ...look }));
  });
  const gaps = outages.flatMap((outage) => placed(outage, lanes?.whole(outage.shares) ?? []));
  const backfilled = boxes.some(({ pale }) => pale)
    ? [{ label: 'paler: backfilled', colour: drawn[drawn.length - 1].colour, opacity: 0.5 }]
    : [];
  const note =
    runs.length === 0
      ? ' (no job runs in this window)'
      : leftOut > 0
        ? ` (less the ${counted(leftOut, 'smallest job')})`
        : '';
  const corners = { x1: 'x1', x2: 'x2', y1: 'y1', y2: 'y2' };
  const { marks = [], ...axis } = lanes
    ? nodeAxis(lanes)
    : {
        height: 280,
        y: valueAxis('Processors', { nice: false, grid: false }),
        marks: [Plot.ruleY([0, measures.processors], { strokeOpacity: 0.4 })],
      };
  return chart(
    {
      title: `Gantt chart under ${label}${legend ? `, by ${legend.noun}` : ''}`,
      subtitle: clipped(subtitle, 72 - note.length) + note,
    },
    [...drawn, ...backfilled, ...(gaps.length > 0 ? [OUT_OF_USE] : [])],
    {
      ...axis,
      x: { ...x, domain: [0, (until - from) / unit] },
      color: { type: 'identity' },
      opacity: { type: 'identity' },
      marks: [
        Plot.rect(gaps, { ...corners, fill: OUT_OF_USE.colour }),
        Plot.rect(boxes, {
          ...corners,
          fill: 'fill',
          fillOpacity: ({ pale }) => (pale ? 0.5 : 1),
          stroke: '#fff',
          strokeWidth: boxes.length > 600 || lanes ? 0.1 : 0.4,
          title: 'title',
        }),
        ...marks,
      ],
    },
  );
}
