// Tells from its source that a hook always gives the same jobs the same answer, which lets the queue's index use it.
// A wrong no costs only time. A key that is NaN for some jobs gives no true order, with the index or without it.

/** `(a, b) => …`, or a function or a method that only returns. */
const SHAPES = [
  /^\(?([\w\s,]*)\)?\s*=>\s*([^{}]*)$/,
  /^(?:function\s*)?\w*\s*\(([\w\s,]*)\)\s*(?:=>\s*)?\{\s*return\s([^{};]*);?\s*\}$/,
];
/** Calls, comments, assignments and any other names are absent, so nothing outside the jobs can be reached. */
const TOKEN =
  /\s+|'[\w -]*'|"[\w -]*"|[\d.][\d._]*(?:e-?\d+)?|Math\.(?:abs|min|max|floor|ceil|round|sign|sqrt|log|log2|log10|pow)\(|[=!]==?|[<>]=?|&&|\|\||\?\?|\*\*?|\+(?!\+)|-(?!-)|\/(?![*/])|[%!?:,()]|[A-Za-z_]\w*(?:\.\w+)*(?![\w.]|[\s)]*\()/gy;
const CONSTANTS = ['true', 'false', 'undefined', 'Infinity'];

const NUMBERS = /^\w+\.(index|submit|procs|estimate|prediction|params\.\w+)$/;

type Hook = (...values: never[]) => unknown;

const isPath = (token: string): boolean => /^[a-z_][\w.]*$/i.test(token);

/** Whether a hook is one expression in the fields of its job and in `state.params`. */
export function readsOnlyItsJob(hook: Hook): boolean {
  return expressionOf(hook, 1) !== undefined;
}

/** Whether a hook is `key(a) - key(b)`, either way round, or several such joined by `||`. Any other may be no order. */
export function comparesKeys(hook: Hook): boolean {
  const { tokens = [], jobs = [] } = expressionOf(hook, 2) ?? {};
  if (jobs.length < 2) return false;
  const [one, other] = jobs;
  const isDifference = (term: readonly string[], first: string, second: string): boolean => {
    const key = term.slice(0, term.length >> 1);
    const mirrored = key.map((token) => (token.startsWith(`${first}.`) ? second + token.slice(first.length) : token));
    const numeric = key.filter(isPath).every((path) => NUMBERS.test(path) && !path.startsWith(`${second}.`));
    return numeric && isProduct(key) && [...key, '-', ...mirrored].join(' ') === term.join(' ');
  };
  const terms = tokens.join(' ').split(' || ');
  return terms
    .map((term) => term.split(' '))
    .every((term) => isDifference(term, one, other) || isDifference(term, other, one));
}

/** Whether tokens bind more tightly than a minus beside them. */
function isProduct(tokens: readonly string[]): boolean {
  let depth = 0;
  for (const token of tokens) {
    if (token.endsWith('(')) depth++;
    else if (token === ')') depth--;
    else if (depth === 0 && !/^([\w.]+|\*\*?|\/|%)$/.test(token)) return false;
    if (depth < 0) return false;
  }
  return depth === 0;
}

/** The tokens of a hook that reads only its first `count` arguments and `state.params`, and those arguments' names. */
function expressionOf(hook: Hook, count: number): { tokens: string[]; jobs: string[] } | undefined {
  const source = Function.prototype.toString.call(hook);
  const [, names, body] = SHAPES.map((shape) => shape.exec(source)).find(Boolean) ?? [];
  if (body === undefined) return undefined;
  const tokens = body.match(TOKEN) ?? [];
  const parameters = names.split(',').map((name) => name.trim());
  const isFixed = (path: string): boolean => {
    const [root, field] = path.split('.');
    const place = parameters.indexOf(root);
    return place < 0 ? CONSTANTS.includes(path) : place < count || (place === count && field === 'params');
  };
  if (tokens.join('') !== body || !tokens.filter(isPath).every(isFixed)) return undefined;
  return { tokens: tokens.filter((token) => token.trim() !== ''), jobs: parameters.slice(0, count) };
}
