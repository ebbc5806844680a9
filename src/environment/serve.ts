// The environment for another process: the messages of a policy that picks, with that side beginning each run.
import { SchedsimError } from '../base/errors.ts';
import { Dialogue, type Peer } from '../external/dialogue.ts';
import { type Lines, type Message, messageIn } from '../external/lines.ts';
import { PROTOCOL } from '../external/protocol.ts';
import { seedOf } from '../kernel/seeds.ts';
import type { Job } from '../scheduler/policy/contract.ts';
import type { Episodes } from './episodes.ts';

/** The other side has closed its end. */
class Gone extends Error {}

/** Returns when the input ends. A fault in a message is answered with an error, and ends only its episode. */
export function serve(episodes: Episodes, lines: Lines): void {
  const { submits, processors, measure, warnings } = episodes;
  const peer: Peer = {
    send: (message) => lines.send(message),
    expect(types) {
      const line = lines.receive();
      if (line === undefined) throw new Gone();
      return messageIn(line, types);
    },
  };
  const log = { jobs: submits.length, firstSubmit: submits[0], lastSubmit: submits.at(-1), processors };
  peer.send({ type: 'hello', protocol: PROTOCOL, ...log, measure: measure.record.name, warnings });
  for (;;) {
    try {
      let reset: Message | undefined = peer.expect(['reset']);
      while (reset !== undefined) reset = play(episodes, peer, reset);
    } catch (error) {
      if (error instanceof Gone) return;
      if (!(error instanceof SchedsimError)) throw error;
      peer.send({ type: 'error', message: error.message });
    }
  }
}

/** Plays one episode, or plays until the next reset, which it returns. */
function play(episodes: Episodes, peer: Peer, { type: _type, id, onEnd, ...given }: Message): Message | undefined {
  const dialogue = new Dialogue(peer, 'pick');
  const { mirror } = dialogue;
  const options = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));
  const { episode, window } = episodes.next(options, onEnd ? (job) => mirror.noteEnd(job) : undefined);
  const { settings } = episode.run.setup;
  peer.send({
    type: 'begin',
    id,
    protocol: PROTOCOL,
    params: {},
    classes: settings.classes,
    seed: seedOf(settings),
    window,
  });
  let reward = 0;
  while (episode.queue !== undefined) {
    const queue: readonly Job[] = episode.queue;
    const answer = episode.look((context) => {
      dialogue.offer(queue, context, reward);
      return dialogue.reply(['picked', 'reset'], context);
    });
    if (answer.type === 'reset') return answer;
    reward = episode.pick(dialogue.pickIn(answer));
  }
  peer.send({ type: 'end', ended: mirror.takeEnded(), reward, summary: episode.result?.summary });
  return undefined;
}
