import { isObject } from './check.js';
import { ANY_SIZE } from './limits.js';
import { merge } from './merge.js';
import type { DataMap } from './types.js';

/**
 * Returns a function that makes fresh copies of plain data, with all decisions taken beforehand.
 * It avoids spread: on Node 20 each key added to a spread copy costs microseconds, and every event gets one.
 */
export const copierOf = (data: DataMap): (() => DataMap) => {
  if (data.constructor !== Object) return () => merge(undefined, data, false, ANY_SIZE);
  const keys = Object.keys(data);
  const values = keys.map((key) => data[key]);
  const copiers = values.map((value) => (isObject(value) ? copierOf(value) : undefined));
  return () => {
    const result: DataMap = {};
    for (let index = 0; index < keys.length; index++) {
      result[keys[index] as string] = copiers[index]?.() ?? values[index];
    }
    return result;
  };
};
