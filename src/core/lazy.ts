import type { LazyLayer } from './chain.js';
import { type AnalyticsDispatcher, derive, LINK } from './dispatcher.js';
import { captureLayer, type Layer } from './layer.js';

/** A layer that fails each event with `error`, which is how a failure outside `dispatch` reaches `onError`. */
const failingLayer = (error: unknown): Layer => ({
  Filters: [
    () => {
      throw error;
    },
  ],
});

/** What `read` returns or, if it throws, a layer that fails each event with that. */
export function orFailure(read: () => Layer): Layer {
  try {
    return read();
  } catch (error) {
    return failingLayer(error);
  }
}

/** The child of `parent` whose layer is read at each dispatch. */
export const deriveLazy = <T>(
  parent: AnalyticsDispatcher<T>,
  read: (name: string, perCall: Layer | undefined) => Layer | null | undefined,
): AnalyticsDispatcher<T> => {
  const layer: LazyLayer = (name, perCall) => {
    try {
      return captureLayer(read(name, perCall));
    } catch (error) {
      // A custom root has no onError, so its caller hears of it. Elsewhere the event fails, with its context.
      if (!parent[LINK]?.root.flush) throw error;
      return failingLayer(error);
    }
  };
  return derive(parent, layer);
};
