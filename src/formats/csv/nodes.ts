// A column named nodes holds a count in some logs, and a list of names or numbers in others.
import { SchedsimError } from '../../base/errors.ts';
import { countHosts } from '../../cluster/hostlist.ts';

export interface NodeList {
  /** Parted by spaces. */
  readonly names: string;
  /** Undefined where NumPy has left out the middle of a long list. */
  readonly count: number | undefined;
}

const BRACKETED = /^(?:c?\(([^()]*)\)|\[(.*)\]|\{([^{}]*)\})$/s;
const RANGE = /^(\d{1,9})-(\d{1,9})$/;

/** Whether a cell that is no whole number can only be a list. To Slurm, 2-4 is a count from 2 to 4. */
export function isNodeList(text: string): boolean {
  return BRACKETED.test(text) || /\p{L}|\d[\s,;|+]+\d|^0-/u.test(text);
}

/** From `[3 5]`, `['a', 'b']`, `{3,5}`, `3;5`, `0-3 8`, `a+b` or `n[01-04],m1`; undefined if it is none of these. */
export function nodeListIn(text: string): NodeList | undefined {
  const inner = BRACKETED.exec(text)?.slice(1).join('') ?? text;
  const items = inner.replace(/np\.\w{1,9}\(|["'()]/g, '').match(/(?:[^\s,;|+[]|\[[^[\]]*\]?)+/g) ?? [];
  // PBS names a host once for each of its slots, as in n1/0+n1/1.
  const names = [...new Set(items.map((item) => item.split('/')[0]))];
  if (names.includes('...')) return { names: '', count: undefined };
  try {
    const count = names.reduce((sum, name) => sum + countHosts(RANGE.test(name) ? `[${name}]` : name), 0);
    return { names: names.join(' '), count };
  } catch (error) {
    if (error instanceof SchedsimError) return undefined;
    throw error;
  }
}
