// Users and their estimates. The Lublin–Feitelson model has neither, so this part is schedsim's own.
import type { RandomStream } from '../../kernel/random.ts';

const ROUND_ESTIMATES = [5, 10, 15, 30, 60, 120, 180, 240, 360, 480, 720, 1080, 1440, 2160, 2880].map(
  (minutes) => minutes * 60,
);
const HABITUAL_ESTIMATES = [1, 4, 12, 24].map((hours) => hours * 3600);
/** Run times fall into bands, each this many powers of e wide, and every user works mostly in one. */
const BANDS = { count: 8, width: 1.5, loyalty: 0.8 };
const HABIT_SHARE = 0.2;
const MOST_PADDING = 4;

export class Users {
  private readonly draws: RandomStream;
  private readonly traits: readonly { padding: number; habit: number }[];

  constructor(draws: RandomStream, count: number) {
    this.draws = draws;
    this.traits = Array.from({ length: count }, () => ({
      padding: Math.exp(draws.uniform() * Math.log(MOST_PADDING)),
      habit: HABITUAL_ESTIMATES[Math.floor(draws.uniform() * HABITUAL_ESTIMATES.length)],
    }));
  }

  /** Who submitted a job of this length, counted from 1, and what they asked for, which is never too little. */
  claim(run: number): { user: number; estimate: number } {
    const { draws, traits } = this;
    const bands = Math.min(BANDS.count, traits.length);
    const band = draws.succeeds(BANDS.loyalty)
      ? Math.floor(Math.log(run) / BANDS.width) % bands
      : Math.floor(draws.uniform() * bands);
    // A few users of each band submit most of its jobs.
    const members = Math.ceil((traits.length - band) / bands);
    const user = band + bands * (Math.floor(Math.exp(draws.uniform() * Math.log(members + 1))) - 1);
    const { padding, habit } = traits[user];
    const wanted = draws.succeeds(HABIT_SHARE) ? Math.max(habit, run) : run * padding * (1 + draws.uniform());
    return {
      user: user + 1,
      estimate: ROUND_ESTIMATES.find((round) => round >= wanted) ?? ROUND_ESTIMATES[ROUND_ESTIMATES.length - 1],
    };
  }
}
