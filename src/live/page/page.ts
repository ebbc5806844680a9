// The live page. It keeps no state of the run: it asks the API, draws the answer, and asks again.
import type { Sentence } from '../../authoring/explain.ts';
import { grouped, parseDuration, parseNumber } from '../../base/text.ts';
import { clockFace, moment } from '../moment.ts';
import type { SessionState } from '../state.ts';
import type { View } from '../view.ts';
import { get, request } from './api.ts';
import { drawCaption } from './caption.ts';
import { curveOf } from './curves.ts';
import { coloured, element, find, show } from './dom.ts';
import { type Controls, Panel } from './panel.ts';

const SPEEDS = {
  '1 s/s': 1,
  '10 s/s': 10,
  '1 min/s': 60,
  '10 min/s': 600,
  '30 min/s': 1800,
  '2 h/s': 7200,
  '12 h/s': 43_200,
  '3 days/s': 259_200,
  'flat out': 1e9,
};
const WINDOWS = {
  '1 minute': 60,
  '5 minutes': 300,
  '15 minutes': 900,
  '1 hour': 3600,
  '4 hours': 14_400,
  '12 hours': 43_200,
  '1 day': 86_400,
  '2 days': 172_800,
  '1 week': 604_800,
};
/** The chart first shows about this many jobs' arrivals, and at most a day. */
const JOBS_IN_WINDOW = 100;
const REFRESH_MS = { playing: 40, paused: 400 };

const panels = new Map<string, Panel>();
const [speed, span, colour] = ['#speed', '#window', '#colour'].map((selector) => find<HTMLSelectElement>(selector));
const timeline = find<HTMLInputElement>('#timeline');
let state = await get<SessionState>('/state');
const origin = Math.floor(state.firstSubmit);
let chosen: { branch: string; job: string; toldAt?: number } | undefined;
let refusal = '';
let dragging = false;
let jumps = 0;
let wake = (): void => {};

const controls: Controls = {
  async attempt(work) {
    refusal = await work().then(
      () => '',
      (error: Error) => error.message,
    );
    if (chosen) chosen.toldAt = undefined;
    wake();
  },
  explain(branch, job) {
    chosen = { branch, job };
    wake();
  },
};
const clock = (body: object): void => controls.attempt(() => request('POST', '/clock', body));

function jumpTo(time: number | string): void {
  controls.attempt(async () => {
    if (typeof time === 'string' && parseDuration(time) === undefined) {
      throw new Error("Jump to needs a time from the first submit, such as 12d 6h, or the log's seconds.");
    }
    jumps++;
    await request('POST', '/clock', { time }).finally(() => jumps--);
  });
}

const isMoving = (): boolean => state.playing || jumps > 0;

const keys: Record<string, () => void> = {
  ' ': () => clock({ playing: !isMoving() }),
  ArrowRight: () => clock({ step: true }),
  ArrowLeft: () => clock({ time: Math.max(origin, state.time - Number(span.value) / 4) }),
  Escape: () => {
    chosen = undefined;
    wake();
  },
};

function setUp(): void {
  document.title = `${state.trace} – schedsim`;
  find('#trace').textContent = state.trace;
  find('#warnings').textContent = state.warnings.join(' ');
  for (const [select, choices] of [
    [speed, SPEEDS],
    [span, WINDOWS],
  ] as const) {
    select.append(
      ...Object.entries(choices).map(([label, value]) => element('option', { value: String(value) }, label)),
    );
  }
  const apt = Math.min(
    WINDOWS['1 day'],
    ((state.lastSubmit - origin) * JOBS_IN_WINDOW) / Math.max(JOBS_IN_WINDOW, state.jobs) || Infinity,
  );
  span.value = String(Object.values(WINDOWS).find((seconds) => seconds >= apt));
  const marks = {
    backfill: 'paler: backfilled',
    expected: 'faint: rest of the estimate',
    slot: 'held slot',
    reservation: 'reservation',
    lost: 'lost work',
    gap: 'unavailable',
  };
  colour.append(...state.colours.map(({ key, noun }) => element('option', { value: key }, noun)));
  find('#legend').append(
    ...Object.entries(marks).map(([kind, label]) => element('span', { className: `key ${kind}` }, label)),
  );
  for (const [selector, key] of Object.entries({
    '#play': ' ',
    '#step': 'ArrowRight',
    '#back': 'ArrowLeft',
    '#story-close': 'Escape',
  })) {
    find(selector).addEventListener('click', keys[key]);
  }
  document.addEventListener('keydown', (event) => {
    const typing = (event.target as Element).matches(event.key === ' ' ? 'input, select, button' : 'input, select');
    if (!keys[event.key] || (typing && event.key !== 'Escape') || event.altKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  // A button that the mouse pressed would otherwise keep the space bar to itself.
  document.addEventListener('click', ({ target, detail }) => {
    if (detail > 0 && target instanceof HTMLButtonElement) target.blur();
  });
  speed.addEventListener('change', () => clock({ speed: Number(speed.value) }));
  for (const select of [span, colour]) select.addEventListener('change', () => wake());
  timeline.addEventListener('input', () => {
    dragging = true;
  });
  timeline.addEventListener('change', () => {
    dragging = false;
    jumpTo(Number(timeline.value));
  });
  find('#jump').addEventListener('submit', (event) => {
    event.preventDefault();
    const text = find<HTMLInputElement>('#jump input').value.trim();
    jumpTo(parseNumber(text) ?? text);
  });
}

async function refresh(): Promise<void> {
  const latest = await get<SessionState>('/state');
  const { key, noun } = latest.colours[colour.selectedIndex];
  const views = await Promise.all(
    latest.branches.map(({ branch }) => get<View>(`/branches/${branch}/view?window=${span.value}&colour=${key}`)),
  );
  state = latest;
  find('#play').textContent = isMoving() ? 'Pause' : 'Play';
  find('#clock').textContent =
    `${state.done ? 'Finished at ' : ''}${clockFace(state.time - origin, 1)} (second ${grouped(state.time)})`;
  drawCaption(state);
  // Only a branch in which a job was submitted by hand has a colour for that.
  const [labels] = views
    .map(({ legend }) => legend.map(({ label }) => label))
    .sort((one, other) => other.length - one.length);
  show(find('#colours'), labels, () =>
    labels.map((label, at) => coloured(element('span', { className: 'key' }, label), at)),
  );
  if (document.activeElement !== speed) speed.value = String(state.speed);
  if (!dragging)
    Object.assign(timeline, { min: origin, max: Math.max(state.lastSubmit, state.time), value: state.time });
  for (const [name, { root }] of panels) {
    if (state.branches.some(({ branch }) => branch === name)) continue;
    root.remove();
    panels.delete(name);
  }
  for (const branch of state.branches.filter((one) => !panels.has(one.branch))) {
    const panel = new Panel(branch, state, controls);
    panels.set(branch.branch, panel);
    find('#branches').append(panel.root);
  }
  const curves = state.branches.map((branch, at) => curveOf(branch, views[at]));
  for (const [at, { branch }] of state.branches.entries())
    panels.get(branch)?.draw(state, at, views[at], noun, curves, chosen?.job);
  await tellStory();
}

/** A story is made by replaying, so it is brought up to date only while the run stands still. */
async function tellStory(): Promise<void> {
  if (chosen && !panels.has(chosen.branch)) chosen = undefined;
  find('#story').hidden = chosen === undefined;
  if (!chosen || chosen.toldAt === state.time || (chosen.toldAt !== undefined && state.playing)) return;
  const { branch, job } = chosen;
  chosen.toldAt = state.time;
  const title = `Job ${job} in branch ${branch}`;
  if (find('#story-title').textContent !== title) show(find('#story dl'), title, () => ['Replaying its wait…']);
  find('#story-title').textContent = title;
  const { sentences } = await get<{ sentences: Sentence[] }>(
    `/branches/${branch}/explanation?job=${encodeURIComponent(job)}`,
  );
  show(find('#story dl'), sentences, () =>
    sentences.length === 0
      ? ['It has not arrived yet.']
      : sentences.flatMap(({ time, text }, at) => [
          element('dt', {}, time === sentences[at - 1]?.time ? '' : moment(time - origin)),
          element('dd', {}, text),
        ]),
  );
}

setUp();
for (;;) {
  const woken = new Promise<void>((resolve) => {
    wake = resolve;
  });
  const trouble = await refresh().then(
    () => '',
    (error: Error) => error.message,
  );
  const message = trouble || refusal || state.error;
  Object.assign(find('#error'), { textContent: message, hidden: !message });
  await Promise.race([
    woken,
    new Promise((resolve) => setTimeout(resolve, state.playing && !trouble ? REFRESH_MS.playing : REFRESH_MS.paused)),
  ]);
}
