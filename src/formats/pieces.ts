const LINES_A_PIECE = 2048;

/** The text of `count` items, in pieces that are large enough to write cheaply and small enough to stream. */
export function* inPieces(count: number, textOf: (at: number) => string): Generator<string> {
  for (let from = 0; from < count; from += LINES_A_PIECE) {
    let piece = '';
    for (let at = from; at < Math.min(count, from + LINES_A_PIECE); at++) piece += textOf(at);
    yield piece;
  }
}
