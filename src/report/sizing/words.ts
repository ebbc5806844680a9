// How much to buy, in words and rows, for the terminal and the page alike.
import { counted, duration, figure, grouped, listed, percent } from '../../base/text.ts';
import { isPoor } from '../../experiment/judging/record.ts';
import type { LeftOut } from '../../experiment/judging/work.ts';
import type { Curve, SizeResult, Sizing } from '../../sizing/sizing.ts';
import { figureOf, limitText } from '../../tuning/limits.ts';
import { changedFlags, policyText } from '../terminal/summary.ts';
import { valueText } from '../verdict.ts';

const MOST_NAMED = 5;

export const CAVEAT =
  'Each size replays the same jobs with the same run times. More load brings their submits closer together. ' +
  'Users who wait less usually submit more, so plan by the answer for more load.';

/** "processor", "gpu node". A partition's number would run into the count before it. */
export function unitOf({ vary }: Sizing): string {
  if (vary === 'processors') return 'processor';
  return /^nodes\.\d/.test(vary) ? 'node' : `${vary.slice('nodes.'.length)} node`;
}

export function loadText(load: number): string {
  if (load === 1) return "the log's load";
  return `${Number((100 * Math.abs(load - 1)).toPrecision(6))}% ${load > 1 ? 'more' : 'less'} load`;
}

function leftOutText({ jobs, cutShort, share }: LeftOut): string {
  const part = share < 0.001 ? 'under 0.1%' : percent(share);
  return `${cutShort > 0 ? 'leaves out or kills' : 'leaves out'} ${counted(jobs + cutShort, 'job')} (${part} of the work)`;
}

/** To follow a size. */
function stateOf({ targets }: Sizing, { values, leftOut, result }: SizeResult): string {
  if (result === 'jobs left out') return leftOut ? `the machine ${leftOutText(leftOut)}` : 'no job runs';
  const figures = targets.map(figureOf).map((one, at) => `the ${one.label} is ${valueText(one, values[at])}`);
  return listed(figures, 'and');
}

function answerOf(sizing: Sizing, { from, sizes, overloaded }: Curve): string {
  const [unit, largest] = [unitOf(sizing), sizes[sizes.length - 1]];
  if (from === null)
    return `no size is enough, even the largest tried: with ${counted(largest.size, unit)} ${stateOf(sizing, largest)}.`;
  const amount = counted(from, unit);
  const answer =
    from === sizes[0].size
      ? `the smallest size tried, ${amount}, is already enough, so a smaller one may be too.`
      : `the smallest size that is enough is ${amount}.`;
  return overloaded
    ? `${answer} But work then arrives faster than it can be done, so over a longer time the waits would grow.`
    : answer;
}

function fitText({ partition, replayed, recorded, ratio }: Sizing['fits'][number]): string {
  const where = partition === undefined ? '' : ` in partition ${partition}`;
  return `The replay of today's machine has ${figure(ratio)} times the recorded mean wait${where}: ${duration(replayed)} against ${duration(recorded)}.`;
}

/** The headline holds all that would make the answer a bad one to buy by. */
export function findingOf(sizing: Sizing): { headline: string; details: string[] } {
  const { targets, fits, tooShort, today, settings } = sizing;
  const [curve, ...others] = sizing.loads;
  const { from, sizes, lucky } = curve;
  const [unit, largest, at] = [unitOf(sizing), sizes[sizes.length - 1], sizes.findIndex(({ size }) => size === from)];
  const { leftOut } = largest;
  const refusal =
    largest.result !== 'jobs left out' && leftOut && leftOut.jobs + leftOut.cutShort > 0
      ? `No size tried runs every job: even the largest ${leftOutText(leftOut)}. `
      : '';
  const aim = listed(
    targets.map(
      (target) =>
        `the ${limitText(target, 'today')}${target.relative ? ` (${valueText(figureOf(target), target.allowed)})` : ''}`,
    ),
    'and',
  );
  const scope = `${refusal && ' for the other jobs'}${curve.load === 1 ? '' : ` with ${loadText(curve.load)}`}`;
  // To buy too little is the worse mistake, so the replay that holds the least of its waiting is named.
  const [poor] = fits.filter(isPoor).sort((one, other) => one.ratio - other.ratio);
  const where = poor?.partition === undefined ? '' : ` in partition ${poor.partition}`;
  const headline = [
    `${refusal}To keep ${aim}${scope}, ${answerOf(sizing, curve)}`,
    curve.load === 1 &&
      today.result === 'passes' &&
      today.size < (from ?? Infinity) &&
      `But today's ${counted(today.size, unit)} meet the targets too, so try sizes near that in smaller steps.`,
    poor &&
      (poor.ratio < 1
        ? `But the replay holds only part of the waiting, ${percent(poor.ratio)} of the record${where}, so real waits would be longer than these, and you may need more.`
        : `But the replay has ${figure(poor.ratio)} times the recorded waiting${where}, so real waits would be shorter than these, and you may need less.`),
    tooShort &&
      `The log is too short to buy by: it has ${counted(tooShort.jobs, 'job')} to judge, over ${duration(tooShort.seconds)}.`,
  ];
  const named =
    lucky.length > MOST_NAMED
      ? [`${grouped(lucky.length)} sizes from ${grouped(lucky[0])} up`]
      : lucky.map((size) => grouped(size));
  const details = [
    at >= 0 &&
      `With ${counted(sizes[at].size, unit)} ${stateOf(sizing, sizes[at])}, and no larger size that was tried misses.`,
    at > 0 &&
      sizes[at - 1].size !== today.size &&
      `With ${grouped(sizes[at - 1].size)} ${stateOf(sizing, sizes[at - 1])}.`,
    lucky.length > 0 &&
      `${listed(named, 'and')} ${lucky.length > 1 ? 'pass' : 'passes'} by luck: a larger size does not, so do not count on ${lucky.length > 1 ? 'them' : 'it'}.`,
    `Today, with ${counted(today.size, unit)}, ${stateOf(sizing, today)}.`,
    ...others.map((other) => `With ${loadText(other.load)}, ${answerOf(sizing, other)}`),
    settings.feedback && 'There is no answer for more load, since under --feedback users set their own pace.',
    ...fits.map(fitText),
    fits.length === 0 &&
      'Nothing shows how true the replay is: the log records no waits, or the flags do not describe the machine that ran it.',
  ];
  return { headline: headline.filter(Boolean).join(' '), details: details.flatMap((line) => line || []) };
}

export function factsOf({ trace, policy, settings, scenario, loads: [{ sizes }] }: Sizing): [string, string][] {
  const rows: [string, string | undefined][] = [
    ['Log', trace.name],
    ['Machine', trace.options.machine?.toString()],
    ['Policy', policyText(policy)],
    ['Settings', changedFlags(settings).join(' ')],
    ['Scenario', scenario.length > 0 ? counted(scenario.length, 'action') : undefined],
    [
      'Tried',
      `${counted(sizes.length, 'size')}, from ${grouped(sizes[0].size)} to ${grouped(sizes[sizes.length - 1].size)}`,
    ],
  ];
  return rows.filter((row): row is [string, string] => Boolean(row[1]));
}

/** A size that leaves jobs out has figures that flatter it. */
export function fairValue({ values, result }: SizeResult, target: number): number | null {
  return result === 'jobs left out' ? null : values[target];
}

/** About `most` sizes, evenly spread, and those on either side of the answer. */
export function curveRows(sizing: Sizing, { sizes, from, lucky }: Curve, most = Infinity): string[][] {
  const every = Math.max(1, Math.ceil((sizes.length - 1) / (most - 1)));
  const shown = sizes.filter(
    ({ size }, at) => at % every === 0 || at === sizes.length - 1 || size === from || sizes[at + 1].size === from,
  );
  const figures = sizing.targets.map(figureOf);
  const rows = shown.map((one) => [
    ...[grouped(one.size), lucky.includes(one.size) ? 'passes by luck' : one.result],
    ...figures.map((figure, at) => valueText(figure, fairValue(one, at))),
  ]);
  return [[`${unitOf(sizing)}s`, 'result', ...figures.map(({ label }) => label)], ...rows];
}
