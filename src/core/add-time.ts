import type { AnalyticsEventModel } from './types.js';

// Formatting a date costs more than the rest of a dispatch, so events of one millisecond share the text.
let lastMs: number | undefined;
let lastText: string;

/** A filter that sets `ExtraData.Time` to the current time as an ISO string. A standard root already has it. */
export const addTime = (event: AnalyticsEventModel): void => {
  const now = Date.now();
  if (now !== lastMs) {
    lastMs = now;
    lastText = new Date(now).toISOString();
  }
  event.ExtraData.Time = lastText;
};
