// The small charts under a branch's queues, over the whole run so far.
import { duration, figure, grouped } from '../../base/text.ts';
import type { Sample } from '../history.ts';
import type { Observation } from '../observation.ts';
import type { MachineState } from '../state.ts';
import type { View } from '../view.ts';
import { colourOf, surface, write } from './dom.ts';

/** A branch's samples, with its present as the last. */
export interface Curve {
  readonly name: string;
  readonly samples: readonly Sample[];
}

export function curveOf(now: Observation, { samples, legend }: View): Curve {
  const { branch, time, meanSlowdown, inUse } = now;
  const processors = legend.map((colour) => colour.processors);
  const resources = inUse && [inUse.cpus, inUse.memory, inUse.gpus];
  return { name: branch, samples: [...samples, { time, processors, meanSlowdown, resources }] };
}

/** In the order of a sample's. The colours are not the first classes'. */
export const RESOURCES = [
  { key: 'cpus', label: 'CPUs', colour: '#333333' },
  { key: 'memory', label: 'Memory', colour: '#cc79a7' },
  { key: 'gpus', label: 'GPUs', colour: '#d55e00' },
] as const;

function frame(canvas: HTMLCanvasElement, title: string, origin: number, now: number, top: number, topLabel: string) {
  const { pen, width, height } = surface(canvas);
  const [left, right, ceiling, floor] = [
    Math.max(46, pen.measureText(topLabel).width + 8),
    width - 14,
    22,
    height - 18,
  ];
  write(pen, title, 0, 8, 'left');
  write(pen, topLabel, left - 6, ceiling + 3, 'right');
  write(pen, '0', left - 6, floor, 'right');
  write(pen, duration(now - origin), right, floor + 11, 'right');
  write(pen, 'start', left, floor + 11, 'left');
  pen.fillStyle = '#a9b1ba';
  pen.fillRect(left, floor, right - left, 1);
  const x = (time: number): number => left + ((time - origin) / Math.max(1, now - origin)) * (right - left);
  return { pen, x, y: (value: number): number => floor - (value / top) * (floor - ceiling) };
}

export function drawUsage(
  canvas: HTMLCanvasElement,
  { samples }: Curve,
  by: string,
  origin: number,
  size: number,
): void {
  const { pen, x, y } = frame(
    canvas,
    `Processors by ${by}`,
    origin,
    samples[samples.length - 1].time,
    size,
    grouped(size),
  );
  for (const [at, { time, processors }] of samples.entries()) {
    const left = Math.round(x(samples[at - 1]?.time ?? origin));
    let level = 0;
    for (const [colour, used] of processors.entries()) {
      pen.fillStyle = colourOf(colour);
      pen.fillRect(left, y(level + used), Math.round(x(time)) - left, y(level) - y(level + used));
      level += used;
    }
  }
}

export function drawResources(
  canvas: HTMLCanvasElement,
  { samples }: Curve,
  origin: number,
  machine: MachineState,
): void {
  const { pen, x, y } = frame(canvas, 'Use of each resource', origin, samples[samples.length - 1].time, 1, '100%');
  for (const [at, { key, colour }] of RESOURCES.entries()) {
    if (machine[key] === 0) continue;
    pen.beginPath();
    for (const { time, resources = [] } of [{ ...samples[0], time: origin }, ...samples])
      pen.lineTo(x(time), y(resources[at] / machine[key]));
    pen.strokeStyle = colour;
    pen.lineWidth = 1.2;
    pen.stroke();
  }
}

/** Every branch is drawn, on one scale, with this one in front. */
export function drawSlowdown(canvas: HTMLCanvasElement, own: Curve, all: readonly Curve[], origin: number): void {
  const top = all
    .flatMap(({ samples }) => samples)
    .reduce((most, { meanSlowdown }) => Math.max(most, meanSlowdown ?? 0), 2);
  const { pen, x, y } = frame(
    canvas,
    'Mean slowdown so far',
    origin,
    own.samples[own.samples.length - 1].time,
    top,
    figure(top),
  );
  const heightOf = ({ samples }: Curve): number => y(samples[samples.length - 1].meanSlowdown ?? 0);
  // Names go down the edge in the order of their lines, each clear of the one above.
  let above = -Infinity;
  for (const curve of all.length > 1 ? all.toSorted((one, other) => heightOf(one) - heightOf(other)) : []) {
    above = Math.max(heightOf(curve), above + 11);
    write(
      pen,
      curve.name,
      x(own.samples[own.samples.length - 1].time) + 4,
      above,
      'left',
      curve === own ? '#1c2128' : '#6b7480',
    );
  }
  for (const { name, samples } of [...all.filter((curve) => curve !== own), own]) {
    const points = samples.flatMap(({ time, meanSlowdown }) =>
      meanSlowdown === null ? [] : [[x(time), y(meanSlowdown)]],
    );
    const colour = name === own.name ? '#1c2128' : '#98a1ac';
    pen.beginPath();
    for (const [across, up] of points) pen.lineTo(across, up);
    pen.strokeStyle = colour;
    pen.lineWidth = name === own.name ? 2 : 1.5;
    pen.stroke();
  }
}
