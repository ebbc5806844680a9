// The model's day, in which time runs fast at night and slowly in working hours, so that arrivals crowd into those.

const DAY = 86_400;
const HALF_HOUR = 1800;
/** Arrivals by half hour, counted from 1, follow this gamma distribution over a day that begins with the 11th. */
const CYCLE = { shape: 8.1737, scale: 3.9631, first: 11 };
const SAMPLES = 20;

function weights(): number[] {
  const masses = Array.from({ length: DAY / HALF_HOUR }, (_, at) => {
    const centre = at + 1 < CYCLE.first ? at + 1 + DAY / HALF_HOUR : at + 1;
    const points = Array.from({ length: SAMPLES }, (_point, sample) => centre - 0.5 + (sample + 0.5) / SAMPLES);
    return points.reduce((sum, point) => sum + Math.exp((CYCLE.shape - 1) * Math.log(point) - point / CYCLE.scale), 0);
  });
  const total = masses.reduce((sum, mass) => sum + mass);
  return masses.map((mass) => (mass / total) * DAY);
}

/** Converts between the clock and even time, in which arrivals are equally likely at every moment. Both start at midnight. */
export class DailyCycle {
  /** The even seconds in each half hour, and before it. */
  private readonly lengths = weights();
  private readonly starts = this.lengths.map((_, at) =>
    this.lengths.slice(0, at).reduce((sum, length) => sum + length, 0),
  );

  evenTime(clock: number): number {
    const place = (clock % DAY) / HALF_HOUR;
    return clock - (clock % DAY) + this.starts[Math.floor(place)] + (place % 1) * this.lengths[Math.floor(place)];
  }

  clockTime(even: number): number {
    const inDay = even % DAY;
    let at = this.starts.length - 1;
    while (this.starts[at] > inDay) at--;
    return even - inDay + (at + Math.min(1, (inDay - this.starts[at]) / this.lengths[at])) * HALF_HOUR;
  }
}
