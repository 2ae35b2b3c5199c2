import { useCallback, useContext, useEffect, useRef } from 'react';
import type { AnalyticsDispatcher } from '../core/dispatcher.js';
import type { DataMap } from '../core/types.js';
import type { PlannedDispatcher } from '../plan/apply-plan.js';
import type { Plan } from '../plan/define-plan.js';
import { getContexts } from './contexts.js';
import { withoutProvider } from './fallback.js';

/** The nearest dispatcher. The component re-renders when that changes. */
export const useDispatcher = (): AnalyticsDispatcher<unknown> =>
  useContext(getContexts().dispatcher) ?? withoutProvider().current;

/** A `track` function that keeps its identity for the component's life, yet uses the latest context. */
export function useTrack(): (eventName: string, extras?: DataMap) => void {
  const latest = useContext(getContexts().latest) ?? withoutProvider();
  return useCallback((eventName, extras) => void latest.current.track(eventName, extras), [latest]);
}

/** Sends an event once when the component mounts, and again if `eventName` changes. Never on a server. */
export function useTrackView(eventName: string, extras?: DataMap): void {
  const track = useTrack();
  // A ref survives StrictMode's rehearsed unmount, but not a real one.
  const sent = useRef<string | undefined>(undefined);
  useEffect(() => {
    if (sent.current === eventName) return;
    sent.current = eventName;
    track(eventName, extras);
  });
}

/** The hooks, taking only a plan's events. */
export interface PlannedHooks<Events> {
  useDispatcher(): PlannedDispatcher<unknown, Events>;
  useTrack(): PlannedDispatcher<void, Events>['track'];
  readonly useTrackView: PlannedDispatcher<void, Events>['track'];
}

/**
 * The same hooks with a plan's types. For checks at run time, give the provider a dispatcher from `applyPlan`.
 * @example
 * export const { useTrack, useTrackView } = plannedHooks(plan);
 */
export const plannedHooks = <Events>(_plan: Plan<Events>): PlannedHooks<Events> =>
  ({ useDispatcher, useTrack, useTrackView }) as unknown as PlannedHooks<Events>;
