// Whatever comes from a log reaches the page as text nodes, never as markup.
import { COLOURS } from '../../report/charts/colours.ts';

export function find<Found extends HTMLElement>(selector: string, within: ParentNode = document): Found {
  return within.querySelector(selector) as Found;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function colourOf(colour: number): string {
  return COLOURS[colour % COLOURS.length];
}

export function coloured<Made extends HTMLElement>(made: Made, colour: number): Made {
  made.style.setProperty('--colour', colourOf(colour));
  return made;
}

const shown = new WeakMap<HTMLElement, string>();

/** Rebuilds an element only when its data have changed, so that a button is not replaced in mid-click. */
export function show(parent: HTMLElement, data: unknown, children: () => (Node | string)[]): void {
  const key = JSON.stringify(data);
  if (shown.get(parent) !== key) parent.replaceChildren(...children());
  shown.set(parent, key);
}

/** A cleared canvas at the screen's own resolution, with its size in CSS pixels. */
export function surface(canvas: HTMLCanvasElement): { pen: CanvasRenderingContext2D; width: number; height: number } {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '12px system-ui, sans-serif';
  pen.textBaseline = 'middle';
  return { pen, width, height };
}

export function write(
  pen: CanvasRenderingContext2D,
  text: string,
  x: number,
  y: number,
  align: CanvasTextAlign,
  colour = '#515a66',
): void {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}
