import { ANY_SIZE } from '../../src/core/limits.js';
import { merge } from '../../src/core/merge.js';
import type { DataMap } from '../../src/core/types.js';

/** A fresh deep merge of the maps, later ones winning. SDKs keep and write to what they are given. */
export const mergeMaps = (...maps: DataMap[]): DataMap =>
  maps.reduce((merged, map) => merge(merged, map, false, ANY_SIZE), {});
