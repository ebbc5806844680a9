// Import this on demand: the yaml package is slow to load.
import { isPair, parseDocument, visit } from 'yaml';
import { causeOf, SchedsimError } from './errors.ts';

/** What web pages and word processors put in place of a space. YAML takes each for a letter. */
const ODD_SPACES = /[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g;
const FENCED = /^(\s*(```+|~~~+)[^`\n]*\n)(.*\n)[^\S\n]*\2\s*$/s;

/** The content of a YAML or JSON file in UTF-8, or in UTF-16 with its byte-order mark. It may have been pasted. */
export function parseYaml(bytes: Uint8Array): unknown {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new SchedsimError('it is not UTF-8 text; save it as UTF-8');
  }
  text = respaced(unfenced(text.replace(/\r\n?/g, '\n')));
  let content: unknown;
  try {
    const document = parseDocument(text);
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) throw fault;
    // To YAML, +2 is 2. To a site, two more nodes are not two nodes.
    visit(document, {
      Scalar(_, node, path) {
        const isOfNodes = path.some((above) => isPair(above) && /^nodes\./i.test(String(above.key)));
        if (isOfNodes && node.source?.startsWith('+')) node.value = node.source;
      },
    });
    content = document.toJS();
  } catch (error) {
    throw new SchedsimError(`it is not valid YAML: ${causeOf(error).split('\n')[0].replace(/:$/, '')}`);
  }
  // Other tools' files quote their versions, and the habit carries over.
  const { version } = Object(content);
  const isQuoted = typeof version === 'string' && /^\d+(\.0)?$/.test(version);
  return isQuoted ? { ...Object(content), version: Number(version) } : content;
}

/** Without a Markdown code fence around the whole, and with every line where it was. */
function unfenced(text: string): string {
  const fenced = FENCED.exec(text);
  const inner = fenced ? fenced[1].replace(/.+/g, '') + fenced[3] : text;
  const lines = inner.split('\n');
  const stray = lines.findIndex((line) => /^(```|~~~)/.test(line));
  if (stray >= 0) throw new SchedsimError(`line ${stray + 1} is a code fence; keep only the YAML that it encloses`);
  const hidden = lines.findIndex((line) => /^[\s-]*\w*[\u200b\u2060\ufeff]/.test(line));
  if (hidden >= 0) throw new SchedsimError(`line ${hidden + 1} has an invisible zero-width space; type it again`);
  return inner;
}

/** Odd spaces in the layout show that a paste put them there. If all are within values, they are the user's text. */
function respaced(text: string): string {
  const plain = text.replace(ODD_SPACES, ' ');
  if (plain === text) return text;
  const document = parseDocument(plain);
  const [withValues, withQuotes] = [plain.split(''), plain.split('')];
  visit(document, {
    Scalar(_, { range, type }) {
      const [from, until] = range ?? [0, 0];
      for (let at = from; at < until; at++) {
        withValues[at] = text[at];
        if (type?.startsWith('QUOTE')) withQuotes[at] = text[at];
      }
    },
  });
  const onlyAsGiven =
    document.errors.length > 0 && parseDocument(text).errors.length === 0 && !/^\s*[^\S \t\n]/m.test(text);
  return withValues.join('') === text || onlyAsGiven ? text : withQuotes.join('');
}
