import type { AnalyticsEventModel } from './types.js';

let lastText: unknown;
let lastMs = Number.NaN;

/** When the event was dispatched, in epoch milliseconds: `ExtraData.Time`, or now if a filter took that away. */
export function timeOf({ ExtraData: { Time } }: AnalyticsEventModel): number {
  if (Time !== lastText) {
    lastText = Time;
    lastMs = new Date(Time ?? Number.NaN).getTime();
  }
  return Number.isNaN(lastMs) ? Date.now() : lastMs;
}
