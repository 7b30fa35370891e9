export interface CopyRules {
  /** Fields whose values are never changed, so that the copy can share them. Frozen objects are shared too. */
  sharedFields: ReadonlySet<string>;
  /** The copy of an object that knows a better way than field by field. */
  copyWhole(original: object): object | undefined;
}

type Fields = Record<string, unknown>;

/** Copies all that can be reached from `root`. Two references to one object stay two references to one object. */
export function copyGraph<T extends object>(root: T, { sharedFields, copyWhole }: CopyRules): T {
  const copies = new Map<object, object>();
  // A list rather than recursion: the chain from lock to queue to lock can be as long as a table.
  const unfilled: object[] = [];

  function copyOf(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    const known = copies.get(value);
    if (known) return known;
    if (Object.isFrozen(value)) return value;
    const whole = copyWhole(value);
    const copy = whole ?? shallowCopy(value);
    copies.set(value, copy);
    if (!whole) unfilled.push(value);
    return copy;
  }

  function fill(original: object, copy: object): void {
    if (original instanceof Map) {
      for (const [key, value] of original) (copy as Map<unknown, unknown>).set(copyOf(key), copyOf(value));
    } else if (original instanceof Set) {
      for (const member of original) (copy as Set<unknown>).add(copyOf(member));
    } else if (Array.isArray(original)) {
      for (const item of original) (copy as unknown[]).push(copyOf(item));
    } else {
      for (const field in original) {
        const value = (original as Fields)[field];
        if (typeof value === 'object' && !sharedFields.has(field)) (copy as Fields)[field] = copyOf(value);
      }
    }
  }

  const result = copyOf(root) as T;
  for (let original = unfilled.pop(); original; original = unfilled.pop())
    fill(original, copies.get(original) as object);
  return result;
}

function shallowCopy(original: object): object {
  if (Array.isArray(original)) return [];
  if (original instanceof Map) return new Map();
  if (original instanceof Set) return new Set();
  const prototype: object = Object.getPrototypeOf(original);
  return prototype === Object.prototype ? { ...original } : Object.assign(Object.create(prototype), original);
}
