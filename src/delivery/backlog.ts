import type { Reporter } from '../core/reporter.js';
import type { EncodedEvent } from './transport.js';

/** An event with the queue's notes on it. */
export interface Entry extends EncodedEvent {
  readonly queuedAt: number;
  readonly reporter: Reporter;
  /** Counts up in the order that this queue learned of events. */
  readonly sequence: number;
  body: string;
  bytes: number;
  attempts: number;
  /** The most events that it may be sent with, lowered by a split. */
  batchLimit: number;
  stored: boolean;
  next: Entry | undefined;
}

/** The entries waiting for a request. A linked list, so that both ends cost the same at any length. */
export class Backlog {
  first: Entry | undefined;
  count = 0;
  bytes = 0;
  private last: Entry | undefined;

  append(entry: Entry): void {
    if (this.first) (this.last as Entry).next = entry;
    else this.first = entry;
    this.last = entry;
    this.count++;
    this.bytes += entry.bytes;
  }

  /** Puts entries at the front, keeping their order. */
  prepend(entries: readonly Entry[]): void {
    for (const entry of [...entries].reverse()) {
      if (!this.first) this.last = entry;
      entry.next = this.first;
      this.first = entry;
      this.count++;
      this.bytes += entry.bytes;
    }
  }

  /** Takes from the front: at least one entry if there is one, then as many as fit. */
  take(maxCount = Infinity, maxBytes = Infinity): Entry[] {
    const taken: Entry[] = [];
    const minBytesLeft = this.bytes - maxBytes;
    while (this.first && taken.length < maxCount && (!taken.length || this.bytes - this.first.bytes >= minBytesLeft)) {
      const entry = this.first;
      this.first = entry.next;
      entry.next = undefined;
      this.count--;
      this.bytes -= entry.bytes;
      taken.push(entry);
    }
    if (!this.first) this.last = undefined;
    return taken;
  }
}
