import type { Settings } from './settings.js';

/** A wrong `Retry-After` must not stall the queue for good. */
export const MAX_RETRY_AFTER_MS = 3_600_000;

/** The wait after `failures` in a row. The jitter keeps a fleet from coming back all at once. */
export const backoffMs = (failures: number, { retryDelayMs, maxRetryDelayMs }: Settings): number =>
  Math.min(retryDelayMs * 2 ** Math.min(failures - 1, 50), maxRetryDelayMs) * (1 - Math.random() / 2);
