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

/** A layer with none of its fields missing. */
export type FullLayer = { [Field in keyof Layer]-?: NonNullable<Layer[Field]> };

/** Merges a copy of a layer into `into`, which must be ours to edit. For the last two, see `merge`. */
export const addLayer = <Into extends Layer>(
  into: Into,
  { Scopes, ExtraData, MetaData, Identities, Filters }: Layer,
  open?: boolean,
  maxValues?: number,
): Into => {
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

/** Gives all layers one shape, which keeps the field reads in `addLayer` fast. */
const withAllFields = ({ Scopes, ExtraData, MetaData, Identities, Filters }: Layer): Layer => ({
  Scopes,
  ExtraData,
  MetaData,
  Identities,
  Filters,
});

/** A private copy of what a user gave. */
export const captureLayer = (layer: Layer | null | undefined): Layer =>
  addLayer(withAllFields({}), withAllFields(layer ?? {}), true);

/** A dispatcher in steady use has its scopes joined already, and `join` is slow even for one. */
export const toEvent = (Name: string, { Scopes, ExtraData, MetaData, Identities }: FullLayer): AnalyticsEventModel => ({
  Name,
  Scope: Scopes.length > 1 ? Scopes.join('_') : `${Scopes[0] ?? ''}`,
  ExtraData,
  MetaData,
  Identities,
});
