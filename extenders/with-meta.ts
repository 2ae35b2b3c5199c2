import { type Extender, extenderOf, isText } from '../src/core/extender.js';

/** Adds one value to `MetaData`, copied now. */
export const withMeta = (key: string, value: unknown): Extender =>
  extenderOf('key', isText(key) && { MetaData: { [key]: value } });
