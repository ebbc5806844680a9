// Import this on demand: the yaml package is slow to load.
import { parseDocument } from 'yaml';
import { causeOf, SchedsimError } from './errors.ts';

/** The content of a YAML or JSON file in UTF-8, or in UTF-16 with its byte-order mark. */
export function parseYaml(bytes: Uint8Array): unknown {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new SchedsimError('it is not UTF-8 text; save it as UTF-8');
  }
  try {
    const document = parseDocument(text.replace(/\r\n?/g, '\n'));
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) throw fault;
    return document.toJS();
  } catch (error) {
    throw new SchedsimError(`it is not valid YAML: ${causeOf(error).split('\n')[0].replace(/:$/, '')}`);
  }
}
