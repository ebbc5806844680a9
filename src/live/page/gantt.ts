// The moving Gantt chart: time across, processors up, and the present a little left of the middle.
import { counted, grouped } from '../../base/text.ts';
import type { NodeLanes } from '../../report/charts/lanes.ts';
import { sizeOf } from '../../report/jobs/processor-ids.ts';
import { clockFace } from '../moment.ts';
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
const LONGEST_NAME = 16;
const TICK_SECONDS = [10, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800];
/** White text cannot be read on these. */
const PALE_COLOURS = [1, 4, 7];
const KINDS = {
  run: 'started',
  backfill: 'backfilled',
  lost: 'work lost',
  slot: 'holds a slot',
  reservation: 'reservation',
};

export class Gantt {
  private readonly canvas: HTMLCanvasElement;
  private readonly lanes: NodeLanes | undefined;
  private hits: Hit[] = [];

  constructor(canvas: HTMLCanvasElement, lanes: NodeLanes | undefined, choose: (job: string) => void) {
    this.canvas = canvas;
    this.lanes = lanes;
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

  draw({ time, from, until, boxes, capacity, gaps, partial }: View, origin: number, chosen: string | undefined): void {
    const { pen, width, height } = surface(this.canvas);
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    const size = capacity.reduce((most, step) => Math.max(most, step.processors), 1);
    const { lanes } = this;
    const names = (lanes?.labelled(bottom - MARGIN.top, 13) ?? []).map((mark) => ({
      lane: (mark.from + mark.until) / 2,
      text: mark.label.length > LONGEST_NAME ? `…${mark.label.slice(1 - LONGEST_NAME)}` : mark.label,
    }));
    const texts = [grouped(size), ...names.map(({ text }) => text)];
    const left = Math.round(Math.max(MARGIN.left, ...texts.map((text) => pen.measureText(text).width + 8)));
    const x = (when: number): number =>
      left + ((Math.min(until, Math.max(from, when)) - from) / (until - from)) * (right - left);
    // On a large machine each row of pixels shows one of the many processors that share it.
    const y = (processors: number): number =>
      Math.round(bottom - (Math.min(size, processors) / size) * (bottom - MARGIN.top));

    pen.fillStyle = '#f3f5f7';
    pen.fillRect(x(time), MARGIN.top, right - x(time), bottom - MARGIN.top);
    const roomFor = (seconds: number): number => pen.measureText(clockFace(until - origin, seconds)).width + 24;
    const step =
      TICK_SECONDS.find((seconds) => (seconds / (until - from)) * (right - left) > roomFor(seconds)) ?? until - from;
    for (let tick = origin + Math.ceil(Math.max(0, from - origin) / step) * step; tick < until; tick += step) {
      pen.fillStyle = '#e1e5e9';
      pen.fillRect(Math.round(x(tick)), MARGIN.top, 1, bottom - MARGIN.top + 4);
      const label = clockFace(tick - origin, step);
      const half = pen.measureText(label).width / 2;
      if (x(tick) > half && x(tick) < width - half) write(pen, label, x(tick), bottom + 12, 'center');
    }
    // Jobs go on top: one may run in a reservation, or on a node that drains.
    for (const { label, start, end, ranges } of gaps) {
      for (const [low, high] of ranges) {
        const [across, up] = [x(end) - x(start), Math.max(1, y(low) - y(high))];
        pen.fillStyle = '#c9cfd6';
        pen.fillRect(x(start), y(high), Math.max(1, across), up);
        if (across > pen.measureText(label).width + 4 && up > 12)
          write(pen, label, x(start) + across / 2, y(high) + Math.min(up / 2, 11), 'center', '#1c2128');
      }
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
    pen.fillStyle = '#1c212822';
    for (const seam of lanes?.seams(bottom - MARGIN.top, 6) ?? []) pen.fillRect(left, y(seam), right - left, 1);
    pen.fillStyle = '#1c212880';
    for (const mark of lanes?.marks ?? [])
      if (y(mark.from) - y(mark.until) > 3) pen.fillRect(left - 5, y(mark.until), right - left + 5, 1);
    for (const hit of this.hits) labelBox(pen, hit, x(time));

    pen.fillStyle = '#1c2128';
    pen.fillRect(x(time) - 1, MARGIN.top - 4, 2, bottom - MARGIN.top + 4);
    pen.fillRect(left, bottom, right - left, 1);
    write(pen, 'now', x(time), 8, 'center', '#1c2128');
    write(pen, lanes ? 'CPUs by node' : 'Processors', 0, 8, 'left');
    write(pen, partial ? 'the plan (jobs left out)' : 'the plan', right, 8, 'right');
    for (const { lane, text } of names) write(pen, text, left - 6, y(lane), 'right');
    for (const mark of lanes ? [] : [0, Math.round(size / 2), size])
      write(pen, grouped(mark), left - 6, y(mark) + (mark === size ? 5 : 0), 'right');
  }

  private boxAt({ offsetX: x, offsetY: y }: MouseEvent): Box | undefined {
    return this.hits.findLast(
      ({ left, right, top, bottom }) => x >= left - 1 && x <= right + 1 && y >= top && y <= bottom,
    )?.box;
  }
}

function describe({ job, jobs, ranges, kind, nodes }: Box): string {
  const processors = `${counted(sizeOf(ranges), 'processor')}${nodes ? ` on ${nodes}` : ''}`;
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
  pen.fillStyle = held ? '#fff' : box.kind === 'lost' ? '#8a939e' : colourOf(box.colour);
  pen.globalAlpha = held ? 0.9 : 0.22;
  pen.fillRect(left + gap, top + gap, width - 2 * gap, height - 2 * gap);
  pen.globalAlpha = box.kind === 'backfill' ? 0.42 : 1;
  if (!held) pen.fillRect(left + gap, top + gap, Math.max(0, Math.min(right, now) - left - 2 * gap), height - 2 * gap);
  pen.globalAlpha = 1;
  if (held || chosen) {
    pen.strokeStyle = chosen ? '#1c2128' : colourOf(box.colour);
    pen.lineWidth = 2;
    pen.setLineDash(box.kind === 'slot' ? [5, 3] : []);
    pen.strokeRect(left + 1, top + 1, Math.max(0.1, width - 2), Math.max(0.1, height - 2));
  }
  pen.restore();
}

/** An id that the present would cut through goes after it, and one too long for a tall box stands upright. */
function labelBox(pen: CanvasRenderingContext2D, { box, left, right, top, bottom }: Hit, now: number): void {
  const height = bottom - top;
  if (box.jobs > 1 || height < 9 || right - left < 11) return;
  pen.save();
  if (height < 14 || right - left < 44) pen.font = '10px system-ui, sans-serif';
  const room = pen.measureText(box.job).width + 6;
  const startFor = (width: number): number => (left + width < now ? left : Math.max(left, Math.min(now, right)));
  const upright = startFor(room) + room > right;
  const from = startFor(upright ? 11 : room);
  const colour = box.kind === 'run' && from < now && !PALE_COLOURS.includes(box.colour) ? '#fff' : '#1c2128';
  if (!upright) write(pen, box.job, from + 4, top + height / 2 + 0.5, 'left', colour);
  else if (height > room && from + 11 <= right) {
    pen.translate(from + 6, top + height / 2);
    pen.rotate(-Math.PI / 2);
    write(pen, box.job, 0, 0, 'center', colour);
  }
  pen.restore();
}
