import { type Extender, extenderOf } from '../src/core/extender.js';
import type { AnalyticsFilter } from '../src/core/types.js';

/** Adds filters, in order. Items that are not functions are skipped. */
export const withFilters = (filters: readonly AnalyticsFilter[]): Extender =>
  extenderOf('filters', Array.isArray(filters) && { Filters: filters });
