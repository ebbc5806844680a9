// Tells from its source that a hook always gives the same jobs the same answer, which lets the queue's index use it.

/** `(a, b) => …`, or a function or a method that only returns. */
const SHAPES = [
  /^\(?([\w\s,]*)\)?\s*=>\s*([^{}]*)$/,
  /^(?:function\s*)?\w*\s*\(([\w\s,]*)\)\s*(?:=>\s*)?\{\s*return\s([^{};]*);?\s*\}$/,
];
/** Calls, comments, assignments and any other names are absent, so nothing outside the jobs can be reached. */
const TOKEN =
  /\s+|'[\w -]*'|"[\w -]*"|[\d.][\d._]*(?:e-?\d+)?|Math\.(?:abs|min|max|floor|ceil|round|sign|sqrt|log|log2|log10|pow)\(|[=!]==?|[<>]=?|&&|\|\||\?\?|\*\*?|\+(?!\+)|-(?!-)|\/(?![*/])|[%!?:,()]|[A-Za-z_]\w*(?:\.\w+)*(?![\w.]|[\s)]*\()/gy;
const CONSTANTS = ['true', 'false', 'undefined', 'Infinity'];

/**
 * Whether the hook is one expression in the fields of its first `jobs` arguments and in `state.params`. It errs only
 * towards no, which costs time and changes no result.
 */
export function readsOnlyJobs(hook: (...values: never[]) => unknown, jobs: number): boolean {
  const source = Function.prototype.toString.call(hook);
  const [, names, body] = SHAPES.map((shape) => shape.exec(source)).find(Boolean) ?? [];
  if (body === undefined) return false;
  const tokens = body.match(TOKEN) ?? [];
  const parameters = names.split(',').map((name) => name.trim());
  const isFixed = (path: string): boolean => {
    const [root, field] = path.split('.');
    const place = parameters.indexOf(root);
    return place < 0 ? CONSTANTS.includes(path) : place < jobs || (place === jobs && field === 'params');
  };
  return tokens.join('') === body && tokens.filter((token) => /^[a-z_][\w.]*$/i.test(token)).every(isFixed);
}
