import { type Extender, extenderOf, isText } from '../src/core/extender.js';

/** Adds one value to `ExtraData`, copied now. */
export const withExtra = (key: string, value: unknown): Extender =>
  extenderOf('key', isText(key) && { ExtraData: { [key]: value } });
