// Lublin and Feitelson's model of rigid jobs (JPDC 63(11), 2003), with its parameters for jobs of no particular type.
import type { RandomStream } from '../../kernel/random.ts';

const WIDTH = { serial: 0.244, powerOfTwo: 0.576, lowestLog: 0.8, upperStage: 2.5, inLowerStage: 0.86 };
/** The natural logarithms of run times, and of the gaps between arrivals, follow gamma distributions. */
const SHORT_RUN = { shape: 4.2, scale: 0.94 };
const LONG_RUN = { shape: 312, scale: 0.03 };
const SHORT_SHARE = { base: 0.78, perProcessor: -0.0054 };
const GAP = { shape: 10.2303 * 1.0225, scale: 0.4871 };
const LONGEST_LOG = { run: 12, gap: 13 };
/** The size of machine up to which the link between width and run time is taken as it stands. */
const FITTED_SIZE = 256;

/** Marsaglia and Tsang's method, for a shape of at least 1. */
function gamma(draws: RandomStream, { shape, scale }: { shape: number; scale: number }): number {
  const mode = shape - 1 / 3;
  for (;;) {
    const normal = Math.sqrt(-2 * Math.log(draws.uniform())) * Math.cos(2 * Math.PI * draws.uniform());
    const root = 1 + normal / Math.sqrt(9 * mode);
    const cube = root * root * root;
    if (cube > 0 && Math.log(draws.uniform()) < (normal * normal) / 2 + mode * (1 - cube + Math.log(cube)))
      return mode * cube * scale;
  }
}

function exponentiated(draw: () => number, most: number): number {
  for (;;) {
    const log = draw();
    if (log <= most) return Math.exp(log);
  }
}

export function drawWidth(draws: RandomStream, processors: number): number {
  const kind = draws.uniform();
  if (kind <= WIDTH.serial || processors === 1) return 1;
  const highest = Math.log(processors) / Math.LN2;
  const middle = Math.max(WIDTH.lowestLog, highest - WIDTH.upperStage);
  const [from, to] = draws.uniform() <= WIDTH.inLowerStage ? [WIDTH.lowestLog, middle] : [middle, highest];
  const log = from + (to - from) * draws.uniform();
  const width = Math.round(Math.exp(Math.LN2 * (kind <= WIDTH.serial + WIDTH.powerOfTwo ? Math.round(log) : log)));
  // Rounding up to a power of two can pass a machine whose size is none.
  return width > processors ? Math.min(processors, width >> 1) : width;
}

/** Whole seconds, at least 1. Wider jobs are more often long. */
export function drawRun(draws: RandomStream, width: number, processors: number): number {
  const shortShare = SHORT_SHARE.base + SHORT_SHARE.perProcessor * width * Math.min(1, FITTED_SIZE / processors);
  return Math.floor(
    exponentiated(() => gamma(draws, draws.uniform() <= shortShare ? SHORT_RUN : LONG_RUN), LONGEST_LOG.run),
  );
}

/** In seconds of a day that is equally busy throughout. */
export function drawGap(draws: RandomStream): number {
  return exponentiated(() => gamma(draws, GAP), LONGEST_LOG.gap);
}
