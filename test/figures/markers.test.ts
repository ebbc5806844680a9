import { expect, test } from 'vitest';
import { chart, lines } from '../../src/report/charts/chart.ts';

const drawn = (title, colour) =>
  chart({ title, subtitle: '' }, [], { marks: lines([{ points: [[1, 2]], colour, dash: 'none' }]) }).source;
const markersIn = (svg) => Array.from(svg.matchAll(/<marker [^>]*\bid="([^"]+)"/g), ([, id]) => id);

test("a chart's bytes do not depend on what was drawn before, and two charts share no marker", () => {
  const [first, other, again] = [drawn('A', 'red'), drawn('A', 'blue'), drawn('A', 'red')];
  expect(again).toBe(first);
  const [[id], [otherId]] = [first, other].map(markersIn);
  expect(first).toContain(`url(#${id})`);
  expect(other).toContain(`url(#${otherId})`);
  expect(otherId).not.toBe(id);
});
