/** The shape of `ExtraData`, `MetaData` and `Identities`. */
export interface DataMap {
  // biome-ignore lint/suspicious/noExplicitAny: only `any` accepts interfaces and classes, as shisell's type does
  [key: string]: any;
}

/** A value, or a promise of one. */
export type PromiseOrValue<T> = Promise<T> | T;

/** What a writer receives. Each event is a fresh copy that its filters and writer may edit. */
export type AnalyticsEventModel = {
  /** The name given to `dispatch` or `track`. */
  Name: string;
  /** The scopes from the root inwards, joined with `_`. */
  Scope: string;
  /** What happened. A standard root adds `Time`. */
  ExtraData: DataMap;
  /** Data about the event itself. */
  MetaData: DataMap;
  /** Who it happened to. */
  Identities: DataMap;
};

/**
 * Edits an event on its way to the writer, or stops it by returning `DROP`.
 * A returned promise is awaited; any other result is ignored.
 */
// biome-ignore lint/suspicious/noExplicitAny: must take any result, yet fit where shisell's PromiseOrValue<void> does
export type AnalyticsFilter = (event: AnalyticsEventModel) => any;

/** Options of every `flush` and `close`. */
export interface FlushOptions {
  /**
   * How long to wait before resolving `false`.
   * @default 30000
   */
  readonly timeoutMs?: number | undefined;
}

/** Takes finished events to a destination. Every wrapping writer passes the optional methods on. */
export interface EventModelWriter<T> {
  (event: AnalyticsEventModel): PromiseOrValue<T>;
  /** Sends what is waiting. Returns or resolves `false` if some of it is still waiting at the deadline. */
  flush?(options?: FlushOptions): unknown;
  /** Flushes, then releases timers, listeners and files. */
  close?(options?: FlushOptions): unknown;
  /** Throws away what is waiting, stored copies included. */
  discard?(): unknown;
}

/** A writer that has all three optional methods. */
export interface ManagedWriter<T> extends EventModelWriter<T> {
  /** Resolves `true` when every earlier event was delivered or reported, `false` at the deadline. Never rejects. */
  flush(options?: FlushOptions): Promise<boolean>;
  /** Flushes, then releases timers, listeners and files. */
  close(options?: FlushOptions): Promise<boolean>;
  /** Throws away and reports what is waiting, stored copies included. The writer stays usable. */
  discard(): Promise<void>;
}

/** Options of `createRootDispatcher`. */
export interface RootOptions {
  /**
   * Told of each failure. `event` is missing when the failure belongs to no single event.
   * @default console.error
   */
  readonly onError?: ((error: unknown, event?: AnalyticsEventModel) => unknown) | undefined;
  /**
   * Told of each event that was stopped without a failure. The reason is `'filtered'` (`DROP`), `'consent'`,
   * `'overflow'` (too many waited for consent), `'discarded'`, `'closed'` or `'unavailable'` (no Mixpanel global).
   * @default undefined
   */
  readonly onDrop?: ((event: AnalyticsEventModel, reason: string) => unknown) | undefined;
}
