import { createHash } from 'node:crypto';

export function sha256Of(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

/** A whole number below `count`, from the first six bytes of a text's SHA-256. */
export function hashedBelow(count: number, text: string): number {
  return Number.parseInt(sha256Of(text).slice(0, 12), 16) % count;
}
