import { logError } from '../core/reporter.js';
import { createChannel } from '../events/channel.js';
import type { Entry } from './backlog.js';
import type { DeliverNotice, DropNotice, DropReason, RetryNotice } from './notices.js';
import type { QueuedEvent, Verdict } from './transport.js';

/** A flush: it waits for `left` more of the entries up to `sequence`. */
export interface Waiter {
  sequence: number;
  left: number;
  resolve(flushed: boolean): void;
}

export const toQueued = ({ id, time, event }: Entry): QueuedEvent => ({ id, time, event });

/** Keeps the books. Every entry that is opened is closed once: delivered, dropped or disowned. */
export class Ledger {
  readonly stats = { delivered: 0, dropped: 0, pending: 0 };
  bytes = 0;
  /** That of the latest entry. */
  sequence = 0;
  readonly deliveries = createChannel<DeliverNotice>();
  readonly retries = createChannel<RetryNotice>();
  readonly drops = createChannel<DropNotice>();
  readonly waiters = new Set<Waiter>();
  private reporting = 0;

  constructor(private readonly onClose: (entries: readonly Entry[]) => void) {}

  open(entry: Entry): void {
    this.stats.pending++;
    this.bytes += entry.bytes;
  }

  close(entries: readonly Entry[]): void {
    this.stats.pending -= entries.length;
    for (const entry of entries) {
      this.bytes -= entry.bytes;
      for (const waiter of this.waiters) if (entry.sequence <= waiter.sequence && !--waiter.left) waiter.resolve(true);
    }
    this.onClose(entries);
  }

  deliver(entries: readonly Entry[]): void {
    this.close(entries);
    this.stats.delivered += entries.length;
    this.deliveries.publish(() => ({ events: entries.map(toQueued) }));
  }

  drop(entries: readonly Entry[], reason: DropReason, { status, message }: Partial<Verdict> = {}): void {
    this.close(entries);
    this.stats.dropped += entries.length;
    const error = (): Error =>
      Object.assign(new Error([`Event dropped: ${reason}`, status, message].filter(Boolean).join(', ')), {
        name: 'DeliveryError',
        reason,
        status,
      });
    for (const { id, event, reporter } of entries) {
      // A handler that dispatches into a full queue causes the next drop, without end.
      if (this.reporting++ > 8) logError(error());
      else if (!this.drops.publish(() => ({ id, event, reason, status, message }))) {
        if (reason === 'discarded') reporter.onDrop?.(event, reason);
        else reporter.onError(error(), event);
      }
      this.reporting--;
    }
  }
}
