import { isThenable } from './check.js';
import type { Reporter } from './reporter.js';
import type { AnalyticsEventModel, EventModelWriter } from './types.js';

/** An event that a writer keeps for later. Its `dispatch` has resolved, so only its reporter can hear of it. */
export interface Held {
  readonly event: AnalyticsEventModel;
  readonly reporter: Reporter;
}

/** Adds to a bounded list. Returns the oldest item if that had to make room. */
export const hold = (list: Held[], item: Held, maxEvents: number): Held | undefined =>
  list.push(item) > maxEvents ? list.shift() : undefined;

/** Writes a held event, and reports its failure as the root would have. */
export function release({ event, reporter }: Held, getWriter: () => EventModelWriter<unknown>): void {
  const fail = (error: unknown): unknown => reporter.onError(error, event);
  try {
    const result = getWriter().call(reporter, event);
    if (isThenable(result)) result.then(undefined, fail);
  } catch (error) {
    fail(error);
  }
}
