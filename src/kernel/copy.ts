// One deep copy for all the state of a simulation, so that a new field cannot be forgotten by a fork.
import { SchedsimError } from '../base/errors.ts';

/** The key of a method by which an object makes its own copy, where it can do better than field by field. */
export const COPY = Symbol('copy');

/** Holds what belongs to one run alone and can be done without or made again, such as a listener. A copy is empty. */
export class Uncopied<Value> {
  value: Value | undefined = undefined;

  [COPY](): Uncopied<Value> {
    return new Uncopied();
  }
}

type Fields = Record<string, unknown>;

/**
 * Copies everything that can be reached from `root`: instances, plain objects, arrays, typed arrays, Maps and Sets.
 * What is frozen is shared, with all that it holds. A function elsewhere is refused, since it could be a closure over
 * the original. State must not be kept in #private fields, which cannot be seen from here.
 *
 * A class in a hot path may have a static `blank()`. V8 then gives the copies the same shape as the originals.
 */
export function copyOf<Value>(root: Value): Value {
  return copyWith(root, Object.isFrozen);
}

/**
 * The same for a user's state, in which what is frozen may hold what is not. Only what can never change is shared,
 * such as a job, so that it stays the same key in a Map. An instance would lose its private fields, and is refused.
 */
export function copyMemory<Value>(memory: Value): Value {
  const holders = new Map<unknown, object[]>([[memory, []]]);
  const changing = new Set<unknown>();
  for (const value of holders.keys()) {
    if (!isObject(value) || value instanceof SharedArrayBuffer) continue;
    const isCollection = value instanceof Map || value instanceof Set;
    if (isCollection || ArrayBuffer.isView(value) || !Object.isFrozen(value)) changing.add(value);
    if (ArrayBuffer.isView(value)) continue;
    if (!PLAIN.has(Object.getPrototypeOf(value))) {
      const kind = value.constructor?.name;
      throw new SchedsimError(`a fork cannot copy a ${kind}; keep only plain objects, arrays, Maps and Sets in memory`);
    }
    for (const part of isCollection ? [...value.keys(), ...value.values()] : Object.values(value)) {
      if (isObject(part) && !holders.get(part)?.push(value)) holders.set(part, [value]);
    }
  }
  for (const value of changing) for (const holder of holders.get(value) ?? []) changing.add(holder);
  // All at once, so that views of one buffer stay so.
  const views = [...changing].filter(ArrayBuffer.isView);
  const shells = new Map<object, object>(structuredClone(views).map((twin, at) => [views[at], twin]));
  // A user's array may have named members too.
  for (const value of changing) if (Array.isArray(value)) shells.set(value, Object.assign(value.slice(), value));
  return copyWith(memory, (value) => !changing.has(value), shells);
}

const PLAIN = new Set<unknown>([null, Object.prototype, Array.prototype, Map.prototype, Set.prototype]);

const isObject = (value: unknown): value is object => Object(value) === value;

/** `shells` are shallow copies that the caller has made. */
function copyWith<Value>(root: Value, isShared: (value: object) => boolean, shells?: Map<object, object>): Value {
  const twins = new Map<object, object>();
  const twinOf = (value: unknown): unknown => {
    if (typeof value === 'function') throw new TypeError(`state that is copied cannot hold the function ${value.name}`);
    if (typeof value !== 'object' || value === null) return value;
    let twin = twins.get(value);
    if (twin !== undefined) return twin;
    if (ArrayBuffer.isView(value)) twin = shells?.get(value) ?? (value as Uint8Array).slice();
    else if (isShared(value)) return value;
    else twin = shells?.get(value) ?? shellOf(value);
    twins.set(value, twin);
    return twin;
  };
  const copy = twinOf(root) as Value;
  // A Map's iterator also visits what is added on the way, so no chain is too long for the stack.
  for (const [value, twin] of twins) {
    if (ArrayBuffer.isView(value) || COPY in value) continue;
    if (Array.isArray(twin) && shells === undefined) {
      for (let at = 0; at < twin.length; at++) {
        const item = twin[at];
        if (typeof item === 'object' || typeof item === 'function') twin[at] = twinOf(item);
      }
    } else if (value instanceof Map) {
      for (const [key, item] of value) (twin as Map<unknown, unknown>).set(twinOf(key), twinOf(item));
    } else if (value instanceof Set) {
      for (const item of value) (twin as Set<unknown>).add(twinOf(item));
    } else {
      for (const key in value) {
        const field = (value as Fields)[key];
        if (typeof field === 'object' || typeof field === 'function') (twin as Fields)[key] = twinOf(field);
      }
    }
  }
  return copy;
}

function shellOf(value: object): object {
  if (Array.isArray(value)) return value.slice();
  if (COPY in value) return (value as { [COPY](): object })[COPY]();
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  const maker = value.constructor as { blank?(): object } | undefined;
  // Spreading keeps a key called __proto__, which assigning would lose.
  if (Object.getPrototypeOf(value) === Object.prototype) return { ...value };
  return Object.assign(maker?.blank?.() ?? Object.create(Object.getPrototypeOf(value)), value);
}
