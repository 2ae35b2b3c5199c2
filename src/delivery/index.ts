export type { DeliverNotice, DropNotice, DropReason, QueueStats, RetryNotice } from './notices.js';
export { type QueuedWriter, queuedWriter } from './queued-writer.js';
export type { QueueOptions } from './settings.js';
export type { OpenStore, Store, StoreListener } from './store.js';
export type { EncodedEvent, QueuedEvent, SendOptions, Transport, Verdict } from './transport.js';
