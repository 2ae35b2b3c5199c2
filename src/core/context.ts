import { addLayer, type Layer, toEvent } from './layer.js';
import { ANY_SIZE } from './limits.js';
import { DROP, runFilters } from './run-filters.js';
import type { AnalyticsEventModel, AnalyticsFilter, DataMap } from './types.js';

/** A mutable builder for one layer of context. Dispatchers copy it when it is given to them. */
export class AnalyticsContext {
  /** Every field defaults to empty. */
  constructor(
    /** Outermost first. */
    readonly Scopes: string[] = [],
    /** What happened. */
    readonly ExtraData: DataMap = {},
    /** Data about the event itself. */
    readonly MetaData: DataMap = {},
    /** Who it happened to. */
    readonly Identities: DataMap = {},
    /** Run in order. */
    readonly Filters: AnalyticsFilter[] = [],
  ) {}

  /** A new context with `inner` merged onto this one. With no argument, this context. */
  union(inner?: Partial<AnalyticsContext>): AnalyticsContext {
    return inner ? addLayer(toContext(this, true), inner, true) : this;
  }

  /** Builds an event and runs the filters. Rejects with `code: 'DROPPED'` if one returns `DROP`. */
  async toEventModel(eventName: string): Promise<AnalyticsEventModel> {
    const event = toEvent(eventName, addLayer(new AnalyticsContext(), this));
    if ((await runFilters(event, this.Filters)) === DROP) {
      throw Object.assign(new Error('DROPPED'), { code: 'DROPPED' });
    }
    return event;
  }
}

/**
 * A full context with a copy of `layer`. Layers that are each within the limits may add up to any size.
 * @internal
 */
export const toContext = (layer: Layer, open?: boolean): AnalyticsContext =>
  addLayer(new AnalyticsContext(), layer, open, ANY_SIZE);
