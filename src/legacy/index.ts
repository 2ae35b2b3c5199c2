import * as extenders from '../../extenders/index.js';
import type { AnalyticsContext } from '../core/context.js';
import { AnalyticsDispatcher } from '../core/dispatcher.js';
import type { Extender } from '../core/extender.js';
import type { AnalyticsFilter, DataMap } from '../core/types.js';

declare module '../core/dispatcher.js' {
  interface AnalyticsDispatcher<T> {
    /** `extend(createScoped(scope))` */
    createScoped(scope: string): AnalyticsDispatcher<T>;
    /** `extend(withContext(context))` */
    withContext(context: Partial<AnalyticsContext>): AnalyticsDispatcher<T>;
    /** `extend(withExtra(key, value))` */
    withExtra(key: string, value: unknown): AnalyticsDispatcher<T>;
    /** `extend(withExtras(extras))` */
    withExtras(extras: DataMap): AnalyticsDispatcher<T>;
    /** `extend(withFilter(filter))` */
    withFilter(filter: AnalyticsFilter): AnalyticsDispatcher<T>;
    /** `extend(withFilters(filters))` */
    withFilters(filters: readonly AnalyticsFilter[]): AnalyticsDispatcher<T>;
    /** `extend(withIdentities(identities))` */
    withIdentities(identities: DataMap): AnalyticsDispatcher<T>;
    /** `extend(withIdentity(key, value))` */
    withIdentity(key: string, value: unknown): AnalyticsDispatcher<T>;
    /** `extend(withMeta(key, value))` */
    withMeta(key: string, value: unknown): AnalyticsDispatcher<T>;
  }
}

const METHODS = [
  'createScoped',
  'withContext',
  'withExtra',
  'withExtras',
  'withFilter',
  'withFilters',
  'withIdentities',
  'withIdentity',
  'withMeta',
] as const;

for (const name of METHODS) {
  const createExtender = extenders[name] as (...args: unknown[]) => Extender;
  AnalyticsDispatcher.prototype[name] = function <T>(this: AnalyticsDispatcher<T>, ...args: unknown[]) {
    return this.extend(createExtender(...args));
  };
}
