// The protocol's version, and the message with which a policy introduces itself. docs/python.md describes the rest.
import { SchedsimError } from '../base/errors.ts';
import { listed, quoted } from '../base/text.ts';
import type { Parameters } from '../scheduler/policy/contract.ts';
import type { Message } from './lines.ts';

/** Within a version, schedsim's messages only gain fields. */
export const PROTOCOL = 1;

const DECIDERS = ['schedule', 'score', 'pick'] as const;
export type Decider = (typeof DECIDERS)[number];

export interface Hello {
  readonly name: string;
  readonly description?: string;
  readonly params?: Parameters;
  readonly decides: Decider;
  /** Whether it is to be told of the jobs that end. */
  readonly onEnd?: boolean;
  /** Whether it is spared the passes in which there is no new room. */
  readonly skipIdle?: boolean;
  /** Every file on which its decisions depend; absent if it does not say. */
  readonly files?: readonly string[];
  /** Any text that changes with the installation that runs it, which decides where it finds its packages. */
  readonly runtime?: string;
}

/** What a run depended on besides its `files`, which is known only at its end. */
export interface Used {
  /** Files, and the folders of packages. */
  readonly paths: readonly string[];
  /** What it looked for in vain. */
  readonly absent: readonly string[];
  /** `*` stands for the list of their names. */
  readonly variables: readonly string[];
}

const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

type Field = readonly [expects: string, accepts: (value: unknown) => boolean];

const SWITCH: Field = ['true or false', (value) => value === undefined || typeof value === 'boolean'];

const FIELDS: Record<keyof Hello, Field> = {
  name: ['text', isText],
  decides: [listed(DECIDERS.map(quoted), 'or'), (value) => DECIDERS.includes(value as Decider)],
  description: ['text', (value) => value === undefined || isText(value)],
  params: ['an object', (value) => value === undefined || Object(value).constructor === Object],
  runtime: ['text', (value) => value === undefined || isText(value)],
  onEnd: SWITCH,
  skipIdle: SWITCH,
  files: ['a list of paths', (value) => value === undefined || (Array.isArray(value) && value.every(isText))],
};

/** A field that is null counts as absent. */
export function helloIn({ type: _type, protocol, ...given }: Message): Hello {
  if (protocol !== PROTOCOL) {
    throw new SchedsimError(`speaks version ${quoted(protocol)} of the protocol, and this schedsim speaks ${PROTOCOL}`);
  }
  const stray = Object.keys(given).find((name) => !Object.hasOwn(FIELDS, name));
  if (stray !== undefined) {
    throw new SchedsimError(
      `said hello with ${quoted(stray)}, which is not one of ${listed(Object.keys(FIELDS), 'or')}`,
    );
  }
  const fields = Object.entries(FIELDS).map(([name, [expects, accepts]]) => {
    const value = given[name] ?? undefined;
    if (accepts(value)) return [name, value];
    throw new SchedsimError(`said hello with ${quoted(value)} as ${quoted(name)}, which must be ${expects}`);
  });
  return Object.fromEntries(fields);
}

export function usedIn(message: Message): Used {
  const [paths, absent, variables] = ['paths', 'absent', 'variables'].map((name) => {
    const value = message[name] ?? [];
    if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value;
    throw new SchedsimError(`said that it used ${quoted(value)} as ${quoted(name)}, which must be a list of texts`);
  });
  return { paths, absent, variables };
}
