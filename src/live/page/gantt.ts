// The moving Gantt chart: time across, processors up, and the present a little left of the middle.
import { counted, duration, grouped } from '../../base/text.ts';
import type { Box, View } from '../view.ts';
import { colourOf, surface, write } from './dom.ts';

interface Hit {
  readonly box: Box;
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

const MARGIN = { left: 46, right: 4, top: 20, bottom: 20 };
const TICK_SECONDS = [60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800];
const KINDS = {
  run: 'started',
  backfill: 'backfilled',
  lost: 'work lost',
  slot: 'holds a slot',
  reservation: 'reservation',
};

export class Gantt {
  private readonly canvas: HTMLCanvasElement;
  private hits: Hit[] = [];

  constructor(canvas: HTMLCanvasElement, choose: (job: string) => void) {
    this.canvas = canvas;
    canvas.addEventListener('click', (event) => {
      const box = this.boxAt(event);
      if (box) choose(box.job);
    });
    canvas.addEventListener('mousemove', (event) => {
      const box = this.boxAt(event);
      canvas.style.cursor = box ? 'pointer' : '';
      canvas.title = box ? describe(box) : '';
    });
  }

  draw({ time, from, until, boxes, capacity, partial }: View, origin: number, chosen: string | undefined): void {
    const { pen, width, height } = surface(this.canvas);
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    const size = capacity.reduce((most, step) => Math.max(most, step.processors), 1);
    const x = (when: number): number =>
      MARGIN.left + ((Math.min(until, Math.max(from, when)) - from) / (until - from)) * (right - MARGIN.left);
    // On a large machine each row of pixels shows one of the many processors that share it.
    const y = (processors: number): number =>
      Math.round(bottom - (Math.min(size, processors) / size) * (bottom - MARGIN.top));

    pen.fillStyle = '#f3f5f7';
    pen.fillRect(x(time), MARGIN.top, right - x(time), bottom - MARGIN.top);
    const step = TICK_SECONDS.find((seconds) => (until - from) / seconds < width / 95) ?? until - from;
    for (let tick = origin + Math.ceil(Math.max(0, from - origin) / step) * step; tick < until; tick += step) {
      pen.fillStyle = '#e1e5e9';
      pen.fillRect(Math.round(x(tick)), MARGIN.top, 1, bottom - MARGIN.top + 4);
      if (x(tick) < width - 28) write(pen, duration(tick - origin), x(tick), bottom + 12, 'center');
    }

    this.hits = boxes
      .flatMap((box) =>
        box.ranges.map(([low, high]) => ({
          box,
          left: x(box.start),
          right: Math.max(x(box.end), x(box.start) + 1.5),
          top: y(high),
          bottom: y(low),
        })),
      )
      .filter((hit) => hit.bottom > hit.top);
    for (const hit of this.hits) drawBox(pen, hit, x(time), hit.box.job === chosen && hit.box.jobs === 1);
    for (const [at, { time: start, processors }] of capacity.entries()) {
      const [left, end] = [x(start), x(capacity[at + 1]?.time ?? until)];
      pen.fillStyle = '#b4bbc3cc';
      pen.fillRect(left, y(size), end - left, y(processors) - y(size));
      if (end - left > 50 && y(processors) - y(size) > 14)
        write(pen, 'unavailable', (left + end) / 2, (y(size) + y(processors)) / 2, 'center', '#1c2128');
    }

    pen.fillStyle = '#1c2128';
    pen.fillRect(x(time) - 1, MARGIN.top - 4, 2, bottom - MARGIN.top + 4);
    pen.fillRect(MARGIN.left, bottom, right - MARGIN.left, 1);
    write(pen, 'now', x(time), 8, 'center', '#1c2128');
    write(pen, 'Processors', 0, 8, 'left');
    write(pen, partial ? 'the plan (too many jobs to draw all)' : 'the plan', right, 8, 'right');
    for (const mark of [0, Math.round(size / 2), size])
      write(pen, grouped(mark), MARGIN.left - 6, y(mark) + (mark === size ? 5 : 0), 'right');
  }

  private boxAt({ offsetX: x, offsetY: y }: MouseEvent): Box | undefined {
    return this.hits.findLast(
      ({ left, right, top, bottom }) => x >= left - 1 && x <= right + 1 && y >= top && y <= bottom,
    )?.box;
  }
}

function describe({ job, jobs, ranges, kind }: Box): string {
  const processors = counted(
    ranges.reduce((sum, [low, high]) => sum + high - low, 0),
    'processor',
  );
  return `Job ${job}${jobs > 1 ? ` and ${grouped(jobs - 1)} like it` : ''}: ${processors}, ${KINDS[kind]}`;
}

/** The part of a run that lies ahead is only expected, and is drawn faint. */
function drawBox(
  pen: CanvasRenderingContext2D,
  { box, left, right, top, bottom }: Hit,
  now: number,
  chosen: boolean,
): void {
  const [width, height] = [right - left, bottom - top];
  const held = box.kind === 'slot' || box.kind === 'reservation';
  const gap = height > 3 && width > 3 ? 0.5 : 0;
  pen.save();
  pen.fillStyle = held ? '#fff' : box.kind === 'lost' ? '#8a939e' : colourOf(box.class);
  pen.globalAlpha = held ? 0.9 : 0.22;
  pen.fillRect(left + gap, top + gap, width - 2 * gap, height - 2 * gap);
  pen.globalAlpha = box.kind === 'backfill' ? 0.42 : 1;
  if (!held) pen.fillRect(left + gap, top + gap, Math.max(0, Math.min(right, now) - left - 2 * gap), height - 2 * gap);
  pen.globalAlpha = 1;
  if (held || chosen) {
    pen.strokeStyle = chosen ? '#1c2128' : colourOf(box.class);
    pen.lineWidth = 2;
    pen.setLineDash(box.kind === 'slot' ? [5, 3] : []);
    pen.strokeRect(left + 1, top + 1, Math.max(0.1, width - 2), Math.max(0.1, height - 2));
  }
  // A label that the present would cut through goes after it.
  const room = pen.measureText(box.job).width + 8;
  const from = left + room < now ? left : Math.max(left, now);
  if (box.jobs === 1 && height > 13 && from + room < right) {
    const onDark = box.kind === 'run' && from < now && box.class !== 1;
    write(pen, box.job, from + 4, top + height / 2, 'left', onDark ? '#fff' : '#1c2128');
  }
  pen.restore();
}
