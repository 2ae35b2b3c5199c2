import { createRootDispatcher } from '../core/root.js';
import type { Dispatcher } from './contexts.js';

let fallback: { readonly current: Dispatcher } | undefined;
let warned = false;

function warnOnce(): void {
  if (!warned)
    console.error('scopecast: no <AnalyticsProvider dispatcher={…}> is above this component, so its events go nowhere');
  warned = true;
}

/** Bundlers replace the whole expression, even where there is no `process`. */
function isDevelopment(): boolean {
  try {
    return process.env.NODE_ENV !== 'production';
  } catch {
    return false;
  }
}

/** Stands in for a missing provider. Development is told at once, production at the first lost event. */
export function withoutProvider(): { readonly current: Dispatcher } {
  if (isDevelopment()) warnOnce();
  return (fallback ??= { current: createRootDispatcher(warnOnce) });
}
