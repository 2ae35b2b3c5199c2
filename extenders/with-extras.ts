import { type Extender, extenderOf, isMap } from '../src/core/extender.js';
import type { DataMap } from '../src/core/types.js';

/** Merges an object into `ExtraData`, copied now. */
export const withExtras = (extras: DataMap): Extender => extenderOf('extras', isMap(extras) && { ExtraData: extras });
