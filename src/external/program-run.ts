// One run of a policy that is a program. Each run has a process of its own, so nothing that it keeps outlives the run.
import { SchedsimError } from '../base/errors.ts';
import { quoted } from '../base/text.ts';
import { MAX_SEED } from '../kernel/random.ts';
import { withParts } from '../scheduler/policy/built-in-parts.ts';
import type { Context, Job, Policy, PolicyDefinition, State } from '../scheduler/policy/contract.ts';
import { PolicyError } from '../scheduler/policy/rule.ts';
import { Child, type Program } from './child.ts';
import { Dialogue } from './dialogue.ts';
import { Picker } from './picker.ts';
import { type Decider, type Hello, helloIn, PROTOCOL, type Used, usedIn } from './protocol.ts';

/** For a paused simulation that is dropped without being closed. */
const abandoned = new FinalizationRegistry<Child>((child) => child.kill());

export class ProgramRun {
  readonly policy: Policy;
  private readonly program: Program;
  private readonly hello: Hello;
  private readonly onUsed: (used: Used) => void;
  private readonly picker = new Picker();
  private readonly dialogue: Dialogue;
  private scores = new Map<number, number>();
  /** Started when it is first needed, since many runs are set up only to be checked. */
  private child: Child | undefined = undefined;

  constructor(program: Program, hello: Hello, onUsed: (used: Used) => void) {
    const { name, description, params, decides, onEnd } = hello;
    const peer = () => this.child as Child;
    this.program = program;
    this.hello = hello;
    this.onUsed = onUsed;
    this.dialogue = new Dialogue(
      { send: (message) => peer().send(message), expect: (types) => peer().expect(types) },
      decides,
    );
    const definition: PolicyDefinition = {
      ...{ name, description, params },
      ...(onEnd && { onEnd: (job) => this.dialogue.mirror.noteEnd(job) }),
      ...this.hooksFor(decides),
    };
    this.policy = withParts(definition, {
      closeProcess: (finished) => this.close(finished),
      ...(decides === 'schedule' && { startsAs: this.dialogue.calls.startsAs }),
      ...(decides === 'pick' && { startsAs: this.picker.startsAs }),
      ...(decides === 'score' && { beforeRanking: (queue, state) => this.score(queue, state) }),
    });
  }

  private hooksFor(decides: Decider): Omit<PolicyDefinition, 'name'> {
    if (decides === 'schedule') return { schedule: (context) => this.schedule(context) };
    if (decides === 'pick') return { schedule: (context) => this.pick(context) };
    // A job that has just joined has no score, and needs none until the pass has asked for them all.
    return { steady: true, priority: ({ index }) => this.scores.get(index) ?? 0 };
  }

  private close(finished: boolean): void {
    const { child } = this;
    this.child = undefined;
    try {
      if (!finished || child === undefined) return;
      child.beginTurn();
      child.send({ type: 'end', ended: this.dialogue.mirror.takeEnded() });
      const used = child.finish();
      if (used !== undefined) this.onUsed(usedIn(used));
    } catch (error) {
      if (!(error instanceof SchedsimError)) throw error;
      throw new PolicyError(
        `policy ${quoted(this.hello.name)}, after the last job: ${this.program.label} ${error.message}`,
      );
    } finally {
      child?.kill();
    }
  }

  private schedule(context: Context): void {
    const { queue } = context;
    if (queue.length === 0 || (this.hello.skipIdle && this.dialogue.calls.isIdle(queue, context))) return;
    this.turn(queue, context, () => this.dialogue.schedule(queue, context));
  }

  private score(arrived: readonly Job[], state: State): void {
    if (arrived.length === 0) return;
    const queue = arrived.toSorted((one, other) => Number(one.priority === 'low') - Number(other.priority === 'low'));
    this.turn(queue, state, () => {
      this.scores = new Map(this.dialogue.score(queue, state).map((score, place) => [queue[place].index, score]));
    });
  }

  private pick(context: Context): void {
    const { picker, dialogue } = this;
    for (;;) {
      const queue = picker.proceed(context);
      if (queue === undefined) return;
      this.turn(queue, context, () => {
        dialogue.offer(queue, context);
        picker.pick(dialogue.pickIn(dialogue.reply(['picked'], context)));
      });
    }
  }

  /** One decision, with all the questions that it takes, within one time-out. The engine adds the time to an error. */
  private turn(queue: readonly Job[], state: State, decide: () => void): void {
    try {
      (this.child ?? this.begin(state)).beginTurn();
      decide();
    } catch (error) {
      if (!(error instanceof SchedsimError) || error instanceof PolicyError) throw error;
      const ends = queue.length > 1 ? `jobs ${queue[0].id} to ${queue.at(-1)?.id}` : `job ${queue[0].id}`;
      throw new SchedsimError(`with ${ends} in the queue, ${this.program.label} ${error.message}`, { cause: error });
    }
  }

  private begin({ params, classes, random }: State): Child {
    const child = new Child(this.program);
    this.child = child;
    abandoned.register(this, child);
    if (JSON.stringify(helloIn(child.expect(['hello']))) !== JSON.stringify(this.hello)) {
      throw new SchedsimError('said another hello than when it was loaded; start again');
    }
    child.send({ type: 'begin', protocol: PROTOCOL, params, classes, seed: Math.ceil(random() * MAX_SEED) });
    return child;
  }
}
