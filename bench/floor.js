// The yardstick: a Node program that only reads a log, unzips it, and converts its digits to numbers.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

function total(text) {
  let [sum, number] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (byte > 47 && byte < 58) {
      number = 10 * number + byte - 48;
    } else if (number > 0) {
      sum += number;
      number = 0;
    }
  }
  return sum;
}

const stored = readFileSync(process.argv[2]);
console.log(total(stored[0] === 0x1f ? gunzipSync(stored, { chunkSize: 2 ** 20 }) : stored));
