import { type Context, createContext, useInsertionEffect, useRef } from 'react';
import type { AnalyticsDispatcher } from '../core/dispatcher.js';

export type Dispatcher = AnalyticsDispatcher<unknown>;

interface Contexts {
  readonly dispatcher: Context<Dispatcher | undefined>;
  /** Never changes, so components that only send events do not re-render when the dispatcher does. */
  readonly latest: Context<{ readonly current: Dispatcher } | undefined>;
}

const REGISTRY: unique symbol = Symbol.for('scopecast.react');

/** One pair for each copy of React, shared by all copies of this package. */
export function getContexts(): Contexts {
  const registry = ((globalThis as { [REGISTRY]?: WeakMap<object, Contexts> })[REGISTRY] ??= new WeakMap());
  let contexts = registry.get(createContext);
  if (!contexts) {
    contexts = {
      dispatcher: createContext<Dispatcher | undefined>(undefined),
      latest: createContext<{ current: Dispatcher } | undefined>(undefined),
    };
    registry.set(createContext, contexts);
  }
  return contexts;
}

/** A ref to the value of the last committed render. It is set before any child's effect runs. */
export function useLatest<T>(value: T): { readonly current: T } {
  const ref = useRef(value);
  useInsertionEffect(() => {
    ref.current = value;
  });
  return ref;
}
