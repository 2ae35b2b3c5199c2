import type { AnalyticsEventModel } from '../core/types.js';
import type { QueuedEvent } from './transport.js';

/** Why a queue gave up on an event. */
export type DropReason =
  'refused' | 'too-large' | 'invalid' | 'attempts' | 'expired' | 'overflow' | 'corrupt' | 'discarded' | 'closed';

/** Events that the destination accepted. */
export interface DeliverNotice {
  readonly events: readonly QueuedEvent[];
}

/** Events that will be sent again. */
export interface RetryNotice {
  readonly events: readonly QueuedEvent[];
  /** How long the queue will wait first. */
  readonly delayMs: number;
  /** The HTTP status, if there was an answer. */
  readonly status: number | undefined;
  /** What the server or the network said. */
  readonly message: string | undefined;
}

/** One event that will not be delivered. */
export interface DropNotice {
  readonly id: string;
  /** Missing when the reason is `'corrupt'`. */
  readonly event: AnalyticsEventModel | undefined;
  readonly reason: DropReason;
  /** The HTTP status, if there was an answer. */
  readonly status: number | undefined;
  /** What the server, the network or the transport said. */
  readonly message: string | undefined;
}

/** Every event that a queue has accepted or adopted is in exactly one of these counts. */
export interface QueueStats {
  readonly delivered: number;
  readonly dropped: number;
  readonly pending: number;
}
