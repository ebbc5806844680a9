const MODULUS = 2_147_483_647;
const MULTIPLIER = 48_271;
/** Takes the start of one stream to the start of the next. */
const STREAM_JUMP = 22_925;

export const MAX_SEED = MODULUS - 1;

/** Each use of randomness has a stream of its own, so that turning one on leaves the others as they were. */
export const STREAMS = {
  priority: 0,
  reservation: 1,
  lead: 2,
  policy: 3,
  shake: 4,
  failure: 5,
  generatedJobs: 6,
  generatedUsers: 7,
} as const;

/** A Lehmer generator. Every product is below 2^53, so the arithmetic is exact on any machine. */
export class RandomStream {
  private state: number;

  constructor(seed: number, stream = 0) {
    this.state = seed;
    for (let jump = 0; jump < stream; jump++) this.state = (this.state * STREAM_JUMP) % MODULUS;
  }

  /** A whole number from 1 to MAX_SEED. */
  step(): number {
    this.state = (this.state * MULTIPLIER) % MODULUS;
    return this.state;
  }

  /** Uniform between 0 and 1, both excluded. */
  uniform(): number {
    return this.step() / MODULUS;
  }

  succeeds(probability: number): boolean {
    return this.uniform() >= 1 - probability;
  }

  exponential(mean: number): number {
    return -mean * Math.log(1 - this.uniform());
  }

  clone(): RandomStream {
    return new RandomStream(this.state);
  }
}
