export { AnalyticsContext } from './context.js';
export { AnalyticsDispatcher, type AnalyticsExtender, type DispatchAnalytics } from './dispatcher.js';
export { createRootDispatcher } from './root.js';
export { DROP } from './run-filters.js';
export type {
  AnalyticsEventModel,
  AnalyticsFilter,
  DataMap,
  EventModelWriter,
  FlushOptions,
  ManagedWriter,
  PromiseOrValue,
  RootOptions,
} from './types.js';
