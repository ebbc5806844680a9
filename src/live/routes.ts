// The HTTP API, as docs/api.md describes it. Every path here is under /api/v1.
import * as z from 'zod/mini';
import { SchedsimError } from '../base/errors.ts';
import { parseDuration, parseNumber, quoted } from '../base/text.ts';
import { checkFields, type Field, scenarioFields } from '../replay/scenario.ts';
import type { Branch } from './branch.ts';
import type { Ask, Session } from './session.ts';
import { scenarioText, stateOf } from './state.ts';
import { viewOf } from './view.ts';

/** A refusal with a status of its own. Any other SchedsimError is a 400. */
export class HttpError extends SchedsimError {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export interface Call {
  readonly method: string;
  readonly path: string;
  readonly query: URLSearchParams;
  readonly body: unknown;
}

const { time, span } = scenarioFields();
const flag: Field = { schema: z.boolean(), expects: 'true or false' };
const action: Field = { schema: z.looseObject({}), expects: 'an action, such as {"resize": 64}' };

/** Gives JSON data, or the text of a scenario. `command` is for the scenario's first lines. */
export function answer(session: Session, command: string, call: Call): Promise<object | string> {
  const route = `${call.method} ${call.path}`;
  if (route === 'GET /state') return Promise.resolve(stateOf(session));
  if (route === 'POST /clock') return moveClock(session, call.body);
  const [, name, rest] = /^\/branches\/(\w+)(.*)$/.exec(call.path) ?? [];
  const branch = (): Branch => {
    const found = session.branches.find((candidate) => candidate.name === name);
    if (found === undefined) throw new HttpError(404, `there is no branch ${quoted(name)}`);
    return found;
  };
  const changing = (change: () => unknown): Promise<object> => session.inTurn(change).then(() => stateOf(session));
  const [, request] = /^\/requests\/(\d+)$/.exec(rest ?? '') ?? [];

  switch (name && `${call.method} ${request ? '/requests/ID' : rest}`) {
    case 'GET /view':
      return Promise.resolve(viewOf(branch(), windowIn(call.query), call.query.get('colour') ?? undefined));
    case 'GET /scenario':
      return Promise.resolve(scenarioText(branch(), command));
    case 'GET /explanation':
      return session.inTurn(async () => {
        const job = call.query.get('job') ?? '';
        const stories = await session.stories(branch(), job);
        if (stories.length === 0) throw new HttpError(404, `there is no job ${quoted(job)}`);
        return { job, sentences: stories.flatMap(({ sentences }) => sentences) };
      });
    case 'POST /fork':
      checkFields('the body', call.body, {}, { action });
      return session.inTurn(async () => ({ branch: (await session.fork(branch(), (call.body as Ask).action)).name }));
    case 'POST /requests': {
      const queueOver = { schema: z.int().check(z.gte(0)), expects: 'a whole number of jobs' };
      checkFields('the body', call.body, {}, { action, at: time, every: span, queueOver, once: flag });
      return session.inTurn(() => session.ask(branch(), call.body as Ask));
    }
    case 'DELETE /requests/ID':
      return changing(async () => {
        if (!(await session.withdraw(branch(), Number(request))))
          throw new HttpError(404, `branch ${name} has no request ${request}`);
      });
    case 'DELETE ':
      return changing(() => session.removeBranch(branch()));
    default:
      throw new HttpError(404, `there is no route ${quoted(route)}`);
  }
}

function moveClock(session: Session, body: unknown): Promise<object> {
  const speed = { schema: z.number().check(z.gte(1), z.lte(1e9)), expects: 'a number from 1 to 1e9' };
  checkFields('the body', body, {}, { playing: flag, speed, time, step: flag });
  const asked = body as { playing?: boolean; speed?: number; time?: number | string; step?: boolean };
  if (asked.playing === false || asked.step) session.pause();
  return session.inTurn(async () => {
    session.speed = asked.speed ?? session.speed;
    if (asked.time !== undefined) await session.seek(session.timeOf(asked.time));
    if (asked.step) await session.seek(session.clock.afterNextInstant);
    if (asked.playing) session.play();
    if (asked.playing === false) session.pause();
    return stateOf(session);
  });
}

function windowIn(query: URLSearchParams): number {
  const text = query.get('window') ?? '1d';
  const seconds = parseNumber(text) ?? parseDuration(text) ?? NaN;
  if (seconds >= 1 && seconds <= 1e12) return seconds;
  throw new SchedsimError(`window must be seconds, or a duration such as 12h, not ${quoted(text)}`);
}
