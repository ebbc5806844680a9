import { ZSTDDecoder } from 'zstddec/stream';
import { type Chunks, CutOff, type Unpacked } from '../bytes.ts';
import { sliced } from './slices.ts';

/** The library does not report an error, but makes no progress from then on. An empty frame takes one such step. */
const MOST_IDLE_STEPS = 10_000;

export function unzstding(stored: Chunks): Unpacked {
  const { slices, consumed } = sliced(stored);

  async function* chunks(): Chunks {
    const decoder = new ZSTDDecoder();
    await withoutFetch(() => decoder.init());
    // The library cannot wait for input, but takes at most one slice in a step, so one is always kept ready.
    let ready = await slices.next();
    let taken = false;
    function* input(): Generator<Uint8Array> {
      while (!ready.done) {
        taken = true;
        yield ready.value;
      }
    }
    const steps = decoder.decodeStreaming(input());
    for (let idle = 0; idle < MOST_IDLE_STEPS; idle++) {
      const step = stepOf(steps);
      if (step.done) return;
      if (taken || step.value.length > 0) idle = 0;
      if (taken) ready = await slices.next();
      taken = false;
      if (step.value.length > 0) yield Buffer.from(step.value.buffer, step.value.byteOffset, step.value.length);
    }
    throw new Error('its data fails a check, or it was made with a dictionary or with --long above 27');
  }
  return { chunks: chunks(), consumed };
}

/** Given `fetch`, the library loads its code with that. Node's then fails out of reach where address space is limited. */
function withoutFetch<Result>(call: () => Result): Result {
  const fetch = Object.getOwnPropertyDescriptor(globalThis, 'fetch');
  Reflect.deleteProperty(globalThis, 'fetch');
  try {
    return call();
  } finally {
    if (fetch) Object.defineProperty(globalThis, 'fetch', fetch);
  }
}

function stepOf(steps: Generator<Uint8Array>): IteratorResult<Uint8Array> {
  try {
    return steps.next();
  } catch (error) {
    throw /incomplete stream/i.test(String(error)) ? new CutOff() : error;
  }
}
