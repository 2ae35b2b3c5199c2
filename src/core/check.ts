import type { DataMap } from './types.js';

/** Throws a `TypeError` that names the option and what it accepts. The value stays out: it may be a secret. */
export function check(valid: unknown, name: string, accepts: string): asserts valid {
  if (!valid) throw new TypeError(`'${name}' should be ${accepts}`);
}

export const isFunction = (value: unknown): value is (...args: never[]) => unknown => typeof value === 'function';

export const isObject = (value: unknown): value is Record<PropertyKey, unknown> => typeof value === 'object' && !!value;

/** In an event's plain data, a date is the one object that is a leaf. */
export const isNested = (value: unknown): value is DataMap => isObject(value) && !(value instanceof Date);

export const isThenable = (value: unknown): value is Promise<unknown> =>
  isFunction((value as Promise<unknown> | undefined)?.then);

export const noop = (): void => {};
