import { merge } from './merge.js';
import type { AnalyticsEventModel, AnalyticsFilter, DataMap } from './types.js';

/** Any of the five fields of a context. */
export interface Layer {
  Scopes?: string[] | undefined;
  ExtraData?: DataMap | undefined;
  MetaData?: DataMap | undefined;
  Identities?: DataMap | undefined;
  Filters?: AnalyticsFilter[] | undefined;
}

/** Merges a copy of `layer` into `into`, which must be ours to edit. For the last two, see `merge`. */
export const addLayer = <Into extends Layer>(into: Into, layer: Layer, open?: boolean, maxValues?: number): Into => {
  const { Scopes, ExtraData, MetaData, Identities, Filters } = layer;
  if (
    ExtraData &&
    typeof ExtraData !== 'object' &&
    typeof process === 'object' &&
    process.env.NODE_ENV !== 'production'
  ) {
    throw new TypeError("'extras' should be an object");
  }
  if (Scopes) for (const scope of Scopes) (into.Scopes ??= []).push(scope);
  if (ExtraData) into.ExtraData = merge(into.ExtraData, ExtraData, open, maxValues);
  if (MetaData) into.MetaData = merge(into.MetaData, MetaData, open, maxValues);
  if (Identities) into.Identities = merge(into.Identities, Identities, open, maxValues);
  if (Filters) for (const filter of Filters) (into.Filters ??= []).push(filter);
  return into;
};

/** A private copy of what a user gave. */
export const captureLayer = (layer: Layer): Layer => addLayer({}, layer, true);

/** Joins by hand: `join` takes several times as long for the usual one or two scopes. */
export const toEvent = (
  Name: string,
  {
    Scopes,
    ExtraData,
    MetaData,
    Identities,
  }: Record<'ExtraData' | 'MetaData' | 'Identities', DataMap> & { Scopes: string[] },
): AnalyticsEventModel => ({
  Name,
  Scope: Scopes.reduce((joined, scope, index) => (index ? `${joined}_` : '') + scope, ''),
  ExtraData,
  MetaData,
  Identities,
});
